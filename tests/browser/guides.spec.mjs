// Each guide is followed as its reader would, from its own links, and must show the numbers that it states.

import { unzipSync } from "fflate";
import { expect, onDisk, test } from "./support/fixtures.mjs";
import { takePicture, takesPictures } from "./support/pictures.mjs";

test.use({ viewport: { width: 1200, height: 760 } });

async function readGuide({ page, address }, path) {
  await page.goto(`${address}help/${path}.html`);
  const links = await page
    .locator("main a[target]")
    .evaluateAll((all) => all.map((link) => [link.textContent.replace(/\s+/g, " "), link.href]));
  return { links: new Map(links), text: await page.getByRole("main").innerText() };
}

/** Gives the things that a reader does with a guide. */
async function startGuide(app, name) {
  const { links, text } = await readGuide(app, `guides/${name}`);
  return {
    async follow(link) {
      await app.page.goto(`${app.address}blank.html`); // The reader gets a new tab.
      await app.page.goto(links.get(link));
      await app.reach();
    },
    says: (words) => expect(text).toContain(words),
    shows: (picture, target = app.page) => takePicture(target, `pictures/${picture}.webp`),
  };
}

async function type(app, label, value) {
  const field = app.page.getByRole("spinbutton", { name: label, exact: true });
  await field.fill(value);
  await field.press("Enter");
  await app.reach();
}

async function press(app, button) {
  await app.button(button).click();
  await app.reach();
}

const isPdf = ({ data }) => data.subarray(0, 5).toString() === "%PDF-";

test("the guide to equalizing and checking a lab", async ({ app, page }) => {
  const guide = await startGuide(app, "equalize");
  const working = page.getByRole("table", { name: "Working" });
  await guide.follow("Open the flat photo with an Equalize step");
  await guide.shows("equalize-result");
  await app.button("Lab").click();
  await expect(working).toBeVisible();
  const rows = await app.rows("Working");
  guide.says(`between ${rows[0][0]} and ${rows.at(-1)[0]}`);
  const [, , , sum, unrounded, level] = rows.find(([g]) => g === "102");
  guide.says(`255 × ${Number(sum).toLocaleString("en")} / 262,144 = ${unrounded}, which rounds to ${level}`);
  await guide.shows("equalize-working");

  await guide.follow("Open a textbook exercise with eight levels");
  await expect(working).toBeVisible();
  const levels = (await app.rows("Working")).map((row) => row[5]);
  guide.says(new Intl.ListFormat("en-GB").format(levels));

  await guide.follow("Open the photo equalized with the fractions cut off");
  const right = await app.download();
  await guide.follow("Open the photo merely stretched");
  const wrong = await app.download();
  await guide.follow("open the checker");
  await app.choose(right, "flat-tonescope.png", "Choose your result");
  await expect(page.locator(".verdict")).toHaveText(/^Right.*(truncat|round)/);
  await app.choose(wrong, "flat-tonescope (1).png", "Choose your result");
  await expect(page.locator(".verdict")).toHaveText(/^Wrong.*stretch/);
  await guide.shows("equalize-verdict");

  await guide.follow("Open the equalized photo again");
  await app.button("Figure").click();
  await expect(page.getByAltText("Preview of the figure")).toBeVisible({ timeout: 120_000 });
  await guide.shows("equalize-figure", page.getByAltText("Preview of the figure"));
  expect(isPdf(await app.save("Save PDF"))).toBe(true);
});

test("the guide to measuring a stack", async ({ app, page, py }) => {
  const guide = await startGuide(app, "stack");
  await guide.follow("Open the stack of cells");
  await type(app, "Plane", "4");
  await app.add("Threshold");
  await app.reach();
  const [, threshold, area] = /Threshold (\d+):.*cover (\S+ µm²)/s.exec(await page.locator(".step").innerText());
  guide.says(`at ${threshold}. The step's card says that the white pixels cover ${area}`);
  await guide.shows("stack-threshold");

  await app.button("Measure").click();
  const thresholds = async () => (await app.rows("Measurements")).map((row) => row[3]);
  await expect.poll(async () => new Set(await thresholds()).size).toBeGreaterThan(1);
  await app.field("Pool the stack, so that one threshold serves all of it").check();
  await expect.poll(async () => new Set(await thresholds()).size).toBe(1);
  await guide.shows("stack-table", page.getByRole("dialog"));
  expect((await app.save("Save CSV")).data.toString().match(/µm²/g)).toHaveLength(9);
  expect(isPdf(await app.save("Save a figure as PDF"))).toBe(true);
  await page.keyboard.press("Escape");
  const described = "[(n := tifffile.TiffFile(io.BytesIO(data)).imagej_metadata)['slices'], n['spacing']]";
  expect(await py(described, { data: await app.download() })).toEqual([9, 2]);
  await app.button("Export").click();
  expect(await app.copied("Copy as text")).toContain("Otsu");
});

