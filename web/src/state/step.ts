/** A step as the page holds it, and how it fits itself to the open image. */

import { signal } from "@preact/signals";
import { freshId, type ImageInfo, type StepJson } from "../engine/protocol";
import { type Operation, site } from "../engine/site";

export interface Step {
  id: number;
  operation: Operation;
  values: Record<string, unknown>;
  enabled: boolean;
  /** Whether it was made on this page, and so fits itself to the depth of each image. A stored step never does. */
  followsImage: boolean;
}

/** The number of levels of the typed exercise that is open. New steps take it on. */
export const exerciseLevels = signal<number | null>(null);
let depth: Pick<ImageInfo, "depth" | "declaredLevels"> = { depth: 256, declaredLevels: null };

export function toJson({ operation, values, enabled }: Step): StepJson {
  return { op: operation.name, ...values, ...(enabled ? {} : { enabled }) };
}

export function fromJson({ op, enabled = true, ...given }: StepJson): Step {
  const operation = site.operations.find(({ name }) => name === op);
  if (!operation) throw new Error(`Unknown operation ${op}.`);
  const values = { ...Object.fromEntries(operation.parameters.map((each) => [each.name, each.default])), ...given };
  if (values.levels === null) values.levels = exerciseLevels.peek();
  return { id: freshId(), operation, values, enabled, followsImage: false };
}

/** With the registry's suggestions, where nothing else is given. */
export function suggestedStep(json: StepJson): Step {
  const { parameters } = fromJson(json).operation;
  const suggested = parameters.filter((each) => each.suggested !== null && !each.deepOnly);
  return {
    ...fromJson({ ...Object.fromEntries(suggested.map((each) => [each.name, each.suggested])), ...json }),
    followsImage: true,
  };
}

/** Once a step has left the declared levels, for 8 bits or for all 16, later ones cannot work on them. */
export function fittedToDepth(list: Step[]): Step[] {
  let [levels, isDeep] = [depth.declaredLevels, depth.depth > 256];
  return list.map((step) => {
    const values = { ...step.values };
    if (step.followsImage && exerciseLevels.peek() === null) {
      if ("levels" in values) values.levels = levels;
      for (const { name, deepOnly, suggested } of step.operation.parameters)
        if (deepOnly) values[name] = isDeep ? suggested : null;
    }
    if (step.enabled && "levels" in values && values.levels !== levels) levels = null;
    if (step.enabled && ("palette" in values || "half_window" in values)) [levels, isDeep] = [null, false];
    return Object.keys(values).every((name) => values[name] === step.values[name]) ? step : { ...step, values };
  });
}

/** Steps that followed the last image's number of levels follow the new one's. */
export function fittedToImage(list: Step[], info: ImageInfo): Step[] {
  const [previous, { levels }] = [exerciseLevels.peek(), info];
  const follows = ({ values, followsImage }: Step) =>
    "levels" in values && (values.levels === previous || (followsImage && levels !== null));
  [exerciseLevels.value, depth] = [levels, info];
  return fittedToDepth(
    list.map((step) => (levels !== previous && follows(step) ? { ...step, values: { ...step.values, levels } } : step)),
  );
}

/** A frame that was dragged on one picture means nothing on the next. */
export function withoutFrame(step: Step): Step {
  const frame = step.operation.parameters.find(({ name, isFrame }) => isFrame && step.values[name]);
  return frame && step.followsImage ? { ...step, values: { ...step.values, [frame.name]: null } } : step;
}
