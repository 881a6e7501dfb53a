"""A histogram, and the statistics that follow from it."""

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
CHANNELS = ("all", "luma", *RGB, "hue")


def percent_of(total: int, percent: float) -> Fraction:
    """Exactly the share that was typed: 0.1 is a tenth, not the float next to it."""
    return Fraction(int(total) * int(percent), 100) if percent % 1 == 0 else int(total) * Fraction(str(percent)) / 100


def level_at(counts: Counts, percent: float) -> int:
    """The first occupied level with C ≥ N·percent/100."""
    running = counts.cumsum()
    return int(running.searchsorted(max(1, math.ceil(percent_of(running[-1], percent)))))


def usual_range(counts: Counts) -> tuple[int, int]:
    """The levels in use in any channel, less a few outliers: 0.5% at each end, and one pixel even of a small image."""
    summed = np.atleast_2d(counts).sum(axis=0)
    running = summed.cumsum()
    strays = max(int(running[-1]) // 200, len(np.atleast_2d(counts)) * (running[-1] >= 100))
    low, high = running.searchsorted([strays + 1, running[-1] - strays]).tolist()
    return (low, high) if low < high else (level_at(summed, 0), level_at(summed, 100)) if running[-1] else (0, 0)


def level_sum(counts: Counts) -> int:
    """The sum of all counted pixels."""
    return int((counts * np.arange(len(counts))).sum())


@dataclass(frozen=True, eq=False, repr=False)
class Histogram:
    """Counts of an image's levels.

    Arrays are (bins,) for one channel and (3, bins) for color. Statistics are a number for one
    channel and three for color. They come from the levels, whatever the bins, and are 0 when no
    pixel was counted.
    """

    level_counts: Counts
    bins: int
    channels: tuple[str, ...] = ("gray",)
    span: tuple[int, int] | None = None
    """The first and last level that the bins cover, if not all."""
    scale: Scale = PLAIN
    """What the levels stand for, as in `Picture`."""
    window: tuple[float, float] | None = None
    is_mapped: bool = False
    """This and `window` are the picture's, so that a recipe can be fitted to the histogram as to the picture."""

    def __repr__(self) -> str:
        found = self.value_statistics()
        spread = f", {min(found['min']):.6g} to {max(found['max']):.6g}, mean {np.mean(found['mean']):.5g}"
        facts = f"{self.total:,} pixels in {self.bins:,} bins{spread if self.total else ''}"
        return f"<Histogram: {', '.join(self.channels)}; {facts}>"

    def _repr_png_(self) -> bytes:
        from ..figures.histograms import in_a_notebook  # Only now, as it imports matplotlib.

        return in_a_notebook(self)

    def __add__(self, other: "Histogram") -> "Histogram":
        """That of both images together."""
        if not isinstance(other, Histogram):
            return NotImplemented
        for name in ("channels", "levels", "bins", "span", "scale"):
            own, theirs = getattr(self, name), getattr(other, name)
            if own != theirs:
                raise TonescopeError(f"The histograms differ in {name} ({own} and {theirs}), so they cannot be added.")
        return replace(self, level_counts=self.level_counts + other.level_counts)

    def __radd__(self, other: int) -> "Histogram":
        """For `sum`, which starts from 0."""
        return self if other == 0 else NotImplemented

    @property
    def levels(self) -> int:
        return int(self.level_counts.shape[-1])

    @cached_property
    def edges(self) -> Counts:
        """Each bin's first level, then the level after the last bin."""
        first, last = self.span or (0, self.levels - 1)
        return first - (-np.arange(self.bins + 1, dtype=np.int64) * (last - first + 1) // self.bins)

    @cached_property
    def counts(self) -> Counts:
        return np.add.reduceat(self.level_counts[..., : self.edges[-1]], self.edges[:-1].astype(np.intp), axis=-1)

    @cached_property
    def total(self) -> int:
        """N, the number of counted pixels."""
        return int(np.atleast_2d(self.level_counts)[0].sum())

    @property
    def pdf(self) -> Array:
        return self.counts / max(self.total, 1)

    @property
    def cumulative(self) -> Counts:
        """C: the number of pixels up to and including each bin."""
        return np.cumsum(self.level_counts, axis=-1)[..., self.edges[1:] - 1]

    @property
    def cdf(self) -> Array:
        return self.cumulative / max(self.total, 1)

    def _each(self, statistic: Callable[[Counts], float]) -> Any:
        values = [statistic(row) if self.total else 0 for row in np.atleast_2d(self.level_counts)]
        return values[0] if self.level_counts.ndim == 1 else np.array(values)

    def percentile(self, percent: float) -> Any:
        """The first occupied level with at least `percent` of the pixels at or below it."""
        if not isinstance(percent, int | float | np.integer | np.floating) or not 0 <= percent <= 100:
            raise TonescopeError(f"A percentile must be a number from 0 to 100, not {brief(percent)}.")
        return self._each(lambda row: level_at(row, float(percent)))

    def count_between(self, low: int, high: int) -> Any:
        """The number of pixels with low ≤ level ≤ high."""
        if not all(isinstance(end, int | np.integer) for end in (low, high)) or not 0 <= low <= high < self.levels:
            raise TonescopeError(
                f"A range needs whole levels with 0 ≤ low ≤ high ≤ {self.levels - 1}, not {brief((low, high))}."
            )
        return self._each(lambda row: int(row[low : int(high) + 1].sum()))

    @property
    def min(self) -> Any:
        return self.percentile(0)

    @property
    def max(self) -> Any:
        return self.percentile(100)

    @property
    def median(self) -> Any:
        return self.percentile(50)

    @property
    def mode(self) -> Any:
        return self._each(lambda row: int(row.argmax()))

    @property
    def mean(self) -> Any:
        return self._each(lambda row: level_sum(row) / self.total)

    @property
    def std(self) -> Any:
        def deviation(row: Counts) -> float:
            offsets = np.arange(len(row)) - level_sum(row) / self.total
            return math.sqrt((row * offsets**2).sum() / self.total)

        return self._each(deviation)

    @property
    def entropy(self) -> Any:
        """In bits."""

        def bits(row: Counts) -> float:
            shares = row[row > 0] / self.total
            return abs(float((shares * np.log2(shares)).sum()))

        return self._each(bits)

    @property
    def clipped_low(self) -> Any:
        """The share of pixels at level 0."""
        return self._each(lambda row: int(row[0]) / self.total)

    @property
    def clipped_high(self) -> Any:
        """The share of pixels at level L − 1."""
        return self._each(lambda row: int(row[-1]) / self.total)

    def statistics(self) -> dict[Statistic, list[float]]:
        """Every statistic by name, each as a list with one entry per channel."""
        return {name: np.atleast_1d(getattr(self, name)).tolist() for name in get_args(Statistic)}

    def value_statistics(self) -> dict[Statistic, list[float]]:
        """The same, in the values that the levels stand for."""
        (offset, slope), found = self.scale, self.statistics()
        if slope < 0:
            found["min"], found["max"] = found["max"], found["min"]
        for name in ("min", "max", "mean", "median", "mode"):
            found[name] = [offset + slope * level for level in found[name]]
        return found | {"std": [abs(slope) * deviation for deviation in found["std"]]}


def measure(image: Measurable, channel: str, scope: Scope, bins: int | None = None) -> Work[Histogram]:
    """The histogram of one of `CHANNELS`. A gray image is its own red, green, blue and luma."""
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
