import "./charts.css";
import type { Overlay, Side } from "../../engine/protocol";
import type { Shown } from "../../machine/result";
import { shown } from "../../state/bench";
import { isLogarithmic, measure, range } from "../../state/display";
import { capital } from "../parts/format";
import { Histogram } from "./Histogram";
import { ceilingOf, colorName, DASHES } from "./plot";

function sideTitle({ view }: Shown, side: Side): string {
  return capital(side) + (view.selected === null || view.steps.length === 1 ? "" : ` step ${view.selected + 1}`);
}

/** A curve of hues means nothing over a histogram of levels, and the other way round. */
function fittingOverlay({ overlay, before }: Shown): Overlay | null {
  return (overlay?.axis === "hue") === before.channels.includes("hue") ? overlay : null;
}

export function Charts() {
  const current = shown.value;
  if (!current) {
    return (
      <section class="charts panel" aria-label="Histograms">
        <p class="hint">The histograms appear as soon as Python has read the image.</p>
      </section>
    );
  }
  const overlay = fittingOverlay(current);
  const channels = new Set([...current.before.channels, ...current.after.channels]);
  const isCut = [current.before, current.after].some((chart) => ceilingOf(chart, measure.value, isLogarithmic.value));
  return (
    <section class="charts panel" aria-label="Histograms">
      {(["before", "after"] as const).map((side) => (
        <Histogram
          key={side}
          chart={current[side]}
          title={sideTitle(current, side) + (current.view.chart.region ? ", in the region" : "")}
          overlay={side === "before" ? overlay : null}
          span={range.value?.side === side ? range.value.span : null}
          onSpan={(span) => {
            range.value = span && { side, span };
          }}
        />
      ))}
      <ul class="legend hint">
        {[...channels].map((channel) => (
          <Key key={channel} name={capital(channel)} color={colorName(channel)} dash={DASHES[channel]} />
        ))}
        {measure.value !== "cumulative" && <Key name="Cumulative" color="edge" rises />}
        {overlay && (
          <Key
            name={`Step's curve${overlay.axis === "levels" ? "" : `, on ${overlay.axis}`}`}
            color={overlay.curves.length > 1 ? "gray" : "mark"}
            rises
          />
        )}
        {isCut && <li>▲ Off the scale</li>}
      </ul>
    </section>
  );
}

function Key({ name, color, dash, rises }: { name: string; color: string; dash?: number[]; rises?: boolean }) {
  return (
    <li>
      <svg width="18" height="10" aria-hidden="true">
        <path
          d={rises ? "M0 9C10 9 8 1 18 1" : "M0 5h18"}
          fill="none"
          stroke={`var(--${color})`}
          stroke-width="2"
          stroke-dasharray={dash?.join()}
        />
      </svg>{" "}
      {name}
    </li>
  );
}
