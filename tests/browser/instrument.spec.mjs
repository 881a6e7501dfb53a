// Working on the histogram itself.

import { expect, test } from "./support/fixtures.mjs";

const RAMP = "np.tile(np.arange(256, dtype=np.uint8), (128, 1))";

test.use({ viewport: { width: 1440, height: 900 } });

async function dragTo(app, label, level, pause = 0) {
  const { mouse } = app.page;
  const [[x, y], [end]] = [await app.point(app.handle(label), 0.5, 0.5), await app.bar(level)];
  await mouse.move(x, y);
  await mouse.down();
  await mouse.move((x + end) / 2, y);
  await app.page.waitForTimeout(pause);
  await mouse.move(end, y);
  await mouse.up();
  await app.reach();
}

test("handles set levels, one drag is one undo, and a dragged automatic step turns manual", async ({
  app,
  page,
  py,
}) => {
  const step = async () => (await app.steps())[0];
  await app.visit();
  await app.open(await py(`by_pillow(${RAMP}, "png")`));
  const bars = () => page.locator(".u-over").first().boundingBox();
  const { width, height } = await bars();
  expect([width >= 560, height >= 170]).toEqual([true, true]);

  await dragTo(app, "Black point", 40, 900);
  await dragTo(app, "White point", 200);
  await dragTo(app, "Gamma", 80);
  expect(await step()).toMatchObject({ op: "adjust_levels", black: 40, white: 200, gamma: expect.closeTo(2, 1) });
  expect(await py("pixels_of(data)[0, [40, 80, 200]]", { data: await app.download() })).toEqual([
    0,
    expect.closeTo(128, -0.7),
    255,
  ]);
  await app.handle("Output white").press("PageDown");
  await expect(app.handle("Output white")).toHaveAttribute("aria-valuenow", "239");
  for (let undone = 0; undone < 3; undone++) await app.button("Undo").click();
  await app.reach();
  expect(await step()).toMatchObject({ black: 40, white: null });
  await app.button("Undo").click();
  await expect(page.locator(".step")).toHaveCount(0);

  await app.visit([{ op: "threshold", method: "multi-otsu" }]);
  await expect(app.handle("Level")).toHaveAttribute("aria-valuenow", /^8[45]$/);
  const upper = Number(await app.handle("Further levels 1").getAttribute("aria-valuenow"));
  await dragTo(app, "Level", 30);
  expect(await step()).toMatchObject({ method: "manual", level: 30, further_levels: [upper] });

  await app.visit([{ op: "stretch", method: "percentile", low: 25, high: 75 }]);
  await expect(app.handle("Low limit")).toHaveAttribute("aria-valuenow", "64");
  await dragTo(app, "High limit", 100);
  expect(await step()).toMatchObject({ method: "manual", low_limit: 64, high_limit: 100 });

  await app.drag(page.getByRole("separator", { name: "Height of the histogram" }), [0.5, 0.5], [0.5, 10.5]);
  await expect.poll(async () => (await bars()).height).toBeCloseTo(height + 90, -1);
});

test("the picture and the histogram point at each other", async ({ app, page, py }) => {
  await app.visit();
  await app.open(await py(`by_pillow(${RAMP}, "png")`));
  const pixel = (level) => app.point(app.canvas("Result"), (level + 0.5) / 256, 0.5);
  await page.mouse.move(...(await pixel(200)));
  await expect(page.locator(".main .pointed")).toHaveAttribute("data-level", "200");
  for (const [tone, level] of Object.entries({ black: 20, white: 220, gray: 70 })) {
    await app.button(`Pick the ${tone} point`).click();
    await page.mouse.click(...(await pixel(level)));
    await app.reach();
  }
  expect(await py("pixels_of(data)[0, [20, 70, 220]]", { data: await app.download() })).toEqual([0, 128, 255]);

  await app.button("Mark clipped pixels").click();
  const marks = await app.drawn(page.locator("canvas.clipped"));
  expect(await py("x = decoded(marks)[0]; [(x[:, 2] == 255).sum(), (x[:, 0] == 255).sum()]", { marks })).toEqual([
    21, 36,
  ]);

  await app.drag(page.locator(".u-over").first(), [0.25, 0.5], [0.5, 0.5]);
  await app.button("Zoom to the range").click();
  await app.reach();
  await page.mouse.move(...(await app.bar(128)));
  await expect(page.locator(".readout")).toHaveText(/^Level 9[567]: 128 /);
  await app.button("Show all levels").click();
});

