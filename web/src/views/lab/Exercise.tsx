import { effect, signal } from "@preact/signals";
import { useRef, useState } from "preact/hooks";
import { isFileSource, type Exercise as Typed } from "../../state/files/sources";
import { hasChosenSteps, linkedSource } from "../../state/job/link";
import { addStep } from "../../state/job/recipe";
import { labPart } from "../../state/lab/choices";
import { image, latestSource, openSource } from "../../state/workbench";
import { NumberField, Select } from "../parts/fields";

const EXAMPLES: Record<string, Typed> = {
  "5×5 matrix": { kind: "matrix", levels: 256, text: "1 8 4 3 4\n1 1 1 7 8\n8 8 3 3 1\n2 2 1 5 2\n1 1 8 5 2" },
  "3-bit table": { kind: "counts", levels: 8, text: "790 1023 850 656 329 245 122 81" },
};
const KINDS = { matrix: "Matrix of levels", counts: "Count of each level" };

const typed = signal<Typed>({ kind: "matrix", levels: 256, text: "" });
// An exercise from a link fills the form. Falling back to the open one, after a refusal, must not undo the typing.
let filledFrom: unknown;
effect(() => {
  const source = linkedSource.value;
  if (!source || source.kind === "sample" || (filledFrom && source === image.peek()?.source)) return;
  typed.value = filledFrom = source;
});

/** Selects the row or line that a message names. Rows are counted without brackets and blank lines. */
function selectNamedRow(field: HTMLTextAreaElement, message: string): void {
  const [, unit, number] = /\b(row|line) (\d+)/i.exec(message) ?? [];
  const isOneLine = !field.value.trim().includes("\n");
  const pattern =
    unit?.toLowerCase() === "line" ? /^.*$/gm : isOneLine ? /(?<=^|[;/[])[^;/[\]=]*\d[^;/[\]=]*/g : /^.*\d.*$/gm;
  const row = [...field.value.matchAll(pattern)][Number(number) - 1];
  field.focus();
  if (row) field.setSelectionRange(row.index, row.index + row[0].length);
}

export function Exercise() {
  const field = useRef<HTMLTextAreaElement>(null);
  const [isRefused, setRefused] = useState(false);
  const [startsOpen] = useState(
    () => labPart.value !== "Check my result" && (!latestSource.value || !isFileSource(latestSource.value)),
  );
  const { kind, levels, text } = typed.value;
  const edit = (change: Partial<Typed>) => {
    typed.value = { kind, levels, text, ...change };
    setRefused(false);
  };
  const open = (exercise: Typed) => {
    edit(exercise);
    if (!hasChosenSteps()) addStep("equalize", true);
    openSource(exercise, (message) => {
      setRefused(true);
      if (field.current) selectNamedRow(field.current, message);
    });
  };
  return (
    <details class="exercise" open={startsOpen}>
      <summary>Type the exercise</summary>
      <div class="stack">
        <textarea
          ref={field}
          aria-label="Exercise"
          aria-invalid={isRefused}
          rows={5}
          spellcheck={false}
          placeholder="Type or paste rows of levels, from a book, a spreadsheet, Python or MATLAB."
          value={text}
          onInput={(event) => edit({ text: event.currentTarget.value })}
        />
        <div class="row">
          <Select aria-label="The numbers are" value={kind} choices={KINDS} onValue={(kind) => edit({ kind })} />
          <span class="row">
            <label for="exercise-levels">Number of levels</label>
            <NumberField
              id="exercise-levels"
              value={levels}
              min={2}
              max={65536}
              onValue={(levels) => edit({ levels })}
            />
          </span>
          <button type="button" class="primary" onClick={() => open({ kind, levels, text })}>
            Use as the image
          </button>
        </div>
        <div class="row">
          <span class="hint">Examples</span>
          {Object.entries(EXAMPLES).map(([title, example]) => (
            <button key={title} type="button" onClick={() => open({ ...example })}>
              {title}
            </button>
          ))}
        </div>
      </div>
    </details>
  );
}
