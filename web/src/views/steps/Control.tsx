/** A parameter's control, chosen by what the registry says of it. */

import type { FunctionComponent } from "preact";
import type { Pair } from "../../engine/protocol";
import type { Control as Kind } from "../../engine/site";
import { setValue } from "../../state/recipe";
import { IconButton } from "../parts/buttons";
import { LevelField, NumberField, Select } from "../parts/fields";
import { CurveControl } from "./CurveControl";
import type { ControlProps, Given } from "./control-props";
import { InksControl } from "./InksControl";
import { PaletteControl } from "./PaletteControl";
import { RegionControl } from "./RegionControl";
import { TargetControl } from "./TargetControl";

// Over this many positions, a slider cannot reach each value and only gets in the way.
const MOST_SLIDER_STOPS = 5000;

export function Control(given: Given) {
  const { step, parameter, input } = given;
  const id = `step-${step.id}-${parameter.name}`;
  const Fields = CONTROLS[parameter.control];
  return (
    <div class={`control ${parameter.control}-control`} title={parameter.about}>
      <label for={id}>{parameter.label}</label>
      <Fields
        {...given}
        value={step.values[parameter.name]}
        levels={(step.values.levels as number | null) ?? input?.depth ?? 256}
        set={(value, isGesture) => setValue(step.id, parameter.name, value, isGesture)}
        field={{ id, "aria-describedby": `${id}-about` }}
      />
      <p id={`${id}-about`} class="about hint">
        {parameter.about}
      </p>
    </div>
  );
}

function NumberControl({ parameter, value, levels, input, set, field }: ControlProps) {
  const { min = 0, step = 1, whole = false, unset, label } = parameter;
  const isLevel = parameter.control === "level";
  const max = isLevel ? levels - 1 : (parameter.max ?? 0);
  const [low, high] = isLevel ? [0, max] : (parameter.slider ?? [min, max]);
  const standIn = unset === undefined ? undefined : Math.floor(unset * max);
  const shared = {
    ...{ min, max, ...field },
    value: value as number | null,
    placeholder: String(standIn ?? "auto"),
    onValue: (typed: number) => set(typed, true),
    onEmpty: parameter.default === null ? () => set(null, true) : undefined,
  };
  return (
    <div class="row number">
      {isLevel && input && !parameter.handle?.isOutput ? (
        <LevelField {...shared} scale={input.scale} />
      ) : (
        <NumberField {...{ step, whole, ...shared }} />
      )}
      {!parameter.handle && (high - low) / step <= MOST_SLIDER_STOPS && (
        <input
          type="range"
          aria-label={`${label} slider`}
          min={low}
          max={high}
          step={step}
          value={(value as number | null) ?? standIn}
          onInput={(event) => set(event.currentTarget.valueAsNumber, true)}
        />
      )}
    </div>
  );
}

function LevelsControl({ parameter, value, levels, input, set }: ControlProps) {
  const list = (value as number[] | null) ?? [];
  return (
    <div class="row">
      {list.map((level, index) => (
        <LevelField
          key={index}
          aria-label={`${parameter.label} ${index + 1}`}
          scale={input?.scale ?? [0, 1]}
          value={level}
          min={0}
          max={levels - 1}
          onValue={(typed) => set(list.with(index, typed), true)}
        />
      ))}
      <IconButton
        icon="plus"
        label="Add a level"
        disabled={list.length >= 6}
        onClick={() => set([...list, ((list.at(-1) ?? levels / 2) + levels - 1) >> 1])}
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
  levels: LevelsControl,
  inks: InksControl,
  color: ColorControl,
  tables: TablesControl,
  palette: PaletteControl,
  target: TargetControl,
};
