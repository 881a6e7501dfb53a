/** The two ways in. A file goes to Python as bytes, unless the browser decodes it better or alone. */

import { runtimeUrl } from "./boot";
import { type Ask, type Bytes, type ImageInfo, Refusal } from "./protocol";
import { site } from "./site";

// Far below any browser's limit on a canvas, so an image of any size is read in tiles.
const TILE = 2048;
const AS_STORED: ImageBitmapOptions = { colorSpaceConversion: "none", premultiplyAlpha: "none" };

function context(width: number, height: number): OffscreenCanvasRenderingContext2D {
  const drawing = new OffscreenCanvas(width, height).getContext("2d", { willReadFrequently: true });
  if (!drawing) throw new Error("no canvas");
  return drawing;
}

/** Privacy settings add noise to canvas reads, or blank them. Known pixels must come back exactly. */
function canvasIsFaithful(): boolean {
  try {
    const known = new ImageData(64, 64);
    known.data.set(known.data.map((_, index) => (index % 4 === 3 ? 255 : (index * 37) % 251)));
    const drawing = context(64, 64);
    drawing.putImageData(known, 0, 0);
    return drawing.getImageData(0, 0, 64, 64).data.every((value, index) => value === known.data[index]);
  } catch {
    return false;
  }
}

/** Debian's Chromium takes an AVIF's alpha to run from 16 to 235. */
async function avifAlphaIsShifted(): Promise<boolean> {
  const bitmap = await createImageBitmap(new Blob([new Uint8Array(site.avifOfAlpha40)]), AS_STORED);
  return canvasIsFaithful() && (await canvasReader(bitmap)(0, 0, 1, 1))[3] !== 40;
}

type TileReader = (x: number, y: number, width: number, height: number) => Bytes | Promise<Bytes>;

function canvasReader(bitmap: ImageBitmap): TileReader {
  const drawing = context(Math.min(TILE, bitmap.width), Math.min(TILE, bitmap.height));
  drawing.globalCompositeOperation = "copy";
  return (x, y, width, height) => {
    drawing.drawImage(bitmap, x, y, width, height, 0, 0, width, height);
    return new Uint8Array(drawing.getImageData(0, 0, width, height).data.buffer);
  };
}

/** A video frame hands over a bitmap's own bytes: no canvas to add noise, or to multiply by alpha. */
function frameReader(frame: VideoFrame): TileReader {
  return async (x, y, width, height) => {
    const tile = new Uint8Array(width * height * 4);
    await frame.copyTo(tile, { rect: { x, y, width, height } });
    const [swapped, opaque] = [frame.format?.startsWith("BGR"), frame.format?.endsWith("X")];
    const pixels = new Uint32Array(tile.buffer);
    pixels.forEach((pixel, index) => {
      const ordered = swapped ? (pixel & 0xff00ff00) | ((pixel & 0xff) << 16) | ((pixel >> 16) & 0xff) : pixel;
      pixels[index] = opaque ? ordered | 0xff000000 : ordered;
    });
    return tile;
  };
}

async function sendTiles(
  ask: Ask,
  image: number,
  size: { width: number; height: number },
  read: TileReader,
  orientation = 1,
) {
  await ask("begin_pixels", { image, width: size.width, height: size.height });
  for (let y = 0; y < size.height; y += TILE) {
    for (let x = 0; x < size.width; x += TILE) {
      const width = Math.min(TILE, size.width - x);
      await ask("put_pixels", { image, x, y, width, data: await read(x, y, width, Math.min(TILE, size.height - y)) });
    }
  }
  return ask("open_pixels", { image, orientation });
}

/** A frame's bytes are as stored. This is the turn that they still need, by its EXIF number. */
function orientationOf({ rotation = 0, flip = false }: VideoFrame & { rotation?: number; flip?: boolean }): number {
  return (flip ? [2, 5, 4, 7] : [1, 6, 3, 8])[rotation / 90] ?? 1;
}

