/** The page's one state machine: Python, the open image and its result. It touches no DOM, and is given its engine. */

import { batch, computed, effect, type ReadonlySignal, type Signal, signal, untracked } from "@preact/signals";
import {
  type ArgumentsOf,
  type Engine,
  freshId,
  type ImageInfo,
  type Method,
  type Options,
  type Pair,
  type ReadAs,
  Refusal,
  type View,
} from "../engine/protocol";
import { Result } from "./result";
import { type Launch, Supervisor, when } from "./supervisor";
import { type Task, Tasks } from "./tasks";

interface OpenImage<Source> {
  id: number;
  source: Source;
  info: ImageInfo;
  /** How it was read. If the job asks otherwise, it must be read again before anything is shown as the result. */
  readAs: ReadAs;
  /** The engine that holds it. If that is no longer the current one, the image is lost, and must be restored. */
  engine: Engine;
}

/** Another reading of a file, which the engine may still hold as the image `of`. */
export interface Again {
  of: number;
  readAs: ReadAs;
}

export const isSameReading = (one: ReadAs, other: ReadAs) => JSON.stringify(one) === JSON.stringify(other);

interface Surroundings<Source> {
  launch: Launch;
  /** Puts a source into an engine, under a number. Without `again`, it is read `asStored`. */
  load(source: Source, engine: Engine, image: number, task: Task, again?: Again): Promise<ImageInfo>;
  asStored: ReadAs;
  /** How the job says that the open file is read. */
  readAs: ReadonlySignal<ReadAs>;
  /** What the person has chosen. */
  choices: ReadonlySignal<Omit<View, "image">>;
  room(): Pair;
  /** Called as a new image becomes the open one. Changes made in it take effect together with that. */
  onOpen(info: ImageInfo, source: Source): void;
  problem: Signal<string | null>;
  remarks: Signal<string[]>;
}

export class Workbench<Source> {
  readonly tasks = new Tasks((message) => {
    this.around.problem.value = message;
  });
  readonly python: Supervisor;
  readonly result: Result;
  readonly image = signal<OpenImage<Source> | null>(null);
  /** What is being opened. */
  readonly arriving = signal<Source | null>(null);
  /** Work on this job was given up, and does not start again by itself. */
  private readonly halt = signal<{ job: unknown[]; reason: string } | null>(null);
  private deathsSinceDrawn = 0;
  private opening?: Task;
  private rereading?: Task;

  /** What should be on screen; null while the engine does not hold the image as the job reads it. */
  readonly view = computed<View | null>(() => {
    const opened = this.image.value;
    const isInEngine = opened && opened.engine === this.python.engine.value;
    const isAsWanted = isInEngine && isSameReading(opened.readAs, this.around.readAs.value);
    return isAsWanted ? { image: opened.id, ...this.around.choices.value } : null;
  });
  /** What a halt is for. */
  private readonly job = computed(() => [
    this.image.value?.source,
    this.around.readAs.value,
    this.around.choices.value.steps,
    this.around.choices.value.isPooled,
  ]);
  readonly haltReason = computed(() => {
    const halt = this.halt.value;
    return halt?.job.every((part, index) => part === this.job.value[index]) ? halt.reason : null;
  });
  /** The result's state, if that is of the current view. */
  private readonly outcome = computed(() => {
    const state = this.result.state.value;
    return state.name !== "idle" && state.view === this.view.value ? state : null;
  });
  /** The view, once its full result is there to be asked about. */
  readonly settledView = computed(() => (this.outcome.value?.name === "drawn" ? this.view.value : null));
  /** Why the current steps cannot be run, if they cannot. */
  readonly recipeError = computed(() => (this.outcome.value?.name === "refused" ? this.outcome.value.error : null));
  /** For people who automate the page: `<html data-state>`. */
  readonly status = computed(() => {
    const python = this.python.state.value.name;
    if (python !== "up") return python === "booting" ? "booting" : "error";
    if (this.tasks.running.value.some((task) => task.changesResult)) return "busy";
    if (this.haltReason.value || this.recipeError.value) return "error";
    if (this.image.value && !this.settledView.value) return "busy";
    if (this.around.problem.value) return "error";
    return this.image.value ? "ready" : "empty";
  });

  constructor(private readonly around: Surroundings<Source>) {
    this.python = new Supervisor(around.launch, (reason) => this.recover(reason));
    this.result = new Result(this.tasks, around.room);
  }

