import { expect, onDisk, test } from "./support/fixtures.mjs";
import { withoutSnapshot } from "./support/snapshot.mjs";

test("a worker that dies or runs out of memory is restarted, with the image and recipe", async ({ app, py }) => {
  await app.visit([{ op: "invert" }]);
  await app.open(await py("by_pillow(GRAY, 'png')"));
  await app.killPython();
  await expect(app.notice("restarted with your image and recipe")).toBeVisible();
  await app.reach();
  expect(await py("differing(pixels_of(data), 255 - GRAY)", { data: await app.download() })).toBe(0);

  await app.exhaustMemoryIn("render");
  await app.add("Invert");
  await expect(app.notice("ran out of memory")).toBeVisible();
  await app.reach();
  expect(await py("differing(pixels_of(data), GRAY)", { data: await app.download() })).toBe(0);
});

test("a file that is being opened when the worker dies is opened after the restart", async ({ app, py }) => {
  await app.visit([{ op: "invert" }]);
  await app.reach("empty");
  await app.exhaustMemoryIn("open_bytes");
  await app.choose(await py("by_pillow(GRAY, 'png')"));
  await expect(app.canvas("Result, 9 by 6")).toBeVisible();
});

test("long work shows a marked preview and progress, and can be cancelled", async ({ app, page, py }) => {
  const slow = Array(12)
    .fill([{ op: "clahe" }, { op: "dither", palette: "ega", kernel: "stucki" }])
    .flat();
  await app.visit();
  await app.open(await py("by_pillow(noise(2000, 2000, 3), 'bmp')"));
  await app.visit(slow);
  await expect(page.getByText("Preview ·")).toBeVisible();
  await expect(page.getByRole("progressbar", { name: "Working" })).toBeVisible();
  await app.button("Cancel").click();
  await expect(app.alert).toContainText("Cancelled");
  await app.reach("error");
  await app.button("Undo").click();
  await app.reach();
  await expect(page.getByText("Preview ·")).toBeHidden();

  // Even a call that never returns.
  await app.inPython("jobs.requests.export = lambda **_: all(iter(lambda: 1, 0))");
  await app.button("Download").click();
  await app.button("Cancel").click();
  await app.reach("booting");
  await app.reach();
  expect(await py("differing(pixels_of(data), noise(2000, 2000, 3))", { data: await app.download() })).toBe(0);
});

test("a burst of 200 changes and three drops ends on the last one's result", async ({ app, py }) => {
  const paths = [];
  for (const side of [2000, 1200, 500])
    paths.push(onDisk(`${side}.png`, await py("by_opencv(noise(side, side), '.png')", { side })));
  await app.visit([{ op: "threshold", method: "manual" }]);
  await app.open(await py("by_opencv(noise(900, 900, 3), '.png')"));
  const burst = app.field("Level").evaluate(async (slider) => {
    for (let level = 1; level <= 200; level++) {
      slider.value = level;
      slider.dispatchEvent(new Event("input", { bubbles: true }));
      await new Promise((next) => setTimeout(next, level % 7));
    }
  });
  for (const path of paths) await app.drop([path]);
  await burst;
  await app.reach();
  for (const data of [await app.drawn(app.canvas("Result")), await app.download()]) {
    expect(await py("differing(pixels_of(data), (noise(500, 500) > 200) * np.uint8(255))", { data })).toBe(0);
  }
});

test("after 200 runs and 30 images the heap has leveled off", { tag: "@soak" }, async ({ app, py }) => {
  const heap = () => app.worker().evaluate(() => pyodide._module.HEAP8.length);
  // Keeping each image, or each result's pixels, would add well over the heap's steps of growth.
  const paths = [];
  for (const kind of [".bmp", ".jpg"])
    paths.push(onDisk(`image${kind}`, await py("by_opencv(scene(800, 1000, 3), kind)", { kind })));
  await app.visit([{ op: "adjust_levels" }, { op: "gray" }]);
  const sizes = [];
  for (let image = 0; image < 30; image++) {
    await app.field("Open image").setInputFiles(paths[image % 2]);
    await app.field("Black point").evaluate(
      async (slider, first) => {
        for (let level = first; level < first + 7; level++) {
          slider.value = level;
          slider.dispatchEvent(new Event("input", { bubbles: true }));
          while (document.documentElement.dataset.state !== "ready") await new Promise((next) => setTimeout(next, 5));
        }
      },
      7 * image + 1,
    );
    sizes.push(await heap());
  }
  expect(sizes.at(-1) - sizes[7], sizes.join()).toBeLessThan(25e6);
});

