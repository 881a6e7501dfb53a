"""Noticing that outliers have left the real data with too few of the 16 bits, and finding which values they are."""

import math
from typing import NamedTuple

import numpy as np

from ..core.pixels import Array

_SAMPLED = 1 << 16
_FEW_LEVELS = 256
"""A level is crowded if it holds more of the data than one level of an even 8-bit image does."""
_MUCH = 0.1
_MARGIN = 16
"""Outliers lie this many times the data's own width away from it. Without them, the data has 2,000 levels or more."""


class Merged(NamedTuple):
    low: float
    high: float
    """Most of the merged values lie between these."""
    levels: int
    """How many levels they share."""
    below: float | None
    above: float | None
    """Round limits, beyond which lie the values that are to blame."""


def merged_data(known: Array, scale: tuple[float, float], span: tuple[float, float]) -> Merged | None:
    """What is lost if the values in `span` become 65,536 levels. None if that is little.

    `known` are the stored numbers that count, and `scale` turns them into true values. Both the pixels and the distinct
    values are weighed, since outliers may be most of either: a no-data sea around an island, or noise around counts.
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
    strays = len(values) // 50
    low, high = float(values[strays]), float(values[-1 - strays])
    margin = _MARGIN * (high - low)
    if not 0 < margin < 1e300:
        return Merged(low, high, 1, None, None)
    unit = 10.0 ** math.floor(math.log10(margin))
    below, above = (float(f"{unit * each:.12g}") for each in ((low - margin) // unit, (high + margin) // unit))
    count = int(levels[-1 - strays] - levels[strays]) + 1
    return Merged(low, high, count, below if span[0] < below else None, above if span[1] > above else None)
