"""Resampling by Pillow's filters, a strip at a time, for both depths."""

from collections.abc import Callable

import numpy as np
from PIL import Image as Pillow

from .pixels import Image, alpha_of, color_of, depth_of, interleave, planes_of, with_alpha
from .placement import Size
from .work import WIDE_STRIP_PIXELS, Work, row_strips


def resample(
    read: Callable[[slice], Image],
    source: Size,
    target: Size,
    kernel: Pillow.Resampling = Pillow.Resampling.LANCZOS,
    strip_pixels: int = WIDE_STRIP_PIXELS,
    *,
    is_exact: bool = False,
) -> Work[Image]:
    """Scale an image, whose rows `read` gives, along the rows and then along the columns.

    `is_exact` keeps the color of nearly transparent pixels. That is slower, and makes no difference on a screen.
    """
    scale = _with_faint_colors if is_exact else _scaled
    (source_width, source_height), (width, height) = source, target
    sample = read(slice(0, 1))
    wide = np.empty((source_height, width, *sample.shape[2:]), sample.dtype)
    for rows in row_strips(source_height, max(width, source_width), strip_pixels):
        yield 0.7 * rows.start / source_height
        wide[rows] = scale(read(rows), (width, rows.stop - rows.start), kernel)
    if height == source_height:
        return wide
    result = np.empty((height, *wide.shape[1:]), wide.dtype)
    for columns in row_strips(width, max(height, source_height), WIDE_STRIP_PIXELS):
        yield 0.7 + 0.3 * columns.start / width
        result[:, columns] = scale(wide[:, columns], (columns.stop - columns.start, height), kernel)
    return result


def _scaled(image: Image, size: Size, kernel: Pillow.Resampling) -> Image:
    if image.shape[1::-1] == size:
        return image
    if image.dtype != np.uint8:
        return _by_planes(image, size, kernel)
    return np.asarray(Pillow.fromarray(image).resize(size, kernel))


def _with_faint_colors(image: Image, size: Size, kernel: Pillow.Resampling) -> Image:
    """Pillow weighs color by alpha in 8 bits, which leaves a pixel of alpha 2 only three levels to choose from."""
    result = _scaled(image, size, kernel)
    alpha = alpha_of(result)
    if result is image or image.dtype != np.uint8 or alpha is None or alpha.min() == 255:
        return result
    faint = ((alpha > 0) & (alpha < 255))[..., np.newaxis]
    return np.where(faint, with_alpha(color_of(_by_planes(image, size, kernel)), alpha), result)


def _by_planes(image: Image, size: Size, kernel: Pillow.Resampling) -> Image:
    def scaled(plane: Image) -> Image:
        return np.asarray(Pillow.fromarray(plane.astype(np.float32)).resize(size, kernel))

    # Pillow has no color in 16 bits or floats, so planes go one by one, weighted by alpha as it would.
    alpha = alpha_of(image)
    if alpha is None:
        planes = [scaled(plane) for plane in planes_of(image)]
    else:
        coverage = scaled(alpha)
        weighted = [scaled(plane.astype(np.float32) * alpha) / np.maximum(coverage, 0.5) for plane in planes_of(image)]
        planes = [*weighted, coverage]
    return interleave([np.clip(plane + 0.5, 0, depth_of(image) - 1).astype(image.dtype) for plane in planes])
