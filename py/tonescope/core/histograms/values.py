"""A histogram by true values instead of levels."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..pixels import Array, Counts
from .histogram import Histogram

_USUAL_BINS = 256
_FEW_VALUES = 32


class Tally(NamedTuple):
    """The true values that occur in an image, and how often each does."""

    values: Array
    """They are in rising order, even where the levels run the other way."""
    counts: Counts
    """Its shape is (channels, values)."""
    step: float
    """The distance from one possible value to the next."""
    is_exact: bool
    """Whether these are the file's very values. Otherwise each stands for all the floats that were rounded to it."""


def tally_of(histogram: Histogram) -> Tally:
    """List a histogram's true values.

    Integers that were mapped to 16 bits, as a signed TIFF's are, become whole again.
    """
    (offset, slope), counts = histogram.scale, np.atleast_2d(histogram.level_counts)
    used = np.flatnonzero(counts.any(axis=0))[:: 1 if slope > 0 else -1]
    values = offset + slope * used.astype(np.float64)
    if histogram.is_mapped and abs(slope) <= 1 and (abs(values - np.rint(values)) <= 0.501 * abs(slope)).all():
        return Tally(np.rint(values) + 0, counts[:, used], 1, is_exact=True)
    return Tally(values, counts[:, used], abs(slope), is_exact=not histogram.is_mapped)


def _spacing(tally: Tally) -> float:
    """Find the step that bins should be a multiple of.

    A stretch may leave only every 16th level in use. Bins that ignored that would hold unequal numbers of those levels,
    and draw a false comb. If the values are not evenly spaced, this gives the step from one level to the next.
    """
    gaps = np.diff(tally.values)
    if len(gaps) < _FEW_VALUES:
        return tally.step
    reach = tally.values - tally.values[0]
    spacing = reach[-1] / np.rint(gaps / gaps[gaps < 1.5 * gaps.min()].mean()).sum()
    is_even = abs(reach - spacing * np.rint(reach / spacing)).max() <= min(tally.step, spacing / 4)
    return float(spacing) if is_even else tally.step


def in_shared_bins(histograms: Sequence[Histogram], bins: int | None) -> tuple[Array, list[Counts]]:
    """Count several histograms in the same bins. Give the edges in true values, and each one's (channels, bins) counts.

    For 8-bit data the bins cover the whole range. For deep data they cover only the values in use.
    """
    tallies, ends = [tally_of(each) for each in histograms], list[float]()
    for histogram, tally in zip(histograms, tallies, strict=True):
        is_narrow = histogram.levels > 256 and len(tally.values)
        whole = [
            histogram.scale[0] + histogram.scale[1] * level for level in histogram.span or (0, histogram.levels - 1)
        ]
        ends += tally.values[[0, -1]].tolist() if is_narrow and not histogram.span else whole
    step = max(
        _spacing(tally) if each.levels > 256 else tally.step for each, tally in zip(histograms, tallies, strict=True)
    )
    places = round((max(ends) - min(ends)) / step) + 1
    if bins:
        firsts = -(-np.arange(min(bins, places) + 1, dtype=np.int64) * places // min(bins, places))
    else:  # All bins get equally many values, or the bars would rise and fall like a comb.
        width = -(-places // _USUAL_BINS)
        firsts = np.arange(0, places + width, width, dtype=np.int64)
    edges = min(ends) + step * (firsts - 0.5)
    return edges, [
        np.array([np.histogram(each.values, edges, weights=row)[0] for row in each.counts]) for each in tallies
    ]
