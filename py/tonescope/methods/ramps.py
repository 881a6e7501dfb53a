"""Straight transfer curves, and where their ends lie."""

import math

import numpy as np

from ..core.change import Transfer, unchanged
from ..core.histograms.histogram import level_at, percent_of, usual_range
from ..core.pixels import Counts, divide_rounding
from ..core.units import Meaning
from ..core.windows import CurvedWindow


def percentile_limits(counts: Counts, low: float, high: float) -> tuple[int, int]:
    """The first level with C > N·low/100, and the first with C ≥ N·high/100."""
    dark = np.searchsorted(np.cumsum(counts), math.floor(percent_of(counts.sum(), low)), side="right")
    return int(dark), level_at(counts, high)


def peak_limits(counts: Counts, cutoff: float) -> tuple[int, int]:
    """The ends of the run of occupied levels around the peak that are taller than cutoff% of it."""
    occupied = np.flatnonzero(counts)
    heights = counts[occupied]
    peak = heights.argmax()
    short = np.flatnonzero(heights <= math.floor(percent_of(heights[peak], cutoff)))
    first = short[short < peak].max(initial=-1) + 1
    last = short[short > peak].min(initial=len(heights)) - 1
    return int(occupied[first]), int(occupied[last])


def window_limits(counts: Counts, meaning: Meaning) -> tuple[float, float]:
    """The levels of the file's own window; or, if it has none, those in use but for a few outliers."""
    if meaning.window is None:
        return usual_range(counts)
    low, high = sorted(map(meaning.level_of, meaning.window))
    return low, high


def windowed(levels: int, limits: tuple[float, float], meaning: Meaning, out_low: int, out_high: int) -> Transfer:
    """A ramp between the limits. But if those are the file's own window, and it has a curve, then that curve."""
    window, (offset, slope) = meaning.window, meaning.scale
    if not isinstance(window, CurvedWindow) or list(limits) != sorted(map(meaning.level_of, window)):
        return ramp(levels, *limits, out_low, out_high)
    exact = out_low + window.shares_at(offset + slope * np.arange(levels)) * (out_high - out_low)
    return Transfer(np.floor(exact + 0.5).astype(np.int64), exact, (round(limits[0]), round(limits[1])))


def ramp(levels: int, dark: float, bright: float, out_low: int, out_high: int) -> Transfer:
    """Map [dark, bright] linearly onto [out_low, out_high], and clamp. The ends may lie between levels, or beyond."""
    marks = round(dark), round(bright)
    if bright <= dark:
        return unchanged(levels, marks)
    rise = (np.clip(np.arange(levels, dtype=np.int64), dark, bright) - dark) * (out_high - out_low)
    table = out_low + divide_rounding(rise, bright - dark).astype(np.int64)
    return Transfer(table, out_low + rise / (bright - dark), marks)
