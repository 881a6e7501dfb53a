"""The boxes that HEIC, AVIF and JP2 files are made of."""

import struct
from collections.abc import Iterator

from .sniffing import cut_off_error

KindAndBody = tuple[bytes, memoryview]


def boxes_in(data: memoryview, name: str) -> Iterator[KindAndBody]:
    while len(data) >= 8:
        size, kind = struct.unpack_from(">I4s", data)
        header = 16 if size == 1 else 8
        size = int.from_bytes(data[8:16]) if size == 1 else size or len(data)
        if not header <= size <= len(data):
            raise cut_off_error(name)
        yield kind, data[header:size]
        if kind == b"mdat" and bytes(data[size + 4 : size + 8]) not in (b"meta", b"moov", b"mdat"):
            return  # Some phones append data of their own.
        data = data[size:]


def box(kind: bytes, *parts: bytes) -> bytes:
    return b"".join([struct.pack(">I4s", 8 + sum(map(len, parts)), kind), *parts])
