import type { ComponentChildren } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type uPlot from "uplot";
import type { Chart, Overlay, Pair } from "../../engine/protocol";
import { clamp } from "../../state/clamp";
import { isLogarithmic, measure, mediaSignal } from "../../state/display";
import { drag } from "../parts/drag";
import { count, percent } from "../parts/format";
import { useSize } from "../parts/use-size";
import { heightMeaning } from "./bars";
import { CurveAxis, comesOut, curveName } from "./CurveAxis";
import { endsOf, levelsOf, perChannel, shareOf, spanText, unitName } from "./level-axis";
import { ceilingOf, createPlot, type Drawing, MARGINS, plotData } from "./plot";

interface Props {
  chart: Chart;
  title: string;
  overlay?: Overlay | null;
  span?: Pair | null;
  /** Called with the levels dragged over, or with null after a plain click. */
  onSpan?: (span: Pair | null) => void;
  onZoom?: (span: Pair | null) => void;
  /** The levels that the picture shows as black and white. */
  shades?: Pair;
  /** Beside the title. */
  tools?: ComponentChildren;
  /** Laid over the bars and the ramp. */
  children?: ComponentChildren;
}

const HUES = ["#f00", "#ff0", "#0f0", "#0ff", "#00f", "#f0f", "#f00"];
const isDark = mediaSignal("(prefers-color-scheme: dark)");

function rampOf(chart: Chart, shades: Pair): string {
  const [name = ""] = chart.channels.length === 1 ? chart.channels : [];
  const bright = { red: "#f00", green: "#0f0", blue: "#00f" }[name] ?? "#fff";
  const colors = name === "hue" ? HUES : ["#000", bright];
  const [low, high] = name === "hue" ? [0, 255] : shades;
  const stops = colors.map(
    (color, index) => `${color} ${100 * shareOf(chart, low + ((high - low) * index) / (colors.length - 1))}%`,
  );
  return `linear-gradient(90deg, ${stops})`;
}

function hoverText(chart: Chart, bin: number): string {
  const values = perChannel(chart, (row) => {
    const value = (measure.value === "cumulative" ? chart.cumulative : chart.counts)[row]?.[bin] ?? 0;
    const share = value / (chart.total || 1);
    if (measure.value === "pdf") return String(Number(share.toPrecision(3)));
    return chart.channels.length > 1 ? count(value) : `${count(value)} (${percent(share)})`;
  });
  return `${unitName(chart)} ${spanText(levelsOf(chart, bin), chart.scale)}: ${values}`;
}

export function Histogram(props: Props) {
  const { chart, title, overlay = null, span = null, onSpan, onZoom, shades, tools, children } = props;
  const box = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>(null);
  const size = useSize(box);
  const [hovered, setHovered] = useState<number | null>(null);
  const ceiling = useMemo(
    () => ceilingOf(chart, measure.value, isLogarithmic.value),
    [chart, measure.value, isLogarithmic.value],
  );
  const wanted: Drawing = { chart, ceiling, overlay, span, measure: measure.value, isLogarithmic: isLogarithmic.value };
  const drawing = useRef(wanted);
  drawing.current = wanted;

  useLayoutEffect(() => {
    const made = createPlot(box.current as HTMLElement, [size[0] || 100, size[1] || 100], () => drawing.current);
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

  const binAt = ({ clientX }: MouseEvent) => {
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
  const zoom = (event: WheelEvent) => {
    // Where the page scrolls, the wheel is for that.
    const { scrollHeight, clientHeight } = document.documentElement;
    if (!onZoom || (scrollHeight > clientHeight && !event.ctrlKey)) return;
    event.preventDefault();
    const [[first, last], [middle]] = [endsOf(chart), levelsOf(chart, binAt(event))];
    const factor = 2 ** (clamp(event.deltaY * (event.deltaMode ? 30 : 1), -200, 200) / 200);
    const round = factor > 1 ? Math.ceil : Math.floor;
    const [low, high] = [
      Math.max(0, middle - round((middle - first) * factor)),
      Math.min(chart.levels - 1, middle + round((last - middle) * factor)),
    ];
    if (factor > 1 || high - low >= 7) onZoom([low, high]);
  };
  const bin = hovered !== null && hovered < chart.bins ? hovered : null;
  const [low, high] = levelsOf(chart, bin ?? 0);
  const at = 100 * shareOf(chart, (low + high) / 2);
  return (
    <figure class="histogram">
      <figcaption class="row">
        <h3>{title}</h3>
        {tools}
      </figcaption>
      <div
        class="instrument"
        onPointerMove={(event) => setHovered(binAt(event))}
        onPointerLeave={(event) => event.pointerType === "touch" || setHovered(null)}
      >
        <div class="plot" ref={box} onPointerDown={press} onWheel={zoom} />
        <p class="legend">
          <span class="height-meaning" title="Where the screen has no room for every bar, the tallest are drawn.">
            {heightMeaning(chart, measure.value)}
          </span>
          {ceiling !== null && (
            <span title="These bars are cut short, so that the others can be seen.">▲ Off the scale</span>
          )}
          {overlay && <span class="curve-name">{curveName(overlay)}</span>}
        </p>
        <div class="over" style={{ left: `${MARGINS.left}px`, right: `${MARGINS.right}px`, top: `${MARGINS.top}px` }}>
          <div class="ramp" style={{ background: rampOf(chart, shades ?? [0, chart.levels - 1]) }} />
          {overlay && <CurveAxis overlay={overlay} />}
          {bin !== null && (
            <>
              <div class="cursor" style={{ left: `${at}%` }} />
              <p class="tip readout" style={{ left: `${at}%`, translate: `-${at}%` }}>
                {hoverText(chart, bin)} {overlay && <span>{comesOut(overlay, chart, [low, high])}</span>}
              </p>
            </>
          )}
          {children}
        </div>
      </div>
    </figure>
  );
}
