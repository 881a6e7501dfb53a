"""Preparing a file for a browser's decoder, which may convert colors, turn or shrink an image without a word."""

import re
from typing import NamedTuple

from .picture import Details
from .readers.heif import as_stored, note_container
from .readers.jpeg import open_jpeg
from .reading import blaming_the_file
from .sniffing import sniff

# Of a JPEG's application segments, only JFIF's and Adobe's say how to decode it.
_METADATA = {*range(0xE1, 0xEE), 0xEF, 0xFE}
_START_OF_SCAN = 0xDA


class Survey(NamedTuple):
    details: Details
    plain: bytes | None = None
    """What a browser should decode. None if the file must be read here."""
    channels: int = 4
    """To keep of its RGBA."""
    sizes: tuple[tuple[int, int], ...] = ()
    """One of which must come back, if the header says."""


def survey_of(data: bytes, name: str) -> Survey:
    details = Details(name, sniff(data, name))
    with blaming_the_file(details):
        if details.format == "JPEG":
            header = open_jpeg(data, details)
            if header.mode in ("L", "RGB"):
                return Survey(details, _without_metadata(data), len(header.mode), (header.size,))
        if details.format in ("AVIF", "HEIC"):
            size = note_container(data, details, is_for_browser=True)
            if details.format == "AVIF":
                return Survey(details, as_stored(data, details), 4, (size,) if size else ())
            return Survey(details, data, 4, (size, size[::-1]) if size else ())
    return Survey(details, data if details.format == "SVG" else None)


def _without_metadata(jpeg: bytes) -> bytes:
    parts, at, marker = [jpeg[:2]], 2, re.compile(rb"\xff([^\xff\0])")
    while (found := marker.search(jpeg, at)) and found[1][0] != _START_OF_SCAN:
        at = found.end() + int.from_bytes(jpeg[found.end() : found.end() + 2])
        if found[1][0] not in _METADATA:
            parts.append(jpeg[found.start() : at])
    return b"".join([*parts, jpeg[at:]])
