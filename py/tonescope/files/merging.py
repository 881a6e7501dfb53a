"""Noticing when outliers have left the real data with too few of the 16 bits, and finding which values are to blame.

For example, heights of 0 to 100 m with a no-data value of −1e32 all come to one level, and so are *merged*.
"""

import math
from typing import NamedTuple

import numpy as np

from ..core.pixels import Array

_SAMPLED = 1 << 16
_FEW_LEVELS = 256
"""A level is crowded if it holds more than 1/256 of the data, as no level of an evenly spread 8-bit image does."""
_MUCH = 0.1
"""A warning is due once this share of the data has been merged with other values in crowded levels."""
_MARGIN = 16
"""The suggested limits lie about this many times the data's own width away from it. Once the values beyond them are
ignored, the data has about 2,000 levels or more.
"""


class Merged(NamedTuple):
    """The real data, whose values have been merged. Most of them lie between `low` and `high`."""

    low: float
    high: float
    levels: int
    """How many levels they share."""
    below: float | None
    above: float | None
    """This and `below` are round limits to suggest for ignoring. Each is None if there are no outliers on its side."""


def merged_data(known: Array, scale: tuple[float, float], span: tuple[float, float]) -> Merged | None:
    """Find the data that would be merged if the values in `span` became 65,536 levels. Give None if little would be.

    `known` are the stored numbers that count, and `scale` turns them into true values. The loss is weighed twice, by
    distinct values and by pixels. An island in a sea of no-data has few of the pixels, but most of the distinct values.
    Whole counts among scattered noise have few of the distinct values, but most of the pixels.
    """
    stored, pixels = np.unique(known[:: 1 + known.size // _SAMPLED], return_counts=True)
    order = slice(None, None, 1 if scale[1] > 0 else -1)
    values, pixels = scale[0] + scale[1] * stored[order].astype(np.float64), pixels[order]
    is_within = (span[0] <= values) & (values <= span[1])
    values, pixels = values[is_within], pixels[is_within]
    if len(values) < 2:
        return None
    levels = ((values / 2 - span[0] / 2) / (span[1] / 2 - span[0] / 2) * 65535 + 0.5).astype(np.int64)
    starts = np.flatnonzero(np.diff(levels, prepend=-1))
    for weights in (np.ones_like(pixels), pixels):
        held = np.add.reduceat(weights, starts)
        lost = (held - np.maximum.reduceat(weights, starts)) * (held * _FEW_LEVELS > weights.sum())
        if lost.sum() >= _MUCH * weights.sum():
            is_near = abs(levels - levels[starts[lost.argmax()]]) <= _FEW_LEVELS
            return _around(values[is_near], levels[is_near], span)
    return None


def _around(values: Array, levels: Array, span: tuple[float, float]) -> Merged:
    """Describe the merged values, less 2% at each end, and choose round limits well outside them."""
    strays = len(values) // 50
    low, high = float(values[strays]), float(values[-1 - strays])
    margin = _MARGIN * (high - low)
    if not 0 < margin < 1e300:
        return Merged(low, high, 1, None, None)
    unit = 10.0 ** math.floor(math.log10(margin))
    below, above = (float(f"{unit * each:.12g}") for each in ((low - margin) // unit, (high + margin) // unit))
    count = int(levels[-1 - strays] - levels[strays]) + 1
    return Merged(low, high, count, below if span[0] < below else None, above if span[1] > above else None)
