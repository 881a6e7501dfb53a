import { useEffect, useRef, useState } from "preact/hooks";
import type { ImageInfo, Pair, Side } from "../../engine/protocol";
import type { Shown } from "../../machine/result";
import { brighten, chartSettings, isCompact, measure, range, setChart, spansLevelsInUse } from "../../state/display";
import { image, shown } from "../../state/workbench";
import { BoxFields } from "../parts/BoxFields";
import { IconButton } from "../parts/buttons";
import { DataTable } from "../parts/DataTable";
import { boundTo, Checkbox, NumberField, Select } from "../parts/fields";
import { capital } from "../parts/format";
import { PixelSize } from "../viewer/PixelSize";
import { ChannelChoice } from "./ChartTools";
import { SIDES } from "./LevelRange";
import { levelsOf, spanText, unitName } from "./level-axis";
import { Statistics } from "./Statistics";

const MEASURES = { counts: "Counts", pdf: "Shares", cumulative: "Cumulative" };

export function StatisticsAndData() {
  const [current, info] = [shown.value, image.value?.info];
  const [isOpen, setOpen] = useState(false);
  const details = useRef<HTMLDetailsElement>(null);
  useEffect(() => {
    if (isOpen) details.current?.scrollIntoView({ block: "start" });
  }, [isOpen]);
  return (
    <section class="statistics-and-data panel stack" aria-label="Details">
      {current && info && (
        <>
          <RegionFields size={[info.width, info.height]} />
          <details ref={details} onToggle={(event) => setOpen(event.currentTarget.open)}>
            <summary>
              Statistics and data <span class="hint file-facts">{facts(info)}</span>
            </summary>
            <p class="hint facts">{info.facts.join(" ")}</p>
            {isOpen && (
              <div class="stack">
                <PixelSize />
                <ChartControls shown={current} info={info} />
                <Statistics shown={current} />
                <Data shown={current} />
              </div>
            )}
          </details>
        </>
      )}
    </section>
  );
}

function facts(info: ImageInfo): string {
  const { name, width, height, bits, exerciseLevels, isColor, hasAlpha, format, profile, pixelSize } = info;
  const depth = exerciseLevels ? `${exerciseLevels}-level` : `${bits}-bit`;
  const kind = `${depth} ${isColor ? "color" : "gray"}${hasAlpha ? " with alpha" : ""}`;
  return [
    name,
    `${width}×${height}`,
    pixelSize && `${pixelSize} per pixel`,
    kind,
    format !== "typed" && format,
    profile,
  ]
    .filter(Boolean)
    .join(" · ");
}

function RegionFields({ size }: { size: Pair }) {
  const { region } = chartSettings.value;
  if (!region) return null;
  return (
    <fieldset class="selection" aria-label="Counted region">
      <div class="row">
        <span class="grow">Counting only in the region</span>
        <IconButton icon="close" label="Clear the region" onClick={() => setChart({ region: null })} />
      </div>
      <BoxFields box={region} size={size} onBox={(region) => setChart({ region })} />
    </fieldset>
  );
}

function ChartControls({ shown, info }: { shown: Shown; info: ImageInfo }) {
  const { bins } = chartSettings.value;
  return (
    <div class="row">
      {isCompact.value && <ChannelChoice shown={shown} />}
      <Select aria-label="Height of the bars" choices={MEASURES} {...boundTo(measure)} />
      <span class="row">
        <label for="bins">Bins</label>
        <NumberField
          id="bins"
          value={bins}
          placeholder={String(shown.before.bins)}
          min={1}
          max={info.depth}
          onValue={(bins) => setChart({ bins })}
          onEmpty={() => setChart({ bins: null })}
        />
      </span>
      <Checkbox
        label="Only levels in use"
        value={spansLevelsInUse(shown.before)}
        onValue={(onlyLevelsInUse) => setChart({ onlyLevelsInUse })}
      />
      {info.setOn.values && <Checkbox label="Brighten faint data on screen" {...boundTo(brighten)} />}
      <button
        type="button"
        title="Or drag over a histogram"
        onClick={() => {
          range.value = { side: "before", span: levelsOf(shown.before, 0, (shown.before.bins - 1) >> 2) };
        }}
      >
        Count levels
      </button>
      <button
        type="button"
        title="Or drag over the picture"
        onClick={() =>
          setChart({ region: [info.width >> 2, info.height >> 2, (info.width + 1) >> 1, (info.height + 1) >> 1] })
        }
      >
        Count a region
      </button>
    </div>
  );
}

function Data({ shown }: { shown: Shown }) {
  const [isOpen, setOpen] = useState(false);
  const [side, setSide] = useState<Side>("after");
  const chart = shown[side];
  const row = (bin: number) => [
    spanText(levelsOf(chart, bin), chart.scale),
    ...(measure.value === "cumulative" ? chart.cumulative : chart.counts).map(({ [bin]: value = 0 }) =>
      measure.value === "pdf" ? (value / (chart.total || 1)).toFixed(6) : value,
    ),
  ];
  return (
    <details onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>Table of the bars</summary>
      <div class="stack">
        <div class="row">
          <Select aria-label="Table of" value={side} choices={SIDES} onValue={setSide} />
        </div>
        {isOpen && (
          <DataTable
            label={`${MEASURES[measure.value]} ${side}${shown.isDraft ? ", estimated" : ""}`}
            headings={[unitName(chart), ...chart.channels.map(capital)]}
            rows={Array.from({ length: chart.bins }, (_, bin) => row(bin))}
          />
        )}
      </div>
    </details>
  );
}
