"""Writing PNG a strip at a time. Pillow can neither write 16-bit color nor pause for the page."""

import struct
import zlib

import numpy as np

from ..core.pixels import Array, Image, alpha_of, planes_of
from ..core.tables import count_levels, look_up
from ..core.work import Work, row_strips
from .png import GRAY, GRAY_ALPHA, INDEXED, RGB, RGBA

_NO_FILTER, _UP_FILTER = 0, 2
_STRIP_PIXELS = 1 << 17


def as_indices(image: Image) -> Work[tuple[Image, Array] | None]:
    """An 8-bit image as indices and RGBA rows, if it has at most 256 colors."""
    if image.ndim == 2:
        levels = np.flatnonzero(count_levels(image)[0])
        index_of = np.searchsorted(levels, np.arange(256)).astype(np.uint8)
        return look_up(image, index_of), np.array([[level] * 3 + [255] for level in levels], np.uint8)
    indices = np.empty(image.shape[:2], np.uint8)
    seen = np.zeros(0, "<u4")
    for rows in row_strips(*image.shape[:2]):
        yield rows.start / len(image)
        strip = image[rows]
        rgba = np.full((*strip.shape[:2], 4), 255, np.uint8)
        for channel, plane in enumerate([*(planes_of(strip) * 3)[:3], alpha_of(strip)]):
            if plane is not None:
                rgba[..., channel] = plane
        keys = rgba.view("<u4").ravel()
        found = _places(keys, seen) if len(seen) else None
        fresh = np.unique(keys if found is None else keys[seen[found] != keys])
        if len(seen) + len(fresh) > 256:
            return None
        seen = np.concatenate([seen, fresh])
        indices[rows] = (_places(keys, seen) if found is None or len(fresh) else found).reshape(strip.shape[:2])
    return indices, seen.view(np.uint8).reshape(-1, 4)


def _places(keys: Array, seen: Array) -> Array:
    """Where each key stands in `seen`; anywhere, if it is missing."""
    order = np.argsort(seen)
    places: Array = order[np.searchsorted(seen[order][:-1], keys)]
    return places


def encode_png(image: Image, palette: Array | None, profile: bytes | None) -> Work[bytes]:
    """With a palette, `image` holds its indices."""
    height, width = image.shape[:2]
    extras = [] if profile is None else [(b"iCCP", b"ICC profile\0\0" + zlib.compress(profile))]
    if palette is None:
        bits, kind = 8 * image.dtype.itemsize, {(): GRAY, (2,): GRAY_ALPHA, (3,): RGB, (4,): RGBA}[image.shape[2:]]
    else:
        bits, kind = next(bits for bits in (1, 2, 4, 8) if len(palette) <= 1 << bits), INDEXED
        extras.append((b"PLTE", palette[:, :3].tobytes()))
        if palette[:, 3].min() < 255:
            extras.append((b"tRNS", palette[:, 3].tobytes()))
    chunks = [(b"IHDR", struct.pack(">IIBBBBB", width, height, bits, kind, 0, 0, 0)), *extras]
    chunks += [(b"IDAT", part) for part in (yield from _compressed(image, bits, kind)) if part]
    parts = [b"\x89PNG\r\n\x1a\n"]
    for name, body in [*chunks, (b"IEND", b"")]:
        parts += [struct.pack(">I4s", len(body), name), body, struct.pack(">I", zlib.crc32(body, zlib.crc32(name)))]
    return b"".join(parts)


def _compressed(image: Image, bits: int, kind: int) -> Work[list[bytes]]:
    # On filtered photos, run-length matching is both quicker and smaller than zlib's default search.
    deflate = zlib.compressobj(3, memLevel=9, strategy=zlib.Z_DEFAULT_STRATEGY if kind == INDEXED else zlib.Z_RLE)
    parts, above = [], None
    for rows in row_strips(len(image), image.shape[1], _STRIP_PIXELS):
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
    if bits >= 8:
        return np.ascontiguousarray(strip, f">u{bits // 8}").view(np.uint8).reshape(len(strip), -1)
    per_byte = 8 // bits
    packed = np.zeros((len(strip), -(-strip.shape[1] // per_byte)), np.uint8)
    for place in range(per_byte):
        column = strip[:, place::per_byte]
        packed[:, : column.shape[1]] |= column << 8 - bits * (place + 1)
    return packed
