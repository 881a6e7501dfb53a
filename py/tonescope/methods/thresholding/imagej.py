"""The thresholds of ImageJ's Auto Threshold. Each takes 256 counts, and gives a bin, or None if it finds none."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from ...core.pixels import Array, Counts

_BINS = np.arange(256)
_MOST_SMOOTHINGS = 10_000


def imagej(counts: Counts) -> int | None:
    """A kind of isodata that ignores both end levels, and cuts down a towering mode."""
    counts, mode = counts.copy(), counts.argmax()
    second = np.delete(counts, mode).max()
    if counts[mode] > 2 * second:
        counts[mode] = int(1.5 * second)
    counts[[0, -1]] = 0
    occupied = np.flatnonzero(counts)
    if len(occupied) < 2:
        return 128
    pixels, sums = np.cumsum(counts), np.cumsum(counts * _BINS)
    for level in range(occupied[0], occupied[-1]):
        midway = (sums[level] / pixels[level] + (sums[-1] - sums[level]) / (pixels[-1] - pixels[level])) / 2
        if level + 2 > midway or level + 2 >= occupied[-1]:
            break
    return int(midway + 0.5)


def huang(counts: Counts) -> int | None:
    """Huang and Wang (1995): the least fuzziness, by Shannon's entropy of each pixel's membership in its class."""
    occupied, pixels, sums = np.flatnonzero(counts), np.cumsum(counts), np.cumsum(counts * _BINS)
    dark, bright = sums / np.maximum(pixels, 1), (sums[-1] - sums) / np.maximum(pixels[-1] - pixels, 1)
    means = np.where(_BINS[:, np.newaxis] >= _BINS, dark[:, np.newaxis], bright[:, np.newaxis])
    membership = 1 / (1 + np.abs(_BINS - means) / (occupied[-1] - occupied[0]))
    sure = np.minimum(membership, 0.999999)
    entropy = np.where(membership > sure, 0, -sure * np.log(sure) - (1 - sure) * np.log(1 - sure))
    return _first_best(-(entropy * counts).sum(axis=1), 0)


def _first_best(scores: Array, first: int) -> int:
    """Empty levels make exact ties, which a logarithm's last bit must not decide."""
    return first + int((scores >= scores.max() - 1e-12 * abs(scores.max())).argmax())


def _smoothed(counts: Counts) -> tuple[Array, Array] | None:
    """Prewitt and Mendelsohn (1966): by means of three, until two peaks are left. Gives the heights and the peaks."""
    padded = np.pad(counts.astype(np.float64), 1)
    heights = padded[1:-1]
    for _ in range(_MOST_SMOOTHINGS):
        peaks = 1 + np.flatnonzero((heights[:-2] < heights[1:-1]) & (heights[2:] < heights[1:-1]))
        if len(peaks) == 2:
            return heights, peaks
        heights[:] = (padded[:-2] + heights + padded[2:]) / 3
    return None


