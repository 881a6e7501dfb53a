"""The formats that can be written, and the choices that go with them."""

from typing import Literal, NamedTuple, TypeAlias

from ..core.errors import unknown_name
from ..core.pixels import Array

Format: TypeAlias = Literal["png", "gray-png", "jpeg", "webp", "tiff", "bmp", "gif", "pnm", "raw", "c"]
EXTENSIONS = {name: name for name in ("png", "webp", "bmp", "gif", "pnm", "pbm", "pgm", "ppm", "raw", "c")}
EXTENSIONS |= {"jpeg": "jpg", "tiff": "tif", "gray-png": "png"}
FORMATS = {name: name for name in EXTENSIONS} | {"jpg": "jpeg", "tif": "tiff", "bin": "raw", "h": "c"}


class Output(NamedTuple):
    format: str = "png"
    quality: int | None = None
    indexed: bool = False
    palette: Array | None = None
    """In the order that an indexed or packed file must have."""
    one_is_black: bool = False
    name: str = "image"
    """Of the file. A C array is named after it."""


class Encoded(NamedTuple):
    data: bytes
    notices: list[str]
    """What the format could not keep."""


def format_named(name: str) -> str:
    key = str(name).lower().lstrip(".")
    if key not in FORMATS:
        raise unknown_name("image format", key, FORMATS)
    return FORMATS[key]
