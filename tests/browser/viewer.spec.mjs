import { expect, test } from "./support/fixtures.mjs";

test("before and after share a split, a zoom and a pan", async ({ app, page, py }) => {
  const stage = page.getByRole("application");
  await app.visit([{ op: "invert" }]);
  await app.open(await py("by_pillow(np.full((900, 1200), 10, np.uint8), 'png')"));
  const across = async () =>
    py("x = decoded(shot, 'L'); x[len(x) // 3, np.int_(np.array([.1, .4, .9]) * x.shape[1])]", {
      shot: await stage.screenshot(),
    });
  expect(await across()).toEqual([10, 10, 245]);
  await app.drag(page.getByRole("slider", { name: /^Split/ }), [0.5, 0.5], [-6, 0.5]);
  expect(await across()).toEqual([10, 245, 245]);

  await app.field("Compare").selectOption("side");
  async function placed() {
    const [original, result] = await Promise.all(
      ["Original", "Result"].map((name) => app.canvas(name).getAttribute("style")),
    );
    expect(result).toBe(original);
    return app.canvas("Result").boundingBox();
  }
  await stage.press("1");
  await expect.poll(async () => (await placed()).width).toBe(1200);
  const actual = await placed();
  await stage.press("ArrowRight");
  await expect.poll(async () => (await placed()).x).toBeLessThan(actual.x);
  await page.mouse.move(...(await app.point(stage, 0.3, 0.3)));
  await page.mouse.wheel(0, -150);
  await expect.poll(async () => (await placed()).width).toBeGreaterThan(1600);
  const zoomed = await placed();
  await app.drag(stage, [0.2, 0.2], [0.3, 0.3]);
  await expect.poll(async () => (await placed()).y).toBeGreaterThan(zoomed.y + 20);
  await stage.press("0");
  await expect.poll(async () => (await placed()).width).toBeLessThan(800);
});

test("a dither shows no moiré zoomed out, and crisp pixels zoomed in", async ({ app, page, py }) => {
  await app.visit([{ op: "dither", kernel: "bayer2" }]);
  await app.open(await py("by_pillow(np.full((1500, 1700), 128, np.uint8), 'png')"));
  await app.field("Compare").selectOption("result");
  const levels = async () =>
    py("np.unique(decoded(shot, 'L')[300:500, 200:500])", { shot: await page.getByRole("application").screenshot() });
  const spread = async () => levels().then((all) => all.at(-1) - all[0]);
  expect(await spread()).toBeLessThan(8);
  await app.button("Zoom in").click();
  await expect.poll(spread).toBeLessThan(8);
  await app.button("Zoom in").click();
  await app.button("Zoom in").click();
  await expect.poll(levels).toEqual([0, 255]);
});

test("transparency lies on a checkerboard, and the pointer reads true values", async ({ app, page, py }) => {
  await app.visit([{ op: "invert" }]);
  await app.open(await py("by_pillow(np.uint8([[[200, 100, 50, 25], [9, 9, 9, 0]]]), 'png')"));
  const shot = await app.canvas("Result").screenshot();
  expect(await py("len(np.unique(decoded(shot, 'L')[100:200, -150:-50]))", { shot })).toBe(2);
  await page.mouse.move(...(await app.point(app.canvas("Original"), 0.2, 0.5)));
  await expect(page.locator(".probe")).toHaveText("x 0, y 0 · RGBA 200 100 50 25 → 55 155 205 25");
});

test("a dragged region restricts the statistics, and can be given to a step", async ({ app, py }) => {
  const image = "np.arange(100, dtype=np.uint8).reshape(10, 10)";
  await app.visit([{ op: "stretch" }]);
  await app.open(await py(`by_pillow(${image}, "png")`));
  await app.drag(app.canvas("Original"), [0.15, 0.25], [0.35, 0.75]);
  await app.reach();
  expect(await app.statistic("Pixels")).toEqual(["18", "18"]);
  expect((await app.statistic("Mean"))[0]).toBe("47.00");
  await app.button("Use the marked region").click();
  const expected = `np.uint8(np.clip(np.floor((${image} - 21.0) * 255 / 52 + 0.5), 0, 255))`;
  expect(await py(`differing(pixels_of(data), ${expected})`, { data: await app.download() })).toBe(0);
  await app.button("Clear the region").click();
  await app.reach();
  expect(await app.statistic("Pixels")).toEqual(["100", "100"]);
});
