"""A dither whose edges are missing. It cannot be followed from its start, so each usual way is run in full."""

from itertools import product

import numpy as np

from ....core.frame import Frame
from ....core.pixels import Image, interleave, planes_of
from ....core.work import finish
from ....methods.dithering.kernels import KERNELS
from ....recipes.step import Step
from ...showing.stepper import step_palette
from ..difference import Window
from .catalog import ARITHMETICS
from .replay import SLACK, Exercise, Guesses, follow, packed

# As a guess's `ties_up`: white above 127.5, 128 or 127, or from there on.
_CUTS = [round(shift / SLACK) + tie for shift in (0, -1, 1) for tie in (0, 1)]
_ROWS_TRIED = 6


def diffused_like(source: Image, step: Step, result: Image, seen: Window) -> Image | None:
    """The whole dither of `source` that agrees with the result where that is seen."""
    grid, kernel = finish(step_palette(Frame(source), step)).grid, KERNELS[step.parameters["kernel"]]
    if not grid or len(grid) != len(planes_of(source)):
        return None
    # A kernel that is said to reach back makes its own choices.
    kernels = packed([kernel.taps], [kernel.divisor])
    kernels.reaches_back[0] = 1

    def made(guess: Guesses, height: int) -> Image:
        planes = []
        for plane, levels in zip(planes_of(source[:height]), grid, strict=True):
            own = np.ascontiguousarray(plane)
            exercise = Exercise._make([own, own, own * 0, np.array(levels, np.float64), *own.shape[::-1], 0, 1])
            planes.append(np.asarray(follow(exercise, guess, kernels, own.size).values).clip(0, 255).astype(np.uint8))
        return interleave(planes)

    for serpentine, cut, way in product((0, 1), _CUTS, ARITHMETICS):
        guess = Guesses._make(np.array([[0, serpentine, way.rounding, way.bounding, 0, 0, 0, 0, 0, cut]], np.int32).T)
        top = seen[0].start + _ROWS_TRIED
        if np.array_equal(made(guess, top)[seen], result[:top][seen]):
            whole = made(guess, len(source))
            if np.array_equal(whole[seen], result[seen]):
                return whole
    return None
