// The manual's pictures are screenshots from the tests that follow its guides. Only `npm run pictures` takes them.

import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { PYTHON } from "../../../web/build/python.mjs";
import { ROOT } from "../../../web/build/shell.mjs";

export const takesPictures = Boolean(process.env.TONESCOPE_TAKE_PICTURES);

// Lossless WebP is the smaller kind for text, tables and dots, and lossy WebP for photos.
const SAVE_SMALL = `
import io, pathlib, sys
from PIL import Image

image, path = Image.open(io.BytesIO(sys.stdin.buffer.read())).convert("RGB"), pathlib.Path(sys.argv[1])

def webp(**options):
    file = io.BytesIO()
    image.save(file, "webp", **options)
    return file.getvalue()

if path.suffix == ".png":
    image.quantize(256, kmeans=4).save(path, optimize=True)
else:
    path.write_bytes(min(webp(lossless=True), webp(quality=70, method=6), key=len))
`;

/** Saves what a page or a part of it shows, as `path` within docs/. */
export async function takePicture(target, path, options) {
  if (!takesPictures) return;
  const page = target.page?.() ?? target;
  await page.mouse.move(0, 0);
  await page.evaluate(() => document.activeElement.blur());
  await page.waitForTimeout(700); // Charts and thumbnails are drawn a moment after the result.
  const input = await target.screenshot(options);
  execFileSync(PYTHON, ["-c", SAVE_SMALL, join(ROOT, "docs", path)], { input });
}
