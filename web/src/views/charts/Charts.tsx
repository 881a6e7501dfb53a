import "./histogram.css";
import "./statistics.css";
import { signal } from "@preact/signals";
import type { ComponentChildren } from "preact";
import { useRef } from "preact/hooks";
import type { Chart, Overlay, Side } from "../../engine/protocol";
import type { Shown } from "../../machine/result";
import { isCompact, isLabOpen, pointedLevels, range, setChart } from "../../state/display";
import { shown } from "../../state/workbench";
import { boundTo, Select } from "../parts/fields";
import { capital } from "../parts/format";
import { Resizer } from "../parts/Resizer";
import { ChannelChoice, ChartNotes, Eyedroppers } from "./ChartTools";
import { CurvePoints } from "./CurvePoints";
import { Handles } from "./Handles";
import { Histogram } from "./Histogram";
import { LevelRange, SIDES } from "./LevelRange";
import { shareOf } from "./level-axis";
import { colorName } from "./plot";
import { Glance } from "./Statistics";
import { Swatches } from "./Swatches";

const height = signal<number | null>(null);
/** A phone, or a zoomed page, has room for one histogram. */
const onlySide = signal<Side>("before");

function sideTitle(shown: Shown, side: Side): string {
  const { view } = shown;
  const isLuma = view.chart.channel === "all" && shown[side].channels.includes("luma");
  const step = side === "before" ? view.opened || null : view.selected;
  return (
    capital(side) +
    (step === null || view.steps.length === 1 ? "" : ` step ${step + 1}`) +
    (isLuma ? ", as gray" : "") +
    (view.chart.region ? ", in the region" : "")
  );
}

/** A curve of hues means nothing over a histogram of levels, and the other way round. */
function fittingOverlay({ overlay, before }: Shown): Overlay | null {
  return (overlay?.axis === "hue") === before.channels.includes("hue") ? overlay : null;
}

export function Charts() {
  const [current, panel] = [shown.value, useRef<HTMLElement>(null)];
  const isSingle = isCompact.value && !isLabOpen.value;
  const sideChoice = <Select aria-label="Histogram of" choices={SIDES} {...boundTo(onlySide)} />;
  return (
    <section
      ref={panel}
      class="charts panel"
      aria-label="Histograms"
      style={height.value ? `--main-height: ${height.value}px` : ""}
    >
      {!current ? (
        <p class="hint">The histograms appear as soon as Python has read the image.</p>
      ) : isSingle ? (
        <div class="main">
          <OneSide shown={current} side={onlySide.value}>
            {sideChoice}
            <Eyedroppers />
          </OneSide>
        </div>
      ) : (
        <>
          <div class="main">
            <OneSide shown={current} side="before">
              <ChannelChoice shown={current} />
              {!isLabOpen.value && <Eyedroppers />}
            </OneSide>
          </div>
          <div class="outcome">
            <OneSide shown={current} side="after" />
            {!isLabOpen.value && !current.swatches && <Glance shown={current} />}
          </div>
          {!isLabOpen.value && (
            <Resizer
              label="Height of the histogram"
              size={height}
              measured={() => panel.current?.querySelector(".plot")?.clientHeight ?? 0}
            />
          )}
        </>
      )}
      {current && <LevelRange shown={current} />}
    </section>
  );
}

function OneSide({ shown, side, children }: { shown: Shown; side: Side; children?: ComponentChildren }) {
  const [chart, title, isBefore] = [shown[side], sideTitle(shown, side), side === "before"];
  const picture = isBefore ? shown.original : shown.result;
  const { colors, inks } = shown.stages.findLast((stage) => stage?.colors) ?? {};
  if (!isBefore && shown.swatches) {
    const inkOf = (color: string) => (shown.view.showsInks && inks?.[colors?.indexOf(color) ?? -1]) || color;
    return (
      <figure class="histogram">
        <figcaption class="row">
          <h3>{title}</h3>
          {children}
        </figcaption>
        <Swatches swatches={shown.swatches} inkOf={inkOf} />
      </figure>
    );
  }
  return (
    <Histogram
      {...{ chart, title }}
      tools={children}
      overlay={isBefore ? fittingOverlay(shown) : null}
      shades={picture.top === chart.levels - 1 && !(isBefore && shown.view.opened) ? picture.span : undefined}
      span={range.value?.side === side ? range.value.span : null}
      onSpan={(span) => {
        range.value = span && { side, span };
      }}
      onZoom={
        isBefore ? (span) => setChart({ zoom: span && span[1] - span[0] < chart.levels - 1 ? span : null }) : undefined
      }
    >
      <PointedLevels chart={chart} side={side} />
      {isBefore && <CurvePoints chart={chart} />}
      {isBefore && <ChartNotes />}
      <Handles chart={chart} isOutput={!isBefore} />
    </Histogram>
  );
}

function PointedLevels({ chart, side }: { chart: Chart; side: Side }) {
  return (
    <>
      {pointedLevels.value?.[side].map((level, row) => {
        const [share, channel = ""] = [shareOf(chart, level), chart.channels[row]];
        return (
          share > 0 &&
          share < 1 && (
            <div
              key={channel}
              class="pointed"
              data-level={level}
              style={{ left: `${100 * share}%`, color: `var(--${colorName(channel)})` }}
            />
          )
        );
      })}
    </>
  );
}
