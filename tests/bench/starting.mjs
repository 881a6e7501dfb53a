// A first visit, beside stock Pyodide.

import { atMost, interleaved, median, printTable } from "./stage.mjs";

/** Once the last page has been torn down and this one's process is up, so that neither is timed. */
async function freshPage(stage) {
  const page = await stage.newPage();
  await page.waitForTimeout(1000);
  return page;
}

async function stock(stage) {
  const page = await freshPage(stage);
  await page.goto(`${stage.address}peers/`);
  const time = await page.evaluate(async () => {
    const { loadPyodide } = await import("./pyodide.mjs");
    const python = await loadPyodide({ packages: ["numpy", "pillow", "micropip"], packageBaseUrl: location.href });
    python.runPython("import micropip, numpy, PIL.Image");
    return performance.now();
  });
  await page.close();
  return time;
}

/** Milliseconds from the start of navigation to the first element that matches. With `painted`, to the frame after. */
async function visit(stage, selector, painted, act) {
  const page = await freshPage(stage);
  await page.addInitScript(
    ([wanted, waitsForPaint]) => {
      window.seen = new Promise((resolve) => {
        const now = () => resolve(performance.now());
        const look = () =>
          document.querySelector(wanted) && (waitsForPaint ? requestAnimationFrame(() => setTimeout(now)) : now());
        new MutationObserver(look).observe(document, { subtree: true, childList: true, attributes: true });
      });
    },
    [selector, painted],
  );
  await page.goto(stage.address, { waitUntil: "commit" });
  await act?.(page);
  const time = await page.evaluate(() => window.seen);
  await page.close();
  return time;
}

export async function starting(stage) {
  const sizes = [];
  async function ours() {
    stage.bytesSent = 0;
    const time = await visit(stage, "html[data-state=empty]", false);
    sizes.push(stage.bytesSent / 1e6);
    return time;
  }
  const shown = () =>
    visit(stage, "canvas[aria-label^=Original]", true, (page) => page.setInputFiles("#open", stage.photo));
  await stock(stage);
  const [theirs, ready, glimpse] = await interleaved(5, () => stock(stage), ours, shown);
  printTable(
    ["First visit", "Ours, ms", "Stock Pyodide, ms", "Ratio", "Target"],
    [
      ["Until Python is ready", ready, theirs, ready / theirs, atMost(ready / theirs, 0.5)],
      ["Until a chosen photo shows", glimpse, theirs, glimpse / theirs, atMost(glimpse / theirs, 0.1)],
      ["Megabytes sent until ready", median(sizes), "", "", atMost(median(sizes), 12)],
    ],
  );
}
