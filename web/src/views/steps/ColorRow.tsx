import type { ComponentChildren } from "preact";

export type Entry = string | number;

export const hex = (entry: Entry) =>
  typeof entry === "string" ? entry : `#${entry.toString(16).padStart(2, "0").repeat(3)}`;

interface Props {
  name: string;
  colors: string[];
  onColors: (colors: string[]) => void;
  children?: ComponentChildren;
}

export function ColorRow({ name, colors, onColors, children }: Props) {
  return (
    <div class="swatches">
      {colors.map((color, index) => (
        <input
          key={index}
          type="color"
          value={color}
          title={color}
          aria-label={`${name} ${index + 1}`}
          onInput={(event) => onColors(colors.with(index, event.currentTarget.value))}
        />
      ))}
      {children}
    </div>
  );
}
