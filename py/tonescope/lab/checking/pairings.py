"""What a program may have worked on, and what it got before saving: a gray version, one channel, a colormap."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any
from zlib import crc32

import numpy as np

from ...core.colors.gray import GRAY_WEIGHTS, to_gray
from ...core.colors.spaces import SPACES
from ...core.frame import Frame
from ...core.histograms.histogram import RGB
from ...core.pixels import Image, alpha_of, color_of, planes_of, to_8_bits, with_alpha
from ...core.work import finish
from ...ops.gray import GRAY_METHODS
from ...recipes.step import Step
from .candidate import SWAPPED, Slip, StepJson, cost_of
from .colormaps import VIRIDIS, from_viridis

_SPACE_WORDS = {"luma": "brightness", "ycrcb": "Y of YCrCb", "hsv": "V of HSV", "lab": "L of Lab"}
BT601 = (299, 587, 114)
_TRUNCATED_GRAYS = {"pillow": BT601, "average": GRAY_WEIGHTS["average"], "bt709": GRAY_WEIGHTS["bt709"]}
# The weights of red, green and blue, and what is added before truncating. A dither shows their last digits.
_OTHER_GRAYS = {
    "the gray weights of MATLAB's rgb2gray": (0.298936021293775, 0.587043074451121, 0.114020904255103, 0.5),
    "the gray value truncated in floating point": (0.299, 0.587, 0.114, 0),
    "the gray that OpenCV's imread makes of a PNG": (9797 / 32768, 19234 / 32768, 3737 / 32768, 0),
}
_SAMPLED_PIXELS = 16384


@dataclass(frozen=True)
class Pairing:
    """An input and an output of the same depth, both gray or both color."""

    source: Frame
    actual: Image
    level_count: int | None
    steps: tuple[StepJson, ...] = ()
    """From the original to `source`."""
    words: str = ""
    slips: tuple[Slip, ...] = ()
    dressed: Callable[[Image], Image] = lambda image: image
    """From an image like `actual` to one like the result."""
    space: str | None = None
    """Whose channel of brightness the two are."""
    colormap: str = "gray"
    """That may have been saved through."""
    asked: Step | None = None
    """The step that was set for it. Its settings are tried first."""

    @property
    def pixels(self) -> Image:
        return color_of(finish(self.source.pixels()))

    @property
    def on(self) -> str:
        return f", on {_SPACE_WORDS[self.space]}" if self.space else ""

    def with_slip(self, slip: Slip, **changes: Any) -> "Pairing":
        return replace(self, slips=(*self.slips, slip), **changes)


def pairings(starts: Sequence[Pairing]) -> list[Pairing]:
    """The likeliest first."""
    found = [start for start in starts if start.source.base.shape[:2] == start.actual.shape[:2]]
    for unwrap in (_depths, _alphas, _colormaps, _colors):
        found = [each for pairing in found for each in unwrap(pairing)]
    distinct: dict[object, Pairing] = {}
    for each in sorted(found, key=lambda pairing: cost_of(pairing.slips)):
        distinct.setdefault((crc32(np.ascontiguousarray(each.source.base).data), id(each.actual)), each)
    return list(distinct.values())


def as_saved(expected: Image, actual: Image) -> tuple[Image, str]:
    """A result as it was before it was saved in 16 bits or through a colormap, and words for that."""
    *_, pairing = _colormaps(next(_depths(Pairing(Frame(expected), actual, None))))
    if actual.max() == 1 and np.unique(expected).tolist() == [0, 255]:
        return actual * np.uint8(255), ", with 0 and 1 for black and white"
    return pairing.actual, "".join(f", with {slip.words}" for slip in pairing.slips)


def _depths(pairing: Pairing) -> Iterator[Pairing]:
    source, actual = pairing.source.base, pairing.actual
    if source.dtype == actual.dtype:
        yield pairing
    elif actual.dtype == np.uint8:
        yield pairing.with_slip(Slip("the image read at 8 bits"), source=Frame(to_8_bits(source)), level_count=None)
    else:
        narrow, scale = (to_8_bits(actual), 257) if actual.max() > 255 else (actual.astype(np.uint8), 1)
        slip = Slip("the result saved in 16 bits")
        yield pairing.with_slip(slip, actual=narrow, dressed=lambda image: image * np.uint16(scale))


def _alphas(pairing: Pairing) -> Iterator[Pairing]:
    yield pairing
    if (alpha := alpha_of(pairing.source.base)) is not None and not alpha.all():
        yield pairing.with_slip(Slip("transparent pixels counted"), source=Frame(pairing.pixels.copy()))


def _colormaps(pairing: Pairing) -> Iterator[Pairing]:
    yield pairing
    if (places := from_viridis(pairing.actual)) is not None:
        slip = Slip("the result saved through Matplotlib's viridis colormap")
        yield pairing.with_slip(slip, actual=places, dressed=lambda image: VIRIDIS[image], colormap="viridis")


def _colors(pairing: Pairing) -> Iterator[Pairing]:
    if not pairing.source.is_color and pairing.actual.ndim == 2:
        yield pairing
    elif not pairing.source.is_color:  # As dithering onto colors makes it.
        yield replace(pairing, source=finish(pairing.source.in_color()))
    elif pairing.actual.ndim == 2:
        yield from _grays(pairing)
    else:
        swapped = pairing.with_slip(SWAPPED, actual=pairing.actual[..., ::-1], dressed=lambda image: image[..., ::-1])
        backward = Frame(np.ascontiguousarray(with_alpha(pairing.pixels[..., ::-1], alpha_of(pairing.source.base))))
        slips = (*pairing.slips, Slip("red and blue swapped in the conversion", True))
        yield from (pairing, swapped, *_spaces(pairing), *_spaces(replace(swapped, source=backward, slips=slips)))


def gray_versions(color: Image) -> Iterator[tuple[str, Image, tuple[Slip, ...]]]:
    """What programs make of a color picture: the nearest of our methods, the gray, and how it departs from that."""
    for method in GRAY_METHODS:
        yield method, to_gray(color, method), ()
    for method, weights in _TRUNCATED_GRAYS.items():
        gray = (color @ np.array(weights, np.int32) // sum(weights)).astype(color.dtype)
        yield method, gray, (Slip("the gray value truncated"),)
    red, green, blue = planes_of(color)
    for words, (a, b, c, half) in _OTHER_GRAYS.items():
        yield "opencv", (a * red + b * green + c * blue + half).astype(color.dtype), (Slip(words),)
    yield "opencv", to_gray(color[..., ::-1]), (SWAPPED,)
    for name, plane in zip(RGB, planes_of(color), strict=True):
        yield "opencv", plane, (Slip(f"only the {name} channel taken as gray", True),)


def _grays(pairing: Pairing) -> Iterator[Pairing]:
    alpha = alpha_of(pairing.source.base)
    for method, gray, slips in gray_versions(pairing.pixels):
        words = ", then ".join(filter(None, [pairing.words, f"conversion to gray ({GRAY_METHODS[method]})"]))
        source = Frame(np.ascontiguousarray(with_alpha(gray, alpha)))
        steps = (*pairing.steps, {"op": "gray", "method": method})
        yield replace(pairing, source=source, steps=steps, words=words, slips=pairing.slips + slips)


def _spaces(pairing: Pairing) -> Iterator[Pairing]:
    """The spaces in which the result has the original's color, and only another brightness."""
    color, count = pairing.pixels, pairing.level_count or pairing.source.depth
    few, theirs = (Frame(each).draft(_SAMPLED_PIXELS).base for each in (color, pairing.actual))

    def rebuilt_in(name: str, old: Image, new: Image) -> Image:
        return pairing.dressed(SPACES[name].with_brightness(color, old, new, count))

    gaps = {}
    for name, space in SPACES.items():
        rebuilt = space.with_brightness(few, space.brightness(few, count), space.brightness(theirs, count), count)
        gaps[name] = np.abs(rebuilt.astype(np.int32) - theirs).mean() / count
    for name in sorted(gaps, key=gaps.__getitem__)[:2]:  # Luma and Y are too alike to be told apart here.
        if gaps[name] < 0.024 and not (pairing.slips and name == "hsv"):  # V is the same with red and blue swapped.
            gray = finish(pairing.source.brightness(name, count))
            dressed = partial(rebuilt_in, name, color_of(gray.base))
            actual = SPACES[name].brightness(pairing.actual, count)
            yield replace(pairing, source=gray, actual=actual, dressed=dressed, space=name)
