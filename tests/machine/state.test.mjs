// The page's state, with the real operations, and with stand-ins for Python's answers.

import { readFileSync } from "node:fs";
import { beforeEach, expect, test, vi } from "vitest";

vi.stubGlobal("__SITE__", JSON.parse(readFileSync(new URL("../../.cache/catalog.json", import.meta.url), "utf8")));
vi.stubGlobal("matchMedia", () => new EventTarget());
const { changeJob, FRESH_JOB, job } = await import("../../web/src/state/job/job");
const { followAddress } = await import("../../web/src/state/job/link");
const { addStep, setSteps } = await import("../../web/src/state/job/recipe");
const { handles, moveHandle } = await import("../../web/src/state/tools/handles");
const { image, shown } = await import("../../web/src/state/workbench");
const { drag } = await import("../../web/src/views/parts/drag");

const CT = { levels: 65536, values: [-32768, 32767] };

/** An image whose pixels have the values from `least` to `most`. */
function show(setOn, least, most) {
  const info = { depth: setOn.levels > 256 ? 65536 : 256, setOn };
  const before = { levels: setOn.levels, total: 100, statistics: { min: [least], max: [most] } };
  image.value = { id: 1, source: { kind: "file" }, info };
  shown.value = { view: { image: 1, steps: [] }, stages: [info], before };
}

const handle = (name) => handles.value.find(({ label }) => label === name);
const places = () => ["Black point", "Gamma", "White point"].map((name) => handle(name).level);

beforeEach(() => {
  job.value = FRESH_JOB;
});

test.each([
  ["before any step", () => {}],
  ["in a new step", () => addStep("adjust_levels")],
])("on a CT, the handles stand at the ends and the middle of the bars, and a drag keeps them there: %s", (_, begin) => {
  show(CT, -1000, 1200);
  begin();
  expect(places()).toEqual([-1000, 100, 1200].map((value) => value + 32768));
  moveHandle(handle("Gamma"), 2);
  expect(job.value.steps).toMatchObject([{ values: { black: -1000, white: 1200, gamma: 2 }, setOn: CT }]);
});

test("an end that is set stays, and the other never passes it", () => {
  show(CT, -1000, 1200);
  setSteps([{ op: "adjust_levels", black: -160, set_on: CT }]);
  expect(places()).toEqual([-160, 520, 1200].map((value) => value + 32768));
  setSteps([{ op: "adjust_levels", black: 2000, set_on: CT }]);
  expect(handle("White point").level).toBe(65535);
});

test.each([{ levels: 256 }, { levels: 4096, values: [0, 4095] }])(
  "where the bars span all $levels levels, a drag sets its own handle alone",
  (setOn) => {
    show(setOn, 50, 180);
    expect(places()).toEqual([0, (setOn.levels - 1) / 2, setOn.levels - 1]);
    moveHandle(handle("Black point"), 60);
    expect(job.value.steps[0].values).toMatchObject({ black: 60, white: null });
  },
);

test("the address holds the plane and the format, even with no steps", () => {
  vi.stubGlobal("location", { hash: "" });
  vi.stubGlobal("history", { replaceState: (_state, _title, hash) => Object.assign(location, { hash }) });
  vi.stubGlobal("addEventListener", () => {});
  followAddress();
  expect(location.hash).toBe("");
  changeJob({ readAs: { ...FRESH_JOB.readAs, plane: 3 }, format: "tiff" });
  expect(location.hash).toContain("&plane=3&format=tiff");
});

test("the right button, whose release a context menu swallows, begins no drag", () => {
  const moves = [0, 2].map((button) => {
    const [currentTarget, onMove] = [Object.assign(new EventTarget(), { setPointerCapture() {} }), vi.fn()];
    drag({ button, currentTarget }, onMove);
    currentTarget.dispatchEvent(new Event("pointermove"));
    return onMove.mock.calls.length;
  });
  expect(moves).toEqual([1, 0]);
});
