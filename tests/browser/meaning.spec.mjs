// A job that is set on one picture, on the next: on screen, in a ZIP, after Undo, and through its link.

import { unzipSync } from "fflate";
import { expect, onDisk, test } from "./support/fixtures.mjs";

const RAMP = "np.tile(np.arange(256, dtype=np.uint8), (4, 1))";
const row = (py, data) => py("pixels_of(data)[0]", { data });

async function zipped(app, files) {
  const given = Object.entries(files).map(([name, buffer]) => ({ name, buffer, mimeType: "image/tiff" }));
  await app.field("Open image").setInputFiles(given);
  return Object.values(unzipSync((await app.save("Save all as ZIP")).data)).map((data) => Buffer.from(data));
}

/** What the command makes of the page's link, and what the copied script makes. */
async function elsewhere(app, py, name, data, extension) {
  await app.button("Export").click();
  const [script, link] = [await app.copied("Copy as Python"), await app.copied("Copy link")];
  return py(
    `
    import os, subprocess, sys
    here = dict(cwd=Path(path).parent, env=os.environ | {"PYTHONPATH": os.path.abspath("py")}, check=True, capture_output=True)
    subprocess.run([sys.executable, "-m", "tonescope", "run", link, path, "-o", "run." + extension], **here)
    subprocess.run([sys.executable, "-c", script], **here)
    [(Path(path).parent / f"{each}.{extension}").read_bytes() for each in ("run", "result")]`,
    { link, script, extension, path: onDisk(name, data) },
  );
}

test("a true value holds on a file of another range, in every way out", async ({ app, page, py }) => {
  const [first, second] = await py(
    "[gray_tiff(np.float32([[0, 19, 21, 40]])), gray_tiff(np.float32([[-10, 19, 21, 39, 90]]))]",
  );
  await app.visit();
  await app.open(first);
  await expect(page.getByRole("button", { name: "Dismiss the notice" })).toBeHidden();
  await app.unfold();
  await expect(page.getByText("floating-point values from 0 to 40")).toBeVisible();
  await app.add("Threshold");
  await app.field("Method").selectOption("manual");
  await app.field("Level").fill("20");
  const [, batched] = await zipped(app, { "a.tif": first, "b.tif": second });
  await app.open(second, "b.tif");
  await expect(app.field("Level")).toHaveValue("20");
  expect((await app.steps())[0].level).toBe(20);
  for (const data of [batched, await app.download(), ...(await elsewhere(app, py, "b.tif", second, "png"))])
    expect(await row(py, data)).toEqual([0, 0, 65535, 65535, 65535]);
});

test("levels set on 8 bits keep their share on 16 and 12, and back", async ({ app, py }) => {
  const [photo, twin, twelve] = await py(
    `[gray_tiff(${RAMP}), gray_tiff(${RAMP} * np.uint16(257)), tiff_of_12_bits(np.rint(${RAMP} / 255 * 4095))]`,
  );
  await app.visit();
  await app.open(photo);
  await app.add("Levels");
  await app.field("Black point").fill("27");
  await app.field("White point").fill("228");
  expect(app.page.url()).toContain("set_on=256");
  await app.open(twin);
  await expect(app.field("White point")).toHaveValue("58596");
  const middle = async (data) => (await row(py, data))[128];
  expect(await middle(await app.download())).toBe(Math.round((101 / 201) * 65535));
  await app.open(twelve);
  await app.field("Black point").fill("0");
  const [shallow, deep] = await zipped(app, { "a.tif": photo, "b.tif": twelve });
  // Twelve new bits fill a PNG's sixteen.
  expect([await middle(shallow), (await middle(deep)) >> 4]).toEqual([143, Math.round((2056 / 3661) * 4095)]);
});

test("a frame is for its own picture: not for a larger one in a ZIP, after Undo or after a reload", async ({
  app,
  page,
  py,
}) => {
  const [small, large] = await py("[by_pillow(scene(40, 60), 'png'), by_pillow(scene(80, 90), 'png')]");
  const size = (data) => py("pixels_of(data).shape", { data });
  await app.visit();
  await app.open(small);
  await app.add("Crop");
  await app.field("Region width").fill("20");
  await app.add("Invert");
  const sizes = [];
  for (const data of await zipped(app, { "a.png": small, "b.png": large })) sizes.push(await size(data));
  expect(sizes).toEqual([
    [40, 20],
    [80, 90],
  ]);
  await app.open(large);
  await app.button("Undo").click();
  await expect(app.notice("set on a 60×40 picture")).toBeVisible();
  expect(await size(await app.download())).toEqual([80, 90]);
  await page.reload();
  await app.open(large);
  expect(await size(await app.download())).toEqual([80, 90]);
});

test("a region that is marked before a turn counts the same pixels after it", async ({ app, page, py }) => {
  await app.visit([{ op: "rotate" }]);
  await app.open(await py("by_pillow(np.uint8([[10] * 6 + [200] * 6] * 8), 'png')"));
  await app.unfold();
  await app.button("Count a region").click();
  await page.getByRole("group", { name: "Counted region" }).getByLabel("Region x").fill("6");
  await app.reach();
  expect(await app.statistic("Mean")).toEqual(["200.00", "200.00"]);
  await app.add("Equalize");
  await app.reach();
  await app.button("Use the marked region").click();
  await app.reach();
  expect((await app.steps())[1].region).toEqual([2, 6, 4, 6]);
});

