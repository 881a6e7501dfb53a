// Every operation's time and memory, and how time grows with size.

import { atMost, interleaved, openSite, printTable } from "./rig.mjs";

const PIXELS = 3024 * 4032;
const TABLES = [
  { op: "stretch" },
  { op: "adjust_levels", gamma: 2 },
  {
    op: "curve",
    points: [
      [0, 0],
      [90, 140],
      [255, 255],
    ],
  },
  { op: "equalize", channels: "each" },
  { op: "match", target: "gaussian" },
  { op: "invert" },
];
const STEPS = [
  ...TABLES,
  { op: "equalize", channels: "luma" },
  { op: "clahe" },
  { op: "avheq" },
  { op: "threshold" },
  { op: "local_threshold" },
  { op: "multilevel_threshold" },
  { op: "threshold_hue" },
  { op: "quantize", palette: "rgb8" },
  { op: "quantize", palette: "adaptive" },
  { op: "dither", palette: "bw" },
  { op: "dither", palette: "rgb8" },
  { op: "dither", palette: "pico8" },
  { op: "dither", palette: "bw", kernel: "bayer8" },
  { op: "dither", palette: "eink6", gamut: "compress", serpentine: true },
  { op: "dither", palette: "eink6", kernel: "bayer8" },
  { op: "saturate", amount: 1.5 },
  { op: "rotate" },
  { op: "gray" },
  { op: "resize", width: 1500 },
];

const title = (step) =>
  Object.entries(step)
    .filter(([, value]) => typeof value !== "object")
    .map(([name, value]) => (value === true ? name : value))
    .join(" ");
const timer = (time, name, step) => () => time(name, [step]);

/**
 * Bytes by which the step raises the top of the heap, which never falls, once all its free gaps are taken. The size of
 * the WebAssembly memory would not tell: it grows by a fifth at a time, and the rest of a fifth is never touched.
 */
async function heapGrowth(rig, step) {
  const { app, page, time } = await openSite(rig);
  const worker = app.worker();
  const top = () => worker.evaluate(() => pyodide._module._sbrk(0));
  await worker.evaluate(() => {
    for (const idle = pyodide._module._sbrk(0); pyodide._module._sbrk(0) === idle; ) pyodide._module._malloc(1 << 16);
  });
  const idle = await top();
  await time("color", [step]);
  const growth = (await top()) - idle;
  await page.close();
  return growth;
}

export async function operations(rig) {
  const { page, python, time } = await openSite(rig);
  const rows = [];
  for (const step of STEPS)
    rows.push([title(step), ...(await interleaved(3, timer(time, "gray", step), timer(time, "color", step)))]);
  for (const [kind, steps] of [
    ["png", []],
    ["png", [{ op: "quantize", palette: "adaptive" }]],
    ["jpeg", []],
  ]) {
    const saving = (name) => () => python(`export("${name}", '${JSON.stringify(steps)}', "${kind}")`);
    rows.push([
      `export as ${steps.length ? "indexed " : ""}${kind}`,
      ...(await interleaved(3, saving("gray"), saving("color"))),
    ]);
  }
  rows.push(["dither bw, 1×100,000", ...(await interleaved(3, timer(time, "thin", { op: "dither" }))), ""]);
  printTable(["Operation, 12 MP", "Gray, ms", "Color, ms"], rows);
  await page.close();
}

export async function lab(rig) {
  const { page, python } = await openSite(rig);
  const rows = [];
  for (const steps of [
    [{ op: "equalize" }],
    [{ op: "clahe", clip_limit: 3, channels: "lab" }],
    [{ op: "dither", kernel: "stucki", arithmetic: "floor" }],
    [{ op: "dither", palette: "rgb8" }],
    [{ op: "dither", strength: 0.8 }],
    [],
  ]) {
    const [time] = await interleaved(3, () => python(`check('${JSON.stringify(steps)}')`));
    rows.push([steps.map(title).join() || "an unrelated picture", time, atMost(time, 2000)]);
  }
  printTable(["Checking a 512×512 result", "ms", "Aim"], rows);
  await page.close();
}

export async function memory(rig) {
  const rows = [];
  for (const step of STEPS) {
    const bytes = (await heapGrowth(rig, step)) / PIXELS;
    rows.push([title(step), bytes, atMost(bytes, TABLES.includes(step) ? 3.4 : 20)]);
  }
  printTable(["Step on 12 MP RGB", "Peak heap above idle, bytes a pixel", "Aim"], rows);
}

export async function scaling(rig) {
  const { page, python, time } = await openSite(rig);
  const rows = [];
  for (const [name, op] of [
    ["gray", "equalize"],
    ["gray", "clahe"],
    ["gray", "dither"],
    ["color", "equalize"],
  ]) {
    await python("forget()");
    const [small, large] = await interleaved(3, timer(time, name, { op }), timer(time, `${name}-120`, { op }));
    rows.push([`${op}, ${name}`, small, large, large / small, atMost(large / small, 12)]);
  }
  printTable(["Operation", "12 MP, ms", "120 MP, ms", "Ratio", "Aim"], rows);
  await page.close();
}
