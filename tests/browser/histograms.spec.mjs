import { expect, test } from "./support/fixtures.mjs";

const PHOTO = "photo('astronaut.png')[::4, ::4]";
const QUARTERS = "by_pillow(np.repeat(np.uint8([[20, 100, 100, 220]]), 4, axis=0), 'png')";

test("every channel, measure and number of bins, as a table and as files", async ({ app, page, py }) => {
  await app.visit([{ op: "invert" }]);
  await app.open(await py(`by_pillow(${PHOTO}, "png")`));
  await app.unfold();
  await page.getByText("Table of the bars").click();
  await app.field("Table of").selectOption("before");
  await app.field("Bins").fill("16");
  const column = async (table) => (await app.rows(table)).map((row) => Number(row[1]));
  const counted = (plane) => py(`x = ${PHOTO}; np.bincount(${plane}.ravel() // 16, minlength=16)`);
  for (const [channel, plane] of Object.entries({
    luma: "cv2.cvtColor(x, cv2.COLOR_RGB2GRAY)",
    red: "x[..., 0]",
    green: "x[..., 1]",
    blue: "x[..., 2]",
  })) {
    await app.field("Channel").selectOption(channel);
    await app.reach();
    expect(await column("Counts before"), channel).toEqual(await counted(plane));
  }
  const blue = await counted("x[..., 2]");
  await app.field("Height of the bars").selectOption("pdf");
  expect((await column("Shares before"))[3]).toBeCloseTo(blue[3] / 128 ** 2, 6);
  await app.field("Height of the bars").selectOption("cumulative");
  expect((await column("Cumulative before"))[1]).toBe(blue[0] + blue[1]);

  await app.button("Export").click();
  await app.field("Which histogram").selectOption("before");
  const csv = (await app.save("Save CSV")).data
    .toString()
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));
  const counts = csv[0].findIndex((heading) => /count/.test(heading));
  expect(csv.slice(1).map((row) => Number(row[counts]))).toEqual(blue);
  await app.button("Export").click();
  const { data } = await app.save("Save PNG");
  const heights = await py(
    "x = decoded(data, 'L'); (x > 128).mean(axis=0)[(np.arange(16) * 2 + 1) * x.shape[1] // 32]",
    { data },
  );
  for (const [bin, height] of heights.entries()) expect(height).toBeCloseTo(blue[bin] / Math.max(...blue), 1);

  await app.field("Height of the bars").selectOption("counts");
  await app.field("Channel").selectOption("hue");
  await app.open(await py("by_pillow(np.uint8([[[0, 200, 0], [0, 0, 90], [0, 0, 9], [50, 50, 50]]]), 'png')"));
  expect((await app.rows("Counts before")).filter(([, count]) => count !== "0")).toEqual([
    ["80–95", "1"],
    ["160–175", "2"],
  ]);
});

test("hovering reads a bar, and a dragged range is counted and lit", async ({ app, page, py }) => {
  await app.visit([{ op: "threshold", method: "manual", level: 150 }]);
  await app.open(await py(QUARTERS));
  const plot = page.locator(".u-over").first();
  await page.mouse.move(...(await app.point(plot, 100.5 / 256, 0.5)));
  await expect(page.getByText("Level 100: 8 (50%)")).toBeVisible();
  await app.drag(plot, [0.25, 0.5], [0.5, 0.5]);
  await expect(page.getByRole("group", { name: "Range of levels" })).toContainText(/Levels 6\d–12\d: 8 \(50%\)/);
  expect(await py("decoded(lit)[0, :, 0] > 0", { lit: await app.drawn(page.locator(".lit").first()) })).toEqual([
    false,
    true,
    true,
    false,
  ]);

  // Means 110 and 63.75; entropies 1.5 and 0.811 bits.
  await app.unfold();
  await expect(page.locator(".changes dd")).toHaveText(["−46.25", "−0.69"]);
  expect(await app.statistic("Median")).toEqual(["100", "0"]);
});

test("the step's curve and threshold are drawn over the histogram, on a linear or log scale", async ({
  app,
  page,
  py,
}) => {
  await app.visit([{ op: "threshold", method: "manual", level: 64 }]);
  await app.open(await py("by_pillow(np.uint8([[140] * 999 + [230] * 31]), 'png')"));
  await app.unfold();
  await app.field("Bins").fill("8");
  const plot = async () => {
    await app.reach();
    return page.locator(".u-over").first().screenshot();
  };
  const jump = async () =>
    py("x = decoded(shot, 'RGB').astype(int)[20:-20]; (x[..., 0] - x[..., 2] > 80).sum(axis=0).argmax() / x.shape[1]", {
      shot: await plot(),
    });
  expect(await jump()).toBeCloseTo(0.25, 1);
  await app.field("Level").fill("192");
  expect(await jump()).toBeCloseTo(0.75, 1);

  const small = async () => py("(decoded(shot, 'L')[:, -15] < 215).mean()", { shot: await plot() });
  expect(await small()).toBeLessThan(0.12);
  await app.field("Log scale").check();
  expect(await small()).toBeCloseTo(0.5, 1);
});

test("a spike of clipped pixels runs off the scale, and says so", async ({ app, page, py }) => {
  await app.visit();
  await app.open(await py("by_pillow(np.uint8([[0] * 500 + list(range(256))]), 'png')"));
  await expect(page.getByText("Off the scale").first()).toBeVisible();
  const shot = await page.locator(".u-over").first().screenshot();
  expect(await py("(decoded(shot, 'L')[:, 100] < 225).mean()", { shot })).toBeCloseTo(0.8, 1);
  await app.field("Log scale").check();
  await expect(page.getByText("Off the scale")).toHaveCount(0);
});
