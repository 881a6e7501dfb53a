"""A slip of a level or two hides in JPEG's noise. But only that slip, saved as a JPEG again, gives the result."""

from collections.abc import Iterator

import numpy as np

from ...core.frame import Frame
from ...core.pixels import Image
from ...core.work import finish
from ...recipes.step import Step
from .bands import mixes_channels, pixels_of
from .candidate import Slip
from .difference import Window
from .jpeg import jpeg_misfit
from .tables.variants import MEASURED, variants


def slip_under_jpeg(
    step: Step, source: Frame, actual: Image, seen: Window, quality: int, correct_misfit: float
) -> tuple[Slip, Image] | None:
    """The mistake that fits far better than the best correct way, and the picture that it gives."""
    fits = []
    for slip, image in _slipped(step, source) if correct_misfit > 0.05 else ():
        misfit = jpeg_misfit(image[seen], actual[seen], quality) if image.shape == actual.shape else None
        fits += [] if misfit is None else [(misfit, slip, image)]
    best = min(fits, key=lambda each: each[0], default=None)
    return best[1:] if best and best[0] < min(0.25 * correct_misfit, 0.5) else None


def _slipped(step: Step, source: Frame) -> Iterator[tuple[Slip, Image]]:
    if step.op not in MEASURED or mixes_channels(step, source) or source.depth != 256:
        return
    counts = finish(step.plan(source)).counts
    for formula in variants(step.to_dict(), counts) if counts is not None and counts.any() else ():
        for slip in (each for each in formula.slips if each.is_mistake):
            for half in (0.5, 0):
                tables = (formula.values + half + 1e-9).clip(0, 255).astype(np.intp)
                yield slip, pixels_of(source.mapped(list(tables)))
