"""Gray and brightness of RGB pixels."""

from functools import cache

import numpy as np

from ...wasm import Fixed, Ints, loop, put_quads, quad, quads_at
from ..pixels import Array, Image, depth_of
from ..tables import look_up

# Weights of R, G and B. Gray is their weighted mean, rounded half up.
GRAY_WEIGHTS = {
    "opencv": (9798, 19235, 3735),
    "pillow": (19595, 38470, 7471),
    "average": (1, 1, 1),
    "bt709": (2126, 7152, 722),
}
_LIGHT_STEPS = 257
"""Scales linear light from 8 bits to 16 before it is weighed. Even the darkest sRGB levels then lie 20 apart."""


@loop
def _weigh(rgb: Ints, gray: Ints, weights: Fixed[tuple[int, int, int]], total: Fixed[int], fours: int) -> None:
    """Take each pixel's weighted mean.

    The first `fours` pixels go four at a time in float32, and the rest in integers.
    """
    assert len(rgb) == 3 * len(gray) and fours >= 0 and fours <= len(gray) and fours % 4 == 0
    for pixel in range(0, fours, 4):
        red, green, blue = quads_at(rgb, 3 * pixel, 3)
        put_quads(gray, pixel, [(red * weights[0] + green * weights[1] + blue * weights[2] + total // 2) / total])
    for pixel in range(fours, len(gray)):
        at = 3 * pixel
        gray[pixel] = (rgb[at] * weights[0] + rgb[at + 1] * weights[1] + rgb[at + 2] * weights[2] + total // 2) // total


def weighed(rgb: Image, weights: tuple[int, int, int]) -> Image:
    gray, total = np.empty(rgb.shape[:2], rgb.dtype), sum(weights)
    is_exact = depth_of(rgb) * total <= 1 << 24  # float32 holds whole numbers exactly up to 2²⁴.
    _weigh(np.ascontiguousarray(rgb), gray, weights, total, gray.size // 4 * 4 * is_exact)
    return gray


def to_gray(rgb: Image, method: str = "opencv") -> Image:
    return weighed(rgb, GRAY_WEIGHTS[method])


@loop
def _relight(rgb: Ints, old: Ints, new: Ints, result: Ints, levels: int, is_table: Fixed[bool]) -> None:
    """Do the work of `with_luma`, four pixels at a time, in float32.

    `new` has the new luma of each pixel. If `is_table`, it has the new luma for each old level instead.
    """
    assert len(rgb) == len(result) and len(rgb) == 3 * len(old) and len(old) % 4 == 0
    assert is_table or len(old) == len(new)
    # Near black the plain ratio would blow faint color noise up to full saturation.
    damping, top = np.float32(levels / 32), np.float32(levels - 0.75)
    for pixel in range(0, len(old), 4):
        color, (before,) = quads_at(rgb, 3 * pixel, 3), quads_at(old, pixel, 1)
        (after,) = [quad([new[old[pixel + lane]] for lane in range(4)])] if is_table else quads_at(new, pixel, 1)
        chroma = [color[channel] - before for channel in range(3)]
        headroom = (top - after) / (np.maximum(np.maximum(chroma[0], chroma[1]), chroma[2]) + 0.25)
        gain = np.minimum(np.minimum((after + 1) / (before + 1), (after + damping) / (before + damping)), headroom)
        put_quads(result, 3 * pixel, [chroma[channel] * gain + (after + 0.5) for channel in range(3)])


def with_luma(rgb: Image, old: Image, new: Image, levels: int) -> Image:
    """Move pixels from luma `old` to `new` and keep their hue: new + k·(channel − old).

    One k serves all three channels, so hue cannot shift. It follows the gain in luma, and
    shrinks where a channel would leave the gamut.
    """
    return _relit(rgb, old, _in_fours(new), levels, is_table=False)


def with_luma_through(rgb: Image, old: Image, table: Array, levels: int) -> Image:
    """The same as `with_luma` to `table[old]`, in one pass."""
    assert len(table) >= depth_of(old)
    return _relit(rgb, old, table, levels, is_table=True)


def _relit(rgb: Image, old: Image, new: Array, levels: int, *, is_table: bool) -> Image:
    colors = _in_fours(rgb)
    result = np.empty_like(colors)
    _relight(colors, _in_fours(old), new, result, levels, is_table)
    return result[: old.size].reshape(rgb.shape)


def _in_fours(image: Image) -> Array:
    """List the pixels, one to a row, and pad the list to a multiple of four."""
    pixels = image.reshape(image.shape[0] * image.shape[1], -1)
    return np.pad(pixels, ((0, -len(pixels) % 4), (0, 0))) if len(pixels) % 4 else np.ascontiguousarray(pixels)


def light_of(encoded: Array) -> Array:
    """Undo sRGB's curve: turn a stored value from 0 to 1 into the light that a screen gives off, from 0 to 1."""
    return np.where(encoded <= 0.04045, encoded / 12.92, ((encoded + 0.055) / 1.055) ** 2.4)


@cache
def linear_light() -> Array:
    """sRGB levels as linear light, on the same 0 to 255 scale."""
    # Math libraries differ in a power's last bit, and error diffusion would amplify that.
    rounded: Array = np.round(light_of(np.arange(256) / 255) * 255 * 65536) / 65536
    return rounded


def gray_of_equal_light(rgb: Image) -> Image:
    """The 8-bit gray that gives off as much light as an sRGB color: 127 for pure red, whose luma is 76."""
    light = np.rint(linear_light() * _LIGHT_STEPS).astype(np.uint16)
    return look_up(to_gray(look_up(rgb, light), "bt709"), _level_of_light())


@cache
def _level_of_light() -> Array:
    light = linear_light() * _LIGHT_STEPS
    return np.searchsorted((light[:-1] + light[1:]) / 2, np.arange(65536)).astype(np.uint8)
