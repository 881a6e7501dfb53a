/** Levels, and the true values that they stand for. */

import type { Scale } from "../engine/protocol";

export const isPlain = ([offset, slope]: Scale) => offset === 0 && slope === 1;

/** What a level stands for, with just enough digits to tell it from the next. */
export function valueAtLevel(level: number, [offset, slope]: Scale): number {
  const decimals =
    Number.isInteger(offset) && Number.isInteger(slope) ? 0 : 1 - Math.floor(Math.log10(Math.abs(slope) || 1));
  const value = offset + slope * level;
  return Number(decimals < 0 || decimals > 100 ? value.toPrecision(7) : value.toFixed(decimals));
}

/** It may lie beyond the image's levels. */
export const levelAtValue = (value: number, [offset, slope]: Scale) => Math.round((value - offset) / slope);
