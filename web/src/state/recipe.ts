/** The steps, which one is selected, and undo. */

import { batch, computed, signal } from "@preact/signals";
import { freshId, type StepJson } from "../engine/protocol";
import { type Operation, site } from "../engine/site";
import { clearMessages, problem } from "./messages";

export interface Step {
  id: number;
  operation: Operation;
  values: Record<string, unknown>;
  enabled: boolean;
}

const UNDO_DEPTH = 200;
// Changes to one control this close together are one gesture, and one undo.
const GESTURE_MS = 700;

export const steps = signal<Step[]>([]);
export const selectedId = signal<number | null>(null);
/** The number of levels of the typed exercise that is open. New steps take it on. */
export const exerciseLevels = signal<number | null>(null);
const past = signal<Step[][]>([]);
const future = signal<Step[][]>([]);
let gesture = { name: "", at: 0 };

export const canUndo = computed(() => past.value.length > 0);
export const canRedo = computed(() => future.value.length > 0);
export const stepsJson = computed(() => steps.value.map(toJson));
export const selectedIndex = computed(() => {
  const index = steps.value.findIndex((step) => step.id === selectedId.value);
  return index < 0 ? null : index;
});

function toJson({ operation, values, enabled }: Step): StepJson {
  return { op: operation.name, ...values, ...(enabled ? {} : { enabled }) };
}

export function recipeText(json: StepJson[] = stepsJson.value): string {
  return JSON.stringify({ version: 1, steps: json });
}

function fromJson({ op, enabled = true, ...given }: StepJson): Step {
  const operation = site.operations.find(({ name }) => name === op);
  if (!operation) throw new Error(`Unknown operation ${op}.`);
  const values = { ...Object.fromEntries(operation.parameters.map((each) => [each.name, each.default])), ...given };
  if (values.levels === null) values.levels = exerciseLevels.peek();
  return { id: freshId(), operation, values, enabled };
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
      const continues =
        gestureName !== "" && gesture.name === gestureName && performance.now() - gesture.at < GESTURE_MS;
      if (!continues) past.value = [...past.value, steps.value].slice(-UNDO_DEPTH);
      gesture = { name: gestureName, at: performance.now() };
      future.value = [];
      steps.value = next;
    }
  });
}

export function setSteps(json: StepJson[]): void {
  commit(json.map(fromJson));
}

/** A step starts from the registry's suggestions; in the lab from the defaults, which are the textbook's. */
export function addStep(op: string, isForLab = false): void {
  const { parameters = [] } = site.operations.find(({ name }) => name === op) ?? {};
  const suggested = parameters.filter((each) => each.suggested !== null && !isForLab);
  const step = fromJson({ op, ...Object.fromEntries(suggested.map((each) => [each.name, each.suggested])) });
  batch(() => {
    commit([...steps.value, step]);
    selectedId.value = step.id;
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

export function setValue(id: number, name: string, value: unknown, isGesture = false): void {
  edit(id, (step) => ({ ...step, values: { ...step.values, [name]: value } }), isGesture ? `${id} ${name}` : "");
}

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
  });
}

/** Steps that followed the last exercise's number of levels follow the new one's. */
export function adoptLevels(levels: number | null): void {
  const previous = exerciseLevels.peek();
  if (levels === previous) return;
  exerciseLevels.value = levels;
  steps.value = steps.value.map((step) =>
    step.values.levels === previous ? { ...step, values: { ...step.values, levels } } : step,
  );
}

function travel(from: typeof past, to: typeof past): void {
  const target = from.value.at(-1);
  if (!target) return;
  batch(() => {
    clearMessages();
    gesture = { name: "", at: 0 };
    from.value = from.value.slice(0, -1);
    to.value = [...to.value, steps.value];
    steps.value = target;
  });
}

export const undo = () => travel(past, future);
export const redo = () => travel(future, past);
