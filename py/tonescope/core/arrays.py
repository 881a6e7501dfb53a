"""Converting between the arrays that a program passes or gets back, and the frames that operations work on."""

import numpy as np

from .frame import Frame
from .origins import Origin, carrying, origin_of
from .pixels import Image, alpha_of, checked_image, color_of, depth_of, has_masked_pixels, is_color, samples_of
from .units import PLAIN, meaning_of
from .work import Work


def frame_of(image: object, name: str = "image") -> Frame:
    """Check a program's image, and make it a frame. A `Picture` or an earlier result brings its meaning along."""
    pixels, origin = checked_image(image, name), origin_of(image)
    if origin is None or origin.is_bare:
        return Frame(pixels, meaning=meaning_of(None if origin else image, depth_of(pixels)))
    frame = Frame(pixels, meaning=origin.meaning)
    frame.original_size, frame.placement = origin.original_size or frame.size, origin.placement
    return frame


def array_of(result: Frame, image: object, source: Frame, *, keeps_values: bool) -> Work[Image]:
    """Turn an operation's result into the array that the program gets back.

    `image` is what the program passed, and `source` is the frame that was made of it. The array never shares memory
    with that input, so the program may write to it. If a masked array without alpha came in, a masked array goes out.
    """
    pixels = yield from result.pixels()
    if np.may_share_memory(pixels, source.base) or not pixels.flags.writeable:
        pixels = pixels.copy()
    origin, alpha = (yield from _origin(result, origin_of(image), keeps_values=keeps_values)), alpha_of(pixels)
    if alpha is not None and has_masked_pixels(image) and samples_of(np.asarray(image)) % 2:
        mask = np.dstack([alpha == 0] * 3) if is_color(pixels) else alpha == 0
        masked: Image = np.ma.array(carrying(np.ascontiguousarray(color_of(pixels)), origin), mask=mask)
        return masked
    return carrying(pixels, origin)


def _origin(result: Frame, earlier: Origin | None, *, keeps_values: bool) -> Work[Origin | None]:
    """Work out what the returned array must remember. For an ordinary photo that is nothing, so it gives None.

    `earlier` is what the input remembered. If the input was `picture.pixels`, the operation saw plain levels, so the
    picture's meaning and place are handed on from `earlier`, for `write(like=picture)` to find.
    """
    meaning = result.meaning
    if earlier is None:
        return None if meaning.scale == PLAIN else Origin(meaning, result.original_size, result.placement)
    is_bare = earlier.is_bare and meaning.scale == PLAIN
    if is_bare:
        meaning = earlier.meaning if keeps_values else earlier.meaning.renewed(result.depth)
    else:
        meaning = meaning._replace(levels=(yield from result.own_levels()))
    if earlier.metadata is None and meaning == meaning_of(None, result.depth):
        return None
    placement = earlier.placement.then(result.placement) if earlier.is_bare else result.placement
    return earlier._replace(meaning=meaning, placement=placement, is_bare=is_bare)
