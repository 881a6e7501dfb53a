/** Numbers as the page writes them: the same in every locale, as in its files. */

export const count = (value: number) => value.toLocaleString("en-US");
export const trimmed = (value: number, digits = 2) => String(Number(value.toFixed(digits)));
export const capital = (word: string) => word.charAt(0).toUpperCase() + word.slice(1);

export function percent(share: number): string {
  return share > 0 && share < 0.00005 ? "<0.01%" : `${trimmed(100 * share)}%`;
}

export function signed(value: number): string {
  const size = Math.abs(value).toFixed(2);
  return Number(size) === 0 ? size : `${value > 0 ? "+" : "−"}${size}`;
}

/** As in "412 kB" and "5.6 MB". */
export function fileSize(bytes: number): string {
  if (bytes < 1000) return `${bytes} bytes`;
  const [size, unit] = bytes < 999_500 ? [bytes / 1e3, "kB"] : [bytes / 1e6, "MB"];
  return `${trimmed(size, size < 10 ? 1 : 0)} ${unit}`;
}

const ORDINALS = new Intl.PluralRules("en", { type: "ordinal" });
const ENDINGS: Partial<Record<Intl.LDMLPluralRule, string>> = { one: "st", two: "nd", few: "rd" };
export const ordinal = (place: number) => `${place}${ENDINGS[ORDINALS.select(place)] ?? "th"}`;
