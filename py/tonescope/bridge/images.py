"""The images that the worker holds, and the ways they come in."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.errors import TonescopeError
from ..core.frame import Frame
from ..core.limits import check_size
from ..files.picture import Details, Picture, assemble
from ..files.profiles import profile_name
from ..files.reading import read, survey
from ..text.matrix import read_counts_as_image, read_matrix
from .chain import Chain


@dataclass(frozen=True)
class OpenImage:
    name: str
    picture: Picture
    chain: Chain
    levels: int | None
    """Of a typed exercise, if not its type's own."""


@dataclass
class _Incoming:
    """A file that the browser is decoding."""

    details: Details
    channels: int
    pixels: np.ndarray | None = None


class Images:
    """The page numbers its images. Each public method is a request that it can make."""

    def __init__(self) -> None:
        self._open: dict[int, OpenImage] = {}
        self._incoming: dict[int, _Incoming] = {}

    def _image(self, image: int) -> OpenImage:
        if image not in self._open:
            raise TonescopeError("The image is no longer open. Open it again.")
        return self._open[image]

    def _keep(self, image: int, name: str, picture: Picture, levels: int | None = None) -> dict[str, Any]:
        frame = Frame(picture.pixels)
        self._incoming.pop(image, None)
        self._open[image] = OpenImage(name, picture, Chain(frame), None if levels == frame.depth else levels)
        return {
            "name": name,
            "format": picture.format,
            "notices": picture.notices,
            "profile": picture.profile and profile_name(picture.profile),
            "levels": self._open[image].levels,
            **shape_json(frame),
        }

    def survey(self, image: int, name: str, data: bytes) -> dict[str, Any]:
        details, channels = survey(data, name)
        self._incoming[image] = _Incoming(details, channels)
        return {"format": details.format, "browserMayDecode": channels > 0}

    def open_bytes(self, image: int, name: str, data: bytes) -> dict[str, Any]:
        return self._keep(image, name, read(data, name=name))

    def begin_pixels(self, image: int, width: int, height: int) -> None:
        incoming = self._incoming[image]
        check_size(width, height, incoming.details.name)
        incoming.pixels = np.empty((height, width, incoming.channels), np.uint8)

    def put_pixels(self, image: int, x: int, y: int, width: int, data: bytes) -> None:
        """One RGBA tile from the browser's decoder."""
        pixels, tile = self._incoming[image].pixels, np.frombuffer(data, np.uint8).reshape(-1, width, 4)
        assert pixels is not None
        for channel in range(pixels.shape[2]):
            pixels[y : y + len(tile), x : x + width, channel] = tile[..., channel]

    def open_pixels(self, image: int, orientation: int) -> dict[str, Any]:
        incoming = self._incoming[image]
        incoming.details.orientation = orientation
        assert incoming.pixels is not None
        pixels = incoming.pixels[..., 0] if incoming.channels == 1 else incoming.pixels
        return self._keep(image, incoming.details.name, assemble(pixels, incoming.details))

    def open_exercise(self, image: int, kind: str, text: str, levels: int) -> dict[str, Any]:
        pixels = (read_counts_as_image if kind == "counts" else read_matrix)(text, levels=levels)
        return self._keep(image, f"Typed {kind}", Picture(pixels, [], "typed"), levels)

    def open_array(self, image: int, shape: list[int], dtype: str, data: bytes) -> dict[str, Any]:
        return self._keep(image, "Your result", Picture(np.frombuffer(data, dtype).reshape(shape), [], "array"))

    def array(self, image: int) -> dict[str, Any]:
        return array_json(self._image(image).picture.pixels)

    def close(self, image: int) -> None:
        self._open.pop(image, None)
        self._incoming.pop(image, None)


def shape_json(frame: Frame) -> dict[str, Any]:
    width, height = frame.size
    return {
        "width": width,
        "height": height,
        "depth": frame.depth,
        "isColor": frame.is_color,
        "hasAlpha": frame.has_alpha,
    }


def array_json(pixels: np.ndarray) -> dict[str, Any]:
    return {"shape": pixels.shape, "dtype": pixels.dtype.name, "data": pixels}
