"""Measuring a step once, on many images pooled, and fixing what it found."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from ..core.change import Change
from ..core.errors import TonescopeError
from ..core.frame import WHOLE, Frame, Scope
from ..core.histogram import Histogram
from ..core.pixels import Array, Counts, Image, ImageLike, checked_image
from ..core.work import Work, as_part, at_once
from ..ops import OPERATIONS
from .step import Step, in_step, running

Frames = Callable[[], Iterable[Work[Frame]]]


class Counted(Frame):
    """An image of which only the histogram is known."""

    def __init__(self, histogram: Histogram) -> None:
        rows = np.atleast_2d(histogram.level_counts)
        super().__init__(
            np.zeros((1, 1, 3) if len(rows) == 3 else (1, 1), np.uint8 if histogram.levels <= 256 else np.uint16)
        )
        self._rows = np.pad(rows, ((0, 0), (0, self.depth - histogram.levels)))

    def stored(self) -> Image:
        raise TonescopeError(
            "It needs pixels, which a histogram does not have. Fit the recipe to the images themselves."
        )

    def _count(self, scope: Scope) -> Work[Counts]:
        if scope.region:
            self.stored()
        return at_once(self._rows)


class Pool(Frame):
    """Many frames as one, for measuring. One is in memory at a time, so each measure goes over all again."""

    def __init__(self, frames: Frames, first: Frame, count: int) -> None:
        super().__init__(first.base[:1, :1].copy(), first.size)
        self._frames, self._frame_count = frames, count

    def _gathered(self, measure: Callable[[Frame], Work[Any]], join: Callable[[Any, Any], Any]) -> Work[Any]:
        total = None
        for index, work in enumerate(self._frames()):
            share = index / self._frame_count
            frame = yield from as_part(work, share, share)
            if frame.depth != self.depth:
                raise TonescopeError(
                    "The images are not all of one depth, so they cannot be pooled. Convert them first."
                )
            if frame.is_color and not self.is_color:
                raise ColorAmongGray
            frame = (yield from frame.in_color()) if self.is_color else frame
            found = yield from as_part(measure(frame), share, share)
            total = found if total is None else join(total, found)
        return total

    def _count(self, scope: Scope) -> Work[Counts]:
        return self._gathered(lambda frame: frame.counts(Scope(scope.region)), np.add)

    def sampled_colors(self, scope: Scope = WHOLE) -> Work[tuple[Array, Array]]:
        def joined(*parts: tuple[Array, Array]) -> tuple[Array, Array]:
            keys, places = np.unique(np.concatenate([part[0] for part in parts]), return_inverse=True)
            return keys, np.bincount(places, np.concatenate([part[1] for part in parts])).astype(np.int64)

        return self._gathered(lambda frame: frame.sampled_colors(scope), joined)

    def all_colors(self, most: int, scope: Scope = WHOLE) -> Work[Array]:
        return self._gathered(lambda frame: frame.all_colors(most, scope), np.union1d)

    def _derived(self, derive: Callable[[Frame], Work[Frame]]) -> Work[Frame]:
        def chained(work: Work[Frame]) -> Work[Frame]:
            return (yield from derive((yield from work)))

        return Pool(
            lambda: map(chained, self._frames()),
            (yield from derive(Frame(self.base * 0, self.size))),
            self._frame_count,
        )

    def gray(self) -> Work[Frame]:
        return self._derived(Frame.gray) if self.is_color else at_once(self)

    def brightness(self, space: str, levels: int) -> Work[Frame]:
        return self._derived(lambda frame: frame.brightness(space, levels)) if self.is_color else at_once(self)

    def in_8_bits(self, levels: int | None = None) -> Work[Frame]:
        return self._derived(lambda frame: frame.in_8_bits(levels)) if self.depth > 256 else at_once(self)


class ColorAmongGray(Exception):
    """The first image was gray, but a later one is not. All must then be taken as color."""


def _frozen(step: Step, change: Change) -> dict[str, Any]:
    """The step that makes the change to any image."""
    op, settings, transfers, levels = step.op, step.parameters, change.transfers, step.parameters.get("levels")
    if "palette" in settings:
        if change.colors is None:
            raise TonescopeError(f"{op} found over 256 colors, which no fixed palette holds, so it cannot be frozen.")
        gamut = {"gamut": "clip"} if settings.get("gamut") == "compress" else {}  # As it is for a fitted palette.
        return {"op": op, **settings, **gamut, "palette": change.colors.tolist(), "region": None}
    if op == "threshold":
        level, *further = transfers[0].marks
        return {"op": op, "method": "manual", "level": level, "further_levels": further or None, "levels": levels}
    tables = [each.table for each in transfers]
    return {"op": "lookup", "tables": tables, "channels": settings["channels"], "levels": levels}


def check_freezable(steps: Sequence[Step]) -> None:
    for index, step in enumerate(steps):
        if step.enabled and step.op in ("clahe", "avheq", "threshold_hue", "local_threshold"):
            with in_step(index):
                raise TonescopeError(
                    f"{step.op} ({OPERATIONS[step.op].title}) adapts to each image in a way that no fixed table holds, "
                    "so it cannot be frozen. Run it without pooling."
                )


def fitting(
    steps: Sequence[Step], images: Sequence[ImageLike | Histogram], *, in_color: bool = False
) -> Work[list[Step]]:
    if not images:
        raise TonescopeError("There are no images to fit the recipe to.")
    check_freezable(steps)
    fixed: list[Step] = []

    def so_far(image: ImageLike | Histogram) -> Work[Frame]:
        frame = Counted(image) if isinstance(image, Histogram) else Frame(checked_image(image))
        return (yield from running(fixed, (yield from frame.in_color()) if in_color else frame))[0]

    for index, step in enumerate(steps):
        if not (step.enabled and step.measures):
            fixed.append(step)
            continue
        try:
            pool = Pool(lambda: map(so_far, images), (yield from so_far(images[0])), len(images))
            change = yield from as_part(step.plan(pool), index / len(steps), (index + 1) / len(steps))
            fixed.append(Step.from_dict(_frozen(step, change)))
        except ColorAmongGray:
            return (yield from fitting(steps, images, in_color=True))
        except TonescopeError as error:
            raise TonescopeError(f"Step {index + 1}: {step.op}: {error}") from None
    return fixed
