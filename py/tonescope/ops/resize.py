"""Scaling, smoothly or by whole pixels."""

from typing import Annotated

import numpy as np

from ..core.change import Change, Plan
from ..core.errors import TonescopeError
from ..core.frame import Frame, size_within
from ..core.limits import MAX_PIXELS, check_size
from ..core.resample import Size, resample
from ..core.work import Work, at_once, row_strips
from ..registry.operations import operation
from ..registry.parameters import Choice, Number

FITS = {"cover": "Fill the size, cropping the rest", "contain": "Fit inside the size"}
_LARGEST_DRAFT = 1_000_000


@operation("Resize", "Basics")
def resize(
    image: Frame,
    *,
    width: Annotated[int | None, Number("Width", "In pixels.", 1, MAX_PIXELS, 1)] = None,
    height: Annotated[int | None, Number("Height", "In pixels.", 1, MAX_PIXELS, 1)] = None,
    fit: Annotated[str, Choice("With both given", "The shape is kept either way.", FITS)] = "cover",
    factor: Annotated[
        int, Number("Enlarge", "Repeat each pixel this many times, instead.", 1, 1000, 1, slider=(1, 16))
    ] = 1,
) -> Plan:
    """Scale to a width or a height, or enlarge by a whole factor with hard pixel edges."""
    if factor > 1 and (width or height):
        raise TonescopeError("resize takes a width or height, or a factor, but not both. Use two steps.")
    across, down = image.size
    if width and height and fit == "contain":
        width, height = (width, None) if width * down <= height * across else (None, height)
    if width:
        size = (width, height or _in_proportion(down, width, across))
    else:
        size = (_in_proportion(across, height, down), height) if height else (across * factor, down * factor)
    check_size(*size, "The resized image", "Choose a smaller size.")

    def apply(frame: Frame) -> Work[Frame]:
        if size == frame.size:
            return frame
        actual = size_within(*size, _LARGEST_DRAFT) if frame.is_draft else size
        scaling = _repeated(frame, actual) if factor > 1 else _smoothly(frame, actual, crop=bool(width and height))
        return Frame((yield from scaling), size)

    return at_once(Change(apply))


def _in_proportion(side: int, new: int, old: int) -> int:
    return max(1, (2 * side * new + old) // (2 * old))


def _smoothly(frame: Frame, size: Size, *, crop: bool) -> Work[np.ndarray]:
    across, down = frame.width, frame.height
    if crop:
        across, down = min(across, _in_proportion(down, *size)), min(down, _in_proportion(across, *size[::-1]))
    left, top = (frame.width - across) // 2, (frame.height - down) // 2
    columns = slice(left, left + across)
    return resample(lambda rows: frame.read(slice(top + rows.start, top + rows.stop), columns), (across, down), size)


def _repeated(frame: Frame, size: Size) -> Work[np.ndarray]:
    width, height = size
    columns = np.arange(width, dtype=np.int64) * frame.width // width
    result = np.empty((height, width, *frame.base.shape[2:]), frame.base.dtype)
    for rows in row_strips(height, width, 1 << 19):
        yield rows.start / height
        sources = np.arange(rows.start, rows.stop, dtype=np.int64) * frame.height // height
        distinct, repeats = np.unique(sources, return_counts=True)
        result[rows] = np.repeat(frame.read(distinct, columns), repeats, axis=0)
    return result
