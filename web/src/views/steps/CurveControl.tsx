import type { Pair } from "../../engine/protocol";
import { addPoint, boundsOf, chosen, placePoint, points, removePoint } from "../../state/tools/curve";
import { shown } from "../../state/workbench";
import { LevelField, NumberField } from "../parts/fields";
import type { ControlProps } from "./control-props";

function addInWidestGap(): void {
  const gaps = points.value.slice(1).map(([x], index) => x - (points.value[index] as Pair)[0]);
  const widest = Math.max(...gaps);
  const x = (points.value[gaps.indexOf(widest)] as Pair)[0] + (widest >> 1);
  const { at = [], curves = [] } = shown.value?.overlay ?? {};
  const heights = curves.map((curve) => curve[at.findIndex((level) => level >= x)] ?? x);
  // Of three curves, two may be left as they are.
  addPoint([x, heights.find((height) => height !== x) ?? x]);
}

/** The points are dragged on the histogram. These are their numbers. */
export function CurveControl({ value, axis, set, field }: ControlProps) {
  const index = chosen.value;
  const [x = 0, y = 0] = points.value[index] ?? [];
  const [min, max] = boundsOf(index);
  return (
    <div class="row">
      <LevelField
        {...{ min, max, ...field }}
        scale={axis.scale}
        aria-label="Point input"
        value={x}
        onValue={(typed) => placePoint(index, [typed, y])}
      />
      →
      <NumberField
        aria-label="Point output"
        value={y}
        min={0}
        max={axis.top}
        onValue={(typed) => placePoint(index, [x, typed])}
      />
      <button type="button" onClick={addInWidestGap}>
        Add point
      </button>
      <button type="button" disabled={points.value.length <= 2} onClick={() => removePoint(index)}>
        Remove point
      </button>
      <button type="button" disabled={value === null} onClick={() => set(null)}>
        Reset
      </button>
    </div>
  );
}
