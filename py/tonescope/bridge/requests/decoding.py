"""Opening a file with the browser's decoder. Python says what to decode, and checks what comes back."""

from typing import TypedDict

import numpy as np

from ...core.limits import check_size
from ...core.pixels import Image
from ...files.damage import blaming_the_file
from ...files.for_browser import for_browser
from ...files.picture import assemble, upright
from ...files.readers.heif import at_the_top
from ...files.readers.jpeg import lost_pixels, without
from ...wasm import Fixed, Ints, loop
from ..images import Arriving, ImageInfo, Images
from . import request

# The orientation that undoes each.
_UNDONE_BY = {6: 8, 8: 6}


class ForBrowserJson(TypedDict):
    format: str
    bits: int
    plain: bytes | None
    """The file without all that a browser would convert or turn it by; None if Python must read it."""


@request()
def prepare_for_browser(images: Images, image: int, name: str, data: bytes) -> ForBrowserJson:
    found = for_browser(data, name)
    images.arriving[image] = Arriving(found._replace(plain=None))
    return {"format": found.details.format, "bits": found.details.bits, "plain": found.plain}


@request()
def begin_pixels(images: Images, image: int, width: int, height: int, orientation: int) -> bool:
    """Whether that is the size in the file's header. `orientation` is a turn that the decoder has left undone."""
    arriving = images.arriving[image]
    details, sizes = arriving.file.details, arriving.file.sizes
    check_size(width, height, details.name)
    if sizes and (width, height) not in sizes:
        return False
    if orientation != 1:
        details.orientation = orientation
    shape = (width, height) if details.orientation in (5, 6, 7, 8) else (height, width)
    arriving.pixels = np.empty((*shape, arriving.file.channels), np.uint8)
    return True


@loop
def _place(rgba: Ints, width: int, image: Ints, start: int, across: int, down: int, channels: Fixed[int]) -> None:
    height = len(rgba) // (4 * width)
    for corner in (start, start + (width - 1) * across):
        last = corner + (height - 1) * down
        assert min(corner, last) >= 0 and max(corner, last) + channels <= len(image)
    for y in range(height):
        row = rgba[4 * width * y :]
        for x in range(width):
            at = start + y * down + x * across
            for channel in range(channels):
                image[at + channel] = row[4 * x + channel]


@request()
def put_pixels(images: Images, image: int, x: int, y: int, width: int, data: bytes) -> None:
    """One RGBA tile, which goes straight to its upright place."""
    arriving = images.arriving[image]
    pixels, orientation = arriving.pixels, arriving.file.details.orientation
    assert pixels is not None
    place = _as_stored(pixels, orientation)[y:, x:]
    start = place.ctypes.data - pixels.ctypes.data
    _place(np.frombuffer(data, np.uint8), width, pixels, start, place.strides[1], place.strides[0], pixels.shape[2])


@request()
def open_deep_pixels(
    images: Images, image: int, width: int, height: int, stride: int, bits: int, data: bytes
) -> ImageInfo:
    """Upright RGBA of 9 to 16 bits."""
    stored = np.ndarray((height, width, 4), "<u2", data, strides=(stride, 8, 2))
    return _keep(images, image, at_the_top(stored, bits))


@request()
def open_pixels(images: Images, image: int) -> ImageInfo:
    pixels, file = images.arriving[image].pixels, images.arriving[image].file
    assert pixels is not None
    pixels, orientation = pixels[..., 0] if pixels.shape[2] == 1 else pixels, file.details.orientation
    if file.jpeg:
        with blaming_the_file(file.details):
            lost = lost_pixels(file.jpeg, _as_stored(pixels, orientation)[-1, -1], file.details)
        pixels = pixels if lost is None else without(upright(lost, orientation), pixels)
    return _keep(images, image, pixels)


def _as_stored(pixels: Image, orientation: int) -> Image:
    return upright(pixels, _UNDONE_BY.get(orientation, orientation))


def _keep(images: Images, image: int, pixels: Image) -> ImageInfo:
    details = images.arriving[image].file.details
    if details.format in ("AVIF", "HEIC"):
        details.note_fact(f"{details.format} leaves rounding to the decoder, so others may differ by a few levels.")
    return images.keep(image, details.name, assemble(pixels, details, is_upright=True))
