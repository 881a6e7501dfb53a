"""Writing PNG a strip at a time. Pillow can neither write 16-bit color nor pause for the page."""

import struct
import zlib

import numpy as np

from ...core.pixels import Array, Image, alpha_of, planes_of
from ...core.work import Work, row_strips
from ..metadata import Metadata, as_exif
from ..readers.png import GRAY, GRAY_ALPHA, INDEXED, RGB, RGBA, chunk
from .devices import packed_rows

_NO_FILTER, _UP_FILTER = 0, 2


def encode_png(
    image: Image, palette: Array | None, profile: bytes | None, metadata: Metadata, real_bits: int = 0
) -> Work[bytes]:
    """With a palette, `image` holds its indices. `real_bits` is the depth of colors that were spread over 16 bits."""
    height, width = image.shape[:2]
    extras = [] if profile is None else [(b"iCCP", b"ICC profile\0\0" + zlib.compress(profile))]
    extras += metadata.png_color.items()
    if real_bits:
        extras.append((b"sBIT", bytes([real_bits] * len(planes_of(image)) + [16] * (alpha_of(image) is not None))))
    per_meter = [round(dots / 0.0254) for dots in metadata.resolution or ()]
    if per_meter and all(0 < dots < 1 << 31 for dots in per_meter):
        extras.append((b"pHYs", struct.pack(">IIB", *per_meter, 1)))
    if exif := as_exif(metadata):
        extras.append((b"eXIf", exif.removeprefix(b"Exif\0\0")))
    if palette is None:
        bits, kind = 8 * image.dtype.itemsize, {(): GRAY, (2,): GRAY_ALPHA, (3,): RGB, (4,): RGBA}[image.shape[2:]]
    else:
        bits, kind = next(bits for bits in (1, 2, 4, 8) if len(palette) <= 1 << bits), INDEXED
        extras.append((b"PLTE", palette[:, :3].tobytes()))
        if palette[:, 3].min() < 255:
            extras.append((b"tRNS", palette[:, 3].tobytes()))
    chunks = [(b"IHDR", struct.pack(">IIBBBBB", width, height, bits, kind, 0, 0, 0)), *extras]
    chunks += [(b"IDAT", part) for part in (yield from _compressed(image, bits, kind)) if part]
    return b"".join([b"\x89PNG\r\n\x1a\n", *(chunk(*each) for each in [*chunks, (b"IEND", b"")])])


def _compressed(image: Image, bits: int, kind: int) -> Work[list[bytes]]:
    # On filtered photos, run-length matching is both quicker and smaller than zlib's default search.
    deflate = zlib.compressobj(3, memLevel=9, strategy=zlib.Z_DEFAULT_STRATEGY if kind == INDEXED else zlib.Z_RLE)
    parts, above = [], None
    for rows in row_strips(len(image), image.shape[1]):
        yield rows.start / len(image)
        stored = _row_bytes(image[rows], bits)
        lines = np.empty((len(stored), 1 + stored.shape[1]), np.uint8)
        lines[:, 0], lines[:, 1:] = _NO_FILTER if kind == INDEXED else _UP_FILTER, stored
        if kind != INDEXED:
            lines[1:, 1:] -= stored[:-1]
            lines[0, 1:] -= 0 if above is None else above
            above = stored[-1]
        parts.append(deflate.compress(lines.data))
    return [*parts, deflate.flush()]


def _row_bytes(strip: Image, bits: int) -> Array:
    if bits < 8:
        return packed_rows(strip, bits)
    return np.ascontiguousarray(strip, f">u{bits // 8}").view(np.uint8).reshape(len(strip), -1)
