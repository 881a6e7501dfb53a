// Starting Python: a first and a return visit beside stock Pyodide's, and a restart with and without the snapshot.

import assert from "node:assert/strict";
import { App } from "../browser/support/app.mjs";
import { hasSnapshot, plantSnapshot, storedSnapshot, withMemory } from "../browser/support/snapshot.mjs";
import { atMost, beside, interleaved, median, printBeside, printTable } from "./rig.mjs";

const READY = "html[data-state=empty]";

/** Once the last page has been torn down and this one's process is up, so that neither is timed. */
async function settled(page) {
  await page.goto("about:blank");
  await page.waitForTimeout(700);
  return page;
}

const onFreshPage = (rig, measure) => async () => {
  const page = await rig.newPage();
  return measure(page).finally(() => page.close());
};

async function stock(rig, page) {
  await (await settled(page)).goto(`${rig.address}peers/`);
  return page.evaluate(async () => {
    const { loadPyodide } = await import("./pyodide.mjs");
    const python = await loadPyodide({ packages: ["numpy", "pillow", "micropip"], packageBaseUrl: location.href });
    python.runPython("import micropip, numpy, PIL.Image");
    return performance.now();
  });
}

/** Milliseconds from the start of navigation to the first element that matches. With `act`, to the frame after. */
async function visit(rig, page, selector, act) {
  const script = await page.addInitScript(
    ([wanted, waitsForPaint]) => {
      window.seen = new Promise((resolve) => {
        const now = () => resolve(performance.now());
        const look = () =>
          document.querySelector(wanted) && (waitsForPaint ? requestAnimationFrame(() => setTimeout(now)) : now());
        new MutationObserver(look).observe(document, { subtree: true, childList: true, attributes: true });
      });
    },
    [selector, Boolean(act)],
  );
  await (await settled(page)).goto(rig.address, { waitUntil: "commit" });
  await act?.();
  return page.evaluate(() => window.seen).finally(() => script.dispose());
}

export async function starting(rig) {
  const sizes = [];
  const first = onFreshPage(rig, async (page) => {
    rig.bytesSent = 0;
    const time = await visit(rig, page, READY);
    sizes.push(rig.bytesSent / 1e6);
    return time;
  });
  const shown = onFreshPage(rig, (page) =>
    visit(rig, page, "canvas[aria-label^=Original]", () => page.setInputFiles("#open", rig.photo)),
  );
  const [theirPage, ourPage] = [await rig.newPage(), await rig.newPage()];
  await stock(rig, theirPage);
  await ourPage.addInitScript(withMemory, 8);
  await visit(rig, ourPage, READY);
  const { body } = await storedSnapshot(ourPage);
  const [theirReturn, ourReturn] = await interleaved(
    5,
    () => stock(rig, theirPage),
    () => visit(rig, ourPage, READY),
  );
  await Promise.all([theirPage.close(), ourPage.close()]);
  const [theirs, ready, glimpse] = await interleaved(
    5,
    onFreshPage(rig, (page) => stock(rig, page)),
    first,
    shown,
  );
  printBeside("Starting", [
    beside("First visit, until ready", ready, "stock Pyodide", theirs, 0.4),
    beside("First visit, until a chosen photo shows", glimpse, "stock Pyodide", theirs, 0.1),
    beside("Return visit, until ready", ourReturn, "stock Pyodide", theirReturn, 0.2),
  ]);
  printTable(
    ["Size", "MB", "Aim"],
    [
      ["Sent until ready", median(sizes), atMost(median(sizes), 9)],
      ["The snapshot", body.length / 1e6, ""],
    ],
  );
}

/** Runs in the page: milliseconds from the start of the next worker until an element has the text. */
function untilNextWorkerShows([selector, text]) {
  const { promise, resolve } = Promise.withResolvers();
  window.Worker = new Proxy(Worker, {
    construct(usual, given) {
      const start = performance.now();
      const look = () =>
        document.querySelector(selector)?.textContent.includes(text) && resolve(performance.now() - start);
      new MutationObserver(look).observe(document, {
        subtree: true,
        childList: true,
        attributes: true,
        characterData: true,
      });
      window.Worker = usual;
      return Reflect.construct(usual, given);
    },
  });
  window.shown = promise;
}

/** Runs in the page, which then forgets the interpreter that a worker has compiled. */
function withoutHeadStart() {
  const listen = Worker.prototype.addEventListener;
  Worker.prototype.addEventListener = function (type, listener) {
    listen.call(this, type, (event) => {
      delete event.data?.value?.compiled;
      listener(event);
    });
  };
}

async function restartAndRun(rig, page, isPlanted) {
  const app = new App(page, rig.address);
  await page.addInitScript(withMemory, 2); // So that none is made.
  if (isPlanted) await plantSnapshot(page, rig, rig.snapshot);
  else await page.addInitScript(withoutHeadStart);
  await app.visit([], "&view=lab&matrix=10+20");
  await app.reach();
  await app.exhaustMemoryIn("open_bytes"); // Any other crash would discard the snapshot.
  const timed = async (end, act) => {
    await page.waitForTimeout(1500); // Until the browser has done with the last Python's code.
    await page.evaluate(untilNextWorkerShows, end);
    await act();
    return page.evaluate(() => window.shown);
  };
  const run = await timed(["[role=log]", "done"], () => app.runCode("def process(image): print('done'); return image"));
  await page.getByRole("progressbar").waitFor({ state: "hidden" });
  const restart = await timed(["html[data-state=ready]", ""], () => app.choose(Buffer.from("P5 1 1 255 a")));
  assert.equal(await hasSnapshot(page), isPlanted);
  return [restart, run];
}

export async function restarting(rig) {
  const rounds = [];
  for (let round = 0; round < 3; round++) {
    for (const isPlanted of [true, false])
      rounds.push({
        isPlanted,
        times: await onFreshPage(rig, (page) => restartAndRun(rig, page, isPlanted))(),
      });
  }
  const time = (at, wanted) => median(rounds.filter((each) => each.isPlanted === wanted).map(({ times }) => times[at]));
  printBeside(
    "Another Python",
    ["Restart, until the image is back", "The lab's first Run"].map((title, at) =>
      beside(title, time(at, true), "plain start", time(at, false), 0.4),
    ),
  );
}
