/** A student's own Python. It runs in a worker of its own, so nothing that it does can reach the main view. */

import { signal } from "@preact/signals";
import { WorkerEngine } from "../../engine/client";
import { type ArrayJson, type Engine, freshId, Refusal } from "../../engine/protocol";
import { site, siteUrl } from "../../engine/site";
import type { Task } from "../../machine/tasks";
import { problem } from "../messages";
import { workbench } from "../workbench";
import { check, forgetCheck, type Submission, typedSubmission } from "./check-result";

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

export const installLine = `%pip install ${siteUrl(site.wheelForNotebooks)}`;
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
  return new WorkerEngine({
    onPrint: print,
    onDeath(reason) {
      sandbox = undefined;
      print(`Python stopped. ${reason} Your code and image are kept.\n`);
    },
  });
}

const NAME = "Your output";

const returnedPicture = (array: ArrayJson): Submission => ({
  name: NAME,
  async lend(engine, options, use) {
    const result = freshId();
    try {
      await engine.ask("open_array", { image: result, ...array }, options);
      return await use({ result });
    } finally {
      engine.close(result);
    }
  },
});

export function runCode(): void {
  if (running.peek()) return;
  output.value = "";
  forgetCheck();
  running.value = workbench.tasks.start("Running your code", async (task) => {
    // Nothing can interrupt a loop in a worker but the worker's end.
    task.signal.addEventListener("abort", () => {
      sandbox?.stop();
      sandbox = undefined;
      running.value = null;
      print("Stopped.\n");
    });
    try {
      const array = await workbench.onceSettled(task, (engine, view) => {
        if (!view) throw new Refusal("Open the original image first, or type an exercise.");
        return engine.ask("array", { image: view.image }, task);
      });
      sandbox ??= launch();
      const result = await sandbox.ask("run_code", { code: savedCode(), ...array, install_line: installLine }, task);
      if (result) check("code", ["text" in result ? typedSubmission(NAME, result.text) : returnedPicture(result)]);
    } finally {
      if (running.peek() === task) running.value = null;
    }
  });
}
