"""Palettes: the presets, what a caller may give, and one fitted to an image."""

import math
import re
from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np

from ..core.errors import TonescopeError, brief
from ..core.frame import Frame, Scope
from ..core.limits import MAX_COLORS
from ..core.pixels import Array, alpha_of, color_of, divide_rounding
from ..core.work import Work
from .parameters import Choice, items_of, number_in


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
_FITTED = {"adaptive": "Fitted to the image", "maxima": "Histogram maxima"}
_SAMPLED_PIXELS = 1 << 18


class PaletteChoice(Choice):
    """A name, or a list of gray levels and "#rrggbb" colors."""

    control = "palette"

    def __init__(self, label: str, about: str) -> None:
        super().__init__(label, about, {name: title for name, (title, _) in PRESETS.items()} | _FITTED)
        self.description["swatches"] = {name: colors for name, (_, colors) in PRESETS.items()}

    def check(self, name: str, value: object) -> Any:
        if isinstance(value, str):
            return super().check(name, value)
        entries = items_of(
            name, value, f"a name, or a list of 1 to {MAX_COLORS} colors (it cannot be empty)", 1, MAX_COLORS
        )
        return tuple(checked_entry(entry) for entry in entries)


def checked_entry(entry: object) -> str | int:
    """A gray level, or a color as lower-case "#rrggbb"."""
    if isinstance(entry, list | tuple) and len(entry) == 3:
        return "#" + bytes(number_in("A palette color's channel", part, 0, 255, whole=True) for part in entry).hex()
    if not isinstance(entry, str):
        return int(number_in("A palette's gray level", entry, 0, 255, whole=True))
    color = entry.strip().lower()
    if not re.fullmatch("#([0-9a-f]{3}){1,2}", color):
        raise TonescopeError(f'{brief(entry)} is not a color. Write it as "#rrggbb", or as a gray level from 0 to 255.')
    return color if len(color) == 7 else "#" + "".join(digit * 2 for digit in color[1:])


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


def sampled_colors(frame: Frame, scope: Scope) -> Work[tuple[Array, Array]]:
    """The distinct colors in an even sample of the counted pixels, and how often each occurs."""
    window = frame.window(scope)
    yield 0
    area = frame.read(*window)
    alpha = alpha_of(area)
    counted = None if scope.mask is None else scope.mask[window]
    if alpha is not None:
        counted = alpha > 0 if counted is None else counted & (alpha > 0)
    color = color_of(area) if counted is None else color_of(area)[counted]
    pixels = color.reshape(-1, 3 if frame.is_color else 1)
    stride = len(pixels) // _SAMPLED_PIXELS + 1
    while math.gcd(stride, area.shape[1]) > 1:  # Or the sample would come from a few columns.
        stride += 1
    sample = pixels[::stride].astype(np.int32)
    keys, weights = np.unique(
        sample @ np.array([65536, 256, 1] if frame.is_color else [65793], np.int32), return_counts=True
    )
    return np.array([keys >> 16, keys >> 8 & 255, keys & 255], np.uint8), weights.astype(np.int64)


def median_cut(colors: Array, weights: Array, count: int) -> Palette:
    """Keep splitting the box of colors with the most squared error, at the median of its widest channel."""
    if not len(weights):
        return Palette.of_entries([0, 255])
    boxes = [_Box(colors, weights)]
    while len(boxes) < count and (worst := max(boxes, key=lambda box: sum(box.errors))).weights.size > 1:
        boxes.remove(worst)
        boxes += worst.halves()
    return Palette.of_colors(np.array([box.mean for box in boxes]))


class _Box:
    def __init__(self, colors: Array, weights: Array) -> None:
        self.colors, self.weights = colors, weights
        self.counts = np.array([np.bincount(channel, weights, 256) for channel in colors], np.int64)
        self.mean = divide_rounding(self.counts @ np.arange(256), int(weights.sum()))
        self.errors = (self.counts * (np.arange(256) - self.mean[:, np.newaxis]) ** 2).sum(axis=1).tolist()

    def halves(self) -> list["_Box"]:
        widest = self.errors.index(max(self.errors))
        running = np.cumsum(self.counts[widest])
        median = int(np.searchsorted(2 * running, running[-1]))
        lower = self.colors[widest] <= median - int(running[median] == running[-1])
        return [_Box(self.colors.compress(side, axis=1), self.weights[side]) for side in (lower, ~lower)]
