"""The TIFF codings that `tifffile` leaves to a compiled add-on, which Pyodide lacks.

Pillow has the decompressors, but cuts 16-bit color to 8 bits. So each strip or tile goes to it
disguised as plain 8-bit gray, and the bytes that come back are unpacked here.
"""

import struct
from itertools import product
from typing import Any

import numpy as np
import tifffile

from ..core.pixels import Array
from .pillow import open_header

LZW, JPEG, PACKBITS = 5, 7, 32773
_HORIZONTAL, _FLOATING = 2, 3
_REVERSED_BITS = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


def has_own_decoder(page: Any) -> bool:
    is_packed = isinstance(page.bitspersample, int) and page.bitspersample not in (1, 8, 16, 24, 32, 64)
    return bool(page.compression in (LZW, JPEG, PACKBITS) or page.predictor == _FLOATING or is_packed)


def decode_samples(page: Any, data: bytes) -> Array:
    """The page as (H, W, samples)."""
    planes, _, height, width, samples = page.shaped
    down, across = (page.tilelength, page.tilewidth) if page.is_tiled else (min(page.rowsperstrip, height), width)
    result = np.empty((height, width, planes * samples), np.uint8 if page.bitspersample < 8 else page.dtype)
    places = product(range(planes), range(0, height, down), range(0, width, across))
    for (plane, top, left), start, size in zip(places, page.dataoffsets, page.databytecounts, strict=False):
        shape = (down if page.is_tiled else min(down, height - top), across, samples)
        part = result[top : top + down, left : left + across, plane * samples : (plane + 1) * samples]
        part[...] = _segment(page, data[start : start + size], shape)[: part.shape[0], : part.shape[1]]
    return result


def _segment(page: Any, coded: bytes, shape: tuple[int, int, int]) -> Array:
    if page.compression == JPEG:
        return _jpeg_segment(page, coded)
    rows, columns, samples = shape
    bits, row_bytes = page.bitspersample, -(-columns * samples * page.bitspersample // 8)
    coded = coded.translate(_REVERSED_BITS) if page.fillorder == 2 else coded
    if page.compression in (LZW, PACKBITS):
        plain = _through_pillow(coded, page.compression, row_bytes, rows)
    else:
        inflated: Any = tifffile.TIFF.DECOMPRESSORS[page.compression](coded)
        plain = np.frombuffer(inflated, np.uint8, rows * row_bytes).reshape(rows, row_bytes)
    if page.predictor == _FLOATING:
        # Differences of bytes, with each row's bytes sorted by significance.
        summed: Array = np.cumsum(plain.reshape(rows, -1, samples), axis=1, dtype=np.uint8).reshape(rows, bits // 8, -1)
        floats: Array = summed.swapaxes(1, 2).copy().view(page.dtype.newbyteorder(">"))
        return floats.reshape(shape)
    if bits not in (8, 16, 32, 64):
        digits = np.unpackbits(plain, axis=1, count=columns * samples * bits).reshape(*shape, bits)
        packed: Array = digits @ (1 << np.arange(bits, dtype=np.uint32)[::-1])
        return packed
    values = plain.view(f"{page.parent.byteorder}u{bits // 8}").reshape(shape).astype(f"u{bits // 8}")
    if page.predictor == _HORIZONTAL:
        values = np.cumsum(values, axis=1, dtype=values.dtype)
    return values.view(page.dtype)


def _through_pillow(coded: bytes, compression: int, width: int, height: int) -> Array:
    start = 8 + 2 + 8 * 12 + 4
    tags = {256: width, 257: height, 258: 8, 259: compression, 262: 1, 273: start, 278: height, 279: len(coded)}
    entries = b"".join(struct.pack("<HHII", tag, 4, 1, value) for tag, value in tags.items())
    disguised = b"II*\0" + struct.pack("<IH", 8, len(tags)) + entries + bytes(4) + coded
    return np.asarray(open_header(disguised, "Tiff", "A strip of this TIFF"))


def _jpeg_segment(page: Any, coded: bytes) -> Array:
    # An Adobe marker tells the decoder whether the samples are YCbCr; in a TIFF, only the tags do.
    adobe = b"\xff\xee\0\x0eAdobe\0\x64\0\0\0\0" + bytes([page.photometric == 6])
    image = open_header(coded[:2] + adobe + (page.jpegtables or b"")[2:-2] + coded[2:], "Jpeg", "A strip of this TIFF")
    samples = np.atleast_3d(np.asarray(image))
    return 255 - samples if image.mode == "CMYK" else samples  # Pillow takes all Adobe CMYK to be inverted.
