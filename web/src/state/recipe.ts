/** The steps, which one is selected, and undo. */

import { batch, computed, signal } from "@preact/signals";
import type { ImageInfo, StepJson } from "../engine/protocol";
import { site } from "../engine/site";
import { clearMessages, problem } from "./messages";
import { fittedToDepth, fittedToImage, fromJson, type Step, suggestedStep, toJson, withoutFrame } from "./step";

const UNDO_DEPTH = 200;
// Changes to one control this close together are one gesture, and one undo.
const GESTURE_MS = 700;

export const steps = signal<Step[]>([]);
/** The step up to which the result is shown, if not the last. */
export const selectedId = signal<number | null>(null);
/** The step whose controls show, and whose input the histogram is of. */
const openedId = signal<number | null>(null);
const past = signal<Step[][]>([]);
const future = signal<Step[][]>([]);
let gesture = { name: "", at: 0 };
let isHeld = false;

export const canUndo = computed(() => past.value.length > 0);
export const canRedo = computed(() => future.value.length > 0);
export const stepsJson = computed(() => steps.value.map(toJson));
export const selectedIndex = computed(() => {
  const index = steps.value.findIndex((step) => step.id === selectedId.value);
  return index < 0 ? null : index;
});

export const openedIndex = computed(() => {
  const index = steps.value.findIndex((step) => step.id === openedId.value);
  return index < 0 ? null : index;
});
export const openedStep = computed(() => steps.value[openedIndex.value ?? -1] ?? null);
export const isFraming = computed(() =>
  Boolean(openedStep.value?.enabled && openedStep.value.operation.parameters.some((each) => each.isFrame)),
);

/** From a press to its release, all changes are one undo, however long that takes. */
export function holdGesture(isPressed: boolean): void {
  isHeld = isPressed;
  gesture = { name: "", at: 0 };
}

export function recipeText(json: StepJson[] = stepsJson.value): string {
  return JSON.stringify({ version: 1, steps: json });
}

/** Refuses what a link could not bring back. */
function commit(next: Step[], gestureName = ""): void {
  batch(() => {
    clearMessages();
    if (next.length > site.limits.steps) {
      problem.value = `A recipe can have at most ${site.limits.steps} steps. Remove one first.`;
    } else if (recipeText(next.map(toJson)).length > site.limits.recipeBytes) {
      problem.value = "The recipe would be over the limit of 1 MB. Use fewer or smaller target histograms.";
    } else {
      const isRepeat = gesture.name === gestureName && performance.now() - gesture.at < GESTURE_MS;
      const continues = gestureName !== "" && (isHeld ? gesture.name !== "" : isRepeat);
      if (!continues) past.value = [...past.value, steps.value].slice(-UNDO_DEPTH);
      gesture = { name: gestureName, at: performance.now() };
      future.value = [];
      steps.value = fittedToDepth(next);
    }
  });
}

function replaceAll(next: Step[], opened: number): void {
  batch(() => {
    commit(next);
    openedId.value = next.at(opened)?.id ?? null;
  });
}

/** Stored steps, exactly as they are. */
export const setSteps = (json: StepJson[]) => replaceAll(json.map(fromJson), 0);

/** A goal's steps, filled in with the suggestions. */
export const startFrom = (json: StepJson[], opened = 0) => replaceAll(json.map(suggestedStep), opened);

export function insertSteps(json: StepJson[], at: number, gestureName = ""): void {
  commit(steps.value.toSpliced(at, 0, ...json.map(suggestedStep)), gestureName);
}

/** A step starts from the registry's suggestions; in the lab from the defaults, which are the textbook's. */
export function addStep(op: string, isForLab = false, at = steps.value.length, gestureName = ""): void {
  batch(() => {
    if (isForLab) commit([...steps.value, fromJson({ op })]);
    else insertSteps([{ op }], at, gestureName);
    selectedId.value = null;
    openedId.value = steps.value[at]?.id ?? null;
  });
}

function edit(id: number, change: (step: Step) => Step, gestureName?: string): void {
  batch(() => {
    commit(
      steps.value.map((step) => (step.id === id ? change(step) : step)),
      gestureName,
    );
    // An edit after the selected step would not show.
    if (steps.value.findIndex((step) => step.id === id) > (selectedIndex.value ?? Number.POSITIVE_INFINITY))
      selectedId.value = id;
  });
}

export function setValues(id: number, values: Record<string, unknown>, isGesture = false): void {
  const change = (step: Step) => ({
    ...step,
    // Inks describe one palette.
    values: {
      ...step.values,
      ...("palette" in values && !sameLength(step.values.inks, values.palette) && { inks: null }),
      ...values,
    },
    followsImage:
      step.followsImage &&
      !step.operation.parameters.some(({ name, deepOnly }) => name in values && (deepOnly || name === "levels")),
  });
  edit(id, change, isGesture ? `${id} ${Object.keys(values)}` : "");
}

const sameLength = (one: unknown, other: unknown) =>
  Array.isArray(one) && Array.isArray(other) && one.length === other.length;

export const setValue = (id: number, name: string, value: unknown, isGesture = false) =>
  setValues(id, { [name]: value }, isGesture);

export function toggleStep(id: number): void {
  edit(id, (step) => ({ ...step, enabled: !step.enabled }));
}

export function removeStep(id: number): void {
  commit(steps.value.filter((step) => step.id !== id));
}

export function moveStep(id: number, to: number): void {
  const moved = steps.value.find((step) => step.id === id);
  if (!moved || to < 0 || to >= steps.value.length || steps.value[to] === moved) return;
  batch(() => {
    commit(steps.value.filter((step) => step !== moved).toSpliced(to, 0, moved));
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

export function adoptImage(info: ImageInfo, isAnotherPicture: boolean): void {
  const fitted = fittedToImage(isAnotherPicture ? steps.value.map(withoutFrame) : steps.value, info);
  if (fitted.some((step, index) => step !== steps.value[index])) steps.value = fitted;
}

function travel(from: typeof past, to: typeof past): void {
  const target = from.value.at(-1);
  if (!target) return;
  batch(() => {
    clearMessages();
    gesture = { name: "", at: 0 };
    from.value = from.value.slice(0, -1);
    to.value = [...to.value, steps.value];
    // A step that comes back is the one to look at.
    openedId.value = target.find(({ id }) => !steps.value.some((step) => step.id === id))?.id ?? openedId.value;
    steps.value = fittedToDepth(target);
  });
}

export const undo = () => travel(past, future);
export const redo = () => travel(future, past);
