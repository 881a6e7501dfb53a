import "./batch.css";
import { type BatchFile, batchFiles, outcomeOf } from "../../state/files/batch";
import { pathOf } from "../../state/files/dropped";
import { isZipping, saveZip } from "../../state/files/zip";
import { IconButton } from "../parts/buttons";
import { count, fileSize } from "../parts/format";
import { Scroller } from "../parts/Scroller";
import { FileStrip } from "./FileStrip";

export function Batch() {
  if (!batchFiles.value.length) return null;
  return (
    <section class="batch" aria-label="Batch">
      <div class="row batch-heading">
        <Summary />
        <button type="button" class="primary" disabled={isZipping.value} onClick={saveZip}>
          Save all as ZIP
        </button>
        <IconButton
          icon="close"
          label="Forget these files"
          onClick={() => {
            batchFiles.value = [];
          }}
        />
      </div>
      <FileStrip />
      <Troubles />
    </section>
  );
}

function Summary() {
  const outcomes = batchFiles.value.map(outcomeOf);
  const sizes = outcomes.flatMap((outcome) => outcome?.bytes ?? []);
  const files = outcomes.length === 1 ? "1 file" : `${count(outcomes.length)} files`;
  const isDone = !isZipping.value && outcomes.every((outcome) => outcome?.link);
  const total = fileSize(sizes.reduce((sum, size) => sum + size, 0));
  return (
    <p class="grow" role="status">
      {isDone
        ? `${count(sizes.length)} of ${files} ${sizes.length === 1 ? "was" : "were"} saved in the ZIP (${total}).`
        : isZipping.value
          ? `Saving ${files}.`
          : `${files} ${outcomes.length === 1 ? "is" : "are"} waiting. All get the same steps.`}
    </p>
  );
}

function Troubles() {
  const named = (file: BatchFile, line: string) =>
    line.startsWith(file.file.name) ? file.folder + line : `${pathOf(file)}: ${line}`;
  const [failures, notices] = [[] as string[], [] as string[]];
  for (const file of batchFiles.value) {
    const outcome = outcomeOf(file);
    if (outcome?.link && outcome.failure) failures.push(named(file, outcome.failure));
    notices.push(...(outcome?.notices ?? []).map((notice) => named(file, notice)));
  }
  return (
    <>
      {failures.length > 0 && (
        <div role="alert">
          <Lines label="Files that were not saved" lines={failures} />
        </div>
      )}
      {notices.length > 0 && (
        <details>
          <summary>Notices ({notices.length})</summary>
          <Lines label="Notices of the batch" lines={notices} />
        </details>
      )}
    </>
  );
}

function Lines({ label, lines }: { label: string; lines: string[] }) {
  return (
    <Scroller label={label}>
      <ul>
        {lines.map((line, index) => (
          <li key={index}>{line}</li>
        ))}
      </ul>
    </Scroller>
  );
}
