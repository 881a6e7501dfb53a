// Our operations beside OpenCV.js, image-q and a plain loop. Each pair's outputs are compared.

import assert from "node:assert/strict";
import { atMost, interleaved, openSite, printTable } from "./stage.mjs";

const RGB8 = ["#000000", "#0000ff", "#00ff00", "#00ffff", "#ff0000", "#ff00ff", "#ffff00", "#ffffff"];
const PICO8 =
  "000000 1d2b53 7e2553 008751 ab5236 5f574f c2c3c7 fff1e8 ff004d ffa300 ffec27 00e436 29adff 83769c ff77a8 ffccaa"
    .split(" ")
    .map((hex) => `#${hex}`);
const EQUALIZE = { op: "equalize", method: "opencv" };

/** Runs in the peers' page. */
async function preparePeers({ gray, small, width, height }) {
  await new Promise((ready) => (cv.Mat ? ready() : cv.then(() => ready())));
  const iq = await import("./image-q.mjs");
  const [levels, rgb] = [gray, small].map((text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)));
  const [source, target] = [new cv.Mat(height, width, cv.CV_8UC1), new cv.Mat(height, width, cv.CV_8UC1)];
  source.data.set(levels);
  const rgba = Uint8Array.from({ length: 4e6 }, (_, at) => (at % 4 === 3 ? 255 : rgb[3 * (at >> 2) + (at % 4)]));
  const points = iq.utils.PointContainer.fromUint8Array(rgba, 1000, 1000);
  const opencv = (calls) => () => {
    calls();
    return () => target.data;
  };
  window.peers = {
    equalize: opencv(() => cv.equalizeHist(source, target)),
    three: opencv(() => {
      cv.normalize(source, target, 0, 255, cv.NORM_MINMAX);
      cv.equalizeHist(target, target);
      cv.threshold(target, target, 0, 255, cv.THRESH_BINARY | cv.THRESH_OTSU);
    }),
    clahe: opencv(() => new cv.CLAHE(2, new cv.Size(8, 8)).apply(source, target)),
    loop() {
      const [work, result] = [Float64Array.from(levels), new Uint8Array(levels.length)];
      for (let y = 0, at = 0; y < height; y++) {
        for (let x = 0; x < width; x++, at++) {
          result[at] = work[at] > 127.5 ? 255 : 0;
          const error = work[at] - result[at];
          if (x + 1 < width) work[at + 1] += error * (7 / 16);
          if (y + 1 === height) continue;
          if (x > 0) work[at + width - 1] += error * (3 / 16);
          work[at + width] += error * (5 / 16);
          if (x + 1 < width) work[at + width + 1] += error * (1 / 16);
        }
      }
      return () => result;
    },
    imageQ(colors) {
      const palette = new iq.utils.Palette();
      for (const hex of colors)
        palette.add(
          iq.utils.Point.createByRGBA(...[1, 3, 5].map((at) => Number.parseInt(hex.slice(at, at + 2), 16)), 255),
        );
      const dither = new iq.image.ErrorDiffusionArray(
        new iq.distance.Euclidean(),
        iq.image.ErrorDiffusionArrayKernel.FloydSteinberg,
        false,
      );
      const copy = points.clone();
      window.start = performance.now();
      const result = dither.quantizeSync(copy, palette);
      return () => result.toUint8Array();
    },
  };
}

export async function peers(stage) {
  const { page: site, python, time: ours } = await openSite(stage);
  const page = await stage.newPage();
  await page.goto(`${stage.address}peers/`);
  await page.addScriptTag({ url: "opencv.js" });
  const [gray, small, [height, width]] = await python(
    "[as_text(image('gray')), as_text(image('small')), image('gray').shape]",
  );
  await page.evaluate(preparePeers, { gray, small, width, height });

  const theirs = (name, colors) =>
    page.evaluate(
      ([peer, palette]) => {
        window.start = performance.now();
        window.output = window.peers[peer](palette);
        return performance.now() - window.start;
      },
      [name, colors],
    );
  async function sameBytes() {
    const hash = await page.evaluate(async () => [
      ...new Uint8Array(await crypto.subtle.digest("SHA-256", window.output().slice())),
    ]);
    assert.equal(await python("digest()"), Buffer.from(hash).toString("hex"), "the outputs differ");
  }
  // image-q's dither is another one, and drifts in color. Each must keep to the palette, and near the source's mean.
  async function sameTones(colors) {
    const wanted = await python("image('small').mean(axis=(0, 1)).tolist()");
    const ourBytes = Buffer.from(await python("as_text(kept['result'])"), "base64");
    const theirBytes = Buffer.from(await page.evaluate(() => window.output().toBase64()), "base64");
    for (const [bytes, stride, drift] of [
      [ourBytes, 3, 1],
      [theirBytes, 4, 20],
    ]) {
      const sums = [0, 0, 0];
      for (let at = 0; at < bytes.length; at += stride) {
        assert.ok(colors.includes(`#${bytes.toString("hex", at, at + 3)}`), "a color is not in the palette");
        for (const channel of sums.keys()) sums[channel] += bytes[at + channel];
      }
      assert.ok(
        sums.every((sum, channel) => Math.abs(sum / 1e6 - wanted[channel]) < drift),
        `the mean drifted: ${sums}`,
      );
    }
  }
  async function again() {
    await ours("gray", [{ op: "equalize" }]);
    return ours("gray", [EQUALIZE], 1);
  }

  const rows = [];
  for (const [title, rounds, run, peer, name, limit, colors] of [
    ["Equalize, first time", 11, () => ours("gray", [EQUALIZE]), "OpenCV.js", "equalize", 1.6],
    ["Equalize again with another rule", 11, again, "OpenCV.js", "equalize", 0.6],
    [
      "Stretch, equalize and threshold",
      11,
      () => ours("gray", [{ op: "stretch" }, EQUALIZE, { op: "threshold" }]),
      "OpenCV.js",
      "three",
      0.8,
    ],
    ["CLAHE", 7, () => ours("gray", [{ op: "clahe" }]), "OpenCV.js", "clahe", 3],
    ["Floyd–Steinberg to black and white", 7, () => ours("gray", [{ op: "dither" }]), "plain loop", "loop", 6],
    [
      "Floyd–Steinberg, 1 MP, to rgb8",
      5,
      () => ours("small", [{ op: "dither", palette: "rgb8" }]),
      "image-q",
      "imageQ",
      0.166,
      RGB8,
    ],
    [
      "Floyd–Steinberg, 1 MP, to 16 colors",
      5,
      () => ours("small", [{ op: "dither", palette: PICO8 }]),
      "image-q",
      "imageQ",
      0.333,
      PICO8,
    ],
  ]) {
    const [our, their] = await interleaved(rounds, run, () => theirs(name, colors));
    await (colors ? sameTones(colors) : sameBytes());
    rows.push([title, our, peer, their, our / their, atMost(our / their, limit)]);
  }
  printTable(["Work (12 MP gray unless stated)", "Ours, ms", "Peer", "Peer, ms", "Ratio", "Target"], rows);
  await Promise.all([page.close(), site.close()]);
}
