"""Palettes, and the presets."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np

from ..core.limits import MAX_COLORS
from ..core.pixels import Array


def _hex(colors: str) -> list[str]:
    return [f"#{color}" for color in colors.split()]


def _grays(count: int) -> list[str]:
    return ["#" + f"{255 * step // (count - 1):02x}" * 3 for step in range(count)]


PRESETS: dict[str, tuple[str, list[str]]] = {
    "bw": ("Black and white", _grays(2)),
    "gray4": ("4 grays", _grays(4)),
    "gray16": ("16 grays", _grays(16)),
    "rgb8": ("8 corner colors", _hex("000000 ff0000 00ff00 ffff00 0000ff ff00ff 00ffff ffffff")),
    "eink-red": ("E-ink: black, white, red", _hex("000000 ffffff ff0000")),
    "eink-yellow": ("E-ink: black, white, yellow", _hex("000000 ffffff ffff00")),
    "eink6": ("E-ink: 6 colors", _hex("000000 ffffff ff0000 ffff00 00ff00 0000ff")),
    "eink7": ("E-ink: 7 colors", _hex("000000 ffffff ff0000 ffff00 00ff00 0000ff ff8000")),
    "gameboy": ("Game Boy", _hex("0f380f 306230 8bac0f 9bbc0f")),
    "cga": ("CGA: 4 colors", _hex("000000 55ffff ff55ff ffffff")),
    "ega": (
        "EGA: 16 colors",
        _hex("000000 0000aa 00aa00 00aaaa aa0000 aa00aa aa5500 aaaaaa")
        + _hex("555555 5555ff 55ff55 55ffff ff5555 ff55ff ffff55 ffffff"),
    ),
    "pico8": (
        "PICO-8",
        _hex("000000 1d2b53 7e2553 008751 ab5236 5f574f c2c3c7 fff1e8")
        + _hex("ff004d ffa300 ffec27 00e436 29adff 83769c ff77a8 ffccaa"),
    ),
}


class Palette:
    """Either a list of colors, or a grid: every combination of some levels per channel.

    In a grid each channel finds its nearest level alone, which is much quicker. Grays are a grid
    of one channel.
    """

    def __init__(self, colors: Array | None = None, grid: list[list[int]] | None = None) -> None:
        self.colors, self.grid = colors, grid

    @classmethod
    def of_colors(cls, rgb: Array) -> "Palette":
        colors = np.unique(rgb.astype(np.uint8), axis=0)
        # Darkest first, so that the first of two equally near colors is the darker.
        colors = colors[np.argsort(colors.astype(np.int32) @ np.array([299, 587, 114], np.int32), kind="stable")]
        grid = [np.unique(channel).tolist() for channel in colors.T]
        if (colors == colors[:, :1]).all():
            return cls(colors, grid[:1])
        return cls(colors, grid if math.prod(map(len, grid)) == len(colors) else None)

    @classmethod
    def of_entries(cls, entries: Sequence[str | int]) -> "Palette":
        rows = [list(bytes.fromhex(entry[1:])) if isinstance(entry, str) else [entry] * 3 for entry in entries]
        return cls.of_colors(np.array(rows))

    @classmethod
    def of_grid(cls, grid: list[list[int]]) -> "Palette":
        if len(grid) == 1:
            return cls.of_entries(grid[0])
        few = math.prod(map(len, grid)) <= MAX_COLORS
        return cls(np.array(list(product(*grid)), np.uint8) if few else None, grid)

    @property
    def is_gray(self) -> bool:
        return self.grid is not None and len(self.grid) == 1
