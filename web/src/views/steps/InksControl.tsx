import { ColorRow, type Entry, hex } from "./ColorRow";
import type { ControlProps } from "./control-props";

export function InksControl({ step, parameter, value, output, set }: ControlProps) {
  const inks = (value as Entry[] | null)?.map(hex);
  const measured = parameter.swatches?.[step.values[parameter.belongsTo ?? ""] as string];
  return (
    <div class="row">
      {inks && <ColorRow name="Ink" colors={inks} onColors={(colors) => set(colors, true)} />}
      {measured && String(measured) !== String(inks) && (
        <button type="button" onClick={() => set(measured)}>
          Use measured inks
        </button>
      )}
      <button type="button" disabled={!inks && !output?.colors} onClick={() => set(inks ? null : output?.colors)}>
        {inks ? "No inks" : "Set your own inks"}
      </button>
    </div>
  );
}
