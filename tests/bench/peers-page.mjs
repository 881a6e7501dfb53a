// The peers, in a page of their own. Each does its work, and returns a function that gives its output.

import * as magick from "./index.js";
import { cornerLoop, grayLoop } from "./loops.mjs";
import * as photon from "./photon_rs.js";

const SMALL = 1000;

function withAlpha(rgb) {
  return Uint8Array.from({ length: (rgb.length / 3) * 4 }, (_, at) =>
    at % 4 === 3 ? 255 : rgb[3 * (at >> 2) + (at % 4)],
  );
}

function withoutAlpha(rgba) {
  const rgb = new Uint8Array((rgba.length / 4) * 3);
  for (let at = 0; at < rgb.length; at++) rgb[at] = rgba[at + Math.floor(at / 3)];
  return rgb;
}

/** With two spare rows. */
async function decoded(file) {
  const bitmap = await createImageBitmap(file, { colorSpaceConversion: "none" });
  const { width, height } = bitmap;
  const full = new OffscreenCanvas(width, height + 2).getContext("2d", { willReadFrequently: true });
  full.drawImage(bitmap, 0, 0);
  const image = full.getImageData(0, 0, width, height + 2);
  return { bitmap, width, height, full, image, rgba: new Uint8Array(image.data.buffer) };
}

/** Leaves out of the time what came before: a peer's copying of its input. */
function startClock() {
  window.start = performance.now();
}

function opencvPeers(color, width, height) {
  const matrix = (type) => new cv.Mat(height, width, type);
  const [source, target, rgb, converted] = [cv.CV_8UC1, cv.CV_8UC1, cv.CV_8UC3, cv.CV_8UC3].map(matrix);
  const planes = new cv.MatVector();
  rgb.data.set(color);
  cv.cvtColor(rgb, source, cv.COLOR_RGB2GRAY);
  const giving = (output, calls) => () => {
    calls();
    return () => output.data;
  };
  return {
    gray: source.data.slice(),
    equalize: giving(target, () => cv.equalizeHist(source, target)),
    three: giving(target, () => {
      cv.normalize(source, target, 0, 255, cv.NORM_MINMAX);
      cv.equalizeHist(target, target);
      cv.threshold(target, target, 0, 255, cv.THRESH_BINARY | cv.THRESH_OTSU);
    }),
    clahe: giving(target, () => new cv.CLAHE(2, new cv.Size(8, 8)).apply(source, target)),
    adaptive: giving(target, () =>
      cv.adaptiveThreshold(source, target, 255, cv.ADAPTIVE_THRESH_MEAN_C, cv.THRESH_BINARY, 25, 0),
    ),
    ycrcb: giving(converted, () => {
      cv.cvtColor(rgb, converted, cv.COLOR_RGB2YCrCb);
      cv.split(converted, planes);
      const luma = planes.get(0);
      cv.equalizeHist(luma, luma);
      cv.merge(planes, converted);
      cv.cvtColor(converted, converted, cv.COLOR_YCrCb2RGB);
      luma.delete();
    }),
  };
}

async function magickPeer(small) {
  await magick.initializeImageMagick(new URL("magick.wasm", location.href));
  const read = (rgb, width, height) => {
    const image = magick.MagickImage.create();
    image.read(rgb, new magick.MagickReadSettings({ format: magick.MagickFormat.Rgb, width, height, depth: 8 }));
    return image;
  };
  const settings = Object.assign(new magick.QuantizeSettings(), { ditherMethod: magick.DitherMethod.FloydSteinberg });
  return (colors) => {
    const palette = read(Uint8Array.fromHex(colors.join("").replaceAll("#", "")), colors.length, 1);
    const image = read(small, SMALL, SMALL);
    const images = magick.MagickImageCollection.create();
    images.push(image);
    startClock();
    images.remap(palette, settings);
    return () => image.getPixels((pixels) => pixels.toByteArray(0, 0, SMALL, SMALL, "RGB"));
  };
}

async function photonPeer(small) {
  await photon.default();
  const rgba = withAlpha(small);
  return () => {
    const image = new photon.PhotonImage(rgba, SMALL, SMALL);
    startClock();
    photon.dither(image, 1);
    return () => withoutAlpha(image.get_raw_pixels());
  };
}

export async function preparePeers(file, smallText) {
  await new Promise((ready) => (cv.Mat ? ready() : cv.then(() => ready())));
  const { width, height, rgba } = await decoded(file);
  const { gray, ...opencv } = opencvPeers(withoutAlpha(rgba.subarray(0, 4 * width * height)), width, height);
  const small = Uint8Array.fromBase64(smallText);
  const loops = [1, 2, 3, 4].map((rows) => {
    const run = grayLoop(gray, width, height, rows);
    const peer = () => {
      const result = run();
      return () => result;
    };
    return [`loop${rows}`, peer];
  });
  window.peers = {
    ...opencv,
    ...Object.fromEntries(loops),
    magick: await magickPeer(small),
    photon: await photonPeer(small),
  };
}

function counted(rgba, length) {
  const counts = new Uint32Array(768);
  for (let at = 0; at < length; at += 4) {
    counts[rgba[at]]++;
    counts[256 + rgba[at + 1]]++;
    counts[512 + rgba[at + 2]]++;
  }
  return counts;
}

let corners;

/** Decode, count, dither, count again and draw both pictures, as the page does. */
export async function wholeJob(file, screen) {
  const { bitmap, width, height, full, image, rgba } = await decoded(file);
  const before = counted(rgba, 4 * width * height);
  corners ??= cornerLoop(width, height);
  corners(rgba);
  const after = counted(rgba, 4 * width * height);
  full.putImageData(image, 0, 0);
  const drawing = Object.assign(screen.getContext("2d"), { imageSmoothingQuality: "high" });
  for (const source of [bitmap, full.canvas]) {
    drawing.drawImage(source, 0, 0, width, height, 0, 0, (screen.height * width) / height, screen.height);
    drawing.getImageData(0, 0, 1, 1); // Or the drawing would only be queued.
  }
  window.counts = [before, after];
  return () => withoutAlpha(rgba.subarray(0, 4 * width * height));
}
