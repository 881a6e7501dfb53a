"""Ordinary JPEG through Pillow, with the values of libjpeg-turbo, which browsers, OpenCV and the desktop's Pillow use.

Pyodide's Pillow has libjpeg 9, which spreads subsampled color in another way, up to 92 levels apart. There the planes
are taken out as stored, and spread here.
"""

from typing import Any

import numpy as np
from PIL import ImageFile, features

from ...core.pixels import Array, sharing_pixels
from ...core.work import row_strips
from ..picture import Details
from ..readers.pillow import open_header, to_array
from .streams import Stream

_HALVED = ((1, 1), (2, 2), (2, 2))


def is_turbo() -> bool:
    return bool(features.check("libjpeg_turbo"))


def is_exact(stream: Stream) -> bool:
    """Under any libjpeg."""
    return not stream.is_subsampled or (stream.steps == _HALVED and min(stream.width, stream.height) > 1)


def by_pillow(stream: Stream, name: str, *, from_ycc: bool = False, scale: int = 1, smooths: bool = True) -> Array:
    """It is told the stored colors' model, since libjpeg 9 guesses that against the file's word."""
    image: Any = open_header(stream.data, "Jpeg", name)
    image.draft(None, (image.width // scale, image.height // scale))
    stored = {"RGB": "YCbCr", "CMYK": "YCCK"}[image.mode] if from_ycc else image.mode
    image.tile = [tile._replace(args=(image.mode, stored)) for tile in image.tile]
    image.decoderconfig = (image.decoderconfig[0], int(not smooths))
    image.decodermaxblock = len(stream.data)
    samples = _loaded(image)
    if stored == "YCCK":  # Of that, libjpeg makes the opposites of R, G and B.
        samples[..., :3] ^= 255
    return samples


def _loaded(image: Any) -> Array:
    """Pillow is given an array to decode into, which spares a copy. It keeps RGB in four bytes."""
    channels = len(image.mode)
    # A program may have told Pillow to pass over errors, and then not every pixel is written.
    new = np.zeros if ImageFile.LOAD_TRUNCATED_IMAGES else np.empty
    room = new((image.height, image.width, 1 if channels == 1 else 4), np.uint8)
    image.im = shared = sharing_pixels(room, "RGBX" if image.mode == "RGB" else image.mode).im
    image.load()
    return room[..., :channels] if image.im is shared else np.atleast_3d(to_array(image))


def decoded(stream: Stream, details: Details, *, smooths: bool = True) -> Array:
    """As stored. Subsampled color is smoothed as by libjpeg-turbo, or else repeated as by libtiff."""
    samples = by_pillow(stream, details.name)
    if not is_exact(stream):
        details.note_inexact_color()
    if not stream.is_subsampled or len(stream.steps) != 3:
        return samples
    across, down = map(int, stream.steps[1])
    if is_exact(stream):
        chroma = by_pillow(stream, details.name, scale=2)[..., 1:]  # At half size, color is at its own.
    else:
        chroma = by_pillow(stream, details.name, smooths=False)[::down, ::across, 1:]
    for rows in row_strips(len(chroma), stream.width):
        part = samples[rows.start * down : rows.stop * down, :, 1:]
        part[...] = _spread(chroma, rows, across, down, smooths=smooths)[: len(part), : stream.width]
    return samples


def _spread(chroma: Array, rows: slice, across: int, down: int, *, smooths: bool) -> Array:
    """Each pixel takes three parts of the nearest sample and one of the next, rounded as libjpeg-turbo does."""
    near = chroma[rows].astype(np.int32)
    if not smooths or across != 2 or down > 2 or chroma.shape[1] < 3:
        return near.repeat(down, axis=0).repeat(across, axis=1)
    if down == 2:
        places = np.arange(rows.start, rows.stop)
        next_rows = np.column_stack([places - 1, places + 1]).ravel().clip(0, len(chroma) - 1)
        near = 3 * near.repeat(2, axis=0) + chroma[next_rows]
    padded, spread = np.pad(near, ((0, 0), (1, 1), (0, 0)), "edge"), 3 * near.repeat(2, axis=1)
    spread[:, ::2] += padded[:, :-2] + (8 if down == 2 else 1)
    spread[:, 1::2] += padded[:, 2:] + (7 if down == 2 else 2)
    return spread >> 2 * down
