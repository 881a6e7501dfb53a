/** Wheel, pinch, drag and keys on the viewer. */

import { signal } from "@preact/signals";
import type { Pair, Pane } from "../../engine/protocol";
import { clamp } from "../../state/clamp";
import { chartSettings, setChart } from "../../state/display";
import { type Box, moved, undone } from "../../state/regions";
import { pickAt, pickedTone, picking } from "../../state/tools/eyedropper";
import { image, shown } from "../../state/workbench";
import { onKeys } from "../parts/keys";
import { canPan, fit, middle, move, resultSize, scale, shareAt, showActualSize, zoomByStop } from "./viewport";

export const isSelecting = signal(false);
/** The region while it is being dragged. */
export const draggedRegion = signal<Box | null>(null);
/** The point whose values are shown, as shares of the image. */
export const pointed = signal<{ pane: Pane; at: Pair } | null>(null);

const LEAST_DRAG = 4;
const KEY_PAN = 80;
const pointers = new Map<number, Pair>();
let pane: Element | null = null;
let anchor: Pair | null = null;

function pointIn({ clientX, clientY }: MouseEvent): Pair {
  const { left = 0, top = 0 } = pane?.getBoundingClientRect() ?? {};
  return [(clientX - left) * devicePixelRatio, (clientY - top) * devicePixelRatio];
}

function enter({ target }: Event): void {
  pane = (target as Element).closest(".pane") ?? pane;
}

const paneName = (): Pane => (pane?.matches(".original") ? "original" : "result");
const sizeInPane = () => shown.value?.[paneName()].size ?? resultSize.value;
const distance = (a: Pair, b: Pair) => Math.hypot(a[0] - b[0], a[1] - b[1]);
const between = (a: Pair, b: Pair): Pair => [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2];

function pointAt(point: Pair): void {
  const share = shareAt(point, sizeInPane());
  const isInside = share.every((part) => part >= 0 && part < 1);
  pointed.value = isInside ? { pane: paneName(), at: share } : null;
}

/** Whole pixels, from the one under `a` to the one under `b`, as they lie in the original. */
function regionBetween(a: Pair, b: Pair): Box | null {
  const size = sizeInPane();
  const along = (axis: 0 | 1): Pair => {
    const ends = [a, b].map((point) => clamp(Math.floor(shareAt(point, size)[axis] * size[axis]), 0, size[axis] - 1));
    return [Math.min(...ends), Math.max(...ends) + 1 - Math.min(...ends)];
  };
  const [[x, width], [y, height], info] = [along(0), along(1), image.value?.info];
  const picture = shown.value?.[paneName()];
  return picture && info ? moved([x, y, width, height], undone(picture.placement), [info.width, info.height]) : null;
}

function pickAtPoint(point: Pair): void {
  pointAt(point);
  if (pointed.value) pickAt(pointed.value.pane, pointed.value.at);
}

function release(event: PointerEvent): void {
  pointers.delete(event.pointerId);
  if (draggedRegion.value && event.type === "pointerup") {
    setChart({ region: draggedRegion.value });
    isSelecting.value = false;
  }
  draggedRegion.value = anchor = null;
}

const key = onKeys(([right, down]) => move([middle()[0] + right * KEY_PAN, middle()[1] + down * KEY_PAN], middle()), {
  "+": () => zoomByStop(1),
  "=": () => zoomByStop(1),
  "-": () => zoomByStop(-1),
  "0": fit,
  "1": showActualSize,
  Enter: () => pickedTone.value && pickAtPoint(middle()),
  Escape() {
    if (picking.value) picking.value = null;
    else if (chartSettings.value.region) setChart({ region: null });
  },
});

export const gestures = {
  onPointerDown(event: PointerEvent) {
    if (event.button > 1) return;
    if (!pointers.size) enter(event);
    if (pickedTone.value) return pickAtPoint(pointIn(event));
    (event.currentTarget as Element).setPointerCapture(event.pointerId);
    const point = pointIn(event);
    pointers.set(event.pointerId, point);
    const selects = isSelecting.value || event.shiftKey || (!canPan.value && event.pointerType !== "touch");
    anchor = selects && pointers.size === 1 ? point : null;
    draggedRegion.value = null;
    pointAt(point);
  },
  onPointerMove(event: PointerEvent) {
    if (!pointers.size) enter(event);
    const [point, last] = [pointIn(event), pointers.get(event.pointerId)];
    const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
    if (last) pointers.set(event.pointerId, point);
    if (last && other) {
      move(
        between(last, other),
        between(point, other),
        (scale.value * distance(point, other)) / (distance(last, other) || 1),
      );
    } else if (anchor) {
      if (draggedRegion.value || distance(anchor, point) > LEAST_DRAG)
        draggedRegion.value = regionBetween(anchor, point);
    } else if (last) move(last, point);
    pointAt(point);
  },
  onPointerUp: release,
  onPointerCancel: release,
  onPointerLeave(event: PointerEvent) {
    if (event.pointerType !== "touch") pointed.value = null;
  },
  onWheel(event: WheelEvent) {
    event.preventDefault();
    enter(event);
    // A touchpad's pinch arrives as a wheel with Ctrl, in much smaller amounts.
    const amount = clamp(event.deltaY * (event.deltaMode ? 30 : event.ctrlKey ? 5 : 1), -200, 200);
    move(pointIn(event), pointIn(event), scale.value * 2 ** (-amount / 300));
  },
  onKeyDown(event: KeyboardEvent) {
    key(event);
    if (event.defaultPrevented) pointAt(middle());
  },
};
