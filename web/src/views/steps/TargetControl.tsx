import type { Reference } from "../../engine/protocol";
import { readTarget } from "../../state/files/opening";
import { FileButton, takesDrops } from "../parts/buttons";
import { Select } from "../parts/fields";
import type { ControlProps } from "./control-props";
import { TextEntry } from "./TextEntry";

const MOST_DRAWN_BARS = 256;

export function TargetControl({ step, parameter, value, set, field }: ControlProps) {
  const isGiven = typeof value !== "string";
  const weights = isGiven ? weightsOf(value as Reference["target"] | number[]) : [];
  // The last of several rows is the luma, or else the blue.
  const row = (Array.isArray(weights[0]) ? weights.at(-1) : weights) as number[];
  const read = (given: File | string) => readTarget(step.id, parameter.name, given);
  return (
    <div class="row">
      <Select
        {...field}
        value={isGiven ? "given" : value}
        choices={{
          ...parameter.choices,
          ...(isGiven && { given: step.fileNames?.[parameter.name] ?? "Your histogram" }),
        }}
        onValue={set}
      />
      <div class="row drop-zone" {...takesDrops(read)}>
        {isGiven && <Sketch weights={row} />}
        <p class="hint">Drop a second image here to take on its tones and colors.</p>
        <FileButton onFile={read}>Choose a reference</FileButton>
      </div>
      <TextEntry
        summary="Type counts or shares"
        label="Target weights"
        text={row.length <= MOST_DRAWN_BARS && row === weights ? row.join(" ") : ""}
        action="Use these weights"
        fileAction="Open table"
        onText={read}
      />
    </div>
  );
}

/** In a deep reference's counts, a negative number stands for that many empty levels. */
function weightsOf(target: Reference["target"] | number[]): number[] | number[][] {
  if (Array.isArray(target)) return target;
  return target.counts.map((row) => row.flatMap((count) => (count < 0 ? Array(-count).fill(0) : count)));
}

function Sketch({ weights }: { weights: number[] }) {
  const each = Math.ceil(weights.length / MOST_DRAWN_BARS);
  const bars = Array.from({ length: Math.ceil(weights.length / each) }, (_, bar) =>
    Math.max(...weights.slice(bar * each, (bar + 1) * each)),
  );
  const tallest = Math.max(...bars);
  return (
    <svg
      class="sketch"
      viewBox={`0 0 ${bars.length} 1`}
      preserveAspectRatio="none"
      role="img"
      aria-label="Shape of the target"
    >
      <path d={`M0 1${bars.map((bar) => `V${1 - bar / tallest}h1`).join("")}V1z`} />
    </svg>
  );
}
