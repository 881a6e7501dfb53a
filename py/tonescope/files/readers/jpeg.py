"""Reading JPEG with the same values under any libjpeg.

Browsers, OpenCV and the desktop's Pillow use libjpeg-turbo. Pyodide's Pillow has libjpeg 9, which spreads subsampled
color in another way, up to 92 levels apart. There the planes are taken out as stored, and spread here.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from PIL import ImageFile, features

from ...core.pixels import Array, Image
from ...core.work import row_strips
from ..metadata import density_of
from ..picture import Details
from ..sniffing import cut_off_error
from .pillow import note_metadata, open_header, to_array, true_colors
from .ycbcr import to_rgb

_INEXACT = "This JPEG's color was decoded by another method than the usual one, and may be a few levels off."


def open_jpeg(data: bytes, details: Details) -> ImageFile.ImageFile:
    image = open_header(data, "Jpeg", details.name)
    # Browsers fill a missing end with gray, and say nothing.
    if image.fp is None or data.find(b"\xff\xd9", image.fp.tell()) < 0:
        raise cut_off_error(details.name)
    note_metadata(image, details)
    unit = {1: "inch", 2: "cm"}.get(image.info.get("jfif_unit", 0))
    if unit and (density := density_of(*image.info["jfif_density"])):
        details.metadata = replace(details.metadata, density=density, unit=unit)
    return image


def read_jpeg(data: bytes, details: Details) -> Image:
    image = open_jpeg(data, details)
    return samples_of_jpeg(data, details) if image.mode == "RGB" else true_colors(image, details)


def samples_of_jpeg(data: bytes, details: Details) -> Image:
    image: Any = open_header(data, "Jpeg", details.name)
    is_rgb = image.info.get("adobe_transform") == 0 or [layer[0] for layer in image.layer] == [*b"RGB"]
    if image.mode != "RGB" or is_rgb or features.check("libjpeg_turbo"):
        return to_array(image)
    luma, chroma, (across, down) = stored_planes(data, details)
    result = np.empty((*luma.shape, 3), np.uint8)
    for rows in row_strips(len(chroma), luma.shape[1]):
        wide = slice(rows.start * down, rows.stop * down)
        spread = _spread(chroma, rows, across, down)[: len(luma[wide]), : luma.shape[1]]
        result[wide] = to_rgb(luma[wide], spread[..., 0] - 128, spread[..., 1] - 128)
    return result


def stored_planes(data: bytes, details: Details) -> tuple[Image, Image, tuple[int, int]]:
    """Y; Cb and Cr; and how many pixels across and down share those."""

    def decoded(scale: int, *, repeats_color: bool = False) -> Image:
        image: Any = open_header(data, "Jpeg", details.name)
        image.draft("YCbCr", (image.width // scale, image.height // scale))
        image.decoderconfig = (image.decoderconfig[0], int(repeats_color))
        return to_array(image)

    header: Any = open_header(data, "Jpeg", details.name)
    (across, down), (color_across, color_down) = (layer[1:3] for layer in header.layer[:2])
    across, down, whole = across // color_across, down // color_down, decoded(1)
    if (across, down) == (1, 1):
        return whole[..., 0], whole[..., 1:], (1, 1)
    if (across, down) == (2, 2) and min(header.size) > 1:
        return whole[..., 0], decoded(2)[..., 1:], (2, 2)  # At half size, color is at its own.
    if _INEXACT not in details.notices:
        details.notices.append(_INEXACT)
    return whole[..., 0], decoded(1, repeats_color=True)[::down, ::across, 1:], (across, down)


def _spread(chroma: Image, rows: slice, across: int, down: int) -> Array:
    """Each pixel takes three parts of the nearest sample and one of the next, rounded as libjpeg-turbo does."""
    near = chroma[rows].astype(np.int32)
    if across != 2 or down > 2 or chroma.shape[1] < 3:
        return near.repeat(down, axis=0).repeat(across, axis=1)
    if down == 2:
        places = np.arange(rows.start, rows.stop)
        next_rows = np.column_stack([places - 1, places + 1]).ravel().clip(0, len(chroma) - 1)
        near = 3 * near.repeat(2, axis=0) + chroma[next_rows]
    padded, spread = np.pad(near, ((0, 0), (1, 1), (0, 0)), "edge"), 3 * near.repeat(2, axis=1)
    spread[:, ::2] += padded[:, :-2] + (8 if down == 2 else 1)
    spread[:, 1::2] += padded[:, 2:] + (7 if down == 2 else 2)
    return spread >> 2 * down
