"""Opening an image file with its true values."""

from __future__ import annotations

import io
import os
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any, BinaryIO, TypeAlias

from ..core.errors import TonescopeError
from ..core.limits import MAX_FILE_BYTES, MAX_PLANES
from ..core.pixels import Image
from ..registry.parameters import number_in
from .damage import blaming_the_file
from .ignoring import NOTHING, Ignored, Values
from .picture import Details, Picture, assemble
from .readers.bmp import read_bmp
from .readers.heif import read_avif, read_heic
from .readers.jpeg import read_jpeg
from .readers.netpbm import read_netpbm
from .readers.pillow import read_frame
from .readers.png import read_png
from .sniffing import check_file_size, sniff

Source: TypeAlias = str | os.PathLike[str] | bytes | bytearray | memoryview | BinaryIO


def _read_tiff(file: BinaryIO, details: Details) -> Image:
    from .readers.tiff import read_tiff  # The page fetches tifffile, and pydicom, only when it meets such a file.

    return read_tiff(file, details)


def _read_dicom(file: BinaryIO, details: Details) -> Image:
    from .readers.dicom import read_dicom

    return read_dicom(file, details)


def _read_svg(_data: bytes, details: Details) -> Image:
    raise TonescopeError(f"{details.name} is an SVG drawing, which only the page can render. Export it as PNG first.")


_READERS: dict[str, Callable[[bytes, Details], Image]] = {
    "PNG": read_png,
    "JPEG": read_jpeg,
    "JPEG 2000": read_jpeg,
    "GIF": read_frame,
    "WebP": read_frame,
    "BMP": read_bmp,
    "Netpbm": read_netpbm,
    "AVIF": read_avif,
    "HEIC": read_heic,
    "SVG": _read_svg,
}
# These read only the part of a file that they need.
_PART_READERS: dict[str, Callable[[BinaryIO, Details], Image]] = {"TIFF": _read_tiff, "DICOM": _read_dicom}


def read(
    source: Source,
    *,
    name: str | None = None,
    plane: int | None = None,
    ignore: Values = None,
    ignore_below: float | None = None,
    ignore_above: float | None = None,
) -> Picture:
    """Read an image file, with the values that it stores and what it says about them.

    It reads PNG, JPEG, JPEG 2000, TIFF, DICOM, GIF, WebP, BMP, Netpbm and AVIF. HEIC needs the extra `heic`, and some
    compressed DICOM and TIFF files need the extra `codecs`.

    Parameters
    ----------
    source : path, bytes or binary file
        The file. Its format is told by its content, never by its name.
    name : str, optional
        What error messages call the file.
    plane : int, optional
        Which page, frame, slice or channel of a stack to read, counted from 0. By default it is the first.
    ignore : float or list of floats, optional
        True values that are not data, such as 0 or -9999. Their pixels become transparent, and are not counted. A color
        is ignored if all its channels have the value.
    ignore_below, ignore_above : float, optional
        Ignore the pixels beyond these true values, in any channel. A pixel that equals the limit is kept.

    Returns
    -------
    picture : Picture
        Its `pixels` are an array of 8 or 16 bits, and its `scale` says which true value each level stands for. Its
        `notices` tell of anything that had to change. Give it to an operation as it is.

    Examples
    --------
    >>> import tonescope as ts
    >>> notices = ts.write("ramp.png", [[0, 100, 200]])
    >>> ts.read("ramp.png").pixels.tolist()
    [[0, 100, 200]]
    >>> picture = ts.read(b"P2 3 1 4095  0 700 4095", ignore=0)
    >>> picture.bits, ts.histogram(picture).min
    (12, 700)
    """
    ignored = Ignored.checked(ignore, ignore_below, ignore_above)
    if plane is not None:
        plane = number_in("plane", plane, 0, MAX_PLANES - 1, whole=True)
    with closing(Planes(source, name)) as planes:
        return planes.read_detailed(plane, None, ignored)[0]


class Planes:
    """A file that stays open, so that its planes can be read one by one."""

    def __init__(self, source: Source, name: str | None = None) -> None:
        self._path = Path(source) if isinstance(source, str | os.PathLike) and os.path.isfile(source) else None
        self._data, self.name = (b"", name or self._path.name) if self._path else load_bytes(source, name)
        self._file: BinaryIO | None = None
        self._kept: dict[str, Any] = {}

    def close(self) -> None:
        """It opens again when it is next read."""
        if self._file:
            self._file.close()
        self._file, self._kept = None, {}

    def read_detailed(
        self, plane: int | None, span: tuple[float, float] | None, ignored: Ignored = NOTHING
    ) -> tuple[Picture, Details]:
        """`plane` and `span` are as in `Details`."""
        try:
            if self._file is None:
                check_file_size(self._path.stat().st_size if self._path else len(self._data), self.name)
                self._file = self._path.open("rb") if self._path else io.BytesIO(self._data)
            file = self._file
            file.seek(0)
            details = Details(self.name, sniff(file.read(8192), self.name), plane, span, self._kept, ignored=ignored)
            file.seek(0)
        except OSError as error:
            raise TonescopeError(f"Cannot read {self._path}: {error.strerror}. Check the path.") from error
        with blaming_the_file(details):
            if details.format in _PART_READERS:
                pixels = _PART_READERS[details.format](file, details)
            else:
                pixels = _READERS[details.format](details.once("data", file.read), details)
            return assemble(pixels, details), details


def load_bytes(source: Source, name: str | None = None) -> tuple[bytes, str]:
    """A source's content, and a name for it."""
    if isinstance(source, bytes | bytearray | memoryview):
        return bytes(source), name or "The file"
    if not isinstance(source, str | os.PathLike):
        is_binary = hasattr(source, "read") and not hasattr(source, "encoding")
        if not is_binary:
            raise TonescopeError(f"Cannot read a {type(source).__name__}. Give a path, bytes or a binary file.")
        return source.read(MAX_FILE_BYTES + 1), name or Path(str(getattr(source, "name", "The file"))).name
    path = Path(source)
    name = name or path.name or str(path)
    try:
        if path.is_dir():
            raise TonescopeError(f"{name} is a folder. Give a file inside it.")
        check_file_size(path.stat().st_size, name)
        return path.read_bytes(), name
    except OSError as error:
        raise TonescopeError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
