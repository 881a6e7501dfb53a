import { useEffect, useState } from "preact/hooks";
import { chartSettings } from "../../state/display";
import { saveBlob } from "../../state/files/saving";
import { changeJob, job } from "../../state/job/job";
import { savedFigure, saveFigure } from "../../state/reports/figure";
import { measure, measurements } from "../../state/reports/measuring";
import { image } from "../../state/workbench";
import { DataTable } from "../parts/DataTable";
import { Dialog } from "../parts/Dialog";
import { Checkbox } from "../parts/fields";
import { PixelSize } from "../viewer/PixelSize";
import { ReportState } from "./ReportState";

const COPIED = "The table is on the clipboard. Paste it into a spreadsheet.";
const NOT_COPIED = "The browser did not allow copying. Save the table as CSV instead.";

export function MeasureDialog({ onClose }: { onClose: () => void }) {
  const [{ planes, readAs }, info, table] = [job.value, image.value?.info, measurements.result.value];
  const [said, say] = useState("");
  useEffect(measure, [planes === "pooled", readAs.pixel_size]);
  useEffect(
    () => () => {
      measurements.clear();
      savedFigure.clear();
    },
    [],
  );
  const copy = () =>
    Promise.resolve()
      .then(() => navigator.clipboard.writeText(table?.forClipboard ?? ""))
      .then(() => COPIED)
      .catch(() => NOT_COPIED)
      .then(say);
  return (
    <Dialog title="Measurements" class="report" onClose={onClose}>
      <div class="stack">
        <div class="row">
          <button
            type="button"
            class="primary"
            disabled={!table}
            onClick={() => table && saveBlob(table.csv.name, [table.csv.data])}
          >
            Save CSV
          </button>
          <button type="button" disabled={!table} onClick={copy}>
            Copy for a spreadsheet
          </button>
          <button
            type="button"
            title="The image on screen, its result and both histograms"
            onClick={() => saveFigure("pdf")}
          >
            Save a figure as PDF
          </button>
          <span class="hint" role="status">
            {said}
          </span>
        </div>
        <div class="row report-options">
          <PixelSize />
          {info && info.planes > 1 && (
            <Checkbox
              label="Pool the stack, so that one threshold serves all of it"
              value={planes === "pooled"}
              onValue={(isPooled) => changeJob(isPooled ? { planes: "pooled", format: "tiff" } : { planes: "each" })}
            />
          )}
        </div>
        <ReportState report={savedFigure} />
        <ReportState report={measurements} />
        {table && (
          <>
            <p>
              {table.about}
              {chartSettings.value.region && " Only the marked region is measured."}
            </p>
            <DataTable label="Measurements" headings={table.columns} rows={table.cells} />
          </>
        )}
        {!table && !measurements.task.value && (
          <div class="row">
            <button type="button" onClick={measure}>
              Measure again
            </button>
          </div>
        )}
      </div>
    </Dialog>
  );
}
