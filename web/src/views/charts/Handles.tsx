import type { Chart } from "../../engine/protocol";
import { type Grip, grips, moveGrip, valueAt } from "../../state/handles";
import { steps } from "../../state/recipe";
import { valueAtLevel } from "../../state/values";
import { clamp } from "../parts/format";
import { drag } from "../parts/hooks";
import { levelAtShare, shareOf } from "./Histogram";

const GAMMA_STRIDE = 0.02;

export function Handles({ chart, isOutput }: { chart: Chart; isOutput: boolean }) {
  if (chart.channels.includes("hue")) return null;
  const own = grips.value.filter(
    ({ parameter }) => Boolean(parameter.handle?.isOutput) === isOutput && (!isOutput || steps.value.length),
  );
  return (
    <>
      {own.map((grip) => (
        <Handle key={grip.key} grip={grip} chart={chart} />
      ))}
    </>
  );
}

function Handle({ grip, chart }: { grip: Grip; chart: Chart }) {
  const { parameter, label, value, bounds } = grip;
  const isGamma = Boolean(parameter.handle?.between);
  const share = clamp(shareOf(chart, grip.level), 0, 1);
  const latest = () => grips.peek().find(({ key }) => key === grip.key) ?? grip;
  const press = (event: PointerEvent) => {
    const { width } = ((event.currentTarget as Element).parentElement as Element).getBoundingClientRect();
    drag(event, ({ clientX }) =>
      moveGrip(latest(), valueAt(latest(), levelAtShare(chart, share + (clientX - event.clientX) / width))),
    );
  };
  const key = (event: KeyboardEvent) => {
    const stride = isGamma ? GAMMA_STRIDE : Math.ceil((levelAtShare(chart, 1) - levelAtShare(chart, 0)) / 4096);
    // To the right, a gamma's handle means a lower gamma.
    const right = isGamma ? -1 : 1;
    const moves = {
      ArrowRight: right,
      ArrowLeft: -right,
      ArrowUp: 1,
      ArrowDown: -1,
      PageUp: 16,
      PageDown: -16,
      Home: -1e9,
      End: 1e9,
    }[event.key];
    if (!moves) return;
    event.preventDefault();
    moveGrip(latest(), latest().value + moves * stride * (event.shiftKey ? 10 : 1));
  };
  const text = String(isGamma ? value : valueAtLevel(value, chart.scale));
  return (
    <div
      class="handle"
      data-tone={parameter.handle?.tone ?? "mark"}
      data-stem={!isGamma && !parameter.handle?.isOutput && share > 0.004 && share < 0.996}
      style={{ left: `${100 * share}%` }}
      role="slider"
      tabIndex={0}
      title={label}
      aria-label={`${label} handle`}
      aria-valuemin={isGamma ? parameter.min : bounds[0]}
      aria-valuemax={isGamma ? parameter.max : bounds[1]}
      aria-valuenow={value}
      aria-valuetext={text}
      onPointerDown={press}
      onKeyDown={key}
    />
  );
}
