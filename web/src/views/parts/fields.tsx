import type { Signal } from "@preact/signals";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Scale } from "../../engine/protocol";
import { clamp } from "../../state/clamp";
import { isPlain, levelAtValue, valueAtLevel } from "../../state/true-values";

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

/** Passes on each valid number as it is typed. An invalid one stays, with the reason. */
export function NumberField({ value, min, max, step = 1, whole = true, onValue, onEmpty, ...rest }: NumberFieldProps) {
  const input = useRef<HTMLInputElement>(null);
  const [isWrong, setWrong] = useState(false);
  useLayoutEffect(() => {
    const field = input.current as HTMLInputElement;
    if (field.valueAsNumber !== value) field.value = String(value ?? "");
    setWrong(false);
  }, [value]);
  const read = (isFinal: boolean) => {
    // A field that is removed while it has the focus reports a last change.
    if (!input.current) return;
    const { valueAsNumber: typed, value: text, validity } = input.current;
    const isValid = typed >= min && typed <= max && (!whole || Number.isInteger(typed));
    const isLeftEmpty = onEmpty !== undefined && text === "" && !validity.badInput;
    setWrong(!isValid && !isLeftEmpty && (isFinal || typed > max));
    if (isValid && typed !== value) onValue(typed);
    else if (isLeftEmpty && value !== null) onEmpty();
  };
  return (
    <>
      <input
        ref={input}
        type="number"
        {...{ min, max, step, ...rest }}
        aria-invalid={isWrong}
        onInput={() => read(false)}
        onChange={() => read(true)}
      />
      {isWrong && (
        <span class="wrong" role="alert">
          Use {whole ? "a whole" : "a"} number{max < 1e300 && ` from ${min} to ${max}`}. {value ?? "The default"} is
          still in use.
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
