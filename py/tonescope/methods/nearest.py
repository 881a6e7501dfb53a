"""Finding the nearest palette color, exactly."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from ..core.pixels import Array, Image, planes_of
from ..core.tables import look_up

Chooser: TypeAlias = Callable[[Array], tuple[Array, Array]]
"""From values on some scale to the nearest entries: as stored bytes, and on that scale."""


def level_chooser(levels: list[int], scale: Array) -> Chooser:
    """Choose among ascending levels, value by value. `scale` gives each level's value."""
    stored = np.array(levels, np.uint8)
    values = scale[stored]
    midpoints = (values[:-1] + values[1:]) / 2

    def choose_black_or_white(wanted: Array) -> tuple[Array, Array]:
        chosen = np.negative((wanted > 127.5).view(np.uint8))  # 1 wraps to 255.
        return chosen, chosen

    def choose(wanted: Array) -> tuple[Array, Array]:
        index = midpoints.searchsorted(wanted)
        return stored[index], values[index]

    return choose_black_or_white if levels == [0, 255] else choose


class ColorSearch:
    """The nearest of some colors to each column of a (3, n) array. The earlier color wins a tie."""

    def __init__(self, colors: Array) -> None:
        values = colors.astype(np.float64)
        self._doubled = -2 * values.T[..., np.newaxis]
        self._norms = (values**2).sum(axis=1, keepdims=True)

    def __call__(self, wanted: Array) -> Array:
        # |c − v|² less the |v|² that all share. No matrix product: its rounding differs by platform.
        distances = self._doubled[0] * wanted[0]
        distances += self._doubled[1] * wanted[1]
        distances += self._doubled[2] * wanted[2]
        distances += self._norms
        nearest: Array = distances.argmin(axis=0)
        return nearest


def color_chooser(colors: Array, scale: Array) -> Chooser:
    search = ColorSearch(scale[colors])
    stored, values = colors.T.copy(), scale[colors].T.copy()

    def choose(wanted: Array) -> tuple[Array, Array]:
        index = search(wanted)
        return stored.take(index, axis=1), values.take(index, axis=1)

    return choose


class ColorMapper:
    """Maps RGB pixels to a list of colors, and searches for each distinct color only once."""

    def __init__(self, colors: Array, scale: Array, pixels: int) -> None:
        self._search, self._scale = ColorSearch(scale[colors]), scale
        self._tables = np.zeros((3, 256), np.uint8)
        self._tables[:, : len(colors)] = colors.T
        self._batch = max(64, (1 << 16) // len(colors))
        # By color, its index plus one. Not worth clearing 32 MB for a small image.
        self._known = np.zeros(1 << 24, np.uint16) if pixels > 1 << 16 else None

    def __call__(self, rgb: Image) -> list[Image]:
        red, green, blue = (plane.astype(np.intp).ravel() for plane in planes_of(rgb))
        keys = red << 16 | green << 8 | blue
        if self._known is None:
            index = self._searched(keys)
        else:
            found = self._known[keys]
            missing = np.flatnonzero(found == 0)
            fresh = np.unique(keys[missing])
            self._known[fresh] = self._searched(fresh) + 1
            found[missing] = self._known[keys[missing]]
            index = found - 1
        indices = index.astype(np.uint8).reshape(rgb.shape[:2])
        return [look_up(indices, table) for table in self._tables]

    def _searched(self, keys: Array) -> Array:
        index = np.empty(len(keys), np.intp)
        for start in range(0, len(keys), self._batch):
            part = keys[start : start + self._batch]
            index[start : start + self._batch] = self._search(
                self._scale[np.array([part >> 16, part >> 8 & 255, part & 255])]
            )
        return index


AS_STORED = np.arange(256, dtype=np.float64)
