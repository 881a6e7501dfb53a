"""Splitting an image into a few classes of brightness."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Annotated, Any, Literal

import numpy as np

from ..core.change import Change, Classes, Plan, Transfer, after, by_tables, counts_for
from ..core.errors import TonescopeError
from ..core.frame import Frame
from ..core.measurable import Measurable, Scope
from ..core.pixels import Counts, divide_rounding
from ..core.work import Work
from ..methods.thresholding.classic import CLASSIC_METHODS, multi_otsu
from ..methods.thresholding.imagej import IMAGEJ_METHODS, by_imagej
from ..registry.level_parameters import Cuts, Level
from ..registry.operations import on_arrays, operation
from ..registry.parameters import Choice, Levels, Mask, Number, Region

MethodName = Literal[
    "otsu", "multi-otsu", "triangle", "li", "yen", "isodata", "iterative", "mean", "imagej", "huang", "intermodes",
    "max-entropy", "min-error", "minimum", "moments", "percentile", "renyi-entropy", "shanbhag", "manual",
]  # fmt: skip

METHODS = {
    name: name.title() for name in ("otsu", "multi-otsu", "triangle", "li", "yen", "isodata", "iterative", "mean")
}
METHODS |= {name: name.capitalize().replace("-", " ") for name in IMAGEJ_METHODS} | {
    "imagej": "ImageJ's default",
    "manual": "Manual",
}
_EXPLAINED = {
    "otsu": "Maximize the variance between the two classes. It suits a histogram with two peaks of similar size.",
    "multi-otsu": "Do the same for as many classes as `classes` asks for.",
    "triangle": (
        "Take the level farthest below the line from the peak to the end of the longer tail. It suits a few faint "
        "objects on a large background."
    ),
    "li": "Minimize the cross entropy between the image and its two class means.",
    "yen": "Maximize the entropic correlation of the two classes.",
    "isodata": "Take the first level that lies halfway between the means of the two classes.",
    "iterative": "Start in the middle of the levels in use, and keep moving to halfway between the two class means.",
    "mean": "Take the mean of all pixels.",
    "imagej": (
        'Use ImageJ\'s Default, a form of "isodata" that leaves out the two end levels and cuts down a towering peak.'
    ),
    "huang": "Minimize the fuzziness of each pixel's membership in its class.",
    "intermodes": "Smooth the histogram until two peaks are left, and take the level midway between them.",
    "max-entropy": "Maximize the sum of the two classes' entropies.",
    "min-error": "Model each class as a Gaussian, and take the level at which the two cross.",
    "minimum": "Smooth the histogram until two peaks are left, and take the valley between them.",
    "moments": "Split as the two-level image does that has the same first three moments.",
    "percentile": "Take the level that comes nearest to making half of the pixels black.",
    "renyi-entropy": "Take a weighted mean of the thresholds that maximize Rényi's entropy of the orders ½, 1 and 2.",
    "shanbhag": "Take the level at which the two classes hold equal information.",
    "manual": "Take `level`, and any `further_levels`.",
}

Method = Annotated[MethodName | str, Choice("Method", "How the split is found.", METHODS, explained=_EXPLAINED)]
ClassCount = Annotated[int, Number("Classes", "How many shades remain.", 2, 8, 1, when={"method": ["multi-otsu"]})]
Manual = Annotated[
    int | None,
    Level(
        "Level",
        "The brightest level that turns black.",
        details="By default it is the middle of the range: 127 for 8 bits.",
        unset=0.5,
        is_cut=True,
        when={"method": ["manual"]},
        handle={"mark": 0},
    ),
]
Further = Annotated[
    Sequence[int] | None,
    Cuts(
        "Further levels",
        "More thresholds, with grays between them.",
        when={"method": ["manual"]},
        advanced=True,
        handle={"mark": 1},
    ),
]


def find_thresholds(
    counts: Counts, method: str, classes: int, level: int | None, further: Sequence[int] | None = None
) -> list[int]:
    occupied = np.flatnonzero(counts).tolist()
    if method == "manual" or not occupied:
        chosen = [(len(counts) - 1) // 2 if level is None else level, *(further or () if method == "manual" else ())]
        return sorted(chosen)
    first, last = occupied[0], occupied[-1]
    if first == last:
        return [first - (2 * first >= len(counts))]  # It goes to the nearer of black and white.
    if method == "multi-otsu":
        return multi_otsu(counts, classes)
    if method in IMAGEJ_METHODS:
        found = by_imagej(counts, method)
        if found is None:
            raise TonescopeError(
                f"The method {method} finds no threshold in this histogram. Choose another, such as otsu."
            )
        return [found]
    return [first + CLASSIC_METHODS[method](counts[first : last + 1], first)]


@on_arrays
def thresholds(
    image: Measurable,
    *,
    method: Method = "otsu",
    classes: ClassCount = 3,
    level: Manual = None,
    further_levels: Further = None,
    region: Region = None,
    mask: Mask = None,
    levels: Levels = None,
) -> Work[list[int]]:
    """Find the levels at which `threshold` would split the image, without splitting it.

    Returns
    -------
    thresholds : list of int
        The last level of each class but the brightest, from the darkest on. For black and white, there is just one.

    >>> ts.thresholds([[10, 20, 200, 210]])
    [20]
    >>> ts.thresholds([[10, 20, 100, 110, 200, 210]], method="multi-otsu")
    [20, 110]
    """
    counts = yield from counts_for(image, "luma", Scope(region, mask, levels))
    return find_thresholds(counts[0], method, classes, level, further_levels)


def _finding(splits: list[int], counts: Counts, found: Classes) -> str:
    """The thresholds, and the pixels in each class."""
    classes = [
        int(counts[max(low + 1, 0) : max(high + 1, 0)].sum()) for low, high in pairwise([-1, *splits, len(counts)])
    ]
    names = ["black", *(f"gray {place}" for place in range(1, len(splits))), "white"]
    shares = (
        f"{name} {count:,} ({count / max(sum(classes), 1):.2%})" for name, count in zip(names, classes, strict=True)
    )
    values = ", ".join(f"{cut:.12g}" for cut in found.cuts)
    return f"Threshold {values}: {', '.join(shares)}."


def _as_manual(settings: Mapping[str, Any], change: Change) -> dict[str, Any]:
    level, *further = change.transfers[0].marks
    manual = {"method": "manual", "level": level, "further_levels": further or None}
    return {"op": "threshold", **manual, "levels": settings["levels"]}


@operation(
    "Threshold",
    "Fewer levels",
    reduces_colors=True,
    splits_brightness=True,
    measures={"method": [name for name in METHODS if name != "manual"]},
    freeze=_as_manual,
    fills_range=lambda settings: settings["method"] != "manual" or settings["level"] is not None,
    keywords="binary binarize segment mask area count",
)
def threshold(
    image: Measurable,
    *,
    method: Method = "otsu",
    classes: ClassCount = 3,
    level: Manual = None,
    further_levels: Further = None,
    region: Region = None,
    mask: Mask = None,
    levels: Levels = None,
) -> Plan:
    """Split the image into black and white, or into a few grays, to separate objects from their background.

    A pixel at or below the threshold t turns black. Otsu's t maximizes w·(1 − w)·(m₀ − m₁)², from the darker class's
    share w and the class means.

    Returns
    -------
    result : ndarray of uint8 or uint16
        A gray image whose classes are evenly spaced from black to white. `thresholds` gives the levels that part them.

    References
    ----------
    .. [1] N. Otsu, "A threshold selection method from gray-level histograms", IEEE Transactions on Systems, Man, and
           Cybernetics 9(1), 1979.
    .. [2] G. W. Zack, W. E. Rogers and S. A. Latt, "Automatic measurement of sister chromatid exchange frequency",
           Journal of Histochemistry and Cytochemistry 25(7), 1977, for "triangle".
    .. [3] M. Sezgin and B. Sankur, "Survey over image thresholding techniques and quantitative performance evaluation",
           Journal of Electronic Imaging 13(1), 2004, which compares many of the others.
    .. [4] ImageJ's Auto Threshold, which the ten methods from "imagej" to "shanbhag" follow.

    >>> ts.threshold([[10, 20, 200, 210]]).tolist()
    [[0, 0, 255, 255]]
    """
    counts = yield from counts_for(image, "luma", Scope(region, mask, levels))
    splits = find_thresholds(counts[0], method, classes, level, further_levels)
    count = counts.shape[1]
    class_of = np.searchsorted(splits, np.arange(count)).astype(np.int64)
    transfer = Transfer(divide_rounding(class_of * (count - 1), len(splits)), marks=tuple(splits))
    change = after(Frame.gray, by_tables(image, [transfer], "linked", counts), axis="luma")
    shades = divide_rounding(np.arange(len(splits) + 1) * (count - 1), len(splits)).tolist()
    found = Classes.cut_at(splits, shades, image.meaning)
    return replace(change, finding=_finding(splits, counts[0], found), classes=found)
