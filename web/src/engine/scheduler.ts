/** Runs Python's jobs in short slices, the most urgent first, so that long work never holds up a preview. */

import type { PyodideAPI } from "pyodide";
import type { PyBuffer, PyProxy } from "pyodide/ffi";
import { type Bytes, type Method, Refusal } from "./protocol";

interface Job {
  id: number;
  urgency: number;
  resolve: (result: unknown) => void;
  reject: (error: unknown) => void;
}

const SLICE_SECONDS = 0.008;
const PROGRESS_EVERY_MS = 80;
/** Lower goes later. Whatever is not listed is quick, and goes first. */
const URGENCY: Partial<Record<Method, number>> = { detail: 2, lit: 2, render: 1, working: 1, export: 0, check: 0 };

export class Scheduler {
  private readonly python: PyProxy;
  private readonly start: (id: number, method: Method, args: string, data?: Bytes) => void;
  private jobs: Job[] = [];
  // A message, unlike a timer, comes back without delay, and lets the page's messages in first.
  private readonly turns = new MessageChannel();
  private reportedAt = 0;

  constructor(
    pyodide: PyodideAPI,
    private readonly onProgress: (id: number, share: number) => void,
  ) {
    this.python = pyodide.runPython("from tonescope.bridge import Jobs; jobs = Jobs(); jobs");
    this.start = pyodide.runPython(
      "lambda id, method, args, data=None: jobs.start(id, method, args, None if data is None else data.to_bytes())",
    );
    this.turns.port1.onmessage = () => this.turn();
  }

  run(id: number, method: Method, { data, ...args }: { data?: Bytes }): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.start(id, method, JSON.stringify(args), data);
      this.jobs.push({ id, urgency: URGENCY[method] ?? 3, resolve, reject });
      this.jobs.sort((a, b) => b.urgency - a.urgency);
      if (this.jobs.length === 1) this.turns.port2.postMessage(null);
    });
  }

  cancel(id: number): void {
    this.python.cancel(id);
    this.remove(id)?.reject(new Refusal("Cancelled."));
  }

  private remove(id: number): Job | undefined {
    const job = this.jobs.find((each) => each.id === id);
    this.jobs = this.jobs.filter((each) => each !== job);
    return job;
  }

  private turn(): void {
    const [job] = this.jobs;
    if (!job) return;
    try {
      const outcome: number | string = this.python.advance(job.id, SLICE_SECONDS);
      if (typeof outcome === "string") {
        const { value, error } = JSON.parse(outcome, (_, part) => (part?.$bytes ? this.takeBuffer() : part));
        if (error) throw new Refusal(error);
        this.remove(job.id)?.resolve(value);
      } else if (performance.now() - this.reportedAt > PROGRESS_EVERY_MS) {
        this.reportedAt = performance.now();
        this.onProgress(job.id, outcome);
      }
    } catch (error) {
      this.remove(job.id)?.reject(error);
    }
    if (this.jobs.length) this.turns.port2.postMessage(null);
  }

  /** Copied out at once: a view of Python's memory dies when the heap grows, and a proxy leaks unless destroyed. */
  private takeBuffer(): Bytes {
    const proxy: PyBuffer = this.python.take_buffer();
    const view = proxy.getBuffer("u8");
    try {
      return (view.data as Bytes).slice();
    } finally {
      view.release();
      proxy.destroy();
    }
  }
}
