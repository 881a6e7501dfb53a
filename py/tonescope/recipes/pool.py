"""Many images that are measured as if they were one."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NoReturn, TypeVar

import numpy as np

from ..core.arrays import frame_of
from ..core.errors import TonescopeError
from ..core.frame import Frame, without_pixels
from ..core.histograms.histogram import Histogram
from ..core.measurable import WHOLE, Measurable, Scope
from ..core.pixels import Array, Counts, ImageLike, interleave
from ..core.placement import Box
from ..core.tables import counts_through
from ..core.units import Meaning, meaning_of
from ..core.work import Work, as_part, at_once
from .step import Step, keeps_values, running

T = TypeVar("T")


def _needs_pixels(*_: Any, **__: Any) -> NoReturn:
    raise TonescopeError("It needs pixels, which a histogram does not have. Fit the recipe to the images themselves.")


class Counted(Measurable):
    """An image of which only the histogram is known."""

    def __init__(self, rows: Counts, meaning: Meaning) -> None:
        depth = 256 if rows.shape[1] <= 256 else 65536
        super().__init__((1, int(rows[0].sum())), depth, is_color=len(rows) == 3, meaning=meaning)
        self._rows = np.pad(rows, ((0, 0), (0, depth - rows.shape[1])))

    def all_counts(self, region: Box | None, mask: Array | None) -> Work[Counts]:
        return _needs_pixels() if region else at_once(self._rows)

    def gray(self) -> Work[Measurable]:
        return _needs_pixels() if self.is_color else at_once(self)

    def brightness(self, space: str, levels: int) -> Work[Measurable]:
        return self.gray()

    def in_8_bits(self, levels: int | None = None) -> Work[Measurable]:
        return _needs_pixels() if self.depth > 256 else at_once(self)

    hue = sampled_colors = all_colors = _needs_pixels

    def through(self, apply: Callable[[Frame], Work[Frame]]) -> "Counted":
        """Give the histogram after a change that works only by tables.

        The change is applied to a ramp that has every level once, which shows where each level's count goes.
        """
        ramp = np.arange(self.depth, dtype=np.uint8 if self.depth == 256 else np.uint16)[np.newaxis]
        result = without_pixels(apply(Frame(interleave([ramp] * len(self._rows)), meaning=self.meaning)))
        if result is None:
            _needs_pixels()
        tables = np.atleast_3d(result.read(slice(None)))[0].T
        rows = np.array([counts_through(*pair) for pair in zip(self._rows, tables, strict=True)])
        return Counted(rows, result.meaning)


class Pool(Measurable):
    """Many images, whose counts or colors are added up.

    Only one of them is in memory at a time, so each new measurement goes through all of them again. `members` starts
    such a pass, and `like` is one of them, from which the pool takes its size, depth and meaning.
    """

    def __init__(self, members: Callable[[], Iterable[Work[Measurable]]], count: int, like: Measurable) -> None:
        super().__init__(like.size, like.depth, is_color=like.is_color, meaning=like.meaning)
        self.original_size, self.placement = like.original_size, like.placement
        self._members, self._count = members, count

    def _gathered(self, measure: Callable[[Measurable], Work[T]], join: Callable[[T, T], Any]) -> Work[T]:
        """Measure each member, and combine the results two at a time with `join`."""
        total: Any = None
        for index, work in enumerate(self._members()):
            share = index / self._count
            found = yield from as_part(measure((yield from as_part(work, share, share))), share, share)
            total = found if total is None else join(total, found)
        result: T = total
        return result

    def _derived(self, derive: Callable[[Measurable], Work[Measurable]]) -> Work[Measurable]:
        """Give the pool of what `derive` makes of each member, such as its gray version."""

        def chained(work: Work[Measurable]) -> Work[Measurable]:
            return (yield from derive((yield from work)))

        first = yield from chained(next(iter(self._members())))
        return Pool(lambda: map(chained, self._members()), self._count, first)

    def all_counts(self, region: Box | None, mask: Array | None) -> Work[Counts]:
        return self.remembered(("counts", region), self._gathered(lambda each: each.all_counts(region, None), np.add))

    def sampled_colors(self, scope: Scope = WHOLE) -> Work[tuple[Array, Array]]:
        def joined(*parts: tuple[Array, Array]) -> tuple[Array, Array]:
            keys, places = np.unique(np.concatenate([part[0] for part in parts]), return_inverse=True)
            return keys, np.bincount(places, np.concatenate([part[1] for part in parts])).astype(np.int64)

        return self._gathered(lambda each: each.sampled_colors(scope), joined)

    def all_colors(self, most: int, scope: Scope = WHOLE) -> Work[Array]:
        return self._gathered(lambda each: each.all_colors(most, scope), np.union1d)

    def gray(self) -> Work[Measurable]:
        return self._derived(lambda each: each.gray()) if self.is_color else at_once(self)

    def brightness(self, space: str, levels: int) -> Work[Measurable]:
        return self._derived(lambda each: each.brightness(space, levels)) if self.is_color else at_once(self)

    def hue(self) -> Work[Measurable]:
        return self._derived(lambda each: each.hue())

    def in_8_bits(self, levels: int | None = None) -> Work[Measurable]:
        return self._derived(lambda each: each.in_8_bits(levels)) if self.depth > 256 else at_once(self)


class PoolMembers:
    """The images to be pooled. They must have one depth, but may differ in size, in scale and in having color."""

    def __init__(self, images: Sequence[ImageLike | Histogram]) -> None:
        if not images:
            raise TonescopeError("There are no images to fit the recipe to.")
        self._images = images
        self._is_color = self.differ_in_scale = self._differ_in_size = False
        self._meaning: Meaning | None = None

    def pool_after(self, steps: Sequence[Step]) -> Work[Pool]:
        """Pool the images as they are after some steps. All are brought to one scale, and to color if any has it."""
        common = self._meaning = self._meaning or (yield from as_part(self._comparing(), 0, 0))

        def member(image: ImageLike | Histogram) -> Work[Measurable]:
            source = _measurable(image)
            if isinstance(source, Frame):
                frame, _ = yield from running(steps, (yield from source.in_color()) if self._is_color else source)
                return on_one_scale(frame)
            if source.is_color != self._is_color:
                _needs_pixels()
            for step in (step for step in steps if step.enabled):
                change = yield from step.plan(source)
                source = source.through(change.apply)
            return source.through(lambda ramp: at_once(on_one_scale(ramp)))

        def on_one_scale(frame: Frame) -> Frame:
            if keeps_values(steps):
                return frame.rescaled(common)
            # New levels that are still measured come from Match, which has put all images on the reference's scale.
            return frame if frame.meaning.is_measured else frame.rescaled(common.renewed(frame.depth))

        pool = Pool(lambda: map(member, self._images), len(self._images), (yield from member(self._images[0])))
        if self._differ_in_size:
            pool.original_size = (0, 0)  # No rectangle that was set on one picture holds for all.
        return pool

    def _comparing(self) -> Work[Meaning]:
        """Go through the images once, note how they differ, and give the meaning that they will share."""
        meanings, depths, sizes, ends = [], set(), set(), list[float]()
        for image in self._images:
            yield 0
            source = _measurable(image)
            meanings.append(source.meaning)
            depths.add(source.depth)
            sizes.add(source.size)
            self._is_color |= source.is_color
            ends += map(source.meaning.value_at, (yield from source.occupied()))
        if len(depths) > 1:
            raise TonescopeError("The images are not all of one depth, so they cannot be pooled. Convert them first.")
        self._differ_in_size = len(sizes) > 1
        self.differ_in_scale = len({each.scale for each in meanings}) > 1
        if self.differ_in_scale:
            return _common_meaning(meanings, min(ends), max(ends), depths.pop())
        return meanings[0]._replace(levels=max(each.levels for each in meanings))


def _measurable(image: ImageLike | Histogram) -> Frame | Counted:
    if not isinstance(image, Histogram):
        return frame_of(image)
    return Counted(np.atleast_2d(image.level_counts), meaning_of(image, image.levels))


def _common_meaning(meanings: list[Meaning], low: float, high: float, depth: int) -> Meaning:
    """Choose one scale for images whose values run from `low` to `high`.

    Its levels lie as close together as those of the finest image, unless `depth` levels would then not reach `high`.
    """
    slope = max(min(abs(each.scale[1]) for each in meanings), (high - low) / (depth - 1))
    is_exact = all(
        not each.is_mapped and (each.scale[1] / slope) % 1 == ((each.scale[0] - low) / slope) % 1 == 0
        for each in meanings
    )
    scale = (high, -slope) if all(each.scale[1] < 0 for each in meanings) else (low, slope)
    return Meaning(depth, scale, True, not is_exact, meanings[0].window)
