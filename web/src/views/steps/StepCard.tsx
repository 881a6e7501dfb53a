import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import { type Parameter, siteUrl } from "../../engine/site";
import { chartSettings, isLabOpen } from "../../state/display";
import { takeAdvice } from "../../state/job/as-shown";
import {
  moveStep,
  openedStep,
  openStep,
  removeStep,
  selectedId,
  selectStep,
  steps,
  toggleStep,
} from "../../state/job/recipe";
import { matters, restated } from "../../state/job/settings";
import type { Step } from "../../state/job/step";
import { image, shown, view } from "../../state/workbench";
import { IconButton } from "../parts/buttons";
import { ContactSheet } from "./ContactSheet";
import { Control } from "./Control";
import { settingsLine } from "./settings-line";

const STEP_TYPE = "application/x-tonescope-step";

export function StepCard({ step: stored, index }: { step: Step; index: number }) {
  const step = restated(stored);
  const { id, operation, values, enabled } = step;
  const card = useRef<HTMLLIElement>(null);
  const [isComparing, setComparing] = useState(false);
  const [isOpen, isSelected] = [openedStep.value?.id === id, selectedId.value === id];
  useEffect(() => {
    if (isOpen && index > 0) card.current?.scrollIntoView({ block: "nearest" });
  }, [isOpen]);
  // An edit can move the step, and moving an element takes the focus from it.
  const focused = card.current?.contains(document.activeElement) ? (document.activeElement as HTMLElement) : null;
  useLayoutEffect(() => focused?.focus(), [index]);

  const stages = shown.value?.stages ?? [];
  // Steps after the selected one have not run, so the last known stage stands in for their input.
  const input = stages.slice(0, index + 1).findLast(Boolean) ?? image.value?.info ?? null;
  const output = stages[index + 1] ?? null;
  // It names a place among the steps, so it holds only for those that it was made for.
  const advice = shown.value?.view.steps === view.value?.steps ? stages[index]?.advice : null;
  const offered = operation.parameters.filter(
    (each) =>
      matters(each, values) &&
      (!each.colorOnly || input?.isColor !== false) &&
      (!each.deepOnly || input?.depth !== 256 || values[each.name] !== null),
  );
  const isTucked = ({ advanced, control, name }: Parameter) =>
    advanced &&
    !(control === "region"
      ? chartSettings.value.region || values[name]
      : ["inks", "cuts"].includes(control) && values[name]);
  const controls = (tucked: boolean) =>
    offered
      .filter((each) => isTucked(each) === tucked)
      .map((parameter) => <Control key={parameter.name} {...{ step, parameter, input, output }} />);
  const [choices, more] = [offered.filter((each) => each.choices), controls(true)];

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
  const toggle = () => (isLabOpen.value && !isSelected ? selectStep(id) : openStep(isOpen ? null : id));
  return (
    <li
      ref={card}
      class="step"
      aria-label={`Step ${index + 1}: ${operation.title}`}
      data-open={isOpen}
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
          aria-expanded={isOpen}
          aria-label={`${index + 1}. ${operation.title}`}
          title={operation.explanation}
          onClick={toggle}
        >
          {index + 1}. {operation.title}
          {!isOpen && <span class="hint">{settingsLine(step, offered)}</span>}
        </button>
        {isOpen && index < steps.value.length - 1 && (
          <IconButton
            icon="eye"
            label={`Show the image at ${name}`}
            aria-pressed={isSelected}
            onClick={() => selectStep(isSelected ? null : id)}
          />
        )}
        {steps.value.length > 1 && (
          <span class="movers">
            <IconButton icon="up" label={`Move up ${name}`} disabled={index === 0} onClick={() => move(index - 1)} />
            <IconButton
              icon="down"
              label={`Move down ${name}`}
              disabled={index === steps.value.length - 1}
              onClick={() => move(index + 1)}
            />
          </span>
        )}
        <IconButton icon="close" label={`Remove ${name}`} onClick={remove} />
      </div>
      <div role="status">
        {advice && (
          <p class="row note advice">
            <span class="grow">{advice.text}</span>
            <button type="button" onClick={() => takeAdvice(advice)}>
              {advice.action}
            </button>
          </p>
        )}
      </div>
      {enabled && isOpen && (
        <div class="stack settings">
          <p class="purpose">
            {operation.explanation}{" "}
            <a href={siteUrl(`help/algorithms.html#${operation.name}`)} target="_blank" rel="noreferrer">
              How it works
            </a>
          </p>
          <div class="controls">{controls(false)}</div>
          <div class="row extras">
            {more.length > 0 && (
              <details class="grow">
                <summary>More settings</summary>
                <div class="controls">{more}</div>
              </details>
            )}
            {choices.length > 0 && image.value && (
              <button type="button" onClick={() => setComparing(true)}>
                Compare methods
              </button>
            )}
          </div>
        </div>
      )}
      <div role="status">
        {enabled &&
          output?.notes.map((note) => (
            <p key={note} class="note">
              {note}
            </p>
          ))}
      </div>
      {isComparing && <ContactSheet step={stored} choices={choices} onClose={() => setComparing(false)} />}
    </li>
  );
}
