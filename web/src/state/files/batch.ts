/** Several files under one job: the list of them, and what came of each. */

import { computed, type Signal, signal } from "@preact/signals";
import { type Engine, freshId, type Options } from "../../engine/protocol";
import type { Task } from "../../machine/tasks";
import { withFile } from "../../machine/workbench";
import { batchLink } from "../job/link";
import { problem } from "../messages";
import { latestSource, openSource, workbench } from "../workbench";
import type { GivenFile } from "./dropped";

export interface Outcome {
  /** The job that it came of. A file that cannot be opened has none, as it fails under any. */
  link?: string;
  /** Of the saved file. */
  bytes?: number;
  failure?: string;
  notices: string[];
}

export interface BatchFile extends GivenFile {
  id: number;
  outcome: Signal<Outcome | null>;
}

/** In the order of the list. It is empty when there is no batch. */
export const batchFiles = signal<BatchFile[]>([]);
/** The one that is on screen, or on its way there. */
export const openBatchFile = computed(() => {
  const source = latestSource.value;
  return batchFiles.value.find(({ file }) => source?.kind === "file" && source.file === file);
});

/** Lends one file of a batch to the engine, and moves the task's progress through that file's share. */
export function withBatchFile<T>(
  files: BatchFile[],
  index: number,
  task: Task,
  use: (engine: Engine, image: number, options: Options) => Promise<T>,
): Promise<T> {
  const { file } = files[index] as BatchFile;
  const options = {
    signal: task.signal,
    onProgress: (share: number) => task.onProgress((index + share) / files.length),
  };
  options.onProgress(0);
  return workbench.python.despiteRestart(task.signal, (engine) =>
    withFile(engine, file, options, (image) => use(engine, image, options)),
  );
}

/** What came of a file under the present job. */
export function outcomeOf({ outcome: { value } }: BatchFile): Outcome | null {
  return value && (value.link ?? batchLink.value) === batchLink.value ? value : null;
}

export function startBatch(files: GivenFile[]): void {
  batchFiles.value = files.map((given) => ({ ...given, id: freshId(), outcome: signal(null) }));
  openFirstGood(batchFiles.peek());
}

/** A bad file at the head of the list must not leave the person with nothing to choose the steps on. */
function openFirstGood([first, ...others]: BatchFile[]): void {
  if (first) openFromBatch(first, () => queueMicrotask(() => openFirstGood(others)));
}

export function openFromBatch(chosen: BatchFile, onRefusal?: () => void): void {
  const refuse = (failure: string) => {
    chosen.outcome.value = { failure, notices: [] };
    onRefusal?.();
  };
  if (!chosen.outcome.peek()?.link) chosen.outcome.value = null;
  try {
    openSource({ kind: "file", file: chosen.file, isOfBatch: true }, refuse);
  } catch (error) {
    problem.value = (error as Error).message;
    refuse(problem.value);
  }
}

/** If it was the open one, its neighbor opens. */
export function removeFromBatch(removed: BatchFile): void {
  const [files, wasOpen] = [batchFiles.peek(), openBatchFile.peek() === removed];
  const neighbor = files[files.indexOf(removed) + 1] ?? files[files.indexOf(removed) - 1];
  batchFiles.value = files.filter((each) => each !== removed);
  if (wasOpen && neighbor) openFromBatch(neighbor);
}
