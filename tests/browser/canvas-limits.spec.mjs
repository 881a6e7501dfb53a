// Browsers whose canvases cannot be trusted. Each fault is put into the page and into its workers.

import { App } from "./support/app.mjs";
import { expect, test } from "./support/fixtures.mjs";

async function inject(page, host, fault) {
  const script = `for (const kind of [globalThis.CanvasRenderingContext2D, OffscreenCanvasRenderingContext2D]) if (kind) {
    const read = kind.prototype.getImageData;
    kind.prototype.getImageData = function (...area) { return (${fault})(read.apply(this, area), this.canvas); };
  };`;
  await page.addInitScript(script);
  host.tamper = (path, data) => (path.startsWith("assets/worker") ? script + data : data);
}

const FAULTS = {
  "adds noise to": (image) => {
    for (let at = 0; at < image.data.length; at += 388) image.data[at] ^= 1;
    return image;
  },
  blanks: (image) => image.data.fill(255) && image,
  blocks: () => {
    throw new DOMException("Blocked", "SecurityError");
  },
};

for (const [what, fault] of Object.entries(FAULTS)) {
  test(`when the browser ${what} canvas reads, values stay true`, async ({ app, page, host, py }) => {
    await inject(page, host, fault);
    await app.visit([{ op: "invert" }]);
    await app.open(await py("by_pillow(np.full((300, 400), 77, np.uint8), 'jpeg', quality=100)"));
    await expect(app.notice("Python decoded the JPEG")).toBeVisible();
    expect([await app.statistic("Minimum"), await app.statistic("Maximum")]).toEqual([
      ["77", "178"],
      ["77", "178"],
    ]);
    expect(await py("np.unique(pixels_of(data))", { data: await app.download() })).toEqual([178]);
    for (let orientation = 1; orientation <= 8; orientation++) {
      const name = `turned${orientation}.jpg`;
      await app.open(await py("SPECIMENS[name].data", { name }));
      const given = { name, data: await app.download() };
      expect(await py("differing(255 - pixels_of(data), SPECIMENS[name].pixels)", given)).toBe(0);
    }
  });
}

test("an image over an iPhone's canvas limit has a reduced preview and a full-size export", async ({
  app,
  page,
  host,
  py,
}) => {
  await inject(page, host, (image, { width, height }) =>
    width * height > 4096 ** 2 ? image.data.fill(0) && image : image,
  );
  const file = await py("by_opencv(cv2.resize(photo('camera.png'), (5712, 4284)), '.jpg')");
  await app.visit([{ op: "invert" }]);
  await app.open(file);
  await app.button("1:1").click();
  await expect(page.locator(".detail")).toHaveCount(2);
  expect(
    await page.locator("canvas").evaluateAll((all) => Math.max(...all.map(({ width, height }) => width * height))),
  ).toBeLessThan(4096 ** 2);
  expect(await py("differing(decoded(data), 255 - decoded(file))", { file, data: await app.download() })).toBe(0);
});

test("a photo that the browser would shrink, as on a phone, opens at its own size", async ({
  playwright,
  launchOptions,
  host,
  py,
}) => {
  const options = { ...launchOptions, args: [...launchOptions.args, "--max-decoded-image-size-mb=3"] };
  const browser = await playwright.chromium.launch(options);
  const app = new App(await browser.newPage(), host.address);
  await app.visit();
  await app.open(await py("by_opencv(cv2.resize(photo('camera.png'), (4032, 3024)), '.jpg')"));
  await expect(app.canvas("Original, 4032 by 3024")).toBeVisible();
  await expect(app.notice("would have reduced the photo")).toBeVisible();
  await browser.close();
});
