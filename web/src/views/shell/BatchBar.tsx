import { fileBatch, isBatchRunning, runBatch } from "../../state/files/batch";
import { IconButton } from "../parts/buttons";

export function BatchBar() {
  if (!fileBatch.value) return null;
  const { files, outcome } = fileBatch.value;
  return (
    <section class="bar batch" aria-label="Batch">
      <div class="row">
        <p class="grow" role="status">
          {outcome
            ? `${outcome.saved} of ${files.length} files were saved in the ZIP.`
            : `${files.length} files are waiting. Choose the steps and the format, then run them all.`}
        </p>
        <button type="button" class="primary" disabled={isBatchRunning.value} onClick={() => runBatch(files)}>
          Save all as ZIP
        </button>
        <IconButton
          icon="close"
          label="Forget these files"
          onClick={() => {
            fileBatch.value = null;
          }}
        />
      </div>
      {outcome && outcome.failures.length > 0 && (
        <div role="alert">
          <Lines lines={outcome.failures} />
        </div>
      )}
      {outcome && outcome.notices.length > 0 && (
        <details>
          <summary>Notices ({outcome.notices.length})</summary>
          <Lines lines={outcome.notices} />
        </details>
      )}
    </section>
  );
}

function Lines({ lines }: { lines: string[] }) {
  return (
    <ul>
      {lines.map((line) => (
        <li key={line}>{line}</li>
      ))}
    </ul>
  );
}
