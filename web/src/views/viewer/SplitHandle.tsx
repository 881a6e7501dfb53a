import { signal } from "@preact/signals";
import { clamp } from "../parts/format";
import { drag } from "../parts/hooks";

/** The percentage of the width that shows the original. */
export const split = signal(50);

const KEYS: Record<string, number> = { ArrowLeft: -2, ArrowDown: -2, ArrowRight: 2, ArrowUp: 2, Home: -100, End: 100 };

export function SplitHandle() {
  const press = (event: PointerEvent) => {
    event.stopPropagation();
    const { left, width } = ((event.currentTarget as Element).parentElement as Element).getBoundingClientRect();
    drag(event, ({ clientX }) => {
      split.value = clamp((100 * (clientX - left)) / width, 0, 100);
    });
  };
  const key = (event: KeyboardEvent) => {
    const change = KEYS[event.key];
    if (!change) return;
    event.preventDefault();
    event.stopPropagation();
    split.value = clamp(split.value + change, 0, 100);
  };
  return (
    <div
      class="split"
      style={{ left: `${split.value}%` }}
      role="slider"
      tabIndex={0}
      aria-label="Split between before and after"
      aria-valuenow={Math.round(split.value)}
      onPointerDown={press}
      onKeyDown={key}
    />
  );
}
