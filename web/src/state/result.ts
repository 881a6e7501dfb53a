/** Keeping the result up to date: a draft at once, then the full result. The latest change wins. */

import { batch, computed, effect, signal, untracked } from "@preact/signals";
import { Dropped } from "../engine/client";
import type { Picture, Report, View } from "../engine/protocol";
import { image, restoreImage } from "./image";
import { brighten, chart, room } from "./looking";
import { engine, lastFault } from "./python";
import { selectedIndex, stepsJson } from "./recipe";
import { cancelTasks, startTask, type Task } from "./tasks";

export interface Shown extends Report {
  view: View;
  original: Picture;
  isDraft: boolean;
}

// A slow draft is waited for this long, so that a drag still shows some.
const DRAFT_PATIENCE_MS = 500;
// While changes come closer together than this, a full run would only be thrown away.
const SETTLE_MS = 120;
const SMALL_PIXELS = 100_000;

/** What should be on screen; null while there is no image in the engine. */
export const view = computed<View | null>(() => {
  if (image.value?.holder !== engine.value) return null;
  const [steps, selected] = [stepsJson.value, selectedIndex.value];
  return { image: image.value.id, steps, selected, brighten: brighten.value, chart: chart.value };
});
export const shown = signal<Shown | null>(null);
/** The view that was last drawn in full, or that failed. */
export const outcome = signal<{ view: View; error?: string } | null>(null);
/** The view, once its full result is there to be asked about. */
export const settledView = computed(() =>
  outcome.value?.view === view.value && !outcome.value.error ? view.value : null,
);
/** Work on these steps was given up, and does not start again by itself. */
const halted = signal<{ steps: unknown; image: unknown; reason: string } | null>(null);

export const haltReason = computed(() => {
  const halt = halted.value;
  return halt && halt.steps === stepsJson.value && halt.image === image.value?.id ? halt.reason : null;
});

interface Run {
  wanted: View;
  task: Task;
  draftingSince: number | null;
}

let running: Run | null = null;
let changedAt = 0;
let faults = 0;

const pause = (milliseconds: number) => new Promise((resolve) => setTimeout(resolve, milliseconds));

function show(wanted: View, report: Report, isDraft: boolean): void {
  const original = report.original ?? shown.peek()?.original;
  if (original && wanted.image === image.peek()?.id) shown.value = { ...report, view: wanted, original, isDraft };
}

async function bringUp(wanted: View, task: Task, isBurst: boolean, drafted: () => void): Promise<void> {
  const holder = engine.peek();
  const last = shown.peek();
  const { width = 0, height = 0 } = image.peek()?.info ?? {};
  const isSameImage = last?.view.image === wanted.image;
  const isSameResult =
    isSameImage && !last.isDraft && last.view.steps === wanted.steps && last.view.selected === wanted.selected;
  try {
    if (!isSameResult && width * height > SMALL_PIXELS) {
      show(
        wanted,
        await holder.ask("draft", { view: wanted, with_original: !isSameImage }, { signal: task.signal }),
        true,
      );
      drafted();
      await pause(isBurst ? SETTLE_MS : 0);
    }
    drafted();
    show(wanted, await holder.ask("render", { view: wanted, room: room.peek() }, task), false);
    await pause(0); // The canvases are drawn in between.
    faults = 0;
    outcome.value = { view: wanted };
  } catch (error) {
    if (!(error instanceof Dropped)) outcome.value = { view: wanted, error: (error as Error).message };
    drafted();
  }
}

function refresh(isBurst: boolean): void {
  if (running?.draftingSince && performance.now() - running.draftingSince < DRAFT_PATIENCE_MS) return;
  running?.task.cancel();
  running = null;
  const wanted = view.peek();
  if (!wanted || haltReason.peek()) return;
  const drafted = () => {
    if (running !== run) return;
    run.draftingSince = null;
    if (view.peek() !== wanted) refresh(true);
  };
  const run: Run = {
    wanted,
    // A turn later, so that `running` is set first.
    task: startTask("Working", (task) => Promise.resolve().then(() => bringUp(wanted, task, isBurst, drafted))),
    draftingSince: performance.now(),
  };
  running = run;
}

effect(() => {
  if (haltReason.value) return;
  if (!view.value) return engine.value && untracked(restoreImage);
  const isBurst = performance.now() - changedAt < 2 * SETTLE_MS;
  changedAt = performance.now();
  untracked(() => {
    refresh(isBurst);
    if (running?.draftingSince) setTimeout(catchUp, DRAFT_PATIENCE_MS, running, view.peek());
  });
});

/** The last change of a burst must not wait on a slow draft that it has already made useless. */
function catchUp(run: Run | null, wanted: View | null): void {
  if (run === running && run?.draftingSince && run.wanted !== wanted && view.peek() === wanted) refresh(true);
}

function halt(reason: string): void {
  halted.value = { steps: stepsJson.peek(), image: image.peek()?.id, reason };
}

// Trying again forever would only crash it again forever.
effect(() => {
  const fault = lastFault.value;
  if (fault && ++faults > 1)
    halt(`Python stopped twice on this recipe. ${fault.reason} Use a smaller image, or other steps.`);
});

export function cancel(): void {
  batch(() => {
    const isUnfinished = image.peek() && (!view.peek() || outcome.peek()?.view !== view.peek());
    if (isUnfinished) halt("Cancelled. The picture is not the result of these steps yet.");
    cancelTasks();
  });
}

export function resume(): void {
  batch(() => {
    faults = 0;
    halted.value = null;
  });
}
