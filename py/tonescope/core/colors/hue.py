"""The hue of 8-bit pixels: 0° to 360° as 0 to 255."""

import numpy as np

from ...wasm import Fixed, Ints, loop
from ..pixels import Array, Image


def _hue(red: int, green: int, blue: int, largest: int, chroma: int) -> int:
    turn = max(6 * chroma, 1)
    near_red = green - blue + turn * (green < blue)
    near_green, near_blue = 2 * chroma + blue - red, 4 * chroma + red - green
    angle = near_green if largest == green else near_blue
    angle = near_red if largest == red else angle
    return int(255 * angle / turn + 0.5)


@loop
def _measure(rgb: Ints, result: Ints) -> None:
    assert 2 * len(rgb) == 3 * len(result) and len(rgb) % 3 == 0
    for pixel in range(len(rgb) // 3):
        red, green, blue = [rgb[3 * pixel + channel] for channel in range(3)]
        largest = max(red, green, blue)
        chroma = largest - min(red, green, blue)
        result[2 * pixel], result[2 * pixel + 1] = _hue(red, green, blue, largest, chroma), chroma


def to_hue(rgb: Image) -> Image:
    """Give each pixel's hue, with its chroma as alpha.

    A gray pixel has no chroma, so it is transparent and not counted.
    """
    result = np.empty((*rgb.shape[:2], 2), np.uint8)
    _measure(np.ascontiguousarray(rgb), result)
    return result


@loop
def _recolor(rgb: Ints, pure: Ints, result: Ints, saturate: Fixed[bool]) -> None:
    assert len(rgb) == len(result) and len(rgb) % 3 == 0 and len(pure) == 3 * 256
    for at in range(0, len(rgb), 3):
        red, green, blue = [rgb[at + channel] for channel in range(3)]
        largest, smallest = max(red, green, blue), min(red, green, blue)
        chroma = largest - smallest
        hue = _hue(red, green, blue, largest, chroma)
        if saturate and chroma > 0:
            smallest, chroma = 0, 255
        for channel in range(3):
            rise = (pure[3 * hue + channel] * chroma + 128) * 257 >> 16  # This divides by 255, and rounds.
            result[at + channel] = smallest + rise


def pure_colors(hues: Array) -> Array:
    """Give each hue's color at full saturation and value, as rows of R, G and B."""
    sixths = 6 * hues.astype(np.int32)
    return np.clip(
        np.column_stack([abs(sixths - 765) - 255, 510 - abs(sixths - 510), 510 - abs(sixths - 1020)]), 0, 255
    )


def with_hue(rgb: Image, pure: Array, *, saturate: bool) -> Image:
    """Give each pixel of hue h the hue of `pure[h]`.

    It keeps its largest and smallest channel, unless `saturate` is set.
    """
    result = np.empty(rgb.shape, np.uint8)
    _recolor(np.ascontiguousarray(rgb), pure, result, saturate)
    return result
