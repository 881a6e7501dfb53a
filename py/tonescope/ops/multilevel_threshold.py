"""Thresholding onto the maxima of a histogram."""

from dataclasses import replace
from typing import Annotated, Literal

import numpy as np

from ..core.change import Classes, Plan, Transfer, after, by_rule
from ..core.histograms.histogram import CHANNELS, measure
from ..core.measurable import Measurable, Scope
from ..core.pixels import Counts
from ..core.work import Work
from ..methods.thresholding.maxima import find_maxima, to_nearest
from ..registry.operations import on_arrays, operation
from ..registry.parameters import Channels, Choice, Levels, Mask, Number, Region
from .lookup import as_lookup

HALF_WINDOW = ("Half window", "A maximum is the tallest within this many levels each way.", 1, 127, 1)
THRESHOLD = ("Threshold", "How far a maximum's share must rise above the window's mean.", 0, 1, 0.0001)
HalfWindow = Annotated[int, Number(*HALF_WINDOW, slider=(1, 40))]
Threshold = Annotated[float, Number(*THRESHOLD, slider=(0, 0.005))]


def _of_8_bits(image: Measurable, levels: int | None) -> int | None:
    return levels and (min(levels, 256) if image.depth > 256 else levels)


@on_arrays
def histogram_maxima(
    image: Measurable,
    *,
    half_window: HalfWindow = 5,
    threshold: Threshold = 0.0003,
    channel: Annotated[
        Literal["luma", "red", "green", "blue", "hue"] | str,
        Choice(
            "Channel",
            "For color.",
            {name: name for name in ("luma", "red", "green", "blue", "hue")},
            explained=CHANNELS,
        ),
    ] = "luma",
    region: Region = None,
    mask: Mask = None,
    levels: Levels = None,
) -> Work[list[int]]:
    """Find the levels at which the histogram peaks. These are the levels that `multilevel_threshold` keeps.

    Returns
    -------
    maxima : list of int
        The levels, from the darkest on. Black and white are always among them. A deeper image is first reduced to 8
        bits, so they run from 0 to 255.

    >>> ts.histogram_maxima([[100, 100, 102]])
    [0, 100, 255]
    """
    histogram = yield from measure(
        (yield from image.in_8_bits(levels)), channel, Scope(region, mask, _of_8_bits(image, levels))
    )
    return find_maxima(histogram.level_counts, half_window, threshold)


@operation(
    "Multilevel threshold",
    "Fewer levels",
    reduces_colors=True,
    measures=True,
    freeze=as_lookup,
    works_in_8_bits=True,
    keywords="posterize segment maxima",
)
def multilevel_threshold(
    image: Measurable,
    *,
    half_window: HalfWindow = 5,
    threshold: Threshold = 0.0003,
    channels: Channels = "each",
    region: Region = None,
    mask: Mask = None,
    levels: Levels = None,
) -> Plan:
    """Reduce the image to its most common levels: each pixel moves to the nearest peak of the histogram.

    Level k is a maximum if it is the tallest within k ± half_window, and p(k) > the window's mean + threshold. Each
    pixel goes to the nearest maximum.

    Returns
    -------
    result : ndarray of uint8
        The image, with only the levels of the maxima. A deeper image is first reduced to 8 bits.

    >>> ts.multilevel_threshold([[5, 100, 100, 102, 250]]).tolist()
    [[5, 100, 100, 100, 250]]
    """

    def rule(counts: Counts) -> Transfer:
        return to_nearest(len(counts), find_maxima(counts, half_window, threshold))

    narrow = yield from image.in_8_bits(levels)
    change = yield from by_rule(narrow, rule, channels, Scope(region, mask, _of_8_bits(image, levels)))
    if not image.is_color:
        table, top = change.transfers[0].table, (yield from image.levels(levels)) - 1
        # The last of the image's own levels that rounds to each 8-bit one.
        cuts = np.ceil((np.flatnonzero(np.diff(table)) + 0.5) * top / (len(table) - 1)) - 1
        change = replace(change, classes=Classes.cut_at(cuts.tolist(), np.unique(table).tolist(), image.meaning))
    return after(lambda frame: frame.in_8_bits(levels), change)