test("plane, depth, pooling and format are in the link, the script, the ZIP and Undo", async ({ app, page, py }) => {
  const stack = await py("gray_tiff(np.uint16([[[0, 100]], [[200, 4000]]]))");
  await app.visit();
  await app.open(stack, "stack.tif");
  await app.add("Stretch");
  await app.button("Looks like 12 bits: use that").click();
  await app.field("Plane").fill("1");
  await expect(page.getByText(/^is the 2nd of 2 (page|slice)s$/)).toBeVisible();
  await app.field("What to save").selectOption("pooled");
  const [batched] = await zipped(app, { "a.tif": stack, "b.tif": stack });
  for (const data of [batched, await app.download(), ...(await elsewhere(app, py, "a.tif", stack, "tif"))])
    expect(await py("pixels_of(data).ravel()", { data })).toEqual([0, 102, 205, 4095]);

  await page.reload();
  await app.open(stack);
  await expect(app.field("Plane")).toHaveValue("1");
  await expect(app.field("Bit depth")).toHaveValue("12");
  await app.field("Format").selectOption("jpeg");
  await app.field("Quality").fill("40");
  await expect(page).toHaveURL(/format=jpeg&quality=40/);
  for (const _ of [1, 2]) await app.button("Undo").click();
  await expect(app.field("What to save")).toHaveValue("pooled");
  await app.open(stack);
  await expect(app.field("Plane")).toHaveValue("0");
  await app.visit([{ op: "invert" }]);
  await expect(app.field("Format")).toHaveValue("png");
});

test("a link's plane and depth are for the next image, but those that Back returns to are not", async ({
  app,
  page,
  py,
}) => {
  const stack = await py("gray_tiff(np.uint16([[[0, 100]], [[200, 4000]]]))");
  const reading = async () => [await app.field("Plane").inputValue(), await app.field("Bit depth").inputValue()];
  await app.visit();
  await app.open(stack);
  await app.visit([], "&plane=1&bits=12");
  await app.open(stack);
  expect(await reading()).toEqual(["1", "12"]);

  await app.visit([{ op: "invert" }]);
  await expect(app.field("Plane")).toHaveValue("0");
  await page.goBack();
  await expect(app.field("Plane")).toHaveValue("1");
  await app.open(stack);
  expect(await reading()).toEqual(["0", "16"]);

  await app.visit([{ op: "equalize" }]);
  await expect(app.button("1. Equalize")).toBeVisible();
  await app.field("Plane").fill("1");
  await app.open(stack);
  expect(await reading()).toEqual(["0", "16"]);
});

test("a CT is shown by its window, and one click makes that a step", async ({ app, page, py }) => {
  await app.visit();
  await app.open(
    await py("dicom(np.int16([[-1000, -160, 40, 240, 900]]), bits=16, WindowCenter=40.5, WindowWidth=401)"),
  );
  await expect(page.getByText("Original · shown from -160 to 240")).toBeVisible();
  await app.download("bmp");
  await expect(app.notice("nearly flat")).toBeVisible();
  await app.button("Make it a step").click();
  expect(await row(py, await app.download())).toEqual([0, 0, 128, 255, 255]);
  expect(await app.steps()).toMatchObject([{ op: "stretch", low_limit: -160, high_limit: 240 }]);
});

test("one press leaves out the outliers that spoil a raster, in every way out", async ({ app, page, py }) => {
  const raster = await py("gray_tiff(np.float32([[-1e32, -1e32, *range(0, 901, 100)]]))");
  await app.visit();
  await app.open(raster, "raster.tif");
  await page.getByRole("button", { name: /^Ignore values below/ }).click();
  await app.reach();
  await expect(app.notice("outliers")).toBeHidden();
  expect(await app.statistic("Maximum")).toEqual(["900", "900"]);

  await page.getByRole("button", { name: /^Ignoring values below/ }).click();
  await app.field("Ignore these values").fill("0,5");
  await app.button("Apply").click();
  await expect(app.alert).toContainText("with a point");
  await app.field("Ignore these values").fill("0, 900");
  await app.button("Apply").click();
  await app.reach();
  const saved = [await app.download("tiff"), ...(await elsewhere(app, py, "raster.tif", raster, "tif"))];
  for (const data of saved)
    expect(await py("np.nan_to_num(tifffile.imread(io.BytesIO(data))[0], nan=-1).round()", { data })).toEqual([
      -1, -1, -1, 100, 200, 300, 400, 500, 600, 700, 800, -1,
    ]);
  await page.reload();
  await app.open(raster, "raster.tif");
  expect(await app.statistic("Maximum")).toEqual(["800", "800"]);
});

test("a reference of 12 bits in a 16-bit file keeps its levels, and its depth can be set", async ({
  app,
  page,
  py,
}) => {
  const [deep, photo] = await py(`[tiff(noise(40, 40, 3, np.uint16) >> 4), gray_tiff(${RAMP})]`);
  await app.visit();
  await app.open(deep);
  await app.button("Looks like 12 bits: use that").click();
  await app.add("Match");
  await app.choose(deep, "reference.tif", "Choose a reference");
  await app.reach();
  const same = "(tifffile.imread(io.BytesIO(data)) == tifffile.imread(io.BytesIO(deep))).all()";
  expect(await py(same, { data: await app.download("tiff"), deep })).toBe(true);
  await app.open(photo);
  await expect(app.notice("only a small part of its range")).toBeVisible();
  await page.getByText("More settings").click();
  await app.field("Reference's bits").fill("12");
  await app.reach();
  expect(Math.max(...(await row(py, await app.download("png"))))).toBeGreaterThan(230);
});
