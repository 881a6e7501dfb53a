import type { Pair } from "../../engine/protocol";
import { site } from "../../engine/site";
import { chartSettings } from "../../state/display";
import { type Box, moved, UNMOVED } from "../../state/regions";
import { cropFrame, laterSize, lockProportions, proportions, SHAPES, typeFrame } from "../../state/tools/crop-frame";
import { BoxFields } from "../parts/BoxFields";
import { Select } from "../parts/fields";
import type { ControlProps } from "./control-props";

export function RegionControl(props: ControlProps) {
  return props.parameter.isFrame ? <FrameControl {...props} /> : <ScopeControl {...props} />;
}

function FrameControl({ value, set }: ControlProps) {
  const { width, height } = laterSize.value ?? {};
  return (
    <div class="row">
      {cropFrame.value && <BoxFields {...cropFrame.value} onBox={typeFrame} />}
      <Select
        aria-label="Proportions"
        value={proportions.value === "resize" && !width ? "free" : proportions.value}
        choices={{
          ...(width && { resize: `Locked to ${width}×${height}` }),
          free: "Any shape",
          ...Object.fromEntries(SHAPES.map((name) => [name, name])),
        }}
        onValue={lockProportions}
      />
      <button type="button" disabled={value === null} onClick={() => set(null)}>
        Reset
      </button>
    </div>
  );
}

function ScopeControl({ value, input, set }: ControlProps) {
  const size: Pair = input ? [input.width, input.height] : [site.limits.pixels, site.limits.pixels];
  const region =
    chartSettings.value.region && moved(chartSettings.value.region, input?.setOn.placement ?? UNMOVED, size);
  return (
    <div class="row">
      {value !== null && <BoxFields box={value as Box} size={size} onBox={(box) => set(box, true)} />}
      <div class="row">
        <button type="button" disabled={!region} onClick={() => set(region)}>
          Use the marked region
        </button>
        {value !== null && (
          <button type="button" onClick={() => set(null)}>
            Whole image
          </button>
        )}
      </div>
    </div>
  );
}
