"""Reading BMP. Pillow knows only a few of the bit fields that a file may have."""

import struct

import numpy as np

from ...core.errors import TonescopeError
from ...core.limits import check_size
from ...core.pixels import Image, divide_rounding, interleave
from ..metadata import Metadata, density_of
from ..picture import Details
from ..sniffing import cut_off_error
from .pillow import open_header, true_colors

_FIELDS, _FIELDS_WITH_ALPHA = 3, 6
_EMBEDDED = {4: "JPEG", 5: "PNG"}
# Pillow reads these, and scales five bits in its own way.
_USUAL_FIELDS = ([0xF800, 0x7E0, 0x1F, 0], [0x7C00, 0x3E0, 0x1F, 0])


def read_bmp(data: bytes, details: Details) -> Image:
    (header_size,) = struct.unpack_from("<I", data, 14)
    if len(data) < 14 + header_size:
        raise cut_off_error(details.name)
    (bits,) = struct.unpack_from("<H", data, 24 if header_size == 12 else 28)
    if header_size >= 40:
        coding, _, across, down = struct.unpack_from("<IIii", data, 30)
        details.metadata = Metadata(density_of(across / 100, down / 100), "cm")
        if coding in _EMBEDDED or (header_size == 64 and coding > 2) or bits in (2, 64):
            kind = (
                f"holds a {_EMBEDDED[coding]}"
                if coding in _EMBEDDED and header_size != 64
                else f"has coding {coding} at {bits} bits"
            )
            raise TonescopeError(f"{details.name} is a BMP that {kind}, which Tonescope does not read. Save it as PNG.")
        if coding in (_FIELDS, _FIELDS_WITH_ALPHA) and bits in (16, 32):
            has_alpha = header_size >= 56 or coding == _FIELDS_WITH_ALPHA
            masks = [*struct.unpack_from(f"<{3 + has_alpha}I", data, 54), 0][:4]
            if masks not in _USUAL_FIELDS or bits == 32:
                return _by_fields(data, bits, masks, details)
    image = open_header(data, "Bmp", details.name)
    if image.mode in ("1", "L"):
        # Pillow takes a gray palette to imply the bits per pixel too, and then misreads the rows.
        # With its first entry no longer gray, it reads indices; the true entry goes back in after.
        first = 14 + header_size
        image = open_header(data[:first] + b"\1" + data[first + 1 :], "Bmp", details.name)
        image.putpalette([0, 0, 0, *(image.getpalette() or [])[3:]])
    return true_colors(image)


def _by_fields(data: bytes, bits: int, masks: list[int], details: Details) -> Image:
    start, _, width, height = struct.unpack_from("<IIii", data, 10)
    check_size(width, abs(height), details.name)
    stride = -(-width * bits // 32) * 4
    if len(data) < start + stride * abs(height):
        raise cut_off_error(details.name)
    words = np.ndarray((abs(height), width), f"<u{bits // 8}", data, start, (stride, bits // 8))
    words = words[::-1] if height > 0 else words
    masks = masks if any(masks) else [0xFF0000, 0xFF00, 0xFF, 0xFF000000]
    details.bits = max(mask.bit_count() for mask in masks)
    top, planes = 255 if details.bits <= 8 else 65535, []
    for mask in masks[: 4 if masks[3] else 3]:
        shift = max((mask & -mask).bit_length() - 1, 0)
        values = (words & np.uint32(mask)) >> shift
        scaled = values if mask >> shift == top else divide_rounding(values.astype(np.int64) * top, mask >> shift or 1)
        planes.append(scaled.astype(np.min_scalar_type(top)))
    return interleave(planes)
