import { useState } from "preact/hooks";
import type { WindowWorking } from "../../engine/protocol";
import { clamp } from "../../state/clamp";
import { Slider } from "../parts/fields";

const HEIGHT = 80;
const share = (value: number) => value.toFixed(6);

export function SlidingWindow({ working }: { working: WindowWorking }) {
  const { halfWindow, threshold, pdf, maxima } = working;
  const last = pdf.length - 1 - halfWindow;
  const [wanted, setLevel] = useState(maxima[1] ?? 0);
  if (last < halfWindow)
    return <p>The window is wider than the {pdf.length} levels, so only the ends are maxima. Make it smaller.</p>;

  const k = clamp(wanted, halfWindow, last);
  const at = k - halfWindow;
  const [p, mean, tallest] = [pdf[k] ?? 0, working.means[at] ?? 0, working.tallest[at] ?? 0];
  const [standsOut, isTallest] = [working.standsOut[at], working.isTallest[at]];
  const peak = Math.max(...pdf);
  const y = (value: number) => HEIGHT * (1 - value / peak / 1.05);
  const across = (value: number) => `M${at} ${y(value)}h${2 * halfWindow + 1}`;
  const follow = (event: PointerEvent) => {
    const { left, width } = (event.currentTarget as Element).getBoundingClientRect();
    if (event.buttons) setLevel(Math.floor(((event.clientX - left) / width) * pdf.length));
  };
  return (
    <>
      <svg
        class="window"
        viewBox={`0 0 ${pdf.length} ${HEIGHT}`}
        preserveAspectRatio="none"
        role="img"
        aria-label={`The PDF, with the window around level ${k}`}
        onPointerDown={follow}
        onPointerMove={follow}
      >
        <rect class="span" x={at} width={2 * halfWindow + 1} height={HEIGHT} />
        <path class="bars" d={`M0 ${HEIGHT}${pdf.map((value) => `V${y(value)}h1`).join("")}V${HEIGHT}z`} />
        <rect class="level" x={k} y={y(p)} width={1} height={HEIGHT - y(p)} />
        <path class="maxima" d={maxima.map((level) => `M${level + 0.5} 0v4`).join("")} />
        <path class="mean" d={across(mean)} />
        <path class="bar" d={across(mean + threshold)} />
      </svg>
      <p class="hint">Solid line: the window's mean. Dashed: the mean plus the threshold. Ticks: the maxima.</p>
      <div class="row">
        Level k
        <Slider aria-label="Level k" min={halfWindow} max={last} value={k} onValue={setLevel} />
      </div>
      <div class="stack" aria-live="polite">
        <p>
          Window {at} to {k + halfWindow}: mean v = {share(mean)}, and v + {threshold} = {share(mean + threshold)}.
        </p>
        <ul>
          <li>
            p({k}) = {share(p)} {standsOut ? "is above" : "is not above"} v + threshold.
          </li>
          <li>
            {isTallest ? "No level in the window is taller." : `A level in the window is taller, at ${share(tallest)}.`}
          </li>
        </ul>
        <p class="verdict">
          {k} is {standsOut && isTallest ? "a maximum" : "not a maximum"}.
        </p>
      </div>
      <div class="chips">
        <span class="hint">Maxima (the two ends always count)</span>
        {maxima.map((level) => (
          <button
            key={level}
            type="button"
            disabled={level < halfWindow || level > last}
            onClick={() => setLevel(level)}
          >
            {level}
          </button>
        ))}
      </div>
    </>
  );
}
