import "./steps.css";
import { site, siteUrl } from "../../engine/site";
import { image } from "../../state/bench";
import { isLabOpen } from "../../state/display";
import { GOALS } from "../../state/goals";
import { addStep, canRedo, canUndo, redo, selectedIndex, selectStep, setSteps, steps, undo } from "../../state/recipe";
import { IconButton } from "../parts/buttons";
import { Samples } from "../shell/Welcome";
import { StepCard } from "./StepCard";

const FAMILIES = ["Tone", "Fewer levels", "Basics"];
const families = [...new Set([...FAMILIES, ...site.operations.map(({ family }) => family)])];

export function Steps() {
  const isPartial = (selectedIndex.value ?? Number.POSITIVE_INFINITY) < steps.value.length - 1;
  return (
    <section class="steps panel stack" aria-labelledby="steps">
      <div class="row">
        <h2 id="steps" class="grow" tabIndex={-1}>
          Steps
        </h2>
        {isPartial && (
          <button type="button" onClick={() => selectStep(null)}>
            Show all steps
          </button>
        )}
        <IconButton icon="undo" label="Undo" disabled={!canUndo.value} onClick={undo} />
        <IconButton icon="redo" label="Redo" disabled={!canRedo.value} onClick={redo} />
      </div>
      {steps.value.length === 0 && <p class="hint">None yet. Add one, or start from a goal.</p>}
      <ol class="stack">
        {steps.value.map((step, index) => (
          <StepCard key={step.id} step={step} index={index} />
        ))}
      </ol>
      <Adder />
      {image.value && (
        <details>
          <summary>Samples</summary>
          <Samples />
        </details>
      )}
      <p class="hint">
        Nothing leaves this device.{" "}
        <a href={siteUrl("licenses.txt")} target="_blank" rel="noreferrer">
          Licenses and credits
        </a>
      </p>
    </section>
  );
}

function Adder() {
  return (
    <>
      <h2>Add a step</h2>
      {families.map((family) => (
        <fieldset key={family} class="chips">
          <legend class="hint">{family}</legend>
          {site.operations
            .filter((operation) => operation.family === family)
            .map(({ name, title, explanation }) => (
              <button
                key={name}
                type="button"
                title={explanation}
                aria-label={`Add ${title}`}
                onClick={() => addStep(name, isLabOpen.value)}
              >
                {title}
              </button>
            ))}
        </fieldset>
      ))}
      <h2>Start from a goal</h2>
      <div class="chips">
        {Object.entries(GOALS).map(([title, recipe]) => (
          <button key={title} type="button" onClick={() => setSteps(recipe)}>
            {title}
          </button>
        ))}
      </div>
    </>
  );
}
