import { useRef } from "preact/hooks";
import type { Chart } from "../../engine/protocol";
import { clamp } from "../../state/clamp";
import { mediaSignal } from "../../state/display";
import { steps } from "../../state/job/recipe";
import { type Handle, handles, moveHandle, valueAt } from "../../state/tools/handles";
import { valueAtLevel } from "../../state/true-values";
import { drag } from "../parts/drag";
import { onKeys } from "../parts/keys";
import { useSize } from "../parts/use-size";
import { levelAtShare, levelCount, shareOf } from "./level-axis";

const GAMMA_STRIDE = 0.02;
const isTouch = mediaSignal("(pointer: coarse)");

/** Rising places, each moved as little as keeps them `gap` apart and within `width`. */
function spread(places: number[], gap: number, width: number): number[] {
  const groups: { first: number; count: number; sum: number }[] = [];
  for (const place of places) {
    let group = { first: place, count: 1, sum: place };
    for (let last = groups.at(-1); last && last.first + last.count * gap > group.first; last = groups.at(-1)) {
      groups.pop();
      const [count, sum] = [last.count + group.count, last.sum + group.sum];
      const length = (count - 1) * gap;
      group = { first: clamp(sum / count - length / 2, 0, Math.max(0, width - length)), count, sum };
    }
    groups.push(group);
  }
  return groups.flatMap(({ first, count }) => Array.from({ length: count }, (_, index) => first + index * gap));
}

export function Handles({ chart, isOutput }: { chart: Chart; isOutput: boolean }) {
  const track = useRef<HTMLDivElement>(null);
  const [width] = useSize(track);
  const isShown = !chart.channels.includes("hue") && (!isOutput || steps.value.length > 0);
  const own = handles.value.filter(({ parameter }) => isShown && Boolean(parameter.handle?.isOutput) === isOutput);
  const rising = own.toSorted((a, b) => a.level - b.level);
  const placeOf = (handle: Handle) => width * clamp(shareOf(chart, handle.level), 0, 1);
  // The gap is a handle's width in the style sheet.
  const places = spread(rising.map(placeOf), isTouch.value ? 32 : 24, width);
  return (
    <div class="handles" ref={track}>
      {own.map((handle) => (
        <HandleSlider
          key={handle.label}
          {...{ handle, chart, width }}
          place={placeOf(handle)}
          at={places[rising.indexOf(handle)] ?? 0}
        />
      ))}
    </div>
  );
}

interface Props {
  handle: Handle;
  chart: Chart;
  width: number;
  /** Of its level, in CSS pixels. */
  place: number;
  /** Where it stands, to be clear of the others. */
  at: number;
}

function HandleSlider({ handle, chart, width, place, at }: Props) {
  const { parameter, label, value, bounds } = handle;
  const isGamma = Boolean(parameter.handle?.between);
  const latest = () => handles.peek().find((each) => each.label === label) ?? handle;
  const press = (event: PointerEvent) =>
    drag(event, ({ clientX }) =>
      moveHandle(latest(), valueAt(latest(), levelAtShare(chart, (place + clientX - event.clientX) / width))),
    );
  const stride = isGamma ? GAMMA_STRIDE : Math.ceil(levelCount(chart) / 4096);
  const move = (strides: number) => moveHandle(latest(), latest().value + strides * stride);
  // To the right, a gamma's handle means a lower gamma.
  const keys = onKeys(
    ([right, down], { shiftKey }) => move(((isGamma ? -right : right) - down) * (shiftKey ? 10 : 1)),
    {
      PageUp: () => move(16),
      PageDown: () => move(-16),
      Home: () => move(-1e9),
      End: () => move(1e9),
    },
  );
  const isAside = Math.abs(at - place) > 0.5;
  return (
    <>
      {isAside && (
        <svg class="leader" aria-hidden="true">
          <path d={`M${place} 0V4L${at} 18`} />
        </svg>
      )}
      <div
        class="handle"
        data-tone={parameter.handle?.tone ?? "mark"}
        data-stem={!isAside && !isGamma && !parameter.handle?.isOutput && place > 2 && place < width - 2}
        style={{ left: `${at}px` }}
        role="slider"
        tabIndex={0}
        title={label}
        aria-label={`${label} handle`}
        aria-valuemin={isGamma ? parameter.min : bounds[0]}
        aria-valuemax={isGamma ? parameter.max : bounds[1]}
        aria-valuenow={value}
        aria-valuetext={String(isGamma || parameter.handle?.isOutput ? value : valueAtLevel(value, chart.scale))}
        onPointerDown={press}
        onKeyDown={keys}
      />
    </>
  );
}
