/** A request that is made again and again, such as the values under the pointer. */

import { type ArgumentsOf, Dropped, type Method, type ResultOf } from "../engine/protocol";
import { workbench } from "./workbench";

/** One request is under way at a time, and only the latest waits behind it, so a drag gets answers as it goes. */
export class LatestRequest<M extends Method> {
  private waiting: ArgumentsOf<M> | null = null;
  private running: AbortController | null = null;

  constructor(
    private readonly method: M,
    private readonly onAnswer: (answer: { args: ArgumentsOf<M>; value?: ResultOf<M>; error?: string }) => void,
  ) {}

  async ask(args: ArgumentsOf<M>): Promise<void> {
    this.waiting = this.running && args;
    if (this.running) return;
    this.running = new AbortController();
    try {
      this.onAnswer({
        args,
        value: await workbench.python.engine.peek()?.ask(this.method, args, { signal: this.running.signal }),
      });
    } catch (error) {
      if (!(error instanceof Dropped)) this.onAnswer({ args, error: (error as Error).message });
    }
    this.running = null;
    if (this.waiting) this.ask(this.waiting);
  }

  drop(): void {
    this.waiting = null;
    this.running?.abort();
  }
}
