import type { WholeLayer } from "../../engine/protocol";
import { isFileSource } from "../../state/files/sources";
import { stretchAsShown } from "../../state/job/as-shown";
import { changeJob, changeReading, job } from "../../state/job/job";
import { valueAtLevel } from "../../state/true-values";
import { image, shown } from "../../state/workbench";
import { NumberField, Select, Slider } from "../parts/fields";
import { ordinal } from "../parts/format";
import { ignoredText, openIgnoring } from "./Ignoring";

const SAVED = { one: "Save this plane", each: "Save all, each by itself", pooled: "Save all, pooled" };
const USUAL_BITS = [8, 10, 12, 14, 16];

const showPlane = (plane: number) => changeReading({ plane }, "plane");

/** Planes count from 0, so "slice 1 of 9" would seem to contradict plane 0. It becomes "the 1st of 9 slices". */
const inOrdinals = (name: string) =>
  name.replaceAll(/([^,\s][^,]*) (\d+) of (\d+)/g, (_, axis: string, place, all) => {
    const plural = axis === "time" ? "time points" : axis.replace(/s?$/, "s");
    return `the ${ordinal(Number(place))} of ${all} ${plural}`;
  });

/** The values that are black and white on screen, if those are not the ends of the range. */
export const shownRange = ({ span, top, scale }: WholeLayer) =>
  span[0] !== 0 || span[1] !== top ? span.map((level) => valueAtLevel(level, scale)).join(" to ") : null;

/** For a scientist's file: which plane, how many of its 16 bits are real, and the window that it is shown by. */
export function DataControls() {
  const { info, source } = image.value ?? {};
  if (!info || !source || !isFileSource(source)) return null;
  const { planes, bits, leastBits } = info;
  const { readAs } = job.value;
  const plane = readAs.plane < planes ? readAs.plane : 0;
  const guess = leastBits === null ? 16 : (USUAL_BITS.find((each) => each >= leastBits) ?? 16);
  const hasBits = leastBits !== null && (guess < 16 || Boolean(readAs.bits));
  const depths = Array.from({ length: 9 }, (_, index) => index + 8).filter(
    (each) => each >= (leastBits ?? 0) || each === bits,
  );
  const result = shown.value?.result;
  const range = result?.isData && shownRange(result);
  const ignored = ignoredText(readAs);
  if (planes === 1 && !hasBits && !range && !ignored && !info.setOn.values) return null;
  return (
    <div class="row view-controls data-controls">
      {planes > 1 && (
        <>
          <label for="plane">Plane</label>
          <NumberField id="plane" value={plane} min={0} max={planes - 1} onValue={showPlane} />
          <span class="hint">is {inOrdinals(info.planeName)}</span>
          <Slider aria-label="Scroll through the stack" min={0} max={planes - 1} value={plane} onValue={showPlane} />
          <Select
            aria-label="What to save"
            value={job.value.planes}
            choices={SAVED}
            onValue={(chosen) => changeJob({ planes: chosen, ...(chosen !== "one" && { format: "tiff" }) })}
          />
        </>
      )}
      {hasBits && (
        <Select
          aria-label="Bit depth"
          value={String(bits)}
          choices={Object.fromEntries(depths.map((each) => [each, `${each} bits`]))}
          onValue={(chosen) => changeReading({ bits: Number(chosen) })}
        />
      )}
      {hasBits && bits === 16 && guess < 16 && (
        <button type="button" onClick={() => changeReading({ bits: guess })}>
          Looks like {guess} bits: use that
        </button>
      )}
      <button type="button" onClick={openIgnoring}>
        {ignored ? `Ignoring ${ignored}` : "Ignore values"}
      </button>
      {range && (
        <span class="row">
          <span class="hint">Stretched on screen only.</span>
          <button type="button" title={`Stretch from ${range}`} onClick={() => stretchAsShown(result, info)}>
            Make it a step
          </button>
        </span>
      )}
      {planes > 1 && job.value.planes === "pooled" && (
        <span class="hint" role="status">
          The steps measure all planes together, on screen and in the download.
        </span>
      )}
    </div>
  );
}
