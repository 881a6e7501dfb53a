"""Fitting a palette to an image."""

import math

import numpy as np

from ..core.frame import Frame, Scope
from ..core.pixels import Array, alpha_of, color_of, divide_rounding
from ..core.work import Work
from .palettes import Palette

_SAMPLED_PIXELS = 1 << 18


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
