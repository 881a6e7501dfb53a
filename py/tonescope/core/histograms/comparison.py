"""How alike two histograms are."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import TonescopeError
from ..pixels import Array
from .histogram import Histogram


@dataclass(frozen=True)
class Comparison:
    """Each measure is a number for one channel, and three for color."""

    correlation: Any
    chi_square: Any
    intersection: Any
    bhattacharyya: Any
    earth_movers: Any
    """How many bins the average pixel must move."""


def compare(a: Histogram | Array, b: Histogram | Array) -> Comparison:
    """Compare the counts of two histograms, or two arrays of weights, as OpenCV's `compareHist` does."""
    first, second = _weights(a), _weights(b)
    if first.shape != second.shape:
        raise TonescopeError(
            f"The histograms have shapes {first.shape} and {second.shape}. Give both the same bins and channels."
        )
    if first.ndim == 1:
        return Comparison(*_measures(first, second))
    return Comparison(*np.array([_measures(*pair) for pair in zip(first, second, strict=True)]).T)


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


def _measures(a: Array, b: Array) -> tuple[float, float, float, float, float]:
    spread = a.std() * b.std()
    p, q = a / a.sum(), b / b.sum()
    return (
        float(((a - a.mean()) * (b - b.mean())).mean() / spread) if spread else 1.0,
        float(((a - b)[a > 0] ** 2 / a[a > 0]).sum()),
        float(np.minimum(a, b).sum()),
        float(np.sqrt(((np.sqrt(p) - np.sqrt(q)) ** 2).sum() / 2)),
        float(np.abs(np.cumsum(p - q)).sum()),
    )
