// The table, the figure and the methods sentence.

import { expect, onDisk, test } from "./support/fixtures.mjs";

const STACK = `
  stack = np.uint16(noise(3 * 20, 30).reshape(3, 20, 30)) * np.uint16([3, 7, 11])[:, None, None]
  tiff(stack, imagej=True, resolution=(2, 2), metadata={"axes": "ZYX", "unit": "um"})`;

/** What the command prints or saves for the page's link. */
function byTheCommand(py, words, files) {
  const paths = Object.entries(files).map(([name, data]) => onDisk(name, data));
  return py(
    `
    import os, subprocess, sys
    here = dict(cwd=Path(paths[0]).parent, env=os.environ | {"PYTHONPATH": os.path.abspath("py")}, capture_output=True)
    subprocess.run([sys.executable, "-m", "tonescope", *words], **here).stdout`,
    { words, paths },
  );
}

test("a calibrated stack becomes a CSV of areas and a figure in six actions", async ({ app, page, host, py }) => {
  const stack = await py(STACK);
  await app.visit();
  await app.open(stack, "cells.tif");
  await app.add("Threshold");
  await expect(app.notice("white pixels cover")).toContainText("µm²");
  await expect(page.getByText("0.5 µm per pixel")).toBeVisible();
  await app.button("Measure").click();
  const table = await app.save("Save CSV");
  expect(host.paths.filter((path) => path.endsWith("figures.bin"))).toEqual([]);
  const figure = await app.save("Save a figure as PDF");
  expect([table.name, figure.name, `${figure.data.subarray(0, 5)}`]).toEqual([
    "cells-measurements.csv",
    "cells-figure.pdf",
    "%PDF-",
  ]);
  const words = ["measure", "cells.tif", "--recipe", page.url(), "--plane", "all", "-o", "-"];
  expect(`${table.data}`).toBe(`${await byTheCommand(py, words, { "cells.tif": stack })}`);
  expect(await app.copied("Copy for a spreadsheet")).toBe(`${table.data}`.slice(1).replaceAll(",", "\t"));

  const thresholds = async () => (await app.rows("Measurements")).map((row) => row[3]);
  expect(new Set(await thresholds()).size).toBe(3);
  await page.getByLabel("Pool the stack").check();
  await expect.poll(async () => new Set(await thresholds()).size).toBe(1);
  const [pooled] = await thresholds();
  await app.button("Close").click();
  await expect(app.notice("Found from all planes")).toContainText(`Threshold ${pooled}:`);
  await app.button("Export").click();
  expect(await app.copied("Copy as text")).toMatch(
    new RegExp(`Tonescope \\d+\\.\\d+\\.\\d+\\+[0-9a-f]{7} in one step: .* the threshold ${pooled}\\.`),
  );
});

test("a batch is measured with a typed pixel size, and a bad file gets its reason", async ({ app, page, py }) => {
  const [small, large] = await py("[gray_tiff(np.uint8([[0, 9, 200]])), gray_tiff(np.full((2, 2), 7, np.uint16))]");
  const files = { "f10.tif": large, "=f2.tif": small, "f9.tif": small.subarray(0, 20) };
  await app.visit();
  await app
    .field("Open image")
    .setInputFiles(Object.entries(files).map(([name, buffer]) => ({ name, buffer, mimeType: "image/tiff" })));
  await app.reach();
  await app.button("Measure").click();
  await page.getByRole("dialog").getByLabel("Pixel size").fill("0,5");
  await app.field("Unit of length").selectOption("mm");
  const shown = async () => (await app.rows("Measurements")).map((row) => [row[0], row[5], row[6], row[12] !== ""]);
  await expect.poll(shown).toEqual([
    ["=f2.tif", "0.75", "mm²", false],
    ["f9.tif", "", "", true],
    ["f10.tif", "1", "mm²", false],
  ]);
  expect(`${(await app.save("Save CSV")).data}`).toContain("\n'=f2.tif,0,,3,1,0.75,mm²,");
  expect(page.url()).toContain("pixel_size=0.5+mm");
});

test.describe("with the service worker", () => {
  test.use({ serviceWorkers: "allow" });

  test("matplotlib comes with the first figure, and stays for offline use", async ({
    app,
    page,
    context,
    host,
    py,
  }) => {
    const [photo, other] = await py("[gray_tiff(noise(40, 60)), gray_tiff(noise(40, 60) // 2)]");
    await app.visit([{ op: "equalize" }]);
    await page.waitForFunction(() => navigator.serviceWorker.controller, null, { timeout: 90_000 });
    await app.open(photo, "a$b$.tif");
    expect(host.paths.filter((path) => path.endsWith("figures.bin"))).toEqual([]);

    host.tamper = (path, data) => (path.endsWith("figures.bin") ? null : data);
    await app.button("Figure").click();
    await expect(app.alert).toContainText("figures.bin could not be downloaded");
    host.tamper = (_, data) => data;
    await app.button("Draw it again").click();
    await expect(page.getByAltText("Preview of the figure")).toBeVisible({ timeout: 120_000 });

    host.close();
    await context.setOffline(true);
    await page.reload();
    await app.open(photo, "a$b$.tif");
    await app.button("Figure").click();
    await app.field("Logarithmic").check();
    await app.field("Height of the figure's bars").selectOption("shares");
    await app.choose(other, "dim.tif", "Compare with a second image");
    const svg = `${(await app.save("Save SVG")).data}`;
    for (const words of ["Original: a$b$.tif", "Share of pixels", "Second image: dim.tif", "Curve (right axis)"])
      expect(svg).toContain(`${words}</text>`);
    expect((await app.save("Save PNG")).data.readUInt32BE(16)).toBeGreaterThanOrEqual(1200);
  });
});
