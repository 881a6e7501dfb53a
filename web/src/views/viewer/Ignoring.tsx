/** Saying which values are not data. */

import { signal } from "@preact/signals";
import { useState } from "preact/hooks";
import type { ReadAs } from "../../engine/protocol";
import { changeReading, job } from "../../state/job/job";
import { Dialog } from "../parts/Dialog";

type Ignored = Pick<ReadAs, "ignore" | "ignore_below" | "ignore_above">;

const NOTHING: Ignored = { ignore: null, ignore_below: null, ignore_above: null };
const isOpen = signal(false);

export function openIgnoring(): void {
  isOpen.value = true;
}

/** As in "0 and values above 4000". Empty if nothing is ignored. */
export function ignoredText({ ignore, ignore_below, ignore_above }: Partial<Ignored>): string {
  const limits = Object.entries({ below: ignore_below, above: ignore_above });
  const beyond = limits.flatMap(([side, limit]) => (typeof limit === "number" ? [`values ${side} ${limit}`] : []));
  return new Intl.ListFormat("en").format([...(ignore ?? []).map(String), ...beyond]);
}

/** Throws the reason if the text is not a list of numbers. A comma must be followed by a space, as "0,5" may be a half. */
function numbersIn(label: string, text: string, most: number): number[] {
  const words = text
    .replaceAll("−", "-")
    .split(/\s*;\s*|,?\s+/)
    .filter(Boolean);
  const numbers = words.map(Number);
  if (numbers.every(Number.isFinite) && numbers.length <= most) return numbers;
  const wanted = most > 1 ? `up to ${most} numbers with spaces between them` : "one number";
  throw new Error(`“${label}” takes ${wanted}. Write decimals with a point, as in 0.5.`);
}

const FIELDS = [
  ["ignore", "Ignore these values", "such as 0 or -9999"],
  ["ignore_below", "Ignore below", ""],
  ["ignore_above", "Ignore above", ""],
] as const;

function ignoredIn(form: FormData): Ignored {
  const [values = [], [below = null] = [], [above = null] = []] = FIELDS.map(([name, label]) =>
    numbersIn(label, String(form.get(name)), name === "ignore" ? 64 : 1),
  );
  if (below !== null && above !== null && below > above)
    throw new Error(`Ignoring the values below ${below} and those above ${above} would leave none. Swap the two.`);
  return { ignore: values.length ? values : null, ignore_below: below, ignore_above: above };
}

export function IgnoringDialog() {
  return isOpen.value ? <Form /> : null;
}

function Form() {
  const [wrong, setWrong] = useState("");
  const { readAs } = job.value;
  const close = (ignored?: Ignored) => {
    if (ignored) changeReading(ignored);
    isOpen.value = false;
  };
  const submit = (event: SubmitEvent) => {
    event.preventDefault();
    try {
      close(ignoredIn(new FormData(event.currentTarget as HTMLFormElement)));
    } catch (error) {
      setWrong((error as Error).message);
    }
  };
  return (
    <Dialog title="Values that are not data" class="devices" onClose={() => close()}>
      <form class="stack" onSubmit={submit}>
        <p>
          A pixel with an ignored value becomes transparent, and no histogram, threshold or measurement counts it. Use
          this for a no-data mark, a black border or saturated pixels.
        </p>
        {FIELDS.map(([name, label, placeholder]) => (
          <div key={name} class="row">
            <label class="grow" for={name}>
              {label}
            </label>
            <input
              id={name}
              type="text"
              {...{ name, placeholder }}
              defaultValue={[readAs[name] ?? []].flat().join(" ")}
            />
          </div>
        ))}
        {wrong && (
          <p class="wrong" role="alert">
            {wrong}
          </p>
        )}
        <div class="row">
          <button type="submit" class="primary">
            Apply
          </button>
          {ignoredText(readAs) && (
            <button type="button" onClick={() => close(NOTHING)}>
              Count all values again
            </button>
          )}
        </div>
      </form>
    </Dialog>
  );
}
