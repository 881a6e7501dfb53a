/** Everything that leaves the page: files and the clipboard. */

import { computed, signal } from "@preact/signals";
import { type Engine, Refusal, type SavedFile, type Side, type View } from "../../engine/protocol";
import { version } from "../../engine/site";
import type { Task } from "../../machine/tasks";
import { changeJob, type Job, job } from "../job/job";
import { currentLink, jobLink, linkedSource } from "../job/link";
import { stepsJson } from "../job/recipe";
import { recipeText, reduces } from "../job/step";
import { clearMessages, remarks } from "../messages";
import { image, workbench } from "../workbench";

// Chromium silently drops the eleventh download within a second, which a script can reach.
const SAVE_EVERY_MS = 125;
let lastSaveAt = -SAVE_EVERY_MS;

export function saveBlob(name: string, parts: BlobPart[]): void {
  const link = Object.assign(document.createElement("a"), { download: name });
  link.href = URL.createObjectURL(new Blob(parts, { type: "application/octet-stream" }));
  const wait = lastSaveAt + SAVE_EVERY_MS - performance.now();
  lastSaveAt = performance.now() + Math.max(0, wait);
  if (wait > 0) setTimeout(() => link.click(), wait);
  else link.click();
  setTimeout(URL.revokeObjectURL, 60_000, link.href);
}

function save(title: string, make: (task: Task) => Promise<SavedFile>): void {
  clearMessages();
  workbench.tasks.start(title, async (task) => {
    const { name, data, notices } = await make(task);
    saveBlob(name, [data]);
    remarks.value = notices;
  });
}

export function ofImage<T>(task: Task, make: (engine: Engine, view: View) => Promise<T>): Promise<T> {
  return workbench.onceSettled(task, (engine, view) => {
    if (!view) throw new Refusal(workbench.haltReason.peek() ?? "There is no image. Open one first.");
    return make(engine, view);
  });
}

const lastDownload = signal<{ name: string; bytes: number; job: Job; image: number } | null>(null);
/** The file that Download makes, once it has been made for this job and this image. */
export const knownDownload = computed(() => {
  const last = lastDownload.value;
  return last?.job === job.value && last.image === image.value?.id ? last : null;
});

export function download(): void {
  save("Saving the full-size result", (task) =>
    ofImage(task, async (engine, { image }) => {
      const asked = job.peek();
      const saved = await engine.ask("export", { image, link: jobLink() }, task);
      lastDownload.value = { name: saved.name, bytes: saved.data.length, job: asked, image };
      return saved;
    }),
  );
}

/** PNG is the default, but it makes a photo many times as large as the file that it came in. */
export const suitsJpeg = computed(() => {
  const [{ format, steps }, info] = [job.value, image.value?.info];
  const isPhoto = info && ["JPEG", "HEIC", "AVIF"].includes(info.format) && !info.hasAlpha;
  return format === "png" && isPhoto && !steps.some(reduces);
});

export function downloadAsJpeg(): void {
  changeJob({ format: "jpeg" });
  download();
}

export function savePalette(format: "gpl" | "hex"): void {
  save("Saving the palette", (task) =>
    ofImage(task, (engine, { image, steps }) => engine.ask("palette_file", { image, steps, format }, task)),
  );
}

export function saveHistogram(side: Side, format: "csv" | "png"): void {
  save("Saving the histogram", (task) =>
    ofImage(task, (engine, view) => engine.ask("histogram_file", { view, side, format }, task)),
  );
}

export function saveCube(size: number): void {
  save("Saving the lookup table", (task) =>
    workbench.onceSettled(task, (engine, view) =>
      engine.ask("cube", { image: view?.image ?? null, steps: stepsJson.peek(), size }, task),
    ),
  );
}

export function saveRecipe(): void {
  // One step to a line: full indentation would put each count of a target on its own, and could pass the size limit.
  saveBlob("recipe.json", [`${recipeText(stepsJson.peek()).replaceAll('{"op"', '\n{"op"')}\n`]);
}

/** The clipboard is claimed within the click, as Safari demands; the content may follow later. */
export function copy(type: string, make: (task: Task) => Promise<BlobPart> | BlobPart, done: string): void {
  clearMessages();
  workbench.tasks.start("Copying", async (task) => {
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
  const png = (task: Task) =>
    ofImage(task, (engine, { image }) => engine.ask("shown_png", { image, link: jobLink() }, task));
  copy("image/png", png, "The full-size result is on the clipboard.");
}

export function copyText(): void {
  const sentence = (task: Task) =>
    workbench.onceSettled(task, (engine, view) =>
      engine.ask("methods", { image: view?.image ?? null, link: jobLink(), version: version() }, task),
    );
  copy("text/plain", sentence, "The steps are on the clipboard, as a sentence for a methods section.");
}

export function copyLink(): void {
  const what = linkedSource.peek()
    ? "It opens this same image with these steps. Your own photos are never in a link."
    : "It holds the steps only: your photo is not in it.";
  copy("text/plain", currentLink, `Link copied. ${what}`);
}

export function copyPython(): void {
  const script = (task: Task) =>
    workbench.onceSettled(task, (engine, view) =>
      engine.ask("script", { image: view?.image ?? null, link: jobLink() }, task),
    );
  const isTyped = image.peek()?.info.format === "typed";
  copy("text/plain", script, `Python script copied.${isTyped ? "" : " Run it in the folder that holds the image."}`);
}
