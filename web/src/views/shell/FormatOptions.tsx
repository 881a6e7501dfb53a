import { downloadAsJpeg, suitsJpeg } from "../../state/files/saving";
import { changeJob, isLossy, isPacked, job } from "../../state/job/job";
import { shown } from "../../state/workbench";
import { Checkbox, NumberField } from "../parts/fields";

/** What the chosen format lets a person set. */
export function FormatOptions() {
  const { format, quality, one_is_black } = job.value;
  return (
    <>
      {isLossy(format) && (
        <span class="row stays" title="A higher quality makes a larger file. WebP is lossless at 100.">
          <label for="quality">Quality</label>
          <NumberField
            id="quality"
            value={quality}
            min={1}
            max={100}
            onValue={(quality) => changeJob({ quality }, "quality")}
          />
        </span>
      )}
      {isPacked(format) && (shown.value?.swatches?.length ?? 0) <= 3 && (
        <span class="stays" title="Printers take a set bit for black, and most screens take it for white.">
          <Checkbox label="1 is black" value={one_is_black} onValue={(one_is_black) => changeJob({ one_is_black })} />
        </span>
      )}
    </>
  );
}

export function SaveAsJpeg() {
  if (!suitsJpeg.value) return null;
  return (
    <button type="button" title="A photo is much smaller as a JPEG than as a PNG." onClick={downloadAsJpeg}>
      Save as JPEG
    </button>
  );
}
