"""Turning by right angles, and mirroring."""

from typing import Annotated

import numpy as np

from ..core.change import Change, Plan
from ..core.errors import TonescopeError
from ..core.frame import Frame
from ..core.placement import UNMOVED, Placement
from ..core.work import Work, at_once
from ..registry.operations import operation
from ..registry.parameters import Number, Switch


@operation("Rotate", "Basics", reach="place", keeps_values=True, keeps_colors=True, keywords="flip orientation")
def rotate(
    image: Frame,
    *,
    degrees: Annotated[
        int, Number("Degrees", "Clockwise, in right angles.", -360, 360, 90, slider=(0, 270), shapes="turn")
    ] = 90,
    mirror: Annotated[bool, Switch("Mirror", "Swap left and right, after the turn.")] = False,
) -> Plan:
    """Turn the image by right angles, or mirror it.

    At 90 degrees, result[x, height − 1 − y] = image[y, x].

    >>> ts.rotate([[1, 2], [3, 4]]).tolist()
    [[3, 1], [4, 2]]
    """
    if degrees % 90:
        raise TonescopeError(f"degrees must be a multiple of 90, not {degrees}.")

    (width, height), move = image.size, UNMOVED
    for _ in range(degrees // 90 % 4):
        width, height, move = height, width, move.then(Placement(0, -1, height, 1, 0, 0))
    move = move.then(Placement(-1, 0, width)) if mirror else move

    def apply(frame: Frame) -> Work[Frame]:
        turned = np.rot90((yield from frame.pixels()), -degrees // 90)[:, :: -1 if mirror else 1]
        return (yield from Frame(turned, (width, height)).build(turned.__getitem__))

    return at_once(Change(apply, move=move))
