/** The open image: opening one, and opening it again in a restarted engine. */

import { batch, signal } from "@preact/signals";
import { checkFileSize, type Engine, freshId, type Options } from "../engine/client";
import { type ImageInfo, Refusal } from "../engine/protocol";
import { site, siteUrl } from "../engine/site";
import { glimpseOf } from "./glimpse";
import { clearMessages } from "./messages";
import { despiteRestart, engine, python, pythonUp } from "./python";
import { adoptLevels } from "./recipe";
import { startTask, type Task } from "./tasks";

export interface Exercise {
  kind: "matrix" | "counts";
  text: string;
  levels: number;
}
export type Source = { kind: "file"; file: File } | { kind: "sample"; name: string } | Exercise;

export interface OpenImage {
  id: number;
  source: Source;
  info: ImageInfo;
  /** The engine that holds it. */
  holder: Engine;
}

export const image = signal<OpenImage | null>(null);
/** What is being opened, and the browser's own quick look at it while Python is still starting. */
export const arriving = signal<{ source: Source; glimpse?: ImageBitmap } | null>(null);
let opening: Task | undefined;
let restoring: Task | undefined;

async function fileOf(source: Exclude<Source, Exercise>): Promise<File> {
  if (source.kind === "file") return source.file;
  const sample = site.samples.find(({ name }) => name === source.name);
  if (!sample) {
    const names = site.samples.map(({ name }) => name).join(", ");
    throw new Refusal(`There is no sample "${source.name.slice(0, 40)}". Choose from: ${names}.`);
  }
  const response = await fetch(siteUrl(sample.path)).catch(() => null);
  if (!response?.ok) throw new Refusal("The sample could not be downloaded. Check the connection, and try again.");
  return new File([await response.blob()], sample.file);
}

async function load(id: number, source: Source, task: Task): Promise<OpenImage> {
  let read = (holder: Engine) => holder.ask("open_exercise", { image: id, ...(source as Exercise) }, task);
  if (source.kind === "file" || source.kind === "sample") {
    const file = await fileOf(source);
    checkFileSize(file);
    if (python.peek().phase !== "up" && !image.peek()) {
      glimpseOf(file).then((glimpse) => {
        if (glimpse && arriving.peek()?.source === source) arriving.value = { source, glimpse };
      });
    }
    read = (holder) => holder.openFile(id, file, task);
  }
  return despiteRestart(task.signal, async (holder) => {
    try {
      const info = await read(holder);
      task.signal.throwIfAborted();
      return { id, source, info, holder };
    } catch (error) {
      holder.close(id);
      throw error;
    }
  });
}

/** The latest call wins. If it fails, the open image stays. */
export function openSource(source: Source, onRefusal?: (message: string) => void): void {
  batch(() => {
    opening?.cancel();
    clearMessages();
    arriving.value = { source };
    const leave = () => {
      if (arriving.peek()?.source === source) arriving.value = null;
    };
    const work = async (task: Task) => {
      task.signal.addEventListener("abort", leave);
      try {
        const opened = await load(freshId(), source, task);
        const previous = image.peek();
        batch(() => {
          adoptLevels(opened.info.levels);
          image.value = opened;
          leave();
        });
        previous?.holder.close(previous.id);
      } catch (error) {
        if (error instanceof Refusal) onRefusal?.(error.message);
        leave();
        throw error;
      }
    };
    opening = startTask(source.kind === "file" ? `Opening ${source.file.name}` : "Opening the image", work, true);
  });
}

/** Use a file without making it the open image. */
export async function withFile<T>(
  file: File,
  options: Options,
  use: (holder: Engine, image: number, info: ImageInfo) => Promise<T>,
) {
  const [holder, id] = [await pythonUp(), freshId()];
  try {
    return await use(holder, id, await holder.openFile(id, file, options));
  } finally {
    holder.close(id);
  }
}

/** Puts the open image back into an engine that has lost it. */
export function restoreImage(): void {
  const lost = image.peek();
  if (!lost || lost.holder === engine.peek()) return;
  const work = async (task: Task) => {
    const restored = await load(lost.id, lost.source, task);
    if (image.peek() === lost) image.value = restored;
    else restored.holder.close(lost.id);
  };
  restoring?.cancel();
  restoring = startTask("Restoring the image", work, true);
}
