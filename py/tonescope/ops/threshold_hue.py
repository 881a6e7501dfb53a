"""Thresholding onto the commonest hues."""

from typing import Annotated, Literal

import numpy as np

from ..core.change import Change, Plan, after
from ..core.colors.hue import pure_colors, with_hue
from ..core.frame import Frame
from ..core.histograms.histogram import measure
from ..core.measurable import Scope
from ..core.work import Work, at_once
from ..methods.thresholding.maxima import find_maxima, to_nearest
from ..registry.operations import operation
from ..registry.parameters import Choice, Levels, Mask, Region
from .multilevel_threshold import HalfWindow, Threshold

SATURATION_VALUE = {"keep": "Keep", "max": "Set to the maximum"}
_EXPLAINED = {
    "keep": "Each pixel keeps its saturation and its value, so shading stays.",
    "max": "Each pixel that is not gray becomes the pure, bright color of its hue.",
}


@operation(
    "Hue threshold",
    "Fewer levels",
    reduces_colors=True,
    measures=True,
    works_in_8_bits=True,
    keywords="posterize segment color maxima",
)
def threshold_hue(
    image: Frame,
    *,
    half_window: HalfWindow = 5,
    threshold: Threshold = 0.0003,
    saturation_value: Annotated[
        Literal["keep", "max"] | str,
        Choice(
            "Saturation and value", "What becomes of the rest of the color.", SATURATION_VALUE, explained=_EXPLAINED
        ),
    ] = "keep",
    region: Region = None,
    mask: Mask = None,
    levels: Levels = None,
) -> Plan:
    """Reduce the image to its most common hues: each pixel takes the nearest of them.

    Hue, as round(255·H/360), goes to the nearest maximum of its histogram, as in `multilevel_threshold`.

    Returns
    -------
    result : ndarray of uint8
        The image with few hues. Gray pixels stay as they are. A deeper image is first reduced to 8 bits.

    >>> ts.threshold_hue([[[0, 200, 0], [0, 200, 0], [5, 200, 0]]]).tolist()
    [[[0, 200, 0], [0, 200, 0], [0, 200, 0]]]
    """
    counts = (yield from measure((yield from image.in_8_bits(levels)), "hue", Scope(region, mask))).level_counts
    transfer = to_nearest(256, find_maxima(counts, half_window, threshold))
    saturate = saturation_value == "max"

    def apply(frame: Frame) -> Work[Frame]:
        if not frame.is_color:
            return at_once(frame)
        pure = pure_colors(transfer.table)
        return frame.recolored(lambda color, _: with_hue(color, pure, saturate=saturate))

    return after(lambda frame: frame.in_8_bits(levels), Change(apply, (transfer,), counts[np.newaxis], "hue"))
