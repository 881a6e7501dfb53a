import { useMemo, useRef, useState } from "preact/hooks";
import type { Pair } from "../../engine/protocol";
import { NumberField } from "../parts/fields";
import { clamp } from "../parts/format";
import { drag, useAnswer } from "../parts/hooks";
import type { ControlProps } from "./control-props";

const GRAB_PIXELS = 14;
const MOST_POINTS = 256;
const ARROWS: Record<string, Pair> = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

export function CurveEditor({ value, levels, set }: ControlProps) {
  const top = levels - 1;
  const points = useMemo<Pair[]>(
    () =>
      (value as Pair[] | null) ?? [
        [0, 0],
        [top, top],
      ],
    [value, top],
  );
  const curve = useAnswer("curve_shape", { points, levels })?.value ?? points;
  const area = useRef<HTMLDivElement>(null);
  const [wanted, choose] = useState(0);
  const chosen = Math.min(wanted, points.length - 1);
  const [input, output] = points[chosen] as Pair;

  /** A point stays between its neighbors. */
  const bounds = (list: Pair[], index: number): Pair => [
    (list[index - 1]?.[0] ?? -1) + 1,
    (list[index + 1]?.[0] ?? levels) - 1,
  ];
  const place = (list: Pair[], index: number, [x, y]: Pair) =>
    set(list.with(index, [clamp(x, ...bounds(list, index)), clamp(y, 0, top)]), true);
  const remove = (index: number) => points.length > 2 && set(points.toSpliced(index, 1));
  const withPoint = (point: Pair): [Pair[], number] => {
    const index = points.filter(([x]) => x < point[0]).length;
    return [
      points.toSpliced(index, points[index]?.[0] === point[0] || points.length === MOST_POINTS ? 1 : 0, point),
      index,
    ];
  };

  const press = (event: PointerEvent) => {
    const box = (area.current as HTMLElement).getBoundingClientRect();
    const at = ({ clientX, clientY }: PointerEvent) =>
      [(clientX - box.left) / box.width, (box.bottom - clientY) / box.height].map((share) =>
        Math.round(clamp(share, 0, 1) * top),
      ) as Pair;
    const start = at(event);
    const gaps = points.map(([x, y]) => Math.hypot((x - start[0]) * box.width, (y - start[1]) * box.height) / top);
    const isNear = Math.min(...gaps) < GRAB_PIXELS;
    const [list, index] = isNear ? [points, gaps.indexOf(Math.min(...gaps))] : withPoint(start);
    choose(index);
    if (!isNear) set(list, true);
    drag(event, (moved) => place(list, index, at(moved)));
  };
  const key = (event: KeyboardEvent, index: number, [x, y]: Pair) => {
    const [arrow, stride] = [ARROWS[event.key], Math.ceil(levels / 256) * (event.shiftKey ? 10 : 1)];
    if (arrow) place(points, index, [x + arrow[0] * stride, y + arrow[1] * stride]);
    else if (event.key === "Delete" || event.key === "Backspace") remove(index);
    else return;
    event.preventDefault();
  };
  const addInWidestGap = () => {
    const gaps = points.slice(1).map(([x], index) => x - (points[index] as Pair)[0]);
    const widest = Math.max(...gaps);
    const x = (points[gaps.indexOf(widest)] as Pair)[0] + (widest >> 1);
    const [list, index] = withPoint([x, curve.find(([level]) => level >= x)?.[1] ?? x]);
    choose(index);
    set(list);
  };

  return (
    <div class="wide stack">
      <div ref={area} class="curve" onPointerDown={press}>
        <svg viewBox={`0 0 ${top} ${top}`} preserveAspectRatio="none" aria-hidden="true">
          <path class="diagonal" d={`M0 ${top}L${top} 0`} />
          <polyline points={curve.map(([x, y]) => `${x},${top - y}`).join(" ")} />
        </svg>
        {points.map((point, index) => (
          <button
            key={index}
            type="button"
            aria-label={`Point ${index + 1}: ${point[0]} to ${point[1]}. Arrows move it.`}
            aria-current={index === chosen}
            style={{ left: `${(100 * point[0]) / top}%`, bottom: `${(100 * point[1]) / top}%` }}
            onFocus={() => choose(index)}
            onKeyDown={(event) => key(event, index, point)}
          />
        ))}
      </div>
      <div class="row">
        <NumberField
          aria-label="Point input"
          value={input}
          min={bounds(points, chosen)[0]}
          max={bounds(points, chosen)[1]}
          onValue={(x) => place(points, chosen, [x, output])}
        />
        →
        <NumberField
          aria-label="Point output"
          value={output}
          min={0}
          max={top}
          onValue={(y) => place(points, chosen, [input, y])}
        />
      </div>
      <div class="chips">
        <button type="button" onClick={addInWidestGap}>
          Add point
        </button>
        <button type="button" disabled={points.length <= 2} onClick={() => remove(chosen)}>
          Remove point
        </button>
        <button type="button" disabled={value === null} onClick={() => set(null)}>
          Reset
        </button>
      </div>
    </div>
  );
}
