/** Faint or windowed data is stretched on screen only. These make that stretch a step. */

import { batch } from "@preact/signals";
import type { Advice, ImageInfo, StepJson, WholeLayer } from "../../engine/protocol";
import { clamp } from "../clamp";
import { remarks } from "../messages";
import { valueAtLevel } from "../true-values";
import { image, shown } from "../workbench";
import type { Job } from "./job";
import { addStep, editStep, insertStep, startFrom, steps, suggestedStep } from "./recipe";
import { fromJson, reduces } from "./step";

const ADDED = "A Stretch step was added too, so that the result starts from what the screen showed.";

/** It finds its limits as the screen does, so it also suits the other planes and files. */
function screenStretch(pane: "original" | "result"): StepJson | null {
  const picture = shown.peek()?.view.image === image.peek()?.id ? shown.peek()?.[pane] : null;
  if (!picture || (picture.span[0] === 0 && picture.span[1] === picture.top && !picture.isCurved)) return null;
  return { op: "stretch", method: picture.isData ? "window" : "minmax" };
}

/** As a first step, with the limits that the screen has now. */
export function stretchAsShown(picture: WholeLayer, { setOn: { levels, values } }: ImageInfo): void {
  const { span, scale, top, isCurved } = picture;
  const [low_limit, high_limit] = span.map((level) => {
    if (!values) return clamp(Math.round(level), 0, top);
    return level % 1 ? Number((scale[0] + scale[1] * level).toPrecision(10)) : valueAtLevel(level, scale);
  });
  const limits = isCurved ? { method: "window" } : { method: "manual", low_limit, high_limit };
  insertStep(suggestedStep({ op: "stretch", ...limits, set_on: { levels, values } }), 0);
}

/** A step that works in 8 bits would find such data nearly flat, so the stretch comes with it. */
export function addStepAsShown(op: string): void {
  const stretch = fromJson({ op }).operation.worksIn8Bits && screenStretch("result");
  const isReduced = steps.peek().some(reduces);
  if (!stretch || isReduced) {
    addStep(op);
    return;
  }
  // Data is stretched first of all, since padding or a background would count as data.
  const at = stretch.method === "window" ? 0 : steps.peek().length;
  batch(() => {
    addStep(op, false, "", steps.peek().toSpliced(at, 0, suggestedStep(stretch)));
    remarks.value = [ADDED];
  });
}

/** The same for the steps of a goal or a device, which take the place of all others. */
export function startAsShown(title: string, json: StepJson[], opened: number, settings: Partial<Job>): void {
  const operations = json.map((each) => fromJson(each).operation);
  const isNeeded = operations.find(({ needsTones, worksIn8Bits }) => needsTones || worksIn8Bits)?.worksIn8Bits;
  const [stretch, replaced] = [isNeeded && screenStretch("original"), steps.peek().length];
  batch(() => {
    if (stretch) startFrom([stretch, ...json], opened < 0 ? opened : opened + 1, settings);
    else startFrom(json, opened, settings);
    const yours = replaced > 1 ? `your ${replaced} steps. Undo brings them back.` : "your step. Undo brings it back.";
    remarks.value = [...(replaced ? [`${title} replaced ${yours}`] : []), ...(stretch ? [ADDED] : [])];
  });
}

export function takeAdvice({ step, at, replaces }: Advice): void {
  const old = steps.peek()[at];
  if (replaces && old) editStep(old.id, () => ({ ...fromJson(step), id: old.id }));
  else insertStep(suggestedStep(step), at);
}
