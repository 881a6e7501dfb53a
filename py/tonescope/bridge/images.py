"""The images that the worker holds, and opening them in Python."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NotRequired, TypeAlias, TypedDict, cast

import numpy as np

from ..core.arrays import frame_of
from ..core.errors import TonescopeError
from ..core.frame import Frame
from ..core.pixels import Array, color_of
from ..core.units import Meaning
from ..core.work import Work
from ..files.for_browser import ForBrowser
from ..files.metadata.colorimetry import Colorimetry, colorimetry_of
from ..files.metadata.profiles import profile_name
from ..files.picture import Picture
from ..files.reading import Planes
from ..jobs.job import Job, overrides_of
from ..jobs.saving import Chosen, choosing
from ..jobs.stack import Overrides, Stack, holds_raw_counts
from ..registry.set_on import SetOn
from ..text.matrix import read_counts_as_image, read_matrix
from .chain import Chain
from .requests import Pair, request

PlacementJson: TypeAlias = tuple[float, float, float, float, float, float]


class SetOnJson(TypedDict):
    levels: int
    values: NotRequired[tuple[float, float]]
    size: NotRequired[Pair]
    placement: NotRequired[PlacementJson]


class Shape(TypedDict):
    width: int
    height: int
    depth: int
    isColor: bool
    hasAlpha: bool
    setOn: SetOnJson
    """What a step notes that is set on this image."""


class ToIgnore(TypedDict, total=False):
    ignore_below: float
    ignore_above: float


class ImageInfo(Shape):
    name: str
    format: str
    notices: list[str]
    """Of what was lost or changed."""
    facts: list[str]
    profile: str | None
    exerciseLevels: int | None
    bits: int
    leastBits: int | None
    """If a person may say how many it has: the fewest that hold the pixels of all planes."""
    planes: int
    plane: int
    planeName: str
    toIgnore: ToIgnore
    """The limits that would leave out the outliers of which a notice warns."""
    pixelSize: str | None
    hasOwnPixelSize: bool
    """Otherwise it is typed, or unknown."""


class ArrayJson(TypedDict):
    shape: list[int]
    dtype: str
    data: Array


@dataclass(frozen=True)
class OpenImage:
    chosen: Chosen
    chain: Chain
    levels: int | None
    """Of a typed exercise, if not its type's own."""

    @property
    def name(self) -> str:
        return self.chosen.stack.name

    @property
    def picture(self) -> Picture:
        return self.chosen.picture

    def as_read_by(self, job: Job) -> Work[Chosen]:
        """Its own reading, unless the job asks for another, as it may of a file in a batch."""
        chosen, stack = self.chosen, self.chosen.stack.with_overrides(overrides_of(job))
        plane = chosen.plane if job.plane == "all" else job.plane or 0
        if (stack, plane, job.bits) == (chosen.stack, chosen.plane, chosen.bits):
            return chosen
        return (yield from choosing(stack, job.plane or 0, job.bits))

    def chain_for(self, *, is_pooled: bool) -> Chain:
        return self._pooled_chain if is_pooled and self.chosen.stack.count > 1 else self.chain

    @cached_property
    def _pooled_chain(self) -> Chain:
        from .pooled_chain import PooledChain  # A first visit does not need it.

        return PooledChain(self.chain.source, self.chosen)

    @cached_property
    def colorimetry(self) -> dict[bool, Colorimetry | None]:
        """By whether a result is in color."""
        return {is_color: colorimetry_of(self.picture, is_color) for is_color in (False, True)}


@dataclass
class Arriving:
    """A file that the browser is decoding."""

    file: ForBrowser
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
        return self.keep_chosen(image, Chosen(Stack(picture, name), 0, None, picture), levels)

    def keep_chosen(self, image: int, chosen: Chosen, levels: int | None = None) -> ImageInfo:
        stack, picture, frame = chosen.stack, chosen.picture, frame_of(chosen.picture)
        if levels:
            frame.meaning = Meaning(levels)
        self.arriving.pop(image, None)
        self.open[image] = OpenImage(chosen, Chain(frame), None if levels == frame.depth else levels)
        least_bits = None
        if chosen.bits or (holds_raw_counts(picture) and not levels):
            least_bits = max(8, (stack.highest or int(color_of(picture.pixels).max())).bit_length())
        return {
            "name": stack.name,
            "format": picture.format,
            "notices": [notice for notice in picture.notices if notice not in picture.facts],
            "facts": picture.facts,
            "profile": profile_name(picture.profile) if picture.profile else None,
            "exerciseLevels": self.open[image].levels,
            "bits": picture.bits,
            "leastBits": least_bits,
            "planes": stack.count,
            "plane": chosen.plane,
            "planeName": stack.name_of(chosen.plane),
            "toIgnore": cast(ToIgnore, dict(picture.to_ignore)),
            "pixelSize": str(picture.metadata.pixel_size or "") or None,
            "hasOwnPixelSize": picture.metadata.pixel_size is not None and not picture.metadata.is_size_typed,
            **shape_of(frame, frame.meaning.levels),
        }


def shape_of(frame: Frame, levels: int) -> Shape:
    (width, height), set_on = frame.size, SetOn.of(frame, levels).to_json()
    return Shape(
        width=width, height=height, depth=frame.depth, isColor=frame.is_color, hasAlpha=frame.has_alpha, setOn=set_on
    )


def array_json(pixels: Array) -> ArrayJson:
    return {"shape": list(pixels.shape), "dtype": pixels.dtype.name, "data": pixels}


@request()
def open_bytes(images: Images, image: int, name: str, data: bytes) -> Work[ImageInfo]:
    return (yield from _opening(images, image, Stack(Planes(data, name), is_kept=False), None, None))


@request()
def open_plane(
    images: Images,
    image: int,
    of: int,
    plane: int,
    bits: int | None,
    ignore: list[float] | None = None,
    ignore_below: float | None = None,
    ignore_above: float | None = None,
    pixel_size: str | None = None,
) -> Work[ImageInfo | None]:
    """Another reading of an image, such as another plane or depth, if that image is still open."""
    if of not in images.open:
        return None
    stack = images[of].chosen.stack.with_overrides(Overrides.checked(ignore, ignore_below, ignore_above, pixel_size))
    return (yield from _opening(images, image, stack, plane, bits))


def _opening(images: Images, image: int, stack: Stack, plane: int | None, bits: int | None) -> Work[ImageInfo]:
    if stack.is_deep and stack.count > 1:
        with suppress(TonescopeError):  # The depth is guessed from all planes, if they can be read.
            yield from stack.reading_all()
    return images.keep_chosen(image, (yield from choosing(stack, plane, bits)))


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
