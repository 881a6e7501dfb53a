import type { Chart, Pair } from "../../engine/protocol";
import { clamp } from "../../state/clamp";
import { addPoint, choose, chosen, placePoint, points, removePoint } from "../../state/tools/curve";
import { topLevel } from "../../state/tools/handles";
import { drag } from "../parts/drag";
import { onKeys } from "../parts/keys";
import { levelAtShare, shareOf } from "./level-axis";

const GRAB_PIXELS = 16;

/** The curve itself is drawn with the histogram, as any step's is. */
export function CurvePoints({ chart }: { chart: Chart }) {
  if (!points.value.length || chart.channels.includes("hue")) return null;
  const placeOf = ([x, y]: Pair): Pair => [shareOf(chart, x), y / topLevel.value];
  const press = (event: PointerEvent) => {
    if (event.button) return;
    const box = (event.currentTarget as Element).getBoundingClientRect();
    const shares = ({ clientX, clientY }: PointerEvent): Pair => [
      (clientX - box.left) / box.width,
      (box.bottom - clientY) / box.height,
    ];
    const at = ([x, y]: Pair) =>
      [levelAtShare(chart, x), y * topLevel.value].map((level) => clamp(Math.round(level), 0, topLevel.value)) as Pair;
    const start = shares(event);
    const gaps = points.value
      .map(placeOf)
      .map(([x, y]) => Math.hypot((x - start[0]) * box.width, (y - start[1]) * box.height));
    if (Math.min(...gaps) < GRAB_PIXELS) choose(gaps.indexOf(Math.min(...gaps)));
    else addPoint(at(start), true);
    const index = chosen.value;
    drag(event, (moved) => placePoint(index, at(shares(moved))));
  };
  const keys = (index: number, [x, y]: Pair) =>
    onKeys(
      ([right, down], { shiftKey }) => {
        const stride = Math.ceil(topLevel.value / 256) * (shiftKey ? 10 : 1);
        placePoint(index, [x + right * stride, y - down * stride]);
      },
      { Delete: () => removePoint(index), Backspace: () => removePoint(index) },
    );
  return (
    <div class="curve" onPointerDown={press}>
      {points.value.map((point, index) => (
        <button
          key={index}
          type="button"
          aria-label={`Point ${index + 1}: ${point[0]} to ${point[1]}. Arrows move it.`}
          aria-current={index === chosen.value}
          style={{ left: `${100 * clamp(placeOf(point)[0], 0, 1)}%`, bottom: `${100 * placeOf(point)[1]}%` }}
          onFocus={() => choose(index)}
          onKeyDown={keys(index, point)}
        />
      ))}
    </div>
  );
}