test("a contact sheet shows each choice, and few colors are shown as shares", async ({ app, page, py }) => {
  await app.visit([{ op: "threshold" }]);
  await app.open(await py("by_pillow(photo('camera.png'), 'png')"));
  await app.button("Compare methods").click();
  await expect(page.getByRole("dialog").locator("canvas")).toHaveCount(19);
  await app.button("Huang 79").click();
  expect(
    await py("differing(pixels_of(data), np.uint8(photo('camera.png') > 79) * 255)", { data: await app.download() }),
  ).toBe(0);
  const white = await py("(photo('camera.png') > 79).mean() * 100");
  await expect(page.getByRole("list", { name: "Share of each color" })).toContainText(
    `255 ${Number(white.toFixed(2))}%`,
  );

  await app.visit([{ op: "dither" }]);
  await app.button("Compare methods").click();
  const dots = await app.drawn(app.button("Atkinson").locator("canvas"));
  expect(await py("[np.unique(decoded(dots, 'L')).tolist(), decoded(dots).shape[:2]]", { dots })).toEqual([
    [0, 255],
    [165, 220],
  ]);
  await app.field("What to compare").selectOption("palette");
  await app.button("Game Boy").click();
  await expect(page.getByRole("list", { name: "Share of each color" }).getByRole("listitem")).toHaveCount(4);
});

test("tagged images are drawn as the browser draws them, and a look is saved as a cube", async ({ app, page, py }) => {
  await app.visit();
  for (const make of [
    "by_pillow(noise(16, 16, 3), 'png', icc_profile=wide_gamut_profile())",
    "from PIL import PngImagePlugin as p; c = p.PngInfo(); c.add(b'gAMA', (70000).to_bytes(4)); by_pillow(noise(16, 16, 3), 'png', pnginfo=c)",
    "from PIL import PngImagePlugin as p; c = p.PngInfo(); c.add(b'cICP', bytes([12, 13, 0, 1])); by_pillow(noise(16, 16, 3), 'png', pnginfo=c)",
  ]) {
    const file = await py(make);
    await app.open(file);
    const theirs = await page.evaluate(
      async (bytes) => {
        const drawing = new OffscreenCanvas(16, 16).getContext("2d");
        drawing.drawImage(await createImageBitmap(new Blob([new Uint8Array(bytes)])), 0, 0);
        return [...drawing.getImageData(0, 0, 16, 16).data];
      },
      [...file],
    );
    const ours = await app.drawn(app.canvas("Result"));
    expect(
      await py("np.abs(decoded(ours, 'RGBA').ravel() - np.array(theirs)).max()", { ours, theirs }),
      make,
    ).toBeLessThanOrEqual(3);
    expect(await py("differing(pixels_of(data), noise(16, 16, 3))", { data: await app.download() })).toBe(0);
  }

  await app.add("Invert");
  await app.button("Export").click();
  const lines = (await app.save("Save as .cube lookup table")).data.toString().trim().split("\n");
  expect([lines.length, lines[2], lines.at(-1)]).toEqual([
    2 + 65 ** 3,
    "1.000000 1.000000 1.000000",
    "0.000000 0.000000 0.000000",
  ]);
  await app.add("CLAHE");
  await app.button("Export").click();
  await app.button("Save as .cube lookup table").click();
  await expect(app.alert).toContainText("CLAHE");
});
