/** The open step's parameters as places on the histogram, and the eyedroppers. The registry says which they are. */

import { batch, computed } from "@preact/signals";
import type { Pair } from "../engine/protocol";
import { type Operation, type Parameter, site } from "../engine/site";
import { bench, image, shown } from "./bench";
import { isLabOpen, picking } from "./display";
import { addStep, insertSteps, openedIndex, openedStep, setValues, steps } from "./recipe";

export interface Grip {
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

type Values = Record<string, unknown>;

const droppersOf = ({ parameters }: Operation) => parameters.filter(({ handle }) => handle?.tone && !handle.isOutput);
/** Before there is any step, its handles are there to be grabbed; and an eyedropper adds it where needed. */
const STARTER = site.operations.find((each) => droppersOf(each).length === 3) as Operation;
const STARTING = Object.fromEntries(STARTER.parameters.map((each) => [each.name, each.default]));

export const matters = ({ when }: Parameter, values: Values) =>
  Object.entries(when).every(([other, choices]) => choices.includes(values[other] as string));

const held = computed(() => {
  if (!steps.value.length && !isLabOpen.value) return { operation: STARTER, values: STARTING };
  return openedStep.value?.enabled ? openedStep.value : null;
});

/** The last level of the open step. */
export const top = computed(() => {
  const input = shown.value?.stages[openedIndex.value ?? 0] ?? image.value?.info;
  const own = openedStep.value
    ? openedStep.value.values.levels
    : (image.value?.info.levels ?? image.value?.info.declaredLevels);
  return ((own as number | null) ?? input?.depth ?? 256) - 1;
});

export const grips = computed<Grip[]>(() => {
  if (!held.value) return [];
  const { operation, values } = held.value;
  const marks = shown.value?.stages[(openedIndex.value ?? 0) + 1]?.marks ?? [];
  const levelsOf = (parameter: Parameter): number[] => {
    const { name, control, handle, unset = 0 } = parameter;
    if (matters(parameter, values))
      return [values[name] ?? (control === "levels" ? [] : Math.floor(unset * top.value))].flat() as number[];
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
  const plain = placed.map(({ parameter, level, item }, index): Grip => {
    const isPeer = (other?: (typeof placed)[number]) =>
      other?.parameter.handle?.isOutput === parameter.handle?.isOutput;
    const [below, above] = [placed[index - 1], placed[index + 1]];
    const bounds: Pair = [
      below && isPeer(below) && below.level < level ? below.level + 1 : 0,
      above && isPeer(above) && above.level > level ? above.level - 1 : top.value,
    ];
    const label = item === undefined ? parameter.label : `${parameter.label} ${item + 1}`;
    return { key: label, label, parameter, item, level, value: level, bounds };
  });
  const gammas = operation.parameters.flatMap((parameter): Grip[] => {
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

/** The value that puts a grip at a level. */
export function valueAt({ parameter, bounds: [low, high] }: Grip, level: number): number {
  const within = Math.min(high, Math.max(low, level));
  return parameter.handle?.between ? -Math.log2((within - low) / (high - low)) : within;
}

/** A step that finds its levels by itself becomes manual, and its other levels stay where they were. */
function takenOver(parameter: Parameter, values: Values): Values {
  if (matters(parameter, values)) return {};
  const pinned = held
    .peek()
    ?.operation.parameters.filter(({ handle }) => handle?.mark !== undefined)
    .map(({ name, control }) => {
      const levels = grips
        .peek()
        .filter((grip) => grip.parameter.name === name)
        .map((grip) => grip.level);
      return [name, control === "levels" && levels.length ? levels : (levels[0] ?? null)];
    });
  return Object.fromEntries([
    ...Object.entries(parameter.when).map(([other, [first]]) => [other, first]),
    ...(pinned ?? []),
  ]);
}

export function moveGrip({ parameter, item, bounds, value: old }: Grip, wanted: number): void {
  const isGamma = parameter.handle?.between;
  const [low = 0, high = 0] = isGamma ? [parameter.min, parameter.max] : bounds;
  const value = Number(Math.min(high, Math.max(low, wanted)).toFixed(isGamma ? 2 : 0));
  if (value === old) return;
  batch(() => {
    if (!steps.peek().length) addStep(STARTER.name, false, 0, "handle");
    const step = openedStep.peek();
    if (!step) return;
    const values = takenOver(parameter, step.values);
    const list = (values[parameter.name] ?? step.values[parameter.name]) as number[];
    setValues(step.id, { ...values, [parameter.name]: item === undefined ? value : list.with(item, value) }, true);
  });
}

export const TONES = ["black", "gray", "white"] as const;

export function startPicking(tone: (typeof TONES)[number]): void {
  const dropper = () =>
    held.peek() && droppersOf(openedStep.peek()?.operation ?? STARTER).find(({ handle }) => handle?.tone === tone);
  batch(() => {
    if (!steps.peek().length || !dropper()) {
      const reducing = steps.peek().findIndex(({ operation }) => operation.family === "Fewer levels");
      addStep(STARTER.name, false, reducing < 0 ? undefined : reducing);
    }
    picking.value = dropper()?.name ?? null;
  });
}

export const pickedTone = computed(
  () => openedStep.value?.operation.parameters.find(({ name }) => name === picking.value)?.handle?.tone,
);

export function pickAt(pane: "original" | "after", [x, y]: Pair): void {
  const [step, name] = [openedStep.peek(), picking.peek()];
  const parameter = step?.operation.parameters.find((each) => each.name === name);
  picking.value = null;
  if (!step || !name || !parameter) return;
  const manual = takenOver(parameter, step.values);
  bench.tasks.start(
    "Picking",
    async (task) => {
      const [own, ...more] = await bench.python.despiteRestart(task.signal, async (engine) => {
        const view = bench.view.peek();
        return view ? engine.ask("pick", { view, name, pane, x, y }, task) : [];
      });
      batch(() => {
        if (more.length) insertSteps(more, steps.peek().findIndex(({ id }) => id === step.id) + 1);
        else if (own) setValues(step.id, { ...manual, [name]: own[name] });
      });
    },
    true,
  );
}
