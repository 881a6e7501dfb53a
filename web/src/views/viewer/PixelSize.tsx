import { useId, useState } from "preact/hooks";
import { isFileSource } from "../../state/files/sources";
import { changeReading, job } from "../../state/job/job";
import { image } from "../../state/workbench";
import { NumberField, Select } from "../parts/fields";

const UNITS = ["nm", "µm", "mm", "cm", "m", "km"];

/** The file's own pixel size; or, if it has none, fields to type one. */
export function PixelSize() {
  const [id, { info, source } = {}, typed] = [useId(), image.value ?? undefined, job.value.readAs.pixel_size];
  const [chosenUnit, chooseUnit] = useState("µm");
  if (!info || !source || !isFileSource(source)) return null;
  if (info.hasOwnPixelSize) return <span>Pixel size: {info.pixelSize}</span>;
  const unit = (typed && /[^\d\s.,]+$/.exec(typed.trim())?.[0]) || chosenUnit;
  const size = typed ? Number.parseFloat(typed.replace(",", ".")) : null;
  const set = (length: number | null, newUnit: string) => {
    chooseUnit(newUnit);
    changeReading({ pixel_size: length ? `${length} ${newUnit}` : null }, "pixel size");
  };
  return (
    <span class="row">
      <label for={id}>Pixel size</label>
      <NumberField
        id={id}
        value={size}
        placeholder="unknown"
        {...{ min: 1e-9, max: 1e9, step: "any", whole: false }}
        onValue={(length) => set(length, unit)}
        onEmpty={() => set(null, unit)}
      />
      <Select
        aria-label="Unit of length"
        value={unit}
        choices={Object.fromEntries([...UNITS, unit].map((each) => [each, each]))}
        onValue={(newUnit) => set(size, newUnit)}
      />
    </span>
  );
}
