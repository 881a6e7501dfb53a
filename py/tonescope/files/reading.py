"""Opening an image file with its true values."""

import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TypeAlias

from ..core.errors import TonescopeError
from ..core.limits import MAX_FILE_BYTES
from ..core.pixels import Image
from .heif import read_avif, read_heic
from .netpbm import read_netpbm
from .picture import Details, Picture, assemble
from .pillow import read_bmp, read_first_frame, read_jpeg
from .png import read_png
from .sniffing import check_file_size, cut_off_error, sniff

Source: TypeAlias = str | os.PathLike[str] | bytes | bytearray | memoryview | BinaryIO


def _read_tiff(data: bytes, details: Details) -> Image:
    from .tiff import read_tiff  # The page fetches tifffile only when it meets a TIFF.

    return read_tiff(data, details)


def _read_svg(_data: bytes, details: Details) -> Image:
    raise TonescopeError(f"{details.name} is an SVG drawing, which only the page can render. Export it as PNG first.")


_READERS: dict[str, Callable[[bytes, Details], Image]] = {
    "PNG": read_png,
    "JPEG": read_jpeg,
    "GIF": read_first_frame,
    "WebP": read_first_frame,
    "BMP": read_bmp,
    "TIFF": _read_tiff,
    "Netpbm": read_netpbm,
    "AVIF": read_avif,
    "HEIC": read_heic,
    "SVG": _read_svg,
}


def read(source: Source, *, name: str | None = None) -> Picture:
    """Read an image from a path, bytes or a binary file. `name` is what errors call it."""
    data, name = load_bytes(source, name)
    details = Details(name, sniff(data, name))
    with blaming_the_file(details):
        return assemble(_READERS[details.format](data, details), details)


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


@contextmanager
def blaming_the_file(details: Details) -> Iterator[None]:
    """Decoders meet a damaged file with almost any exception, and with warnings about what we check ourselves."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (TonescopeError, MemoryError):
        raise
    except Exception as error:
        if "truncated" in str(error).lower() or "not enough" in str(error):
            raise cut_off_error(details.name) from error
        raise TonescopeError(
            f"{details.name} is damaged or cut off, or is a kind of {details.format} that Tonescope does not read "
            f"({str(error).strip()[:120] or type(error).__name__}). Save it again, as PNG or TIFF."
        ) from error
