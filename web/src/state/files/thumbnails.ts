/** Small pictures for the list of a batch. They are made one at a time, and only for the files that are in view. */

import type { Layer } from "../../engine/protocol";
import { when } from "../../machine/supervisor";
import { withFile } from "../../machine/workbench";
import { workbench } from "../workbench";
import { firstLookAt } from "./first-look";

export type Thumbnail = ImageBitmap | Layer | null;

const SIDE = 160;
// Python decodes a file whole, and the person's own work would wait for a large one.
const MOST_BYTES_FOR_PYTHON = 20e6;
const QUIET_MS = 400;

const made = new WeakMap<File, Thumbnail>();
const [browserTurn, pythonTurn] = [inTurn(), inTurn()];

/** A queue, which skips the work that is no longer wanted when its turn comes. */
function inTurn() {
  let last: Promise<unknown> = Promise.resolve();
  return (wanted: AbortSignal, work: () => Promise<Thumbnail>): Promise<Thumbnail> => {
    const result = last.then(() => (wanted.aborted ? null : work())).catch(() => null);
    last = result;
    return result;
  };
}

/** A browser would show 12 bits in a 16-bit PNG as black. */
async function isDeepPng(file: File): Promise<boolean> {
  return file.type === "image/png" && new Uint8Array(await file.slice(24, 25).arrayBuffer())[0] === 16;
}

async function byPython(file: File, signal: AbortSignal): Promise<Thumbnail> {
  const isIdle = () => !workbench.tasks.running.value.length;
  await workbench.python.up();
  do {
    await when(isIdle);
    await new Promise((later) => setTimeout(later, QUIET_MS));
  } while (!isIdle());
  const engine = await workbench.python.up();
  return withFile(engine, file, { signal }, (image) => engine.ask("small_picture", { image, side: SIDE }, { signal }));
}

/** Null if there is none to be had. */
export async function thumbnailOf(file: File, wanted: AbortSignal): Promise<Thumbnail> {
  if (made.has(file)) return made.get(file) ?? null;
  let found = await browserTurn(wanted, async () => ((await isDeepPng(file)) ? null : firstLookAt(file, SIDE)));
  if (!found && file.size <= MOST_BYTES_FOR_PYTHON) found = await pythonTurn(wanted, () => byPython(file, wanted));
  if (found || !wanted.aborted) made.set(file, found);
  return found;
}
