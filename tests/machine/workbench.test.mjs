// The workbench's races, against an engine that answers only when told to.

import { computed, signal } from "@preact/signals";
import { beforeEach, expect, test, vi } from "vitest";
import { Dropped, Refusal } from "../../web/src/engine/protocol";
import { DRAFT_PATIENCE_MS, PAUSE_MS } from "../../web/src/machine/result";
import { Workbench } from "../../web/src/machine/workbench";

const LARGE = { width: 4000, height: 3000 };
const pass = (milliseconds = 1) => vi.advanceTimersByTimeAsync(milliseconds);

class FakeEngine {
  waiting = [];
  closed = [];
  isStuck = false;

  constructor(listeners) {
    this.listeners = listeners;
    this.ready = new Promise((resolve) => Object.assign(this, { comeUp: resolve }));
  }

  ask(method, args, { signal } = {}) {
    return new Promise((resolve, reject) => {
      const request = { method, args, resolve, reject };
      this.waiting.push(request);
      signal?.addEventListener("abort", () => this.take(request).reject(new Dropped()));
    });
  }

  take(request) {
    this.waiting = this.waiting.filter((each) => each !== request);
    return request;
  }

  /** The one request that is waiting, which must be of this method. */
  only(method) {
    expect(this.waiting.map((each) => each.method)).toEqual([method]);
    return this.take(this.waiting[0]);
  }

  async answer(method, value = { original: "a picture" }) {
    const request = this.only(method);
    request.resolve(value);
    await pass(2 * PAUSE_MS);
    return request.args;
  }

  async die() {
    this.stop();
    this.listeners.onDeath("It crashed.");
    await pass();
  }

  close = (image) => this.closed.push(image);
  answersWithin = async () => !this.isStuck;
  stop() {
    for (const request of this.waiting.splice(0)) request.reject(new Dropped());
  }
}

let workbench;
let engine;
let steps;
let readAs;
let problem;

async function comeUp() {
  engine.comeUp();
  await pass();
}

async function finish() {
  await engine.answer("draft");
  await engine.answer("render");
}

async function open(name) {
  workbench.open(name, "Opening");
  await pass();
}

beforeEach(async () => {
  vi.useFakeTimers();
  [steps, readAs, problem] = [signal(["first"]), signal({ plane: 0 }), signal(null)];
  workbench = new Workbench({
    launch(listeners) {
      engine = new FakeEngine(listeners);
      return engine;
    },
    load: (source, python, image, task, again) => python.ask("open", { source, image, ...again }, task),
    asStored: { plane: 0 },
    readAs,
    choices: computed(() => ({ steps: steps.value, selected: null })),
    room: () => [100, 100],
    onOpen() {},
    problem,
    remarks: signal([]),
  });
  workbench.start();
  await comeUp();
  await open("photo");
  await engine.answer("open", LARGE);
  await finish();
});

test("a change goes through its states, and is stale from the same task on", async () => {
  const states = () => [workbench.result.state.value.name, workbench.status.value];
  expect(states()).toEqual(["drawn", "ready"]);
  steps.value = ["second"];
  expect(states()).toEqual(["drafting", "busy"]);
  await engine.answer("draft");
  expect([...states(), workbench.result.shown.value.isDraft]).toEqual(["rendering", "busy", true]);
  await engine.answer("render");
  expect([...states(), workbench.result.shown.value.isDraft]).toEqual(["drawn", "ready", false]);
});

test("in a burst, the draft under way is shown, and then only the last change is made", async () => {
  for (const step of ["a", "b", "c"]) steps.value = [step];
  expect((await engine.answer("draft")).view.steps).toEqual(["a"]);
  expect((await engine.answer("draft")).view.steps).toEqual(["c"]);
  expect((await engine.answer("render")).view.steps).toEqual(["c"]);
  expect(workbench.status.value).toBe("ready");
});

test("a slow draft is given up for a later change", async () => {
  for (const step of ["slow", "later"]) steps.value = [step];
  await pass(DRAFT_PATIENCE_MS);
  expect(engine.only("draft").args.view.steps).toEqual(["later"]);
});

test("the refusal of an outdated draft is not shown", async () => {
  for (const step of ["bad", "good"]) steps.value = [step];
  engine.only("draft").reject(new Refusal("No."));
  await pass();
  expect(workbench.recipeError.value).toBe(null);
  engine.only("draft").reject(new Refusal("Nor this."));
  await pass();
  expect([workbench.recipeError.value, workbench.status.value]).toEqual(["Nor this.", "error"]);
});

