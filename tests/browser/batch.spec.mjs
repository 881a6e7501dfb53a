// Several files under one job: the list of them, and the ZIP.

import { dirname } from "node:path";
import { unzipSync } from "fflate";
import { expect, onDisk, test } from "./support/fixtures.mjs";

const tiles = (page) => page.getByRole("list", { name: "Files", exact: true }).getByRole("link");
const tile = (page, name) => tiles(page).filter({ hasText: name });
const given = (files) =>
  Object.entries(files).map(([name, buffer]) => ({ name, buffer, mimeType: `image/${name.split(".").pop()}` }));
const zip = async (app) => unzipSync((await app.save("Save all as ZIP")).data);

test("a batch is listed with thumbnails; a file opens under the same steps, is removed, and shows its outcome", async ({
  app,
  page,
  py,
}) => {
  const [red, gray, deep] = await py(`[by_pillow(np.full((30, 40, 3), (200, 0, 0), np.uint8), 'jpeg'),
    by_pillow(np.full((8, 8), 70, np.uint8), 'png'), gray_tiff(np.uint16([[0, 900]] * 2))]`);
  await app.visit([{ op: "invert" }]);
  const files = { "bad.png": Buffer.from("no"), "download.jpeg": red, "airplane.png": gray, "deep.tiff": deep };
  await app.field("Open image").setInputFiles(given(files));
  await expect(tile(page, "download.jpeg")).toHaveAttribute("aria-current", "true");
  await app.reach();
  await expect(tile(page, "bad.png")).toContainText("Cannot be opened");
  const thumbnail = async (name) =>
    py("decoded(shot, 'RGB')[0, -1]", { shot: await app.drawn(tile(page, name).locator("canvas")) });
  expect((await thumbnail("download.jpeg"))[0]).toBeCloseTo(200, -1);
  expect(await thumbnail("deep.tiff")).toEqual([255, 255, 255]);
  await expect(page.getByRole("button", { name: "Download" })).toHaveCount(1);
  await expect(page.getByLabel("Plane")).toHaveCount(0);

  await tile(page, "airplane.png").click();
  expect(await py("pixels_of(data)[0, 0]", { data: await app.download() })).toBe(185);
  await app.button("Remove file 3").click();
  await expect(tile(page, "deep.tiff")).toHaveAttribute("aria-current", "true");
  const saved = await zip(app);
  expect(Object.keys(saved)).toEqual(["download.png", "deep.png"]);
  await expect(tile(page, "download.jpeg")).toContainText(`Saved, ${saved["download.png"].length} bytes`);
  await expect(tile(page, "bad.png")).toContainText("Not saved");
  await app.add("Gray");
  await expect(tile(page, "download.jpeg")).not.toContainText("Saved");
});

test("a dropped folder is listed as people number files, and its subfolders stay in the ZIP", async ({
  app,
  page,
  py,
}) => {
  const image = await py("by_pillow(GRAY, 'png')");
  for (const name of ["f10.png", "f2.png", "day 2/f2.png", ".hidden.png"]) onDisk(`trip/${name}`, image);
  await app.visit();
  await app.drop([dirname(onDisk("trip/notes.txt", "Sunny."))]);
  await expect(tiles(page)).toHaveText(["f2.png", "f10.png", "day 2/f2.png"]);
  await expect(app.notice("1 file of the folder is not an image")).toBeVisible();
  expect(Object.keys(await zip(app))).toEqual(["f2.png", "f10.png", "day 2/f2.png"]);
});

test("of 1,000 files, only those in view are in the page, and only the open one is in Python", async ({
  app,
  page,
  py,
}) => {
  const image = await py("by_pillow(GRAY, 'png')");
  const paths = Array.from({ length: 1000 }, (_, index) => onDisk(`many/${index + 1}.png`, image));
  await app.visit();
  await app.drop([dirname(paths[0])]);
  await expect(app.notice("1,000 files are waiting")).toBeVisible();
  await page.locator(".file-strip").evaluate((strip) => strip.scrollTo(strip.scrollWidth, 0));
  await tile(page, "1000.png").click();
  await app.reach();
  await expect(tile(page, "1000.png").locator("canvas")).toBeVisible();
  expect(await tiles(page).count()).toBeLessThan(20);
  await expect.poll(() => app.inPython("' '.join(each.name for each in jobs.images.open.values())")).toBe("1000.png");
});

test("photos go into the ZIP whether a typed exercise was open before they came, or after", async ({
  app,
  page,
  py,
}) => {
  const photo = await py("by_pillow(row(0, 100, 255), 'png')");
  const exercise = "&counts=1+2+3+4&levels=4";
  await app.visit([{ op: "invert" }], exercise);
  await app.reach();
  await app.field("Open image").setInputFiles(given({ "a.png": photo, "b.png": photo }));
  const inverted = async () => py("pixels_of(data)[0]", { data: Buffer.from((await zip(app))["b.png"]) });
  expect(await inverted()).toEqual([255, 155, 0]);
  await app.visit([{ op: "invert", levels: 4 }], exercise);
  await expect(page.locator(".file-facts")).toContainText("4-level");
  expect(await inverted()).toEqual([255, 155, 0]);
});
