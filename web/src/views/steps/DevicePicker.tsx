import { useState } from "preact/hooks";
import { DEVICES, type Device, ditherParameter, setUpFor } from "../../state/job/devices";
import { FORMATS } from "../../state/job/job";
import { Dialog } from "../parts/Dialog";
import { Checkbox, NumberField, Select } from "../parts/fields";

const [[FIRST_NAME, FIRST]] = Object.entries(DEVICES) as [[string, Device]];
const OTHER = "Any other size";
const MOST_SIDE = 10_000;

export function DevicePicker({ onClose }: { onClose: () => void }) {
  const [name, setName] = useState(FIRST_NAME);
  const [device, setDevice] = useState(FIRST);
  const change = (part: Partial<Device>) => setDevice({ ...device, ...part });
  const [width, height] = device.size;
  const { choices = {}, swatches = {} } = ditherParameter("palette") ?? {};
  const choose = (chosen: string) => {
    setName(chosen);
    change({ isDrivenTall: false, ...DEVICES[chosen] });
  };
  return (
    <Dialog title="Set up for a device" class="devices" onClose={onClose}>
      <div class="stack">
        <Select
          aria-label="Device"
          value={name}
          choices={Object.fromEntries([...Object.keys(DEVICES), OTHER].map((each) => [each, each]))}
          onValue={choose}
        />
        <div class="row">
          <NumberField
            aria-label="Device width"
            value={width}
            min={1}
            max={MOST_SIDE}
            onValue={(typed) => change({ size: [typed, height] })}
          />
          ×
          <NumberField
            aria-label="Device height"
            placeholder="any"
            value={height}
            min={1}
            max={MOST_SIDE}
            onValue={(typed) => change({ size: [width, typed] })}
            onEmpty={() => change({ size: [width, null] })}
          />
          <Select
            aria-label="Device colors"
            value={device.palette}
            choices={Object.fromEntries(Object.keys(swatches).map((each) => [each, choices[each]]))}
            onValue={(palette) => change({ palette })}
          />
          <Select
            aria-label="Device file"
            value={device.format}
            choices={FORMATS}
            onValue={(format) => change({ format })}
          />
        </div>
        {height !== null && (
          <>
            <Checkbox
              label="The screen hangs upright, like a portrait"
              value={Boolean(device.isUpright)}
              onValue={(isUpright) => change({ isUpright })}
            />
            <Checkbox
              label={`The screen's software expects the picture on its side, ${height} wide and ${width} high`}
              value={Boolean(device.isDrivenTall)}
              onValue={(isDrivenTall) => change({ isDrivenTall })}
            />
            <Checkbox
              label="Keep the whole picture, and fill the rest with white"
              value={Boolean(device.isPadded)}
              onValue={(isPadded) => change({ isPadded })}
            />
          </>
        )}
        <div class="row">
          <p class="hint grow">This replaces your steps with ones that you can edit. Undo brings yours back.</p>
          <button
            type="button"
            class="primary"
            onClick={() => {
              setUpFor(device);
              onClose();
            }}
          >
            Use this device
          </button>
        </div>
      </div>
    </Dialog>
  );
}
