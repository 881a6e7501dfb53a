// The obvious way through the page, where it could give something other than what was meant.

import { expect, test } from "./support/fixtures.mjs";

const PHOTO = "by_pillow(photo('coffee.png')[::4, ::4], 'png')";
const RAMP = "np.tile(np.arange(0, 4096, 16), (64, 1))";
const ops = async (app) => (await app.steps()).map(({ op }) => op);
const whiteShare = async (app, py) => py("(decoded(data, 'L') > 0).mean()", { data: await app.download() });

test("a smooth resize goes before a palette and a sharp one after it, and the other order is noted", async ({
  app,
  page,
  py,
}) => {
  const result = async () =>
    py("x = decoded(data, 'RGB'); [x.shape[1], len(np.unique(x.reshape(-1, 3), axis=0))]", {
      data: await app.download(),
    });
  await app.visit();
  await app.open(await py(PHOTO));
  for (const title of ["Posterize", "Rotate", "Resize"]) await app.add(title);
  await app.field("Width").fill("60");
  expect([await result(), await ops(app)]).toEqual([
    [60, 8],
    ["rotate", "resize", "quantize"],
  ]);

  await app.field("Enlarge").fill("2");
  await page.keyboard.type("0");
  await expect(app.field("Width")).toHaveValue("");
  expect([await result(), await ops(app)]).toEqual([
    [2000, 8],
    ["rotate", "quantize", "resize"],
  ]);
  await app.field("Width").fill("60");
  await expect(app.field("Enlarge")).toHaveValue("1");
  await app.button("Move down step 2, Resize").click();
  await expect(app.notice("Move Resize before Quantize")).toBeVisible();
});

test("a dither or a device starts from what the screen shows of faint data, whichever comes first", async ({
  app,
  py,
}) => {
  const faint = await py(`gray_tiff(np.uint16(${RAMP}))`);
  await app.visit();
  await app.open(faint);
  await app.add("Dither");
  expect(await whiteShare(app, py)).toBeCloseTo(0.5, 1);
  await app.button("Undo").click();
  await expect(app.button("Undo")).toBeDisabled();

  await app.open(await py(`dicom(np.int16(${RAMP} // 10 - 160), bits=16, WindowCenter=45, WindowWidth=410)`));
  await app.button("For a device").click();
  await app.field("Device").selectOption("TRMNL, 800×480");
  await app.button("Use this device").click();
  expect(
    await py("x = decoded(data, 'L') > 0; x[:, 600:].mean() - x[:, :200].mean()", { data: await app.download() }),
  ).toBeGreaterThan(0.25);

  await app.visit([{ op: "dither" }]);
  await app.open(faint);
  await app.button("Make it a step").click();
  expect(await whiteShare(app, py)).toBeCloseTo(0.5, 1);
});

test("an old link's dither says that it ignores 12 bits, shows the curve that it applies, and is mended", async ({
  app,
  page,
  py,
}) => {
  const pointed = async () => {
    await page.mouse.move(...(await app.bar(190)));
    return page.locator(".readout");
  };
  await app.visit([{ op: "dither" }]);
  await app.open(await py(`tiff_of_12_bits(${RAMP})`));
  await expect(page.getByText("Level that comes out")).toBeVisible();
  await expect(await pointed()).toContainText(/comes out as 0$/);
  await app.button("Use 12 bits").click();
  expect(await whiteShare(app, py)).toBeCloseTo(0.5, 1);
  await expect(await pointed()).toContainText(/comes out as 255$/);
});

test("a goal says that it replaces the steps, and everyday words find steps", async ({ app, page }) => {
  await app.visit([{ op: "clahe" }, { op: "rotate" }]);
  await expect(app.button("2. Rotate")).toContainText("Degrees 90");
  await app.button("Add a step").click();
  for (const [words, found] of [
    ["exposure", "Add Levels"],
    ["white balance", "Remove a color cast"],
    ["greyscale", "Add Gray"],
  ]) {
    await app.field("Search the steps").fill(words);
    await expect(app.button("Add Rotate")).toBeHidden();
    await expect(app.button(found)).toBeVisible();
  }
  await page.keyboard.press("Escape");
  await page.keyboard.press("Escape");
  await app.add("Posterize");
  await expect(app.notice("replaced your 2 steps")).toBeVisible();
});

test("typed numbers keep a crop's lock and a decimal comma, and no drag makes one invalid", async ({ app, py }) => {
  await app.visit([{ op: "crop" }]);
  await app.open(await py(PHOTO));
  await app.field("Proportions").selectOption("4:3");
  await app.field("Region width").fill("80");
  await expect(app.field("Region height")).toHaveValue("60");
  await app.field("Region height").fill("30");
  await expect(app.field("Region width")).toHaveValue("40");

  await app.add("Levels");
  await app.field("Gamma").clear();
  await app.field("Gamma").pressSequentially("0,8");
  await app.field("Gamma").press("ArrowUp");
  await app.field("Black point").fill("255");
  await app.reach();
  await app.drag(app.handle("Gamma"), [0.5, 0.5], [-3, 0.5]);
  await app.reach();
  expect((await app.steps())[1]).toMatchObject({ gamma: 0.81, black: 255 });
});

test("a reference's name is on its card, open or closed, and not in the link", async ({ app, page, py }) => {
  await app.visit([{ op: "match" }]);
  await app.open(await py("by_pillow(row(10, 20), 'png')"));
  await app.choose(await py("by_pillow(row(50, 220), 'png')"), "sunset.png", "Choose a reference");
  await expect(app.field("Target").locator(":checked")).toHaveText("sunset.png");
  await app.field("Strength").fill("0.25");
  expect(await py("pixels_of(data)[0]", { data: await app.download() })).toEqual([20, 70]);
  await app.button("1. Match").click();
  await expect(app.button("1. Match")).toContainText("sunset.png · Strength 0.25");
  expect(JSON.stringify(await app.steps()) + page.url()).not.toContain("sunset");
});

test("an error is said once, and covers no control at any size", async ({ app, page }) => {
  await app.visit([{ op: "resize", width: 10, factor: 2 }], "&sample=cells");
  await app.reach("error");
  await app.button("Download").click();
  await expect(page.getByRole("progressbar", { includeHidden: true })).toHaveCount(0);
  await expect(app.alert).toHaveCount(1);
  for (const [width, height] of [
    [1440, 900],
    [360, 740],
    [720, 450],
  ]) {
    await page.setViewportSize({ width, height });
    await expect(app.alert).toBeInViewport();
    const covered = await app.alert.evaluate((alert) => {
      const { left, right, top, bottom } = alert.getBoundingClientRect();
      const isUnder = (box) => box.left < right && box.right > left && box.top < bottom && box.bottom > top;
      return [...document.querySelectorAll("button, select, input, summary")]
        .filter((each) => !alert.contains(each) && isUnder(each.getBoundingClientRect()))
        .map((each) => each.outerHTML);
    });
    expect(covered).toEqual([]);
  }
});
