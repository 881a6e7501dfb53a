/** Work that the person can watch and cancel. */

import { type Signal, signal } from "@preact/signals";
import { Dropped, type Options } from "../engine/protocol";

export interface Task extends Required<Options> {
  title: Signal<string>;
  share: Signal<number>;
  /** Whether the result on screen is stale until it ends. */
  changesResult: boolean;
  cancel: () => void;
}

export class Tasks {
  readonly running = signal<Task[]>([]);

  constructor(private readonly onError: (message: string) => void) {}

  /** Lists the task from this very call on. An error is reported, not thrown. */
  start(title: string, work: (task: Task) => Promise<void>, changesResult = false): Task {
    const control = new AbortController();
    const finish = () => {
      this.running.value = this.running.peek().filter((other) => other !== task);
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
    this.running.value = [...this.running.peek(), task];
    work(task)
      .catch(
        (error) => control.signal.aborted || error instanceof Dropped || this.onError(error?.message ?? `${error}`),
      )
      .finally(finish);
    return task;
  }

  has(task: Task | null | undefined): boolean {
    return this.running.value.some((each) => each === task);
  }
}
