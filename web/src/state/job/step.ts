/** A step as the page holds it. Python fits it to each image. */

import { freshId, type SetOnJson, type StepJson } from "../../engine/protocol";
import { type Operation, site } from "../../engine/site";

export type Values = Record<string, unknown>;

export interface Step {
  id: number;
  operation: Operation;
  values: Values;
  enabled: boolean;
  /** The picture that its levels and rectangles belong to. A stored step may have none, and is taken as it stands. */
  setOn: SetOnJson | "values" | null;
  /** By parameter, the name of the file that its value was read from. No link or recipe holds these. */
  fileNames?: Record<string, string | undefined>;
}

export const reduces = ({ enabled, operation }: Step) => enabled && operation.reducesColors;

export function toJson({ operation, values, enabled, setOn }: Step): StepJson {
  return { op: operation.name, ...values, ...(setOn && { set_on: setOn }), ...(enabled ? {} : { enabled }) };
}

export function fromJson({ op, enabled = true, set_on = null, ...given }: StepJson): Step {
  const operation = site.operations.find(({ name }) => name === op);
  if (!operation) throw new Error(`Unknown operation ${op}.`);
  const values = { ...Object.fromEntries(operation.parameters.map((each) => [each.name, each.default])), ...given };
  return { id: freshId(), operation, values, enabled, setOn: set_on as Step["setOn"] };
}

/** With the registry's suggestions, where nothing else is given. */
export function withSuggestions(json: StepJson): StepJson {
  const suggested = fromJson(json).operation.parameters.filter((each) => each.suggested !== null && !each.deepOnly);
  return { ...Object.fromEntries(suggested.map((each) => [each.name, each.suggested])), ...json };
}

export const recipeText = (steps: StepJson[]) =>
  JSON.stringify({ version: steps.some((step) => step.set_on) ? 2 : 1, steps });
