/** A parameter's control, chosen by what the registry says of it. */

import type { FunctionComponent } from "preact";
import type { Pair } from "../../engine/protocol";
import type { Control as Kind } from "../../engine/site";
import { type Axis, isInputLevel, setValue, stepAxis } from "../../state/job/settings";
import { isPlain, levelAtValue, valueAtLevel } from "../../state/true-values";
import { IconButton } from "../parts/buttons";
import { NumberField, Select, Slider } from "../parts/fields";
import { CurveControl } from "./CurveControl";
import type { ControlProps, Given } from "./control-props";
import { InksControl } from "./InksControl";
import { PaletteControl } from "./PaletteControl";
import { RegionControl } from "./RegionControl";
import { TargetControl } from "./TargetControl";

// Over this many positions, a slider cannot reach each value and only gets in the way.
const MOST_SLIDER_STOPS = 5000;

export function Control(given: Given) {
  const { step, parameter } = given;
  const id = `step-${step.id}-${parameter.name}`;
  const Fields = CONTROLS[parameter.control];
  return (
    <div class={`control ${parameter.control}-control`} title={parameter.about}>
      <label for={id}>{parameter.label}</label>
      <Fields
        {...given}
        value={step.values[parameter.name]}
        axis={stepAxis(step)}
        set={(value, isGesture) => setValue(step.id, parameter.name, value, isGesture)}
        field={{ id, "aria-describedby": `${id}-about` }}
      />
      <p id={`${id}-about`} class="tip about">
        {parameter.about}
      </p>
    </div>
  );
}

/** A true value may lie outside this picture's range, and still means the same. */
function valueLimits({ top, scale, isMeasured }: Axis) {
  if (isPlain(scale)) return { min: 0, max: isMeasured ? 65535 : top };
  return { min: -1e300, max: 1e300, whole: false, step: "any" } as const;
}

function NumberControl({ parameter, value, axis, set, field }: ControlProps) {
  const { min = 0, step = 1, whole = false, unset, label } = parameter;
  const max = parameter.control === "level" ? axis.top : (parameter.max ?? 0);
  const [low, high] = parameter.slider ?? [min, max];
  const isValue = isInputLevel(parameter);
  const standIn =
    unset === undefined ? undefined : valueAtLevel(Math.floor(unset * max), isValue ? axis.scale : [0, 1]);
  return (
    <div class="row number">
      <NumberField
        {...{ min, max, step, whole, ...(isValue && valueLimits(axis)), ...field }}
        value={value as number | null}
        placeholder={String(standIn ?? "auto")}
        onValue={(typed) => set(typed, true)}
        onEmpty={parameter.default === null || (isValue && axis.isMeasured) ? () => set(null, true) : undefined}
      />
      {!parameter.handle && (high - low) / step <= MOST_SLIDER_STOPS && (
        <Slider
          aria-label={`${label} slider`}
          min={low}
          max={high}
          step={step}
          value={(value as number | null) ?? standIn}
          onValue={(slid) => set(slid, true)}
        />
      )}
    </div>
  );
}

function CutsControl({ parameter, value, axis, set }: ControlProps) {
  const list = (value as number[] | null) ?? [];
  const last = list.length ? levelAtValue(list.at(-1) as number, axis.scale) : (axis.top + 1) / 2;
  return (
    <div class="row">
      {list.map((level, index) => (
        <NumberField
          key={index}
          aria-label={`${parameter.label} ${index + 1}`}
          {...valueLimits(axis)}
          value={level}
          onValue={(typed) => set(list.with(index, typed), true)}
        />
      ))}
      <IconButton
        icon="plus"
        label="Add a level"
        disabled={list.length >= 6}
        onClick={() => set([...list, valueAtLevel((last + axis.top) >> 1, axis.scale)])}
      />
      <IconButton
        icon="minus"
        label="Remove the last level"
        disabled={!list.length}
        onClick={() => set(list.slice(0, -1))}
      />
    </div>
  );
}

function ColorControl({ value, set, field }: ControlProps) {
  return (
    <div class="swatches">
      <input
        type="color"
        {...field}
        value={value as string}
        onInput={(event) => set(event.currentTarget.value, true)}
      />
    </div>
  );
}

function TablesControl() {
  return <p class="hint">Fixed. The histogram shows their curve.</p>;
}

function ChoiceControl({ parameter, value, set, field }: ControlProps) {
  return <Select {...field} value={value as string} choices={parameter.choices ?? {}} onValue={set} />;
}

function SwitchControl({ value, set, field }: ControlProps) {
  return (
    <input
      type="checkbox"
      {...field}
      checked={value as boolean}
      onChange={(event) => set(event.currentTarget.checked)}
    />
  );
}

function GridControl({ parameter: { min = 1, max = 1, label }, value, set, field }: ControlProps) {
  const [columns, rows] = value as Pair;
  return (
    <div class="row">
      <NumberField
        {...{ min, max, ...field }}
        aria-label={`${label} across`}
        value={columns}
        onValue={(typed) => set([typed, rows], true)}
      />
      ×
      <NumberField
        {...{ min, max }}
        aria-label={`${label} down`}
        value={rows}
        onValue={(typed) => set([columns, typed], true)}
      />
    </div>
  );
}

const CONTROLS: Record<Kind, FunctionComponent<ControlProps>> = {
  number: NumberControl,
  level: NumberControl,
  choice: ChoiceControl,
  switch: SwitchControl,
  grid: GridControl,
  region: RegionControl,
  points: CurveControl,
  cuts: CutsControl,
  inks: InksControl,
  color: ColorControl,
  tables: TablesControl,
  palette: PaletteControl,
  target: TargetControl,
};
