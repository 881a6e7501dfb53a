"""Scaling, smoothly or by whole pixels."""

from collections.abc import Sequence
from typing import Annotated, Literal

import numpy as np

from ..core.change import Change, Plan
from ..core.colors.backgrounds import color_on
from ..core.errors import TonescopeError
from ..core.frame import Frame, size_within
from ..core.limits import MAX_PIXELS, check_size
from ..core.pixels import color_of
from ..core.placement import Placement, Size
from ..core.resample import resample
from ..core.work import WIDE_STRIP_PIXELS, Work, row_strips
from ..registry.color_parameters import Color
from ..registry.operations import operation
from ..registry.parameters import Choice, Number

FITS = {
    "cover": "Fill, and crop",
    "contain": "Fit inside",
    "pad": "Fit inside, and pad",
}
_EXPLAINED = {
    "cover": "Fill exactly that size, and crop what sticks out equally on both sides.",
    "contain": "Keep the whole image, as large as fits. One side of the result may be shorter than was asked for.",
    "pad": "Keep the whole image, and center it on `background` in exactly that size.",
}
_LARGEST_DRAFT = 1_000_000


@operation(
    "Resize",
    "Basics",
    reach="place",
    keeps_values=True,
    keeps_colors=True,
    blends_colors={"factor": [1]},
    keywords="shrink reduce downscale upscale resolution",
)
def resize(
    image: Frame,
    *,
    width: Annotated[
        int | None,
        Number(
            "Width",
            "",
            1,
            MAX_PIXELS,
            1,
            shapes="width",
            details="The new width in pixels. Without a height, the image keeps its shape.",
        ),
    ] = None,
    height: Annotated[
        int | None,
        Number(
            "Height",
            "",
            1,
            MAX_PIXELS,
            1,
            shapes="height",
            details="The new height in pixels. Without a width, the image keeps its shape.",
        ),
    ] = None,
    fit: Annotated[
        Literal["cover", "contain", "pad"] | str,
        Choice(
            "If both are set",
            "The picture is never squeezed, so a size of another shape needs a crop or a margin.",
            FITS,
            explained=_EXPLAINED,
            details="This says which, if both `width` and `height` are given.",
        ),
    ] = "cover",
    background: Annotated[
        str | Sequence[int], Color("Background", "The color of the padding.", when={"fit": ["pad"]})
    ] = "#ffffff",
    factor: Annotated[
        int,
        Number(
            "Enlarge",
            "Repeat each pixel this many times, in place of a width or height.",
            1,
            1000,
            1,
            slider=(1, 16),
            instead_of=("width", "height"),
        ),
    ] = 1,
) -> Plan:
    """Scale the image smoothly to a width or a height, or enlarge it by a whole factor so that its pixels stay sharp.

    Scaling uses a Lanczos filter. With a factor, result[y, x] = image[y // factor, x // factor].

    References
    ----------
    .. [1] C. E. Duchon, "Lanczos filtering in one and two dimensions", Journal of Applied Meteorology 18(8), 1979.

    >>> ts.resize([[1, 2]], factor=2).tolist()
    [[1, 1, 2, 2], [1, 1, 2, 2]]
    """
    if factor > 1 and (width or height):
        raise TonescopeError("resize takes a width or height, or a factor, but not both. Use two steps.")
    across, down = image.size
    padded = (width, height) if width and height and fit == "pad" else None
    if width and height and fit != "cover":
        width, height = (width, None) if width * down <= height * across else (None, height)
    if width:
        size = (width, height or _in_proportion(down, width, across))
    else:
        size = (_in_proportion(across, height, down), height) if height else (across * factor, down * factor)
    check_size(*(padded or size), "The resized image", "Choose a smaller size.")
    levels = yield from image.own_levels()

    def apply(frame: Frame) -> Work[Frame]:
        frame = yield from scaled(frame)
        return frame if padded in (None, size) else (yield from _padded(frame, padded or size, str(background), levels))

    def scaled(frame: Frame) -> Work[Frame]:
        if size == frame.size:
            return frame
        actual = size_within(*size, _LARGEST_DRAFT) if frame.is_draft else size
        scaling = _repeated(frame, actual) if factor > 1 else _smoothly(frame, actual, crop=bool(width and height))
        pixels = yield from scaling
        if levels < frame.depth:  # The filter overshoots at an edge.
            pixels = pixels.copy()
            color_of(pixels).clip(0, levels - 1, out=color_of(pixels))
        return Frame(pixels, size)

    kept, whole = _kept_part(image.size, size) if width and height else image.size, padded or size
    cut = Placement(left=-((across - kept[0]) // 2), top=-((down - kept[1]) // 2))
    zoom = Placement(size[0] / kept[0], 0, (whole[0] - size[0]) // 2, 0, size[1] / kept[1], (whole[1] - size[1]) // 2)
    return Change(apply, blends=factor == 1 and kept != size, move=cut.then(zoom))


def _padded(frame: Frame, size: Size, background: str, levels: int) -> Work[Frame]:
    color = color_on(background, levels)
    frame = (yield from frame.in_color()) if len(color) == 3 else frame
    if frame.is_draft and size[0] * size[1] > _LARGEST_DRAFT:
        frame = frame.draft(max(1, _LARGEST_DRAFT * frame.size[0] * frame.size[1] // (size[0] * size[1])))
    width, height = size[0] * frame.width // frame.size[0], size[1] * frame.height // frame.size[1]
    left, top = (width - frame.width) // 2, (height - frame.height) // 2
    result = np.full((height, width, *frame.base.shape[2:]), frame.depth - 1, frame.base.dtype)
    color_of(result)[:] = color
    result[top : top + frame.height, left : left + frame.width] = yield from frame.pixels()
    return Frame(result, size)


def _kept_part(whole: Size, size: Size) -> Size:
    """The largest part of an image that has the shape of `size`."""
    across, down = whole
    return min(across, _in_proportion(down, *size)), min(down, _in_proportion(across, *size[::-1]))


def _in_proportion(side: int, new: int, old: int) -> int:
    return max(1, (2 * side * new + old) // (2 * old))


def _smoothly(frame: Frame, size: Size, *, crop: bool) -> Work[np.ndarray]:
    across, down = _kept_part((frame.width, frame.height), size) if crop else (frame.width, frame.height)
    left, top = (frame.width - across) // 2, (frame.height - down) // 2
    columns = slice(left, left + across)
    return resample(
        lambda rows: frame.read(slice(top + rows.start, top + rows.stop), columns), (across, down), size, is_exact=True
    )


def _repeated(frame: Frame, size: Size) -> Work[np.ndarray]:
    width, height = size
    columns = np.arange(width, dtype=np.int64) * frame.width // width
    result = np.empty((height, width, *frame.base.shape[2:]), frame.base.dtype)
    for rows in row_strips(height, width, WIDE_STRIP_PIXELS):
        yield rows.start / height
        sources = np.arange(rows.start, rows.stop, dtype=np.int64) * frame.height // height
        distinct, repeats = np.unique(sources, return_counts=True)
        result[rows] = np.repeat(frame.read(distinct, columns), repeats, axis=0)
    return result