/** For formats that Python cannot read here, so there is no other way to fall back on. */
export async function openBitmap(ask: Ask, image: number, name: string, bitmap: ImageBitmap): Promise<ImageInfo> {
  let frame: VideoFrame | undefined;
  try {
    frame = new VideoFrame(bitmap, { timestamp: 0 });
  } catch {
    // This browser has no WebCodecs; the canvas is tried next.
  }
  try {
    if (frame?.visibleRect && /^(RGB|BGR)/.test(frame.format ?? "")) {
      return await sendTiles(ask, image, frame.visibleRect, frameReader(frame), orientationOf(frame));
    }
    if (canvasIsFaithful()) {
      const info = await sendTiles(ask, image, bitmap, canvasReader(bitmap));
      if (info.hasAlpha) info.notices.push("This browser's canvas rounds the colors of partly transparent pixels.");
      return info;
    }
    throw new Refusal(`${name} needs canvas reads, which this browser alters or blocks. Allow them, or use a PNG.`);
  } finally {
    frame?.close();
    bitmap.close();
  }
}

async function openJpeg(ask: Ask, image: number, name: string, file: Blob, data: Bytes): Promise<ImageInfo> {
  const bitmap = canvasIsFaithful() ? await createImageBitmap(file, AS_STORED).catch(() => null) : null;
  if (bitmap) return sendTiles(ask, image, bitmap, canvasReader(bitmap)).finally(() => bitmap.close());
  const info = await ask("open_bytes", { image, name, data });
  info.notices.push(
    "This browser's canvas could not be used, so Python decoded the JPEG. Colors may differ slightly from other decoders'.",
  );
  return info;
}

interface HeifImage {
  get_width(): number;
  get_height(): number;
  is_primary(): boolean;
  display(target: { data: Bytes }, done: (result: unknown) => void): void;
  free(): void;
}

async function openHeic(ask: Ask, image: number, name: string, data: Bytes): Promise<ImageInfo> {
  const library = await import(/* @vite-ignore */ runtimeUrl("heif")).catch(() => {
    throw new Refusal("The HEIC decoder could not be downloaded. Check the connection, and reload the page.");
  });
  // A new instance each time, because its memory is given back only when the whole of it is dropped.
  const all: HeifImage[] = new (await library.default()).HeifDecoder().decode(data);
  const main = all.find((each) => each.is_primary()) ?? all[0];
  const damaged = new Refusal(`${name} is a damaged or cut-off HEIC file. Copy it again, or convert it to JPEG.`);
  if (!main) throw damaged;
  const [width, height] = [main.get_width(), main.get_height()];
  await ask("begin_pixels", { image, width, height });
  const rgba = new Uint8Array(width * height * 4);
  if (!(await new Promise((done) => main.display({ data: rgba }, done)))) throw damaged;
  for (let y = 0; y < height; y += TILE / 4) {
    await ask("put_pixels", { image, x: 0, y, width, data: rgba.subarray(4 * width * y, 4 * width * (y + TILE / 4)) });
  }
  const info = await ask("open_pixels", { image, orientation: 1 });
  if (all.length > 1) info.notices.push("The file has several images. Only the main one is used.");
  return info;
}

/** Gives null for an SVG, which only the main thread can draw. */
export async function openFile(ask: Ask, image: number, name: string, file: Blob, needTiff: () => Promise<void>) {
  const buffer = await file.arrayBuffer().catch(() => {
    throw new Refusal(
      `${name} cannot be read: it is a folder, or it has been moved. Choose the image files themselves.`,
    );
  });
  const data = new Uint8Array(buffer);
  const { format, browserMayDecode } = await ask("survey", { image, name, data });
  if (format === "TIFF") await needTiff();
  if (!browserMayDecode) return ask("open_bytes", { image, name, data });
  if (format === "SVG") return null;
  if (format === "HEIC") return openHeic(ask, image, name, data);
  // Without the type that the file's name suggested, which may be wrong.
  const untyped = file.slice();
  if (format === "JPEG") return openJpeg(ask, image, name, untyped, data);
  const bitmap = await createImageBitmap(untyped, AS_STORED).catch(() => {
    throw new Refusal(`${name} is damaged, or this browser cannot decode ${format}. Convert it to PNG first.`);
  });
  const info = await openBitmap(ask, image, name, bitmap);
  if (info.hasAlpha && (await avifAlphaIsShifted())) {
    info.notices.push(
      "This browser's AVIF decoder shifts alpha by up to 20 levels. For exact alpha, convert it to PNG.",
    );
  }
  return info;
}
