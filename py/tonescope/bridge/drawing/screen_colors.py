"""What stands between stored values and the screen: a file's profile, or a device's inks."""

from collections.abc import Callable
from functools import cache
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from ...core.colors.gray import linear_light
from ...core.pixels import Array, Image
from ...files.metadata.colorimetry import Colorimetry
from ...methods.quantizing.nearest import AS_STORED, choices_of, to_nearest_colors
from ...methods.quantizing.palette import Palette
from ...wasm import Floats, Ints, loop

Screen: TypeAlias = Literal["srgb", "display-p3"]
_LIGHTS = 16384


class ScreenColors(NamedTuple):
    """The pixels are of 8 bits."""

    inked: Callable[[Image], Image] | None = None
    """Each pixel's RGB, before pixels are averaged."""
    colorimetry: Colorimetry | None = None
    screen: Screen = "srgb"

    def convert(self, rgba: Array) -> None:
        if self.colorimetry:
            matrix = np.ascontiguousarray(self.colorimetry.to_screen(self.screen))
            _convert(rgba, np.ascontiguousarray(self.colorimetry.curves), matrix, _screen_levels())


def in_inks(colors: Array, inks: Array) -> ScreenColors:
    palette = Palette(colors)
    palette.written = inks
    choices = choices_of(palette, AS_STORED)
    return ScreenColors(lambda rgb: to_nearest_colors(rgb, choices, AS_STORED))


@cache
def _screen_levels() -> Array:
    light = linear_light() * ((_LIGHTS - 1) / 255)
    return np.searchsorted((light[:-1] + light[1:]) / 2, np.arange(_LIGHTS)).astype(np.uint8)


@loop
def _convert(rgba: Ints, curves: Floats, matrix: Floats, level_at: Ints) -> None:
    assert len(rgba) % 4 == 0 and len(curves) == 768 and len(matrix) == 9 and len(level_at) == _LIGHTS
    for at in range(0, len(rgba), 4):
        light = [curves[256 * channel + (rgba[at + channel] & 255)] for channel in range(3)]
        for row in range(3):
            mixed = matrix[3 * row] * light[0] + matrix[3 * row + 1] * light[1] + matrix[3 * row + 2] * light[2]
            rgba[at + row] = level_at[int(min(max(mixed, 0.0), 1.0) * (_LIGHTS - 1) + 0.5) & (_LIGHTS - 1)]
