/** Getting a browser's pixels to Python, a tile at a time. */

import { type Ask, type Bytes, type ImageInfo, Refusal } from "../protocol";

// Far below any browser's limit on a canvas, so an image of any size is read in tiles.
export const TILE = 2048;

function context(width: number, height: number): OffscreenCanvasRenderingContext2D {
  const drawing = new OffscreenCanvas(width, height).getContext("2d", { willReadFrequently: true });
  if (!drawing) throw new Error("no canvas");
  return drawing;
}

/** Privacy settings add noise to canvas reads, or blank them. Known pixels must come back exactly. */
export function canvasIsFaithful(): boolean {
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

export const canvasRefusal = (name: string) =>
  new Refusal(`${name} needs canvas reads, which this browser alters or blocks. Allow them, or use a PNG.`);

type TileReader = (x: number, y: number, width: number, height: number) => Bytes | Promise<Bytes>;

export function canvasReader(bitmap: ImageBitmap): TileReader {
  const drawing = context(Math.min(TILE, bitmap.width), Math.min(TILE, bitmap.height));
  drawing.globalCompositeOperation = "copy";
  return (x, y, width, height) => {
    drawing.drawImage(bitmap, x, y, width, height, 0, 0, width, height);
    return new Uint8Array(drawing.getImageData(0, 0, width, height).data.buffer);
  };
}

/** A video frame hands over a bitmap's own bytes: no canvas to add noise, or to multiply by alpha. */
export function videoReader(frame: VideoFrame): TileReader {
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

/** The decoder gave another size than the file's header has, as a phone short of memory may. */
export class Shrunk extends Refusal {}

/** `orientation` is a turn that the decoder has left undone, by its EXIF number. */
export async function sendTiles(
  ask: Ask,
  image: number,
  name: string,
  size: { width: number; height: number },
  read: TileReader,
  orientation = 1,
): Promise<ImageInfo> {
  if (!(await ask("begin_pixels", { image, width: size.width, height: size.height, orientation }))) {
    throw new Shrunk(
      `This browser decodes ${name} at ${size.width}×${size.height}, which is not its size. Convert it to PNG first.`,
    );
  }
  for (let y = 0; y < size.height; y += TILE) {
    for (let x = 0; x < size.width; x += TILE) {
      const width = Math.min(TILE, size.width - x);
      await ask("put_pixels", { image, x, y, width, data: await read(x, y, width, Math.min(TILE, size.height - y)) });
    }
  }
  return ask("open_pixels", { image });
}
