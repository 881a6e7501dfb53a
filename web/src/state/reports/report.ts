/** Work whose progress, failure and result are shown in a dialog of its own. */

import { computed, signal } from "@preact/signals";
import { Dropped } from "../../engine/protocol";
import type { Task } from "../../machine/tasks";
import { workbench } from "../workbench";

export class Report<T> {
  readonly result = signal<T | null>(null);
  readonly failure = signal("");
  private readonly latest = signal<Task | null>(null);
  /** The work under way, if any. */
  readonly task = computed(() => (workbench.tasks.has(this.latest.value) ? this.latest.value : null));

  /** The latest call wins. The last result stays until there is a new one. */
  start(title: string, make: (task: Task) => Promise<T>): void {
    this.cancel();
    this.failure.value = "";
    this.latest.value = workbench.tasks.start(title, async (task) => {
      try {
        const made = await make(task);
        if (!task.signal.aborted) this.result.value = made;
      } catch (error) {
        if (task.signal.aborted || error instanceof Dropped) return;
        [this.result.value, this.failure.value] = [null, (error as Error).message];
      }
    });
  }

  cancel(): void {
    this.task.peek()?.cancel();
  }

  clear(): void {
    this.cancel();
    [this.result.value, this.failure.value] = [null, ""];
  }
}
