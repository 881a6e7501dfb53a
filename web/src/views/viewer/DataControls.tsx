import { arriving, image, repick } from "../../state/bench";
import { savedPlanes, setFormat } from "../../state/output";
import { isFileSource } from "../../state/sources";
import { NumberField, Select } from "../parts/fields";

const SAVED = { one: "Save this plane", each: "Save all, one by one", pooled: "Save all, pooled" };
const USUAL_BITS = [8, 10, 12, 14, 16];

/** For a scientist's file: which plane, and how many of its 16 bits are real. */
export function DataControls() {
  const { info, source } = image.value ?? {};
  if (!info || !source || !isFileSource(source)) return null;
  const { planes, bits, leastBits } = info;
  const plane = (arriving.value && isFileSource(arriving.value) ? arriving.value.pick?.plane : undefined) ?? info.plane;
  const guess = leastBits === null ? 16 : (USUAL_BITS.find((each) => each >= leastBits) ?? 16);
  const hasBits = leastBits !== null && (guess < 16 || Boolean(source.pick?.bits));
  const depths = Array.from({ length: 9 }, (_, index) => index + 8).filter(
    (each) => each >= (leastBits ?? 0) || each === bits,
  );
  if (planes === 1 && !hasBits) return null;
  return (
    <div class="row view-controls data-controls">
      {planes > 1 && (
        <>
          <label for="plane">Plane</label>
          <NumberField id="plane" value={plane} min={0} max={planes - 1} onValue={(plane) => repick({ plane })} />
          <input
            type="range"
            class="grow"
            aria-label="Scroll through the stack"
            min={0}
            max={planes - 1}
            value={plane}
            onInput={(event) => repick({ plane: event.currentTarget.valueAsNumber })}
          />
          <Select
            aria-label="What to save"
            value={savedPlanes.value}
            choices={SAVED}
            onValue={(chosen) => {
              savedPlanes.value = chosen;
              if (chosen !== "one") setFormat("tiff");
            }}
          />
        </>
      )}
      {hasBits && (
        <Select
          aria-label="Bit depth"
          value={String(bits)}
          choices={Object.fromEntries(depths.map((each) => [each, `${each} bits`]))}
          onValue={(chosen) => repick({ bits: Number(chosen) })}
        />
      )}
      {hasBits && bits === 16 && guess < 16 && (
        <button type="button" onClick={() => repick({ bits: guess })}>
          Looks like {guess} bits: use that
        </button>
      )}
    </div>
  );
}
