import { readFileSync } from "node:fs";
import { expect, onDisk, test } from "./support/fixtures.mjs";

const CAMERA = "photo('camera.png') // 2 + 20";

for (const kind of ["png", "jpeg"]) {
  test(`a dropped gray ${kind} is equalized as by OpenCV`, async ({ app, py }) => {
    const file = await py(`by_pillow(${CAMERA}, kind)`, { kind });
    const expected = "cv2.equalizeHist(cv2.imdecode(np.frombuffer(file, np.uint8), cv2.IMREAD_GRAYSCALE))";
    await app.visit();
    await app.reach("empty");
    await app.drop([onDisk(`camera.${kind}`, file)]);
    await app.reach();
    await app.add("Equalize");
    await app.field("Rule").selectOption("opencv");
    await app.reach();

    const { name, data } = await app.save();
    expect(name).toBe("camera-tonescope.png");
    for (const actual of [data, await app.drawn(app.canvas("Result"))]) {
      expect(await py(`differing(pixels_of(actual), ${expected})`, { actual, file })).toBe(0);
    }
    await app.unfold();
    await app.page.getByText("Table of the bars").click();
    const counts = await py(`np.bincount(${expected}.ravel(), minlength=256)`, { file });
    await expect.poll(async () => (await app.rows("Counts after")).map(([, count]) => Number(count))).toEqual(counts);
  });
}

test("a photo is equalized, dithered and downloaded by compiled loops", async ({ app, py }) => {
  const photo = "photo('camera.png')[::4, ::4] // 2 + 20";
  await app.visit();
  await app.open(await py(`by_pillow(${photo}, "png")`));
  // From here on, a loop that ran as plain Python would fail.
  await app.inPython("from tonescope.wasm import loop, loops; loops._for_python = None");
  const runs = () => app.inPython("loop.compiled_runs");
  const before = await runs();
  await app.add("Equalize");
  await app.add("Dither");
  await app.reach();
  const expected = `loops.dither(loops.equalize(${photo}, "textbook"), [(0,), (255,)], serpentine=True)`;
  expect(await py(`differing(pixels_of(data), ${expected})`, { data: await app.download() })).toBe(0);
  expect(await runs()).toBeGreaterThan(before);
});

test("the histogram's bars stand at their levels, to scale, in a color per channel", async ({ app, py }) => {
  await app.visit([{ op: "invert" }]);
  await app.open(await py("by_pillow(np.repeat(np.uint8([[32, 32, 96]]), 50, axis=0), 'png')"));
  await app.unfold();
  await app.field("Bins").fill("8");
  await app.reach();
  // The share of each bin's middle column that is filled.
  async function heights(side) {
    const shot = await app.canvas(`Histogram: ${side}`).locator("..").locator(".u-over").screenshot();
    return py(
      `
      plot = decoded(shot, "L").astype(int)
      columns = plot[:, (np.arange(8) * 2 + 1) * plot.shape[1] // 16]
      np.round((columns < 225).mean(axis=0) * 2) / 2`,
      { shot },
    );
  }
  expect(await heights("before")).toEqual([0, 1, 0, 0.5, 0, 0, 0, 0]);
  expect(await heights("after")).toEqual([0, 0, 0, 0, 0.5, 0, 1, 0]);

  await app.open(await py("by_pillow(np.uint8([[[20, 120, 220]]]), 'png')"));
  const drawn = await app.drawn(app.canvas("Histogram: after, red, green, blue"));
  const inked = await py(
    "ink = decoded(drawn).astype(int); np.bincount(ink[np.ptp(ink[..., :3], axis=2) > 40][:, :3].argmax(axis=1))",
    { drawn },
  );
  expect(inked.map((pixels) => pixels > 500)).toEqual([true, true, true]);
});

test.describe("on a first visit", () => {
  test.use({ isFirstVisit: true });
  test("an image shows while Python is still downloading, and the link's recipe then applies", async ({
    app,
    host,
    py,
  }) => {
    let release;
    const released = new Promise((resolve) => {
      release = resolve;
    });
    host.tamper = (path, data) => (path.endsWith(".wasm") ? released.then(() => data) : data);
    await app.visit([{ op: "invert" }]);
    await app.choose(await py(`by_pillow(${CAMERA}, "png")`));
    await expect(app.canvas("Original")).toBeVisible();
    await expect(app.page.getByRole("progressbar", { name: /Downloading Python: \d+%/ })).toBeVisible();
    await app.reach("booting");
    release();
    await app.reach();
    expect(await py(`differing(pixels_of(data), 255 - (${CAMERA}))`, { data: await app.download() })).toBe(0);
  });
});

test("the file input takes an image before the page's script has come", async ({ app, host, py }) => {
  const file = await py("by_pillow(GRAY, 'png')");
  host.tamper = async (path, data) => {
    if (/^assets\/index.*js$/.test(path)) await app.choose(file);
    return data;
  };
  await app.visit();
  await app.reach();
  await expect(app.canvas("Result, 9 by 6")).toBeVisible();
});

test("a sample and a pasted image open, and the state turns stale in the same task as its cause", async ({
  app,
  py,
}) => {
  await app.visit();
  await app.page.locator(".samples button").first().click();
  await app.reach();
  await expect(app.page.getByRole("listitem", { name: /^Step 1/ })).toBeVisible();

  await app.page.evaluate(
    (bytes) =>
      navigator.clipboard.write([
        new ClipboardItem({ "image/png": new Blob([new Uint8Array(bytes)], { type: "image/png" }) }),
      ]),
    [...(await py("by_pillow(COLOR, 'png')"))],
  );
  await app.page.keyboard.press("ControlOrMeta+V");
  await expect(app.canvas("Original, 9 by 6")).toBeVisible();

  await app.button("Add a step").click();
  for (const name of ["Add Invert", "Undo", "Redo"]) {
    await app.reach();
    const stateAfter = (button) => button.click() ?? document.documentElement.dataset.state;
    expect(await app.button(name).evaluate(stateAfter)).toBe("busy");
  }
});

test("the manual's automation example works", async ({ app, page, py }) => {
  const [, code] = /```js\n(.*?)```/s.exec(readFileSync(new URL("../../docs/page.md", import.meta.url), "utf8"));
  const example = new Function("page", "address", "photo", `return (async () => { ${code}; return download; })()`);
  const download = await example(page, app.address, onDisk("photo.pgm", "P2 4 1 255 10 20 30 40\n"));
  expect(await py("np.array(Image.open(path))", { path: await download.path() })).toEqual([[64, 128, 191, 255]]);
});
