// Ordinary use: the focus, where steps land, small screens, and a walk at random.

import { expect, test } from "./support/fixtures.mjs";

test("a new tone step goes before a device's dither, and Undo takes the format back", async ({ app, py }) => {
  await app.visit([], "&sample=chelsea");
  await app.reach();
  await app.button("For a device").click();
  await app.field("Device").selectOption("Black, white and red, 250×122");
  await app.button("Use this device").click();
  await app.add("Levels");
  const data = await app.download();
  expect(data.length).toBe(2 * 16 * 250);
  expect((await app.steps()).map(({ op }) => op).slice(-3)).toEqual(["rotate", "adjust_levels", "dither"]);
  for (const _ of [1, 2]) await app.button("Undo").click();
  await expect(app.field("Format")).toHaveValue("png");
  await app.button("Export").click();
  expect((await app.save("Save a 33-point .cube")).data.toString()).toContain("LUT_3D_SIZE 33\n");
  expect(await py("Image.open(io.BytesIO(data)).mode", { data: await app.download("gray-png") })).toBe("L");
});

test("the keyboard keeps its place, and a new gray pick replaces the last", async ({ app, page, py }) => {
  await app.visit();
  await app.open(await py("by_pillow(np.full((9, 9, 3), (150, 120, 70), np.uint8), 'png')"));
  for (const _ of [1, 2]) {
    await app.button("Pick the gray point").press("Enter");
    await expect(page.getByRole("application")).toBeFocused();
    await page.keyboard.press("Enter");
    await expect(app.button("Pick the gray point")).toBeFocused();
    expect(await py("np.ptp(pixels_of(data))", { data: await app.download() })).toBeLessThan(2);
    expect(await app.steps()).toHaveLength(4);
  }
  await app.field("Black point").pressSequentially("1");
  await app.visit([]);
  await app.button("Posterize").press("Enter");
  await expect(page.getByRole("heading", { name: "Steps" })).toBeFocused();
});

test("handles at neighboring levels can each be dragged", async ({ app }) => {
  await app.visit([{ op: "adjust_levels", black: 100, white: 102 }], "&sample=camera");
  await app.reach();
  await app.drag(app.handle("Gamma"), [0.5, 0.5], [0.55, 0.5]);
  await app.drag(app.handle("Black point"), [0.5, 0.5], [-2, 0.5]);
  await app.reach();
  const [{ black, white, gamma }] = await app.steps();
  expect([black < 90, white, gamma < 1]).toEqual([true, 102, true]);
});

test("every control can be reached and read on a phone, a laptop and at 200%", async ({ app, page }) => {
  await app.visit([{ op: "threshold", method: "manual" }], "&sample=cells");
  for (const [width, height] of [
    [683, 384],
    [960, 540],
    [360, 640],
    [1366, 768],
  ]) {
    await page.setViewportSize({ width, height });
    await page.evaluate(() => scrollTo(0, 0));
    await app.reach();
    await expect(app.handle("Level")).toBeInViewport();
    if (width > 360) await expect(app.button("1. Threshold")).toBeInViewport();
    if (height < 500) {
      await page.mouse.move(...(await app.bar(128)));
      await page.mouse.wheel(0, 100);
      await expect.poll(() => page.evaluate(() => scrollY)).toBeGreaterThan(0);
    }
    await app.unfold();
    if (width > 1000) await expect(page.getByRole("rowheader", { name: "Median" })).toBeInViewport();
    const faults = await page.locator("button, select, input, summary, [role=slider]").evaluateAll((controls) =>
      controls.flatMap((control) => {
        if (!control.checkVisibility()) return [];
        control.scrollIntoView({ block: "center" });
        const [{ x, y, width, height }, name] = [control.getBoundingClientRect(), control.outerHTML.slice(0, 90)];
        const hit = document.elementFromPoint(x + width / 2, y + height / 2);
        const least = control.matches("select, [role=spinbutton]") ? 56 : 16;
        return control.contains(hit) && width >= least && x >= 0 && x + width <= innerWidth + 1 ? [] : [name];
      }),
    );
    expect(faults, `${width}×${height}`).toEqual([]);
    await page.locator(".statistics-and-data > details > summary").click();
    await page.locator(".lower").evaluate((element) => element.scrollTo(0, 0));
  }
});

/** Acts on one visible control, chosen by `random`, and says which. It runs in the page. */
function act([which, how]) {
  const within = document.querySelector("dialog[open]") ?? document;
  const all = [...within.querySelectorAll("button, select, input, summary, [role=slider], .stage")].filter(
    (each) => each.checkVisibility() && !each.disabled && each.type !== "file" && !/^(Run|Copy)/.test(each.textContent),
  );
  const control = all[Math.floor(which * all.length)];
  const pick = (list) => list[Math.floor(how * list.length)];
  control.focus();
  if (control.matches("select")) control.value = pick([...control.options]).value;
  else if (control.matches("[role=spinbutton], [type=range]")) control.value = pick(["", 0, 1, 2, 7, 40, 255, -3, 0.5]);
  else if (control.matches("[role=slider], .stage")) {
    const key = pick(["ArrowLeft", "ArrowRight", "PageUp", "Home", "End", "Enter", "+"]);
    control.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true, cancelable: true }));
  } else if (!control.matches("[type=color]")) control.click();
  if (control.matches("select, [role=spinbutton], [type=range]"))
    for (const type of ["input", "change"]) control.dispatchEvent(new Event(type, { bubbles: true }));
  return control.outerHTML.slice(0, 120);
}

/** Runs in the page. */
async function alertsOnceSettled() {
  const deadline = performance.now() + 60_000;
  do {
    if (performance.now() > deadline) throw new Error("The page does not settle.");
    await new Promise((next) => setTimeout(next, 10));
  } while (!["ready", "error"].includes(document.documentElement.dataset.state));
  return [...document.querySelectorAll("[role=alert]")].map((alert) => alert.textContent).join();
}

for (const [seed, made] of [
  [1, "by_pillow(scene(40, 60, 3), 'png')"],
  [2, "gray_tiff(np.float32(noise(60, 30)).reshape(3, 20, 30) / 7 - 5)"],
]) {
  test(`a walk of 200 random actions raises no error and always settles, seed ${seed}`, async ({ app, page, py }) => {
    let state = Number(process.env.TONESCOPE_SEED ?? 0) + seed * 7919;
    const random = () => {
      state = (state * 48271) % 2147483647;
      return state / 2147483647;
    };
    await app.visit();
    await app.open(await py(made));
    for (let count = 0; count < 200; count++) {
      if (count % 25 === 0 && !(await page.locator("dialog[open]").count())) await app.button("Add a step").click();
      const done = await page.evaluate(act, [random(), random()]);
      expect(await page.evaluate(alertsOnceSettled), done).not.toMatch(
        /fault of its own|failed in this browser|stopped/,
      );
    }
  });
}
