/** Several files through the job, into one ZIP. */

import { computed, signal } from "@preact/signals";
import type { Task } from "../../machine/tasks";
import { withFile } from "../../machine/workbench";
import { job } from "../job/job";
import { jobLink } from "../job/link";
import { clearMessages } from "../messages";
import { workbench } from "../workbench";
import { saveBlob } from "./saving";

interface Batch {
  files: File[];
  outcome?: { saved: number; failures: string[]; notices: string[] };
}

// Beyond this a ZIP needs 64-bit fields, which the library does not write.
const MOST_ZIP_BYTES = 4_000_000_000;

const zipping = signal<Task | null>(null);

export const fileBatch = signal<Batch | null>(null);
export const isBatchRunning = computed(() => workbench.tasks.has(zipping.value));

export function runBatch(files: File[]): void {
  clearMessages();
  fileBatch.value = { files };
  workbench.tasks.start("Preparing the ZIP", async (task) => {
    zipping.value = task;
    const { Zip, ZipPassThrough } = await import("fflate");
    const { link, format } = await workbench.onceSettled(task, async () => ({ ...job.peek(), link: jobLink() }));
    const names = await workbench.ask("output_names", { names: files.map(({ name }) => name), format }, task);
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
        const { data, notices } = await workbench.python.despiteRestart(task.signal, (engine) =>
          withFile(engine, file, options, async (image, info) => {
            const saved = await engine.ask("export", { image, link }, options);
            return { ...saved, notices: [...info.notices, ...saved.notices] };
          }),
        );
        if (size + data.length > MOST_ZIP_BYTES) throw new Error("The ZIP is full at 4 GB. Run it in another batch.");
        const entry = new ZipPassThrough(names[index] ?? "");
        zip.add(entry);
        entry.push(data, true);
        size += data.length;
        outcome.saved += 1;
        outcome.notices.push(...notices.map((notice) => `${file.name}: ${notice}`));
      } catch (error) {
        task.signal.throwIfAborted();
        const reason = (error as Error).message;
        outcome.failures.push(reason.startsWith(file.name) ? reason : `${file.name}: ${reason}`);
      }
    }
    zip.end();
    if (outcome.saved) saveBlob("tonescope.zip", parts);
    fileBatch.value = { files, outcome };
  });
}
