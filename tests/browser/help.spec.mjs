// The manual as the site serves it.

import { readdirSync } from "node:fs";
import { join } from "node:path";
import AxeBuilder from "@axe-core/playwright";
import { CACHE, ROOT, readJson } from "../../web/build/shell.mjs";
import { expect, test } from "./support/fixtures.mjs";

const PAGES = readdirSync(join(ROOT, "dist", "help"), { recursive: true }).filter((path) => path.endsWith(".html"));

async function opened(link) {
  const [tab] = await Promise.all([link.page().context().waitForEvent("page"), link.click()]);
  await tab.waitForLoadState();
  return tab;
}

const brokenPictures = (page) =>
  page.evaluate(() => [...document.images].filter((image) => !image.naturalWidth).map((image) => image.src));

test("Help and a step's link open the manual beside the job, and none of it is fetched before", async ({
  app,
  page,
  host,
}) => {
  await app.visit([{ op: "adjust_levels" }], "&sample=rocket");
  await app.reach();
  expect(host.paths.filter((path) => path.startsWith("help/"))).toEqual([]);

  const help = page.getByRole("link", { name: "Help" });
  for (const width of [390, 800, 1200]) {
    await page.setViewportSize({ width, height: 800 });
    await expect(help).toBeInViewport({ ratio: 1 });
    await expect(help).toHaveAccessibleName("Help");
    await expect(app.button("Download")).toBeInViewport({ ratio: 1 });
  }
  await expect((await opened(help)).getByRole("heading", { level: 1 })).toHaveText("The Tonescope manual");
  const section = await opened(page.getByRole("link", { name: "How it works" }));
  await expect(section.getByRole("heading", { name: "adjust_levels" })).toBeInViewport();

  await page.setViewportSize({ width: 320, height: 800 });
  await app.button("More").click();
  await expect(help).toBeInViewport({ ratio: 1 });
});

test("every link and picture of the manual leads somewhere, and every page fits a phone", async ({
  app,
  page,
  request,
}) => {
  await page.setViewportSize({ width: 360, height: 700 });
  const { operations } = readJson(join(CACHE, "catalog.json"));
  const links = new Set(operations.map(({ name }) => `${app.address}help/algorithms.html#${name}`));
  const places = new Set();
  for (const path of PAGES) {
    await page.goto(`${app.address}help/${path}`);
    for (const link of await page.evaluate(() => [...document.links].map(({ href }) => href))) links.add(link);
    const ids = await page.locator("[id]").evaluateAll((all) => all.map(({ id }) => id));
    for (const place of ["", ...ids.map((id) => `#${id}`)]) places.add(page.url() + place);
    expect(await brokenPictures(page), path).toEqual([]);
    expect(await page.evaluate(() => document.documentElement.scrollWidth), path).toBe(360);
  }
  const others = [...links].filter((link) => !places.has(link));
  expect(others.filter((link) => !link.startsWith(app.address) || link.includes(".html"))).toEqual([]);
  for (const file of new Set(others.map((link) => link.split("#")[0])))
    expect((await request.get(file)).status(), file).toBe(200);
});

for (const colorScheme of ["light", "dark"])
  test(`the manual breaks no rule of accessibility in ${colorScheme} mode`, async ({ app, page }) => {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width: colorScheme === "dark" ? 360 : 1200, height: 700 });
    for (const path of ["guides/photos", "devices"]) {
      await page.goto(`${app.address}help/${path}.html`);
      const { violations } = await new AxeBuilder({ page }).setLegacyMode().analyze();
      expect(violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`)).toEqual([]);
    }
  });

test.describe("with the service worker", () => {
  test.use({ serviceWorkers: "allow" });

  test("a guide that was never opened works offline, with its pictures and its job", async ({
    app,
    page,
    context,
    host,
  }) => {
    await app.visit();
    await page.waitForFunction(() => navigator.serviceWorker.controller, null, { timeout: 90_000 });
    host.close();
    await context.setOffline(true);
    const manual = await opened(page.getByRole("link", { name: "Help" }));
    await manual.getByRole("main").getByRole("link", { name: "Measure a stack" }).click();
    await manual.waitForURL(/stack\.html$/);
    expect(await brokenPictures(manual)).toEqual([]);
    await expect(manual.getByRole("banner")).toHaveCSS("display", "flex");
    const job = await opened(manual.getByRole("link", { name: "Open the stack of cells" }));
    await expect(job.getByLabel("Plane", { exact: true })).toBeVisible({ timeout: 120_000 });
  });
});
