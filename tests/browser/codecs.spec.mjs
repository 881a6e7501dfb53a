// The decoders that the page downloads when it meets JPEG's rarer kinds, JPEG-LS or JPEG 2000.

import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "./support/fixtures.mjs";

const DECODER = /charls|openjpeg|dcmjs/;
const compressed = (py, name) => py("from compressed import COMPRESSED; COMPRESSED[name].data", { name });

/** Runs in both Pythons. */
const DESCRIBE = `
import tonescope, zlib
def describe(data):
    try:
        picture = tonescope.read(data, plane=tonescope.read(data).planes - 1)
    except tonescope.TonescopeError as error:
        return str(error)
    said = [picture.scale, picture.notices, picture.axes, picture.resolution, picture.metadata.spacings]
    return repr([picture.pixels.shape, zlib.crc32(picture.pixels.tobytes()), *said])
`;

const inLibrary = (py, data) =>
  py(`import sys; sys.path.insert(0, root)\n${DESCRIBE}\ndescribe(data)`, {
    data,
    root: join(import.meta.dirname, "../../py"),
  });

/** Much quicker than opening and downloading each file. The page has met one of each kind by then. */
async function pageReader(app, py) {
  await app.visit();
  for (const name of ["12-bit-gray.dcm", "8x1.jls", "jp2-8x1.tif"]) await app.open(await compressed(py, name), name);
  await app.inPython(DESCRIBE);
  return (data) => app.inPython(`import base64; describe(base64.b64decode("${data.toString("base64")}"))`);
}

test("the page and the library decode every kind of compressed file alike", async ({ app, py }) => {
  const inPage = await pageReader(app, py);
  for (const name of await py("from compressed import COMPRESSED; list(COMPRESSED)")) {
    const data = await compressed(py, name);
    expect.soft(await inPage(data), name).toBe(await inLibrary(py, data));
  }
  const [halvedDownward, withoutTables] = await py(`
    import imagecodecs; usual = by_pillow(COLOR, "jpeg", subsampling=1)
    imagecodecs.jpeg8_encode(COLOR, subsampling="440"), usual[:usual.index(b"\\xff\\xc4")] + usual[usual.index(b"\\xff\\xda"):]`);
  for (const data of [halvedDownward, withoutTables]) expect(await inPage(data)).toContain("may be some levels off");
});

test("and the files of each instrument, with their sizes", async ({ app, py }) => {
  const inPage = await pageReader(app, py);
  for (const data of await py("import instruments; instruments.one_of_each()")) {
    const described = await inLibrary(py, data);
    expect(described).toMatch(/^\[/);
    expect.soft(await inPage(data)).toBe(described);
  }
});

test("of a JPEG that stops early, the page counts what the library counts", async ({ app, py }) => {
  await app.visit();
  for (const subsampling of [0, 1, 2]) {
    const file = await py(
      `data = by_pillow(scene(96, 128, 3), "jpeg", subsampling=subsampling); data[: len(data) * 3 // 4] + b"\\xff\\xd9"`,
      { subsampling },
    );
    await app.open(file);
    const [, lost] = /stops early, so ([\d,]+) of its 12,288/.exec(await inLibrary(py, file));
    await expect(app.notice(`stops early, so ${lost} of its`)).toBeVisible();
    const counted = (96 * 128 - Number(lost.replace(",", ""))).toLocaleString("en-US");
    expect(await app.statistic("Pixels")).toEqual([counted, counted]);
  }
});

test("the page and the library read the real files alike", { tag: "@soak" }, async ({ app, py }) => {
  const folders = ["files", "ordinary"].map((name) => join(process.env.TONESCOPE_IMAGES ?? "", "../cases", name));
  test.skip(!folders.every(existsSync), "TONESCOPE_IMAGES does not name the real images");
  const inPage = await pageReader(app, py);
  for (const folder of folders) {
    for (const name of readdirSync(folder).filter((each) => !/\.(txt|heif)$/.test(each))) {
      const data = readFileSync(join(folder, name));
      expect.soft(await inPage(data), name).toBe(await inLibrary(py, data));
    }
  }
});

test("a decoder is fetched only when a file needs it, and outlives a damaged one", async ({ app, host, py }) => {
  const fetched = [];
  host.tamper = (path, data) => {
    if (DECODER.test(path) && path.endsWith(".wasm")) fetched.push(DECODER.exec(path)[0]);
    return data;
  };
  await app.visit();
  await app.open(await py("SPECIMENS['turned1.jpg'].data"));
  expect(fetched).toEqual([]);

  const name = "JPEGLSLossless-10x1.dcm";
  const data = await compressed(py, name);
  await app.open(data, name);
  expect(fetched).toEqual(["charls"]);
  const scan = data.indexOf(Buffer.from([0xff, 0xda])) + 20;
  await app.choose(Buffer.from(data).fill(0xff, scan, scan + 40), "damaged.dcm");
  await expect(app.alert).toContainText("damaged.dcm cannot be read as DICOM: its compressed data is damaged");
  await app.open(await compressed(py, "16x1.jls"));
  const found = "from compressed import values; differing(pixels_of(data), values(16))";
  expect(await py(found, { data: await app.download() })).toBe(0);
});

test("a decoder that cannot be downloaded is named, and tried again", async ({ app, host, py }) => {
  await app.visit();
  host.tamper = (path, data) => (DECODER.test(path) ? Buffer.from("Not here") : data);
  await app.choose(await compressed(py, "lossless-16x1.jpg"), "scan.jpg");
  await expect(app.alert).toContainText("The JPEG decoder could not be downloaded");
  host.tamper = (_, data) => data;
  await app.open(await compressed(py, "lossless-16x1.jpg"));
  await expect(app.canvas("Original, 21 by 19")).toBeVisible();
});

test.describe("with the service worker", () => {
  test.use({ serviceWorkers: "allow" });

  test("the decoders work offline, also for a page of a stack that is read later", async ({
    app,
    page,
    context,
    host,
    py,
  }) => {
    await app.visit();
    await page.waitForFunction(() => navigator.serviceWorker.controller, null, { timeout: 90_000 });
    host.close();
    await context.setOffline(true);
    await page.reload();
    for (const name of ["12-bit-gray.jpg", "8x1.jls"]) await app.open(await compressed(py, name), name);
    const stack = await py(`
      file = io.BytesIO()
      with tifffile.TiffWriter(file) as stack: stack.write(GRAY); stack.write(255 - GRAY, compression="jpeg2000")
      file.getvalue()`);
    await app.open(stack, "stack.tif");
    await app.field("Plane").fill("1");
    await app.reach();
    expect(await py("differing(pixels_of(data), 255 - GRAY)", { data: await app.download() })).toBe(0);
  });
});
