"""Telling by its texture what kind of thing a result is that follows no table: a dither, or a local threshold."""

import numpy as np

from ...core.pixels import Array, Image
from ...core.tables import count_levels
from .difference import blocks
from .tables.table import Table

_SIDE = 8


def correlation(a: Array, b: Array) -> float:
    a, b = a - a.mean(), b - b.mean()
    return float(np.vdot(a, b) / (np.linalg.norm(a) * np.linalg.norm(b))) if a.any() and b.any() else 0


def _middle_planes(table: Table) -> list[Image]:
    return [image[..., 1] if image.ndim == 3 else image for image in (table.pairing.pixels, table.pairing.actual)]


def unexplained(before: Image, after: Image) -> Array:
    """What is left of a result once the mean output of each level is taken away."""
    means = np.bincount(before.ravel(), after.ravel()) / np.maximum(np.bincount(before.ravel()), 1)
    return np.subtract(after, means.astype(np.float32)[before])


def is_coarse(table: Table) -> bool:
    """Whether most of the result lies on a few levels."""
    counts = np.sort(count_levels(table.pairing.actual))
    return bool(counts[:, -32:].sum() >= 0.8 * counts.sum())


def is_dither(table: Table) -> bool:
    """Its local means are the original's; or they follow them, and what a table leaves over is fine grain."""
    before, after = _middle_planes(table)
    if min(before.shape) < 2 * _SIDE:
        return False
    rest = blocks(unexplained(before, after), _SIDE // 2)
    old, new = (blocks(plane, _SIDE).mean(axis=1) for plane in (before, after))
    is_grain = correlation(old, new) > 0.7 and rest.mean(axis=1).std() < rest.std() / 3
    return bool(np.abs(old - new).mean() < 0.1 * rest.std() or (is_grain and is_coarse(table)))


def is_threshold(table: Table) -> bool:
    """Whether it has two levels, and which a pixel gets goes with how it compares with its surroundings."""
    before, after = (blocks(plane, _SIDE) for plane in _middle_planes(table))
    local = (plane - plane.mean(axis=1, keepdims=True) for plane in (before, after))
    return table.used_level_count == 2 and len(before) >= 16 and abs(correlation(*local)) > 0.3
