/** Checking what a student or a class hands in, against the open image and the task or the steps. */

import { computed, signal } from "@preact/signals";
import { checkFileSize } from "../../engine/client";
import {
  type Against,
  type Checked,
  type Engine,
  type Findings,
  freshId,
  type Graded,
  type Options,
  Refusal,
  type StepJson,
  type View,
} from "../../engine/protocol";
import { withFile } from "../../machine/workbench";
import { type GivenFile, pathOf } from "../files/dropped";
import { saveBlob } from "../files/saving";
import { fileOf, isFileSource } from "../files/sources";
import { stepsJson } from "../job/recipe";
import { clearMessages } from "../messages";
import { image, workbench } from "../workbench";
import { labTask } from "./choices";

type Content = { result: number } | { data: Uint8Array<ArrayBuffer> };

export interface Submission {
  name: string;
  /** Puts it into an engine for as long as `use` takes. */
  lend<T>(engine: Engine, options: Options, use: (content: Content) => Promise<T>): Promise<T>;
}

/** One result, of the several that a submission may hold. */
export interface Line {
  submission: Submission;
  row: Graded;
  /** Among the results of its submission. */
  place: number;
  findings?: Findings;
}

type Origin = "file" | "code";

interface Check {
  origin: Origin;
  submissions: Submission[];
  original: number | undefined;
  asked: Asked;
  lines: Line[];
  leftOut: string[];
  isDone: boolean;
}

/** A task's name, `any`, or the steps. */
type Asked = string | StepJson[];

export const asked = computed<Asked>(
  () => labTask.value ?? (stepsJson.value.some(({ enabled = true }) => enabled) ? stepsJson.value : "any"),
);

export const latestCheck = signal<Check | null>(null);
/** The result whose findings are shown. */
export const shownLine = signal<Line | null>(null);
export const isStale = computed(() => {
  const check = latestCheck.value;
  return check !== null && (check.asked !== asked.value || check.original !== image.value?.id);
});
let checking: { cancel(): void } | undefined;
let detailing: { cancel(): void } | undefined;

export function forgetCheck(): void {
  checking?.cancel();
  detailing?.cancel();
  latestCheck.value = shownLine.value = null;
}

/** Pictures are opened as any image is, so that the browser's decoders serve. Python reads notebooks and text. */
export function submissionOf(given: GivenFile): Submission {
  const { file } = given;
  return {
    name: pathOf(given),
    async lend(engine, options, use) {
      let isOpen = false;
      try {
        return await withFile(engine, file, options, (result) => {
          isOpen = true;
          return use({ result });
        });
      } catch (error) {
        if (isOpen || !(error instanceof Refusal) || file.type.startsWith("image/")) throw error;
        checkFileSize(file);
        const data = await file.arrayBuffer().catch(() => Promise.reject(error));
        return use({ data: new Uint8Array(data) });
      }
    },
  };
}

export const typedSubmission = (name: string, text: string): Submission => ({
  name,
  lend: (_engine, _options, use) => use({ data: new TextEncoder().encode(text) }),
});

/** A program that loads a JPEG as gray gets the file's own Y plane, which only the file has. */
async function withAgainst<T>(
  engine: Engine,
  view: View | null,
  wanted: Asked,
  options: Options,
  use: (against: Against) => Promise<T>,
): Promise<T> {
  const [opened, gray] = [image.peek(), freshId()];
  try {
    let hasGray = false;
    if (view && opened?.info.format === "JPEG" && opened.info.isColor && isFileSource(opened.source)) {
      const data = new Uint8Array(await (await fileOf(opened.source)).arrayBuffer());
      hasGray = await engine.ask("open_stored_gray", { image: gray, data }, options);
    }
    return await use({
      original: view?.image ?? null,
      storedGray: hasGray ? gray : null,
      task: typeof wanted === "string" && wanted !== "any" ? wanted : null,
      steps: typeof wanted === "string" ? [] : wanted,
    });
  } finally {
    engine.close(gray);
  }
}

/** A file that cannot be checked fails alone, with a row that says why. */
async function checkOne(
  engine: Engine,
  { name, lend }: Submission,
  against: Against,
  has_findings: boolean,
  options: Options,
): Promise<Checked> {
  try {
    return await lend(engine, options, (content) =>
      engine.ask("check", { against, name, has_findings, ...content }, options),
    );
  } catch (error) {
    if (!(error instanceof Refusal) || options.signal?.aborted) throw error;
    const row: Graded = { file: name, part: "", task: "", verdict: "unreadable", reason: error.message };
    return { rows: [row], leftOut: "", findings: [] };
  }
}

/** A class's table fills in file by file. Its pictures are made only for the row that is chosen. */
export function check(origin: Origin, submissions: Submission[]): void {
  forgetCheck();
  clearMessages();
  const isOne = submissions.length === 1;
  checking = workbench.tasks.start(isOne ? "Checking your result" : "Checking the class", async (task) => {
    const options = isOne ? task : { signal: task.signal };
    const start = await workbench.onceSettled(task, async (_, view) => ({
      original: view?.image,
      asked: asked.peek(),
    }));
    let now: Check = { origin, submissions, ...start, lines: [], leftOut: [], isDone: false };
    latestCheck.value = now;
    for (const [index, submission] of submissions.entries()) {
      if (!isOne) task.title.value = `${index + 1} of ${submissions.length}: ${submission.name}`;
      task.onProgress(index / submissions.length);
      const { rows, leftOut, findings } = await workbench.onceSettled(task, (engine, view) => {
        if (view?.image !== start.original) throw new Refusal("Another original was opened, so the check has stopped.");
        return withAgainst(engine, view, start.asked, options, (against) =>
          checkOne(engine, submission, against, isOne, options),
        );
      });
      task.signal.throwIfAborted();
      now = {
        ...now,
        lines: [...now.lines, ...rows.map((row, place) => ({ submission, row, place, findings: findings[place] }))],
        leftOut: leftOut ? [...now.leftOut, isOne ? leftOut : `${submission.name}: ${leftOut}`] : now.leftOut,
        isDone: index + 1 === submissions.length,
      };
      latestCheck.value = now;
    }
    if (isOne) shownLine.value = now.lines.find(({ row }) => row.verdict === "wrong") ?? now.lines[0] ?? null;
  });
}

export function checkAgain(): void {
  const last = latestCheck.peek();
  if (last) check(last.origin, last.submissions);
}

export function checkFiles(files: GivenFile[]): void {
  if (files.length) check("file", files.map(submissionOf));
}

export function showLine(line: Line): void {
  detailing?.cancel();
  shownLine.value = line;
  if (line.findings || line.row.verdict === "unreadable") return;
  detailing = workbench.tasks.start("Checking that result", async (task) => {
    const { rows, findings } = await workbench.onceSettled(task, (engine, view) =>
      withAgainst(engine, view, asked.peek(), task, (against) =>
        checkOne(engine, line.submission, against, true, task),
      ),
    );
    const place = Math.min(line.place, rows.length - 1);
    if (shownLine.peek() === line) shownLine.value = { ...line, row: rows[place] as Graded, findings: findings[place] };
  });
}

export function saveRows(rows: Graded[]): void {
  // The mark at the start tells a spreadsheet that it is UTF-8.
  workbench.tasks.start("Saving the table", async (task) =>
    saveBlob("results.csv", ["\ufeff", await workbench.ask("graded_csv", { rows }, task)]),
  );
}