test("a result that arrives just after a change is not taken for the new one", async () => {
  steps.value = ["old"];
  await engine.answer("draft");
  engine.only("render").resolve({});
  steps.value = ["new"];
  await pass(1000);
  expect([workbench.status.value, workbench.result.shown.value.isDraft]).toEqual(["busy", true]);
});

test("of two images the later wins, and the others are closed", async () => {
  const first = workbench.image.value.id;
  await open("second");
  const second = engine.waiting[0].args.image;
  await open("third");
  await engine.answer("open", LARGE);
  expect([workbench.image.value.source, workbench.arriving.value, engine.closed]).toEqual([
    "third",
    null,
    [second, first],
  ]);
});

test("an image that is refused leaves the open one", async () => {
  await open("damaged");
  engine.only("open").reject(new Refusal("Damaged."));
  await pass();
  expect([workbench.image.value.source, problem.value, workbench.status.value]).toEqual(["photo", "Damaged.", "error"]);
});

test("work under way when Python dies is done again, once the image is back", async () => {
  const saved = vi.fn();
  workbench.tasks.start("Saving", (task) =>
    workbench.onceSettled(task, (python) => python.ask("export", {}, task)).then(saved),
  );
  await pass();
  await engine.die();
  expect(workbench.status.value).toBe("booting");
  await comeUp();
  expect((await engine.answer("open", LARGE)).source).toBe("photo");
  engine.waiting.find(({ method }) => method === "export").resolve("a file");
  await pass();
  expect(saved).toHaveBeenCalledWith("a file");
});

test("steps that kill Python twice are given up, until they change", async () => {
  steps.value = ["deadly"];
  await engine.die();
  await comeUp();
  await engine.answer("open", LARGE);
  await engine.die();
  await comeUp();
  expect([workbench.haltReason.value, workbench.status.value, engine.waiting]).toEqual([
    expect.stringContaining("twice"),
    "error",
    [],
  ]);
  steps.value = ["harmless"];
  await pass();
  await engine.answer("open", LARGE);
  await finish();
  expect(workbench.status.value).toBe("ready");
});

test.each([false, true])("Cancel stops the work, and replaces Python only if it is stuck: %s", async (isStuck) => {
  const first = Object.assign(engine, { isStuck });
  steps.value = ["slow"];
  workbench.cancel();
  await pass(DRAFT_PATIENCE_MS);
  expect([first.waiting, engine !== first, workbench.haltReason.value]).toEqual([
    [],
    isStuck,
    expect.stringContaining("Cancelled"),
  ]);
});

test("a start that fails waits for Retry, and loses nothing", async () => {
  await engine.die();
  await engine.die();
  expect([workbench.python.state.value.name, workbench.status.value]).toEqual(["failed", "error"]);
  workbench.python.restart();
  await comeUp();
  await engine.answer("open", LARGE);
  await engine.answer("render");
  expect(workbench.status.value).toBe("ready");
});

test("after Cancel while another plane opens, the page is not ready, and saving reads that plane first", async () => {
  const first = workbench.image.value.id;
  readAs.value = { plane: 1 };
  expect(workbench.status.value).toBe("busy");
  await pass();
  workbench.cancel();
  await pass();
  expect([workbench.status.value, engine.waiting]).toEqual(["error", []]);

  const saved = vi.fn();
  workbench.tasks.start("Saving", (task) => workbench.onceSettled(task, async (_, view) => saved(view.image)));
  await pass();
  const { image, ...asked } = await engine.answer("open", LARGE);
  expect(asked).toEqual({ source: "photo", of: first, readAs: { plane: 1 } });
  await finish();
  expect([saved.mock.calls, workbench.status.value]).toEqual([[[image]], "ready"]);
  expect(engine.closed).toContain(first);
});

test("a plane that cannot be read is an error, until the job asks for one that can", async () => {
  readAs.value = { plane: 1 };
  await pass();
  engine.only("open").reject(new Refusal("Plane 1 is damaged."));
  await pass();
  expect([workbench.status.value, workbench.haltReason.value]).toEqual(["error", "Plane 1 is damaged."]);
  readAs.value = { plane: 0 };
  await pass();
  await engine.answer("render");
  expect(workbench.status.value).toBe("ready");
});
