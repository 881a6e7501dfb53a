"""The maxima of a histogram, and thresholding onto them."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Annotated

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..core.change import Change, Plan, Transfer, after, by_rule
from ..core.color import recoloring, with_hue
from ..core.frame import Frame, Scope
from ..core.histogram import measure
from ..core.pixels import Array, Counts
from ..core.work import Work, at_once
from .parameters import Channels, Choice, Levels, Mask, Number, Region
from .registry import on_arrays, operation

HALF_WINDOW = ("Half window", "A maximum is the tallest within this many levels each way.", 1, 127, 1)
THRESHOLD = ("Threshold", "How far a maximum's share must rise above the window's mean.", 0, 1, 0.0001)
HalfWindow = Annotated[int, Number(*HALF_WINDOW, slider=(1, 40))]
Threshold = Annotated[float, Number(*THRESHOLD, slider=(0, 0.005))]
SATURATION_VALUE = {"keep": "Keep", "max": "Set to the maximum"}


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


@on_arrays
def histogram_maxima(
    image: Frame,
    *,
    half_window: HalfWindow = 5,
    threshold: Threshold = 0.0003,
    channel: Annotated[
        str, Choice("Channel", "For color.", {name: name for name in ("luma", "red", "green", "blue", "hue")})
    ] = "luma",
    region: Region = None,
    mask: Mask = None,
    levels: Levels = None,
) -> Work[list[int]]:
    """The levels at which the histogram peaks, on the 8-bit scale. Both ends are always among them."""
    histogram = yield from measure((yield from image.in_8_bits()), channel, Scope(region, mask, levels))
    return find_maxima(histogram.level_counts, half_window, threshold)


@operation("Multilevel threshold", "Fewer levels")
def multilevel_threshold(
    image: Frame,
    *,
    half_window: HalfWindow = 5,
    threshold: Threshold = 0.0003,
    channels: Channels = "each",
    region: Region = None,
    mask: Mask = None,
    levels: Levels = None,
) -> Plan:
    """Find the peaks of the histogram, and send each pixel to the nearest one."""

    def rule(counts: Counts) -> Transfer:
        return to_nearest(len(counts), find_maxima(counts, half_window, threshold))

    narrow = yield from image.in_8_bits()
    return after(Frame.in_8_bits, (yield from by_rule(narrow, rule, channels, Scope(region, mask, levels))))


@operation("Hue threshold", "Fewer levels")
def threshold_hue(
    image: Frame,
    *,
    half_window: HalfWindow = 5,
    threshold: Threshold = 0.0003,
    saturation_value: Annotated[
        str, Choice("Saturation and value", "What becomes of the rest of the color.", SATURATION_VALUE)
    ] = "keep",
    region: Region = None,
    mask: Mask = None,
) -> Plan:
    """Find the commonest hues, and send each pixel to the nearest one."""
    counts = (yield from measure(image, "hue", Scope(region, mask))).level_counts
    transfer = to_nearest(256, find_maxima(counts, half_window, threshold))
    saturate = saturation_value == "max"

    def apply(frame: Frame) -> Work[Frame]:
        if not frame.is_color:
            return at_once(frame)
        offsets = recoloring(transfer.table, saturate=saturate)
        return frame.recolored(lambda color, _: with_hue(color, offsets, saturate=saturate))

    return after(Frame.in_8_bits, Change(apply, (transfer,), counts[np.newaxis], "hue"))
