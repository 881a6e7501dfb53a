import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { ROOT } from "../../web/build/shell.mjs";
import { serve } from "../../web/serve/server.mjs";
import { expect, test } from "./support/fixtures.mjs";
import { startHost } from "./support/host.mjs";

test.describe("with the service worker", () => {
  test.use({ serviceWorkers: "allow" });

  async function firstVisit(app) {
    await app.visit([{ op: "invert" }]);
    await app.page.waitForFunction(() => navigator.serviceWorker.controller, null, { timeout: 90_000 });
  }

  test("it is installable, and after one visit it works with the network off", async ({
    app,
    page,
    context,
    host,
    py,
  }) => {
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
    await expect(app.button("Your own Python")).toBeVisible();
  });

  test("an update is taken whole or not at all", async ({ app, page, host }) => {
    await firstVisit(app);
    let isCutOff = true;
    // A new release: every file that has a revision gets a new one, and the page a new title.
    host.tamper = (path, data) => {
      if (path === "sw.js") return data.toString().replaceAll(/(revision"?:["`])/g, "$1new");
      if (path === "licenses.txt" && isCutOff) return null;
      return path === "index.html" ? data.toString().replace("<title>", "<title>New ") : data;
    };
    const update = () =>
      page.evaluate(async () => {
        const { installing } = await (await navigator.serviceWorker.ready).update();
        while (installing.state === "installing") await new Promise((next) => setTimeout(next, 50));
        return installing.state;
      });
    expect(await update()).toBe("redundant");
    isCutOff = false;
    expect(await update()).toBe("installed");
    await page.reload();
    await expect(page).toHaveTitle("Tonescope");
    await app.button("Reload").click();
    await expect(page).toHaveTitle("New Tonescope");
    await app.reach("empty");
    await expect(app.button("1. Invert")).toBeVisible();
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
  const address = await app.page.getByRole("link", { name: "Licenses and credits" }).getAttribute("href");
  const text = await (await request.get(address)).text();
  for (const name of [
    "Pyodide",
    "NumPy",
    "Pillow",
    "tifffile",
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
