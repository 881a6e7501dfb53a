"""How alike two histograms are."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..errors import TonescopeError
from ..pixels import Array
from ..units import PLAIN
from .histogram import Histogram

_MOST_SHARED_BINS = 1 << 20


@dataclass(frozen=True)
class Comparison:
    """Five measures of how alike two histograms are, as `compare` returns them.

    Each is a number for one channel, and an array of three for color.

    Attributes
    ----------
    correlation : float
        Pearson's correlation of the two sets of counts. It is 1 for histograms of the same shape.
    chi_square : float
        The sum of (a − b)²/a over the bins in which the first histogram has pixels. It is 0 for equal histograms.
    intersection : float
        The sum of the smaller count in each bin, which is the number of pixels that both have in common.
    bhattacharyya : float
        A distance from 0, for the same shape, to 1, for histograms that share no bin.
    earth_movers : float
        How far the average pixel must move to turn one histogram into the other. It is in bins, or in true values if
        the two histograms differ in scale.

    Examples
    --------
    >>> import tonescope as ts
    >>> found = ts.compare([4, 0, 0], [2, 0, 2])
    >>> found.intersection, found.chi_square, found.earth_movers
    (2.0, 1.0, 1.0)
    """

    correlation: Any
    chi_square: Any
    intersection: Any
    bhattacharyya: Any
    earth_movers: Any


def compare(a: Histogram | Array, b: Histogram | Array) -> Comparison:
    """Measure how alike two histograms are.

    Parameters
    ----------
    a, b : Histogram or array
        Results of `histogram`, or a weight for each bin. If two histograms differ in scale, as those of two float
        images do, their true values are counted again in bins that both share.

    Returns
    -------
    comparison : Comparison
        It has `correlation`, `chi_square`, `intersection`, `bhattacharyya` and `earth_movers`.

    References
    ----------
    .. [1] OpenCV's `compareHist`, which defines the first four measures in the same way.
    .. [2] Y. Rubner, C. Tomasi and L. J. Guibas, "The earth mover's distance as a metric for image retrieval",
           International Journal of Computer Vision 40(2), 2000.

    Examples
    --------
    >>> import tonescope as ts
    >>> ts.compare(ts.histogram([[0, 10]]), ts.histogram([[5, 15]])).earth_movers
    5.0
    """
    first, second, unit = _weights(a), _weights(b), 1.0
    if isinstance(a, Histogram) and isinstance(b, Histogram) and first.ndim == second.ndim and _differ_in_scale(a, b):
        first, second, unit = _on_shared_bins(a, b)
    if first.shape != second.shape:
        raise TonescopeError(
            f"The histograms have shapes {first.shape} and {second.shape}. Give both the same bins and channels."
        )
    if first.ndim == 1:
        return Comparison(*_measures(first, second, unit))
    return Comparison(*np.array([_measures(*pair, unit) for pair in zip(first, second, strict=True)]).T)


def _differ_in_scale(a: Histogram, b: Histogram) -> bool:
    """Tell whether one level stands for different values in the two, so that they must be compared by true values.

    That is so for two float images, and for a 12-bit scan beside a 16-bit one. An 8-bit photo has no true values to set
    beside a CT's, so those two are compared bin by bin.
    """
    are_measured = all(each.levels > 256 or each.scale != PLAIN for each in (a, b))
    return (a.scale != b.scale and (are_measured or a.levels == b.levels)) or (are_measured and a.levels != b.levels)


def _on_shared_bins(a: Histogram, b: Histogram) -> tuple[Array, Array, float]:
    """Count both again in bins that cover the values of both, and are as wide as the coarser's. Give that width too."""
    values = [each.scale[0] + each.scale[1] * np.arange(each.levels) for each in (a, b)]
    widths = [abs(each.scale[1]) * each.levels / each.bins for each in (a, b)]
    low, high = min(each.min() for each in values), max(each.max() for each in values)
    width = max(*widths, (high - low) / _MOST_SHARED_BINS)
    # The coarser histogram's levels lie in the middle of bins, so that rounding moves none across an edge.
    coarser = int(widths[1] > widths[0])
    edge = values[coarser].min() - abs((a, b)[coarser].scale[1]) / 2
    places = [np.floor((each - edge) / width).astype(np.intp) for each in values]
    first, last = min(each.min() for each in places), max(each.max() for each in places)
    counted = [
        np.apply_along_axis(partial(np.bincount, at - first, minlength=last - first + 1), -1, each.level_counts)
        for each, at in zip((a, b), places, strict=True)
    ]
    return counted[0], counted[1], width


def _weights(histogram: Histogram | Array) -> Array:
    weights = np.asarray(histogram.counts if isinstance(histogram, Histogram) else histogram)
    if (
        weights.dtype.kind not in "iuf"
        or weights.ndim not in (1, 2)
        or not (np.isfinite(weights) & (weights >= 0)).all()
    ):
        raise TonescopeError("compare takes results of tonescope.histogram, or arrays of counts that are not negative.")
    if not weights.sum(axis=-1).all():
        raise TonescopeError("A histogram is empty, so there is nothing to compare. Count at least one pixel.")
    return weights.astype(np.float64)


def _measures(a: Array, b: Array, unit: float) -> tuple[float, float, float, float, float]:
    spread = a.std() * b.std()
    p, q = a / a.sum(), b / b.sum()
    return (
        float(((a - a.mean()) * (b - b.mean())).mean() / spread) if spread else 1.0,
        float(((a - b)[a > 0] ** 2 / a[a > 0]).sum()),
        float(np.minimum(a, b).sum()),
        float(np.sqrt(((np.sqrt(p) - np.sqrt(q)) ** 2).sum() / 2)),
        float(np.abs(np.cumsum(p - q)).sum() * unit),
    )
