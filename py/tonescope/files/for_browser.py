"""Preparing a file for a browser's decoder, which may convert colors, turn or shrink an image without a word."""

from typing import NamedTuple

from .codecs.streams import Stream, segments_of
from .damage import blaming_the_file
from .picture import Details
from .readers.heif import as_stored, note_container
from .readers.jpeg import open_jpeg
from .sniffing import sniff

# Of a JPEG's application segments, only JFIF's and Adobe's say how to decode it.
_METADATA = {*range(0xE1, 0xEE), 0xEF, 0xFE}


class ForBrowser(NamedTuple):
    details: Details
    plain: bytes | None = None
    """What a browser should decode. None if the file must be read here."""
    channels: int = 4
    """To keep of its RGBA."""
    sizes: tuple[tuple[int, int], ...] = ()
    """One of which must come back, if the header says."""
    jpeg: Stream | None = None
    """To check that its data reaches all the pixels that come back."""


def for_browser(data: bytes, name: str) -> ForBrowser:
    details = Details(name, sniff(data, name))
    with blaming_the_file(details):
        if details.format == "JPEG":
            stream = open_jpeg(data, details)
            height, width, channels = stream.shape
            if stream.is_ordinary_jpeg and channels in (1, 3):
                return ForBrowser(details, _without_metadata(data), channels, ((width, height),), stream)
        if details.format in ("AVIF", "HEIC"):
            size = note_container(data, details, is_for_browser=True)
            if details.format == "AVIF":
                return ForBrowser(details, as_stored(data, details), 4, (size,) if size else ())
            return ForBrowser(details, data, 4, (size, size[::-1]) if size else ())
    return ForBrowser(details, data if details.format == "SVG" else None)


def _without_metadata(jpeg: bytes) -> bytes:
    *segments, (_, scan, _) = segments_of(jpeg)
    kept = (jpeg[start : start + 4 + len(body)] for marker, start, body in segments if marker not in _METADATA)
    return b"".join([jpeg[:2], *kept, jpeg[scan:]])