test("the guide to mending and matching photos", async ({ app, page }) => {
  const guide = await startGuide(app, "photos");
  await guide.follow("Open the dark photo");
  await press(app, "Rescue a dark photo");
  await expect(page.locator(".step .title")).toHaveText([/Stretch/, /Levels/, /CLAHE/]);
  await guide.shows("photos-dark");
  const cup = await app.save();
  guide.says(cup.name);

  await guide.follow("Open the photo with a blue cast");
  await press(app, "Remove a color cast");
  await guide.shows("photos-cast");
  const portrait = await app.save();

  await guide.follow("Open the photo of a rocket");
  await app.add("Match");
  await app.choose(cup.data, cup.name, "Choose a reference");
  await expect(page.getByRole("img", { name: "Shape of the target" })).toBeVisible();
  await type(app, "Strength", "0.6");
  await guide.shows("photos-match");

  await app.field("Open image").setInputFiles([cup, portrait].map(({ name, data }) => onDisk(name, data)));
  await app.reach();
  await page.getByRole("region", { name: "Batch" }).getByText(portrait.name).click();
  await app.field("Format").selectOption("jpeg");
  await app.reach();
  const names = Object.keys(unzipSync((await app.save("Save all as ZIP")).data));
  expect(names.toSorted()).toEqual([expect.stringMatching(/^cast.*jpg$/), expect.stringMatching(/^dark.*jpg$/)]);
  await guide.shows("photos-batch");
});

test("the guide to panels and printers", async ({ app, page, py }) => {
  const guide = await startGuide(app, "panel");
  const titles = page.locator(".step .title");
  await guide.follow("Open the photo of a cup");
  await app.button("For a device").click();
  await guide.shows("panel-device", page.getByRole("dialog"));
  await press(app, "Use this device");
  await expect(app.field("Show inks")).toBeChecked();
  await guide.shows("panel-result");
  await app.add("Saturate");
  await type(app, "Amount", "1.3");
  await expect(titles).toHaveText([/Crop/, /Flatten/, /Resize/, /Saturate/, /Dither/]);
  const described = "[(i := Image.open(io.BytesIO(data))).format, i.mode, *i.size, len(i.getcolors())]";
  expect(await py(described, { data: await app.download() })).toEqual(["BMP", "RGB", 800, 480, 6]);

  await app.button("For a device").click();
  await app.field("Device").selectOption("Thermal printer, 384 wide");
  await press(app, "Use this device");
  await app.add("Levels");
  await type(app, "Gamma", "1.5");
  await guide.shows("panel-printer");
  expect(await app.download()).toHaveLength(48 * 256); // The photo has 600×400 pixels.
});

test("each example of choosing a method opens, and has its picture", async ({ app, page }) => {
  const { links } = await readGuide(app, "choosing");
  const pictures = await page.locator("main img").evaluateAll((all) => all.map((img) => img.getAttribute("src")));
  expect(links.size).toBe(pictures.length);
  for (const [index, link] of [...links.values()].entries()) {
    await page.goto(link);
    const fields = new URLSearchParams(new URL(link).hash.slice(1));
    const [{ op }] = JSON.parse(Buffer.from(fields.get("recipe"), "base64url")).steps;
    await expect(page.getByRole("link", { name: "How it works" })).toHaveAttribute("href", new RegExp(`#${op}$`));
    await expect(page.locator(".statistics-and-data")).toContainText(`${fields.get("sample")}.`);
    await app.reach();
    await expect(app.alert).toHaveCount(0);
    if (takesPictures) await takeSideBySide(app, pictures[index]);
  }
});

/** The page's own two canvases, without the rest of the page. */
async function takeSideBySide(app, path) {
  await app.page.waitForTimeout(700);
  const canvases = await Promise.all(["Original", "Result"].map((name) => app.drawn(app.canvas(name).first())));
  const images = canvases.map((png) => `<img src="data:image/png;base64,${png.toString("base64")}">`);
  const isDots = path.includes("dither"); // Dots must stay at their actual size.
  const style = `img { width: 340px; height: 260px; object-fit: ${isDots ? "none" : "cover"}; object-position: 50% 20% }`;
  const sheet = await app.page.context().newPage();
  await sheet.setContent(`<style>${style}</style><p style="display: inline-flex; gap: 4px">${images.join("")}</p>`);
  await takePicture(sheet.locator("p"), path);
  await sheet.close();
}

if (takesPictures)
  test("the README's picture", async ({ app, page }) => {
    await app.visit(
      [{ op: "adjust_levels", black: 450, white: 3000, gamma: 1.2 }],
      "&set_on=4096&sample=cells&plane=4&bits=12",
    );
    await app.reach();
    await takePicture(page, "screenshot.png");
  });
