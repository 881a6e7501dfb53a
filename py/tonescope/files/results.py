"""Turning a result into a `Picture` to save, which keeps whatever still holds of what the original's file said."""

from dataclasses import replace

import numpy as np

from ..core.arrays import frame_of
from ..core.errors import TonescopeError
from ..core.frame import Frame
from ..core.origins import Origin, origin_of
from ..core.pixels import ImageLike, has_masked_pixels
from ..core.placement import UNMOVED, Placement, Size
from ..core.units import PLAIN
from ..core.work import Work, finish
from .metadata import Metadata
from .picture import Picture


def picture_of(frame: Frame, like: Picture, *, is_scale_missed: bool = True) -> Work[Picture]:
    """Give a frame the metadata of its original, `like`, adjusted for any crop, turn or resize.

    If the steps have lost the scale of true values, saving will say so. After a threshold nobody expects to keep it,
    and `is_scale_missed=False` leaves that notice out.
    """
    meaning, metadata = frame.meaning, like.metadata
    if frame.placement != UNMOVED:
        metadata = metadata.moved(frame.placement.density)
    if is_scale_missed and like.scale != PLAIN and not meaning.is_measured:
        metadata = replace(
            metadata, dropped=(*metadata.dropped, "scale of values, which the new levels no longer follow,")
        )
    levels = yield from frame.own_levels()
    return replace(
        like,
        pixels=(yield from frame.pixels()),
        scale=meaning.scale,
        levels=levels if 256 < levels < frame.depth and (like.levels or meaning.is_measured) else None,
        window=meaning.window,
        metadata=metadata,
        has_new_levels=not meaning.is_measured,
    )


def made_from(like: Picture | None, image: ImageLike) -> tuple[Picture, list[str]]:
    """Give the picture that `write(path, image, like=like)` saves, and notices of what had to be guessed."""
    frame, origin, notices = frame_of(image), origin_of(image), list[str]()
    if not isinstance(like, Picture | None):
        raise TonescopeError(f"like must be what tonescope.read returned, not a {type(like).__name__}.")
    source = like or _carried(frame, origin)
    if has_masked_pixels(image) or (origin and origin.metadata and origin.metadata.has_no_data):
        source = replace(source, metadata=replace(source.metadata, has_no_data=True))
    if like is None:
        return finish(picture_of(frame, source)), notices
    like = source
    original = frame_of(like)
    if origin and origin.original_size == original.size:
        frame.placement = origin.placement
    elif like.metadata.density:
        move, notices = _guessed_move(original.size, frame.size)
        frame.placement = move or UNMOVED
        like = like if move else replace(like, metadata=replace(like.metadata, density=None))
    if isinstance(image, Picture) or (origin and not origin.is_bare):
        return finish(picture_of(frame, like)), notices
    # Plain levels have the original's meaning only if they are known to be its own.
    is_kept = (origin and origin.meaning == original.meaning) or np.array_equal(frame.base, like.pixels)
    frame.meaning = original.meaning if is_kept else original.meaning.renewed(frame.depth)
    # Another library's filter may have kept the values, so they are not spread over a PNG's range as new ones are.
    return replace(finish(picture_of(frame, like)), has_new_levels=False), notices


def _carried(frame: Frame, origin: Origin | None) -> Picture:
    """Give what stands in for a missing `like`: the depth and the calibration that a result remembers.

    A color profile, a date and a print resolution are kept only if the program asks for that with `like`.
    """
    if origin is None or origin.is_bare:
        return Picture(frame.base, [], "array")
    metadata: Metadata = origin.metadata or Metadata()
    if not (metadata.is_calibrated or metadata.pixel_size):
        metadata = Metadata()
    density = metadata.density if origin.original_size else None
    metadata = replace(metadata, density=density, date=None, png_color={}, dropped=())
    return Picture(frame.base, [], "array", levels=frame.meaning.levels, metadata=metadata)


def _guessed_move(before: Size, after: Size) -> tuple[Placement | None, list[str]]:
    """Guess from the two sizes what another library did to the image, so that the resolution can follow.

    From 600×400, 1200×800 is taken as resized, 400×600 as turned, and 500×400 as cropped. 300×200 may be cropped or
    reduced, so it gives None. A notice tells the person what was assumed.
    """
    (width, height), sizes = after, "from {}×{} to {}×{}".format(*before, *after)
    if after == before:
        return UNMOVED, []
    for way, (across, down) in (("resized", before), ("turned", before[::-1])):
        if abs(width * down - height * across) > max(across, down):
            continue
        if width < across or height < down:
            return None, [
                f"The resolution was left out: the image went {sizes}, and a plain array does not say whether it was "
                "cropped or reduced. Use tonescope.crop or tonescope.resize on the picture, which keep track of that."
            ]
        x, y = width / across, height / down
        move = Placement(xx=x, yy=y) if way == "resized" else Placement(0, x, 0, y, 0, 0)
        return move, [f"The resolution was adjusted, because the image seems {way} {sizes}."]
    # Where it was cropped is not known. Any shift will do, since it only tells that the file's origin no longer holds.
    return Placement(left=1), [f"The resolution was kept, because the image seems cropped or padded {sizes}."]
