import "./lab.css";
import { labPart } from "../../state/lab/choices";
import { CheckResult } from "./CheckResult";
import { Exercise } from "./Exercise";
import { OwnPython } from "./OwnPython";
import { Working } from "./Working";

const PARTS = { "Show the working": Working, "Check my result": CheckResult, "Your own Python": OwnPython };

export function Lab() {
  const Part = PARTS[labPart.value];
  return (
    <section class="lab panel stack" aria-label="Lab">
      <Exercise />
      <nav class="row parts" aria-label="Parts of the lab">
        {(Object.keys(PARTS) as (keyof typeof PARTS)[]).map((title) => (
          <button
            key={title}
            type="button"
            aria-pressed={labPart.value === title}
            onClick={() => {
              labPart.value = title;
            }}
          >
            {title}
          </button>
        ))}
      </nav>
      <Part />
    </section>
  );
}
