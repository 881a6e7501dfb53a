/** Where a chart's levels lie, and how they are written. */

import type { Chart, Pair, Scale } from "../../engine/protocol";
import { isPlain, valueAtLevel } from "../../state/true-values";

/** The first and last level of some bins. */
export function levelsOf({ edges }: Chart, first: number, last = first): Pair {
  return [edges[first] ?? 0, (edges[last + 1] ?? 1) - 1];
}

export const endsOf = (chart: Chart) => levelsOf(chart, 0, chart.bins - 1);

export function levelCount(chart: Chart): number {
  const [first, last] = endsOf(chart);
  return last - first + 1;
}

/** Where a level stands along the bars, from 0 to 1. */
export const shareOf = (chart: Chart, level: number) => (level + 0.5 - endsOf(chart)[0]) / levelCount(chart);
export const levelAtShare = (chart: Chart, share: number) => endsOf(chart)[0] + share * levelCount(chart) - 0.5;

export function spanText(span: Pair, scale: Scale): string {
  const [low, high] = span.map((level) => valueAtLevel(level, scale));
  return span[0] === span[1] ? `${low}` : `${low}${isPlain(scale) ? "–" : " to "}${high}`;
}

export const unitName = ({ scale }: Chart) => (isPlain(scale) ? "Level" : "Value");

/** One figure per channel, with the channels' initials if there are several. */
export function perChannel({ channels }: Chart, text: (row: number) => string): string {
  return channels
    .map((name, row) => (channels.length > 1 ? `${name[0]?.toUpperCase()} ${text(row)}` : text(row)))
    .join(" · ");
}
