import { useState } from "preact/hooks";
import type { Pair, View } from "../../engine/protocol";
import type { Parameter } from "../../engine/site";
import { jsonOf } from "../../state/job/recipe";
import { setValue, withValues } from "../../state/job/settings";
import type { Step } from "../../state/job/step";
import { view } from "../../state/workbench";
import { Dialog } from "../parts/Dialog";
import { Select } from "../parts/fields";
import { LayerCanvas } from "../parts/LayerCanvas";
import { useAnswer } from "../parts/use-answer";

// In CSS pixels, as in the style sheet.
const PROOF: Pair = [220, 165];

/** The person's own image under each value of one of a step's choices. */
export function ContactSheet({ step, choices, onClose }: { step: Step; choices: Parameter[]; onClose: () => void }) {
  const [name, setName] = useState((choices.find((each) => each.isMethod) ?? choices[0])?.name ?? "");
  const current = view.value;
  const tools = choices.length > 1 && (
    <Select
      aria-label="What to compare"
      value={name}
      choices={Object.fromEntries(choices.map((each) => [each.name, each.label]))}
      onValue={setName}
    />
  );
  return (
    <Dialog title={`Compare methods: ${step.operation.title}`} class="sheet" {...{ tools, onClose }}>
      <ul>
        {current &&
          Object.entries(choices.find((each) => each.name === name)?.choices ?? {}).map(([value, title]) => (
            <li key={`${name} ${value}`}>
              <button
                type="button"
                aria-pressed={step.values[name] === value}
                onClick={() => {
                  if (step.values[name] !== value) setValue(step.id, name, value);
                  onClose();
                }}
              >
                <Proof {...{ step, name, value, title }} view={current} />
              </button>
            </li>
          ))}
      </ul>
    </Dialog>
  );
}

type ProofProps = Record<"name" | "value" | "title", string> & { step: Step; view: View };

function Proof({ step, name, value, title, view }: ProofProps) {
  const [trial] = useState(() => jsonOf(value === step.values[name] ? step : withValues(step, { [name]: value })));
  const room = PROOF.map((side) => Math.round(side * devicePixelRatio)) as Pair;
  const { value: proof, error } = useAnswer("proof", { view, step: trial, room }) ?? {};
  const size = proof?.isActualSize
    ? { width: `${proof.picture.width / devicePixelRatio}px`, height: `${proof.picture.height / devicePixelRatio}px` }
    : undefined;
  return (
    <>
      <span class="proof">
        {proof ? (
          <LayerCanvas layer={proof.picture} class={size ? "crisp" : "fitted"} style={size} />
        ) : (
          <span class="hint">{error ?? "…"}</span>
        )}
      </span>
      <span>
        {title} <span class="hint">{proof?.caption}</span>
      </span>
    </>
  );
}
