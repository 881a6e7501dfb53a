/** A request that is made again and again, such as the values under the pointer. */

import { useEffect, useRef, useState } from "preact/hooks";
import { type ArgumentsOf, Dropped, type Method, type ResultOf } from "../../engine/protocol";
import { workbench } from "../../state/workbench";

type Answer<M extends Method> = { args: ArgumentsOf<M>; value?: ResultOf<M>; error?: string };

/** One request is under way at a time, and only the latest waits behind it, so a drag gets answers as it goes. */
class LatestRequest<M extends Method> {
  private waiting: ArgumentsOf<M> | null = null;
  private running: AbortController | null = null;

  constructor(
    private readonly method: M,
    private readonly onAnswer: (answer: Answer<M>) => void,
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

/** Python's latest answer, with the arguments that it answers. Null arguments drop the request under way. */
export function useAnswer<M extends Method>(method: M, args: ArgumentsOf<M> | null, delay = 0) {
  const [answer, setAnswer] = useState<Answer<M> | null>(null);
  const [request] = useState(() => new LatestRequest(method, setAnswer));
  const last = useRef(args);
  if (!isSame(last.current, args)) last.current = args;
  useEffect(() => {
    if (!args) return request.drop();
    const asked = last.current ?? args;
    if (!delay) return void request.ask(asked);
    const timer = setTimeout(() => request.ask(asked), delay);
    return () => clearTimeout(timer);
  }, [last.current, workbench.python.engine.value]);
  useEffect(() => () => request.drop(), []);
  return answer && { ...answer, isCurrent: answer.args === last.current };
}

function isSame(a: object | null, b: object | null): boolean {
  if (!a || !b) return a === b;
  const [ours, theirs] = [Object.values(a).flat(), Object.values(b).flat()];
  return ours.length === theirs.length && ours.every((part, index) => part === theirs[index]);
}
