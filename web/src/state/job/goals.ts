/** Starting points: a recipe for each common goal. */

import { batch } from "@preact/signals";
import type { StepJson } from "../../engine/protocol";
import { openSource } from "../workbench";
import { startAsShown } from "./as-shown";
import { stepsFor } from "./devices";
import { isPacked, type Job, job } from "./job";
import { hasChosenSteps } from "./link";
import { startFrom, steps } from "./recipe";
import type { Step } from "./step";

const trim = { op: "stretch", method: "percentile", low: 0.5, high: 99.5 };

export const GOALS = {
  "Rescue a dark photo": [
    trim,
    { op: "adjust_levels", gamma: 1.4, channels: "luma" },
    { op: "clahe", clip_limit: 1.2 },
  ],
  "Remove a color cast": [{ ...trim, channels: "each" }],
  Posterize: [{ op: "quantize", palette: "adaptive", colors: 8 }],
  "Black and white for print": [
    { op: "flatten" },
    { op: "gray" },
    { ...trim, low: 1, high: 99 },
    { op: "dither", kernel: "atkinson" },
  ],
  "Read a shadowed document": [{ op: "local_threshold", window: 51 }],
  "E-ink screen": stepsFor({ palette: "eink6", size: [800, 480] }),
} satisfies Record<string, StepJson[]>;

const FOR_SAMPLE: Record<string, StepJson[]> = {
  dark: GOALS["Rescue a dark photo"],
  cast: GOALS["Remove a color cast"],
  coffee: GOALS.Posterize,
  astronaut: GOALS["Black and white for print"],
  cells: [{ op: "threshold" }],
  rocket: [{ op: "clahe" }],
};

/** Other words by which people search for a goal. */
export const GOAL_KEYWORDS: Partial<Record<keyof typeof GOALS, string>> = {
  "Rescue a dark photo": "exposure underexposed brighten shadows night",
  "Remove a color cast": "white balance tint temperature",
  "Read a shadowed document": "scan text page receipt",
  "E-ink screen": "e-paper eink epaper",
};

/** A device's bytes need that device's steps, which a goal replaces. */
const formatForGoal = (): Partial<Job> => (isPacked(job.peek().format) ? { format: "png" } : {});

export const startFromGoal = (title: keyof typeof GOALS) =>
  startAsShown(`“${title}”`, GOALS[title], 0, formatForGoal());

let suggested: Step[] | undefined;

/** A sample brings a fitting recipe, so one click shows a result; but never in place of the person's own steps. */
export function trySample(name: string): void {
  batch(() => {
    if (!hasChosenSteps() || steps.value === suggested) {
      startFrom(FOR_SAMPLE[name] ?? [{ op: "equalize" }], 0, formatForGoal());
      suggested = steps.value;
    }
    openSource({ kind: "sample", name });
  });
}
