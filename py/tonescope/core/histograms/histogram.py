"""A histogram, and the statistics that follow from it."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal, TypeAlias, get_args

import numpy as np

from ..errors import TonescopeError, brief
from ..measurable import Measurable, Scope
from ..pixels import Array, Counts
from ..units import PLAIN, Meaning, Scale
from ..work import Work

RGB = ("red", "green", "blue")
Statistic: TypeAlias = Literal["min", "max", "mean", "median", "mode", "std", "entropy", "clipped_low", "clipped_high"]
CHANNELS = {
    "all": "Count red, green and blue separately, or the one channel of a gray image.",
    "luma": "Count each pixel's gray value.",
    **{name: f"Count only the {name} channel." for name in RGB},
    "hue": "Count each pixel's hue, with 0° to 360° as 0 to 255. Gray pixels have no hue, and are left out.",
}
"""What can be counted, each with its explanation for `help`."""


def percent_of(total: int, percent: float) -> Fraction:
    """Take a percentage exactly as it was typed. The float 0.1 is a little over a tenth, which could add a pixel."""
    return Fraction(int(total) * int(percent), 100) if percent % 1 == 0 else int(total) * Fraction(str(percent)) / 100


def level_at(counts: Counts, percent: float) -> int:
    """Find the first level in use that has at least `percent` of the pixels at or below it."""
    running = counts.cumsum()
    return int(running.searchsorted(max(1, math.ceil(percent_of(running[-1], percent)))))


def usual_range(counts: Counts) -> tuple[int, int]:
    """Find the darkest and the brightest level in any channel, once a few outliers are left out.

    That is 0.5% of the pixels at each end, and at least one pixel if there are 100 or more.
    """
    summed = np.atleast_2d(counts).sum(axis=0)
    running = summed.cumsum()
    strays = max(int(running[-1]) // 200, len(np.atleast_2d(counts)) * (running[-1] >= 100))
    low, high = running.searchsorted([strays + 1, running[-1] - strays]).tolist()
    return (low, high) if low < high else (level_at(summed, 0), level_at(summed, 100)) if running[-1] else (0, 0)


def level_sum(counts: Counts) -> int:
    """Add up the levels of all counted pixels."""
    return int((counts * np.arange(len(counts))).sum())


@dataclass(frozen=True, eq=False, repr=False)
class Histogram:
    """How many pixels of an image have each level, and the statistics that follow. `histogram` makes one.

    Arrays such as `counts` have the shape (bins,) for one channel, and (3, bins) for color. A statistic such as `mean`
    is a number for one channel, and an array of three for color. Statistics are computed from the levels, so the number
    of bins does not change them. They are 0 if no pixel was counted.

    Adding two histograms gives that of both images together. In a notebook, a histogram draws itself.

    Attributes
    ----------
    level_counts : ndarray
        The number of pixels at each level, whatever the bins.
    bins : int
        The number of bins in `counts`, `pdf`, `cumulative` and `cdf`.
    channels : tuple of str
        What was counted, such as ("gray",) or ("red", "green", "blue").
    span : (int, int) or None
        The first and the last level that the bins cover, or None if they cover all.
    scale, window, is_mapped
        Those of the `Picture` that was counted. With them, `Recipe.fitted` can take the histogram in place of the
        picture.

    Examples
    --------
    >>> import tonescope as ts
    >>> h = ts.histogram([[0, 1, 1, 3]], levels=4)
    >>> h.counts.tolist(), h.cdf.tolist(), h.mean
    ([1, 2, 0, 1], [0.25, 0.75, 0.75, 1.0], 1.25)
    >>> (h + h).total
    8
    """

    level_counts: Counts
    bins: int
    channels: tuple[str, ...] = ("gray",)
    span: tuple[int, int] | None = None
    scale: Scale = PLAIN
    window: tuple[float, float] | None = None
    is_mapped: bool = False

    def __repr__(self) -> str:
        found = self.value_statistics()
        spread = f", {min(found['min']):.6g} to {max(found['max']):.6g}, mean {np.mean(found['mean']):.5g}"
        facts = f"{self.total:,} pixels in {self.bins:,} bins{spread if self.total else ''}"
        return f"<Histogram: {', '.join(self.channels)}; {facts}>"

    def _repr_png_(self) -> bytes:
        from ..figures.histograms import in_a_notebook  # Only now, as it imports matplotlib.

        return in_a_notebook(self)

    def __add__(self, other: Histogram) -> Histogram:
        """Give the histogram of both images together."""
        if not isinstance(other, Histogram):
            return NotImplemented
        for name in ("channels", "levels", "bins", "span", "scale"):
            own, theirs = getattr(self, name), getattr(other, name)
            if own != theirs:
                raise TonescopeError(f"The histograms differ in {name} ({own} and {theirs}), so they cannot be added.")
        return replace(self, level_counts=self.level_counts + other.level_counts)

    def __radd__(self, other: int) -> Histogram:
        """Let `sum` add histograms, although it starts from 0."""
        return self if other == 0 else NotImplemented

    @property
    def levels(self) -> int:
        """The number of levels, such as 256 for an 8-bit image."""
        return int(self.level_counts.shape[-1])

    @cached_property
    def edges(self) -> Counts:
        """The first level of each bin, and then the level after the last bin. Two bins of 8 bits give [0, 128, 256]."""
        first, last = self.span or (0, self.levels - 1)
        return first - (-np.arange(self.bins + 1, dtype=np.int64) * (last - first + 1) // self.bins)

    @cached_property
    def counts(self) -> Counts:
        """The number of pixels in each bin."""
        return np.add.reduceat(self.level_counts[..., : self.edges[-1]], self.edges[:-1].astype(np.intp), axis=-1)

    @cached_property
    def total(self) -> int:
        """The number of pixels that were counted."""
        return int(np.atleast_2d(self.level_counts)[0].sum())

    @property
    def pdf(self) -> Array:
        """The share of the pixels in each bin. The shares add up to 1."""
        return self.counts / max(self.total, 1)

    @property
    def cumulative(self) -> Counts:
        """The number of pixels up to and including each bin."""
        return np.cumsum(self.level_counts, axis=-1)[..., self.edges[1:] - 1]

    @property
    def cdf(self) -> Array:
        """The share of the pixels up to and including each bin. It rises to 1."""
        return self.cumulative / max(self.total, 1)

    def _each(self, statistic: Callable[[Counts], float]) -> Any:
        values = [statistic(row) if self.total else 0 for row in np.atleast_2d(self.level_counts)]
        return values[0] if self.level_counts.ndim == 1 else np.array(values)

    def percentile(self, percent: float) -> Any:
        """Find the first level in use that has at least a given percentage of the pixels at or below it.

        Parameters
        ----------
        percent : float from 0 to 100
            0 gives the darkest level in use, 50 the median, and 100 the brightest.

        Returns
        -------
        level : int, or an array of three for color
            It is always a level that some pixel has, and never lies between two.

        Examples
        --------
        >>> import tonescope as ts
        >>> ts.histogram([[10, 20, 30, 40]]).percentile(75)
        30
        """
        if not isinstance(percent, int | float | np.integer | np.floating) or not 0 <= percent <= 100:
            raise TonescopeError(f"A percentile must be a number from 0 to 100, not {brief(percent)}.")
        return self._each(lambda row: level_at(row, float(percent)))

    def count_between(self, low: int, high: int) -> Any:
        """Count the pixels within a range of levels.

        Parameters
        ----------
        low, high : int
            The first and the last level of the range. Both are included.

        Returns
        -------
        count : int, or an array of three for color
            The number of pixels with low ≤ level ≤ high.

        Examples
        --------
        >>> import tonescope as ts
        >>> ts.histogram([[10, 20, 30, 40]]).count_between(20, 30)
        2
        """
        if not all(isinstance(end, int | np.integer) for end in (low, high)) or not 0 <= low <= high < self.levels:
            raise TonescopeError(
                f"A range needs whole levels with 0 ≤ low ≤ high ≤ {self.levels - 1}, not {brief((low, high))}."
            )
        return self._each(lambda row: int(row[low : int(high) + 1].sum()))

    @property
    def min(self) -> Any:
        """The darkest level that any pixel has."""
        return self.percentile(0)

    @property
    def max(self) -> Any:
        """The brightest level that any pixel has."""
        return self.percentile(100)

    @property
    def median(self) -> Any:
        """The middle pixel's level. Of two middle pixels, the darker counts."""
        return self.percentile(50)

    @property
    def mode(self) -> Any:
        """The most common level. Of several equally common ones, it is the darkest."""
        return self._each(lambda row: int(row.argmax()))

    @property
    def mean(self) -> Any:
        """The mean of all pixels' levels."""
        return self._each(lambda row: level_sum(row) / self.total)

    @property
    def std(self) -> Any:
        """The standard deviation of the levels. It divides by N, and not by N − 1."""

        def deviation(row: Counts) -> float:
            offsets = np.arange(len(row)) - level_sum(row) / self.total
            return math.sqrt((row * offsets**2).sum() / self.total)

        return self._each(deviation)

    @property
    def entropy(self) -> Any:
        """Shannon's entropy in bits: 0 for an image of one level, and 8 if 256 levels are equally common."""

        def bits(row: Counts) -> float:
            shares = row[row > 0] / self.total
            return abs(float((shares * np.log2(shares)).sum()))

        return self._each(bits)

    @property
    def clipped_low(self) -> Any:
        """The share of the pixels at level 0, where detail in the shadows may have been lost."""
        return self._each(lambda row: int(row[0]) / self.total)

    @property
    def clipped_high(self) -> Any:
        """The share of the pixels at the highest possible level, such as 255, where highlights may have been lost."""
        return self._each(lambda row: int(row[-1]) / self.total)

    def statistics(self) -> dict[Statistic, list[float]]:
        """Give all the statistics at once, in levels.

        Returns
        -------
        statistics : dict
            Its keys are "min", "max", "mean", "median", "mode", "std", "entropy", "clipped_low" and "clipped_high".
            Each value is a list with one number for each channel.

        Examples
        --------
        >>> import tonescope as ts
        >>> ts.histogram([[10, 20, 60]]).statistics()["mean"]
        [30.0]
        """
        return {name: np.atleast_1d(getattr(self, name)).tolist() for name in get_args(Statistic)}

    def value_statistics(self) -> dict[Statistic, list[float]]:
        """Give all the statistics at once, in the true values that the levels stand for, such as Hounsfield units.

        Returns
        -------
        statistics : dict
            It has the same form as the result of `statistics`. For an ordinary photo, the numbers are the same too.

        Examples
        --------
        >>> import tonescope as ts
        >>> h = ts.histogram(ts.from_values([[-1000, 0, 500]]))
        >>> h.statistics()["min"], h.value_statistics()["min"]
        ([0], [-1000.0])
        """
        (offset, slope), found = self.scale, self.statistics()
        if slope < 0:
            found["min"], found["max"] = found["max"], found["min"]
        for name in ("min", "max", "mean", "median", "mode"):
            found[name] = [offset + slope * level for level in found[name]]
        return found | {"std": [abs(slope) * deviation for deviation in found["std"]]}


def measure(image: Measurable, channel: str, scope: Scope, bins: int | None = None) -> Work[Histogram]:
    """Count one of `CHANNELS`. A gray image is its own red, green, blue and luma."""
    if channel == "hue":
        narrow = yield from image.in_8_bits(scope.levels or (yield from image.own_levels()))
        counts, meaning = (yield from (yield from narrow.hue()).counts(Scope(scope.region, scope.mask))), Meaning(256)
    else:
        source = (yield from image.gray()) if channel == "luma" else image
        counts, meaning = (yield from source.counts(scope)), image.meaning
    levels = counts.shape[1]
    if bins is not None and bins > levels:
        raise TonescopeError(f"bins is {bins}, but there are only {levels} levels. Use 1 to {levels} bins.")
    whole = Histogram(counts, bins or levels, RGB, None, meaning.scale, meaning.window, meaning.is_mapped)
    if channel == "all" and image.is_color:
        return whole
    row = RGB.index(channel) if channel in RGB and image.is_color else 0
    name = channel if image.is_color or channel == "hue" else "gray"
    return replace(whole, level_counts=counts[row], channels=(name,))
