/** The range of levels and the region, as numbers: for exactness, and for the keyboard. */

import type { Pair, Side } from "../../engine/protocol";
import type { Shown } from "../../machine/result";
import { chartSettings, range, setChart } from "../../state/display";
import type { Box } from "../../state/regions";
import { settledView } from "../../state/workbench";
import { IconButton } from "../parts/buttons";
import { LevelField, NumberField, Select } from "../parts/fields";
import { count, percent } from "../parts/format";
import { useAnswer } from "../parts/hooks";
import { perChannel, spanText, unitName } from "./Histogram";

export const SIDES = { before: "Before", after: "After" };

export function LevelRange({ shown }: { shown: Shown }) {
  const [chosen, view] = [range.value, settledView.value];
  const answer = useAnswer("count_range", chosen && view && { view, ...chosen });
  const top = shown[chosen?.side ?? "before"].levels - 1;
  const set = (side: Side, span: Pair) => {
    range.value = { side, span };
  };
  if (!chosen) return null;
  const { side, span } = chosen;
  const [counts, data] = [answer?.args.view === view ? answer.value : undefined, shown[answer?.args.side ?? side]];
  return (
    <fieldset class="selection" aria-label="Range of levels">
      <div class="row">
        <Select aria-label="Range of" value={side} choices={SIDES} onValue={(other) => set(other, span)} />
        <LevelField
          scale={shown[side].scale}
          aria-label="From level"
          value={span[0]}
          min={0}
          max={top}
          onValue={(low) => set(side, [low, Math.max(low, span[1])])}
        />
        <LevelField
          scale={shown[side].scale}
          aria-label="To level"
          value={span[1]}
          min={span[0]}
          max={top}
          onValue={(high) => set(side, [span[0], high])}
        />
        <IconButton
          icon="close"
          label="Clear the range"
          onClick={() => {
            range.value = null;
          }}
        />
      </div>
      <p aria-live="polite">
        {answer && counts
          ? `${unitName(data)}s ${spanText(answer.args.span, data.scale)}: ${perChannel(data, (row) => `${count(counts[row] ?? 0)} (${percent((counts[row] ?? 0) / (data.total || 1))})`)}`
          : "Counting…"}
      </p>
    </fieldset>
  );
}

/** Moving the corner shrinks the box as far as it must, to stay inside `size`. */
export function BoxFields({ box, size, onBox }: { box: Box; size: Pair; onBox: (box: Box) => void }) {
  const most = [size[0] - 1, size[1] - 1, size[0] - box[0], size[1] - box[1]];
  const set = (index: number, value: number) => {
    const [x, y, width, height] = box.with(index, value) as Box;
    onBox([x, y, Math.min(width, size[0] - x), Math.min(height, size[1] - y)]);
  };
  return (
    <div class="box-fields hint">
      {["x", "y", "width", "height"].map((name, index) => (
        <div key={name}>
          <div>{name}</div>
          <NumberField
            aria-label={`Region ${name}`}
            value={box[index] ?? 0}
            min={index < 2 ? 0 : 1}
            max={most[index] ?? 1}
            onValue={(value) => set(index, value)}
          />
        </div>
      ))}
    </div>
  );
}

export function RegionFields({ size }: { size: Pair }) {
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
