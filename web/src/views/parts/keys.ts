import type { Pair } from "../../engine/protocol";

const ARROWS: Record<string, Pair> = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/** A handler for the arrows, as steps to the right and down, and for some other keys. They go no further. */
export function onKeys(onArrow: (way: Pair, event: KeyboardEvent) => void, others: Record<string, () => void> = {}) {
  return (event: KeyboardEvent) => {
    const [way, other] = [ARROWS[event.key], others[event.key]];
    if (!(way || other) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    event.stopPropagation();
    if (way) onArrow(way, event);
    else other?.();
  };
}
