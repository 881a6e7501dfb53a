"""From stored samples to colors, in ways that several formats share."""

import numpy as np

from ...core.pixels import Array, Image, divide_rounding
from ...core.work import row_strips


def widened(values: Array, largest: int) -> Image:
    """Of under 8 bits, scaled to 0 to 255."""
    return divide_rounding(np.arange(largest + 1) * 255, largest).astype(np.uint8)[values]


def rgb_of_inks(cmyk: Array, full: int) -> Image:
    """By the plain formula. `full` is all ink."""
    rgb = np.empty((*cmyk.shape[:2], 3), cmyk.dtype)
    for rows in row_strips(*cmyk.shape[:2]):
        paper = full - cmyk[rows].astype(np.int64)
        rgb[rows] = divide_rounding(paper[..., :3] * paper[..., 3:], full)
    return rgb
