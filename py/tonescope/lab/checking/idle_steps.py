"""Steps that change nothing, so that a result cannot show whether a program has them."""

from collections.abc import Sequence

import numpy as np

from ...core.frame import Frame
from ...core.work import Work
from ...recipes.step import Step
from .bands import pixels_of

_IDLE_DITHER = (
    "Step {}, Dither, does nothing here: each pixel is on the palette already, so no error is left to pass on. "
    "These steps cannot tell a program that dithers from one that does not."
)
_REMEDY = " Remove the Multilevel threshold before it, or choose the task multilevel-dither."


def idle_steps(steps: Sequence[Step], frame: Frame) -> Work[tuple[str, bool]]:
    """Sentences on those steps; and whether one is a dither, which leaves nothing to judge by."""
    said = []
    for place, step in enumerate(steps):
        made, _ = yield from step.run(frame)
        is_idle, frame = np.array_equal(pixels_of(made), pixels_of(frame)), made
        # The second search may lose a maximum, but what is then diffused is not what a teacher means.
        is_repeat = bool(place) and steps[place - 1].op == "multilevel_threshold"
        if step.op == "dither" and is_repeat and (is_idle or step.parameters["palette"] == "maxima"):
            return _IDLE_DITHER.format(place + 1) + _REMEDY, True
        if is_idle and step.op != "gray":  # A gray step is there for the pictures that need it.
            name = f"Step {place + 1}, {step.operation.title}," if len(steps) > 1 else step.operation.title
            said.append(f"{name} does nothing to this picture, so a program without it gives the same result.")
    return " ".join(said), False
