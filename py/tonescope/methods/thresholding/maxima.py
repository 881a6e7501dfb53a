"""The maxima of a histogram."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...core.change import Transfer
from ...core.pixels import Array, Counts


@dataclass(frozen=True)
class Windows:
    """The verdict on each level k that has a whole window around it."""

    centers: Array
    sums: Counts
    tallest: Counts
    is_tallest: Array
    stands_out: Array


def slide_window(counts: Counts, half_window: int, threshold: float) -> Windows:
    size = 2 * half_window + 1
    centers = np.arange(half_window, len(counts) - half_window)
    windows = sliding_window_view(counts, size) if len(centers) else np.zeros((0, size), np.int64)
    sums, tallest = windows.sum(axis=1), windows.max(axis=1)
    # p(k) > mean + threshold, multiplied out so that it is decided in integers.
    margin = math.floor(Fraction(str(threshold)) * int(counts.sum()) * size)
    return Windows(centers, sums, tallest, counts[centers] == tallest, counts[centers] * size - sums > margin)


def find_maxima(counts: Counts, half_window: int, threshold: float) -> list[int]:
    windows = slide_window(counts, half_window, threshold)
    return [0, *windows.centers[windows.is_tallest & windows.stands_out].tolist(), len(counts) - 1]


def to_nearest(levels: int, allowed: list[int]) -> Transfer:
    """Send each level to the nearest of an ascending list, the darker on a tie."""
    choices = np.array(allowed, np.int64)
    return Transfer(choices[np.searchsorted(choices[:-1] + choices[1:], 2 * np.arange(levels))], marks=tuple(allowed))
