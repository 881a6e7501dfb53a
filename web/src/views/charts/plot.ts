/** Drawing one histogram with uPlot. */

import "./valid-language";
import "uplot/dist/uPlot.min.css";
import uPlot from "uplot";
import type { Chart, Overlay, Pair, Scale } from "../../engine/protocol";
import type { Measure } from "../../state/display";
import { isPlain, valueAtLevel } from "../../state/true-values";
import { barPaths } from "./bars";
import { endsOf } from "./level-axis";

export interface Drawing {
  chart: Chart;
  measure: Measure;
  isLogarithmic: boolean;
  ceiling: number | null;
  overlay: Overlay | null;
  span: Pair | null;
}

const FEW_BARS = 32;

/** Around the bars, in CSS pixels. The ramp and the handles keep the same margins. */
export const MARGINS = { left: 38, right: 38, top: 18 };
export const colorName = (channel: string) => (["red", "green", "blue"].includes(channel) ? channel : "gray");

/** With six digits, so that two more can give it an opacity. */
function color(name: string): string {
  return getComputedStyle(document.documentElement)
    .getPropertyValue(`--${name}`)
    .trim()
    .replace(/^#(.)(.)(.)$/, "#$1$1$2$2$3$3");
}

const brief = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 3 });
const unitOf = ({ measure, chart }: Drawing) => (measure === "pdf" ? chart.total || 1 : 1);

/**
 * The count at the top of the chart, if that is not the tallest bar's. Clipped pixels pile up in a spike or two,
 * which would flatten the rest of a photo's histogram.
 */
export function ceilingOf(chart: Chart, measure: Measure, isLogarithmic: boolean): number | null {
  const occupied = chart.counts.map((row) => row.filter(Boolean).sort((a, b) => b - a));
  if (measure === "cumulative" || isLogarithmic || occupied.some((row) => row.length < FEW_BARS)) return null;
  const tallest = (rank: number) => Math.max(...occupied.map((row) => row[rank] ?? 0));
  return tallest(0) > 2.5 * tallest(2) ? 1.25 * tallest(2) : null;
}

export function plotData(drawing: Drawing): uPlot.AlignedData {
  const { chart, measure, isLogarithmic } = drawing;
  const height = (count: number) => (isLogarithmic ? Math.log10(1 + count) : count / unitOf(drawing));
  const bars = (measure === "cumulative" ? chart.cumulative : chart.counts).map((row) =>
    [...row, row.at(-1) ?? 0].map(height),
  );
  return [chart.edges.map((edge) => edge - 0.5), ...bars];
}

/** Both ends, and powers of two between them as far as there is room. */
function levelTicks(plot: uPlot, chart: Chart): number[] {
  const [first, last] = endsOf(chart);
  const least = ((last - first + 1) * (14 + 7 * String(last).length) * devicePixelRatio) / plot.bbox.width;
  const stride = 2 ** Math.max(0, Math.ceil(Math.log2(least)));
  const between = [];
  for (let at = Math.ceil((first + least) / stride) * stride; at <= last - least; at += stride) between.push(at);
  return [...new Set([first, ...between, last])];
}

/** The levels of round values. */
function valueTicks(plot: uPlot, chart: Chart): number[] {
  const [offset, slope] = chart.scale;
  const ends = endsOf(chart).map((level) => offset + slope * level);
  const [low, high] = [Math.min(...ends), Math.max(...ends)];
  const rough = Math.max(((high - low) * 64 * devicePixelRatio) / plot.bbox.width, Math.abs(slope));
  const stride =
    [1, 2, 5, 10].map((factor) => factor * 10 ** Math.floor(Math.log10(rough))).find((each) => each >= rough) ?? rough;
  const first = Math.ceil(low / stride - 1e-6);
  return Array.from(
    { length: Math.floor(high / stride + 1e-6) - first + 1 },
    (_, index) => ((first + index) * stride - offset) / slope,
  ).sort((a, b) => a - b);
}

function tickText(level: number, scale: Scale): string {
  const value = valueAtLevel(level, scale);
  return Math.abs(value) < 1e7 ? String(value) : value.toExponential(2);
}

function heightAxis(current: () => Drawing): uPlot.Axis {
  const powers = (plot: uPlot) => {
    const [unit, top] = [unitOf(current()), plot.scales.y?.max ?? 1];
    const stride = Math.ceil((top * 18 * devicePixelRatio) / plot.bbox.height);
    const counts = Array.from({ length: 10 }, (_, power) =>
      unit > 1 ? unit / 10 ** (power * stride) : 10 ** (power * stride),
    );
    return counts
      .filter((count) => count >= 1)
      .map((count) => Math.log10(1 + count))
      .filter((at) => at <= top)
      .sort((a, b) => a - b);
  };
  const label = (at: number) => {
    const value = current().isLogarithmic ? (10 ** at - 1) / unitOf(current()) : at;
    if (current().measure !== "pdf")
      return current().isLogarithmic || Number.isInteger(value) ? brief.format(value) : "";
    return value > 0 && value < 0.001 ? value.toExponential(0) : brief.format(value);
  };
  return {
    size: MARGINS.left,
    space: 24,
    values: (_, splits) => splits.map(label),
    ...(current().isLogarithmic && { splits: powers }),
  };
}

