/** The two ways in. A file goes to Python as bytes, unless the browser decodes it better or alone. */

import { type Ask, type Bytes, type ImageInfo, Refusal } from "../protocol";
import { type Pack, runtimeUrl, site } from "../site";
import { canvasIsFaithful, canvasReader, canvasRefusal, Shrunk, sendTiles, videoReader } from "./tiles";

const ROUNDED = "This browser rounds the colors of partly transparent pixels.";

const decode = (data: Bytes) =>
  createImageBitmap(new Blob([data]), { colorSpaceConversion: "none", premultiplyAlpha: "none" });

/** Debian's Chromium takes an AVIF's alpha to run from 16 to 235. */
async function avifAlphaIsShifted(): Promise<boolean> {
  const bitmap = await decode(new Uint8Array(site.avifOfAlpha40));
  return canvasIsFaithful() && (await canvasReader(bitmap)(0, 0, 1, 1))[3] !== 40;
}

/** WebKit multiplies by alpha even on the way to a video frame. */
async function videoFramesAreRounded(): Promise<boolean> {
  const frame = new VideoFrame(await decode(new Uint8Array(site.avifOfAlpha40)), { timestamp: 0 });
  const [gray] = await videoReader(frame)(0, 0, 1, 1);
  frame.close();
  return gray !== 100;
}

/** A video frame's bytes are as stored. This is the turn that they still need, by its EXIF number. */
function orientationOf({ rotation = 0, flip = false }: VideoFrame & { rotation?: number; flip?: boolean }): number {
  return (flip ? [2, 5, 4, 7] : [1, 6, 3, 8])[rotation / 90] ?? 1;
}

/** For formats that Python cannot read here, so there is no other way to fall back on. */
async function openBitmap(ask: Ask, image: number, name: string, bitmap: ImageBitmap): Promise<ImageInfo> {
  let frame: VideoFrame | undefined;
  try {
    frame = new VideoFrame(bitmap, { timestamp: 0 });
  } catch {
    // This browser has no WebCodecs; the canvas is tried next.
  }
  try {
    if (frame?.visibleRect && /^(RGB|BGR)/.test(frame.format ?? "")) {
      const info = await sendTiles(ask, image, name, frame.visibleRect, videoReader(frame), orientationOf(frame));
      if (info.hasAlpha && (await videoFramesAreRounded())) info.notices.push(ROUNDED);
      return info;
    }
    if (canvasIsFaithful()) {
      const info = await sendTiles(ask, image, name, bitmap, canvasReader(bitmap));
      if (info.hasAlpha) info.notices.push(ROUNDED);
      return info;
    }
    throw canvasRefusal(name);
  } finally {
    frame?.close();
    bitmap.close();
  }
}

async function openJpeg(ask: Ask, image: number, name: string, plain: Bytes, data: Bytes): Promise<ImageInfo> {
  let why = "This browser's canvas could not be used";
  const bitmap = canvasIsFaithful() ? await decode(plain).catch(() => null) : null;
  try {
    if (bitmap) return await sendTiles(ask, image, name, bitmap, canvasReader(bitmap));
  } catch (error) {
    if (!(error instanceof Shrunk)) throw error;
    why = "This browser would have reduced the photo";
  } finally {
    bitmap?.close();
  }
  const info = await ask("open_bytes", { image, name, data });
  info.notices.push(`${why}, so Python decoded the JPEG.`);
  return info;
}

interface HeifImage {
  get_width(): number;
  get_height(): number;
  is_primary(): boolean;
  handle: unknown;
  display(target: { data: Bytes }, done: (result: unknown) => void): void;
  free(): void;
}

async function openHeic(ask: Ask, image: number, name: string, data: Bytes, bits: number): Promise<ImageInfo> {
  const library = await import(/* @vite-ignore */ runtimeUrl("heif")).catch(() => {
    throw new Refusal("The HEIC decoder could not be downloaded. Check the connection, and reload the page.");
  });
  // A new instance each time, because its memory is given back only when the whole of it is dropped.
  const heif = await library.default();
  const all: HeifImage[] = new heif.HeifDecoder().decode(data);
  const main = all.find((each) => each.is_primary()) ?? all[0];
  const damaged = new Refusal(`${name} is a damaged or cut-off HEIC file. Copy it again, or convert it to JPEG.`);
  if (!main) throw damaged;
  const [width, height] = [main.get_width(), main.get_height()];
  const noted = (info: ImageInfo) => {
    if (all.length > 1) info.notices.push("The file has several images. Only the main one is used.");
    return info;
  };
  if (bits > 8) {
    const layout = [heif.heif_colorspace.heif_colorspace_RGB, heif.heif_chroma.heif_chroma_interleaved_RRGGBBAA_LE];
    const [plane] = (await heif.heif_js_decode_image2(main.handle, ...layout)).channels ?? [];
    if (!plane) throw damaged;
    const { stride, bits_per_pixel: bits, data } = plane;
    return noted(await ask("open_deep_pixels", { image, width, height, stride, bits, data }));
  }
  const rgba = new Uint8Array(width * height * 4);
  if (!(await new Promise((done) => main.display({ data: rgba }, done)))) throw damaged;
  const info = await sendTiles(ask, image, name, { width, height }, (x, y, across, down) => {
    const tile = new Uint8Array(4 * across * down);
    for (let row = 0; row < down; row++) {
      const start = 4 * ((y + row) * width + x);
      tile.set(rgba.subarray(start, start + 4 * across), 4 * across * row);
    }
    return tile;
  });
  return noted(info);
}

/** Gives null for an SVG, which only the main thread can draw. */
export async function openFile(ask: Ask, image: number, name: string, file: Blob, need: (pack: Pack) => Promise<void>) {
  const buffer = await file.arrayBuffer().catch(() => {
    throw new Refusal(
      `${name} cannot be read: it is a folder, or it has been moved. Choose the image files themselves.`,
    );
  });
  const data = new Uint8Array(buffer);
  const { format, plain, bits } = await ask("prepare_for_browser", { image, name, data });
  if (format === "TIFF") await need("tiff");
  if (format === "DICOM") await need("dicom");
  if (!plain) return ask("open_bytes", { image, name, data });
  if (format === "SVG") return null;
  if (format === "HEIC") return openHeic(ask, image, name, data, bits);
  if (format === "JPEG") return openJpeg(ask, image, name, plain, data);
  const bitmap = await decode(plain).catch(() => {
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
