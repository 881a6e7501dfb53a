// Our operations beside the strongest peers that run in a browser. Each pair's outputs are compared.

import assert from "node:assert/strict";
import { beside, interleaved, openSite, printBeside } from "./rig.mjs";

const hexColors = (text) => text.split(" ").map((hex) => `#${hex}`);
const RGB8 = hexColors("000000 0000ff 00ff00 00ffff ff0000 ff00ff ffff00 ffffff");
const PICO8 = hexColors(
  "000000 1d2b53 7e2553 008751 ab5236 5f574f c2c3c7 fff1e8 ff004d ffa300 ffec27 00e436 29adff 83769c ff77a8 ffccaa",
);
const EQUALIZE = { op: "equalize", method: "opencv" };

async function peersPage(rig) {
  const page = await rig.newPage();
  await page.goto(`${rig.address}peers/`);
  await page.setContent('<input type="file"><canvas width="750" height="800"></canvas>');
  /** The last peer's first million pixels. */
  const output = async () =>
    Buffer.from(await page.evaluate(() => window.output().subarray(0, 3e6).toBase64()), "base64");
  const digest = () =>
    page.evaluate(async () => new Uint8Array(await crypto.subtle.digest("SHA-256", window.output().slice())).toHex());
  return { page, output, digest };
}

/** Another program's dither is another one. Each must keep to the palette, and near the source's mean. */
function checkTones(bytes, colors, wanted, drift) {
  const sums = [0, 0, 0];
  for (let at = 0; at < bytes.length; at += 3) {
    assert.ok(colors.includes(`#${bytes.toString("hex", at, at + 3)}`), "a color is not in the palette");
    for (const channel of sums.keys()) sums[channel] += bytes[at + channel];
  }
  const means = sums.map((sum) => (3 * sum) / bytes.length);
  assert.ok(
    means.every((mean, channel) => Math.abs(mean - wanted[channel]) < drift),
    `the mean is ${means}, not ${wanted}`,
  );
}

/** photon keeps each channel's top bit, so its corners are 0 and 128, and it leaves a border as it was. */
function checkPhoton(bytes) {
  assert.ok(bytes.filter((level) => level % 128 === 0).length > 0.99 * bytes.length, "photon did not dither");
}

