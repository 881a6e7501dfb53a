// A scientist's and a maker's jobs, from the file that they have to the file that they need.

import { expect, test } from "./support/fixtures.mjs";

const STACK = "(np.stack([photo('camera.png')[::8, ::8] // shrink for shrink in (1, 2, 3)]) * np.uint16(16))";
const WRITE = "import io, tifffile; file = io.BytesIO();";

test("a calibrated 12-bit stack is thresholded, and comes back whole with its calibration", async ({
  app,
  page,
  py,
}) => {
  await app.visit();
  const options = "imagej=True, resolution=(4, 4), metadata={'axes': 'ZYX', 'unit': 'um', 'spacing': 2.5}";
  await app.open(await py(`${WRITE} tifffile.imwrite(file, ${STACK}, ${options}); file.getvalue()`), "cells.tif");
  await app.add("Threshold");
  await app.button("Looks like 12 bits: use that").click();
  await app.field("Plane").fill("2");
  await app.reach();
  const otsu = (pixels) => py(`from skimage.filters import threshold_otsu; threshold_otsu(${pixels})`);
  await expect(app.notice(`Threshold ${await otsu(`${STACK}[2]`)}: black`)).toBeVisible();
  await expect(page.locator(".file-facts")).toContainText("12-bit");

  await app.field("What to save").selectOption("pooled");
  await expect(app.notice("The steps measure all planes together")).toBeVisible();
  const read = `${WRITE} t = tifffile.TiffFile(io.BytesIO(data)); m = t.imagej_metadata;`;
  const found = await py(
    `${read} [differing(t.asarray(), np.uint16(${STACK} > level) * 4095), t.pages[0].resolution, m['unit'], m['spacing']]`,
    { data: await app.download(), level: await otsu(`${STACK}.ravel()`) },
  );
  expect(found).toEqual([0, [4, 4], "um", 2.5]);
});

test("a float raster and a CT slice are read in their own units", async ({ app, page, py }) => {
  await app.visit([{ op: "threshold", method: "manual" }]);
  const raster = "np.float32([[-9999, -0.5, 0.1, 0.25, 1.5]]), extratags=[(42113, 's', 0, '-9999', True)]";
  await app.open(await py(`${WRITE} tifffile.imwrite(file, ${raster}); file.getvalue()`), "heights.tif");
  expect([
    (await app.statistic("Minimum"))[0],
    (await app.statistic("Maximum"))[0],
    (await app.statistic("Pixels"))[0],
  ]).toEqual(["-0.5", "1.5", "4"]);
  await page.mouse.move(...(await app.point(app.canvas("Result"), 0.7, 0.5)));
  await expect(page.locator(".probe")).toContainText(/ 0\.2(5|4999)/);
  await app.field("Level").fill("0.2");
  await expect(app.notice("black 2 (50.00%), white 2")).toBeVisible();
  await app.button("Export").click();
  await app.field("Which histogram").selectOption("before");
  expect((await app.save("Save CSV")).data.toString()).toMatch(/value\n0,\d+,1,-0.5,/);

  const slice =
    `${WRITE} import pydicom; d = pydicom.Dataset(); d.set_pixel_data(np.uint16([[24, 1024, 3000]]), 'MONOCHROME2', 12)
    d.update({'SOPClassUID': pydicom.uid.CTImageStorage, 'RescaleSlope': 1, 'RescaleIntercept': -1024}); d.file_meta.TransferSyntaxUID = pydicom.uid.ExplicitVRLittleEndian
    d.save_as(file, enforce_file_format=True); file.getvalue()`.replaceAll("\n    ", "; ");
  await app.visit([]);
  await app.open(await py(slice), "slice.dcm");
  expect([(await app.statistic("Minimum"))[0], (await app.statistic("Maximum"))[0]]).toEqual(["-1000", "1976"]);

  const deep = `${WRITE} import pillow_heif; pillow_heif.from_bytes('I;16', (64, 64), np.full((64, 64), 40000, np.uint16).tobytes()).save(file, quality=-1); file.getvalue()`;
  await app.open(await py(deep), "deep.heic");
  expect(await py("np.unique(pixels_of(data))", { data: await app.download() })).toEqual([40000]);
});

test("a portrait becomes a six-ink BMP of its own top, and TRMNL's 48,062 bytes", async ({ app, page, py }) => {
  async function setUp(device) {
    await app.button("For a device").click();
    await app.field("Device").selectOption(device);
    await app.button("Use this device").click();
    await app.reach();
  }
  await app.visit();
  await app.open(
    await py("x = photo('astronaut.png')[:, 100:400].copy(); x[:40] = (0, 0, 255); by_pillow(x, 'jpeg')"),
    "me.jpg",
  );
  await setUp("Waveshare PhotoPainter, six inks, 800×480");
  await app.drag(page.locator(".crop-frame"), [0.5, 0.5], [0.5, -0.6]);
  await app.reach();
  expect((await app.steps())[0].region).toEqual([0, 0, 300, 180]);
  expect(page.url()).toContain("format=bmp");
  const facts =
    "x = decoded(data); [x.shape, data[28], sorted(bytes(c).hex() for c in np.unique(x.reshape(-1, 3), axis=0)), bool((x[:90, :, 2] > x[:90, :, 0]).mean() > 0.9)]";
  expect(await py(facts, { data: await app.download() })).toEqual([
    [480, 800, 3],
    24,
    ["000000", "0000ff", "00ff00", "ff0000", "ffff00", "ffffff"],
    true,
  ]);

  const brightest = async () =>
    py("decoded(shot, 'RGB').max(axis=(0, 1))", { shot: await app.drawn(app.canvas("Result")) });
  expect((await brightest())[2]).toBeLessThan(240);
  await app.field("Show inks").uncheck();
  await app.reach();
  expect(await brightest()).toEqual([255, 255, 255]);
  await app.drag(page.locator(".corner").last(), [0.5, 0.5], [-2, 0.5]);
  await app.reach();
  const [, , width, height] = (await app.steps())[0].region;
  expect([width < 280, width / height]).toEqual([true, expect.closeTo(800 / 480, 1)]);

  await setUp("TRMNL, 800×480");
  const link = page.url();
  await app.field("Format").selectOption("png");
  await page.goto(link);
  const { name, data } = await app.save();
  expect([name, data.length]).toEqual(["me-tonescope.bmp", 48_062]);

  await setUp("Thermal printer, 384 wide");
  const [raw, png] = [await app.download(), await app.download("png")];
  expect(await py("raw == np.packbits(decoded(png, 'L') == 0, axis=1).tobytes()", { raw, png })).toBe(true);
});
