/** Checking a student's result, or a class's, against the open image and the steps. */

import { computed, signal } from "@preact/signals";
import {
  type Checked,
  type Engine,
  type Mark,
  type Portrait,
  Refusal,
  type StepJson,
  type View,
} from "../../engine/protocol";
import type { Task } from "../../machine/tasks";
import { withFile } from "../../machine/workbench";
import { saveBlob } from "../files/saving";
import { clearMessages } from "../messages";
import { image, workbench } from "../workbench";

/** Puts a result into an engine for as long as `use` takes. */
export type Lend = <T>(engine: Engine, task: Task, use: (result: number) => Promise<T>) => Promise<T>;

export interface Subject {
  origin: "file" | "code";
  name: string;
  lend: Lend;
}

interface Against {
  original: number;
  steps: StepJson[];
}

interface Findings extends Subject, Against {
  portrait: Portrait;
  verdict?: Checked;
  /** Why it cannot be compared, such as another size. */
  refusal?: string;
}

const latest = signal<Findings | null>(null);
const latestClass = signal<(Against & { files: File[]; marks: Mark[] }) | null>(null);
let checking: Task | undefined;
let marking: Task | undefined;

export const findings = computed(() => (latest.value?.original === image.value?.id ? latest.value : null));
export const classResults = computed(() =>
  latestClass.value?.original === image.value?.id ? latestClass.value : null,
);

export function forgetCheck(): void {
  checking?.cancel();
  latest.value = null;
}

export function withOriginal<T>(task: Task, work: (engine: Engine, view: View) => Promise<T>): Promise<T> {
  return workbench.onceSettled(task, (engine, view) => {
    if (!view) throw new Refusal("Open the original image first, or type an exercise.");
    return work(engine, view);
  });
}

/** The picture shows at once; the verdict follows. */
export function check(subject: Subject): void {
  forgetCheck();
  clearMessages();
  const work = (task: Task) =>
    withOriginal(task, (engine, { image: original, steps }) =>
      subject.lend(engine, task, async (result) => {
        const portrait = await engine.ask(
          "portray",
          { image: result, levels: image.peek()?.info.exerciseLevels ?? null },
          task,
        );
        const about = { ...subject, original, steps, portrait };
        latest.value = about;
        try {
          latest.value = { ...about, verdict: await engine.ask("check", { image: original, result, steps }, task) };
        } catch (error) {
          const isRefused = error instanceof Refusal;
          if (latest.peek() === about)
            latest.value = { ...about, refusal: isRefused ? error.message : "The check was stopped." };
          if (!isRefused) throw error;
        }
      }),
    );
  checking = workbench.tasks.start("Checking your result", work);
}

export function checkFile(file: File): void {
  check({ origin: "file", name: file.name, lend: (engine, task, use) => withFile(engine, file, task, use) });
}

/** One file gets its findings. Several get a table. */
export function checkFiles(files: File[]): void {
  marking?.cancel();
  latestClass.value = null;
  if (files.length === 1) {
    checkFile(files[0] as File);
    return;
  }
  forgetCheck();
  clearMessages();
  marking = workbench.tasks.start("Checking the class", async (task) => {
    const { image: original, steps } = await withOriginal(task, async (_, view) => view);
    const marks: Mark[] = [];
    for (const [index, file] of files.entries()) {
      task.title.value = `${index + 1} of ${files.length}: ${file.name}`;
      task.onProgress(index / files.length);
      const options = { signal: task.signal };
      const mark = await withOriginal(task, (engine) =>
        withFile(engine, file, options, (result) => engine.ask("mark", { image: original, result, steps }, options)),
      ).catch((error): Mark => {
        task.signal.throwIfAborted();
        return {
          file: file.name,
          verdict: "unreadable",
          family: "",
          differing_pixels: null,
          explanation: error.message,
        };
      });
      marks.push(mark);
      latestClass.value = { original, steps, files, marks: [...marks] };
    }
  });
}

export function saveMarks(rows: Mark[]): void {
  // The mark at the start tells a spreadsheet that it is UTF-8.
  workbench.tasks.start("Saving the table", async (task) =>
    saveBlob("results.csv", ["\ufeff", await workbench.ask("marks_csv", { rows }, task)]),
  );
}
