/** Work that the person can watch and cancel. */

import { type Signal, signal } from "@preact/signals";
import { Dropped, type Options } from "../engine/client";
import { complain } from "./messages";
import { engine, python, restart } from "./python";

export interface Task extends Required<Options> {
  title: Signal<string>;
  share: Signal<number>;
  /** Whether the result on screen is stale until it ends. */
  changesResult: boolean;
  cancel: () => void;
}

const PATIENCE_MS = 1000;

export const tasks = signal<Task[]>([]);

/** Lists the task from this very call on. An error is shown, not thrown. */
export function startTask(title: string, work: (task: Task) => Promise<void>, changesResult = false): Task {
  const control = new AbortController();
  const finish = () => {
    tasks.value = tasks.peek().filter((other) => other !== task);
  };
  const task: Task = {
    title: signal(title),
    share: signal(0),
    changesResult,
    signal: control.signal,
    onProgress(share) {
      task.share.value = Math.max(task.share.peek(), share);
    },
    cancel() {
      control.abort(new Dropped());
      finish();
    },
  };
  tasks.value = [...tasks.peek(), task];
  work(task)
    .catch((error) => control.signal.aborted || complain(error))
    .finally(finish);
  return task;
}

/** If the worker is inside a call that cannot be interrupted, it is replaced. */
export async function cancelTasks(): Promise<void> {
  for (const task of tasks.peek()) task.cancel();
  const current = engine.peek();
  if (python.peek().phase === "up" && !(await current.answersWithin(PATIENCE_MS)) && current === engine.peek())
    restart();
}
