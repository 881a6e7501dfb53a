import { useState } from "preact/hooks";
import { selectedIndex, steps } from "../../state/job/recipe";
import { image, settledView } from "../../state/workbench";
import { Select } from "../parts/fields";
import { capital } from "../parts/format";
import { useAnswer } from "../parts/use-answer";
import { DitherStepper } from "./DitherStepper";
import { SlidingWindow } from "./SlidingWindow";
import { WorkedTable } from "./WorkedTable";

export function Working() {
  const [channel, setChannel] = useState(0);
  const view = settledView.value;
  const index = selectedIndex.value ?? steps.value.length - 1;
  const step = steps.value[index];
  const answer = useAnswer(
    "working",
    view && step?.enabled ? { image: view.image, steps: view.steps, index, channel } : null,
  );
  if (!image.value) return <p class="hint">Type an exercise above, or open an image.</p>;
  if (!step?.enabled) return <p class="hint">Add or select a step, and its working appears here.</p>;

  const isOfThisStep = answer?.args.index === index && answer.args.steps[index]?.op === step.operation.name;
  const working = isOfThisStep ? answer.value : undefined;
  return (
    <div class="stack working" aria-busy={!answer?.isCurrent}>
      <div class="row">
        <h2 class="grow">
          Step {index + 1}: {step.operation.title}
        </h2>
        {working && working.channels.length > 1 && (
          <Select
            aria-label="Channel of the working"
            value={String(working.channel)}
            choices={{ ...working.channels.map(capital) } as Record<number, string>}
            onValue={(chosen) => setChannel(Number(chosen))}
          />
        )}
      </div>
      {answer?.isCurrent && answer.error && <p class="wrong">{answer.error}</p>}
      {working?.kind === "table" && <WorkedTable working={working} />}
      {working?.kind === "window" && <SlidingWindow working={working} />}
      {working?.kind === "trace" && <DitherStepper working={working} />}
      {working === null && (
        <p class="hint">
          There is a working for Equalize, Match, Stretch, Otsu's Threshold, Multilevel and Hue threshold, and Dither by
          error diffusion. Select one of those.
        </p>
      )}
    </div>
  );
}
