"""Finding where a JPEG's data stops, if it stops early and an end marker follows all the same.

Every decoder then fills the rest with mid-gray, and at most logs a warning. So a picture that ends in that gray is
decoded twice more: as it is, and with made-up data before the marker. A whole picture never reads that far.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...core.pixels import Array
from . import libjpeg
from .streams import START_OF_SCAN, Stream, segments_of

_HUFFMAN_PROCESSES, _PROGRESSIVE = (0xC0, 0xC1, 0xC2), 0xC2
_FIRST_RESTART, _END = 0xD0, b"\xff\xd9"
_MADE_UP = bytes(range(0xAA, 0xFF))
"""The data to add. It starts with a one, to differ from the zeros that a decoder reads when data runs out."""


class _Scan(NamedTuple):
    """One pass over the picture. Its coded data lies from the byte `start` up to the byte `end`."""

    header: bytes
    start: int
    end: int

    @property
    def components(self) -> bytes:
        return self.header[1:-3:2]


def _scans(data: bytes) -> Iterator[_Scan]:
    at, next_marker = 2, re.compile(rb"\xff[^\0\xd0-\xd7\xff]")
    while data[at : at + 2] != _END and (segments := list(segments_of(data, at))):
        marker, start, header = segments[-1]
        start += 4 + len(header)
        if marker != START_OF_SCAN or not (found := next_marker.search(data, start)):
            return
        yield _Scan(header, start, at := found.start())


def _is_checked(stream: Stream) -> bool:
    """Tell whether the test works on this JPEG. With arithmetic coding, even a whole file may read past its data."""
    return stream.is_ordinary_jpeg and stream.process in _HUFFMAN_PROCESSES


def lacks_scans(stream: Stream) -> bool:
    """Tell whether the file ends before the passes that bring the finer detail, or the color."""
    count, is_progressive = len(stream.steps), stream.process == _PROGRESSIVE
    if not _is_checked(stream) or (not is_progressive and list(segments_of(stream.data))[-1][2][0] == count):
        return False
    finished: set[tuple[int, int]] = set()
    for scan in _scans(stream.data):
        first, last, bits = scan.header[-3:] if is_progressive else (0, 63, 0)
        if bits % 16 == 0:  # Down to the lowest bit.
            finished |= {(name, frequency) for name in scan.components for frequency in range(first, last + 1)}
    return len(finished) < 64 * count


def undecoded(stream: Stream, last_pixel: Array, name: str) -> Array | None:
    """Mark the pixels that the data does not reach, before any turn by EXIF. Give None if it reaches them all."""
    # The filling gray is 128, or 127 in CMYK, which is stored inverted. A progressive file is always tested, because
    # decoders smooth its first pass, which tints that gray.
    if not _is_checked(stream) or not (np.isin(last_pixel, (127, 128)).all() or stream.process == _PROGRESSIVE):
        return None
    scan, *later = islice(_scans(stream.data), 2)
    if later:  # The first pass was whole, so each pixel has a value.
        return None
    start = stream.data[: scan.end].rstrip(b"\xff")  # A marker may be padded.
    restarts = len(re.findall(rb"\xff[\xd0-\xd7]", start[scan.start :]))
    made_up = _MADE_UP + bytes([0xFF, _FIRST_RESTART + restarts % 8]) + _MADE_UP
    one, other = (
        libjpeg.by_pillow(replace(stream, data=start + more + _END), name, smooths=False) for more in (b"", made_up)
    )
    differs = (one != other).any(axis=2)
    if not differs.any():
        return None
    # The data runs through blocks in reading order, and all from the first that differs are lost.
    steps = stream.steps if len(scan.components) > 1 else [(1, 1)]
    across, down = (8 * int(max(along)) for along in zip(*steps, strict=True))
    top = int(differs.any(axis=1).argmax()) // down * down
    left = int(differs[top : top + down].any(axis=0).argmax()) // across * across
    # Subsampled color is blended with the next block's, which spoils one more pixel.
    blend_across, blend_down = int(across > 8), int(down > 8)
    lost = np.zeros(differs.shape, bool)
    lost[max(top - blend_down, 0) :, max(left - blend_across, 0) :] = lost[top + down - blend_down :] = True
    return lost
