/** Checking a student's result against the open image. */

import { computed, signal } from "@preact/signals";
import type { Engine } from "../engine/client";
import type { Portrait, Verdict } from "../engine/lab-protocol";
import { Refusal } from "../engine/protocol";
import { image, withFile } from "./image";
import { clearMessages } from "./messages";
import { settled } from "./saving";
import { startTask, type Task } from "./tasks";

export interface Checked {
  origin: "file" | "code";
  name: string;
  original: number;
  portrait: Portrait;
  verdict?: Verdict;
  /** Why it cannot be compared, such as another size. */
  refusal?: string;
}

const latest = signal<Checked | null>(null);
let checking: Task | undefined;

export const checked = computed(() => (latest.value?.original === image.value?.id ? latest.value : null));

export function forgetCheck(): void {
  checking?.cancel();
  latest.value = null;
}

export function startCheck(work: (task: Task) => Promise<void>): void {
  forgetCheck();
  clearMessages();
  checking = startTask("Checking your result", work);
}

export async function originalId(task: Task): Promise<number> {
  await settled(task);
  const opened = image.peek();
  if (!opened) throw new Refusal("Open the original image first, or type an exercise.");
  return opened.id;
}

/** The picture shows at once; the verdict follows. */
export async function examine(
  holder: Engine,
  result: number,
  about: Omit<Checked, "portrait">,
  task: Task,
): Promise<void> {
  const portrait = await holder.ask("portray", { image: result, levels: image.peek()?.info.levels ?? null }, task);
  latest.value = { ...about, portrait };
  try {
    latest.value = { ...about, portrait, verdict: await holder.ask("check", { image: about.original, result }, task) };
  } catch (error) {
    if (error instanceof Refusal) latest.value = { ...about, portrait, refusal: error.message };
    else if (latest.peek()?.portrait === portrait)
      latest.value = { ...about, portrait, refusal: "The check was stopped." };
  }
}

export function checkFile(file: File): void {
  startCheck(async (task) => {
    const about = { origin: "file", name: file.name, original: await originalId(task) } as const;
    await withFile(file, task, (holder, result) => examine(holder, result, about, task));
  });
}
