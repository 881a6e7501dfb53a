import { AxeBuilder } from "@axe-core/playwright";
import { expect, test } from "./support/fixtures.mjs";

// The themes differ in nothing else.
const COLOR_RULES = ["color-contrast", "link-in-text-block"];

async function expectAccessible(page, part = "html") {
  for (const colorScheme of ["dark", "light"]) {
    await page.emulateMedia({ colorScheme });
    const axe = new AxeBuilder({ page }).include(part).setLegacyMode();
    const { violations } = await (colorScheme === "dark" ? axe.withRules(COLOR_RULES) : axe).analyze();
    const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
    expect(serious.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${colorScheme}, ${id}: ${html}`))).toEqual([]);
  }
}

test("axe finds nothing serious in either theme", async ({ app, page, py }) => {
  await app.visit();
  await app.reach("empty");
  for (const colorScheme of ["light", "dark"]) {
    await page.emulateMedia({ colorScheme });
    expect(await py("decoded(shot, 'L').mean() > 128", { shot: await page.screenshot() })).toBe(
      colorScheme === "light",
    );
  }
  await expectAccessible(page);
  await app.visit(
    ["adjust_levels", "curve", "match", "dither"].map((op) => ({ op })),
    "&sample=chelsea",
  );
  await app.reach();
  for (const name of ["Add a step", "For a device", "Compare methods"]) {
    await app.button(name).click();
    await expectAccessible(page, "dialog");
    await page.keyboard.press("Escape");
  }
  await app.unfold();
  await app.button("Count levels").click();
  await app.button("Count a region").click();
  await app.choose(Buffer.from("no image"));
  await app.reach("error");
  await expectAccessible(page);
  await app.visit([{ op: "equalize" }], "&view=lab&counts=1+2+3+4&levels=4");
  await expect(page.getByRole("table", { name: "Working" })).toBeVisible();
  await expect(page.locator(".working")).toHaveAttribute("aria-busy", "false");
  await expectAccessible(page);
  await app.button("Your own Python").click();
  await expectAccessible(page);
});

test("the whole job is done by keyboard", async ({ app, page, py }) => {
  async function tabTo(target) {
    for (let presses = 0; !(await target.evaluate((element) => element === document.activeElement)); presses++) {
      expect(presses).toBeLessThan(150);
      await page.keyboard.press("Tab");
    }
  }
  await app.visit();
  await tabTo(app.field("Open image"));
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), page.keyboard.press("Space")]);
  await chooser.setFiles({
    name: "a.png",
    mimeType: "image/png",
    buffer: await py("by_pillow(row(0, 1, 200), 'png')"),
  });
  await app.reach();
  await tabTo(app.button("Add a step"));
  await page.keyboard.press("Enter");
  await expect(app.field("Search the steps")).toBeFocused();
  await page.keyboard.type("levels\n");
  await tabTo(app.handle("Black point"));
  await page.keyboard.press("ArrowRight");
  await tabTo(app.button("Download"));
  const [download] = await Promise.all([page.waitForEvent("download"), page.keyboard.press("Enter")]);
  expect(await py("np.array(Image.open(path))", { path: await download.path() })).toEqual([[0, 0, 200]]);
});

test.describe("on a phone", () => {
  test.use({ viewport: { width: 360, height: 740 }, hasTouch: true, isMobile: true });

  test("nothing overflows, taps work, and a pinch zooms", async ({ app, page, context }) => {
    const width = () => page.evaluate(() => document.documentElement.scrollWidth);
    await app.visit();
    expect(await width()).toBe(360);
    await page.locator(".samples button").first().tap();
    await app.button("Add a step").tap();
    await app.button("Add Threshold").tap();
    await app.reach();
    expect(await width()).toBe(360);
    await expect(app.canvas("Result")).toBeInViewport();

    expect((await page.locator(".masthead").boundingBox()).height).toBeLessThan(56);
    expect((await app.canvas("Histogram").boundingBox()).height).toBeGreaterThan(120);
    const session = await context.newCDPSession(page);
    const [[left, top], [right]] = [await app.point(app.handle("Level"), 0.5, 0.5), await app.bar(200)];
    for (const [type, x] of [
      ["touchStart", left],
      ["touchMove", (left + right) / 2],
      ["touchMove", right],
      ["touchEnd"],
    ])
      await session.send("Input.dispatchTouchEvent", { type, touchPoints: x ? [{ x, y: top }] : [] });
    await app.reach();
    expect(Math.abs((await app.steps()).at(-1).level - 200)).toBeLessThan(3);

    const before = (await app.canvas("Result").boundingBox()).width;
    const [x, y] = await app.point(page.getByRole("application"), 0.25, 0.5);
    for (const [type, gap] of [
      ["touchStart", 20],
      ["touchMove", 40],
      ["touchMove", 60],
    ]) {
      await session.send("Input.dispatchTouchEvent", {
        type,
        touchPoints: [
          { x, y: y - gap, id: 0 },
          { x, y: y + gap, id: 1 },
        ],
      });
    }
    await session.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
    await expect.poll(async () => (await app.canvas("Result").boundingBox()).width / before).toBeCloseTo(3, 1);

    expect((await app.save()).name).toMatch(/\.png$/);
    await app.button("More").tap();
    await app.button("Lab").tap();
    await expect(app.button("Your own Python")).toBeVisible();
    expect(await width()).toBe(360);
  });
});
