/** A step's settings as they read on the open image, and changing them there. */

import type { Scale, SetOnJson, Shape, StageInfo } from "../../engine/protocol";
import type { Parameter } from "../../engine/site";
import { image, shown } from "../workbench";
import { editStep, jsonOf, steps } from "./recipe";
import type { Step, Values } from "./step";

export const matters = ({ when }: Parameter, values: Values) =>
  Object.entries(when).every(([other, choices]) => choices.includes(values[other] as string));

/** A level of the input, which is written as its true value. */
export const isInputLevel = ({ control, handle }: Parameter) =>
  (control === "level" || control === "cuts") && !handle?.isOutput;

/** The image that enters the step at `index`, as far as it is known. */
export function inputAt(index: number): (Shape & Partial<StageInfo>) | null {
  const [current, opened] = [shown.value, image.value];
  const stage = current?.view.image === opened?.id ? current?.stages[index] : null;
  return stage ?? (index === 0 ? (opened?.info ?? null) : null);
}

/** With the numbers that mean the same on its present input. Until Python has said which, with its own. */
export function restated(step: Step): Step {
  const index = steps.value.findIndex(({ id }) => id === step.id);
  const [input, asked, json] = [inputAt(index), shown.value?.view.steps[index], jsonOf(step)];
  const dependent = step.operation.parameters.filter((each) => each.dependsOnPicture);
  const names = ["op", "set_on", "levels", ...dependent.map(({ name }) => name)];
  if (input?.restated && names.every((name) => asked?.[name] === json[name])) {
    const { op: _, enabled: __, set_on, ...changed } = input.restated;
    return { ...step, values: { ...step.values, ...changed }, setOn: set_on as SetOnJson };
  }
  const isInValues = step.setOn === "values" || step.setOn?.values;
  const unset = (each: Parameter, inValues: unknown) => (inValues && isInputLevel(each) ? null : each.default);
  const isBlank = dependent.every((each) => !each.deepOnly && step.values[each.name] === unset(each, isInValues));
  if (!input || !isBlank || step.values.levels) return step;
  const blank = Object.fromEntries(dependent.map((each) => [each.name, unset(each, input.setOn.values)]));
  return { ...step, values: { ...step.values, ...blank }, setOn: input.setOn };
}

/** The levels that a step's numbers are on. */
export interface Axis {
  top: number;
  scale: Scale;
  isMeasured: boolean;
}

export function axisOf(setOn: SetOnJson): Axis {
  const [top, [first, last] = [0, setOn.levels - 1]] = [setOn.levels - 1, setOn.values];
  return { top, scale: [first, (last - first) / top], isMeasured: Boolean(setOn.values) };
}

export function stepAxis({ id, setOn, values }: Step): Axis {
  if (setOn && setOn !== "values") return axisOf(setOn);
  const depth = inputAt(steps.value.findIndex((step) => step.id === id))?.depth;
  return { ...axisOf({ levels: (values.levels as number | null) ?? depth ?? 256 }), isMeasured: setOn !== null };
}

const sameLength = (one: unknown, other: unknown) =>
  Array.isArray(one) && Array.isArray(other) && one.length === other.length;

/** A step whose level or rectangle changes is from then on set on its present input. */
export function withValues(step: Step, given: Values): Step {
  const { parameters } = step.operation;
  const base = parameters.some((each) => each.dependsOnPicture && each.name in given) ? restated(step) : step;
  const orphans = parameters.filter(
    ({ name, belongsTo }) => belongsTo && belongsTo in given && !sameLength(step.values[name], given[belongsTo]),
  );
  const newlySet = parameters.filter((each) => each.name in given && given[each.name] !== each.default);
  const rivals = parameters.filter((other) =>
    newlySet.some((each) => each.insteadOf.includes(other.name) || other.insteadOf.includes(each.name)),
  );
  const unset = Object.fromEntries([...orphans, ...rivals].map((each) => [each.name, each.default]));
  const values = { ...base.values, ...unset, ...given };
  const hasRectangle = parameters.some(({ name, control }) => control === "region" && values[name]);
  if (base === step || hasRectangle || !base.setOn || base.setOn === "values") return { ...base, values };
  const { size: _, placement: __, ...setOn } = base.setOn;
  return { ...base, values, setOn };
}

export function setValues(id: number, values: Values, isGesture = false): void {
  editStep(id, (step) => withValues(step, values), isGesture ? `${id} ${Object.keys(values)}` : "");
}

/** A value that was read from a file, whose name the step's card then shows. */
export function setValueFrom(id: number, name: string, value: unknown, fileName?: string): void {
  editStep(id, (step) => ({ ...withValues(step, { [name]: value }), fileNames: { [name]: fileName } }));
}

export const setValue = (id: number, name: string, value: unknown, isGesture = false) =>
  setValues(id, { [name]: value }, isGesture);
