import { existsSync, mkdirSync, readdirSync, readFileSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { expect, onDisk, test } from "./support/fixtures.mjs";

test("every awkward kind of file keeps its true values through to the export", async ({ app, page, py }) => {
  await app.visit();
  for (const name of await py("list(SPECIMENS)")) {
    const [file, notice] = await py("SPECIMENS[name].data, SPECIMENS[name].notice", { name });
    await app.open(file, "JUDGED BY CONTENT.JPG");
    // A loss is a warning, and a plain fact goes with the file's details.
    const isFact = /^(profile|float|signed|pages|twelve|animated)/.test(name);
    const [warned, told] = [await page.locator(".bar").allTextContents(), await page.locator(".facts").textContent()];
    expect.soft(warned, name).toEqual(notice && !isFact ? [expect.stringContaining(notice)] : []);
    if (isFact) expect.soft(told, name).toContain(notice);
    const found = "differing(pixels_of(data), SPECIMENS[name].pixels), dict(Image.open(io.BytesIO(data)).getexif())";
    expect.soft(await py(found, { name, data: await app.download() }), name).toEqual([0, {}]);
  }
});

for (const folder of ["formats", "orientation", "photos", "pngsuite"]) {
  test(`the real files in ${folder} equal an independent decoder's`, { tag: "@soak" }, async ({ app, py }) => {
    const root = join(process.env.TONESCOPE_IMAGES ?? "", folder);
    test.skip(!process.env.TONESCOPE_IMAGES || !existsSync(root), "TONESCOPE_IMAGES does not name the real images");
    test.slow();
    await app.visit();
    for (const name of readdirSync(root).filter((each) => !each.endsWith(".txt"))) {
      await app.open(readFileSync(join(root, name)), name);
      const given = { data: await app.download(), path: join(root, name) };
      if (/\.(avif|heic)$/.test(name)) {
        // These formats leave the upsampling of color, and its rounding, to the decoder.
        expect
          .soft(await py("np.abs(pixels_of(data).astype(np.int16) - true_pixels(Path(path))).mean()", given), name)
          .toBeLessThan(1);
      } else expect.soft(await py("differing(pixels_of(data), true_pixels(Path(path)))", given), name).toBe(0);
    }
  });
}

test("HEIC and AVIF open upright and with their alpha, and so does SVG", async ({ app, py }) => {
  await app.visit();
  for (const kind of ["heif", "avif"]) {
    for (let orientation = 1; orientation <= 8; orientation++) {
      const [file, corners] = await py("turned_blocks(kind, orientation)", { kind, orientation });
      await app.open(file, "picture");
      const errors = await py("np.abs(pixels_of(data)[9::32, 9::32] - np.array(corners)).max(axis=(0, 1))", {
        corners,
        data: await app.download(),
      });
      expect(Math.max(...errors.slice(0, 3)), `${kind} ${orientation}`).toBeLessThan(3);
      // Where the browser's own decoder gets alpha wrong, and only there, the page must say so.
      await expect(app.notice("shifts alpha")).toBeVisible({ visible: errors[3] > 1 });
    }
  }
  await app.open(
    Buffer.from(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 2 1"><script>throw 1</script>
    <rect x="1" width="1" height="1" fill="#1428dc"/></svg>`),
  );
  expect(await py("pixels_of(data).ravel()", { data: await app.download() })).toEqual([0, 0, 0, 0, 20, 40, 220, 255]);
  await app.open(
    Buffer.from(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 2 1">
    <rect width="1" height="1" fill="#c33" fill-opacity=".2"/><foreignObject x="1" width="1" height="1">
    <div xmlns="http://www.w3.org/1999/xhtml" style="height: 1px; background: #1428dc"/></foreignObject></svg>`),
  );
  expect(await py("pixels_of(data).ravel()", { data: await app.download() })).toEqual([
    204, 51, 51, 51, 20, 40, 220, 255,
  ]);
});

test("sixteen bits are shown, counted and saved as such, and any loss is announced", async ({ app, py }) => {
  const shown = async () => py("decoded(data, 'L').ravel()", { data: await app.drawn(app.canvas("Original")) });
  await app.visit();
  await app.open(await py("SPECIMENS['gray16.pgm'].data"));
  expect(await shown()).toEqual([0, 1, 128, 255]);
  expect(await app.statistic("Entropy, bits")).toEqual(["2.00", "2.00"]);
  expect(await py("pixels_of(data)", { data: await app.download("tiff") })).toEqual([[0, 256, 32768, 65535]]);

  await app.open(await py("by_tifffile(np.uint16([[291, 400, 694]]))"));
  expect(await shown()).toEqual([0, 69, 255]);
  await expect(app.field("Bins")).toHaveAttribute("placeholder", "404");

  await app.open(await py("SPECIMENS['color16.png'].data"));
  expect(await py("pixels_of(data)[0, :2, 0]", { data: await app.download() })).toEqual([0x1200, 0x12ff]);
  await app.download("webp");
  await expect(app.notice("16-bit depth was lost")).toBeVisible();
  await app.add("Quantize");
  await app.download("png");
  await expect(app.notice("reduced the 16-bit image to 8 bits")).toBeVisible();
});

test("clear pixels are not counted and spread no error, and JPEG says what is behind", async ({ app, py }) => {
  await app.visit([{ op: "dither" }]);
  await app.open(await py("by_pillow(np.uint8([[[127, 0], [100, 255]]]), 'png')"));
  expect(await app.statistic("Pixels")).toEqual(["1", "1"]);
  expect(await py("pixels_of(data)", { data: await app.download() })).toEqual([
    [
      [0, 0],
      [0, 255],
    ],
  ]);
  await app.download("jpeg");
  await expect(app.notice("white was put behind")).toBeVisible();
});

test("a profile is named and kept where it applies, GPS is dropped, and a name stays text", async ({
  app,
  page,
  py,
}) => {
  const file = await py(`
    exif = Image.Exif(); exif.get_ifd(0x8825)[1] = "N"
    by_pillow(scene(32, 32, 3), "jpeg", icc_profile=profile_named("Adobe RGB"), exif=exif)`);
  const name = "=1+1 <b>É";
  await app.visit();
  await app.open(file, name);
  await expect(page.locator(".file-facts")).toContainText("Adobe RGB");
  await expect(page.locator(".file-facts")).toContainText(name);
  expect(await py("differing(pixels_of(data), decoded(file))", { file, data: await app.download() })).toBe(0);
  const carried = async (format) =>
    py(
      "x = Image.open(io.BytesIO(data)); x.info.get('icc_profile') == Image.open(io.BytesIO(file)).info['icc_profile'], 0x8825 in x.getexif()",
      { file, data: await app.download(format) },
    );
  for (const format of ["png", "jpeg", "webp", "tiff"]) expect(await carried(format), format).toEqual([true, false]);
  await app.add("Gray");
  expect(await carried("png")).toEqual([false, false]);
  await expect(app.notice("no longer applies")).toBeVisible();
  await app.button("Export").click();
  expect((await app.save("Save CSV")).data.toString()).not.toContain("=");
});

test("what cannot be opened is named, and the open image and recipe stay", async ({ app, py }) => {
  await app.visit([{ op: "invert" }]);
  await app.open(await py("by_pillow(GRAY, 'png')"));
  for (const [name, [file, message]] of Object.entries(await py("REFUSED"))) {
    await app.choose(file, name);
    await app.reach("error");
    await expect(app.alert).toContainText(new RegExp(`${name}.*${message}`));
  }
  const folder = test.info().outputPath("holiday");
  mkdirSync(folder, { recursive: true });
  const huge = onDisk("huge.bmp", "BM");
  truncateSync(huge, 500_000_001);
  for (const [path, message] of [
    [folder, "folder"],
    [huge, "limit is 500 MB"],
    [onDisk("long.json", `{"version": 1, "steps": []${" ".repeat(1_000_000)}}`), "1 MB"],
    [onDisk("broken.json", '{"version": 1, "steps": [{"op": }]}'), "line 1"],
  ]) {
    await app.drop([path]);
    await expect(app.alert).toContainText(message);
  }
  expect(await py("differing(pixels_of(data), 255 - GRAY)", { data: await app.download() })).toBe(0);
  await app.open(Buffer.from(`{"version": 1, "steps": [{"op": "gray"}]${" ".repeat(999_900)}}`));
  await expect(app.button("1. Gray")).toBeVisible();
});

test("120 megapixels work, and so does a file of 500 MB", { tag: "@soak" }, async ({ app, py }) => {
  await app.visit([{ op: "stretch" }]);
  await app.open(await py("by_opencv(np.tile(np.uint8([50, 90]), (10_000, 6_000)), '.png')"));
  expect(await app.statistic("Pixels")).toEqual(["120,000,000", "120,000,000"]);
  const found = "x = cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_GRAYSCALE); x.shape, x[-1, -2:]";
  expect(await py(found, { data: await app.download() })).toEqual([
    [10_000, 12_000],
    [0, 255],
  ]);
  const padded = onDisk("padded.bmp", await py("by_pillow(GRAY, 'bmp')"));
  truncateSync(padded, 500_000_000);
  await app.drop([padded]);
  await expect(app.canvas("Result, 9 by 6")).toBeVisible();
});
