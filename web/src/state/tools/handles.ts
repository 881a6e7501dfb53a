/** The open step's parameters as places on the histogram. The registry says which they are. */

import { batch, computed } from "@preact/signals";
import type { Pair } from "../../engine/protocol";
import { type Operation, type Parameter, site } from "../../engine/site";
import { clamp } from "../clamp";
import { isLabOpen, spansLevelsInUse } from "../display";
import { addStep, openedIndex, openedStep, steps } from "../job/recipe";
import { type Axis, axisOf, inputAt, isInputLevel, matters, restated, setValues, stepAxis } from "../job/settings";
import { fromJson, type Values } from "../job/step";
import { levelAtValue, valueAtLevel } from "../true-values";
import { shown } from "../workbench";

export interface Handle {
  label: string;
  parameter: Parameter;
  /** Its place, if the parameter is a list. */
  item?: number;
  level: number;
  value: number;
  /** The levels that it can be dragged to. */
  bounds: Pair;
}

export const eyedroppersOf = ({ parameters }: Operation) =>
  parameters.filter(({ handle }) => handle?.tone && !handle.isOutput);
/** Before there is any step, its handles are there to be grabbed; and an eyedropper adds it where needed. */
export const LEVELS_OPERATION = site.operations.find((each) => eyedroppersOf(each).length === 3) as Operation;
const STARTING = fromJson({ op: LEVELS_OPERATION.name }).values;

/** The step whose handles show, as it reads on its input. */
export const stepWithHandles = computed(() => {
  if (openedStep.value?.enabled) {
    const step = restated(openedStep.value);
    return { ...step, axis: stepAxis(step) };
  }
  if (steps.value.length || isLabOpen.value) return null;
  const axis = axisOf(inputAt(0)?.setOn ?? { levels: 256 });
  const unset = LEVELS_OPERATION.parameters.filter(isInputLevel).map(({ name }) => [name, null]);
  return { operation: LEVELS_OPERATION, values: { ...STARTING, ...Object.fromEntries(unset) } as Values, axis };
});

/** The last level of the open step. */
export const topLevel = computed(() => stepWithHandles.value?.axis.top ?? 255);

/** A handle's level, as its step writes it. */
function written(parameter: Parameter, level: number): number {
  const axis = stepWithHandles.peek()?.axis;
  return axis && isInputLevel(parameter) ? valueAtLevel(level, axis.scale) : level;
}

/**
 * The ends of deep data's range may lie far outside its bars, and the gamma's handle with them. So the ends of a gamma
 * that are not set stand at the ends of the bars, and a drag sets them there. These are their values.
 */
const standInEnds = computed<Values>(() => {
  const [step, chart] = [stepWithHandles.value, shown.value?.before];
  const names = step?.operation.parameters.find(({ handle }) => handle?.between)?.handle?.between;
  if (!names || !step?.axis.isMeasured || !chart?.total || !spansLevelsInUse(chart)) return {};
  const { min, max } = chart.statistics;
  const inUse = [Math.min(...min), Math.max(...max)].map((value) => levelAtValue(value, step.axis.scale));
  const [low, high] = [Math.min(...inUse), Math.max(...inUse)].map(
    (level, end) => step.values[names[end] ?? ""] ?? valueAtLevel(level, step.axis.scale),
  ) as Pair;
  const isInOrder = levelAtValue(low, step.axis.scale) < levelAtValue(high, step.axis.scale);
  return isInOrder ? { [names[0]]: low, [names[1]]: high } : {};
});

/** Where a parameter's handles stand: as it is set, or as the step has found by itself. */
function levelsOf(parameter: Parameter, values: Values, axis: Axis): number[] {
  const { name, control, handle, unset = 0 } = parameter;
  if (matters(parameter, values)) {
    if (values[name] === null) return control === "cuts" ? [] : [Math.floor(unset * axis.top)];
    const given = [values[name]].flat() as number[];
    return isInputLevel(parameter) ? given.map((value) => levelAtValue(value, axis.scale)) : given;
  }
  if (handle?.mark === undefined) return [];
  const marks = shown.value?.stages[(openedIndex.value ?? 0) + 1]?.marks ?? [];
  return marks.slice(handle.mark, control === "cuts" ? undefined : handle.mark + 1).map((mark) => Math.max(0, mark));
}

