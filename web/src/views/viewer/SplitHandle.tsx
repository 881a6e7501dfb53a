import { signal } from "@preact/signals";
import { clamp } from "../../state/clamp";
import { drag } from "../parts/drag";
import { onKeys } from "../parts/keys";

/** The percentage of the width that shows the original. */
export const split = signal(50);

function moveBy(change: number): void {
  split.value = clamp(split.value + change, 0, 100);
}

const key = onKeys(([right, down]) => moveBy(2 * (right - down)), { Home: () => moveBy(-100), End: () => moveBy(100) });

export function SplitHandle() {
  const press = (event: PointerEvent) => {
    event.stopPropagation();
    const { left, width } = ((event.currentTarget as Element).parentElement as Element).getBoundingClientRect();
    drag(event, ({ clientX }) => {
      split.value = clamp((100 * (clientX - left)) / width, 0, 100);
    });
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
