/** The curve over the bars gives, for each level that enters a step, the level that comes out. */

import type { Chart, Overlay, Pair } from "../../engine/protocol";
import { isPlain, valueAtLevel } from "../../state/true-values";
import { spanText } from "./level-axis";

const CHANNELS = ["red", "green", "blue"];

export function curveName({ axis, scale }: Overlay): string {
  return `${axis === "hue" ? "Hue" : isPlain(scale) ? "Level" : "Value"} that comes out`;
}

/** What becomes of the levels of one bar. */
export function comesOut({ at, curves, scale, axis }: Overlay, { channels }: Chart, levels: Pair): string {
  const [first, last] = levels.map((level) => at.indexOf(level)) as Pair;
  const results = curves.flatMap((curve, index) => {
    const channel = curves.length > 1 ? (CHANNELS[index] ?? "") : "";
    if (channel && !channels.includes(channel)) return [];
    const outputs = curve.slice(first, last + 1);
    return `${channel.charAt(0).toUpperCase()} ${spanText([Math.min(...outputs), Math.max(...outputs)], scale)}`.trim();
  });
  const subject = axis === "luma" && channels.length > 1 ? "As a brightness, it comes" : "It comes";
  return results.length ? `${subject} out as ${results.join(" · ")}` : "";
}

/** At the right edge of the bars. */
export function CurveAxis({ overlay: { top, scale } }: { overlay: Overlay }) {
  return (
    <div class="curve-axis" aria-hidden="true">
      {[...new Set([0, (top + 1) >> 1, top])].map((level) => (
        <span key={level} style={{ bottom: `${(100 * level) / top}%` }}>
          {Number(valueAtLevel(level, scale).toPrecision(5))}
        </span>
      ))}
    </div>
  );
}
