// The drawn canvas, against counts made by NumPy.

import { expect, test } from "./support/fixtures.mjs";

const DATA = {
  sparse: "np.repeat(np.uint16([100, 1067, 2033, 3000]), 64)",
  spiky: "np.uint16([7] + [900] * 40000 + [901] * 3 + [2500] * 20000 + [4001])",
  smooth: "np.random.default_rng(1).normal(2000, 300, 60000).clip(0, 4095).astype(np.uint16)",
  wide: "np.uint16([3, 30000, 30000, 30000, 47001, 65000, 65000])",
  shallow: "np.uint8([0] + [128] * 50000 + [129] * 25000 + [255])",
};

/** Each bin's column is as tall as the tallest bin near it, an occupied one always shows, and nothing else does. */
const FAULTS = `
  values = eval(made); box = [round(side) for side in box]
  alpha = decoded(png, "RGBA")[box[1] : box[1] + box[3], box[0] : box[0] + box[2]]
  drawn = ((alpha[..., 3] > 150) & (alpha[..., :3].max(axis=2) < 150)).sum(axis=0)
  first, last = (0, 255) if values.dtype == np.uint8 else (int(values.min()), int(values.max()))
  bins = last - first + 1 if last - first < 4096 else 256
  counts = np.bincount((values.astype(int) - first) * bins // (last - first + 1), minlength=bins)
  wanted, start = np.zeros(box[2]), np.arange(bins + 1) * box[2] / bins
  for bin in np.flatnonzero(counts):
      columns = slice(int(start[bin]), max(int(start[bin + 1]), int(start[bin]) + 1))
      wanted[columns] = np.maximum(wanted[columns], counts[bin] / counts.max() * box[3])
  near = lambda row: np.lib.stride_tricks.sliding_window_view(np.pad(row, 3), 7).max(axis=1)
  {
      "lost": int(((wanted > 0) & (near(drawn) == 0)).sum()),
      "invented": int(((drawn > 0) & (near(wanted) == 0)).sum()),
      "short": int((near(drawn) < wanted - 3).sum()),
      "tall": int((drawn > np.maximum(near(wanted) + 3, 3.5 * density)).sum()),
  }`;

const HEIGHT_MEANS = {
  shallow: /^Pixels per level$/,
  sparse: /^Pixels per level$/,
  wide: /^Pixels per about 254 levels$/,
};

for (const density of [1, 2.5]) {
  test.describe(`at ${density} device pixels to one`, () => {
    test.use({ deviceScaleFactor: density });
    test("every occupied level leaves a mark of its true height, and the axis says what that means", async ({
      app,
      page,
      py,
    }) => {
      await app.visit();
      for (const [name, made] of Object.entries(DATA)) {
        await app.open(await py(`gray_tiff((${made})[np.newaxis])`));
        for (const width of [1400, 360]) {
          await page.setViewportSize({ width, height: 900 });
          await app.reach();
          if (density === 1 && width === 1400 && name in HEIGHT_MEANS)
            await expect(page.locator(".height-meaning").first()).toHaveText(HEIGHT_MEANS[name]);
          await expect(async () => {
            const canvas = app.canvas("Histogram: before");
            const [outer, inner] = [await canvas.boundingBox(), await page.locator(".u-over").first().boundingBox()];
            const box = [inner.x - outer.x, inner.y - outer.y, inner.width, inner.height].map((side) => side * density);
            const faults = await py(FAULTS, { made, box, density, png: await app.drawn(canvas) });
            expect(faults, `${name} at ${width}`).toEqual({ lost: 0, invented: 0, short: 0, tall: 0 });
          }).toPass({ timeout: 30_000 });
        }
      }
    });
  });
}
