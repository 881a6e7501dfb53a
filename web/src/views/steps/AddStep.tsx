import { useState } from "preact/hooks";
import { site } from "../../engine/site";
import { isLabOpen } from "../../state/display";
import { addStepAsShown } from "../../state/job/as-shown";
import { GOAL_KEYWORDS, GOALS, startFromGoal } from "../../state/job/goals";
import { addStep, steps } from "../../state/job/recipe";
import { Dialog } from "../parts/Dialog";

const OFFERED = site.operations.filter(({ isOffered }) => isOffered);
const FAMILIES = [...new Set(OFFERED.map(({ family }) => family))];

interface GoalsProps {
  matching?: (text: string) => boolean;
  onChosen?: () => void;
}

export function Goals({ matching = () => true, onChosen }: GoalsProps) {
  const goals = (Object.keys(GOALS) as (keyof typeof GOALS)[]).filter((title) =>
    matching(`${title} ${GOAL_KEYWORDS[title] ?? ""}`),
  );
  return goals.length === 0 ? null : (
    <fieldset class="chips">
      <legend class="hint">
        {steps.value.length ? "Or start again from a goal, which replaces your steps" : "Start from a goal"}
      </legend>
      {goals.map((title) => (
        <button
          key={title}
          type="button"
          onClick={() => {
            startFromGoal(title);
            // These buttons go with the choice, so the focus needs another place.
            if (onChosen) onChosen();
            else document.getElementById("steps")?.focus({ preventScroll: true });
          }}
        >
          {title}
        </button>
      ))}
    </fieldset>
  );
}

export function AddStep({ onClose }: { onClose: () => void }) {
  const [query, setQuery] = useState("");
  const matching = (text: string) =>
    query
      .toLowerCase()
      .replaceAll("colour", "color")
      .split(/\s+/)
      .every((word) => text.toLowerCase().includes(word));
  const found = OFFERED.filter(({ title, explanation, keywords, parameters }) =>
    matching(
      [
        title,
        explanation,
        keywords,
        ...parameters.flatMap((each) => [each.label, ...Object.values(each.choices ?? {})]),
      ].join(" "),
    ),
  );
  const add = (name: string) => {
    if (isLabOpen.value) addStep(name, true);
    else addStepAsShown(name);
    onClose();
  };
  const search = (
    <input
      type="search"
      class="grow"
      aria-label="Search the steps"
      placeholder="Try exposure, or Otsu"
      onInput={(event) => setQuery(event.currentTarget.value)}
      onKeyDown={(event) => {
        const best = found.find(({ title }) => title.toLowerCase().startsWith(query.toLowerCase())) ?? found[0];
        if (event.key !== "Enter" || !best) return;
        event.preventDefault();
        add(best.name);
      }}
    />
  );
  return (
    <Dialog title="Add a step" class="chooser" tools={search} onClose={onClose}>
      <div class="families">
        {FAMILIES.filter((family) => found.some((each) => each.family === family)).map((family) => (
          <fieldset key={family}>
            <legend class="hint">{family}</legend>
            {found
              .filter((each) => each.family === family)
              .map(({ name, title, explanation }) => (
                <button
                  key={name}
                  type="button"
                  aria-label={`Add ${title}`}
                  aria-describedby={`about-${name}`}
                  onClick={() => add(name)}
                >
                  {title}
                  <span id={`about-${name}`} class="hint">
                    {explanation}
                  </span>
                </button>
              ))}
          </fieldset>
        ))}
      </div>
      {found.length === 0 && <p class="hint">No step matches that.</p>}
      <Goals matching={matching} onChosen={onClose} />
    </Dialog>
  );
}
