"""Ordered dithering: each pixel is decided alone, against a tiled matrix of ranks."""

from collections.abc import Callable
from functools import cache

import numpy as np

from ...core.pixels import Array, Image
from ...core.tables import look_up
from ..quantizing.palette import Palette
from .mixes import LARGEST_MIX, Mixes

MATRICES = {"bayer2": "Bayer 2×2", "bayer4": "Bayer 4×4", "bayer8": "Bayer 8×8", "blue-noise": "Blue noise"}


def bayer(size: int) -> Array:
    if size == 1:
        return np.zeros((1, 1), np.int64)
    half = 4 * bayer(size // 2)
    return np.block([[half, half + 2], [half + 3, half + 1]])


def blue_noise(size: int = 64) -> Array:
    """Rank the cells by always filling the largest void, as in Ulichney's void-and-cluster method."""
    offsets = np.minimum(np.arange(size), size - np.arange(size))
    squared = offsets[:, np.newaxis] ** 2 + offsets**2
    # Integers, so that every platform finds the same cells. The wide part orders the first, distant dots.
    crowding = np.rint(2.0**20 * (np.exp(-squared / 4.5) + np.exp(-squared / 72) / 50)).astype(np.int32)
    crowding = np.tile(crowding, (2, 2))
    # A hash of the position breaks the ties that would otherwise grow a regular lattice.
    scrambled = np.arange(size * size, dtype=np.uint32) * np.uint32(2654435761)
    energy = ((scrambled ^ scrambled >> 15) * np.uint32(2246822519) >> 16).astype(np.int32).reshape(size, size)
    ranks = np.empty((size, size), np.int64)
    for rank in range(size * size):
        y, x = divmod(int(energy.argmin()), size)
        ranks[y, x] = rank
        energy += crowding[size - y : 2 * size - y, size - x : 2 * size - x]
        energy[y, x] += 1 << 30
    return ranks


@cache
def rank_matrix(name: str) -> Array:
    """Ranks from 0 to at most 254: a byte must also hold "above them all"."""
    ranks = blue_noise() * 255 // 4096 if name == "blue-noise" else bayer(int(name.removeprefix("bayer")))
    return ranks.astype(np.uint8)


class Ordered:
    def __init__(self, name: str, strength: float, scale: Array, width: int) -> None:
        matrix = rank_matrix(name)
        count = int(matrix.max()) + 1
        self._band = np.tile(matrix, (1, -(-width // len(matrix))))[:, :width]
        self._offsets = strength * ((np.arange(count) + 0.5) / count - 0.5)
        self._scale, self._strength = scale, strength

    def _ranks(self, rows: slice) -> Array:
        ranks: Array = self._band[np.arange(rows.start, rows.stop) % len(self._band)]
        return ranks

    def between_levels(self, allowed: list[int]) -> Callable[[Image, slice], Image]:
        """Mix the two levels around each value, in the proportion that keeps the value."""
        stored = np.array(allowed, np.uint8)
        below = np.maximum(np.searchsorted(stored, np.arange(256), side="right") - 1, 0)
        lower, upper = stored[below], stored[np.minimum(below + 1, len(stored) - 1)]
        share = (self._scale - self._scale[lower]) / np.maximum(self._scale[upper] - self._scale[lower], 1e-9)
        passed = np.searchsorted(0.5 + self._offsets, share).astype(np.uint8)

        def dither(plane: Image, rows: slice) -> Image:
            plane = np.ascontiguousarray(plane)
            rises = (look_up(plane, passed) > self._ranks(rows)).view(np.uint8)
            result: Image = look_up(plane, lower) + rises * look_up(plane, upper - lower)
            return result

        return dither

    def among_colors(self, palette: Palette) -> Callable[[Image, slice], Image]:
        """Knoll's way: the rank chooses from a mix of the palette's colors that averages to the pixel."""
        mixes = Mixes(palette, self._scale, min(len(self._offsets), LARGEST_MIX), self._strength)
        places = np.resize(np.arange(len(self._offsets)) * mixes.size // len(self._offsets), 256).astype(np.uint8)
        return lambda rgb, rows: mixes.colors_at(rgb, look_up(self._ranks(rows), places))
