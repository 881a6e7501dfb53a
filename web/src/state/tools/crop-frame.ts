/** The frame of the open crop step, and the proportions that it is locked to. */

import { computed, signal } from "@preact/signals";
import type { Pair } from "../../engine/protocol";
import type { Parameter } from "../../engine/site";
import { isCropping, openedIndex, openedStep, steps } from "../job/recipe";
import { restated, setValue } from "../job/settings";
import type { Step } from "../job/step";
import type { Box } from "../regions";
import { shown } from "../workbench";

export const SHAPES = ["1:1", "4:3", "3:4", "3:2", "2:3", "16:9"];

export const proportions = signal("resize");
const name = computed(() => openedStep.value?.operation.parameters.find((each) => each.isFrame)?.name ?? "");

function shaping(step: Step | undefined, what: Parameter["shapes"]): number {
  return Number(step?.values[step.operation.parameters.find(({ shapes }) => shapes === what)?.name ?? ""] ?? 0);
}

/** The size that a later step makes, before any turn in between. */
export const laterSize = computed(() => {
  const later = steps.value.slice((openedIndex.value ?? 0) + 1).filter((step) => step.enabled);
  const at = later.findIndex((step) => shaping(step, "width") && shaping(step, "height"));
  const [width, height] = [shaping(later[at], "width"), shaping(later[at], "height")];
  const turns = later.slice(0, at).reduce((sum, step) => sum + shaping(step, "turn"), 0);
  return at < 0 ? null : turns % 180 ? { width: height, height: width } : { width, height };
});

/** Width over height, if locked. */
export const ratio = computed(() => {
  const [width, height] =
    proportions.value === "resize"
      ? [laterSize.value?.width, laterSize.value?.height]
      : proportions.value.split(":").map(Number);
  return width && height ? width / height : null;
});

/** The largest box of the locked shape in the middle of another. */
function shaped([x, y, width, height]: Box): Box {
  const [across, down] = ratio.value
    ? [Math.min(width, height * ratio.value), Math.min(height, width / ratio.value)].map((side) =>
        Math.max(1, Math.round(side)),
      )
    : [];
  return across && down
    ? [x + ((width - across) >> 1), y + ((height - down) >> 1), across, down]
    : [x, y, width, height];
}

export const cropFrame = computed(() => {
  const size = isCropping.value && shown.value?.view.isCropping ? shown.value.original.size : null;
  if (!size || !openedStep.value) return null;
  // With no frame set, the middle is what a later resize keeps.
  const whole: Box = [0, 0, ...size];
  return {
    size,
    box:
      (restated(openedStep.value).values[name.value] as Box | null) ??
      (proportions.value === "resize" ? shaped(whole) : whole),
  };
});

export function setFrame(box: Box): void {
  if (openedStep.value) setValue(openedStep.value.id, name.value, box, true);
}

/** Under a lock, the other side follows the one that was typed, and the frame moves as far as it must to fit. */
export function typeFrame(typed: Box): void {
  const [frame, shape] = [cropFrame.value, ratio.value];
  const [x, y, width, height] = typed;
  if (!frame || !shape || (width === frame.box[2] && height === frame.box[3])) {
    setFrame(typed);
    return;
  }
  const [across, down] = frame.size;
  const wide = Math.min(width === frame.box[2] ? height * shape : width, across, down * shape);
  const [newWidth, newHeight] = [wide, wide / shape].map((side) => Math.max(1, Math.round(side))) as Pair;
  setFrame([Math.min(x, across - newWidth), Math.min(y, down - newHeight), newWidth, newHeight]);
}

export function lockProportions(chosen: string): void {
  const box = cropFrame.value?.box;
  proportions.value = chosen;
  if (box) setFrame(shaped(box));
}
