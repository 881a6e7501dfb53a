"""Steps that run, but not as the screen leads one to expect, and the change that would mend each."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypedDict

from ..core.errors import TonescopeError
from ..core.frame import Frame
from ..core.work import Work
from ..recipes.step import Step
from .chain import Stage
from .requests import StepJson
from .scene import Scene


class Advice(TypedDict):
    text: str
    action: str
    """The name of the button that takes it."""
    step: StepJson
    at: int
    replaces: bool
    """Whether `step` takes the place of the one that is there. Otherwise it goes in before it."""


def advice_for(scene: Scene, stages: Sequence[Stage | None], place: int) -> Work[Advice | None]:
    """For the step that is given the stage at `place`."""
    stage = stages[place]
    if not stage or place >= len(scene.all_steps) or not scene.all_steps[place].enabled or scene.source.levels:
        return None
    on_depth = yield from _ignored_depth(scene.all_steps[place], stage.frame, place)
    return on_depth or (yield from _unsaved_stretch(scene, stages, place))


def _ignored_depth(step: Step, frame: Frame, place: int) -> Work[Advice | None]:
    """A step from a recipe of version 1 takes all 65,536 levels for the range of a 12-bit image."""
    if step.set_on or step.parameters.get("levels", 0) is not None or step.operation.fills_range(step.parameters):
        return None
    levels = yield from frame.own_levels()
    if levels == frame.depth:
        return None
    try:
        mended = yield from replace(step, parameters={**step.parameters, "levels": levels}).restated(frame)
        mended = replace(mended, parameters={**mended.parameters, "levels": None})
        yield from step.operation.signature.within({**step.parameters, "levels": levels}, frame)
    except TonescopeError:  # It names a level beyond the image's own, so it was meant for the whole range.
        return None
    bits = (levels - 1).bit_length()
    text = (
        f"This step was saved without a depth, so it ignores that the image has {bits} bits. "
        f"It takes level {frame.depth - 1:,} for white, and not {levels - 1:,}."
    )
    return Advice(text=text, action=f"Use {bits} bits", step=mended.to_dict(), at=place, replaces=True)


def _unsaved_stretch(scene: Scene, stages: Sequence[Stage | None], place: int) -> Work[Advice | None]:
    """The screen stretches faint data, but a step that works in 8 bits starts from the whole range."""
    if not scene.all_steps[place].operation.works_in_8_bits:
        return None
    at = place  # The stretch goes before any padding or background, which would count as data.
    while at and (not scene.all_steps[at - 1].enabled or scene.all_steps[at - 1].operation.keeps_values):
        at -= 1
    stage = stages[at]
    if not stage or (yield from scene.span(stage.frame)) == (0, (yield from stage.frame.own_levels()) - 1):
        return None
    is_data = stage.frame.meaning.is_measured or stage.frame.meaning.window
    text = (
        "The image is stretched on screen only. This step starts from the unstretched levels, "
        "so its result can be nearly flat."
    )
    stretch = {"op": "stretch", "method": "window" if is_data else "minmax"}
    return Advice(text=text, action="Make it a step", step=stretch, at=at, replaces=False)
