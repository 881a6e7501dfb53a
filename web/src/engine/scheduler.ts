/** Runs Python's requests in short slices, the most urgent first, so that long work never holds up a preview. */

import type { PyodideAPI } from "pyodide";
import type { PyProxy } from "pyodide/ffi";
import { heapBytes } from "../../pyodide/workarounds";
import { type Bytes, Fatal, type Method, OUT_OF_MEMORY, Refusal } from "./protocol";
import { site } from "./site";

interface Queued {
  id: number;
  urgency: number;
  resolve: (result: unknown) => void;
  reject: (error: unknown) => void;
}

const SLICE_SECONDS = 0.008;
const PROGRESS_EVERY_MS = 80;

export class Scheduler {
  private readonly python: PyProxy;
  private queue: Queued[] = [];
  // A message, unlike a timer, comes back without delay, and lets the page's messages in first.
  private readonly turns = new MessageChannel();
  private reportedAt = 0;

  constructor(
    private readonly pyodide: PyodideAPI,
    private readonly onProgress: (id: number, share: number) => void,
  ) {
    this.python = pyodide.runPython("from tonescope.bridge import Session; jobs = Session(); jobs");
    this.turns.port1.onmessage = () => this.turn();
  }

  run(id: number, method: Method, { data, ...args }: { data?: Bytes }): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const address = guarded(() => this.python.start(id, method, JSON.stringify(args), data?.length));
      if (data) heapBytes(this.pyodide, address, data.length).set(data);
      this.queue.push({ id, urgency: site.urgencies[method], resolve, reject });
      this.queue.sort((a, b) => b.urgency - a.urgency);
      if (this.queue.length === 1) this.turns.port2.postMessage(null);
    });
  }

  cancel(id: number): void {
    this.python.cancel(id);
    this.remove(id)?.reject(new Refusal("Cancelled."));
  }

  private remove(id: number): Queued | undefined {
    const request = this.queue.find((each) => each.id === id);
    this.queue = this.queue.filter((each) => each !== request);
    return request;
  }

  private turn(): void {
    const [request] = this.queue;
    if (!request) return;
    try {
      const share: number | undefined = guarded(() => this.python.advance_in_place(request.id, SLICE_SECONDS));
      if (share === undefined) {
        const outcome = new TextDecoder().decode(
          heapBytes(this.pyodide, this.python.outcome_at, this.python.outcome_size).slice(),
        );
        const { value, error } = JSON.parse(outcome, (_, part) =>
          part?.$bytes ? heapBytes(this.pyodide, part.$bytes[0], part.$bytes[1]).slice() : part,
        );
        this.python.release();
        if (error) throw new Refusal(error);
        this.remove(request.id)?.resolve(value);
      } else if (performance.now() - this.reportedAt > PROGRESS_EVERY_MS) {
        this.reportedAt = performance.now();
        this.onProgress(request.id, share);
      }
    } catch (error) {
      this.remove(request.id)?.reject(error);
    }
    if (this.queue.length) this.turns.port2.postMessage(null);
  }
}

/** Python answers for its own errors. One that gets through means that it cannot go on. */
function guarded<T>(call: () => T): T {
  try {
    return call();
  } catch (error) {
    const { message } = error as Error;
    if (/MemoryError|out of memory|allocation failed/i.test(message)) throw new Fatal(OUT_OF_MEMORY);
    console.error(error);
    throw new Fatal(String(message).trim().split("\n").pop());
  }
}
