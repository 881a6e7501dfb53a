"""The images that the worker holds, and opening them in Python."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypedDict

import numpy as np

from ..core.errors import TonescopeError
from ..core.frame import Frame
from ..core.pixels import Array, color_of
from ..core.units import PLAIN, Scale
from ..core.work import Work
from ..files.colorimetry import Colorimetry, colorimetry_of
from ..files.for_browser import Survey
from ..files.picture import Picture
from ..files.profiles import profile_name
from ..files.reading import Planes
from ..jobs.stacks import with_bits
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
    """Of a typed exercise."""
    bits: int
    declaredLevels: int | None
    """Where those bits leave most of 16 unused."""
    leastBits: int | None
    """If a person may say how many it has: the fewest that hold its pixels."""
    planes: int
    plane: int
    scale: Scale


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
    file: Planes | None = None
    """Kept if it has more planes."""

    @cached_property
    def colorimetry(self) -> dict[bool, Colorimetry | None]:
        """By whether a result is in color."""
        return {is_color: colorimetry_of(self.picture, is_color) for is_color in (False, True)}

    @property
    def shown_levels(self) -> int | None:
        return self.levels or self.picture.levels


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

    def keep(
        self,
        image: int,
        name: str,
        picture: Picture,
        levels: int | None = None,
        file: Planes | None = None,
        plane: int = 0,
    ) -> ImageInfo:
        frame = Frame(picture.pixels)
        self.arriving.pop(image, None)
        self.open[image] = OpenImage(name, picture, Chain(frame), None if levels == frame.depth else levels, file)
        is_raw = frame.depth > 256 and picture.scale == PLAIN and levels is None
        return {
            "name": name,
            "format": picture.format,
            "notices": picture.notices,
            "profile": profile_name(picture.profile) if picture.profile else None,
            "levels": self.open[image].levels,
            "bits": picture.bits,
            "declaredLevels": picture.levels,
            "leastBits": max(8, int(color_of(picture.pixels).max()).bit_length()) if is_raw else None,
            "planes": file.count if file else 1,
            "plane": plane,
            "scale": picture.scale,
            **shape_of(frame),
        }


def shape_of(frame: Frame) -> Shape:
    width, height = frame.size
    return Shape(width=width, height=height, depth=frame.depth, isColor=frame.is_color, hasAlpha=frame.has_alpha)


def array_json(pixels: Array) -> ArrayJson:
    return {"shape": list(pixels.shape), "dtype": pixels.dtype.name, "data": pixels}


@request()
def open_bytes(images: Images, image: int, name: str, data: bytes) -> Work[ImageInfo]:
    file = Planes(data, name)
    picture = file.read()
    if file.count > 1 and file.is_mapped:  # So that a level stands for the same value in every plane.
        with suppress(TonescopeError):
            yield from file.surveying()
            picture = file.read()
    return images.keep(image, name, picture, file=file if file.count > 1 else None)


@request()
def open_plane(images: Images, image: int, of: int, plane: int, bits: int | None) -> ImageInfo | None:
    """Another plane or depth of an image, if that is still open."""
    held = images.open.get(of)
    if held is None:
        return None
    picture = with_bits(held.file.read(plane) if held.file else held.picture, bits)
    return images.keep(image, held.name, picture, file=held.file, plane=plane)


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
