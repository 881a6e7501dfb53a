"""The results in a picture: the picture itself, the panels beside an original, or what a screenshot shows."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from ....core.frame import Frame
from ....core.pixels import Image, color_of, simplified
from ....core.work import finish
from ....recipes.step import running
from ...checking.bands import pixels_of
from ...checking.difference import WHOLE, Window
from ..originals import Asked, Original
from ..outputs import Output
from .distortions import has_repeated_lines, is_resized, without_tint
from .locating import Place, are_aligned, panels_of, places_of, without_frame

_JPEG_GRID, _JPEG_NOISE = 16, 6


class Found(NamedTuple):
    pixels: Image
    originals: list[Original]
    """That it may have been made from, the likeliest first."""
    form: Literal["file", "panel", "screenshot"] = "file"
    where: str = ""
    seen: Window = WHOLE
    """The rest of `pixels` is missing, and black."""
    is_doubtful: bool = False
    """Whether it may have been scaled."""
    is_original: bool = False
    """Whether it only shows the original again."""
    is_unscaled: bool = False
    """Whether it surely has the pixels that the program computed."""
    shifted: "Found | None" = None
    """The same file as a screenshot that was cropped a little off, for if nothing explains it as it stands."""


def plain(pixels: Image) -> Image:
    return simplified(color_of(np.asarray(pixels)))


def shape_given(original: Original, asked: Asked) -> Image:
    """The original; or what the steps make of it, if they crop, turn or resize it."""
    if all(step.op not in ("crop", "rotate", "resize") for step in asked.steps):
        return original.pixels
    return pixels_of(finish(running(asked.steps, original.frame))[0])


def as_whole(pixels: Image, original: Original) -> Found:
    return Found(pixels, [original], is_original=original.is_shown_by(pixels))


def in_panels(pixels: Image, given: Original | None, output: Output) -> list[Found]:
    """Those that stand beside or below their original."""
    panels, inner = panels_of(pixels) or _halves(pixels, given), None
    if not panels and (inner := without_frame(pixels)) is not None:
        panels = panels_of(inner)
    if not panels:
        return []
    panels = [without_tint(each) if output.is_jpeg else simplified(each) for each in panels]
    first = next((at for at, each in enumerate(panels) if given and given.is_shown_by(each)), 0)
    shown = Original(Frame(panels[first]), given.level_count if given else None)
    is_given = bool(given and given.is_shown_by(shown.pixels))
    if given and np.array_equal(given.pixels, shown.pixels):
        shown = given
    # A figure has margins, and a pair of another size than the original has been scaled at some time.
    is_other_size = bool(given and is_resized(given.pixels, shown.pixels))
    is_unscaled = is_given or (output.is_as_made and not is_other_size and inner is None)
    is_doubtful = not is_unscaled and (
        output.is_figure or is_other_size or inner is not None or has_repeated_lines(panels[0])
    )
    # Matplotlib stretches each panel for the screen, which makes a stretched picture equal to its original.
    has_gaps = sum(each.shape[0] * each.shape[1] for each in panels) < pixels.shape[0] * pixels.shape[1]
    is_doubtful |= not is_unscaled and has_gaps and np.array_equal(panels[0], panels[-1])
    is_row = pixels.shape[1] // panels[0].shape[1] > 1
    halves = ("the left half", "the right half") if is_row else ("the upper half", "the lower half")
    found = []
    for at, panel in enumerate(panels):
        where = halves[at] if len(panels) == 2 else f"panel {at + 1} of {len(panels)}"
        if at != first:
            found.append(
                Found(panel, [shown], "panel", where, WHOLE, is_doubtful, shown.is_shown_by(panel), is_unscaled)
            )
    return [each for each in found if not each.is_original] or found[-1:]


def _halves(pixels: Image, given: Original | None) -> list[Image]:
    """For a result that is too small, or too broken, to be recognized."""
    for axis in (1, 0) if given else ():
        halves = np.array_split(pixels, 2, axis)
        if given and halves[0].shape == halves[1].shape and given.is_shown_by(simplified(halves[0])):
            return halves
    return []


def with_others(found: Found, known: Sequence[Original]) -> Found:
    """A first panel may be the result of an earlier task. So the true original, if that is known, is tried too."""
    (shown,) = found.originals
    alike = (each for each in known if each.pixels.shape[:2] == shown.pixels.shape[:2])
    first = next((each for each in alike if are_aligned(each.pixels, shown.pixels)), shown)
    if first.is_shown_by(shown.pixels):
        return found
    return found._replace(originals=[replace(first, is_guessed=False), shown])


def in_screenshot(pixels: Image, original: Original, asked: Asked, *, is_jpeg: bool) -> list[Found]:
    sought = shape_given(original, asked)
    places = list(places_of(sought, pixels))
    found, gaps = [], []
    for place in sorted([each for each in places if each.is_aligned] or places[:1], key=lambda each: (each.y, each.x)):
        own, shown = place.windows(sought.shape, pixels.shape)
        part = without_tint(simplified(pixels[shown])) if is_jpeg else simplified(pixels[shown])
        versions = (each for each in original.versions(own) if each.shape == part.shape)
        gaps.append(min((float(np.abs(part.astype(np.int32) - each).mean()) for each in versions), default=np.inf))
        result = np.zeros(sought.shape[:2] + part.shape[2:], part.dtype)
        result[own] = part
        seen = _on_jpeg_grid(own, place) if is_jpeg else WHOLE if part.shape == result.shape else own
        where = f"at x {place.x}, y {place.y}"
        found.append(Found(result, [original], "screenshot", where, seen, not place.is_aligned, not gaps[-1]))
    if is_jpeg and len(found) > 1 and min(gaps) < _JPEG_NOISE:
        del found[int(np.argmin(gaps))]
    return [each for each in found if not each.is_original] or found[:1]


def _on_jpeg_grid(window: Window, place: Place) -> Window:
    """JPEG's loss can be redone only for whole blocks of the file that was saved."""

    def inner(span: slice, at: int) -> slice:
        start, stop = span.start + -(span.start + at) % _JPEG_GRID, span.stop - (span.stop + at) % _JPEG_GRID
        return slice(start, stop) if stop - start >= _JPEG_GRID else span

    return inner(window[0], place.y), inner(window[1], place.x)
