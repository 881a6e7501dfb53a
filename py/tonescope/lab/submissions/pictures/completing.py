"""Filling in the edges that a screenshot has cut off, as the student's own program would have made them.

The judge needs a whole result, because the program measured the whole original.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ....core.frame import Frame
from ....core.pixels import Image, color_of, interleave, planes_of, to_8_bits
from ....core.work import finish
from ....methods.dithering.kernels import KERNELS
from ....recipes.step import Step, running
from ...checking.bands import pixels_of
from ...checking.difference import Window
from ...checking.dithers.cropped import diffused_like
from ...checking.pairings import Pairing, gray_versions
from ...checking.tables.table import read_table


def completed(result: Image, seen: Window, frame: Frame, steps: Sequence[Step], expected: Image) -> Image:
    """By the first of these that gives all that is seen: the expected result, a table, or a dither."""
    ways = (each for each in _wholes(result, seen, frame, steps, expected) if each.shape == result.shape)
    if (found := next((each for each in ways if np.array_equal(each[seen], result[seen])), None)) is not None:
        return found
    planes = planes_of(to_8_bits(expected) if result.dtype == np.uint8 else expected.astype(result.dtype))
    filled = interleave([each.copy() for each in (planes * 3)[: len(planes_of(result))]])
    filled[seen] = result[seen]
    return filled


def _wholes(result: Image, seen: Window, frame: Frame, steps: Sequence[Step], expected: Image) -> Iterator[Image]:
    yield expected
    source = color_of(frame.base)
    sources = [source] if source.ndim <= result.ndim else [gray for _, gray, _ in gray_versions(source)]
    sources = [each for each in sources if (each.shape, each.dtype) == (result.shape, result.dtype)]
    yield from (_through_own_table(each, result, seen) for each in sources)
    if steps and steps[-1].op == "dither" and steps[-1].parameters["kernel"] in KERNELS and result.dtype == np.uint8:
        last = steps[-1]
        for each in sources[:1] if len(steps) == 1 else [pixels_of(finish(running(steps[:-1], frame))[0])]:
            if each.shape == result.shape and (made := diffused_like(each, last, result, seen)) is not None:
                yield made


def _through_own_table(source: Image, result: Image, seen: Window) -> Image:
    table = read_table(Pairing(Frame(np.ascontiguousarray(source[seen])), np.ascontiguousarray(result[seen]), None))
    planes = []
    for channel, plane in enumerate(planes_of(source)):
        own = table.channels == channel
        outputs = np.interp(np.arange(table.top + 1), table.inputs[own], table.outputs[own])
        planes.append(np.rint(outputs).astype(result.dtype)[plane])
    return interleave(planes)
