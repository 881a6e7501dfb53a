import { signal } from "@preact/signals";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type uPlot from "uplot";
import type { Chart, Overlay, Pair } from "../../engine/protocol";
import { isLogarithmic, measure } from "../../state/display";
import { clamp, count, percent } from "../parts/format";
import { drag, useSize } from "../parts/hooks";
import { ceilingOf, createPlot, type Drawing, plotData } from "./plot";

interface Props {
  chart: Chart;
  title: string;
  overlay?: Overlay | null;
  span?: Pair | null;
  /** Called with the levels dragged over, or with null after a plain click. */
  onSpan?: (span: Pair | null) => void;
}

const darkness = matchMedia("(prefers-color-scheme: dark)");
const isDark = signal(darkness.matches);
darkness.addEventListener("change", () => {
  isDark.value = darkness.matches;
});

export function levelsOf({ edges }: Chart, first: number, last = first): Pair {
  return [edges[first] ?? 0, (edges[last + 1] ?? 1) - 1];
}

export const spanText = ([low, high]: Pair) => (low === high ? `${low}` : `${low}–${high}`);

/** One figure per channel, with the channels' initials if there are several. */
export function perChannel({ channels }: Chart, text: (row: number) => string): string {
  return channels
    .map((name, row) => (channels.length > 1 ? `${name[0]?.toUpperCase()} ${text(row)}` : text(row)))
    .join(" · ");
}

function hoverText(chart: Chart, bin: number): string {
  const values = perChannel(chart, (row) => {
    const value = (measure.value === "cumulative" ? chart.cumulative : chart.counts)[row]?.[bin] ?? 0;
    const share = value / (chart.total || 1);
    if (measure.value === "pdf") return String(Number(share.toPrecision(3)));
    return chart.channels.length > 1 ? count(value) : `${count(value)} (${percent(share)})`;
  });
  return `Level ${spanText(levelsOf(chart, bin))}: ${values}`;
}

export function Histogram({ chart, title, overlay = null, span = null, onSpan }: Props) {
  const holder = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>(null);
  const size = useSize(holder);
  const [hovered, setHovered] = useState<number | null>(null);
  const ceiling = useMemo(
    () => ceilingOf(chart, measure.value, isLogarithmic.value),
    [chart, measure.value, isLogarithmic.value],
  );
  const wanted: Drawing = { chart, ceiling, overlay, span, measure: measure.value, isLogarithmic: isLogarithmic.value };
  const drawing = useRef(wanted);
  drawing.current = wanted;

  useLayoutEffect(() => {
    const made = createPlot(holder.current as HTMLElement, [size[0] || 100, size[1] || 100], () => drawing.current);
    made.ctx.canvas.setAttribute("role", "img");
    plot.current = made;
    return () => made.destroy();
  }, [chart.channels.join(), wanted.isLogarithmic, isDark.value, ...size]);
  useLayoutEffect(() => plot.current?.setData(plotData(wanted)), [chart, overlay, span, wanted.measure]);
  useLayoutEffect(() => {
    plot.current?.ctx.canvas.setAttribute(
      "aria-label",
      `Histogram: ${title.toLowerCase()}, ${chart.channels.join(", ")}`,
    );
  });

  const binAt = ({ clientX }: PointerEvent) => {
    const { over, posToVal } = plot.current as uPlot;
    const level = posToVal(clientX - over.getBoundingClientRect().left, "x") + 0.5;
    return clamp(
      chart.edges.findLastIndex((edge) => edge <= level),
      0,
      chart.bins - 1,
    );
  };
  const press = (event: PointerEvent) => {
    const first = binAt(event);
    let hasMoved = false;
    setHovered(first);
    const extend = (moved: PointerEvent) => {
      hasMoved ||= Math.abs(moved.clientX - event.clientX) > 2;
      if (hasMoved) onSpan?.(levelsOf(chart, Math.min(first, binAt(moved)), Math.max(first, binAt(moved))));
    };
    drag(event, extend, () => hasMoved || onSpan?.(null));
  };
  const bin = hovered !== null && hovered < chart.bins ? hovered : null;
  const [low, high] = levelsOf(chart, bin ?? 0);
  const left = plot.current ? plot.current.over.offsetLeft + plot.current.valToPos((low + high) / 2, "x") : 0;
  return (
    <figure class="histogram">
      <figcaption>
        <h3>{title}</h3>
        {bin !== null && <span class="hint">{hoverText(chart, bin)}</span>}
      </figcaption>
      <div
        class="plot"
        onPointerDown={press}
        onPointerMove={(event) => setHovered(binAt(event))}
        onPointerLeave={(event) => event.pointerType === "touch" || setHovered(null)}
      >
        <div ref={holder} />
        {bin !== null && <div class="cursor" style={{ left: `${left}px` }} />}
      </div>
    </figure>
  );
}
