/** A first look at a file by the browser alone, for the seconds before Python is up. It is never measured. */

import { site } from "../engine/site";

export async function glimpseOf(file: File): Promise<ImageBitmap | null> {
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
