/** Everything that leaves the page: files and the clipboard. */

import { type Engine, type Format, Refusal, type SavedFile, type Side, type View } from "../engine/protocol";
import type { Task } from "../machine/tasks";
import { bench, image } from "./bench";
import { currentLink, linkedSource } from "./link";
import { clearMessages, remarks } from "./messages";
import { format, isLossy, isOneBlack, isPacked, quality, savedPlanes } from "./output";
import { recipeText, stepsJson } from "./recipe";

// Chromium silently drops the eleventh download within a second, which a script can reach.
const SAVE_EVERY_MS = 125;
let lastSaveAt = -SAVE_EVERY_MS;

export function outputSettings(kind: Format = format.peek()) {
  return {
    steps: stepsJson.peek(),
    format: kind,
    quality: isLossy(kind) ? quality.peek() : null,
    one_is_black: isPacked(kind) && isOneBlack.peek(),
  };
}

export function saveBlob(name: string, parts: BlobPart[]): void {
  const link = Object.assign(document.createElement("a"), { download: name });
  link.href = URL.createObjectURL(new Blob(parts, { type: "application/octet-stream" }));
  const wait = lastSaveAt + SAVE_EVERY_MS - performance.now();
  lastSaveAt = performance.now() + Math.max(0, wait);
  if (wait > 0) setTimeout(() => link.click(), wait);
  else link.click();
  setTimeout(URL.revokeObjectURL, 60_000, link.href);
}

function save({ name, data, notices }: SavedFile): void {
  saveBlob(name, [data]);
  remarks.value = notices;
}

function saved(task: Task, make: (engine: Engine, view: View) => Promise<SavedFile>): Promise<SavedFile> {
  return bench.onceSettled(task, (engine, view) => {
    if (!view) throw new Refusal("There is no image to save. Open one first.");
    return make(engine, view);
  });
}

function exported(task: Task, kind?: Format): Promise<SavedFile> {
  return saved(task, (engine, { image: id, steps }) => {
    const planes = kind || image.peek()?.info.planes === 1 ? "one" : savedPlanes.peek();
    return planes === "one"
      ? engine.ask("export", { image: id, ...outputSettings(kind) }, task)
      : engine.ask("export_stack", { image: id, steps, is_pooled: planes === "pooled" }, task);
  });
}

export function download(): void {
  clearMessages();
  bench.tasks.start("Saving the full-size result", async (task) => save(await exported(task)));
}

export function saveHistogram(side: Side, kind: "csv" | "png"): void {
  bench.tasks.start("Saving the histogram", async (task) => {
    save(await saved(task, (engine, view) => engine.ask("histogram_file", { view, side, format: kind }, task)));
  });
}

export function saveCube(): void {
  clearMessages();
  bench.tasks.start("Saving the lookup table", async (task) => {
    const make = (engine: Engine, view: View | null) =>
      engine.ask("cube", { image: view?.image ?? null, steps: stepsJson.peek() }, task);
    save(await bench.onceSettled(task, make));
  });
}

export function saveRecipe(): void {
  // One step to a line: full indentation would put each count of a target on its own, and could pass the size limit.
  saveBlob("recipe.json", [`${recipeText().replaceAll('{"op"', '\n{"op"')}\n`]);
}

/** The clipboard is claimed within the click, as Safari demands; the content may follow later. */
export function copy(type: string, make: (task: Task) => Promise<BlobPart> | BlobPart, done: string): void {
  clearMessages();
  bench.tasks.start("Copying", async (task) => {
    const content = Promise.resolve(make(task)).then((part) => new Blob([part], { type }));
    try {
      await navigator.clipboard.write([new ClipboardItem({ [type]: content })]);
    } catch {
      await content;
      throw new Refusal("The browser did not allow copying. Allow this site to use the clipboard, and try again.");
    }
    remarks.value = [done];
  });
}

export function copyImage(): void {
  copy("image/png", async (task) => (await exported(task, "png")).data, "The full-size result is on the clipboard.");
}

export function copyLink(): void {
  const what = linkedSource.peek()
    ? "It opens this same image with these steps. Your own photos are never in a link."
    : "It holds the steps only: your photo is not in it.";
  copy("text/plain", currentLink, `Link copied. ${what}`);
}

export function copyPython(): void {
  const script = (task: Task) =>
    bench.onceSettled(task, (engine, view) =>
      engine.ask("script", { image: view?.image ?? null, plane: image.peek()?.info.plane, ...outputSettings() }, task),
    );
  const isTyped = image.peek()?.info.format === "typed";
  copy("text/plain", script, `Python script copied.${isTyped ? "" : " Run it in the folder that holds the image."}`);
}
