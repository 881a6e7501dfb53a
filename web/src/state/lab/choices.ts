/** The little that the rest of the page knows of the lab, whose own code comes only once it is opened. */

import { batch, signal } from "@preact/signals";
import { isLabOpen } from "../display";
import type { GivenFile } from "../files/dropped";

export const labPart = signal<"Show the working" | "Check my result" | "Your own Python">("Show the working");
/** A task's name, or `any` for the task that fits. With none, the steps say what was asked, if there are any. */
export const labTask = signal<string | null>(null);
/** Files that wait for the lab to check them. */
export const handedIn = signal<GivenFile[] | null>(null);

export const isNotebook = ({ name }: File) => /\.ipynb$/i.test(name);

export function handIn(files: GivenFile[]): void {
  batch(() => {
    isLabOpen.value = true;
    labPart.value = "Check my result";
    handedIn.value = files;
  });
}

/** A link that sets a task is there to have a result checked. */
export function adoptLinkedTask(task: string | null): void {
  labTask.value = task;
  if (!task) return;
  isLabOpen.value = true;
  labPart.value = "Check my result";
}
