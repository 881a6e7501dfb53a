import { useEffect, useRef, useState } from "preact/hooks";
import type { ImageInfo, Side } from "../../engine/protocol";
import type { Shown } from "../../machine/result";
import { brighten, chartSettings, isCompact, measure, range, setChart } from "../../state/display";
import { saveHistogram } from "../../state/files/saving";
import { image, shown } from "../../state/workbench";
import { DataTable } from "../parts/DataTable";
import { Checkbox, NumberField, Select } from "../parts/fields";
import { capital } from "../parts/format";
import { ChannelChoice } from "./ChartTools";
import { levelsOf, spanText, unitName } from "./Histogram";
import { RegionFields, SIDES } from "./Selections";
import { Statistics } from "./Statistics";

const MEASURES = { counts: "Counts", pdf: "PDF", cumulative: "Cumulative" };

export function StatisticsAndData() {
  const [current, info] = [shown.value, image.value?.info];
  const [isOpen, setOpen] = useState(false);
  const details = useRef<HTMLDetailsElement>(null);
  useEffect(() => {
    if (isOpen) details.current?.scrollIntoView({ block: "start" });
  }, [isOpen]);
  return (
    <section class="statistics-and-data panel stack" aria-label="Measures">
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

function facts({ name, width, height, bits, levels, isColor, hasAlpha, format, profile }: ImageInfo): string {
  const kind = `${levels ? `${levels}-level` : `${bits}-bit`} ${isColor ? "color" : "gray"}${hasAlpha ? " with alpha" : ""}`;
  return [name, `${width}×${height}`, kind, format !== "typed" && format, profile].filter(Boolean).join(" · ");
}

function ChartControls({ shown, info }: { shown: Shown; info: ImageInfo }) {
  const { bins, zoom } = chartSettings.value;
  return (
    <div class="row">
      {isCompact.value && <ChannelChoice shown={shown} />}
      <Select
        aria-label="Measure"
        value={measure.value}
        choices={MEASURES}
        onValue={(chosen) => {
          measure.value = chosen;
        }}
      />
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
        value={zoom ?? shown.before.levels > 4096}
        onValue={(zoom) => setChart({ zoom })}
      />
      {info.setOn.values && (
        <Checkbox
          label="Brighten faint data on screen"
          value={brighten.value}
          onValue={(on) => {
            brighten.value = on;
          }}
        />
      )}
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
  const data = shown[side];
  const row = (bin: number) => [
    spanText(levelsOf(data, bin), data.scale),
    ...(measure.value === "cumulative" ? data.cumulative : data.counts).map(({ [bin]: value = 0 }) =>
      measure.value === "pdf" ? (value / (data.total || 1)).toFixed(6) : value,
    ),
  ];
  return (
    <details onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>Table and files</summary>
      <div class="stack">
        <div class="row">
          <Select aria-label="Table of" value={side} choices={SIDES} onValue={setSide} />
          <button type="button" onClick={() => saveHistogram(side, "csv")}>
            Save CSV
          </button>
          <button type="button" onClick={() => saveHistogram(side, "png")}>
            Save PNG
          </button>
        </div>
        {isOpen && (
          <DataTable
            label={`${MEASURES[measure.value]} ${side}${shown.isDraft ? ", estimated" : ""}`}
            headings={[unitName(data), ...data.channels.map(capital)]}
            rows={Array.from({ length: data.bins }, (_, bin) => row(bin))}
          />
        )}
      </div>
    </details>
  );
}
