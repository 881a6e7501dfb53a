/** Numbers as the page writes them: the same in every locale, as in its files. */

import type { Scale } from "../../engine/protocol";

export const count = (value: number) => value.toLocaleString("en-US");
export const trimmed = (value: number, digits = 2) => String(Number(value.toFixed(digits)));
export const capital = (word: string) => word.charAt(0).toUpperCase() + word.slice(1);
export const clamp = (value: number, low: number, high: number) => Math.min(high, Math.max(low, value));

export const isPlain = ([offset, slope]: Scale) => offset === 0 && slope === 1;

/** What a level stands for, with just enough digits to tell it from the next. */
export function valueAtLevel(level: number, [offset, slope]: Scale): number {
  const decimals =
    Number.isInteger(offset) && Number.isInteger(slope) ? 0 : 1 - Math.floor(Math.log10(Math.abs(slope) || 1));
  const value = offset + slope * level;
  return Number(decimals < 0 || decimals > 100 ? value.toPrecision(7) : value.toFixed(decimals));
}

export function percent(share: number): string {
  return share > 0 && share < 0.00005 ? "<0.01%" : `${trimmed(100 * share)}%`;
}

export function signed(value: number): string {
  const size = Math.abs(value).toFixed(2);
  return Number(size) === 0 ? size : `${value > 0 ? "+" : "−"}${size}`;
}
