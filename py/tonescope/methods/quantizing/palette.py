"""A palette, as the search for the nearest color needs it."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np

from ...core.colors.gray import to_gray
from ...core.colors.presets import places_in, rgb_of
from ...core.limits import MAX_COLORS
from ...core.pixels import Array


class Palette:
    """Either a list of colors, or a grid: every combination of some levels per channel.

    In a grid each channel finds its nearest level alone, which is much quicker. Grays are a grid
    of one channel.
    """

    def __init__(self, colors: Array | None = None, grid: list[list[int]] | None = None) -> None:
        self.colors, self.grid = colors, grid
        self.written: Array | None = None
        """If `colors` are inks: what the result holds for each."""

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
    def of_entries(cls, entries: str | Sequence[str | int]) -> "Palette":
        return cls.of_colors(rgb_of(entries))

    @classmethod
    def of_inks(cls, inks: Array, written: Array) -> "Palette":
        """For gray values, only the inks' brightness counts."""
        is_gray = (written == written[:, :1]).all()
        inks = np.repeat(to_gray(inks[np.newaxis]).T, 3, axis=1) if is_gray else inks
        palette = cls.of_colors(inks)
        palette.grid = palette.grid if is_gray else None
        palette.written = written[places_in(inks, np.asarray(palette.colors))]
        return palette

    @classmethod
    def of_grid(cls, grid: list[list[int]]) -> "Palette":
        if len(grid) == 1:
            return cls.of_entries(grid[0])
        few = math.prod(map(len, grid)) <= MAX_COLORS
        return cls(np.array(list(product(*grid)), np.uint8) if few else None, grid)

    @property
    def as_written(self) -> Array:
        """For a grid: a table from its levels to what the result holds."""
        table = np.arange(256, dtype=np.uint8)
        if self.grid and self.written is not None:
            table[self.grid[0]] = self.written[:, 0]
        return table

    @property
    def is_gray(self) -> bool:
        return self.grid is not None and len(self.grid) == 1
