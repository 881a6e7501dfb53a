import "./steps.css";
import "./dialogs.css";
import { useState } from "preact/hooks";
import { canRedo, canUndo } from "../../state/job/job";
import { redo, selectedIndex, selectStep, steps, undo } from "../../state/job/recipe";
import { IconButton } from "../parts/buttons";
import { AddStep, Goals } from "./AddStep";
import { DevicePicker } from "./DevicePicker";
import { StepCard } from "./StepCard";

export function Steps() {
  const [dialog, setDialog] = useState<"add" | "devices" | null>(null);
  const close = () => setDialog(null);
  const isPartial = (selectedIndex.value ?? Number.POSITIVE_INFINITY) < steps.value.length - 1;
  return (
    <section class="steps panel" aria-labelledby="steps">
      <div class="row steps-heading">
        <h2 id="steps" tabIndex={-1}>
          Steps
        </h2>
        <button type="button" aria-haspopup="dialog" onClick={() => setDialog("add")}>
          Add a step
        </button>
        <button type="button" aria-haspopup="dialog" onClick={() => setDialog("devices")}>
          For a device
        </button>
        {isPartial && (
          <button type="button" onClick={() => selectStep(null)}>
            Show all steps
          </button>
        )}
        <span class="row history">
          <IconButton icon="undo" label="Undo" disabled={!canUndo.value} onClick={undo} />
          <IconButton icon="redo" label="Redo" disabled={!canRedo.value} onClick={redo} />
        </span>
      </div>
      <ol class="stack">
        {steps.value.map((step, index) => (
          <StepCard key={step.id} step={step} index={index} />
        ))}
      </ol>
      {steps.value.length === 0 && <Goals />}
      {dialog === "add" && <AddStep onClose={close} />}
      {dialog === "devices" && <DevicePicker onClose={close} />}
    </section>
  );
}
