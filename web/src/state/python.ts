/** The one long-lived engine, and bringing it back when it dies. */

import { batch, effect, signal } from "@preact/signals";
import type { BootProgress } from "../engine/boot";
import { Dropped, Engine, type Options } from "../engine/client";
import { type ArgumentsOf, type Method, Refusal } from "../engine/protocol";
import { remarks } from "./messages";

export type PythonState = ({ phase: "booting" } & BootProgress) | { phase: "up" } | { phase: "failed"; reason: string };

const STARTING: PythonState = { phase: "booting", text: "Starting Python", share: 0 };

export const python = signal<PythonState>(STARTING);
/** Why the engine last died while running. Each death is a new object. */
export const lastFault = signal<{ reason: string } | null>(null);
export const engine = signal(launch());

function launch(): Engine {
  const started = new Engine({
    onBoot(progress) {
      if (python.peek().phase === "booting") python.value = { phase: "booting", ...progress };
    },
    onDeath(reason) {
      if (python.peek().phase !== "up") {
        python.value = { phase: "failed", reason };
        return;
      }
      batch(() => {
        lastFault.value = { reason };
        remarks.value = [`Python stopped, and was restarted with your image and recipe. ${reason}`];
        restart();
      });
    },
  });
  started.ready.then(
    () => {
      python.value = { phase: "up" };
    },
    () => {},
  );
  return started;
}

export function restart(): void {
  batch(() => {
    engine.peek().stop();
    python.value = STARTING;
    engine.value = launch();
  });
}

/** Resolves once Python is up, however many retries that takes. */
export function pythonUp(): Promise<Engine> {
  return when(() => python.value.phase === "up").then(() => engine.peek());
}

/** Does work that needs nothing the engine held, and does it once more if the engine dies under it. */
export async function despiteRestart<T>(wanted: AbortSignal, work: (holder: Engine) => Promise<T>): Promise<T> {
  for (let attempt = 0; attempt < 2; attempt++) {
    try {
      return await work(await pythonUp());
    } catch (error) {
      if (!(error instanceof Dropped) || wanted.aborted) throw error;
    }
  }
  throw new Refusal(`Python stopped twice while reading that. ${lastFault.peek()?.reason ?? ""}`);
}

/** A request that needs nothing the engine held, such as reading text. */
export function askDespiteRestart<M extends Method>(method: M, args: ArgumentsOf<M>, options: Required<Options>) {
  return despiteRestart(options.signal, (holder) => holder.ask(method, args, options));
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
