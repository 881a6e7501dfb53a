import { useEffect, useMemo } from "preact/hooks";
import { drawPreview, look, preview, savedFigure, saveFigure, secondImage } from "../../state/reports/figure";
import { FileButton, IconButton } from "../parts/buttons";
import { Dialog } from "../parts/Dialog";
import { Checkbox, NumberField, Select } from "../parts/fields";
import { ReportState } from "./ReportState";

const HEIGHTS = { counts: "Counts", shares: "Shares" };
const SWITCHES = { pictures: "Show the pictures", cumulative: "Cumulative", log: "Logarithmic" } as const;

function change(part: Partial<typeof look.value>): void {
  look.value = { ...look.value, ...part };
}

function setSecond(file: File | null): void {
  secondImage.value = file;
}

export function FigureDialog({ onClose }: { onClose: () => void }) {
  const [chosen, second, drawn] = [look.value, secondImage.value, preview.result.value];
  useEffect(drawPreview, [chosen, second]);
  useEffect(
    () => () => {
      preview.clear();
      savedFigure.clear();
      setSecond(null);
    },
    [],
  );
  const address = useMemo(() => drawn && URL.createObjectURL(new Blob([drawn.data], { type: "image/png" })), [drawn]);
  useEffect(() => () => URL.revokeObjectURL(address ?? ""), [address]);
  return (
    <Dialog title="Figure for a report" class="report" onClose={onClose}>
      <div class="stack">
        <div class="row">
          {(["svg", "pdf", "png"] as const).map((format) => (
            <button key={format} type="button" class="primary" onClick={() => saveFigure(format)}>
              Save {format.toUpperCase()}
            </button>
          ))}
          <span class="hint">SVG and PDF keep their text editable. A PNG has 300 dots per inch.</span>
        </div>
        <div class="row report-options">
          <Select
            aria-label="Height of the figure's bars"
            value={chosen.shares ? "shares" : "counts"}
            choices={HEIGHTS}
            onValue={(height) => change({ shares: height === "shares" })}
          />
          <span class="row">
            <label for="figure-bins">Number of bins</label>
            <NumberField
              id="figure-bins"
              value={chosen.bins}
              placeholder="auto"
              min={1}
              max={65536}
              onValue={(bins) => change({ bins })}
              onEmpty={() => change({ bins: null })}
            />
          </span>
          {(Object.keys(SWITCHES) as (keyof typeof SWITCHES)[]).map((name) => (
            <Checkbox
              key={name}
              label={SWITCHES[name]}
              value={chosen[name]}
              onValue={(isOn) => change({ [name]: isOn })}
            />
          ))}
          {second ? (
            <span class="row">
              Compared with {second.name}
              <IconButton icon="close" label="Remove the second image" onClick={() => setSecond(null)} />
            </span>
          ) : (
            <FileButton onFile={setSecond}>Compare with a second image</FileButton>
          )}
        </div>
        <ReportState report={savedFigure} />
        <ReportState report={preview} />
        {address && (
          <img
            class="figure-preview"
            src={address}
            alt="Preview of the figure"
            data-stale={Boolean(preview.task.value)}
          />
        )}
        {!address && !preview.task.value && (
          <div class="row">
            <button type="button" onClick={drawPreview}>
              Draw it again
            </button>
          </div>
        )}
      </div>
    </Dialog>
  );
}
