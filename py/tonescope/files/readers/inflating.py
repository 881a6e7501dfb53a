"""Undoing Deflate no further than is asked for. A megabyte of it can hold a gigabyte."""

import zlib
from typing import BinaryIO

_CHUNK = 1 << 20


class Inflating:
    """The rest of a file, which is a bare Deflate stream, as what it holds. Going back starts from the top."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self._start, self._position = file, file.tell(), 0
        self._restart()

    def _restart(self) -> None:
        self._inflater, self._taken, self._given = zlib.decompressobj(-zlib.MAX_WBITS), 0, 0

    def tell(self) -> int:
        return self._position

    def seek(self, position: int) -> None:
        self._position = position

    def read(self, size: int) -> bytes:
        if self._position < self._given:
            self._restart()
        while self._given < self._position and self._next(min(self._position - self._given, _CHUNK)):
            pass
        data = self._next(size)
        self._position += len(data)
        return data

    def _next(self, size: int) -> bytes:
        parts, end = [], self._given + size
        while self._given < end and not self._inflater.eof:
            self._file.seek(self._start + self._taken)
            coded = self._file.read(min(_CHUNK, max(size, 4096)))
            parts.append(self._inflater.decompress(coded, end - self._given))
            self._taken += len(coded) - len(self._inflater.unconsumed_tail)
            self._given += len(parts[-1])
            if not coded:
                break
        return b"".join(parts)
