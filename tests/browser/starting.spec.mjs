import { createHash } from "node:crypto";
import { expect, test } from "./support/fixtures.mjs";
import { hasSnapshot, plantSnapshot, storedSnapshot, withMemory } from "./support/snapshot.mjs";

const STEPS = [{ op: "equalize", method: "opencv" }, { op: "dither" }];
const EXPECTED = "loops.dither(cv2.equalizeHist(GRAY), [(0,), (255,)])";
// Longer than the page waits before it makes a snapshot.
const IDLE_MS = 3000;

const isMaker = (worker) => worker.url().includes("snapshot-maker");
const isRestored = (app) => app.inPython("import sys; 'micropip' not in sys.modules");

function makersOf(page) {
  const makers = [];
  page.on("worker", (worker) => isMaker(worker) && makers.push(worker));
  return makers;
}

async function doesTheMainJob(app, py) {
  await app.open(await py("by_pillow(GRAY, 'png')"));
  expect(await py(`differing(pixels_of(data), ${EXPECTED})`, { data: await app.download() })).toBe(0);
  await expect(app.alert).toBeHidden();
}

test.beforeEach(({ page }) => page.addInitScript(withMemory, 8));

test.describe("on a first visit", () => {
  test.use({ isFirstVisit: true });

  test("micropip installs the wheel, and the main job needs no later pack", async ({ app, host, py }) => {
    host.tamper = (path, data) => (/(more|lab|tiff|dicom)\.bin$/.test(path) ? null : data);
    await app.visit(STEPS);
    await doesTheMainJob(app, py);
    const installer = "import importlib.metadata as m; m.distribution('tonescope').read_text('INSTALLER')";
    expect(await app.inPython(installer)).toBe("micropip");
    await app.open(await py("by_pillow(COLOR, 'jpeg')"), "photo.jpg");
    expect(await py("decoded(data).shape[:2] == COLOR.shape[:2]", { data: await app.download("jpeg") })).toBe(true);

    await app.field("Format").selectOption("tiff");
    await app.button("Download").click();
    await expect(app.alert).toContainText(/\.bin could not be downloaded/);
    host.tamper = (_, data) => data;
    expect(await py("pixels_of(data).shape[:2] == COLOR.shape[:2]", { data: await app.download() })).toBe(true);
  });

  test("the snapshot gives way to work, is made once, and holds nothing of the person's", async ({ app, page, py }) => {
    const makers = makersOf(page);
    const secret = "what only this person knows";
    await page.addInitScript((code) => localStorage.setItem("tonescope.code", code), `# ${secret}`);
    await app.visit(STEPS);
    const first = await page.waitForEvent("worker", { predicate: isMaker, timeout: 120_000 });
    await Promise.all([first.waitForEvent("close"), app.open(Buffer.from(`P5 ${secret.length} 1 255 ${secret}`))]);
    expect(await hasSnapshot(page)).toBe(false);
    expect((await storedSnapshot(page)).body.includes(secret)).toBe(false);

    const made = makers.length;
    await page.reload();
    await doesTheMainJob(app, py);
    expect(await isRestored(app)).toBe(true);
    await page.waitForTimeout(IDLE_MS);
    expect(makers).toHaveLength(made);
  });

  test("none is made on a device that is short of memory or of storage", async ({ app, page, context, host }) => {
    const makers = makersOf(page);
    const tools = await context.newCDPSession(page);
    await tools.send("Storage.overrideQuotaForOrigin", { origin: new URL(host.address).origin, quotaSize: 1e7 });
    // Chromium's estimate is a constant, so the first attempt meets a full store.
    await app.visit();
    await (await page.waitForEvent("worker", { predicate: isMaker, timeout: 120_000 })).waitForEvent("close", {
      timeout: 120_000,
    });
    await page.waitForTimeout(IDLE_MS);
    expect([makers.length, await hasSnapshot(page)]).toEqual([1, false]);
    await app.reach("empty");

    await page.addInitScript(withMemory, 2);
    await page.reload();
    await app.reach("empty");
    await page.waitForTimeout(IDLE_MS);
    expect(makers).toHaveLength(1);
  });
});

/** With a digest that fits, as if the page had stored it so. */
function signed({ headers }, body) {
  const digest = new BigUint64Array(new Uint8Array(createHash("sha256").update(body).digest()).buffer).join("-");
  return { headers: { ...headers, digest }, body };
}
const edited = (body, pattern, text) => Buffer.from(body.toString("latin1").replace(pattern, text), "latin1");

const UNSOUND = {
  "from another release": (sound) => ({ ...sound, headers: { ...sound.headers, "made-by": "another" } }),
  "cut off": (sound) => ({ ...sound, body: sound.body.subarray(0, 1e7) }),
  "damaged in one letter": (sound) => ({ ...sound, body: edited(sound.body, "Give a path", "Give a bath") }),
  "made with other addresses": (sound) => signed(sound, edited(sound.body, /(?<="layout":")\d/, "0")),
};

for (const [fault, spoil] of Object.entries(UNSOUND)) {
  test(`a snapshot that is ${fault} is deleted, and Python starts plainly`, async ({
    app,
    page,
    host,
    py,
    snapshot,
  }) => {
    await plantSnapshot(page, host, spoil(snapshot));
    await page.addInitScript(withMemory, 2); // Or another would be made.
    await app.visit(STEPS);
    await doesTheMainJob(app, py);
    expect([await isRestored(app), await page.evaluate(() => caches.keys())]).toEqual([false, []]);
  });
}

test("where storage is refused, Python starts plainly", async ({ app, page, host, py }) => {
  const refuse = `Object.defineProperty(self, "caches", { get() { throw new DOMException("", "SecurityError"); } });`;
  host.tamper = (path, data) => (/^assets\/.*\.js$/.test(path) ? refuse + data : data);
  const makers = makersOf(page);
  await app.visit(STEPS);
  await doesTheMainJob(app, py);
  await page.waitForTimeout(IDLE_MS);
  expect([await isRestored(app), makers]).toEqual([false, []]);
});

test("a restart comes from the snapshot, until a crash discards it", async ({ app, page, py }) => {
  await app.visit(STEPS);
  await app.reach("empty");
  const draw = () => app.inPython("import random; random.random()");
  const [drawn, first] = [await draw(), app.worker()];
  await app.exhaustMemoryIn("open_bytes");
  await doesTheMainJob(app, py);
  expect([await isRestored(app), page.workers().includes(first)]).toEqual([true, false]);
  expect(await draw()).not.toBe(drawn);

  await app.killPython();
  await expect(app.notice("The browser ended it")).toBeVisible();
  await doesTheMainJob(app, py);
  expect([await isRestored(app), await hasSnapshot(page)]).toEqual([false, false]);
});

test("the lab's Python comes from the snapshot, and imports whatever it lacks", async ({ app }) => {
  await app.visit([], "&view=lab&matrix=10+20");
  const printed = await app.runCode(`import sys, importlib.metadata
is_restored = "micropip" not in sys.modules
import email.mime.text, statistics, unittest.mock
from PIL import ImageFilter
def process(image):
    print(is_restored, statistics.mean([1, 3]), "é".encode("cp850"), importlib.metadata.version("tonescope"))
    return image`);
  await expect(printed).toHaveText(/^True 2 b'\\x82' \d/);
});
