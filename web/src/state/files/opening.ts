/** Everything that a person hands to the page: images, recipes, palettes and targets. */

import { batch, signal } from "@preact/signals";
import { type Bytes, type PaletteRead, Refusal } from "../../engine/protocol";
import { site } from "../../engine/site";
import type { Task } from "../../machine/tasks";
import { withFile } from "../../machine/workbench";
import { exerciseLevels, setSteps } from "../job/recipe";
import { setValue, setValueFrom } from "../job/settings";
import { handIn, isNotebook } from "../lab/choices";
import { clearMessages, remarks } from "../messages";
import { openSource, workbench } from "../workbench";
import { startBatch } from "./batch";
import { droppedFiles, hasFolder, withoutFolders } from "./dropped";

async function textBytes(text: Blob | string): Promise<Bytes> {
  const blob = new Blob([text]);
  // UTF-16 and UTF-32 take more room than the limit, which Python applies to the text itself.
  if (blob.size > 4 * site.limits.recipeBytes) throw new Refusal("The file is too large: the limit for text is 1 MB.");
  return new Uint8Array(await blob.arrayBuffer());
}

/** The result counts as stale until it is read. */
function startReading(title: string, work: (task: Task) => Promise<void>): void {
  batch(() => {
    workbench.tasks.start(title, work, true);
    clearMessages();
  });
}

/** The first bytes without what UTF-16 and a byte-order mark add. */
async function firstCharacters(file: File): Promise<string> {
  const head = await file
    .slice(0, 256)
    .arrayBuffer()
    .catch(() => new ArrayBuffer(0));
  return String.fromCharCode(
    ...new Uint8Array(head).filter((byte) => byte && ![0xef, 0xbb, 0xbf, 0xfe, 0xff].includes(byte)),
  );
}

async function readRecipe(file: File, task: Task): Promise<void> {
  setSteps(await workbench.ask("read_recipe", { data: await textBytes(file) }, task));
}

export function openRecipe(file: File): void {
  startReading("Reading the recipe", (task) => readRecipe(file, task));
}

let lastReceived: File | undefined;

/** One file is an image or a recipe, by its content. Several are a batch. Notebooks are for the lab. */
export function openFiles(files: File[]): void {
  const [first] = files;
  if (!first) return;
  lastReceived = first;
  const given = withoutFolders(files);
  if (files.some(isNotebook)) {
    handIn(given);
    return;
  }
  if (files.length > 1) {
    startBatch(given);
    return;
  }
  startReading(`Opening ${first.name}`, async (task) => {
    const start = await firstCharacters(first);
    if (/^\s*\{\s*"(cells|metadata|nbformat)/.test(start)) handIn(given);
    else if (/^\s*\{/.test(start)) await readRecipe(first, task);
    else if (lastReceived === first) openSource({ kind: "file", file: first });
  });
}

/** What lies beside the images in a folder: notes, tables, videos, and the files of a system or a photo editor. */
const isSurelyNoImage = ({ name, type }: File) =>
  /^(text|video|audio)\/|json|pdf|zip|document/.test(type) || /\.(db|ini|xmp|xml|aae)$|^DICOMDIR$/i.test(name);

/** A folder is a batch of the images in it, and in its subfolders. */
export function openDrop(drop: DataTransfer): void {
  if (!hasFolder(drop)) {
    openFiles([...drop.files]);
    return;
  }
  lastReceived = undefined;
  startReading("Reading the folder", async (task) => {
    const found = await droppedFiles(drop);
    task.signal.throwIfAborted();
    if (found.some(({ file }) => isNotebook(file))) return handIn(found);
    const images = found.filter(({ file }) => !isSurelyNoImage(file));
    if (!images.length) throw new Refusal("There are no images in that folder.");
    startBatch(images);
    const others = found.length - images.length;
    if (others === 1) remarks.value = ["1 file of the folder is not an image, and was left out."];
    else if (others) remarks.value = [`${others} files of the folder are not images, and were left out.`];
  });
}

/** The page offers the other reading, while one of the two is in use. */
export const lastPalette = signal<PaletteRead | null>(null);

export function readPalette(step: number, name: string, text: Blob | string): void {
  startReading("Reading the palette", async (task) => {
    const read = await workbench.ask("read_palette", { data: await textBytes(text) }, task);
    setValue(step, name, read.entries);
    lastPalette.value = read;
  });
}

/** A target is a reference image, or a table of counts as a file or as typed. */
export function readTarget(step: number, name: string, given: File | string): void {
  startReading("Reading the target", async (task) => {
    const isImage =
      given instanceof File &&
      /^(P[1-7]\s|GIF8|BM|II|MM|\s*<)|[^\t\n\r -~\u0080-\u00ff]/.test(await firstCharacters(given));
    if (isImage) {
      const { target, notices } = await workbench.python.despiteRestart(task.signal, (engine) =>
        withFile(engine, given, task, (id) => engine.ask("target_of", { image: id }, task)),
      );
      setValueFrom(step, name, target, given.name);
      remarks.value = notices;
    } else {
      const request = { data: await textBytes(given), levels: exerciseLevels.peek() };
      const weights = await workbench.ask("read_target", request, task);
      setValueFrom(step, name, weights, given instanceof File ? given.name : undefined);
    }
  });
}
