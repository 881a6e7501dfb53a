/** The job's steps: adding, moving and removing them, and which is open. */

import { batch, computed, signal } from "@preact/signals";
import type { ImageInfo, StepJson } from "../../engine/protocol";
import { problem, remarks } from "../messages";
import { changeJob, type Job, job, reviseEverywhere, travel } from "./job";
import { withStepEdited, withStepPlaced } from "./order";
import { fromJson, type Step, toJson, withSuggestions } from "./step";

export const steps = computed(() => job.value.steps);
/** The step up to which the result is shown, if not the last. */
export const selectedId = signal<number | null>(null);
/** The step whose controls show, and whose input the histogram is of. */
const openedId = signal<number | null>(null);
/** The number of levels of the typed exercise that is open. */
export const exerciseLevels = signal<number | null>(null);

/** An exercise's steps say its number of levels, since a link to it may be run on a plain 8-bit file. */
export function jsonOf(step: Step): StepJson {
  const levels = exerciseLevels.value;
  return levels && step.values.levels === null ? { ...toJson(step), levels } : toJson(step);
}

const withoutLevels = (step: Step, levels: number | null) =>
  step.values.levels === levels ? { ...step, values: { ...step.values, levels: null } } : step;

/** For another file than the open one, which an exercise's number of levels does not fit. */
export const jsonForOtherFile = (step: Step) => toJson(withoutLevels(step, exerciseLevels.value));

export const stepsJson = computed(() => steps.value.map(jsonOf));

function indexOf(id: number | null): number | null {
  const index = steps.value.findIndex((step) => step.id === id);
  return index < 0 ? null : index;
}

export const selectedIndex = computed(() => indexOf(selectedId.value));
export const openedIndex = computed(() => indexOf(openedId.value));
export const openedStep = computed(() => steps.value[openedIndex.value ?? -1] ?? null);
export const isCropping = computed(() =>
  Boolean(openedStep.value?.enabled && openedStep.value.operation.parameters.some((each) => each.isFrame)),
);

const newStep = (json: StepJson) => fromJson({ set_on: { levels: exerciseLevels.peek() ?? 256 }, ...json });
export const suggestedStep = (json: StepJson) => newStep(withSuggestions(json));

function replaceAll(next: Step[], opened: number, settings: Partial<Job>): void {
  batch(() => {
    changeJob({ ...settings, steps: next });
    openedId.value = next.at(opened)?.id ?? null;
  });
}

/** Stored steps, exactly as they are. */
export const setSteps = (json: StepJson[], settings: Partial<Job> = {}) => replaceAll(json.map(fromJson), 0, settings);

/** A goal's steps, filled in with the suggestions. */
export const startFrom = (json: StepJson[], opened = 0, settings: Partial<Job> = {}) =>
  replaceAll(json.map(suggestedStep), opened, settings);

/** Shows all the steps, with this one open. */
function changeSteps(next: Step[], opened: Step, gestureName = ""): void {
  batch(() => {
    changeJob({ steps: next }, gestureName);
    selectedId.value = null;
    openedId.value = opened.id;
  });
}

export const insertStep = (step: Step, at: number) => changeSteps(steps.value.toSpliced(at, 0, step), step);

/** A step starts from the registry's suggestions. In the lab it starts from the textbook's defaults, and comes last. */
export function addStep(op: string, isForLab = false, gestureName = "", before = steps.value): void {
  const step = isForLab ? newStep({ op }) : suggestedStep({ op });
  changeSteps(isForLab ? [...before, step] : withStepPlaced(step, before), step, gestureName);
}

export function editStep(id: number, change: (step: Step) => Step, gestureName?: string): void {
  const index = indexOf(id);
  const old = steps.value[index ?? -1];
  if (!old) return;
  batch(() => {
    changeJob({ steps: withStepEdited(old, change(old), steps.value) }, gestureName);
    const place = indexOf(id) ?? 0;
    if (place !== index)
      remarks.value = [
        `${old.operation.title} is now step ${place + 1}, where it keeps the reduced colors as they are.`,
      ];
    // An edit after the selected step would not show.
    if (place > (selectedIndex.value ?? Number.POSITIVE_INFINITY)) selectedId.value = id;
  });
}

export function toggleStep(id: number): void {
  editStep(id, (step) => ({ ...step, enabled: !step.enabled }));
}

export function removeStep(id: number): void {
  changeJob({ steps: steps.value.filter((step) => step.id !== id) });
}

export function moveStep(id: number, to: number): void {
  const moved = steps.value.find((step) => step.id === id);
  if (!moved || to < 0 || to >= steps.value.length || steps.value[to] === moved) return;
  batch(() => {
    changeJob({ steps: steps.value.filter((step) => step !== moved).toSpliced(to, 0, moved) });
    selectedId.value = null;
  });
}

export function selectStep(id: number | null): void {
  batch(() => {
    problem.value = null;
    selectedId.value = id;
    openedId.value = id ?? openedId.value;
  });
}

export function openStep(id: number | null): void {
  batch(() => {
    problem.value = null;
    selectedId.value = null;
    openedId.value = id;
  });
}

/** Steps that came with the last exercise's number of levels let go of it. */
export function adoptExercise({ exerciseLevels: levels }: ImageInfo): void {
  const previous = exerciseLevels.peek();
  const freed = (step: Step) => withoutLevels(step, previous);
  if (previous && previous !== levels) reviseEverywhere((each) => ({ ...each, steps: each.steps.map(freed) }));
  exerciseLevels.value = levels;
}

function go(way: "back" | "on"): void {
  const before = steps.value;
  batch(() => {
    travel(way);
    // A step that comes back is the one to look at.
    openedId.value = steps.value.find(({ id }) => !before.some((step) => step.id === id))?.id ?? openedId.value;
  });
}

export const undo = () => go("back");
export const redo = () => go("on");