def intermodes(counts: Counts) -> int | None:
    """Midway between the two peaks."""
    occupied = np.flatnonzero(counts)
    found = _smoothed(counts[occupied[0] : occupied[-1] + 1])
    return found and int(occupied[0] + found[1].sum() // 2)


def minimum(counts: Counts) -> int | None:
    """The first valley, once there are two peaks."""
    found = _smoothed(counts)
    if found is None:
        return None
    heights = found[0]
    return 1 + int(((heights[:-2] > heights[1:-1]) & (heights[2:] >= heights[1:-1])).argmax())


def _splits(counts: Counts) -> Iterator[tuple[Array, Array]]:
    """For each threshold that leaves both classes pixels: the shares within each, at its occupied levels."""
    occupied = np.flatnonzero(counts)
    for level in range(occupied[0], occupied[-1]):
        dark, bright = counts[occupied[occupied <= level]], counts[occupied[occupied > level]]
        yield dark / dark.sum(), bright / bright.sum()


def _most_entropy(counts: Counts, order: float) -> int:
    """By Rényi's entropy of that order, which at 1 is Shannon's."""

    def entropy(shares: Array) -> float:
        return float(-(shares * np.log(shares)).sum() if order == 1 else math.log((shares**order).sum()) / (1 - order))

    scores = np.array([entropy(dark) + entropy(bright) for dark, bright in _splits(counts)])
    return _first_best(scores, int(np.flatnonzero(counts)[0]))


def max_entropy(counts: Counts) -> int | None:
    """Kapur, Sahoo and Wong (1985): the most entropy in the two classes together."""
    return _most_entropy(counts, 1)


def renyi_entropy(counts: Counts) -> int | None:
    """Sahoo, Wilkins and Yeager (1997): a weighted mean of the thresholds for the orders ½, 1 and 2."""
    low, middle, high = sorted(_most_entropy(counts, order) for order in (0.5, 1, 2))
    first, second, third = {(True, False): (0, 1, 3), (False, True): (3, 1, 0)}.get(
        (middle - low <= 5, high - middle <= 5), (1, 2, 1)
    )
    below = np.cumsum(counts / counts.sum())
    between = below[high] - below[low]
    return int(
        low * (below[low] + 0.25 * between * first)
        + 0.25 * middle * between * second
        + high * (1 - below[high] + 0.25 * between * third)
    )


def shanbhag(counts: Counts) -> int | None:
    """Shanbhag (1994): where the two classes hold equal information, by each level's distance in rank."""
    occupied, shares = np.flatnonzero(counts), counts / counts.sum()
    below = np.cumsum(counts) / counts.sum()
    above, gaps = 1 - below, []
    for level in range(occupied[0], occupied[-1]):
        dark = shares[1 : level + 1] @ np.log(1 - 0.5 * below[:level] / below[level]) / below[level]
        bright = shares[level + 1 :] @ np.log(1 - 0.5 * above[level + 1 :] / above[level]) / above[level]
        gaps.append(abs(dark - bright))
    return _first_best(-np.array(gaps), int(occupied[0]))


def min_error(counts: Counts) -> int | None:
    """Kittler and Illingworth (1986): from the mean, move to where the Gaussians of the two classes cross."""
    moments = np.cumsum([counts * _BINS**power for power in range(3)], axis=1).astype(np.float64)
    level, seen = int(moments[1, -1] // moments[0, -1]), set()
    while level not in seen:
        seen.add(level)
        classes = np.array([moments[:, level], moments[:, -1] - moments[:, level]])
        with np.errstate(all="ignore"):
            sizes, means = classes[:, 0], classes[:, 1] / classes[:, 0]
            spreads = classes[:, 2] / sizes - means**2
            a, b, c = (np.subtract(*(means**power / spreads)) for power in range(3))
            c += np.log10(spreads[0] * sizes[1] ** 2 / (spreads[1] * sizes[0] ** 2))
            crossing = (b + np.sqrt(b * b - a * c)) / a
        if np.isnan(crossing):  # They do not cross. ImageJ stays where it is.
            break
        if not 0 <= crossing < 256:
            return None
        level = int(crossing)
    return level


def moments(counts: Counts) -> int | None:
    """Tsai (1985): the split of the two-level image that has the same first three moments."""
    shares = counts / counts.sum()
    m1, m2, m3 = (float(shares @ _BINS**power) for power in (1, 2, 3))
    c0, c1 = (m1 * m3 - m2 * m2) / (m2 - m1 * m1), (m1 * m2 - m3) / (m2 - m1 * m1)
    root = math.sqrt(max(c1 * c1 - 4 * c0, 1e-300))
    is_past = np.cumsum(shares) > ((root - c1) / 2 - m1) / root
    return int(is_past.argmax()) if is_past.any() else None


def percentile(counts: Counts) -> int | None:
    """Doyle (1962): as near as can be to half of the pixels."""
    return int(np.abs(np.cumsum(counts) / counts.sum() - 0.5).argmin())


IMAGEJ_METHODS: dict[str, Callable[[Counts], int | None]] = {
    method.__name__.replace("_", "-"): method
    for method in (
        imagej,
        huang,
        intermodes,
        max_entropy,
        min_error,
        minimum,
        moments,
        percentile,
        renyi_entropy,
        shanbhag,
    )
}


def by_imagej(counts: Counts, method: str) -> int | None:
    """Above 256 levels, on 256 bins from the least to the greatest, as ImageJ does it."""
    occupied = np.flatnonzero(counts)
    low, high = int(occupied[0]), int(occupied[-1])
    if len(occupied) == 2:
        return high - 1
    if len(counts) <= 256:
        found = IMAGEJ_METHODS[method](np.pad(counts, (0, 256 - len(counts))))
        return found and min(found, len(counts) - 1)
    bins = np.minimum((occupied - low) * (256 / (high - low + 1)) + 0.5, 255).astype(np.intp)
    found = by_imagej(np.bincount(bins, counts[occupied], 256).astype(np.int64), method)
    return None if found is None else math.floor(low + found / 255 * (high - low) + 0.5)
