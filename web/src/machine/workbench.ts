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
  /** The engine that holds it. If that is no longer the current one, the image is lost, and must be restored. */
  engine: Engine;
}

interface Surroundings<Source> {
  launch: Launch;
  /** Puts a source into an engine, under a number. */
  load(source: Source, engine: Engine, image: number, task: Task): Promise<ImageInfo>;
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
  /** Work on these steps and this image was given up, and does not start again by itself. */
  private readonly halt = signal<{ steps: unknown; image?: number; reason: string } | null>(null);
  private deathsSinceDrawn = 0;
  private opening?: Task;
  private restoring?: Task;

  /** What should be on screen; null while there is no image in the engine. */
  readonly view = computed<View | null>(() => {
    const opened = this.image.value;
    const isInEngine = opened && opened.engine === this.python.engine.value;
    return isInEngine ? { image: opened.id, ...this.around.choices.value } : null;
  });
  readonly haltReason = computed(() => {
    const halt = this.halt.value;
    return halt?.steps === this.around.choices.value.steps && halt.image === this.image.value?.id ? halt.reason : null;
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
    if (this.view.value && !this.settledView.value) return "busy";
    if (this.around.problem.value || (this.image.value && !this.view.value)) return "error";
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
      untracked(() => {
        const { width = 0, height = 0 } = this.image.value?.info ?? {};
        this.result.want(view && engine && !isHalted ? { view, engine, pixels: width * height } : null);
        if (!view && !isHalted) this.restore();
      });
    });
    effect(() => {
      if (this.settledView.value) this.deathsSinceDrawn = 0;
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
    this.halt.value = { steps: this.around.choices.peek().steps, image: this.image.peek()?.id, reason };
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

  private load(id: number, source: Source, task: Task): Promise<OpenImage<Source>> {
    return this.python.despiteRestart(task.signal, async (engine) => {
      try {
        const info = await this.around.load(source, engine, id, task);
        task.signal.throwIfAborted();
        return { id, source, info, engine };
      } catch (error) {
        engine.close(id);
        throw error;
      }
    });
  }

  private restore(): void {
    const lost = this.image.peek();
    if (!lost) return;
    const work = async (task: Task) => {
      const restored = await this.load(lost.id, lost.source, task);
      if (this.image.peek() === lost) this.image.value = restored;
      else restored.engine.close(lost.id);
    };
    this.restoring?.cancel();
    this.restoring = this.tasks.start("Restoring the image", work, true);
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
