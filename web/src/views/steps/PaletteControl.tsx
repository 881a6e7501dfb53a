import { site } from "../../engine/site";
import { readPalette } from "../../state/given-files";
import { IconButton, takesDrops } from "../parts/buttons";
import { Select } from "../parts/fields";
import type { ControlProps } from "./control-props";
import { TextEntry } from "./TextEntry";

const hex = (entry: string | number) =>
  typeof entry === "string" ? entry : `#${entry.toString(16).padStart(2, "0").repeat(3)}`;

export function PaletteControl({ step, parameter, value, output, set, field }: ControlProps) {
  const isCustom = typeof value !== "string";
  const colors = (
    isCustom ? (value as (string | number)[]) : (parameter.swatches?.[value] ?? output?.colors ?? [])
  ).map(hex);
  const read = (text: Blob | string) => readPalette(step.id, parameter.name, text);
  const choose = (name: string) => set(name !== "custom" ? name : colors.length ? colors : ["#000000", "#ffffff"]);
  return (
    <>
      <Select
        {...field}
        value={isCustom ? "custom" : value}
        choices={{ ...parameter.choices, custom: "Your own colors" }}
        onValue={choose}
      />
      <div class="wide stack" {...takesDrops(read)}>
        <div class="swatches">
          {colors.map((color, index) => (
            <input
              key={index}
              type="color"
              value={color}
              title={color}
              aria-label={`Color ${index + 1}`}
              onInput={(event) => set(colors.with(index, event.currentTarget.value), true)}
            />
          ))}
          {colors.length > 0 && (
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
        </div>
        <TextEntry
          summary="Edit or paste as hex"
          label="Hex colors"
          text={colors.join(" ")}
          action="Use these colors"
          fileAction="Open palette"
          onText={read}
        />
      </div>
    </>
  );
}
