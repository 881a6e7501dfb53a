"""A slip of a level or two hides in JPEG's noise. But only that slip, saved as a JPEG again, gives the result."""

from collections.abc import Iterator

import numpy as np

from ...core.frame import Frame
from ...core.pixels import Array, Image
from ...core.work import finish
from ...recipes.step import Step
from .bands import mixes_channels, pixels_of
from .candidate import Slip
from .difference import Window
from .jpeg import jpeg_misfit
from .tables.variants import MEASURED, variants

_EXACT = 0.05
"""The misfit that is left when the same picture goes through much the same encoder."""


def slip_under_jpeg(
    step: Step, source: Frame, actual: Image, seen: Window, quality: int, correct_misfit: float
) -> tuple[Slip, Image] | None:
    """The mistake that fits far better than any correct way, and the picture that it gives."""
    best: tuple[float, Slip, Image] | None = None
    for slip, tables in _tables(step, source) if correct_misfit > _EXACT else ():
        image = pixels_of(source.mapped(list(tables)))
        misfit = jpeg_misfit(image[seen], actual[seen], quality) if image.shape == actual.shape else None
        if misfit is not None and not slip:
            correct_misfit = min(correct_misfit, misfit)
        elif misfit is not None and slip and (not best or misfit < best[0]):
            best = misfit, slip, image
    return best[1:] if best and best[0] < min(0.2 * correct_misfit, 2 * _EXACT) else None


def _tables(step: Step, source: Frame) -> Iterator[tuple[Slip | None, Array]]:
    """Each with its mistake, if it has one."""
    if step.op not in MEASURED or mixes_channels(step, source) or source.depth != 256:
        return
    counts = finish(step.plan(source)).counts
    for formula in variants(step.to_dict(), counts) if counts is not None and counts.any() else ():
        slip = next((each for each in formula.slips if each.is_mistake), None)
        yield from ((slip, (formula.values + half + 1e-9).clip(0, 255).astype(np.intp)) for half in (0.5, 0))
