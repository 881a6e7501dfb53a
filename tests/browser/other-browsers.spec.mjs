import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onDisk, test } from "./support/fixtures.mjs";
import { fragment } from "./support/host.mjs";
import { OTHER_BROWSERS } from "./support/other-browsers.mjs";

const PATIENTLY = { timeout: 120_000, intervals: [100] };
const STEPS = [{ op: "equalize", method: "opencv" }, { op: "dither" }];

/** Runs in the page: the file that Download hands to the browser. */
async function downloaded() {
  const create = URL.createObjectURL;
  const blob = await new Promise((resolve) => {
    URL.createObjectURL = (made) => resolve(made) ?? create(made);
    document.querySelector("#toolbar .primary").click();
  });
  URL.createObjectURL = create;
  return new Uint8Array(await blob.arrayBuffer()).toBase64();
}

/** Runs in the page. Only a plain start says that it installs. */
function watchForInstalling() {
  new MutationObserver(() => {
    window.hasInstalled ||= document.body.textContent.includes("Installing Tonescope");
  }).observe(document.body, { subtree: true, childList: true, characterData: true });
}

/** Runs in the page. Under a driver, WebKit loses what a worker stored unless the page has that cache open. */
async function holdSnapshotCache(site) {
  window.snapshotCache = await caches.open(`tonescope-snapshot ${site}`);
}

/** Runs in the page. */
function chooseFormat(format) {
  const list = document.querySelector("select:has([value=png])");
  list.value = format;
  list.dispatchEvent(new Event("change", { bubbles: true }));
}

