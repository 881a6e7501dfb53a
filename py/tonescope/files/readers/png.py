"""Reading PNG at its full depth, with transparency by color key."""

import struct
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...core.errors import TonescopeError
from ...core.limits import check_size
from ...core.pixels import Image, depth_of, with_alpha
from ..metadata import density_of
from ..picture import Details
from ..sniffing import cut_off_error
from .pillow import note_exif, open_header, seek_frame, to_array, true_colors

GRAY, RGB, INDEXED, GRAY_ALPHA, RGBA = 0, 2, 3, 4, 6
_SAMPLES = {GRAY: 1, RGB: 3, INDEXED: 1, GRAY_ALPHA: 2, RGBA: 4}
_COMPRESSED = (b"iCCP", b"zTXt", b"iTXt")
_MOST_PROFILE_BYTES = 64_000_000
# Adam7: first column, first row, column step, row step.
_PASSES = ((0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4), (0, 2, 2, 4), (1, 0, 2, 2), (0, 1, 1, 2))


def read_png(data: bytes, details: Details) -> Image:
    if len(data) < 33:
        raise cut_off_error(details.name)
    width, height, bits, kind, _, _, interlaced = struct.unpack_from(">IIBBBBB", data, 16)
    check_size(width, height, details.name)
    size = _stream_size(width, height, bits * _SAMPLES[kind], bool(interlaced))
    data, chunks = details.once("checked", lambda: _checked(data, size, details.name))
    image = details.once("image", lambda: open_header(data, "Png", details.name))
    seek_frame(image, details)
    details.bits = 8 if kind == INDEXED else bits

    if kind == INDEXED:
        pixels = true_colors(image)
    elif bits == 16 and kind != GRAY and details.plane:
        raise TonescopeError(
            f"{details.name} is an animated PNG of 16-bit color, of which Tonescope reads only the first frame."
        )
    elif bits == 16 and kind != GRAY:
        pixels = _sixteen_bit_color(data, kind, details.name)
    else:
        image.info.pop("transparency", None)
        pixels = to_array(image, "L" if bits == 1 else None)
    note_exif(chunks.get(b"eXIf", b""), details)
    _note_chunks(chunks, details)

    key = chunks.get(b"tRNS")
    if key is None or kind not in (GRAY, RGB):
        return pixels
    top = depth_of(pixels) - 1
    shown = pixels != (np.frombuffer(key, ">u2") & (1 << bits) - 1) * (top // ((1 << bits) - 1))
    return with_alpha(pixels, (shown.any(axis=2) if kind == RGB else shown) * pixels.dtype.type(top))


def chunk(name: bytes, body: bytes | memoryview) -> bytes:
    return b"".join([struct.pack(">I4s", len(body), name), body, struct.pack(">I", zlib.crc32(body, zlib.crc32(name)))])


def _checked(data: bytes, size: int, name: str) -> tuple[bytes, dict[bytes, bytes]]:
    """The file as Pillow can take it, and its chunks that are not pixels."""
    chunks = list(_chunks(data, name))
    _check_complete(chunks, size, name)
    if any(kind in _COMPRESSED for kind, _ in chunks):  # Pillow refuses a file in which one inflates past 1 MB.
        data = b"".join([data[:8], *(chunk(kind, body) for kind, body in chunks if kind not in _COMPRESSED)])
    return data, {kind: bytes(body) for kind, body in reversed(chunks) if kind not in (b"IDAT", b"fdAT")}


def _note_chunks(chunks: dict[bytes, bytes], details: Details) -> None:
    if b"iCCP" in chunks:
        inflater = zlib.decompressobj()
        with suppress(zlib.error):
            details.profile = inflater.decompress(chunks[b"iCCP"].partition(b"\0")[2][1:], _MOST_PROFILE_BYTES)
        if not inflater.eof:
            details.profile = None
            details.notices.append("The file's color profile is incomplete or over 64 MB, and is left out.")
    details.metadata = replace(
        details.metadata,
        png_color={name: chunks[name] for name in (b"gAMA", b"cHRM", b"cICP", b"sRGB") if name in chunks},
    )
    if len(physical := chunks.get(b"pHYs", b"")) == 9 and physical[8] == 1:
        across, down = struct.unpack_from(">II", physical)
        details.metadata = replace(details.metadata, density=density_of(across / 100, down / 100), unit="cm")


def _chunks(data: bytes, name: str) -> Iterator[tuple[bytes, memoryview]]:
    """Pillow checks neither the pixel data's checksums nor that the file is whole."""
    view, start, kind = memoryview(data), 8, b""
    while kind != b"IEND":
        end = start + 8 + int.from_bytes(view[start : start + 4])
        if end + 4 > len(data):
            raise cut_off_error(name)
        kind = bytes(view[start + 4 : start + 8])
        if zlib.crc32(view[start + 4 : end]) != int.from_bytes(view[end : end + 4]):
            raise TonescopeError(f"{name} is a damaged PNG: a checksum is wrong. Copy or download it again.")
        yield kind, view[start + 8 : end]
        start = end + 4


def _stream_size(width: int, height: int, pixel_bits: int, interlaced: bool) -> int:
    passes = _PASSES if interlaced else ((0, 0, 1, 1),)
    sizes = [(len(range(x, width, across)), len(range(y, height, down))) for x, y, across, down in passes]
    return sum(rows * (1 + (columns * pixel_bits + 7) // 8) for columns, rows in sizes if columns)


def _check_complete(chunks: list[tuple[bytes, memoryview]], needed: int, name: str) -> None:
    """Pillow leaves the rest black, silently, when the compressed rows end early."""
    inflater = zlib.decompressobj()
    for body in (body for kind, body in chunks if kind == b"IDAT"):
        for start in range(0, len(body), 1 << 14):
            needed -= len(inflater.decompress(body[start : start + (1 << 14)]))
            if needed <= 0:
                return
    raise cut_off_error(name)


def _sixteen_bit_color(data: bytes, kind: int, name: str) -> Image:
    """Pillow keeps only the high bytes. Told that the file is little-endian, it keeps the low ones."""

    def decoded_as(layout: str) -> Image:
        image = open_header(data, "Png", name)
        image.tile = [tile._replace(args=layout) for tile in image.tile]
        return to_array(image)

    if kind == GRAY_ALPHA:
        return decoded_as("RGBA").view(">u2").astype(np.uint16)
    mode = "RGB" if kind == RGB else "RGBA"
    pixels = decoded_as(f"{mode};16B").astype(np.uint16)
    pixels <<= 8
    pixels |= decoded_as(f"{mode};16L")
    return pixels
