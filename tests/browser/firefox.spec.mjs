// Playwright drives only its own build of Firefox, so the installed one is driven by Puppeteer.

import { mkdirSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import puppeteer from "puppeteer-core";
import { onPath } from "../../web/build/browser.mjs";
import { expect, onDisk, test } from "./support/fixtures.mjs";
import { fragment } from "./support/host.mjs";

const executablePath = onPath(["firefox-esr", "firefox"]);

test("the main job, a link and downloads work in Firefox", async ({ host, py }) => {
  test.skip(!executablePath, "Firefox is not installed");
  test.slow();
  const folder = test.info().outputPath("downloads");
  mkdirSync(folder, { recursive: true });
  const extraPrefsFirefox = {
    "browser.download.folderList": 2,
    "browser.download.dir": folder,
    "browser.download.alwaysOpenPanel": false,
  };
  const firefox = await puppeteer.launch({ browser: "firefox", executablePath, extraPrefsFirefox, timeout: 120_000 });
  try {
    const page = await firefox.newPage();
    await page.setViewport({ width: 1400, height: 900 });
    const ready = () => page.waitForSelector("html[data-state=ready]", { timeout: 120_000 });
    async function download() {
      await ready();
      await page.click("#toolbar .primary");
      const finished = () =>
        readdirSync(folder).map((name) => name.endsWith(".png") && statSync(join(folder, name)).size > 0);
      await expect.poll(finished).toEqual([true]);
      const path = join(folder, readdirSync(folder)[0]);
      const data = readFileSync(path);
      rmSync(path);
      return data;
    }
    async function open(name, file) {
      await (await page.$("#open")).uploadFile(onDisk(name, file));
      await page.waitForFunction(
        (text) => document.querySelector(".file-facts")?.textContent.startsWith(text),
        { timeout: 120_000 },
        name,
      );
    }

    await page.goto(host.address + fragment([{ op: "equalize", method: "opencv" }]));
    for (const kind of ["png", "jpeg"]) {
      const file = await py("by_pillow(photo('camera.png'), kind)", { kind });
      await open(`camera.${kind}`, file);
      expect(
        await py("differing(pixels_of(data), cv2.equalizeHist(decoded(file)))", { file, data: await download() }),
      ).toBe(0);
    }
    await page.click("[aria-label^='Remove step 1']");
    for (const name of ["turned6.jpg", "rgba.png", "deflate.tif"]) {
      await open(name, await py("SPECIMENS[name].data", { name }));
      expect(
        await py("differing(pixels_of(data), SPECIMENS[name].pixels)", { name, data: await download() }),
        name,
      ).toBe(0);
    }
    for (const [kind, orientation] of [
      ["avif", 3],
      ["avif", 5],
      ["heif", 6],
    ]) {
      const [file, corners] = await py("turned_blocks(kind, orientation)", { kind, orientation });
      await open(`${orientation}.${kind}`, file);
      const error = await py("np.abs(pixels_of(data)[9::32, 9::32] - np.array(corners)).max()", {
        corners,
        data: await download(),
      });
      expect(error, `${kind} ${orientation}`).toBeLessThan(3);
    }

    await page.goto(host.address + fragment([{ op: "invert" }], "&sample=coffee"));
    await page.waitForSelector("canvas[aria-label^='Result, 600 by 400']");
    expect(await py("differing(pixels_of(data), 255 - photo('coffee.png'))", { data: await download() })).toBe(0);
  } finally {
    await firefox.close();
  }
});
