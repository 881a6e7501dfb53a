/** Setting a step's black, gray or white point from a pixel. */

import { batch, computed, signal } from "@preact/signals";
import type { Pair, Pane } from "../../engine/protocol";
import { changeJob } from "../job/job";
import { placeFor } from "../job/order";
import { addStep, openedStep, openStep, steps, suggestedStep } from "../job/recipe";
import { setValues } from "../job/settings";
import { workbench } from "../workbench";
import { eyedroppersOf, LEVELS_OPERATION, takenOver } from "./handles";

export const TONES = ["black", "gray", "white"] as const;

/** The parameter of the open step that the next click on the picture sets. */
export const picking = signal<string | null>(null);
export const pickedTone = computed(
  () => openedStep.value?.operation.parameters.find(({ name }) => name === picking.value)?.handle?.tone,
);

export function startPicking(tone: (typeof TONES)[number]): void {
  const eyedropper = () => {
    const step = openedStep.peek();
    return step?.enabled ? eyedroppersOf(step.operation).find(({ handle }) => handle?.tone === tone) : undefined;
  };
  batch(() => {
    if (!eyedropper()) {
      // If such steps stand where a new one would go, they are the last pick's.
      const earlier = steps.peek().slice(0, placeFor(LEVELS_OPERATION, steps.peek()));
      const first = earlier[earlier.findLastIndex((step) => step.operation !== LEVELS_OPERATION || !step.enabled) + 1];
      if (first) openStep(first.id);
      else addStep(LEVELS_OPERATION.name);
    }
    picking.value = eyedropper()?.name ?? null;
  });
}

export function pickAt(pane: Pane, [x, y]: Pair): void {
  const [step, name] = [openedStep.peek(), picking.peek()];
  const parameter = step?.operation.parameters.find((each) => each.name === name);
  picking.value = null;
  if (!step || !name || !parameter) return;
  const manual = takenOver(parameter, step.values);
  workbench.tasks.start(
    "Picking",
    async (task) => {
      const picked = await workbench.python.despiteRestart(task.signal, async (engine) => {
        const view = workbench.view.peek();
        return view && engine.ask("pick", { view, name, pane, x, y }, task);
      });
      const after = steps.peek().findIndex(({ id }) => id === step.id) + 1;
      if (!picked || !after) return;
      if (picked.value !== null) setValues(step.id, { ...manual, [name]: picked.value });
      else changeJob({ steps: steps.peek().toSpliced(after, picked.replaced, ...picked.balance.map(suggestedStep)) });
    },
    true,
  );
}
