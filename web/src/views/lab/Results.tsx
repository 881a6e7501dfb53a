import {
  checkAgain,
  isStale,
  type Line,
  latestCheck,
  saveRows,
  showLine,
  shownLine,
} from "../../state/lab/check-result";
import { capital } from "../parts/format";
import { Scroller } from "../parts/Scroller";
import { Findings } from "./Findings";

const VERDICTS: Record<string, string> = { convention: "Right, by a convention" };

/** One result gets its findings. Several get a table, in which one is chosen. */
export function Results({ origin }: { origin: "file" | "code" }) {
  const check = latestCheck.value;
  if (check?.origin !== origin) return null;
  const { lines, leftOut, isDone, submissions } = check;
  const hasTable = lines.length > 1 || submissions.length > 1;
  return (
    <>
      {isStale.value && (
        <button type="button" onClick={checkAgain}>
          The original or the steps have changed: check again
        </button>
      )}
      {hasTable && <Table lines={lines} />}
      {leftOut.map((words) => (
        <p key={words} class="hint">
          {words}
        </p>
      ))}
      {hasTable && (
        <div class="row">
          <button type="button" disabled={!isDone} onClick={() => saveRows(lines.map(({ row }) => row))}>
            Save results as CSV
          </button>
        </div>
      )}
      {shownLine.value && <Findings {...shownLine.value} />}
    </>
  );
}

function Table({ lines }: { lines: Line[] }) {
  const shown = shownLine.value;
  return (
    <Scroller label="Results">
      <table class="marks" aria-label="Results">
        <thead>
          <tr>
            {["File", "Part", "Task", "Verdict", "Reason"].map((heading) => (
              <th key={heading} scope="col">
                {heading}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {lines.map((line, index) => (
            <tr key={index}>
              <td>
                <button
                  type="button"
                  title="Show its details"
                  aria-pressed={shown?.submission === line.submission && shown.place === line.place}
                  onClick={() => showLine(line)}
                >
                  {line.row.file}
                </button>
              </td>
              <td>{line.row.part}</td>
              <td>{line.row.task}</td>
              <td data-standing={line.row.verdict}>{VERDICTS[line.row.verdict] ?? capital(line.row.verdict)}</td>
              <td>{line.row.reason.replace(/^(Right|Wrong|Unsure)\. /, "")}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </Scroller>
  );
}
