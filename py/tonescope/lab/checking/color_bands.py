"""What a program may get when it changes a color's brightness or hue, by way of 8-bit channels or of floats."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial, reduce
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from PIL import Image as Pillow

from ...core.colors.spaces import SPACES
from ...core.pixels import Array, Image, color_keys, colors_of_keys, planes_of
from ...methods.thresholding.maxima import find_maxima
from .tables.variants import nearest

_LUMA = np.array([0.299, 0.587, 0.114], np.float32)
# The level that 360° would have, and the length of the histogram.
_HUE_SCALES = ((255, 256), (256, 256), (180, 180), (180, 181), (180, 256), (360, 360))


class Brightness(NamedTuple):
    measure: Callable[[int, Image], Array]
    """From the top level and the colors."""
    rebuild: Callable[[Image, Array, Array, int], tuple[Array, Array | float]]
    """From the colors, their old and new brightness, and the top level: the new colors, and how far off they may be."""


def _extremes(color: Array) -> tuple[Array, Array]:
    planes = planes_of(color)
    return reduce(np.minimum, planes).astype(np.float32), reduce(np.maximum, planes).astype(np.float32)


def _shifted(
    color: Image, old: Array, new: Array, top: int, *, gain: float = 1, most: float = 1
) -> tuple[Array, float]:
    """One level of U is two of blue. And in YUV, V does not fit its byte where red is `most` of the range from Y."""
    redness = color[..., :1] - old
    return color + (new - old) * gain - (redness - redness.clip(-most * top, most * top)) * np.array([1, -0.51, 0]), 3.2


def _scaled(color: Image, old: Array, new: Array, top: int, *, is_hls: bool = False) -> tuple[Array, Array]:
    before, after = (np.minimum(each, top - each) if is_hls else each for each in (old, new))
    gain = after / np.maximum(before, 0.25)
    colors = new + (color - old) * gain
    least, most = (each[..., np.newaxis] for each in _extremes(colors))
    # A hue on 180 levels is off by up to a thirtieth of the chroma, and a saturation by a 255th.
    return colors, 1.5 + (most - least) / 28 + after / 128 + gain / 2


def _ours(name: str) -> Brightness:
    def rebuild(color: Image, old: Array, new: Array, top: int) -> tuple[Array, float]:
        return SPACES[name].with_brightness(color, old[..., 0], new[..., 0], top + 1).astype(np.int32), 1

    return Brightness(lambda top, color: SPACES[name].brightness(color, top + 1), rebuild)


def _deep(values: Array, top: int) -> Image:
    return np.rint(values * (65535 / top)).astype(np.uint16)


def _in_lab(color: Image, _old: Array, new: Array, top: int) -> tuple[Array, float]:
    lightness = _deep(new[..., 0], top)
    return SPACES["lab"].with_brightness(_deep(color, top), lightness, lightness, 65536) * (top / 65535), 1.5


BRIGHTNESSES = {
    "luma": _ours("luma"),
    "L of 8-bit Lab": _ours("lab"),
    "Y of YCrCb or YIQ": Brightness(lambda _, color: color @ _LUMA, _shifted),
    "Y of YUV": Brightness(lambda _, color: color @ _LUMA, partial(_shifted, most=0.57)),
    "Y of YCbCr": Brightness(lambda top, rgb: (rgb @ _LUMA * 219 + 16 * top) / 255, partial(_shifted, gain=255 / 219)),
    "V of HSV": Brightness(lambda _, color: _extremes(color)[1], _scaled),
    "L of HLS": Brightness(lambda _, color: np.add(*_extremes(color)) / 2, partial(_scaled, is_hls=True)),
    "I of HSI": Brightness(lambda _, color: color @ np.full(3, 1 / 3), _scaled),
    "luma, scaling R, G and B": Brightness(lambda _, color: color @ _LUMA, _scaled),
    "L of Lab": Brightness(lambda top, rgb: SPACES["lab"].brightness(_deep(rgb, top), 65536) / 65535 * top, _in_lab),
}


def _degrees(color: Array) -> Array:
    """As programs write it, in the precision of `color`: its last bit decides to which level many pixels count."""
    red, green, blue = planes_of(color)
    most = np.maximum(np.maximum(red, green), blue)
    chroma = np.maximum(most - np.minimum(np.minimum(red, green), blue), 1e-9)
    others = np.where(most == green, 120 + 60 * (blue - red) / chroma, 240 + 60 * (red - green) / chroma)
    return np.asarray(np.where(most == red, 60 * (green - blue) / chroma % 360, others))


def hue_ways(color: Image, settings: Mapping[str, Any]) -> Iterator[tuple[str, Callable[[Image], list[Array]]]]:
    """One for each set of maxima that a way of counting the hues finds."""

    def bounds(scale: int, size: int, maxima: list[int], color: Image) -> list[Array]:
        hue, found = _degrees(color.astype(np.float64))[..., np.newaxis] * scale / 360, []
        least, most = (each[..., np.newaxis] for each in _extremes(color))
        slack = 2.6 + (most - least) / 36
        if settings["saturation_value"] == "max":
            least, most, slack = np.array(0), np.array(255), np.where(least == most, 255, 9.7)  # A gray has any hue.
        for level, ties_up in ((np.floor(hue - 0.01), False), (np.ceil(hue), True)):
            new = nearest(maxima, size, ties_up=ties_up)[level.astype(np.intp) % scale] * 6 / scale
            pure = (np.abs((new + np.array([0, 4, 2])) % 6 - 3) - 1).clip(0, 1)
            found += [least + pure * (most - least) + side * slack for side in (-1, 1)]
        return found

    keys, weights = np.unique(color_keys(color), return_counts=True)
    color, seen = colors_of_keys(keys)[np.newaxis], set()
    with_hue = weights * np.not_equal(*_extremes(color))[0]
    measured = [_degrees(each) for each in (color.astype(np.float64), color / 255, color / np.float32(255))]
    measured.append((np.asarray(Pillow.fromarray(color).convert("HSV"))[..., 0] + 0.25) * 360 / 255)
    for (scale, size), degrees, shift in product(_HUE_SCALES, measured, (0.5, 0)):
        levels = (degrees * scale / 360 + shift).astype(np.intp)
        for counted, end in product((weights, with_hue), {scale, size}):
            counts = np.bincount(levels[0] % end, counted, size).astype(np.int64)
            maxima = find_maxima(counts, settings["half_window"], settings["threshold"])
            if (scale, *maxima) not in seen:
                seen.add((scale, *maxima))
                yield f"hue thresholding by way of H on 0…{scale}, S and V", partial(bounds, scale, size, maxima)
