"""Thresholding onto the maxima of a histogram."""

from typing import Annotated

from ..core.change import Plan, Transfer, after, by_rule
from ..core.frame import Frame, Scope
from ..core.histogram import measure
from ..core.pixels import Counts
from ..core.work import Work
from ..methods.maxima import find_maxima, to_nearest
from ..registry.operations import on_arrays, operation
from ..registry.parameters import Channels, Choice, Levels, Mask, Number, Region

HALF_WINDOW = ("Half window", "A maximum is the tallest within this many levels each way.", 1, 127, 1)
THRESHOLD = ("Threshold", "How far a maximum's share must rise above the window's mean.", 0, 1, 0.0001)
HalfWindow = Annotated[int, Number(*HALF_WINDOW, slider=(1, 40))]
Threshold = Annotated[float, Number(*THRESHOLD, slider=(0, 0.005))]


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
