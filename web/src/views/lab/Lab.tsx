import "./lab.css";
import { signal } from "@preact/signals";
import { CheckResult } from "./CheckResult";
import { Exercise } from "./Exercise";
import { OwnPython } from "./OwnPython";
import { Working } from "./Working";

const PARTS = { "Show the working": Working, "Check my result": CheckResult, "Your own Python": OwnPython };
const part = signal<keyof typeof PARTS>("Show the working");

export function Lab() {
  const Part = PARTS[part.value];
  return (
    <section class="lab panel stack" aria-label="Lab">
      <Exercise />
      <nav class="row parts" aria-label="Parts of the lab">
        {(Object.keys(PARTS) as (keyof typeof PARTS)[]).map((title) => (
          <button
            key={title}
            type="button"
            aria-pressed={part.value === title}
            onClick={() => {
              part.value = title;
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
