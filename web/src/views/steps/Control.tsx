/** A parameter's control, chosen by what the registry says of it. */

import type { FunctionComponent } from "preact";
import type { Pair } from "../../engine/protocol";
import { type Control as Kind, site } from "../../engine/site";
import { chart } from "../../state/display";
import { setValue } from "../../state/recipe";
import { type Box, BoxFields, boxOf } from "../charts/Selections";
import { NumberField, Select } from "../parts/fields";
import { CurveEditor } from "./CurveEditor";
import type { ControlProps, Given } from "./control-props";
import { PaletteControl } from "./PaletteControl";
import { TargetControl } from "./TargetControl";

// Over this many positions, a slider cannot reach each value and only gets in the way.
const MOST_SLIDER_STOPS = 5000;

export function Control(given: Given) {
  const { step, parameter, input } = given;
  const id = `step-${step.id}-${parameter.name}`;
  const Fields = CONTROLS[parameter.control];
  return (
    <div class={`control ${parameter.control}-control`}>
      <label for={id}>{parameter.label}</label>
      <Fields
        {...given}
        value={step.values[parameter.name]}
        levels={(step.values.levels as number | null) ?? input?.depth ?? 256}
        set={(value, isGesture) => setValue(step.id, parameter.name, value, isGesture)}
        field={{ id, "aria-describedby": `${id}-about` }}
      />
      <p id={`${id}-about`} class="hint">
        {parameter.about}
      </p>
    </div>
  );
}

function NumberControl({ parameter, value, levels, set, field }: ControlProps) {
  const { min = 0, step = 1, whole = false, unset, label } = parameter;
  const isLevel = parameter.control === "level";
  const max = isLevel ? levels - 1 : (parameter.max ?? 0);
  const [low, high] = isLevel ? [0, max] : (parameter.slider ?? [min, max]);
  const standIn = unset === undefined ? undefined : Math.floor(unset * max);
  return (
    <>
      <NumberField
        {...{ min, max, step, whole, ...field }}
        value={value as number | null}
        placeholder={String(standIn ?? "auto")}
        onValue={(typed) => set(typed, true)}
        onEmpty={parameter.default === null ? () => set(null, true) : undefined}
      />
      {(isLevel || (high - low) / step <= MOST_SLIDER_STOPS) && (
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
    </>
  );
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

function RegionControl({ value, input, set }: ControlProps) {
  const { region } = chart.value;
  const size: Pair = input ? [input.width, input.height] : [site.limits.pixels, site.limits.pixels];
  return (
    <div class="wide stack">
      {value !== null && <BoxFields box={value as Box} size={size} onBox={(box) => set(box, true)} />}
      <div class="row">
        <button type="button" disabled={!region} onClick={() => region && set(boxOf(region, size))}>
          Use the marked region
        </button>
        {value !== null && (
          <button type="button" onClick={() => set(null)}>
            Whole image
          </button>
        )}
      </div>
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
  points: CurveEditor,
  palette: PaletteControl,
  target: TargetControl,
};
