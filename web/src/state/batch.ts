/** Several files through the recipe, into one ZIP. */

import { computed, signal } from "@preact/signals";
import { Dropped } from "../engine/client";
import { withFile } from "./image";
import { clearMessages } from "./messages";
import { engine } from "./python";
import { outputSettings, saveBlob, settled } from "./saving";
import { startTask, type Task, tasks } from "./tasks";

export interface Batch {
  files: File[];
  outcome?: { saved: number; failures: string[]; notices: string[] };
}

// Beyond this a ZIP needs 64-bit fields, which the library does not write.
const MOST_ZIP_BYTES = 4_000_000_000;

const zipping = signal<Task | null>(null);

export const fileBatch = signal<Batch | null>(null);
export const isBatchRunning = computed(() => tasks.value.some((task) => task === zipping.value));

export function runBatch(files: File[]): void {
  clearMessages();
  fileBatch.value = { files };
  startTask("Preparing the ZIP", async (task) => {
    zipping.value = task;
    const { Zip, ZipPassThrough } = await import("fflate");
    await settled(task);
    const settings = outputSettings();
    const names = await engine
      .peek()
      .ask("output_names", { names: files.map(({ name }) => name), format: settings.format }, task);
    // As Blobs, which a browser can keep on disk.
    const parts: Blob[] = [];
    const zip = new Zip((_, chunk) => parts.push(new Blob([chunk as BlobPart])));
    const outcome = { saved: 0, failures: [] as string[], notices: [] as string[] };
    let size = 0;
    for (const [index, file] of files.entries()) {
      task.title.value = `${index + 1} of ${files.length}: ${file.name}`;
      const options = {
        signal: task.signal,
        onProgress: (share: number) => task.onProgress((index + share) / files.length),
      };
      options.onProgress(0);
      try {
        await withFile(file, options, async (holder, image, info) => {
          const { data, notices } = await holder.ask("export", { image, ...settings }, options);
          if (size + data.length > MOST_ZIP_BYTES) throw new Error("The ZIP is full at 4 GB. Run it in another batch.");
          const entry = new ZipPassThrough(names[index] ?? "");
          zip.add(entry);
          entry.push(data, true);
          size += data.length;
          outcome.saved += 1;
          outcome.notices.push(...[...info.notices, ...notices].map((notice) => `${file.name}: ${notice}`));
        });
      } catch (error) {
        task.signal.throwIfAborted();
        const reason = error instanceof Dropped ? "Python stopped while working on it." : (error as Error).message;
        outcome.failures.push(reason.startsWith(file.name) ? reason : `${file.name}: ${reason}`);
      }
    }
    zip.end();
    if (outcome.saved) saveBlob("tonescope.zip", parts);
    fileBatch.value = { files, outcome };
  });
}
