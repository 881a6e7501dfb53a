// From moving a slider or a handle to a changed preview, on the color photo.

import { atMost, median, openSite, printTable } from "./rig.mjs";

const FRAME_MS = 1000 / 60;
const CASES = [
  [{ op: "adjust_levels" }, "Gamma", 3],
  [{ op: "stretch", method: "percentile", channels: "each" }, "Low %", 3],
  [{ op: "stretch", method: "manual" }, "Low limit", 3],
  [{ op: "match", target: "gaussian" }, "Center", 3],
  [{ op: "threshold", method: "manual" }, "Level", 3],
  [{ op: "multilevel_threshold" }, "Half window", 3],
  [{ op: "adjust_levels", channels: "luma" }, "Gamma", 3],
  [{ op: "threshold_hue" }, "Half window", 6],
  [{ op: "avheq" }, "Strength", 6],
  [{ op: "clahe" }, "Clip limit", 6],
  [{ op: "local_threshold" }, "Window", 6],
  [{ op: "quantize", palette: "adaptive", refine: 8 }, "Colors", 6],
  [{ op: "dither" }, "Strength", 6],
  [{ op: "dither", palette: "eink6", inks: "eink6", gamut: "compress", serpentine: true }, "Strength", 6],
  [{ op: "dither", palette: "pico8", kernel: "stucki" }, "Strength", 6],
  [{ op: "dither", palette: "adaptive", colors: 256 }, "Strength", 6],
];

/** Runs in the page. Each move comes while the last one's full-size run is under way. */
async function move(slider) {
  const [times, blocks] = [[], [0]];
  const observer = new PerformanceObserver((list) => blocks.push(...list.getEntries().map(({ duration }) => duration)));
  observer.observe({ type: "longtask" });
  const drawing = document.querySelector("canvas[aria-label^=Result]").getContext("2d");
  for (let turn = 0; turn < 9; turn++) {
    const drawn = new Promise((resolve) => {
      drawing.putImageData = (...given) =>
        resolve(CanvasRenderingContext2D.prototype.putImageData.apply(drawing, given));
    });
    const start = performance.now();
    slider.value = Number(slider.min) + (slider.max - slider.min) * (0.2 + 0.06 * turn);
    slider.dispatchEvent(
      slider.matches("input") ? new Event("input") : new KeyboardEvent("keydown", { key: "ArrowUp" }),
    );
    await drawn;
    times.push(performance.now() - start);
    await new Promise((next) => setTimeout(next, 260));
  }
  observer.disconnect();
  return { times, block: Math.max(...blocks) };
}

export async function sliders(rig) {
  const { app, page } = await openSite(rig);
  const rows = [];
  for (const [step, label, limit] of CASES) {
    await app.visit([step]);
    await page.waitForTimeout(100);
    await app.reach();
    const { times, block } = await app.field(`${label} slider`).or(app.handle(label)).evaluate(move);
    const frames = median(times) / FRAME_MS;
    rows.push([
      `${Object.values(step).join(" ")}: ${label}`,
      median(times),
      frames,
      atMost(frames, limit),
      block || "none",
    ]);
  }
  printTable(["Slider, 12 MP color", "ms", "Frames", "Aim", "Longest task over 50 ms"], rows);
  await page.close();
}
