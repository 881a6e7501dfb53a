"""Keeping a rectangle."""

from typing import Annotated

import numpy as np

from ..core.change import Change, Plan
from ..core.frame import Frame
from ..core.measurable import Scope
from ..core.placement import Box, Placement
from ..core.work import Work, at_once
from ..registry.operations import operation
from ..registry.parameters import Rectangle


@operation("Crop", "Basics", reach="place", keeps_values=True, keeps_colors=True, keywords="cut trim aspect ratio")
def crop(
    image: Frame,
    *,
    region: Annotated[
        Box | None, Rectangle("Keep", "x, y, width and height. All, if not given.", is_frame=True)
    ] = None,
) -> Plan:
    """Keep a rectangle of the image, and drop the rest.

    For a region (x, y, width, height), result = image[y : y + height, x : x + width].

    >>> ts.crop([[1, 2, 3], [4, 5, 6]], region=(1, 0, 2, 1)).tolist()
    [[2, 3]]
    """
    x, y, _, _ = image.checked_region(region)

    def apply(frame: Frame) -> Work[Frame]:
        if region is None:
            return frame
        yield 0
        return Frame(np.ascontiguousarray(frame.read(*frame.slices_of(Scope(region)))), (region[2], region[3]))

    return at_once(Change(apply, move=Placement(left=-x, top=-y)))
