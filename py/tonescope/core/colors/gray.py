"""Gray and brightness of RGB pixels."""

from functools import cache

import numpy as np

from ...wasm import Fixed, Ints, loop, quad, wholes
from ..pixels import Array, Image
from ..tables import look_up

# Weights of R, G and B. Gray is their weighted mean, rounded half up.
GRAY_WEIGHTS = {
    "opencv": (9798, 19235, 3735),
    "pillow": (19595, 38470, 7471),
    "average": (1, 1, 1),
    "bt709": (2126, 7152, 722),
}
_LIGHT_STEPS = 257
"""Linear light is weighed in 16 bits, in which even the darkest sRGB levels lie 20 apart."""


@loop
def _weigh(rgb: Ints, gray: Ints, weights: Fixed[tuple[int, int, int]], total: Fixed[int]) -> None:
    assert len(rgb) == 3 * len(gray)
    for pixel in range(len(gray)):
        at = 3 * pixel
        gray[pixel] = (rgb[at] * weights[0] + rgb[at + 1] * weights[1] + rgb[at + 2] * weights[2] + total // 2) // total


def weighed(rgb: Image, weights: tuple[int, int, int]) -> Image:
    gray = np.empty(rgb.shape[:2], rgb.dtype)
    _weigh(np.ascontiguousarray(rgb), gray, weights, sum(weights))
    return gray


def to_gray(rgb: Image, method: str = "opencv") -> Image:
    return weighed(rgb, GRAY_WEIGHTS[method])


@loop
def _relight(rgb: Ints, old: Ints, new: Ints, result: Ints, levels: int) -> None:
    """Four pixels at a time, in float32."""
    assert len(rgb) == len(result) and len(rgb) == 3 * len(old) and len(old) == len(new) and len(old) % 4 == 0
    # Near black the plain ratio would blow faint color noise up to full saturation.
    damping, top = np.float32(levels / 32), np.float32(levels - 0.75)
    for pixel in range(0, len(old), 4):
        before, after = quad([old[pixel + lane] for lane in range(4)]), quad([new[pixel + lane] for lane in range(4)])
        chroma = [quad([rgb[(pixel + lane) * 3 + channel] for lane in range(4)]) - before for channel in range(3)]
        headroom = (top - after) / (np.maximum(np.maximum(chroma[0], chroma[1]), chroma[2]) + 0.25)
        gain = np.minimum(np.minimum((after + 1) / (before + 1), (after + damping) / (before + damping)), headroom)
        for channel in range(3):
            relit = wholes(chroma[channel] * gain + (after + 0.5))
            for lane in range(4):
                result[(pixel + lane) * 3 + channel] = relit[lane]


def with_luma(rgb: Image, old: Image, new: Image, levels: int) -> Image:
    """Move pixels from luma `old` to `new` and keep their hue: new + k·(channel − old).

    One k serves all three channels, so hue cannot shift. It follows the gain in luma, and
    shrinks where a channel would leave the gamut.
    """
    arrays = [each.reshape(old.size, -1) for each in (rgb, old, new)]
    arrays = [
        np.pad(each, ((0, -old.size % 4), (0, 0))) if old.size % 4 else np.ascontiguousarray(each) for each in arrays
    ]
    result = np.empty_like(arrays[0])
    _relight(*arrays, result, levels)
    return result[: old.size].reshape(rgb.shape)


def light_of(encoded: Array) -> Array:
    """sRGB's curve, from 0…1 to 0…1."""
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
