"""What kind of thing a result is that follows no table: a dither, or a local threshold."""

import numpy as np

from ...core.pixels import Array, Image, planes_of
from ...core.tables import count_levels
from .difference import blocks
from .tables.table import Table


def correlation(a: Array, b: Array) -> float:
    a, b = a - a.mean(), b - b.mean()
    return float((a * b).sum() / (np.sqrt((a * a).sum()) * np.sqrt((b * b).sum()) or 1))


def _middle_planes(table: Table) -> tuple[Image, Image]:
    before, after = (planes_of(image) for image in (table.pairing.pixels, table.pairing.actual))
    return before[len(before) // 2], after[len(after) // 2]


def unexplained(before: Image, after: Image) -> Array:
    """What is left of a result once the mean output of each level is taken away."""
    means = np.bincount(before.ravel(), after.ravel()) / np.maximum(np.bincount(before.ravel()), 1)
    return np.subtract(after, means.astype(np.float32)[before])


def is_coarse(table: Table) -> bool:
    """Whether most of the result lies on a few levels."""
    counts = np.sort(count_levels(table.pairing.actual), axis=1)
    return bool((counts[:, -32:].sum(axis=1) >= 0.8 * counts.sum(axis=1)).all())


def is_dither(table: Table) -> bool:
    """Its local means follow the original's, and what a table leaves over is fine grain."""
    before, after = _middle_planes(table)
    if min(before.shape) < 16:
        return False
    rest = blocks(unexplained(before, after), 4)
    means = [blocks(plane, 8).mean(axis=1) for plane in (before, after)]
    keeps_means = np.abs(means[0] - means[1]).mean() < 0.1 * rest.std()
    is_grain = correlation(*means) > 0.7 and rest.mean(axis=1).var() < rest.var() / 9
    return bool(keeps_means or (is_grain and is_coarse(table)))


def is_threshold(table: Table) -> bool:
    """For a result of two levels: whether it is bright where the original is, or is brighter than its surroundings."""
    before, after = (blocks(plane, 8) for plane in _middle_planes(table))
    local = (plane - plane.mean(axis=1, keepdims=True) for plane in (before, after))
    return len(before) >= 16 and abs(correlation(*local)) > 0.3
