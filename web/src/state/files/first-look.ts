/** A first look at a file by the browser alone, for a thumbnail, or for the seconds before Python is up. It is never measured. */

import { site } from "../../engine/site";

const SCREEN_SIDE = 1200;

/** About `side` pixels along its longer side, or fewer. */
export function firstLookAt(file: File, side = SCREEN_SIDE): Promise<ImageBitmap | null> {
  return file.type === "image/jpeg" ? reducedJpeg(file, side).catch(() => reduced(file, side)) : reduced(file, side);
}

/** A JPEG can be decoded straight to a part of its size, with half the work. */
async function reducedJpeg(file: File, side: number): Promise<ImageBitmap> {
  const options = { colorSpaceConversion: "none", desiredWidth: SCREEN_SIDE, desiredHeight: SCREEN_SIDE } as const;
  const decoder = new ImageDecoder({ type: file.type, data: await file.arrayBuffer(), ...options });
  const { image } = await decoder.decode().finally(() => decoder.close());
  const resizeWidth = reducedWidth(image.displayWidth, image.displayHeight, side);
  return createImageBitmap(image, { resizeWidth }).finally(() => image.close());
}

const reducedWidth = (width: number, height: number, side: number) =>
  Math.ceil(width * Math.min(1, side / Math.max(width, height)));

async function reduced(file: File, side: number): Promise<ImageBitmap | null> {
  const element = new Image();
  element.src = URL.createObjectURL(file);
  try {
    // Loading reads only the header, so a huge image is not decoded just to be refused.
    await new Promise((onload, onerror) => Object.assign(element, { onload, onerror }));
    const { naturalWidth: width, naturalHeight: height } = element;
    if (width * height > site.limits.pixels) return null;
    const options = { resizeWidth: reducedWidth(width, height, side), colorSpaceConversion: "none" } as const;
    return await createImageBitmap(file.type.includes("svg") ? element : file, options);
  } catch {
    return null;
  } finally {
    URL.revokeObjectURL(element.src);
  }
}
