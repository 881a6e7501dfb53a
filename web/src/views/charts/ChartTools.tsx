import type { Channel } from "../../engine/protocol";
import type { Shown } from "../../machine/result";
import { chartSettings, isLogarithmic, marksClipping, range, setChart } from "../../state/display";
import { pickedTone, picking, startPicking, TONES } from "../../state/tools/eyedropper";
import { IconButton, toggling } from "../parts/buttons";
import { boundTo, Checkbox, Select } from "../parts/fields";

const CHANNELS: Record<Channel, string> = {
  all: "RGB",
  luma: "Brightness",
  red: "Red",
  green: "Green",
  blue: "Blue",
  hue: "Hue",
};

export function ChannelChoice({ shown }: { shown: Shown }) {
  const { channel } = chartSettings.value;
  const hasColor = shown.stages.some((stage) => stage?.isColor) || channel !== "all";
  return (
    <>
      {hasColor && (
        <Select<Channel>
          aria-label="Channel"
          value={channel}
          choices={CHANNELS}
          onValue={(channel) => setChart({ channel })}
        />
      )}
      <Checkbox label="Log scale" {...boundTo(isLogarithmic)} />
    </>
  );
}

export function Eyedroppers() {
  return (
    <div class="row eyedroppers">
      {TONES.map((tone) => (
        <IconButton
          key={tone}
          icon="eyedropper"
          data-tone={tone}
          label={`Pick the ${tone} point`}
          aria-pressed={pickedTone.value === tone}
          onClick={() => {
            if (pickedTone.value === tone) picking.value = null;
            else startPicking(tone);
          }}
        />
      ))}
      <IconButton icon="clipping" label="Mark clipped pixels" {...toggling(marksClipping)} />
    </div>
  );
}

/** In the corner of the bars. */
export function ChartNotes() {
  const chosen = range.value?.side === "before" ? range.value.span : null;
  const zoomIn = () => {
    range.value = null;
    setChart({ zoom: chosen });
  };
  return (
    <div class="row chart-notes hint">
      {chosen && (
        <button type="button" onClick={zoomIn}>
          Zoom to the range
        </button>
      )}
      {chartSettings.value.zoom && (
        <button type="button" onClick={() => setChart({ zoom: null })}>
          Show all levels
        </button>
      )}
    </div>
  );
}
