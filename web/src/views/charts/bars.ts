/** A histogram's bars, on the screen's own columns. */

import type uPlot from "uplot";
import type { Chart } from "../../engine/protocol";
import type { Measure } from "../../state/display";
import { levelCount } from "./level-axis";

// In CSS pixels. One pixel among millions must still show, also beside a curve along the axis.
const LEAST_HEIGHT = 3;

/** A column is as tall as the tallest bar in it, so a bar that is narrower than a pixel is never lost. */
export const barPaths: uPlot.Series.PathBuilder = (plot, series) => {
  const { left, top, width, height } = plot.bbox;
  const [edges, heights = []] = [plot.data[0], plot.data[series]];
  const [tops, leastWidth] = [new Float32Array(Math.floor(width)), Math.round(devicePixelRatio) || 1];
  const columnOf = (bin: number) => Math.floor(plot.valToPos(edges[bin] ?? 0, "x", true) - left);
  for (let bin = 0; bin < edges.length - 1; bin++) {
    const value = heights[bin];
    if (!value) continue;
    const tall = Math.max(top + height - plot.valToPos(value, "y", true), LEAST_HEIGHT * devicePixelRatio);
    const first = Math.min(columnOf(bin), tops.length - leastWidth);
    const end = Math.min(Math.max(columnOf(bin + 1), first + leastWidth), tops.length);
    for (let column = first; column < end; column++) tops[column] = Math.max(tops[column] ?? 0, tall);
  }
  const fill = new Path2D();
  for (const [column, tall] of tops.entries()) if (tall) fill.rect(Math.ceil(left) + column, top + height, 1, -tall);
  return { fill };
};

export function heightMeaning(chart: Chart, measure: Measure): string {
  if (measure === "cumulative") return "Pixels up to each level";
  const each = levelCount(chart) / chart.bins;
  const bin = each === 1 ? "level" : `${each % 1 ? "about " : ""}${Number(each.toFixed(each < 10 ? 1 : 0))} levels`;
  return `${measure === "pdf" ? "Share of pixels" : "Pixels"} per ${bin}`;
}
