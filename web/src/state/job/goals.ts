/** Starting points: a recipe for each common goal. */

import { batch } from "@preact/signals";
import type { ImageInfo, StepJson, WholeLayer } from "../../engine/protocol";
import { clamp } from "../clamp";
import { valueAtLevel } from "../true-values";
import { openSource } from "../workbench";
import { stepsFor } from "./devices";
import { isPacked, job } from "./job";
import { hasChosenSteps } from "./link";
import { insertStep, startFrom, steps, suggestedStep } from "./recipe";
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

/** A device's bytes need that device's steps, which a goal replaces. */
export const startFromGoal = (goal: StepJson[]) =>
  startFrom(goal, 0, isPacked(job.peek().format) ? { format: "png" } : {});

/** What only the screen has done to deep data, as a first step. */
export function stretchAsShown({ span, scale, top }: WholeLayer, { setOn: { levels, values } }: ImageInfo): void {
  const [low_limit, high_limit] = span.map((level) => {
    if (!values) return clamp(Math.round(level), 0, top);
    return level % 1 ? Number((scale[0] + scale[1] * level).toPrecision(10)) : valueAtLevel(level, scale);
  });
  insertStep(suggestedStep({ op: "stretch", method: "manual", low_limit, high_limit, set_on: { levels, values } }), 0);
}

let suggested: Step[] | undefined;

/** A sample brings a fitting recipe, so one click shows a result; but never in place of the person's own steps. */
export function trySample(name: string): void {
  batch(() => {
    if (!hasChosenSteps() || steps.value === suggested) {
      startFromGoal(FOR_SAMPLE[name] ?? [{ op: "equalize" }]);
      suggested = steps.value;
    }
    openSource({ kind: "sample", name });
  });
}
