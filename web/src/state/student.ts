/** A student's own Python. It runs in a worker of its own, so nothing that it does can reach the main view. */

import { signal } from "@preact/signals";
import { Engine, freshId } from "../engine/client";
import type { ArrayJson } from "../engine/protocol";
import { examine, forgetCheck, originalId, startCheck } from "./checking";
import { problem } from "./messages";
import { engine } from "./python";
import { startTask, type Task } from "./tasks";

// People's code is kept under this key, as plain text. Neither may change.
const STORAGE_KEY = "tonescope.code";
const MOST_OUTPUT = 200_000;
const FIRST_CODE = `import numpy as np
import tonescope as ts


def process(image):
    """image is an array: (H, W) for gray, (H, W, 3) for color."""
    counts = np.bincount(image.ravel(), minlength=256)
    print("Levels in use:", np.count_nonzero(counts))
    return ts.equalize(image)
`;

export const output = signal("");
export const running = signal<Task | null>(null);
let code: string | undefined;
let sandbox: Engine | undefined;

export function savedCode(): string {
  try {
    return code ?? localStorage.getItem(STORAGE_KEY) ?? FIRST_CODE;
  } catch {
    return FIRST_CODE;
  }
}

export function saveCode(text: string): void {
  code = text;
  try {
    localStorage.setItem(STORAGE_KEY, text);
  } catch {
    problem.value = "This browser will not store your code, so a reload would lose it. Copy it somewhere safe.";
  }
}

function print(text: string): void {
  output.value = (output.peek() + text).slice(-MOST_OUTPUT);
}

function launch(): Engine {
  return new Engine({
    onPrint: print,
    onDeath(reason) {
      sandbox = undefined;
      print(`Python stopped. ${reason} Your code and image are kept.\n`);
    },
  });
}

function checkOutput(original: number, array: ArrayJson): void {
  startCheck(async (task) => {
    const [holder, result] = [engine.peek(), freshId()];
    try {
      await holder.ask("open_array", { image: result, ...array }, task);
      await examine(holder, result, { origin: "code", name: "Your output", original }, task);
    } finally {
      holder.close(result);
    }
  });
}

export function runCode(): void {
  if (running.peek()) return;
  output.value = "";
  forgetCheck();
  running.value = startTask("Running your code", async (task) => {
    // Nothing can interrupt a loop in a worker but the worker's end.
    task.signal.addEventListener("abort", () => {
      sandbox?.stop();
      sandbox = undefined;
      running.value = null;
      print("Stopped.\n");
    });
    try {
      const original = await originalId(task);
      const array = await engine.peek().ask("array", { image: original }, task);
      sandbox ??= launch();
      const result = await sandbox.ask("run_code", { code: savedCode(), ...array }, task);
      if (result) checkOutput(original, result);
    } finally {
      if (running.peek() === task) running.value = null;
    }
  });
}
