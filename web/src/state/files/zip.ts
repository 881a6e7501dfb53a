/** The files of the batch through the job, into one ZIP. */

import { batch, computed, signal } from "@preact/signals";
import type { Format } from "../../engine/protocol";
import type { Task } from "../../machine/tasks";
import { job } from "../job/job";
import { batchLink } from "../job/link";
import { clearMessages } from "../messages";
import { workbench } from "../workbench";
import { type BatchFile, batchFiles, withBatchFile } from "./batch";
import { saveBlob } from "./saving";

// Beyond this a ZIP needs 64-bit fields, which the library does not write.
const MOST_ZIP_BYTES = 4_000_000_000;

const zipping = signal<Task | null>(null);
export const isZipping = computed(() => workbench.tasks.has(zipping.value));

/** A dropped folder's subfolders are kept. */
async function namesInZip(files: BatchFile[], format: Format, task: Task): Promise<Map<BatchFile, string>> {
  const found = new Map<BatchFile, string>();
  for (const folder of new Set(files.map((each) => each.folder))) {
    const inside = files.filter((each) => each.folder === folder);
    const names = await workbench.ask("output_names", { names: inside.map(({ file }) => file.name), format }, task);
    for (const [index, each] of inside.entries()) found.set(each, folder + names[index]);
  }
  return found;
}

/** Nothing was saved, so no file may say that it was. */
function forgetOutcomes(files: BatchFile[]): void {
  batch(() => {
    for (const { outcome } of files) if (outcome.peek()?.link) outcome.value = null;
  });
}

export function saveZip(): void {
  clearMessages();
  zipping.value = workbench.tasks.start("Preparing the ZIP", async (task) => {
    const { Zip, ZipPassThrough } = await import("fflate");
    const { link, format } = await workbench.onceSettled(task, async () => ({ ...job.peek(), link: batchLink.peek() }));
    const files = batchFiles.peek();
    forgetOutcomes(files);
    task.signal.addEventListener("abort", () => forgetOutcomes(files));
    const names = await namesInZip(files, format, task);
    // As Blobs, which a browser can keep on disk.
    const parts: Blob[] = [];
    const zip = new Zip((_, chunk) => parts.push(new Blob([chunk as BlobPart])));
    let size = 0;
    for (const [index, each] of files.entries()) {
      if (!batchFiles.peek().includes(each)) continue; // It was removed meanwhile.
      task.title.value = `${index + 1} of ${files.length}: ${each.file.name}`;
      try {
        const { data, notices } = await withBatchFile(files, index, task, (engine, image, options) =>
          engine.ask("export", { image, link, is_unseen: true }, options),
        );
        if (size + data.length > MOST_ZIP_BYTES) throw new Error("The ZIP is full at 4 GB. Run it in another batch.");
        const entry = new ZipPassThrough(names.get(each) ?? "");
        zip.add(entry);
        entry.push(data, true);
        size += data.length;
        each.outcome.value = { link, bytes: data.length, notices };
      } catch (error) {
        task.signal.throwIfAborted();
        each.outcome.value = { link, failure: (error as Error).message, notices: [] };
      }
    }
    zip.end();
    if (size) saveBlob("tonescope.zip", parts);
  });
}
