"""Splitting an image into a few classes of brightness."""

from typing import Annotated

import numpy as np

from ..core.change import Plan, Transfer, after, by_tables, counts_for
from ..core.frame import Frame, Scope
from ..core.pixels import Counts, divide_rounding
from ..core.work import Work
from ..methods.thresholds import RULES, multi_otsu
from ..registry.operations import on_arrays, operation
from ..registry.parameters import Choice, Level, Levels, Mask, Number, Region, level_within

METHODS = {
    name: name.title()
    for name in ("otsu", "multi-otsu", "triangle", "li", "yen", "isodata", "iterative", "mean", "manual")
}

Method = Annotated[str, Choice("Method", "How the split is found.", METHODS)]
Classes = Annotated[int, Number("Classes", "How many shades remain.", 2, 8, 1, when={"method": ["multi-otsu"]})]
Manual = Annotated[
    int | None, Level("Level", "The brightest level that turns black.", unset=0.5, when={"method": ["manual"]})
]


def find_thresholds(counts: Counts, method: str, classes: int, level: int | None) -> list[int]:
    occupied = np.flatnonzero(counts).tolist()
    if method == "manual" or not occupied:
        return [(len(counts) - 1) // 2 if level is None else level_within("level", level, len(counts))]
    first, last = occupied[0], occupied[-1]
    if first == last:
        return [first]
    if method == "multi-otsu":
        return multi_otsu(counts, classes)
    return [first + RULES[method](counts[first : last + 1], first)]


@on_arrays
def thresholds(
    image: Frame,
    *,
    method: Method = "otsu",
    classes: Classes = 3,
    level: Manual = None,
    region: Region = None,
    mask: Mask = None,
    levels: Levels = None,
) -> Work[list[int]]:
    """The levels at which `threshold` would split the image."""
    counts = yield from counts_for(image, "luma", Scope(region, mask, levels))
    return find_thresholds(counts[0], method, classes, level)


@operation("Threshold", "Fewer levels")
def threshold(
    image: Frame,
    *,
    method: Method = "otsu",
    classes: Classes = 3,
    level: Manual = None,
    region: Region = None,
    mask: Mask = None,
    levels: Levels = None,
) -> Plan:
    """Split the image into black and white, or into a few grays, by brightness."""
    counts = yield from counts_for(image, "luma", Scope(region, mask, levels))
    splits = find_thresholds(counts[0], method, classes, level)
    count = counts.shape[1]
    class_of = np.searchsorted(splits, np.arange(count)).astype(np.int64)
    transfer = Transfer(divide_rounding(class_of * (count - 1), len(splits)), marks=tuple(splits))
    return after(Frame.gray, by_tables(image, [transfer], "linked", counts), axis="luma")
