/** The page's state for people who automate it: `<html data-state>`. */

import { computed } from "@preact/signals";
import { image } from "./image";
import { problem } from "./messages";
import { python } from "./python";
import { haltReason, outcome, view } from "./result";
import { tasks } from "./tasks";

/** Why the current steps cannot be run, if they cannot. */
export const recipeError = computed(() => (outcome.value?.view === view.value && outcome.value?.error) || null);

export const status = computed(() => {
  if (python.value.phase !== "up") return python.value.phase === "booting" ? "booting" : "error";
  if (tasks.value.some((task) => task.changesResult)) return "busy";
  if (haltReason.value) return "error";
  if (view.value && outcome.value?.view !== view.value) return "busy";
  if (problem.value || recipeError.value || (image.value && !view.value)) return "error";
  return image.value ? "ready" : "empty";
});
