"""Where to split a histogram. Each method takes counts whose first and last level are occupied."""

import math
from collections.abc import Callable

import numpy as np

from ...core.histograms.histogram import level_sum
from ...core.pixels import Array, Counts

# log(1 + x) as a ratio of polynomials: coefficients above and below the line, from x⁵ down.
_LOG_FRACTION = (
    (0.025899791179, 0.005875095403),
    (0.380883774139, 0.154647637498),
    (1.480000633577, 0.986494295852),
    (2.112677543073, 2.453006071785),
    (1.0, 2.612677543073),
    (0.0, 1.0),
)


def class_means(counts: Counts, first: int) -> tuple[Array, Array]:
    """The means at or below, and above, each possible threshold."""
    pixels, sums = np.cumsum(counts), np.cumsum(counts * (first + np.arange(len(counts))))
    return sums[:-1] / pixels[:-1], (sums[-1] - sums[:-1]) / (pixels[-1] - pixels[:-1])


def otsu(counts: Counts, first: int) -> int:
    """Maximize the variance between the two classes."""
    dark, bright = class_means(counts, first)
    below = np.cumsum(counts)[:-1]
    # float32, as in scikit-image: it decides between nearly equal maxima.
    weights = below.astype(np.float32) * (counts.sum() - below).astype(np.float32)
    return int((weights * (dark - bright) ** 2).argmax())


def isodata(counts: Counts, first: int) -> int:
    """The first level that lies midway between the two class means."""
    dark, bright = class_means(counts, first)
    return int(((dark + bright) / 2 - (first + np.arange(len(dark))) < 1).argmax())


def iterative(counts: Counts, _first: int) -> int:
    """From the middle of the span, move to the mean of the two class means until that moves by under 0.1."""
    dark, bright = class_means(counts, 0)
    level, previous = (len(counts) - 1) / 2, -1.0
    while abs(level - previous) >= 0.1:
        level, previous = (dark[int(level)] + bright[int(level)]) / 2, level
    return int(level)


def mean(counts: Counts, _first: int) -> int:
    return level_sum(counts) // int(counts.sum())


def li(counts: Counts, _first: int) -> int:
    """Iterate toward the least cross-entropy, from the mean, until the step is half a level."""
    dark, bright = class_means(counts, 0)
    level = level_sum(counts) / int(counts.sum())
    for _ in counts:
        low, high, previous = dark[int(level)], bright[int(level)], level
        if low == 0:
            break
        level = (low - high) / (math.log(low) - math.log(high))
        if abs(level - previous) <= 0.5:
            break
    return int(level)


def yen(counts: Counts, _first: int) -> int:
    """Maximize the entropic correlation of the two classes. In float32, as in scikit-image."""
    shares = counts.astype(np.float32) / np.float32(counts.sum())
    below = np.cumsum(shares)[:-1]
    squares = np.cumsum(shares**2)[:-1] * np.cumsum(shares[::-1] ** 2)[-2::-1]
    criterion = (1 / squares) * (below * (1 - below)) ** 2
    return int(_log32(np.maximum(criterion, np.float32(1e-37))).argmax())


def _log32(values: Array) -> Array:
    """The float32 logarithm as NumPy computes it on x86-64, but on any platform.

    On 16 bits Yen's criterion is so flat at the top that the logarithm's last bit picks the level.
    """

    def fused(a: Array, b: Array | float, c: Array | float) -> Array:
        return (a.astype(np.float64) * np.asarray(b, np.float32) + np.asarray(c, np.float32)).astype(np.float32)

    mantissa, exponent = np.frexp(values)
    is_low = mantissa <= np.float32(math.sqrt(0.5))
    x = np.where(is_low, 2 * mantissa, mantissa) - 1
    above = below = np.zeros_like(x)
    for upper, lower in _LOG_FRACTION:
        above, below = fused(above, x, upper), fused(below, x, lower)
    return fused(exponent - is_low, math.log(2), above / below)


def triangle(counts: Counts, _first: int) -> int:
    """The level farthest below the line from the peak to the end of the longer tail."""
    last, peak = len(counts) - 1, int(counts.argmax())
    from_top = peak < last - peak
    tail = counts[:peak:-1] if from_top else counts[:peak]
    norm = math.sqrt(int(counts[peak]) ** 2 + len(tail) ** 2)
    farthest = int((counts[peak] / norm * np.arange(len(tail)) - len(tail) / norm * tail).argmax())
    return last - farthest if from_top else farthest


CLASSIC_METHODS: dict[str, Callable[[Counts, int], int]] = {
    method.__name__: method for method in (otsu, triangle, li, yen, isodata, iterative, mean)
}


def multi_otsu(counts: Counts, classes: int) -> list[int]:
    """The thresholds with the most variance between classes; fewer if too few levels are occupied."""
    occupied = np.flatnonzero(counts)
    pixels = np.concatenate([[0], np.cumsum(counts[occupied])]).astype(np.float64)
    centered = occupied - level_sum(counts) // int(counts.sum())
    sums = np.concatenate([[0], np.cumsum(counts[occupied] * centered)]).astype(np.float64)
    best = sums**2 / np.maximum(pixels, 1)
    cuts_by_class = []
    for earlier in range(1, min(classes, len(occupied))):
        best, cuts = _add_class(best, pixels, sums, earlier)
        cuts_by_class.append(cuts)
    thresholds, end = [], len(occupied)
    for cuts in reversed(cuts_by_class):
        end = cuts[end]
        thresholds.append(int(occupied[end - 1]))
    return thresholds[::-1]


def _add_class(best: Array, pixels: Array, sums: Array, earlier: int) -> tuple[Array, Array]:
    """For each end, the best score with one more class, and where that class starts.

    The best start never moves left as the end moves right. So each round solves the middle of every
    open interval at once and halves it: n·log n in all, where the plain recurrence is n².
    """
    scores, cuts = np.zeros_like(best), np.zeros(len(best), np.intp)
    low, high, first, last = (np.array([value]) for value in (earlier + 1, len(best) - 1, earlier, len(best) - 2))
    while len(low):
        middle = (low + high) // 2
        lengths = np.minimum(last, middle - 1) - first + 1
        offsets = np.cumsum(lengths) - lengths
        starts, ends = np.arange(lengths.sum()) + np.repeat(first - offsets, lengths), np.repeat(middle, lengths)
        tried = best[starts] + (sums[ends] - sums[starts]) ** 2 / (pixels[ends] - pixels[starts])
        scores[middle] = np.maximum.reduceat(tried, offsets.astype(np.intp))
        winners = np.flatnonzero(tried == scores[ends])
        cuts[middle] = chosen = starts[winners[np.searchsorted(winners, offsets)]]
        halves = np.concatenate([[low, middle - 1, first, chosen], [middle + 1, high, chosen, last]], axis=1)
        low, high, first, last = halves[:, halves[0] <= halves[1]]
    return scores, cuts