/** Each stays between its neighbors on the same histogram. */
function levelHandles(parameters: Parameter[], values: Values, axis: Axis): Handle[] {
  const placed = parameters.flatMap((parameter) =>
    levelsOf(parameter, values, axis).map((level, index) => ({ parameter, level, index })),
  );
  return placed.map(({ parameter, level, index }, at) => {
    const [below, above] = [placed[at - 1], placed[at + 1]].map((other) =>
      other && other.parameter.handle?.isOutput === parameter.handle?.isOutput ? other.level : level,
    ) as Pair;
    const bounds: Pair = [below < level ? below + 1 : 0, above > level ? above - 1 : axis.top];
    const handle = { label: parameter.label, parameter, level, value: level, bounds };
    return parameter.control === "cuts" ? { ...handle, label: `${handle.label} ${index + 1}`, item: index } : handle;
  });
}

/** It stands at the level that becomes middle gray. */
function gammaHandle(parameter: Parameter, value: number, others: Handle[]): Handle {
  const levelOf = (name: string) => others.find((each) => each.parameter.name === name)?.level ?? 0;
  const [low, high] = (parameter.handle?.between ?? []).map(levelOf) as Pair;
  return { label: parameter.label, parameter, level: low + (high - low) * 0.5 ** value, value, bounds: [low, high] };
}

export const handles = computed<Handle[]>(() => {
  if (!stepWithHandles.value) return [];
  const { operation, axis } = stepWithHandles.value;
  const values = { ...stepWithHandles.value.values, ...standInEnds.value };
  const ofLevels = operation.parameters.filter(({ handle }) => handle && !handle.between);
  const plain = levelHandles(ofLevels, values, axis);
  const gammas = operation.parameters
    .filter(({ handle }) => handle?.between)
    .map((parameter) => gammaHandle(parameter, values[parameter.name] as number, plain));
  return plain.toSpliced(1, 0, ...gammas);
});

/** The value that puts a handle at a level. */
export function valueAt({ parameter, value, bounds: [low, high] }: Handle, level: number): number {
  const within = clamp(level, low, high);
  if (!parameter.handle?.between) return within;
  // With black and white at one level, there are no middle tones to move.
  return high > low ? -Math.log2((within - low) / (high - low)) : value;
}

/** A step that finds its levels by itself becomes manual, and its other levels stay where they were. */
export function takenOver(parameter: Parameter, values: Values): Values {
  if (matters(parameter, values)) return {};
  const pinned = stepWithHandles
    .peek()
    ?.operation.parameters.filter(({ handle }) => handle?.mark !== undefined)
    .map(({ name, control }) => {
      const levels = handles
        .peek()
        .filter((handle) => handle.parameter.name === name)
        .map((handle) => written(handle.parameter, handle.level));
      return [name, control === "cuts" && levels.length ? levels : (levels[0] ?? null)];
    });
  return Object.fromEntries([
    ...Object.entries(parameter.when).map(([other, [first]]) => [other, first]),
    ...(pinned ?? []),
  ]);
}

export function moveHandle({ parameter, item, bounds, value: old }: Handle, wanted: number): void {
  const isGamma = parameter.handle?.between;
  const [low = 0, high = 0] = isGamma ? [parameter.min, parameter.max] : bounds;
  const value = Number(clamp(wanted, low, high).toFixed(isGamma ? 2 : 0));
  if (value === old) return;
  const ends = parameter.handle?.isOutput ? {} : standInEnds.peek();
  batch(() => {
    if (!steps.peek().length) addStep(LEVELS_OPERATION.name, false, "handle");
    const step = openedStep.peek();
    if (!step) return;
    const values = { ...ends, ...takenOver(parameter, step.values) };
    const list = (values[parameter.name] ?? stepWithHandles.peek()?.values[parameter.name]) as number[];
    const given = written(parameter, value);
    setValues(step.id, { ...values, [parameter.name]: item === undefined ? given : list.with(item, given) }, true);
  });
}
