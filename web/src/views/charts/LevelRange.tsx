/** The range of levels, as numbers: for exactness, and for the keyboard. */

import type { Pair, Side } from "../../engine/protocol";
import type { Shown } from "../../machine/result";
import { range } from "../../state/display";
import { settledView } from "../../state/workbench";
import { IconButton } from "../parts/buttons";
import { LevelField, Select } from "../parts/fields";
import { count, percent } from "../parts/format";
import { useAnswer } from "../parts/use-answer";
import { perChannel, spanText, unitName } from "./level-axis";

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
  const [counts, chart] = [answer?.args.view === view ? answer.value : undefined, shown[answer?.args.side ?? side]];
  const pixels = (row: number) =>
    `${count(counts?.[row] ?? 0)} (${percent((counts?.[row] ?? 0) / (chart.total || 1))})`;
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
          ? `${unitName(chart)}s ${spanText(answer.args.span, chart.scale)}: ${perChannel(chart, pixels)}`
          : "Counting…"}
      </p>
    </fieldset>
  );
}
