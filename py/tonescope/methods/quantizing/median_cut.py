"""Finding a palette for an image, by median cut."""

import numpy as np

from ...core.pixels import Array, colors_of_keys, divide_rounding
from .palette import Palette


class MedianCut:
    """Keeps splitting the box of colors with the most squared error, at the median of its widest channel.

    The order of the splits does not depend on how many are wanted, so one cut serves every number of colors.
    """

    def __init__(self, keys: Array, weights: Array) -> None:
        self.keys, self.weights = keys, weights
        self._boxes = [_Box(np.ascontiguousarray(colors_of_keys(keys).T), weights)] if len(keys) else []
        self._means = [[box.mean for box in self._boxes] or [np.zeros(3), np.full(3, 255)]]

    def palette(self, count: int) -> Palette:
        boxes = self._boxes
        while 0 < len(boxes) < count and (worst := max(boxes, key=lambda box: sum(box.errors))).weights.size > 1:
            boxes.remove(worst)
            boxes += worst.halves()
            self._means.append([box.mean for box in boxes])
        return Palette.of_colors(np.array(self._means[:count][-1]))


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