test("a start that fails says why, and Retry keeps the waiting image", async ({ app, page, host, py }) => {
  await withoutSnapshot(page); // It would spare some downloads.
  const failures = [
    [/\.wasm$/, () => null, "pyodide.asm.wasm could not be downloaded"],
    [/packages\.bin$/, (data) => data.subarray(0, 9999), "incomplete"],
    [/pyodide\.asm\.js$/, () => null, "could not start"],
    [/assets\/worker/, () => null, "could not be downloaded"],
  ];
  for (const [index, [pattern, damage, message]] of failures.entries()) {
    host.tamper = (path, data) => (pattern.test(path) ? damage(data) : data);
    if (index === 0) {
      await app.visit([{ op: "invert" }]);
      await app.choose(await py("by_pillow(GRAY, 'png')"));
    } else await app.button("Retry").click();
    await expect(app.alert).toContainText(message);
    await app.reach("error");
  }
  host.tamper = (_, data) => data;
  await app.button("Retry").click();
  await app.reach();
  expect(await py("differing(pixels_of(data), 255 - GRAY)", { data: await app.download() })).toBe(0);
});

test("a request that fails by a fault fails alone", async ({ app, py }) => {
  await app.visit([{ op: "invert" }]);
  await app.open(await py("by_pillow(GRAY, 'png')"));
  await app.inPython("jobs.requests.histogram_file = lambda **_: 1 / 0");
  await app.button("Export").click();
  await app.button("Save CSV").click();
  await expect(app.alert).toContainText("ZeroDivisionError");
  await app.worker().evaluate(() => {
    Blob.prototype.arrayBuffer = () => null;
  });
  await app.choose(await py("by_pillow(COLOR, 'png')"));
  await expect(app.alert).toContainText("failed in this browser");
  expect(await py("differing(pixels_of(data), 255 - GRAY)", { data: await app.download() })).toBe(0);
  await expect(app.notice("restarted")).toBeHidden();
});

test("a reference image and a lab check that are under way when the worker dies are not dropped", async ({
  app,

  py,
}) => {
  await app.visit([{ op: "match" }], "&view=lab");
  await app.open(await py("by_pillow(GRAY, 'png')"));
  const reference = await py("by_pillow(np.uint8([[10, 200]]), 'png')");
  await app.exhaustMemoryIn("target_of");
  await app.choose(reference, "reference.png", "Choose a reference");
  await expect(app.field("Target")).toHaveValue("given");
  const result = await app.download();
  expect(await py("np.unique(pixels_of(result))", { result })).toEqual([10, 200]);

  await app.reach();
  await app.exhaustMemoryIn("check");
  await app.button("Check my result").click();
  await app.choose(result, "mine.png", "Choose your result");
  await expect(app.notice("every pixel is as expected")).toBeVisible({ timeout: 90_000 });
});

test("bytes cross to and from the heap above 2 GB", async ({ app, py }) => {
  await app.visit([{ op: "invert" }]);
  await app.reach("empty");
  await app.inPython("import numpy; filler = [numpy.empty(1_100_000_000, 'u1') for _ in range(2)]");
  await app.open(await py("by_tifffile(noise(1500, 1500, 3, np.uint16))"));
  const address = await app.inPython("float(max(jobs.images.open.values()).picture.pixels.ctypes.data)");
  expect(address).toBeGreaterThan(2 ** 31);
  expect(
    await py("differing(pixels_of(data), ~noise(1500, 1500, 3, np.uint16))", { data: await app.download("tiff") }),
  ).toBe(0);
});
