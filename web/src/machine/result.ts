/** Keeping the result up to date: a draft at once, then the full result. The latest change wins. */

import { signal } from "@preact/signals";
import { Dropped, type Engine, type Pair, type Report, type View, type WholeLayer } from "../engine/protocol";
import type { Task, Tasks } from "./tasks";

export interface Shown extends Report {
  view: View;
  original: WholeLayer;
  isDraft: boolean;
}

type ResultState =
  | { name: "idle" }
  | { name: "drafting" | "pausing" | "rendering" | "drawn"; view: View }
  | { name: "refused"; view: View; error: string };

/** A view, and what it takes to make it. */
interface Order {
  view: View;
  engine: Engine;
  pixels: number;
}

// A slow draft is waited for this long, so that a drag still shows some.
export const DRAFT_PATIENCE_MS = 500;
// While changes come closer together than this, a full run would only be thrown away.
export const PAUSE_MS = 120;
const SMALL_PIXELS = 100_000;

const pause = (milliseconds: number) => new Promise((resolve) => setTimeout(resolve, milliseconds));

export class Result {
  readonly state = signal<ResultState>({ name: "idle" });
  readonly shown = signal<Shown | null>(null);
  private wanted: Order | null = null;
  private wantedAt = Number.NEGATIVE_INFINITY;
  private run: { order: Order; task: Task; startedAt: number } | null = null;
  private timer?: ReturnType<typeof setTimeout>;

  constructor(
    private readonly tasks: Tasks,
    private readonly room: () => Pair,
  ) {}

  /** Null stops all work. */
  want(order: Order | null): void {
    const [now, run] = [performance.now(), this.run];
    const isBurst = now - this.wantedAt < 2 * PAUSE_MS;
    [this.wanted, this.wantedAt] = [order, now];
    const isSameImage = run && run.order.engine === order?.engine && run.order.view.image === order.view.image;
    const patience = isSameImage && this.state.peek().name === "drafting" ? run.startedAt + DRAFT_PATIENCE_MS - now : 0;
    clearTimeout(this.timer);
    if (patience > 0) this.timer = setTimeout(() => this.begin(true), patience);
    else this.begin(isBurst);
  }

  private begin(isBurst: boolean): void {
    const order = this.wanted;
    clearTimeout(this.timer);
    this.run?.task.cancel();
    this.run = null;
    this.state.value = { name: "idle" };
    if (!order) return;
    const task = this.tasks.start("Working", (task) => this.make(order, task, isBurst));
    this.run = { order, task, startedAt: performance.now() };
  }

  private async make(order: Order, task: Task, isBurst: boolean): Promise<void> {
    const { view, engine, pixels } = order;
    const enter = (state: ResultState) => {
      task.signal.throwIfAborted();
      this.state.value = state;
    };
    const show = ({ original = null, ...report }: Report, isDraft: boolean) => {
      task.signal.throwIfAborted();
      this.shown.value = { ...report, view, original: original ?? (last as Shown).original, isDraft };
    };
    const last = this.shown.peek();
    const isSameImage = last?.view.image === view.image;
    const isSameResult =
      isSameImage &&
      !last.isDraft &&
      (["steps", "selected", "isPooled"] as const).every((part) => last.view[part] === view[part]);
    try {
      if (!isSameResult && pixels > SMALL_PIXELS) {
        enter({ name: "drafting", view });
        const with_original = !isSameImage || view.isCropping || last.view.isCropping;
        show(await engine.ask("draft", { view, with_original }, { signal: task.signal }), true);
        if (this.wanted !== order) return this.begin(true);
        enter({ name: "pausing", view });
        await pause(isBurst ? PAUSE_MS : 0);
      }
      enter({ name: "rendering", view });
      show(await engine.ask("render", { view, room: this.room() }, task), false);
      await pause(0); // The canvases are drawn in between.
      enter({ name: "drawn", view });
    } catch (error) {
      if (error instanceof Dropped || task.signal.aborted) return;
      if (this.wanted !== order) this.begin(true);
      else enter({ name: "refused", view, error: (error as Error).message });
    }
  }
}
