"""What a compressed stream says about itself, before any of it is decoded."""

import re
import struct
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from ..boxes import boxes_in
from ..sniffing import cut_off_error

JP2_SIGNATURE = b"\0\0\0\x0cjP  \r\n\x87\n"
STARTS = (b"\xff\xd8\xff", b"\xff\x4f\xff\x51", JP2_SIGNATURE)
START_OF_SCAN, JFIF, EXIF, PROFILE = 0xDA, 0xE0, 0xE1, 0xE2
_ADOBE, _HUFFMAN, _LOSSLESS_FRAME, _LS_FRAME = 0xEE, 0xC4, 0xC3, 0xF7
_FRAMES = {*range(0xC0, 0xD0), _LS_FRAME} - {_HUFFMAN, 0xC8, 0xCC}
_START_OF_TILE, _SIZES, _CODING_STYLE = 0x90, 0x51, 0x52
_SYCC = b"\1\0\0\0\0\0\x12"


@dataclass(frozen=True)
class Stream:
    data: bytes
    family: Literal["JPEG", "JPEG-LS", "JPEG 2000"]
    width: int
    height: int
    bits: int
    steps: tuple[tuple[float, float], ...]
    """For each component, how many pixels across and down share a sample."""
    process: int = 0
    """JPEG's, as the marker of its frame."""
    is_ycc: bool | None = None
    """Whether the decoded samples are YCbCr, if the stream says."""
    is_signed: bool = False
    is_planar: bool = False
    is_whole: bool = True
    has_huffman_tables: bool = True
    """Arithmetic coding has none, and frames of a video may leave them out."""
    boxes: Mapping[bytes, memoryview] = field(default_factory=dict)
    """Those in a JP2 file's header."""

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.height, self.width, len(self.steps)

    @property
    def is_subsampled(self) -> bool:
        return set(self.steps) != {(1, 1)}

    @property
    def is_lossy_jpeg(self) -> bool:
        return self.family == "JPEG" and self.process != _LOSSLESS_FRAME

    @property
    def is_ordinary_jpeg(self) -> bool:
        """As browsers and Pillow know it."""
        return self.is_lossy_jpeg and self.bits == 8

    @property
    def coding(self) -> str:
        if self.family != "JPEG":
            return self.family
        return f"{self.bits}-bit JPEG" if self.is_lossy_jpeg else "lossless JPEG"


def segments_of(data: bytes, at: int = 2) -> Iterator[tuple[int, int, bytes]]:
    """Each marker, where it starts, and its content, up to the first that begins the coded data."""
    pattern = re.compile(rb"\xff([^\xff\0\1\xd0-\xd9])")
    while found := pattern.search(data, at):
        marker, at = found[1][0], found.end() + int.from_bytes(data[found.end() : found.end() + 2])
        yield marker, found.start(), data[found.end() + 2 : at]
        if marker in (START_OF_SCAN, _START_OF_TILE):
            return


def stream_of(data: bytes, name: str) -> Stream:
    """Judged by its content, whatever the file around it claims."""
    if data.startswith(JP2_SIGNATURE):
        return _unboxed(data, name)
    if not data.startswith(STARTS):
        raise ValueError("its compressed data does not start as JPEG or JPEG 2000 does")
    segments = list(segments_of(data))
    if not segments or segments[-1][0] not in (START_OF_SCAN, _START_OF_TILE):
        raise cut_off_error(name)
    stream = (_jpeg if data[1] == 0xD8 else _jpeg_2000)(data, segments)
    return replace(stream, is_whole=data.rfind(b"\xff\xd9") > segments[-1][1])


def _jpeg(data: bytes, segments: list[tuple[int, int, bytes]]) -> Stream:
    process, frame = next(((marker, body) for marker, _, body in segments if marker in _FRAMES), (0, b""))
    if not frame:
        raise ValueError("it has no frame header")
    bits, height, width = struct.unpack_from(">BHH", frame)
    if not 2 <= bits <= 16:
        raise ValueError(f"it claims {bits} bits")
    rates, names, scan = [divmod(byte, 16) for byte in frame[7::3]], frame[6::3], segments[-1][2]
    across, down = map(max, zip(*rates, strict=True))
    family: Literal["JPEG", "JPEG-LS"] = "JPEG-LS" if process == _LS_FRAME else "JPEG"
    stream = Stream(data, family, width, height, bits, tuple((across / x, down / y) for x, y in rates), process)
    is_ycc = next((any(body[11:12]) for marker, _, body in segments if marker == _ADOBE and body[:5] == b"Adobe"), None)
    # JFIF implies YCbCr, but lossless encoders write it for RGB too.
    if stream.is_lossy_jpeg and len(names) == 3 and any(body[:5] == b"JFIF\0" for _, _, body in segments):
        is_ycc = True
    is_planar = family == "JPEG-LS" and scan[0] < len(names)
    is_ycc, has_tables = False if names.upper() == b"RGB" else is_ycc, any(each[0] == _HUFFMAN for each in segments)
    return replace(stream, is_ycc=is_ycc, is_planar=is_planar, has_huffman_tables=has_tables)


def _jpeg_2000(data: bytes, segments: list[tuple[int, int, bytes]]) -> Stream:
    bodies = {marker: body for marker, _, body in segments}
    right, bottom, left, top = struct.unpack_from(">4I", bodies[_SIZES], 2)
    components = list(struct.iter_unpack("3B", bodies[_SIZES][36:]))
    depth, *others = {depth for depth, _, _ in components}
    if others:
        raise ValueError("its channels are of unequal depth")
    steps = tuple((across, down) for _, across, down in components)
    stream = Stream(data, "JPEG 2000", right - left, bottom - top, depth % 128 + 1, steps, is_signed=depth >= 128)
    # OpenJPEG undoes the stream's own color transform, and takes subsampled color to be YCbCr.
    return replace(stream, is_ycc=False if bodies[_CODING_STYLE][4] or stream.is_subsampled else None)


def _unboxed(data: bytes, name: str) -> Stream:
    header: dict[bytes, memoryview] = {}
    for kind, body in boxes_in(memoryview(data), name):
        if kind == b"jp2h":
            header = dict(reversed(list(boxes_in(body, name))))  # Of several of a kind, the first counts.
        elif kind == b"jp2c" and bytes(body[:4]) == STARTS[1]:
            stream = stream_of(bytes(body), name)
            is_ycc = True if stream.is_ycc is None and bytes(header.get(b"colr", b"")) == _SYCC else stream.is_ycc
            return replace(stream, is_ycc=is_ycc, boxes=header)
    raise cut_off_error(name)
