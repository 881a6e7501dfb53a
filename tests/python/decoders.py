"""Independent decodings of image files."""

import cv2
import numpy as np
import pillow_heif
import png
import tifffile
from PIL import Image, ImageOps


def plain(pixels):
    """Without an opaque alpha, and gray if all channels agree."""
    pixels = np.atleast_3d(pixels)
    has_alpha = pixels.shape[2] in (2, 4)
    keep = [0] if (pixels[..., : pixels.shape[2] - has_alpha] == pixels[..., :1]).all() else [0, 1, 2]
    keep += [-1] if has_alpha and pixels[..., -1].min() < np.iinfo(pixels.dtype).max else []
    return pixels[..., 0] if keep == [0] else pixels[..., keep]


def png_pixels(data):
    """By pypng, with the values as stored: its own conversions would apply sBIT."""
    width, height, rows, info = png.Reader(bytes=data).read()
    bits = info["bitdepth"]
    stored = np.array([list(row) for row in rows], np.uint16 if bits == 16 else np.uint8).reshape(height, width, -1)
    if info["planes"] == 1 and not info["greyscale"]:
        return plain(np.array(info["palette"], np.uint8)[stored[..., 0]])
    top = np.iinfo(stored.dtype).max
    pixels = stored * (top // (2**bits - 1))
    if "transparent" in info:
        pixels = np.dstack([pixels, ((stored != info["transparent"]).any(axis=2) * top).astype(stored.dtype)])
    return plain(pixels)


def true_pixels(path):
    if path.name == "exif2c08.png" or path.suffix in (".gif", ".webp", ".avif") or path.name == "cmyk.jpg":
        with Image.open(path) as image:
            return plain(np.array(ImageOps.exif_transpose(image).convert("RGBA")))
    if path.suffix == ".png":
        return png_pixels(path.read_bytes())
    if path.suffix == ".heic":
        return np.array(pillow_heif.open_heif(path))
    if path.name == "float32.tif":
        values = tifffile.imread(path).astype(np.float64)
        return np.floor((values - values.min()) / np.ptp(values) * 65535 + 0.5).astype(np.uint16)
    return plain(cv2.imread(path, cv2.IMREAD_COLOR_RGB | cv2.IMREAD_ANYDEPTH))
