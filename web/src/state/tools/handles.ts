/** The open step's parameters as places on the histogram. The registry says which they are. */

import { batch, computed } from "@preact/signals";
import type { Pair } from "../../engine/protocol";
import { type Operation, type Parameter, site } from "../../engine/site";
import { clamp } from "../clamp";
import { isLabOpen } from "../display";
import { addStep, openedIndex, openedStep, steps } from "../job/recipe";
import { axisOf, inputAt, isInputLevel, matters, restated, setValues, stepAxis } from "../job/settings";
import { fromJson, type Values } from "../job/step";
import { levelAtValue, valueAtLevel } from "../true-values";
import { shown } from "../workbench";

export interface Handle {
  key: string;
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

export const handles = computed<Handle[]>(() => {
  if (!stepWithHandles.value) return [];
  const { operation, values, axis } = stepWithHandles.value;
  const marks = shown.value?.stages[(openedIndex.value ?? 0) + 1]?.marks ?? [];
  const levelsOf = (parameter: Parameter): number[] => {
    const { name, control, handle, unset = 0 } = parameter;
    if (matters(parameter, values)) {
      if (values[name] === null) return control === "levels" ? [] : [Math.floor(unset * topLevel.value)];
      const given = [values[name]].flat() as number[];
      return isInputLevel(parameter) ? given.map((value) => levelAtValue(value, axis.scale)) : given;
    }
    return handle?.mark === undefined
      ? []
      : marks.slice(handle.mark, control === "levels" ? undefined : handle.mark + 1).map((mark) => Math.max(0, mark));
  };
  const placed = operation.parameters
    .filter(({ handle }) => handle && !handle.between)
    .flatMap((parameter) =>
      levelsOf(parameter).map((level, item) => ({
        parameter,
        level,
        item: parameter.control === "levels" ? item : undefined,
      })),
    );
  const plain = placed.map(({ parameter, level, item }, index): Handle => {
    const isPeer = (other?: (typeof placed)[number]) =>
      other?.parameter.handle?.isOutput === parameter.handle?.isOutput;
    const [below, above] = [placed[index - 1], placed[index + 1]];
    const bounds: Pair = [
      below && isPeer(below) && below.level < level ? below.level + 1 : 0,
      above && isPeer(above) && above.level > level ? above.level - 1 : topLevel.value,
    ];
    const label = item === undefined ? parameter.label : `${parameter.label} ${item + 1}`;
    return { key: label, label, parameter, item, level, value: level, bounds };
  });
  const gammas = operation.parameters.flatMap((parameter): Handle[] => {
    const ends = parameter.handle?.between?.map(
      (name) => plain.find((each) => each.parameter.name === name)?.level ?? 0,
    );
    if (!ends) return [];
    const [bounds, value] = [ends as Pair, values[parameter.name] as number];
    return [
      {
        key: parameter.label,
        label: parameter.label,
        parameter,
        level: bounds[0] + (bounds[1] - bounds[0]) * 0.5 ** value,
        value,
        bounds,
      },
    ];
  });
  return plain.toSpliced(1, 0, ...gammas);
});

/** The value that puts a handle at a level. */
export function valueAt({ parameter, bounds: [low, high] }: Handle, level: number): number {
  const within = clamp(level, low, high);
  return parameter.handle?.between ? -Math.log2((within - low) / (high - low)) : within;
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
      return [name, control === "levels" && levels.length ? levels : (levels[0] ?? null)];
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
  batch(() => {
    if (!steps.peek().length) addStep(LEVELS_OPERATION.name, false, "handle");
    const step = openedStep.peek();
    if (!step) return;
    const values = takenOver(parameter, step.values);
    const list = (values[parameter.name] ?? stepWithHandles.peek()?.values[parameter.name]) as number[];
    const given = written(parameter, value);
    setValues(step.id, { ...values, [parameter.name]: item === undefined ? given : list.with(item, given) }, true);
  });
}