for (const [name, launch] of Object.entries(OTHER_BROWSERS)) {
  test(`the main job, a start from the snapshot offline, the formats and links work in ${name}`, async ({
    host,
    py,
  }) => {
    test.skip(!launch, `${name} is not installed`);
    test.slow();
    const folder = test.info().outputPath("downloads");
    mkdirSync(folder, { recursive: true });
    const browser = await launch(folder);
    const text = (selector) =>
      browser.run((wanted) => [...document.querySelectorAll(wanted)].map((each) => each.textContent).join(), selector);
    const state = () => browser.run(() => document.documentElement.dataset.state);
    async function download() {
      await expect.poll(state, PATIENTLY).toBe("ready");
      return Buffer.from(await browser.run(downloaded), "base64");
    }
    /** Null if the page refuses it. */
    async function converted(name, file) {
      await browser.choose(onDisk(name, file));
      await expect.poll(() => text(".file-facts, [role=alert]"), PATIENTLY).toContain(name);
      return (await state()) === "error" ? null : download();
    }
    host.tamper = (path, data) => (/^assets\/index.*js$/.test(path) ? `(${watchForInstalling})();${data}` : data);
    try {
      await browser.goto(host.address + fragment(STEPS));
      await browser.run(holdSnapshotCache, host.address);
      for (const kind of ["png", "jpeg"]) {
        const file = await py("by_pillow(photo('camera.png')[::4, ::4], kind)", { kind });
        const expected = "loops.dither(cv2.equalizeHist(decoded(file)), [(0,), (255,)])";
        const data = await converted(`camera.${kind}`, file);
        expect(await py(`differing(pixels_of(data), ${expected})`, { file, data })).toBe(0);
        if (name === "Firefox" && kind === "png") {
          await expect.poll(() => readdirSync(folder).map((each) => readFileSync(join(folder, each)))).toEqual([data]);
        }
      }

      expect(await browser.run(() => window.hasInstalled)).toBe(true);

      // From here on Python comes from the snapshot, and the site from the service worker.
      const isStored = async () => Boolean(navigator.serviceWorker.controller && (await caches.match("snapshot")));
      await expect.poll(() => browser.run(isStored), PATIENTLY).toBe(true);
      host.tamper = () => null;
      const cropped = [{ op: "crop", region: [0, 100, 256, 64] }, ...STEPS];
      await browser.goto(`${host.address}?again${fragment(cropped, "&sample=camera")}`);
      const restored = "loops.dither(cv2.equalizeHist(photo('camera.png')[100:164, :256]), [(0,), (255,)])";
      expect(await py(`differing(pixels_of(data), ${restored})`, { data: await download() })).toBe(0);
      expect(await browser.run(() => window.hasInstalled)).toBe(false);
      for (const kind of ["tiff", "webp"]) {
        await browser.run(chooseFormat, kind);
        expect(await py("decoded(data, 'L').shape", { data: await download() }), kind).toEqual([64, 256]);
      }
      await browser.run(chooseFormat, "png");

      await browser.goto(`${host.address}?again${fragment([])}`);
      for (const name of ["turned6.jpg", "turned2.jpg", "rgba.png", "deflate.tif"]) {
        const data = await converted(name, await py("SPECIMENS[name].data", { name }));
        expect(await py("differing(pixels_of(data), SPECIMENS[name].pixels)", { name, data }), name).toBe(0);
      }
      const lossless = await py("from compressed import COMPRESSED; COMPRESSED['16x1.jls'].data");
      const scan = await converted("scan.jls", lossless);
      expect(await py("from compressed import values; differing(pixels_of(scan), values(16))", { scan })).toBe(0);
      const wide = await py("by_pillow(photo('coffee.png'), 'jpeg', icc_profile=wide_gamut_profile())");
      expect(
        await py("differing(pixels_of(data), decoded(wide))", { wide, data: await converted("wide.jpg", wide) }),
      ).toBe(0);
      const wideAvif = await py(
        "by_pillow(np.full((16, 16, 3), (200, 90, 40), np.uint8), 'avif', quality=100, icc_profile=wide_gamut_profile())",
      );
      const cases = [["wide.avif", wideAvif, [[[200, 90, 40]]]]];
      for (const [kind, orientation] of [
        ["avif", 3],
        ["avif", 5],
        ["avif", 2],
        ["heif", 6],
      ])
        cases.push([
          `${orientation}.${kind}`,
          ...(await py("turned_blocks(kind, orientation)", { kind, orientation })),
        ]);
      for (const [file, bytes, corners] of cases) {
        const data = await converted(file, bytes);
        // WebKit may be built without AVIF.
        if (!data && name === "WebKit") expect(await text("[role=alert]")).toContain("cannot decode AVIF");
        else if (!data) throw new Error(await text("[role=alert]"));
        else
          expect(
            await py("np.abs(pixels_of(data)[9::32, 9::32] - np.array(corners)).max()", { corners, data }),
            file,
          ).toBeLessThan((await text("[role=status]")).includes("rounds the colors") ? 20 : 3);
      }
      const svg =
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 1 1"><rect width="1" height="1" fill="#c33" fill-opacity=".2"/></svg>';
      const drawn = await py("pixels_of(data).ravel()", { data: await converted("faint.svg", svg) });
      const slack = (await text("[role=status]")).includes("rounds the colors") ? 4 : 0;
      expect(Math.max(...drawn.map((value, at) => Math.abs(value - [204, 51, 51, 51][at])))).toBeLessThanOrEqual(slack);

      await browser.goto(`${host.address}?again${fragment([{ op: "invert" }], "&sample=coffee")}`);
      await expect.poll(() => text(".file-facts"), PATIENTLY).toContain("coffee");
      expect(await py("differing(pixels_of(data), 255 - photo('coffee.png'))", { data: await download() })).toBe(0);

      // Either the address takes a recipe of nearly 1 MB, or the page says that it cannot, and leaves no stale one.
      const steps = Array(2).fill({ op: "match", target: Array(65536).fill(123456) });
      await browser.choose(onDisk("long.json", JSON.stringify({ version: 1, steps })));
      const outcome = async () => [await browser.run(() => location.hash.length), await text("[role=status]")];
      await expect
        .poll(async () => outcome().then(([length, said]) => length > 1e6 || (length < 2 && said.includes("too long"))))
        .toBe(true);
    } finally {
      await browser.close();
    }
  });
}
