import { readFileSync } from "node:fs";
import { App } from "./support/app.mjs";
import { expect, test } from "./support/fixtures.mjs";
import { fragment } from "./support/host.mjs";

test("a link to a sample gives the same bytes in another browser context", async ({ app, browser, py }) => {
  await app.visit([{ op: "clahe" }], "&sample=coffee");
  await app.reach();
  await app.add("Dither");
  await app.field("Palette").selectOption("pico8");
  const link = await app.copied("Copy link");
  await app.reach();
  expect(app.page.url()).toBe(link);

  const other = new App(await browser.newPage(), link);
  await other.visit();
  expect(await other.download()).toEqual(await app.download());
  await other.page.close();

  await app.open(await py("by_pillow(COLOR, 'png')"), "private.png");
  expect(await app.copied("Copy link")).toBe(link.replace("&sample=coffee", ""));
  await expect(app.notice("your photo is not in it")).toBeVisible();
});

test("a bad link says what is wrong, runs nothing, and leaves the steps", async ({ app, page }) => {
  await app.visit([{ op: "invert" }], "&sample=camera");
  await app.reach();
  const newer = Buffer.from('{"version": 3, "steps": []}').toString("base64url");
  for (const [link, message] of [
    [fragment([{ op: "equalize" }]).slice(0, -9), /damaged|cut/],
    [`#recipe=${newer}`, /newer/],
    [fragment([{ op: "equalise" }]), /equalise.*equalize/],
    [fragment([{ op: "__import__('os')" }]), /Unknown operation/i],
    [fragment([{ op: "equalize", method: "<img src=x onerror=alert(1)>" }]), /<img src=x/],
    [fragment([{ op: "clahe", tiles: [9999, 9999] }]), /64/],
    [fragment(Array(65).fill({ op: "invert" })), /64/],
    ["#sample=nothing", /no sample "nothing"/],
  ]) {
    await page.goto(app.address + link);
    await expect(app.alert).toContainText(message);
    await app.reach("error");
    await expect(app.button("1. Invert")).toBeVisible();
  }
  await page.goto(app.address + fragment([{ op: "resize", width: 11_000, height: 11_000 }]));
  await expect(app.alert).toContainText("120 megapixels");
  await page.goto(app.address + fragment(Array(64).fill({ op: "invert" })));
  await expect(app.button("64. Invert")).toBeVisible();
  await app.reach();
});

test("every parameter of a link keeps its meaning", async ({ app, page }) => {
  const kept = JSON.parse(readFileSync(new URL("../python/promises/link-parameters.json", import.meta.url)));
  for (const { fragment, download, hex } of kept) {
    await page.goto(app.address + fragment);
    const { name, data } = await app.save();
    expect([name, data.toString("hex")]).toEqual([download, hex]);
  }
});
