"""The images that the worker holds, and opening them in Python."""

from dataclasses import dataclass
from typing import Literal, TypedDict

import numpy as np

from ..core.errors import TonescopeError
from ..core.frame import Frame
from ..core.pixels import Array
from ..files.picture import Picture
from ..files.profiles import profile_name
from ..files.reading import read
from ..files.surveying import Survey
from ..text.matrix import read_counts_as_image, read_matrix
from .chain import Chain
from .requests import request


class Shape(TypedDict):
    width: int
    height: int
    depth: int
    isColor: bool
    hasAlpha: bool


class ImageInfo(Shape):
    name: str
    format: str
    notices: list[str]
    profile: str | None
    levels: int | None


class ArrayJson(TypedDict):
    shape: list[int]
    dtype: str
    data: Array


@dataclass(frozen=True)
class OpenImage:
    name: str
    picture: Picture
    chain: Chain
    levels: int | None
    """Of a typed exercise, if not its type's own."""


@dataclass
class Arriving:
    """A file that the browser is decoding."""

    survey: Survey
    pixels: Array | None = None


class Images:
    """By the numbers that the page gives them."""

    def __init__(self) -> None:
        self.open: dict[int, OpenImage] = {}
        self.arriving: dict[int, Arriving] = {}

    def __getitem__(self, image: int) -> OpenImage:
        if image not in self.open:
            raise TonescopeError("The image is no longer open. Open it again.")
        return self.open[image]

    def keep(self, image: int, name: str, picture: Picture, levels: int | None = None) -> ImageInfo:
        frame = Frame(picture.pixels)
        self.arriving.pop(image, None)
        self.open[image] = OpenImage(name, picture, Chain(frame), None if levels == frame.depth else levels)
        return {
            "name": name,
            "format": picture.format,
            "notices": picture.notices,
            "profile": profile_name(picture.profile) if picture.profile else None,
            "levels": self.open[image].levels,
            **shape_of(frame),
        }


def shape_of(frame: Frame) -> Shape:
    width, height = frame.size
    return Shape(width=width, height=height, depth=frame.depth, isColor=frame.is_color, hasAlpha=frame.has_alpha)


def array_json(pixels: Array) -> ArrayJson:
    return {"shape": list(pixels.shape), "dtype": pixels.dtype.name, "data": pixels}


@request()
def open_bytes(images: Images, image: int, name: str, data: bytes) -> ImageInfo:
    return images.keep(image, name, read(data, name=name))


@request()
def open_exercise(images: Images, image: int, kind: Literal["matrix", "counts"], text: str, levels: int) -> ImageInfo:
    pixels = (read_counts_as_image if kind == "counts" else read_matrix)(text, levels=levels)
    return images.keep(image, f"Typed {kind}", Picture(pixels, [], "typed"), levels)


@request()
def open_array(images: Images, image: int, shape: list[int], dtype: str, data: bytes) -> ImageInfo:
    return images.keep(image, "Your result", Picture(np.frombuffer(data, dtype).reshape(shape), [], "array"))


@request()
def array(images: Images, image: int) -> ArrayJson:
    return array_json(images[image].picture.pixels)


@request()
def close(images: Images, image: int) -> None:
    images.open.pop(image, None)
    images.arriving.pop(image, None)
