"""A caller's array as a frame, and a frame as the caller's array.

A result is a plain array, which has no room for what its levels mean or where it was cut from. So that is noted here,
for as long as the array lives, and counts only while its pixels are as they were.
"""

import weakref
import zlib
from typing import NamedTuple

import numpy as np

from .frame import Frame
from .pixels import Image, alpha_of, checked_image, color_of, depth_of, has_masked_pixels, is_color, samples_of
from .placement import Placement, Size
from .units import Meaning, meaning_of
from .work import Work


class Origin(NamedTuple):
    source: weakref.ref[Image]
    """The array that the first operation was given."""
    meaning: Meaning
    original_size: Size
    placement: Placement
    checksum: int | None
    """Of the result, if all operations kept the source's values."""


_ORIGINS: dict[int, Origin] = {}


def origin_of(image: Image) -> Origin | None:
    origin = _ORIGINS.get(id(image))
    if origin and origin.checksum is not None and origin.checksum != zlib.crc32(np.ascontiguousarray(image).data):
        return origin._replace(meaning=Meaning(origin.meaning.levels), checksum=None)
    return origin


def frame_of(image: object, name: str = "image") -> Frame:
    pixels = checked_image(image, name)
    origin = origin_of(image) if isinstance(image, np.ndarray) else None
    frame = Frame(pixels, meaning=origin.meaning if origin else meaning_of(image, depth_of(pixels)))
    if origin:
        frame.original_size, frame.placement = origin.original_size, origin.placement
    return frame


def array_of(result: Frame, image: object, source: Frame, *, keeps_values: bool) -> Work[Image]:
    """`source` is the frame of `image`. The caller may write to the array without touching that."""
    pixels = yield from result.pixels()
    if np.may_share_memory(pixels, source.base) or not pixels.flags.writeable:
        pixels = pixels.copy()
    alpha = alpha_of(pixels)
    if alpha is not None and has_masked_pixels(image) and samples_of(np.asarray(image)) % 2:
        mask = np.dstack([alpha == 0] * 3) if is_color(pixels) else alpha == 0
        pixels = np.ma.array(np.ascontiguousarray(color_of(pixels)), mask=mask)
    earlier = origin_of(image) if isinstance(image, np.ndarray) else None
    given = getattr(image, "pixels", image)
    is_kept = keeps_values and (earlier is None or earlier.checksum is not None)
    _ORIGINS[id(pixels)] = Origin(
        earlier.source if earlier else weakref.ref(given if isinstance(given, np.ndarray) else source.base),
        result.meaning,
        result.original_size,
        result.placement,
        zlib.crc32(np.ascontiguousarray(pixels).data) if is_kept else None,
    )
    weakref.finalize(pixels, _ORIGINS.pop, id(pixels), None)
    return pixels
