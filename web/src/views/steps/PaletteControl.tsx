import { site } from "../../engine/site";
import { lastPalette, readPalette } from "../../state/files/opening";
import { IconButton, takesDrops } from "../parts/buttons";
import { Select } from "../parts/fields";
import { ColorRow, type Entry, hex } from "./ColorRow";
import type { ControlProps } from "./control-props";
import { TextEntry } from "./TextEntry";

export function PaletteControl({ step, parameter, value, output, set, field }: ControlProps) {
  const isCustom = typeof value !== "string";
  const colors = (isCustom ? (value as Entry[]) : (parameter.swatches?.[value] ?? output?.colors ?? [])).map(hex);
  const read = (text: Blob | string) => readPalette(step.id, parameter.name, text);
  const choose = (name: string) => set(name !== "custom" ? name : colors.length ? colors : ["#000000", "#ffffff"]);
  return (
    <div class="row" {...takesDrops(read)}>
      <Select
        {...field}
        value={isCustom ? "custom" : value}
        choices={{ ...parameter.choices, custom: "Your own colors" }}
        onValue={choose}
      />
      <ColorRow name="Color" colors={colors} onColors={(changed) => set(changed, true)}>
        {isCustom && (
          <>
            <IconButton
              icon="plus"
              label="Add a color"
              disabled={colors.length >= site.limits.colors}
              onClick={() => set([...colors, "#808080"])}
            />
            <IconButton
              icon="minus"
              label="Remove the last color"
              disabled={colors.length === 1}
              onClick={() => set(colors.slice(0, -1))}
            />
          </>
        )}
      </ColorRow>
      <TextEntry
        summary="Paste or open"
        label="Hex colors"
        text={colors.join(" ")}
        action="Use these colors"
        fileAction="Open palette"
        onText={read}
      />
      <OtherReading {...{ value, set }} />
    </div>
  );
}

function OtherReading({ value, set }: Pick<ControlProps, "value" | "set">) {
  const { entries, asColors } = lastPalette.value ?? {};
  if (!entries || !asColors || (value !== entries && value !== asColors)) return null;
  const names = [`${entries.length} grays`, `${asColors.length} color${asColors.length > 1 ? "s" : ""}`];
  const [read, other] = value === entries ? names : names.toReversed();
  return (
    <p class="row note" role="status">
      Read as {read}.
      <button type="button" onClick={() => set(value === entries ? asColors : entries)}>
        Read as {other}
      </button>
    </p>
  );
}
