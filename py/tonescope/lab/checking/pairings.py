"""What a program may have worked on, and what it got before saving: a gray version, one channel, a colormap."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from zlib import crc32

import numpy as np

from ...core.colors.gray import to_gray
from ...core.colors.spaces import SPACES
from ...core.frame import Frame
from ...core.histograms.histogram import RGB
from ...core.pixels import Image, alpha_of, color_of, planes_of, to_8_bits, with_alpha
from ...core.work import finish
from ...ops.gray import GRAY_METHODS
from ...recipes.step import Step
from .candidate import SWAPPED, Slip, StepJson
from .saving import VIRIDIS, from_viridis

_SPACE_WORDS = {"luma": "brightness", "ycrcb": "Y of YCrCb", "hsv": "V of HSV", "lab": "L of Lab"}
_TRUNCATED_GRAYS = {"pillow": (299, 587, 114), "average": (1, 1, 1), "bt709": (2126, 7152, 722)}
_SAMPLED_PIXELS = 1 << 14


@dataclass(frozen=True)
class Pairing:
    """An input and an output of the same depth, both gray or both color."""

    source: Frame
    actual: Image
    levels: int | None
    steps: tuple[StepJson, ...] = ()
    """From the original to `source`."""
    words: str = ""
    slips: tuple[Slip, ...] = ()
    cost: float = 0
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

    def with_slip(self, slip: Slip, cost: float, **changes: object) -> "Pairing":
        return replace(self, slips=(*self.slips, slip), cost=self.cost + cost, **changes)  # type: ignore[arg-type]


def pairings(starts: Sequence[Pairing]) -> list[Pairing]:
    """The likeliest first."""
    found = [start for start in starts if start.source.base.shape[:2] == start.actual.shape[:2]]
    for unwrap in (_depths, _alphas, _colormaps, _colors):
        found = [each for pairing in found for each in unwrap(pairing)]
    distinct: dict[object, Pairing] = {}
    for each in sorted(found, key=lambda pairing: pairing.cost):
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
        yield pairing.with_slip(Slip("the image read at 8 bits"), 0, source=Frame(to_8_bits(source)), levels=None)
    else:
        scale = 1 if actual.max() < 256 else 257
        narrow = actual.astype(np.uint8) if scale == 1 else to_8_bits(actual)
        slip = Slip("the result saved in 16 bits")
        yield pairing.with_slip(slip, 0, actual=narrow, dressed=lambda image: image * np.uint16(scale))


def _alphas(pairing: Pairing) -> Iterator[Pairing]:
    yield pairing
    if (alpha := alpha_of(pairing.source.base)) is not None and not alpha.all():
        yield pairing.with_slip(Slip("transparent pixels counted"), 1, source=Frame(pairing.pixels.copy()))


def _colormaps(pairing: Pairing) -> Iterator[Pairing]:
    yield pairing
    if (places := from_viridis(pairing.actual)) is not None:
        slip = Slip("the result saved through Matplotlib's viridis colormap")
        yield pairing.with_slip(slip, 0, actual=places, dressed=lambda image: VIRIDIS[image], colormap="viridis")


def _colors(pairing: Pairing) -> Iterator[Pairing]:
    if not pairing.source.is_color and pairing.actual.ndim == 2:
        yield pairing
    elif not pairing.source.is_color:  # As dithering onto colors makes it.
        color = with_alpha(np.dstack([pairing.pixels] * 3), alpha_of(pairing.source.base))
        yield replace(pairing, source=Frame(color))
    elif pairing.actual.ndim == 2:
        yield from _grays(pairing)
    else:
        swapped = pairing.with_slip(
            SWAPPED, 2, actual=pairing.actual[..., ::-1], dressed=lambda image: image[..., ::-1]
        )
        backward = Frame(np.ascontiguousarray(with_alpha(pairing.pixels[..., ::-1], alpha_of(pairing.source.base))))
        slips = (*pairing.slips, Slip("red and blue swapped in the conversion", True))
        yield from (pairing, swapped, *_spaces(pairing), *_spaces(replace(swapped, source=backward, slips=slips)))


def _grays(pairing: Pairing) -> Iterator[Pairing]:
    color, alpha = pairing.pixels, alpha_of(pairing.source.base)

    def converted(method: str, gray: Image, cost: float, *slips: Slip) -> Pairing:
        words = ", then ".join(filter(None, [pairing.words, f"conversion to gray ({GRAY_METHODS[method]})"]))
        source = Frame(np.ascontiguousarray(with_alpha(gray, alpha)))
        steps = (*pairing.steps, {"op": "gray", "method": method})
        return replace(
            pairing, source=source, steps=steps, words=words, slips=pairing.slips + slips, cost=pairing.cost + cost
        )

    for place, method in enumerate(GRAY_METHODS):
        yield converted(method, to_gray(color, method), 0.3 * place)
    for method, weights in _TRUNCATED_GRAYS.items():
        gray = (color @ np.array(weights, np.int32) // sum(weights)).astype(color.dtype)
        yield converted(method, gray, 1.5, Slip("the gray value truncated"))
    yield converted("opencv", to_gray(color[..., ::-1]), 2, SWAPPED)
    for name, plane in zip(RGB, planes_of(color), strict=True):
        yield converted("opencv", plane, 3, Slip(f"only the {name} channel taken as gray", True))


def _spaces(pairing: Pairing) -> Iterator[Pairing]:
    """The spaces in which the result has the original's color, and only another brightness."""
    color, count = pairing.pixels, pairing.levels or pairing.source.depth
    few, theirs = (Frame(each).draft(_SAMPLED_PIXELS).base for each in (color, pairing.actual))

    def rebuilt_in(name: str, old: Image, new: Image) -> Image:
        return pairing.dressed(SPACES[name].with_brightness(color, old, new, count))

    gaps = {}
    for name, space in SPACES.items():
        rebuilt = space.with_brightness(few, space.brightness(few, count), space.brightness(theirs, count), count)
        gaps[name] = np.abs(rebuilt.astype(np.int32) - theirs).mean() / count * 256
    for name in sorted(gaps, key=gaps.__getitem__)[:2]:
        if gaps[name] < min(6, 2 * min(gaps.values()) + 0.5) and not (pairing.slips and name == "hsv"):
            gray = finish(pairing.source.brightness(name, count))
            dressed = partial(rebuilt_in, name, color_of(gray.base))
            actual = SPACES[name].brightness(pairing.actual, count)
            yield replace(pairing, source=gray, actual=actual, dressed=dressed, space=name, cost=pairing.cost + 0.5)
