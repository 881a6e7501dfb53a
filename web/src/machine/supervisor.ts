/** Keeping one Python alive. */

import { computed, effect, signal } from "@preact/signals";
import { type BootProgress, Dropped, type Engine, type Listeners, OUT_OF_MEMORY, Refusal } from "../engine/protocol";

type PythonState = ({ name: "booting" } & BootProgress) | { name: "up" } | { name: "failed"; reason: string };
export type Launch = (listeners: Listeners) => Engine;

const STARTING: PythonState = { name: "booting", text: "Starting Python", share: 0 };
const PATIENCE_MS = 1000;

export class Supervisor {
  private readonly current = signal<{ engine: Engine; state: PythonState } | null>(null);
  private lastDeath = "";
  hasRunOutOfMemory = false;
  readonly state = computed(() => this.current.value?.state ?? STARTING);
  /** The engine that is up or on its way. It takes requests either way. */
  readonly engine = computed(() => this.current.value?.engine);

  /** `onDeath` is told when an engine that was up dies. It must call `restart`. */
  constructor(
    private readonly launch: Launch,
    private readonly onDeath: (reason: string) => void,
  ) {}

  restart(): void {
    this.engine.peek()?.stop();
    const enter = (state: PythonState) => {
      if (this.engine.peek() === engine && this.state.peek().name === "booting") this.current.value = { engine, state };
    };
    const engine: Engine = this.launch({
      onBoot: (progress) => enter({ name: "booting", ...progress }),
      onDeath: (reason) => {
        if (this.state.peek().name !== "up") return enter({ name: "failed", reason });
        this.lastDeath = reason;
        this.hasRunOutOfMemory ||= reason === OUT_OF_MEMORY;
        this.onDeath(reason);
      },
    });
    this.current.value = { engine, state: STARTING };
    engine.ready.then(
      () => enter({ name: "up" }),
      () => {},
    );
  }

  /** Resolves once Python is up, however many retries that takes. */
  async up(): Promise<Engine> {
    await when(() => this.state.value.name === "up");
    return this.engine.peek() as Engine;
  }

  /** Does work, and does it once more if the engine dies under it. */
  async despiteRestart<T>(wanted: AbortSignal, work: (engine: Engine) => Promise<T>): Promise<T> {
    for (let attempt = 0; attempt < 2; attempt++) {
      try {
        const engine = await this.up();
        wanted.throwIfAborted();
        return await work(engine);
      } catch (error) {
        if (!(error instanceof Dropped) || wanted.aborted) throw error;
      }
    }
    throw new Refusal(`Python stopped twice while working on that. ${this.lastDeath}`);
  }

  async restartIfStuck(): Promise<void> {
    const engine = this.state.peek().name === "up" && this.engine.peek();
    if (engine && !(await engine.answersWithin(PATIENCE_MS)) && engine === this.engine.peek()) this.restart();
  }
}

/** Resolves when a condition on signals holds. */
export function when(condition: () => boolean): Promise<void> {
  return new Promise((resolve) => {
    effect(function (this: { dispose(): void }) {
      if (!condition()) return;
      this.dispose();
      resolve();
    });
  });
}
