"""A result as a picture: what still holds of all that its original's file said."""

from dataclasses import replace

import numpy as np

from ..core.arrays import frame_of, origin_of
from ..core.errors import TonescopeError
from ..core.frame import Frame
from ..core.pixels import ImageLike
from ..core.placement import UNMOVED, Placement, Size
from ..core.units import PLAIN, Meaning
from ..core.work import Work, finish
from .picture import Picture


def picture_of(frame: Frame, like: Picture, *, is_scale_missed: bool = True) -> Work[Picture]:
    """Unless `is_scale_missed`, as after a threshold, a lost scale is not worth a notice."""
    meaning, metadata = frame.meaning, like.metadata
    if frame.placement != UNMOVED:
        metadata = metadata.moved(frame.placement.density)
    if is_scale_missed and like.scale != PLAIN and not meaning.is_measured:
        metadata = replace(
            metadata, dropped=(*metadata.dropped, "scale of values, which the new levels no longer follow,")
        )
    levels = like.levels if like.levels and like.levels == (yield from frame.own_levels()) else None
    pixels = yield from frame.pixels()
    return replace(like, pixels=pixels, scale=meaning.scale, levels=levels, window=meaning.window, metadata=metadata)


def made_from(like: Picture | None, image: ImageLike) -> tuple[Picture, list[str]]:
    frame, notices = frame_of(image), list[str]()
    if like is None:
        return Picture(frame.base, [], "array"), notices
    if not isinstance(like, Picture):
        raise TonescopeError(f"like must be what tonescope.read returned, not a {type(like).__name__}.")
    original, origin = frame_of(like), origin_of(image) if isinstance(image, np.ndarray) else None
    if origin and origin.source() is like.pixels:
        is_kept = origin.checksum is not None
    else:
        is_view = frame.depth == original.depth and np.may_share_memory(np.asarray(image), like.pixels)
        is_kept = is_view or np.array_equal(frame.base, like.pixels)
        frame.placement, notices = _guessed_move(original.size, frame.size) if like.metadata.density else (UNMOVED, [])
    frame.meaning = original.meaning if is_kept else Meaning(min(original.meaning.levels, frame.depth))
    return finish(picture_of(frame, like)), notices


def _guessed_move(before: Size, after: Size) -> tuple[Placement, list[str]]:
    """For an array that was made elsewhere. Only the sizes tell what was done, so a notice says how they were read."""
    (width, height), sizes = after, "from {}×{} to {}×{}".format(*before, *after)
    if after == before:
        return UNMOVED, []
    for way, (across, down) in (("resized", before), ("turned", before[::-1])):
        if abs(width * down - height * across) <= max(across, down):
            x, y = width / across, height / down
            move = Placement(xx=x, yy=y) if way == "resized" else Placement(0, x, 0, y, 0, 0)
            return move, [f"The resolution was adjusted, because the image seems {way} {sizes}."]
    # By how much is not known, and only matters in that the file's origin no longer holds.
    return Placement(left=1), [f"The resolution was kept, because the image seems cropped or padded {sizes}."]
