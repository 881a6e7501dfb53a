import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { ROOT } from "../../web/build/shell.mjs";
import { serve } from "../../web/serve/server.mjs";
import { App } from "./support/app.mjs";
import { expect, test } from "./support/fixtures.mjs";
import { startHost } from "./support/host.mjs";
import { withoutSnapshot } from "./support/snapshot.mjs";

test.describe("with the service worker", () => {
  test.use({ serviceWorkers: "allow" });

  async function firstVisit(app) {
    await app.visit([{ op: "invert" }]);
    await app.page.waitForFunction(() => navigator.serviceWorker.controller, null, { timeout: 90_000 });
  }

  /** A request while the old worker stops puts off the takeover: by five minutes, under Playwright. */
  async function lastDownload(app) {
    const isDone = () => performance.getEntriesByType("resource").some(({ name }) => name.endsWith("more.bin"));
    await expect.poll(() => app.worker().evaluate(isDone)).toBe(true);
  }

  const update = (page) =>
    page.evaluate(async () => {
      const { installing } = await (await navigator.serviceWorker.ready).update();
      while (installing.state === "installing") await new Promise((next) => setTimeout(next, 50));
      return installing.state === "redundant" ? "refused" : "taken";
    });

  test("it is installable, and after one visit it works with the network off", async ({
    app,
    page,
    context,
    host,
    py,
  }) => {
    await withoutSnapshot(page); // So that Python's own files must be in the offline copy.
    await firstVisit(app);
    const { data, errors } = await (await context.newCDPSession(page)).send("Page.getAppManifest");
    expect(errors).toEqual([]);
    expect(JSON.parse(data)).toMatchObject({
      display: "standalone",
      start_url: "./",
      icons: [{ sizes: "192x192" }, { sizes: "512x512" }],
    });

    host.close();
    await context.setOffline(true);
    await page.reload();
    await app.open(await py("SPECIMENS['deflate.tif'].data"));
    expect(await py("differing(pixels_of(data), 65535 - COLOR_16)", { data: await app.download() })).toBe(0);
    await app.button("Lab").click();
    const code = "import sqlite3, xml.dom.minidom\ndef process(image): print(np.fft.fft([1, 1]).real); return image";
    await expect(await app.runCode(code)).toHaveText("[2. 0.]");
  });

  test("after another app has deleted the caches, the next visit fills the offline copy again", async ({
    app,
    page,
    context,
    host,
    py,
  }) => {
    const stored = async () => {
      const names = (await caches.keys()).filter((name) => /^tonescope-\d/.test(name));
      return names.length && (await (await caches.open(names[0])).keys()).length;
    };
    await firstVisit(app);
    const whole = await page.evaluate(stored);
    await page.evaluate(async () => Promise.all((await caches.keys()).map((name) => caches.delete(name))));
    await page.reload();
    await expect.poll(() => page.evaluate(stored), { timeout: 90_000 }).toBe(whole);

    host.close();
    await context.setOffline(true);
    await page.reload();
    await app.open(await py("by_pillow(GRAY, 'png')"));
    expect(await py("differing(pixels_of(data), 255 - GRAY)", { data: await app.download() })).toBe(0);
  });

  test("an update is taken whole or not at all, and Reload works while the page is fetching", async ({
    app,
    page,
    host,
  }) => {
    await firstVisit(app);
    await lastDownload(app);
    let isCutOff = true;
    // A new release: every file that has a revision gets a new one, and the page a new title.
    host.tamper = (path, data) => {
      if (path === "sw.js") return data.toString().replaceAll(/(revision"?:["`])/g, "$1new");
      if (path === "licenses.txt" && isCutOff) return null;
      return path === "index.html" ? data.toString().replace("<title>", "<title>New ") : data;
    };
    expect(await update(page)).toBe("refused");
    expect(await page.evaluate(async () => (await fetch("./")).text())).toContain("<title>Tonescope");
    await expect(app.button("Reload")).toBeHidden();
    isCutOff = false;
    expect(await update(page)).toBe("taken");
    await expect(app.button("Reload")).toBeVisible();
    await expect(page).toHaveTitle("Tonescope");

    await page.evaluate(() => setInterval(() => fetch("manifest.webmanifest").catch(() => {}), 4));
    await app.button("Reload").click();
    await expect(page).toHaveTitle("New Tonescope");
    await app.reach("empty");
    await expect(app.button("1. Invert")).toBeVisible();
    await expect(app.button("Reload")).toBeHidden();
    const releases = async () => (await caches.keys()).filter((name) => /^tonescope-\d/.test(name));
    await expect.poll(() => page.evaluate(releases)).toHaveLength(1);
  });

  test("Reload works on a first visit, and another tab keeps its own release's files", async ({
    app,
    page,
    context,
    host,
    py,
  }) => {
    await firstVisit(app);
    const other = new App(await context.newPage(), host.address);
    await other.visit([{ op: "invert" }]);
    await other.open(await py("by_pillow(GRAY, 'png')"));
    await Promise.all([lastDownload(app), lastDownload(other)]);
    // A new release, which has neither the old one's lab nor its Python.
    const isGone = (path) => /Lab-|lab\.bin|packages\.bin/.test(path);
    host.tamper = (path, data) => {
      if (path === "sw.js")
        return data
          .toString()
          .replaceAll(/(?<=url"?:["`])[^"`]+/g, (url) => (isGone(url) ? "licenses.txt" : url))
          .replaceAll(/(revision"?:["`])/g, "$1new");
      return isGone(path) ? null : path === "index.html" ? data.toString().replace("<title>", "<title>New ") : data;
    };
    await page.evaluate(async () => (await navigator.serviceWorker.ready).update());
    await app.button("Reload").click();
    await expect(page).toHaveTitle("New Tonescope");
    await page.waitForTimeout(4000); // Past the time at which old releases are dropped.
    await page.reload();
    await page.close(); // At that time, the old tab is now the only one.
    await other.page.waitForTimeout(4000);

    await other.button("Lab").click();
    await expect(other.button("Your own Python")).toBeVisible();
    await other.killPython();
    await expect(other.notice("restarted")).toBeVisible();
    expect(await py("differing(pixels_of(data), 255 - GRAY)", { data: await other.download() })).toBe(0);
    await other.button("Reload").click();
    await expect(other.page).toHaveTitle("New Tonescope");
  });
});

const canFetch = (pageOrWorker, address) =>
  pageOrWorker.evaluate(
    (url) =>
      fetch(url, { mode: "no-cors" }).then(
        () => true,
        () => false,
      ),
    address,
  );

test("the content security policy allows the site's own origin only", async ({ page, host }) => {
  const other = await startHost();
  await page.goto(host.address);
  expect([await canFetch(page, host.address), await canFetch(page, other.address), other.paths]).toEqual([
    true,
    false,
    [],
  ]);
  await expect(page.addScriptTag({ content: "document.title = 'ran'" })).rejects.toThrow(/Content Security Policy/);
  other.close();
});

test("our own server holds the worker to that origin too", async ({ page, host }) => {
  const ours = await serve(join(ROOT, "dist"), 0);
  const [worker] = await Promise.all([page.waitForEvent("worker"), page.goto(ours.address)]);
  await page.locator("html[data-state=empty]").waitFor();
  expect([await canFetch(worker, ours.address), await canFetch(worker, host.address)]).toEqual([true, false]);
  ours.close();
});

test("opened as a file, the page says what to do", async ({ page }) => {
  await page.goto(pathToFileURL(join(ROOT, "dist", "index.html")).href);
  await expect(page.getByRole("alert")).toContainText("Serve this folder");
});

test("the site carries its licenses and credits", async ({ app, request }) => {
  await app.visit();
  await app.button("More").click();
  const address = await app.page.getByRole("link", { name: "Licenses and credits" }).getAttribute("href");
  const text = await (await request.get(address)).text();
  for (const name of [
    "Pyodide",
    "NumPy",
    "Pillow",
    "tifffile",
    "pydicom",
    "micropip",
    "libheif",
    "preact",
    "uplot",
    "codemirror",
    "Lav Varshney",
  ]) {
    expect(text.toLowerCase()).toContain(name.toLowerCase());
  }
});

test("a browser that reports a malformed language still gets the page", async ({ app, page }) => {
  await page.addInitScript(() => Object.defineProperty(Navigator.prototype, "language", { value: "en-US@posix" }));
  await app.visit([], "&sample=camera");
  await expect(app.canvas("Histogram: before")).toBeVisible();
});
