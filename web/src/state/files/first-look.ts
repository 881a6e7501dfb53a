/** A first look at a file by the browser alone, for the seconds before Python is up. It is never measured. */

import { site } from "../../engine/site";

export function firstLookAt(file: File): Promise<ImageBitmap | null> {
  return file.type === "image/jpeg" ? reducedJpeg(file).catch(() => reduced(file)) : reduced(file);
}

/** A JPEG can be decoded straight to a part of its size, with half the work. */
async function reducedJpeg(file: File): Promise<ImageBitmap> {
  const options = { colorSpaceConversion: "none", desiredWidth: 1200, desiredHeight: 1200 } as const;
  const decoder = new ImageDecoder({ type: file.type, data: await file.arrayBuffer(), ...options });
  const { image } = await decoder.decode().finally(() => decoder.close());
  return createImageBitmap(image).finally(() => image.close());
}

async function reduced(file: File): Promise<ImageBitmap | null> {
  const element = new Image();
  element.src = URL.createObjectURL(file);
  try {
    // Loading reads only the header, so a huge image is not decoded just to be refused.
    await new Promise((onload, onerror) => Object.assign(element, { onload, onerror }));
    const { naturalWidth: width, naturalHeight: height } = element;
    if (width * height > site.limits.pixels) return null;
    const scale = Math.min(1, 1400 / Math.max(width, height));
    const options = { resizeWidth: Math.ceil(width * scale), colorSpaceConversion: "none" } as const;
    return await createImageBitmap(file.type.includes("svg") ? element : file, options);
  } catch {
    return null;
  } finally {
    URL.revokeObjectURL(element.src);
  }
}
