"""The contact sheet: the image under one choice of a step."""

from typing import TypedDict

import numpy as np

from ...core.frame import Frame
from ...core.units import value_text
from ...core.work import Work
from ...recipes.recipe import Recipe
from ..drawing.layers import Layer, drawing
from ..images import Images
from ..scene import Scene, View
from . import Pair, StepJson, Urgency, request


class Proof(TypedDict):
    picture: Layer
    caption: str
    isActualSize: bool


def _sample(frame: Frame, room: Pair) -> Work[Frame]:
    """Larger than the room: averaging before the step, not after it, would change what a threshold makes."""
    yield 0
    return frame.draft(4 * room[0] * room[1])


@request(Urgency.DETAIL)
def proof(images: Images, view: View, step: StepJson, room: Pair) -> Work[Proof]:
    """`step` stands in for the open one. It measures the whole image; dots are made at actual size, in the middle."""
    scene, (trial,) = Scene(images, view), Recipe([step]).steps
    whole = yield from scene.frame("before")
    change = yield from trial.plan(whole)
    has_dots = trial.operation.reach == "surroundings" and trial.operation.reduces_colors
    if has_dots:
        left, top = (max(0, (side - space) // 2) for side, space in zip(whole.size, room, strict=True))
        small = Frame(
            np.ascontiguousarray(whole.read(slice(top, top + room[1]), slice(left, left + room[0])))
        ).made_from(whole)
    else:
        small = yield from whole.remembered(("proof", *room), _sample(whole, room))
    result = yield from change.apply(small)
    scale = min(1, room[0] / result.width, room[1] / result.height)
    layer = yield from drawing(
        result, (yield from scene.span(result)), scale, colors=scene.screen_colors(result, change)
    )
    marks = {each.marks for each in change.transfers}
    shared = marks.pop() if len(marks) == 1 and change.colors is None else ()
    caption = ", ".join(value_text(level, whole.meaning.scale) for level in shared[:8])
    return {"picture": layer, "caption": caption, "isActualSize": has_dots}