function drawOver(plot: uPlot, { overlay, span, chart }: Drawing): void {
  const { ctx: pen, bbox: box } = plot;
  const x = (level: number) => plot.valToPos(level, "x", true);
  const stroke = (path: string, width: number, dash: number[] = []) => {
    pen.setLineDash(dash);
    pen.lineWidth = width * devicePixelRatio;
    pen.stroke(new Path2D(path));
  };
  pen.save();
  pen.beginPath();
  pen.rect(box.left - 1, box.top - 2, box.width + 2, box.height + 4);
  pen.clip();
  if (span) {
    pen.fillStyle = "#ffd60a55";
    pen.fillRect(x(span[0] - 0.5), box.top, Math.max(1, x(span[1] + 0.5) - x(span[0] - 0.5)), box.height);
  }
  overlay?.curves.forEach((curve, index) => {
    const channel = overlay.curves.length > 1 ? (["red", "green", "blue"][index] ?? "") : "";
    if (channel && !chart.channels.includes(channel)) return;
    pen.strokeStyle = color(channel || "mark");
    for (const mark of overlay.marks[index] ?? []) stroke(`M${x(mark)} ${box.top}v${box.height}`, 1, [2, 3]);
    const y = (level: number) => box.top + box.height * (1 - level / overlay.top);
    const points = curve.map((level, at) => `${x(overlay.at[at] ?? 0)} ${y(level)}`);
    stroke(`M${points.join("L")}`, channel ? 1.25 : 2);
  });
  pen.restore();
}

function markCutBars(plot: uPlot, { chart: { counts, edges }, ceiling }: Drawing): void {
  const { ctx: pen, bbox: box } = plot;
  const size = 5 * devicePixelRatio;
  if (ceiling === null) return;
  pen.save();
  pen.fillStyle = color("ink");
  for (const [bin, edge] of edges.entries()) {
    if (!counts.some((row) => (row[bin] ?? 0) > ceiling)) continue;
    const x = plot.valToPos((edge + (edges[bin + 1] ?? edge) - 1) / 2, "x", true);
    pen.fill(new Path2D(`M${x} ${box.top - size}l${0.8 * size} ${size}h${-1.6 * size}z`));
  }
  pen.restore();
}

/** `current` is asked at each redraw. A change of channels, of scale or of theme needs a new plot. */
export function createPlot(element: HTMLElement, [width, height]: Pair, current: () => Drawing): uPlot {
  const { channels } = current().chart;
  const axis = {
    stroke: color("faint"),
    font: "11px system-ui, sans-serif",
    gap: 2,
    ticks: { show: false },
    grid: { stroke: color("line"), width: 1 },
  };
  const series = (channel: string): uPlot.Series => {
    const ink = color(colorName(channel));
    return {
      width: 0,
      points: { show: false },
      fill: channels.length > 1 ? color(`${channel}-light`) : `${ink}b0`,
      paths: barPaths,
    };
  };
  const options: uPlot.Options = {
    width,
    height,
    padding: [MARGINS.top, MARGINS.right, 0, 0],
    legend: { show: false },
    cursor: { show: false },
    scales: {
      x: { time: false },
      y: { range: (_, _least, most) => [0, (current().ceiling ?? 0) / unitOf(current()) || most || 1] },
    },
    axes: [
      {
        ...axis,
        size: 18,
        splits: (plot) => (isPlain(current().chart.scale) ? levelTicks : valueTicks)(plot, current().chart),
        values: (_, splits) => splits.map((level) => tickText(level, current().chart.scale)),
        grid: { show: false },
      },
      { ...axis, ...heightAxis(current) },
    ],
    series: [{}, ...channels.map(series)],
    hooks: {
      // Where channels overlap, their colors mix to gray, as in the picture.
      drawAxes: [
        ({ ctx }) =>
          Object.assign(ctx, { globalCompositeOperation: channels.length > 1 ? color("mixing") : "source-over" }),
      ],
      draw: [
        ({ ctx }) => Object.assign(ctx, { globalCompositeOperation: "source-over" }),
        (plot) => drawOver(plot, current()),
        (plot) => markCutBars(plot, current()),
      ],
    },
  };
  return new uPlot(options, plotData(current()), element);
}