  start(): void {
    this.python.restart();
    effect(() => {
      const [view, engine, isHalted] = [this.view.value, this.python.engine.value, this.haltReason.value];
      const [opened, readAs] = [this.image.value, this.around.readAs.value];
      untracked(() => {
        const { width = 0, height = 0 } = opened?.info ?? {};
        this.result.want(view && engine && !isHalted ? { view, engine, pixels: width * height } : null);
        this.rereading?.cancel();
        if (opened && !view && !isHalted) this.reread(opened, readAs);
      });
    });
    effect(() => {
      if (this.settledView.value) this.deathsSinceDrawn = 0;
    });
    // Saving fails for the same reason as showing, which is on screen already.
    effect(() => {
      const { problem } = this.around;
      if (problem.value === (this.haltReason.value ?? this.recipeError.value)) problem.value = null;
    });
  }

  /** The latest call wins. If it fails, the open image stays. */
  open(source: Source, title: string, onRefusal?: (message: string) => void): void {
    const leave = () => {
      if (this.arriving.peek() === source) this.arriving.value = null;
    };
    const work = async (task: Task) => {
      task.signal.addEventListener("abort", leave);
      try {
        const [opened, previous] = [await this.load(freshId(), source, task), this.image.peek()];
        batch(() => {
          this.around.onOpen(opened.info, source);
          this.image.value = opened;
          leave();
        });
        previous?.engine.close(previous.id);
      } catch (error) {
        if (error instanceof Refusal) onRefusal?.(error.message);
        if (!task.signal.aborted) leave();
        throw error;
      }
    };
    batch(() => {
      this.opening?.cancel();
      this.arriving.value = source;
      this.opening = this.tasks.start(title, work, true);
    });
  }

  /** A request that needs nothing that the engine holds, such as reading text. */
  ask<M extends Method>(method: M, args: ArgumentsOf<M>, options: Required<Options>) {
    return this.python.despiteRestart(options.signal, (engine) => engine.ask(method, args, options));
  }

  /** Work on what the person has asked for so far: an image or a recipe that is still being opened is waited for. */
  onceSettled<T>(task: Task, work: (engine: Engine, view: View | null) => Promise<T>): Promise<T> {
    if (this.haltReason.peek()) this.resume();
    return this.python.despiteRestart(task.signal, async () => {
      const isSettled = () => !this.tasks.running.value.some((each) => each.changesResult);
      await when(() => this.python.state.value.name === "up" && isSettled());
      task.signal.throwIfAborted();
      return work(this.python.engine.peek() as Engine, this.view.peek());
    });
  }

  cancel(): void {
    batch(() => {
      const isUnfinished = this.image.peek() && !this.settledView.peek() && !this.recipeError.peek();
      if (isUnfinished) this.giveUp("Cancelled. The picture is not the result of these steps yet.");
      for (const task of this.tasks.running.peek()) task.cancel();
    });
    this.python.restartIfStuck();
  }

  resume(): void {
    this.deathsSinceDrawn = 0;
    this.halt.value = null;
  }

  private giveUp(reason: string): void {
    this.halt.value = { job: this.job.peek(), reason };
  }

  private recover(reason: string): void {
    batch(() => {
      this.around.remarks.value = [`Python stopped, and was restarted with your image and recipe. ${reason}`];
      // Trying again forever would only crash it again forever.
      if (++this.deathsSinceDrawn > 1)
        this.giveUp(`Python stopped twice on this recipe. ${reason} Use a smaller image, or other steps.`);
      this.python.restart();
    });
  }

  private load(id: number, source: Source, task: Task, again?: Again): Promise<OpenImage<Source>> {
    return this.python.despiteRestart(task.signal, async (engine) => {
      try {
        const info = await this.around.load(source, engine, id, task, again);
        task.signal.throwIfAborted();
        return { id, source, info, engine, readAs: again?.readAs ?? this.around.asStored };
      } catch (error) {
        engine.close(id);
        throw error;
      }
    });
  }

  /** For another plane or depth, or for a new Python. An image that is only restored keeps its number. */
  private reread(old: OpenImage<Source>, readAs: ReadAs): void {
    const isRestored = isSameReading(old.readAs, readAs);
    const work = async (task: Task) => {
      try {
        const read = await this.load(isRestored ? old.id : freshId(), old.source, task, { of: old.id, readAs });
        if (task.signal.aborted) return read.engine.close(read.id);
        this.image.value = read;
        if (!isRestored) old.engine.close(old.id);
      } catch (error) {
        if (!task.signal.aborted) this.giveUp((error as Error).message);
      }
    };
    this.rereading = this.tasks.start(isRestored ? "Restoring the image" : "Reading the file", work, true);
  }
}

/** Use a file without making it the open image. */
export async function withFile<T>(
  engine: Engine,
  file: File,
  options: Options,
  use: (image: number, info: ImageInfo) => Promise<T>,
) {
  const id = freshId();
  try {
    return await use(id, await engine.openFile(id, file, options));
  } finally {
    engine.close(id);
  }
}
