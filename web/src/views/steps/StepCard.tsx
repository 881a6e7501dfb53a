import { useEffect, useRef } from "preact/hooks";
import type { Parameter } from "../../engine/site";
import { image, shown } from "../../state/bench";
import { chart } from "../../state/display";
import { moveStep, removeStep, type Step, selectedId, selectStep, steps, toggleStep } from "../../state/recipe";
import { IconButton } from "../parts/buttons";
import { Control } from "./Control";

const STEP_TYPE = "application/x-tonescope-step";

export function StepCard({ step, index }: { step: Step; index: number }) {
  const { id, operation, values, enabled } = step;
  const card = useRef<HTMLLIElement>(null);
  const isSelected = selectedId.value === id;
  useEffect(() => {
    if (isSelected) card.current?.scrollIntoView({ block: "nearest" });
  }, []);

  const stages = shown.value?.stages ?? [];
  // Steps after the selected one have not run, so the last known stage stands in for their input.
  const input = stages.slice(0, index + 1).findLast(Boolean) ?? image.value?.info ?? null;
  const matters = ({ name, when }: Parameter) =>
    Object.entries(when).every(([other, choices]) => choices.includes(values[other] as string)) &&
    (name !== "channels" || input?.isColor !== false);
  const isTucked = ({ advanced, control }: Parameter) =>
    advanced && !(control === "region" && (chart.value.region || values.region));
  const controls = (tucked: boolean) =>
    operation.parameters
      .filter((parameter) => matters(parameter) && isTucked(parameter) === tucked)
      .map((parameter) => (
        <Control key={parameter.name} {...{ step, parameter, input }} output={stages[index + 1] ?? null} />
      ));
  const more = controls(true);

  const name = `step ${index + 1}, ${operation.title}`;
  const move = (to: number) => {
    const button = document.activeElement as HTMLButtonElement;
    moveStep(id, to);
    // Moving an element takes the focus from it.
    setTimeout(() => (button.disabled ? card.current?.querySelector<HTMLElement>(".title") : button)?.focus());
  };
  const remove = () => {
    document.getElementById("steps")?.focus({ preventScroll: true });
    removeStep(id);
  };
  return (
    <li
      ref={card}
      class="step stack"
      aria-label={`Step ${index + 1}: ${operation.title}`}
      data-selected={isSelected}
      data-enabled={enabled}
      onDragOver={(event) => event.dataTransfer?.types.includes(STEP_TYPE) && event.preventDefault()}
      onDrop={(event) => moveStep(Number(event.dataTransfer?.getData(STEP_TYPE)), index)}
    >
      {/* biome-ignore lint/a11y/noStaticElementInteractions: the arrows beside it do the same as dragging */}
      <div class="row heading" draggable onDragStart={(event) => event.dataTransfer?.setData(STEP_TYPE, String(id))}>
        <input type="checkbox" checked={enabled} aria-label={`Use ${name}`} onChange={() => toggleStep(id)} />
        <button
          type="button"
          class="title grow"
          aria-pressed={isSelected}
          title="Show the image and histograms at this step"
          onClick={() => selectStep(isSelected ? null : id)}
        >
          {index + 1}. {operation.title}
        </button>
        <IconButton icon="up" label={`Move up ${name}`} disabled={index === 0} onClick={() => move(index - 1)} />
        <IconButton
          icon="down"
          label={`Move down ${name}`}
          disabled={index === steps.value.length - 1}
          onClick={() => move(index + 1)}
        />
        <IconButton icon="close" label={`Remove ${name}`} onClick={remove} />
      </div>
      {enabled && (
        <>
          <p class="hint">{operation.explanation}</p>
          {controls(false)}
          {more.length > 0 && (
            <details>
              <summary>More settings</summary>
              <div class="stack">{more}</div>
            </details>
          )}
        </>
      )}
    </li>
  );
}
