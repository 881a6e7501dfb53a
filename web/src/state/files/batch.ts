/** Several files under one job: the list of them, and what came of each. */

import { computed, type Signal, signal } from "@preact/signals";
import { freshId } from "../../engine/protocol";
import { batchLink } from "../job/link";
import { problem } from "../messages";
import { latestSource, openSource } from "../workbench";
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

export const pathOf = ({ folder, file }: GivenFile) => folder + file.name;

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
