"""Formats that Pillow reads rightly as they are, and helpers for those that need more care."""

import io
import struct
from importlib import import_module

import numpy as np
from PIL import Image as Pillow
from PIL import ImageFile

from ...core.limits import check_size
from ...core.pixels import Image
from ...core.work import WIDE_STRIP_PIXELS, row_strips
from ..metadata import CAPTURE_DATE, EXIF, from_tags
from ..picture import Details
from ..sniffing import cut_off_error

_ORIENTATION = 0x0112


def open_header(data: bytes, plugin: str, name: str) -> ImageFile.ImageFile:
    """Open a file without decoding it. Going to the plugin directly puts our size limit in place of Pillow's."""
    reader = getattr(import_module(f"PIL.{plugin}ImagePlugin"), f"{plugin}ImageFile")
    image: ImageFile.ImageFile = reader(io.BytesIO(data))
    check_size(*image.size, name)
    return image


def note_metadata(image: Pillow.Image, details: Details) -> None:
    details.profile = image.info.get("icc_profile")
    # Only EXIF proper, as in browsers: `getexif` would also obey a stale copy in XMP.
    note_exif(image.info.get("exif", b""), details)


def note_exif(data: bytes, details: Details) -> Pillow.Exif:
    exif = Pillow.Exif()
    try:
        exif.load(data)
        details.orientation = int(exif.get(_ORIENTATION, 1))
        details.metadata = from_tags(exif, exif.get_ifd(EXIF).get(CAPTURE_DATE))
    except (SyntaxError, ValueError, TypeError, struct.error):
        details.notices.append("The file's EXIF data is damaged, so the image is shown as it is stored.")
        return Pillow.Exif()
    return exif


def to_array(image: Pillow.Image, mode: str | None = None) -> Image:
    """Copy out by strips, which spares two whole temporary images."""
    pixels = None
    for rows in row_strips(image.height, image.width, WIDE_STRIP_PIXELS):
        strip = image.crop((0, rows.start, image.width, rows.stop))
        part = np.asarray(strip if mode in (None, image.mode) else strip.convert(mode))
        if pixels is None:
            pixels = np.empty((image.height, *part.shape[1:]), part.dtype.newbyteorder("="))
        pixels[rows] = part
    assert pixels is not None
    return pixels


def true_colors(image: Pillow.Image) -> Image:
    """Eight-bit gray or color: never palette indices or bits."""
    image.load()
    if image.has_transparency_data:
        return to_array(image, "RGBA")
    return to_array(image, "L" if image.mode in ("1", "L") else "RGB")


def read_frame(data: bytes, details: Details) -> Image:
    """GIF, WebP and AVIF."""
    if details.format == "WebP":
        _check_webp_header(data, details.name)
    if details.format == "GIF":
        width, height = struct.unpack_from("<HH", data, 6)
        check_size(width, height, details.name)
    plugin = {"GIF": "Gif", "WebP": "WebP", "AVIF": "Avif"}[details.format]
    image = details.once("image", lambda: open_header(data, plugin, details.name))
    seek_frame(image, details)
    note_metadata(image, details)
    return true_colors(image)


def seek_frame(image: ImageFile.ImageFile, details: Details) -> None:
    image.seek(details.choose(getattr(image, "n_frames", 1), "frame"))
    check_size(*image.size, details.name)


def _check_webp_header(data: bytes, name: str) -> None:
    """Pillow's WebP reader allocates the whole canvas on opening, so the size is read here."""
    bits = int.from_bytes(data[21:25], "little")
    sizes = {
        b"VP8X": [int.from_bytes(data[start : start + 3], "little") + 1 for start in (24, 27)],
        b"VP8L": [(bits & 0x3FFF) + 1, (bits >> 14 & 0x3FFF) + 1],
        b"VP8 ": [int.from_bytes(data[start : start + 2], "little") & 0x3FFF for start in (26, 28)],
    }
    width, height = sizes.get(data[12:16], (1, 1))
    if len(data) >= 30:
        check_size(width, height, name)
    if len(data) < 8 + int.from_bytes(data[4:8], "little"):
        raise cut_off_error(name)
