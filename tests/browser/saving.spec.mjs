import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { unzipSync } from "fflate";
import { PYTHON } from "../../web/build/python.mjs";
import { ROOT } from "../../web/build/shell.mjs";
import { expect, onDisk, test } from "./support/fixtures.mjs";

test("every format is full size and of the latest recipe, and so is the clipboard", async ({ app, page, py }) => {
  const image = "cv2.resize(photo('astronaut.png'), (1300, 900))";
  await app.visit();
  await app.open(await py(`by_pillow(${image}, "bmp")`));
  await app.button("Add a step").click();
  // Both clicks fall in one task, so not even a preview of the new step exists.
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.evaluate(() => {
      document.querySelector("[aria-label='Add Invert']").click();
      document.querySelector("#toolbar .primary").click();
    }),
  ]);
  const judged = (data) =>
    py(`x = pixels_of(data); Image.open(io.BytesIO(data)).format, np.abs(x - (255.0 - ${image})).mean()`, { data });
  expect(await judged(readFileSync(await download.path()))).toEqual(["PNG", 0]);
  expect(await judged(await app.download("tiff"))).toEqual(["TIFF", 0]);
  for (const format of ["JPEG", "WEBP"]) {
    const [found, error] = await judged(await app.download(format.toLowerCase()));
    expect([found, error > 0 && error < 3]).toEqual([format, true]);
  }
  await app.field("Quality").fill("100");
  expect(await judged(await app.download())).toEqual(["WEBP", 0]);

  await app.button("Export").click();
  await app.button("Copy image").click();
  await expect(app.notice("on the clipboard")).toBeVisible();
  const copied = await page.evaluate(async () => {
    const blob = await (await navigator.clipboard.read())[0].getType("image/png");
    return new Uint8Array(await blob.arrayBuffer()).toBase64();
  });
  expect(await judged(Buffer.from(copied, "base64"))).toEqual(["PNG", 0]);

  await app.add("Posterize");
  expect(await py("Image.open(io.BytesIO(data)).mode", { data: await app.download("png") })).toBe("P");
});

test("a saved recipe and the copied Python each give the same result", async ({ app, py }) => {
  const name = "it's é #1.png";
  const file = await py("by_pillow(photo('coffee.png')[::2, ::2], 'png')");
  await app.visit([
    { op: "clahe" },
    { op: "invert", enabled: false },
    { op: "dither", palette: "adaptive", colors: 5 },
  ]);
  await app.open(file, name);
  const expected = await app.download();

  await app.button("Export").click();
  const script = await app.copied("Copy as Python");
  const cwd = dirname(onDisk(name, file));
  execFileSync(PYTHON, ["-c", script], { cwd, env: { ...process.env, PYTHONPATH: join(ROOT, "py") } });
  expect(
    await py("differing(pixels_of(a), pixels_of(b))", { a: readFileSync(join(cwd, "result.png")), b: expected }),
  ).toBe(0);

  await app.button("Export").click();
  const recipe = (await app.save("Save recipe")).data;
  expect(JSON.parse(recipe).steps[0]).toMatchObject({ op: "clahe", clip_limit: 2, tiles: [8, 8] });
  const retyped = Buffer.from(
    `\ufeff${recipe.toString().replaceAll("\n", "\r\n").replace("clahe", "CLAHE")}`,
    "utf16le",
  );
  for (const [given, label] of [
    [recipe, "Open recipe"],
    [retyped, "Open image"],
  ]) {
    await app.add("Posterize");
    await app.choose(given, "recipe.json", label);
    expect(await app.download()).toEqual(expected);
  }
});

test("several files go into one ZIP; names stay text, do not collide, and failures are listed", async ({
  app,
  page,
  py,
}) => {
  const names = ["a/same.png", "b/same.png", "c/SAME.bmp", "=1+1 é.png", "none"];
  const paths = [];
  for (const [index, name] of names.entries())
    paths.push(onDisk(name, await py("by_pillow(row(n, 9), 'png')", { n: index })));
  await app.visit([{ op: "invert" }]);
  await app.drop([...paths, onDisk("paper.png", "%PDF-1.7")]);
  const entries = Object.entries(unzipSync((await app.save("Save all as ZIP")).data));
  expect(new Set(entries.map(([name]) => name.toLowerCase())).size).toBe(5);
  expect(entries.map(([name]) => name)).toEqual(expect.arrayContaining(["same.png", "=1+1 é.png", "none.png"]));
  const firsts = [];
  for (const [, data] of entries) firsts.push(await py("pixels_of(data)[0, 0]", { data: Buffer.from(data) }));
  expect(firsts).toEqual([255, 254, 253, 252, 251]);
  await expect(app.notice("5 of 6 files")).toBeVisible();
  await expect(app.alert).toContainText(/paper\.png.*PDF/);

  const large = onDisk("large.bmp", await py("by_pillow(noise(1500, 1500, 3), 'bmp')"));
  await app.add("Black and white for print");
  await app.drop(Array(200).fill(large));
  await app.button("Save all as ZIP").click();
  await expect(page.getByRole("progressbar", { name: /^[2-9] of 200/ })).toBeVisible();
  await app.button("Cancel").click();
  await expect(page.getByRole("progressbar")).toBeHidden();
  await expect(app.notice("200 files are waiting")).toBeVisible();
});

test("no download of a quick series is lost", async ({ app, page }) => {
  let saved = 0;
  page.on("download", () => saved++);
  await app.visit();
  await app.button("Export").click();
  await app.button("Save recipe").evaluate((button) => Array.from({ length: 15 }, () => button.click()));
  await expect.poll(() => saved).toBe(15);
});

test("the size of a download is shown while it holds, and a photo is one press from a JPEG", async ({
  app,
  page,
  py,
}) => {
  await app.visit([{ op: "invert" }]);
  await app.open(await py("by_pillow(photo('coffee.png'), 'jpeg')"), "cup.jpg");
  const size = page.locator(".download-size");
  const kilobytes = Math.round((await app.download()).length / 1000);
  await expect(size).toHaveText(`${kilobytes} kB`);
  const { name, data } = await app.save("Save as JPEG");
  expect([name, await py("Image.open(io.BytesIO(data)).format", { data })]).toEqual(["cup-tonescope.jpg", "JPEG"]);
  await app.add("Posterize");
  await expect(size).toBeHidden();
  await app.button("Export").click();
  expect((await app.save("Save as .hex, one color to a line")).data.toString()).toMatch(/^([0-9a-f]{6}\n){8}$/);
});
