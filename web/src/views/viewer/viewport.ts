/** Zoom and pan, shared by both pictures, and where they put each picture in its pane. */

import { batch, computed, effect, signal } from "@preact/signals";
import type { Pair, Portion } from "../../engine/protocol";
import { clamp } from "../../state/clamp";
import { room } from "../../state/display";
import { image, shown } from "../../state/workbench";

type Layout = "split" | "side" | "result";

/** In screen pixels, from the pane's corner. */
export interface Position extends Record<"left" | "top" | "width" | "height" | "scale", number> {
  visible: Portion;
}

const MOST_SCALE = 64;
const STOPS = [1 / 16, 1 / 8, 1 / 4, 1 / 2, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, MOST_SCALE];

export const chosenLayout = signal<Layout>("split");
/** Screen pixels per pixel of the result, or null to fit. */
const zoom = signal<number | null>(null);
const center = signal<Pair>([0.5, 0.5]);

export const resultSize = computed<Pair>(() => shown.value?.result.size ?? [1, 1]);

/** Whether the result lies over the original, which it does not after a crop. */
export const canSplit = computed(() => Boolean(shown.value?.isAligned && !shown.value.view.isCropping));
export const layout = computed(() => {
  const needsBoth = shown.value?.view.isCropping || (chosenLayout.value === "split" && !canSplit.value && shown.value);
  return needsBoth ? "side" : chosenLayout.value;
});

const filling = ([width, height]: Pair) => Math.min(room.value[0] / width, room.value[1] / height);

const fitScale = computed(() => {
  const most = filling(resultSize.value);
  // Enlarged by anything but a whole factor, a dither pattern would beat against the screen's grid.
  const needsWhole = most > 3 || shown.value?.stages.some((stage) => stage?.colors);
  return most > 1 && needsWhole ? Math.floor(most) : most;
});
export const scale = computed(() =>
  Math.max(zoom.value ?? 0, Math.min(fitScale.value, zoom.value === null ? Number.POSITIVE_INFINITY : 1)),
);
export const isFitted = computed(() => zoom.value === null);
export const canPan = computed(() => scale.value > filling(resultSize.value));

export function positionOf(size: Pair): Position {
  // While its frame is dragged, a picture must hold still.
  const isFramed = shown.value?.view.isCropping && size === shown.value.original.size && isFitted.value;
  const own = isFramed ? 0.94 * filling(size) : (scale.value * filling(size)) / filling(resultSize.value);
  const along = (axis: 0 | 1) => {
    const [length, space] = [Math.max(1, Math.round(size[axis] * own)), room.value[axis]];
    const start = Math.round(
      length <= space ? (space - length) / 2 : clamp(space / 2 - center.value[axis] * length, space - length, 0),
    );
    return { start, length, from: Math.max(0, -start / length), to: Math.min(1, (space - start) / length) };
  };
  const [x, y] = [along(0), along(1)];
  const visible: Portion = [x.from, y.from, x.to, y.to];
  return {
    left: x.start,
    top: y.start,
    width: x.length,
    height: y.length,
    scale: Number(own.toPrecision(12)),
    visible,
  };
}

/** A point of a pane, as shares of the picture in it. */
export function shareAt([x, y]: Pair, size: Pair = resultSize.value): Pair {
  const { left, top, width, height } = positionOf(size);
  return [(x - left) / width, (y - top) / height];
}

export const middle = (): Pair => [room.value[0] / 2, room.value[1] / 2];

/** Bring the part of the picture that is at `from` to `to`, at a new scale. */
export function move(from: Pair, to: Pair, wanted: number = scale.value): void {
  const [share, next] = [
    shareAt(from),
    clamp(wanted, Math.min(fitScale.value, 1), Math.max(MOST_SCALE, fitScale.value)),
  ];
  const along = (axis: 0 | 1) => share[axis] + (middle()[axis] - to[axis]) / (resultSize.value[axis] * next);
  batch(() => {
    zoom.value = next === fitScale.value ? null : next;
    center.value = [along(0), along(1)];
  });
}

export function zoomByStop(direction: 1 | -1): void {
  const stop =
    direction > 0
      ? STOPS.find((each) => each > scale.value * 1.05)
      : STOPS.findLast((each) => each < scale.value / 1.05);
  move(middle(), middle(), stop ?? direction * Number.POSITIVE_INFINITY);
}

export const showActualSize = () => move(middle(), middle(), 1);

export function fit(): void {
  batch(() => {
    zoom.value = null;
    center.value = [0.5, 0.5];
  });
}

const origin = computed(() => image.value?.source);
effect(() => void (origin.value && fit()));
