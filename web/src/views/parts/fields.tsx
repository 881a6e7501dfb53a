import type { Signal } from "@preact/signals";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Scale } from "../../engine/protocol";
import { clamp } from "../../state/clamp";
import { isPlain, levelAtValue, valueAtLevel } from "../../state/true-values";
import { readingsOf, validReadings } from "./typed-number";

/** The props of a field that shows a signal, and sets it. */
export const boundTo = <T,>(signal: Signal<T>) => ({
  value: signal.value,
  onValue(value: T) {
    signal.value = value;
  },
});

interface NumberFieldProps {
  value: number | null;
  min: number;
  max: number;
  step?: number | "any";
  whole?: boolean;
  onValue: (value: number) => void;
  /** If given, the field may be left empty. */
  onEmpty?: () => void;
  id?: string;
  placeholder?: string;
  "aria-label"?: string;
  "aria-describedby"?: string;
}

/** ARIA has no numbers such as 1e-9, and a limit of that kind tells a listener nothing. */
const statedLimit = (limit: number) => (String(limit).includes("e") ? undefined : limit);

/**
 * Passes on each valid number as it is typed. An invalid one stays, with the reason.
 * It is a text field, because a browser's own number field drops a typed comma, and so reads 0,8 as 8.
 */
export function NumberField({ value, min, max, step = 1, whole = true, onValue, onEmpty, ...rest }: NumberFieldProps) {
  const input = useRef<HTMLInputElement>(null);
  const [complaint, setComplaint] = useState("");
  useLayoutEffect(() => {
    const field = input.current as HTMLInputElement;
    if (value === null || !readingsOf(field.value).includes(value)) field.value = String(value ?? "");
    setComplaint("");
  }, [value]);
  const read = (isFinal: boolean) => {
    // A field that is removed while it has the focus reports a last change.
    if (!input.current) return;
    const text = input.current.value;
    const [typed, other] = validReadings(text, min, max, whole);
    const isLeftEmpty = onEmpty !== undefined && text.trim() === "";
    const isWrong = typed === undefined && !isLeftEmpty && (isFinal || (readingsOf(text).at(-1) ?? max) > max);
    const wanted = `Use ${whole ? "a whole" : "a"} number${max < 1e300 ? ` from ${min} to ${max}` : ""}.`;
    setComplaint(other !== undefined ? `Write ${typed} or ${other}, without the comma.` : isWrong ? wanted : "");
    if (typed !== undefined && other === undefined && typed !== value) onValue(typed);
    else if (isLeftEmpty && value !== null) onEmpty();
  };
  const stepBy = (event: KeyboardEvent) => {
    const way = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    if (!way || !input.current) return;
    event.preventDefault();
    const from = value ?? readingsOf(rest.placeholder ?? "")[0] ?? 0;
    input.current.value = String(clamp(Number((from + way * (step === "any" ? 1 : step)).toPrecision(12)), min, max));
    read(true);
  };
  return (
    <>
      <input
        ref={input}
        type="text"
        class="number-field"
        role="spinbutton"
        // A phone's keypad for numbers may have no minus.
        inputMode={min < 0 ? "text" : whole ? "numeric" : "decimal"}
        autocomplete="off"
        {...rest}
        aria-valuemin={statedLimit(min)}
        aria-valuemax={statedLimit(max)}
        aria-valuenow={value ?? undefined}
        aria-invalid={complaint !== ""}
        onInput={() => read(false)}
        onChange={() => read(true)}
        onKeyDown={stepBy}
      />
      {complaint && (
        <span class="wrong" role="alert">
          {complaint} {value ?? "The default"} is still in use.
        </span>
      )}
    </>
  );
}

type LevelFieldProps = Omit<NumberFieldProps, "step" | "whole" | "placeholder"> & { scale: Scale };

/** A level, shown and typed as the value that it stands for. */
export function LevelField({ scale, value, min, max, onValue, ...rest }: LevelFieldProps) {
  const [typed, setTyped] = useState(Number.NaN);
  if (isPlain(scale)) return <NumberField {...{ value, min, max, onValue, ...rest }} />;
  const levelOf = (given: number) => clamp(levelAtValue(given, scale), min, max);
  const ends = [min, max].map((level) => valueAtLevel(level, scale));
  return (
    <NumberField
      {...rest}
      whole={false}
      step="any"
      value={value === null ? null : levelOf(typed) === value ? typed : valueAtLevel(value, scale)}
      min={Math.min(...ends)}
      max={Math.max(...ends)}
      onValue={(given) => {
        setTyped(given);
        onValue(levelOf(given));
      }}
    />
  );
}

type SliderProps = Pick<NumberFieldProps, "max" | "step" | "onValue"> & {
  "aria-label": string;
  value?: number;
  min?: number;
};

export function Slider({ value, onValue, ...rest }: SliderProps) {
  return (
    <input
      type="range"
      class="grow"
      {...rest}
      value={value}
      onInput={(event) => onValue(event.currentTarget.valueAsNumber)}
    />
  );
}

interface SelectProps<T extends string> {
  value: T;
  choices: Partial<Record<T, string>>;
  onValue: (value: T) => void;
  id?: string;
  "aria-label"?: string;
  "aria-describedby"?: string;
}

export function Select<T extends string>({ choices, onValue, ...rest }: SelectProps<T>) {
  return (
    <select {...rest} onChange={(event) => onValue(event.currentTarget.value as T)}>
      {Object.entries(choices).map(([name, title]) => (
        <option key={name} value={name}>
          {title as string}
        </option>
      ))}
    </select>
  );
}

export function Checkbox({
  label,
  value,
  onValue,
}: {
  label: string;
  value: boolean;
  onValue: (value: boolean) => void;
}) {
  return (
    <label class="row">
      <input type="checkbox" checked={value} onChange={(event) => onValue(event.currentTarget.checked)} />
      {label}
    </label>
  );
}
