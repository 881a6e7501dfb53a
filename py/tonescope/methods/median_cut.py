"""Fitting a palette to an image."""

import numpy as np

from ..core.pixels import Array, colors_of_keys, divide_rounding
from .palettes import Palette


def median_cut(keys: Array, weights: Array, count: int) -> Palette:
    """Keep splitting the box of colors with the most squared error, at the median of its widest channel."""
    if not len(weights):
        return Palette.of_entries([0, 255])
    boxes = [_Box(np.ascontiguousarray(colors_of_keys(keys).T), weights)]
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
