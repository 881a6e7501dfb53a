import { useState } from "preact/hooks";
import type { Channel, ImageInfo, Side } from "../../engine/protocol";
import type { Shown } from "../../machine/result";
import { image, shown } from "../../state/bench";
import { brighten, chart, isLogarithmic, measure, setChart } from "../../state/display";
import { saveHistogram } from "../../state/saving";
import { DataTable } from "../parts/DataTable";
import { Check, NumberField, Select } from "../parts/fields";
import { capital } from "../parts/format";
import { levelsOf, spanText } from "./Histogram";
import { LevelRange, RegionFields, SIDES } from "./Selections";
import { Statistics } from "./Statistics";

const CHANNELS: Record<Channel, string> = {
  all: "RGB",
  luma: "Luma",
  red: "Red",
  green: "Green",
  blue: "Blue",
  hue: "Hue",
};
const MEASURES = { counts: "Counts", pdf: "PDF", cumulative: "Cumulative" };

export function Measures() {
  const [current, info] = [shown.value, image.value?.info];
  return (
    <section class="measures panel stack" aria-label="Measures">
      {current && info && (
        <>
          <ChartControls shown={current} info={info} />
          <LevelRange shown={current} />
          <RegionFields size={current.original.size} />
          <Statistics shown={current} />
          <Data shown={current} />
          <p class="hint file-facts">{facts(info)}</p>
        </>
      )}
    </section>
  );
}

function facts({ name, width, height, depth, levels, isColor, hasAlpha, format, profile }: ImageInfo): string {
  const kind = `${levels ? `${levels}-level` : `${Math.log2(depth)}-bit`} ${isColor ? "color" : "gray"}${hasAlpha ? " with alpha" : ""}`;
  return [name, `${width}×${height}`, kind, format !== "typed" && format, profile].filter(Boolean).join(" · ");
}

function ChartControls({ shown, info }: { shown: Shown; info: ImageInfo }) {
  const { channel, bins, zoom } = chart.value;
  const hasColor = info.isColor || shown.stages.some((stage) => stage?.isColor) || channel !== "all";
  return (
    <div class="row">
      <Select<Channel>
        aria-label="Channel"
        value={channel}
        choices={hasColor ? CHANNELS : { all: "Gray" }}
        onValue={(channel) => setChart({ channel })}
      />
      <Select
        aria-label="Measure"
        value={measure.value}
        choices={MEASURES}
        onValue={(chosen) => {
          measure.value = chosen;
        }}
      />
      <span class="row">
        <label for="bins">Bins</label>
        <NumberField
          id="bins"
          value={bins}
          placeholder={String(shown.before.bins)}
          min={1}
          max={info.depth}
          onValue={(bins) => setChart({ bins })}
          onEmpty={() => setChart({ bins: null })}
        />
      </span>
      <Check
        label="Log scale"
        value={isLogarithmic.value}
        onValue={(on) => {
          isLogarithmic.value = on;
        }}
      />
      <Check
        label="Only levels in use"
        value={zoom ?? shown.before.levels > 256}
        onValue={(zoom) => setChart({ zoom })}
      />
      {info.depth > 256 && (
        <Check
          label="Brighten faint data on screen"
          value={brighten.value}
          onValue={(on) => {
            brighten.value = on;
          }}
        />
      )}
    </div>
  );
}

function Data({ shown }: { shown: Shown }) {
  const [isOpen, setOpen] = useState(false);
  const [side, setSide] = useState<Side>("after");
  const data = shown[side];
  const row = (bin: number) => [
    spanText(levelsOf(data, bin)),
    ...(measure.value === "cumulative" ? data.cumulative : data.counts).map(({ [bin]: value = 0 }) =>
      measure.value === "pdf" ? (value / (data.total || 1)).toFixed(6) : value,
    ),
  ];
  return (
    <details onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>Table and files</summary>
      <div class="stack">
        <div class="row">
          <Select aria-label="Table of" value={side} choices={SIDES} onValue={setSide} />
          <button type="button" onClick={() => saveHistogram(side, "csv")}>
            Save CSV
          </button>
          <button type="button" onClick={() => saveHistogram(side, "png")}>
            Save PNG
          </button>
        </div>
        {isOpen && (
          <DataTable
            label={`${MEASURES[measure.value]} ${side}${shown.isDraft ? ", estimated" : ""}`}
            headings={["Level", ...data.channels.map(capital)]}
            rows={Array.from({ length: data.bins }, (_, bin) => row(bin))}
          />
        )}
      </div>
    </details>
  );
}
