import { expect, onDisk, test } from "./support/fixtures.mjs";

const RAMP = "np.arange(256, dtype=np.uint8).reshape(16, 16)";

test("steps are added, reordered, switched off, selected, removed, undone and redone", async ({ app, py }) => {
  async function expectResult(expected, data = app.download()) {
    expect(await py(`x = ${RAMP}; differing(pixels_of(data), np.uint8(${expected}))`, { data: await data })).toBe(0);
  }
  await app.visit();
  await app.open(await py(`by_pillow(${RAMP}, "png")`));
  await app.add("Threshold");
  await expect(app.field("Level")).toBeHidden();
  await app.field("Method").selectOption("manual");
  await app.field("Level").fill("50");
  await expect(app.field("Level")).toHaveAccessibleDescription(/\w+ .*\.$/);
  await app.add("Invert");
  await expectResult("(x <= 50) * 255");

  await expect(app.field("Method")).toBeHidden();
  await expect(app.button("1. Threshold")).toContainText("Manual · Level 50");
  await app.button("1. Threshold").click();
  await app.button("Show the image at step 1, Threshold").click();
  await app.reach();
  await expectResult("(x > 50) * 255", app.drawn(app.canvas("Result after step 1 of 2")));
  expect(await app.statistic("At black")).toEqual(["0.39%", "19.92%"]);
  await expectResult("(x <= 50) * 255");

  await app.button("Move up step 2, Invert").click();
  await expectResult("(255 - x > 50) * 255");
  await app.field("Use step 2, Threshold").uncheck();
  await expectResult("255 - x");
  await app.button("Remove step 1, Invert").click();
  await expectResult("x");
  await app.button("Undo").click();
  await app.page.keyboard.press("ControlOrMeta+Z");
  await expectResult("(255 - x > 50) * 255");
  await app.button("Redo").click();
  await expectResult("255 - x");

  await app.page.locator(".step .heading").last().dragTo(app.page.locator(".step").first());
  await expect(app.button("1. Threshold")).toBeVisible();
  await app.field("Use step 1, Threshold").check();
  await app.button("1. Threshold").click();
  await app.field("Level").fill("300");
  await expect(app.alert).toContainText("from 0 to 255. 50 is still in use");
});

test("every operation runs from its button, and every goal does what it says", async ({ app, py }) => {
  await app.visit();
  await app.open(await py("by_pillow(photo('coffee.png')[::3, ::3] // np.uint8([3, 4, 5]), 'png')"));
  await app.button("Add a step").click();
  const listed = () =>
    app.page.locator(".families button").evaluateAll((all) => all.map((each) => each.ariaLabel.slice(4)));
  const titles = await listed();
  expect(titles.length).toBeGreaterThanOrEqual(20);
  await app.field("Search the steps").fill("sauvola");
  await expect.poll(listed).toEqual(["Local threshold"]);
  await app.button("Close").click();
  for (const title of titles) {
    await app.add(title);
    await app.reach();
    await app.button("Undo").click();
  }
  for (const [goal, holds] of Object.entries({
    "Rescue a dark photo": "x.mean() > 90",
    "Remove a color cast": "(x.max(axis=(0, 1)) == 255).all()",
    Posterize: "len(np.unique(x.reshape(-1, 3), axis=0)) == 8",
    "Black and white for print": "np.unique(x).tolist() == [0, 255] and x.ndim == 2",
    "Read a shadowed document": "np.unique(x).tolist() == [0, 255] and x.mean() > 150",
    "E-ink screen": "x.shape == (480, 800, 3) and len(np.unique(x.reshape(-1, 3), axis=0)) <= 6",
  })) {
    await app.add(goal);
    expect(await py(`x = pixels_of(data); ${holds}`, { data: await app.download() }), goal).toBe(true);
  }
});

test("matching takes a second dropped image, or typed weights", async ({ app, py }) => {
  const counts = async () => py("np.unique(pixels_of(data), return_counts=True)", { data: await app.download() });
  await app.visit([{ op: "match" }]);
  await app.open(await py(`by_pillow(${RAMP}, "png")`));
  const reference = onDisk("reference.png", await py("by_pillow(row(40, 40, 40, 200), 'png')"));
  await app.drop([reference], app.page.locator(".drop-zone"));
  await expect(app.page.getByRole("img", { name: "Shape of the target" })).toBeVisible();
  // The target's shares reach 3/4 and 1, so the nearest changes at 7/8.
  expect(await counts()).toEqual([
    [40, 200],
    [224, 32],
  ]);

  await app.page.getByText("Type counts or shares").click();
  await app
    .field("Target weights")
    .fill(Array.from({ length: 256 }, (_, level) => Number(level === 7 || level === 9)).join("; "));
  await app.button("Use these weights").click();
  expect(await counts()).toEqual([
    [7, 9],
    [192, 64],
  ]);
});

test("a palette has swatches, and is edited, pasted or opened", async ({ app, py }) => {
  const colors = async () =>
    py("[bytes(c).hex() for c in np.unique(decoded(data, 'RGB').reshape(-1, 3), axis=0)]", {
      data: await app.download(),
    });
  await app.visit([{ op: "dither", palette: "gameboy" }]);
  await app.open(await py("by_pillow(noise(20, 20, 3), 'png')"));
  await expect(app.page.getByLabel(/^Color \d/)).toHaveCount(4);
  await app.page.getByText("Paste or open").click();
  await app.field("Hex colors").fill("#102030; FFEEDD\n#F00");
  await app.button("Use these colors").click();
  expect(await colors()).toEqual(["102030", "ff0000", "ffeedd"]);
  await app.field("Color 3").fill("#00ff00");
  expect(await colors()).toEqual(["00ff00", "102030", "ffeedd"]);

  await app.field("Hex colors").fill("#102030 #12345G");
  await app.button("Use these colors").click();
  await expect(app.alert).toContainText("12345G");
  await app.choose(Buffer.from("\ufeffR;G;B\r\n0;0;9\r\n250;200;0\r\n", "utf16le"), "PALETTE.CSV", "Open palette");
  expect(await colors()).toEqual(["000009", "fac800"]);

  await app.field("Hex colors").fill("0 0 255 255 255 0");
  await app.button("Use these colors").click();
  await expect(app.notice("Read as 6 grays")).toBeVisible();
  await app.button("Read as 2 colors").click();
  expect(await colors()).toEqual(["0000ff", "ffff00"]);
});

test("the curve is dragged over the histogram, and the result passes through the point", async ({ app, py }) => {
  await app.visit([{ op: "curve" }]);
  await app.open(await py(`by_pillow(${RAMP}, "png")`));
  await app.drag(app.page.locator(".curve"), [0.5, 0.5], [0.25, 0.25]);
  await app.reach();
  const [, [input, output]] = (await app.steps())[0].points;
  expect(Math.hypot(input - 64, output - 191)).toBeLessThan(4);
  expect(await py("pixels_of(data).flat[level]", { data: await app.download(), level: input })).toBe(output);
  await app.page.getByRole("button", { name: /^Point 2/ }).press("ArrowUp");
  expect(await py("pixels_of(data).flat[level]", { data: await app.download(), level: input })).toBe(output + 1);
});