export async function peers(rig) {
  const { page: site, python, time } = await openSite(rig);
  const { page, output, digest } = await peersPage(rig);
  await page.addScriptTag({ url: "opencv.js" });
  await page.setInputFiles("input", rig.photo);
  await page.evaluate(
    async (small) => (await import("./peers-page.mjs")).preparePeers(document.querySelector("input").files[0], small),
    await python("as_text(image('small'))"),
  );

  const ours =
    (name, ...steps) =>
    () =>
      time(name, steps);
  const theirs = (name, colors) => () =>
    page.evaluate(
      ([peer, palette]) => {
        window.start = performance.now();
        window.output = window.peers[peer](palette);
        return performance.now() - window.start;
      },
      [name, colors],
    );
  const again = () => time("gray", [{ op: "equalize" }]).then(() => time("gray", [EQUALIZE], 1));
  const dither = (palette) => ours("small", { op: "dither", palette });

  const sameBytes = async () => assert.equal(await python("digest()"), await digest(), "the outputs differ");
  const sameTones = (colors, checkPeer) => async () => {
    const wanted = await python("image('small').mean(axis=(0, 1)).tolist()");
    checkTones(Buffer.from(await python("as_text(kept['result'])"), "base64"), colors, wanted, 1);
    checkPeer(await output(), wanted);
  };
  // We keep hue where OpenCV clips, so only the brightness is the same.
  const sameLuma = async () => {
    const gap = await python(`luma_gap('${(await output()).toString("base64")}')`);
    assert.ok(gap < 1, `the lumas are ${gap} apart`);
  };

  const rows = [];
  /** Of several ways that a peer has, the quickest counts. */
  async function compare(title, limit, run, peer, ways, check) {
    const [our, ...others] = await interleaved(9, run, ...ways);
    for (const way of ways) await way().then(check);
    rows.push(beside(title, our, peer, Math.min(...others), limit));
  }
  const opencv = (name, check = sameBytes) => ["OpenCV.js", [theirs(name)], check];
  await compare("Equalize, first time", 1, ours("gray", EQUALIZE), ...opencv("equalize"));
  await compare("Equalize again with another rule", 0.6, again, ...opencv("equalize"));
  const three = ours("gray", { op: "stretch" }, EQUALIZE, { op: "threshold" });
  await compare("Stretch, equalize and threshold", 0.8, three, ...opencv("three"));
  await compare("CLAHE", 1, ours("gray", { op: "clahe" }), ...opencv("clahe"));
  await compare("Equalize a color photo by luma", 1, ours("color", EQUALIZE), ...opencv("ycrcb", sameLuma));
  // OpenCV has no Sauvola. Its plain mean is checked against ours, which mirrors the border where it repeats it.
  const sameMean = async () => {
    await time("gray", [{ op: "local_threshold", method: "mean" }]);
    assert.ok((await python(`share_differing('${(await output()).toString("base64")}')`)) < 0.15, "the masks differ");
  };
  const sauvola = (window) => ours("gray", { op: "local_threshold", window });
  await compare("Sauvola, beside a local mean", 2, sauvola(25), ...opencv("adaptive", sameMean));
  const [narrow, wide] = await interleaved(9, sauvola(15), sauvola(151));
  rows.push(beside("Sauvola, window 151", wide, "ours, window 15", narrow, 1.25));
  const loops = [1, 2, 3, 4].map((rows) => theirs(`loop${rows}`));
  await compare(
    "Floyd–Steinberg to black and white",
    1.1,
    ours("gray", { op: "dither" }),
    "JavaScript",
    loops,
    sameBytes,
  );
  await compare(
    "Floyd–Steinberg, 1 MP, to rgb8",
    1,
    dither("rgb8"),
    "photon",
    [theirs("photon")],
    sameTones(RGB8, checkPhoton),
  );
  const magick = [theirs("magick", PICO8)];
  await compare(
    "Floyd–Steinberg, 1 MP, to 16 colors",
    0.4,
    dither(PICO8),
    "magick-wasm",
    magick,
    sameTones(PICO8, (bytes, wanted) => checkTones(bytes, PICO8, wanted, 20)),
  );
  const [few, many] = await python("[fitted_palette(16), fitted_palette(256)]");
  const [withFew, withMany] = await interleaved(9, dither(few), dither(many));
  rows.push(beside("Floyd–Steinberg, 1 MP, to 256 fitted colors", withMany, "ours, to 16", withFew, 2));
  printBeside("Work (12 MP gray unless stated)", rows);
  await Promise.all([page.close(), site.close()]);
}

/** From choosing the photo until its dithered result is drawn. Both sides have done it once before. */
export async function job(rig) {
  const { app, page: site, python } = await openSite(rig);
  await app.visit([{ op: "dither", palette: "rgb8" }]);
  await app.reach();
  const { page, digest } = await peersPage(rig);

  const timed = (where, input, finish) => async () => {
    await where.evaluate(() => {
      window.chosen = new Promise((resolve) =>
        addEventListener("change", () => resolve(performance.now()), { capture: true, once: true }),
      );
    });
    const done = where.evaluate(finish);
    await input.setInputFiles(rig.photo);
    return done;
  };
  const ours = timed(site, app.field("Open image"), async () => {
    const [start, { dataset }] = [await window.chosen, document.documentElement];
    await new Promise((resolve) =>
      new MutationObserver(() => dataset.state === "ready" && resolve()).observe(document.documentElement, {
        attributes: true,
      }),
    );
    return performance.now() - start;
  });
  const theirs = timed(page, page.locator("input"), async () => {
    const [{ wholeJob }, input] = [await import("./peers-page.mjs"), document.querySelector("input")];
    const start = await window.chosen;
    window.output = await wholeJob(input.files[0], document.querySelector("canvas"));
    input.value = "";
    return performance.now() - start;
  });
  await interleaved(1, ours, theirs);
  const [our, their] = await interleaved(7, ours, theirs);
  await python(`run("color", '[{"op": "dither", "palette": "rgb8"}]', 0)`);
  assert.equal(await python("digest()"), await digest(), "the outputs differ");
  printBeside("From choosing the file to ready", [
    beside("A 12 MP JPEG, dithered to rgb8", our, "JavaScript", their, 1.2),
  ]);
  await Promise.all([page.close(), site.close()]);
}
