"""Trying a result against the correct ways: first at a sample of its pixels, and then, for those that last, whole."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from typing import NamedTuple, TypeAlias

import numpy as np

from ...core.frame import Frame
from ...core.pixels import Array, Image, depth_of
from ...core.work import Work, finish
from ...recipes.step import Step
from .bands import EXACT, POSSIBLE, ROUNDED, Bounds, Way, foretaste, grays, mixes_channels, pixels_of, ways_of, whole
from .difference import Window, difference, signed_errors
from .families import family_of
from .jpeg import jpeg_misfit, jpeg_quality
from .tables.variants import GIVEN, MEASURED

Stage: TypeAlias = Callable[[Frame, Frame], Iterator[Way]]
# All correct programs for these come out near one of our ways.
_DEFINED = (*MEASURED, *GIVEN, "gray", "crop", "threshold_hue", "local_threshold", "quantize")
_MOST_INPUTS = {256: 80, 65536: 10}
_MOST_TRIED_WHOLE = 30


class Input(NamedTuple):
    """What the earlier steps may have given."""

    bounds: Bounds
    words: str = ""
    slack: int = EXACT
    rarities: int = 0

    def then(self, way: Way) -> "Input":
        words = ", then ".join(filter(None, [self.words, way.words]))
        return Input(way.bounds(whole), words, max(self.slack, way.slack), self.rarities + way.is_rare)


class Trial(NamedTuple):
    words: str
    """Of the likeliest way whose band has every pixel. Empty if there is none."""
    is_exact: bool = False
    quality: int | None = None
    """If the result was saved as JPEG."""
    outside: Array | None = None
    """For a sample: x, y, how far the result is beyond all the ways, their least and most, and the result."""
    misfit: float = np.inf
    """Of that way, once it is saved as JPEG too."""


def inputs_of(steps: Sequence[Step], original: Frame) -> Work[tuple[list[Input], bool]]:
    """Those of the last step, ours first; and whether all correct programs are known."""
    inputs, is_known = [Input((original, original))], True
    for place, step in enumerate(steps):
        stages: list[Stage] = [partial(ways_of, step)] * (place + 1 < len(steps))
        ours = inputs[0].bounds[0]
        is_known = is_known and step.op in _DEFINED and step.parameters.get("palette") != "adaptive"
        if ours.is_color and step.op != "gray" and not foretaste(finish(step.plan(ours)), ours).is_color:
            stages.insert(0, grays)
        if mixes_channels(step, ours) and len(inputs) > 2:  # It has hundreds of ways for each.
            inputs, is_known = inputs[:2], False
        for stage in stages:
            inputs, has_the_usual = yield from _after(stage, inputs, _MOST_INPUTS[ours.depth])
            is_known &= has_the_usual
    # One pixel that was rounded otherwise can move a histogram's maxima anywhere.
    is_known &= len(inputs) == 1 or all(family_of(step)[0] != "multilevel" for step in steps)
    return inputs, is_known


def _after(stage: Stage, inputs: list[Input], most: int) -> Work[tuple[list[Input], bool]]:
    """The likeliest distinct results of a stage; and whether only rare ones are left out."""
    pairs = [
        (earlier.rarities + way.is_rare, row + column, earlier, way)
        for row, earlier in enumerate(inputs)
        for column, way in enumerate(stage(*earlier.bounds))
    ]
    found: dict[object, Input] = {}
    for rarities, _, earlier, way in sorted(pairs, key=lambda pair: pair[:2]):
        if len(found) == most:
            return list(found.values()), rarities > 0
        yield 0
        made = earlier.then(way)
        found.setdefault(tuple(finish(each.counts()).tobytes() for each in made.bounds), made)
    return list(found.values()), True


def _sample(actual: Image, expected: Image) -> list[Array]:
    """Rows and columns: evenly spread, and through the pixels that are furthest off."""
    errors = np.maximum.reduce(np.abs(signed_errors(actual, expected)))
    rows = np.argsort(errors.max(axis=1))[-6:]
    worst = (rows, errors[rows].argmax(axis=1))
    even = (np.linspace(0, side - 1, 24).astype(np.intp) for side in errors.shape)
    return [*map(np.union1d, worst, even)]


def _ends(bounds: Bounds) -> tuple[Array, Array]:
    ends = [np.atleast_3d(pixels_of(each)) for each in dict.fromkeys(bounds)]
    return np.minimum(ends[0], ends[-1]), np.maximum(ends[0], ends[-1])


def try_ways(step: Step, inputs: Sequence[Input], expected: Image, actual: Image, seen: Window) -> Work[Trial]:
    shown, result = actual[seen], np.atleast_3d(actual)
    rows, columns = (places + part.start for places, part in zip(_sample(shown, expected[seen]), seen, strict=True))
    theirs, least, most = result[rows][:, columns].astype(np.int32), np.array(depth_of(actual)), np.array(0)
    is_mixed = mixes_channels(step, inputs[0].bounds[0])
    is_stepped = step.operation.reduces_colors and not is_mixed

    @lru_cache
    def sample(frame: Frame) -> Frame:
        return Frame(np.ascontiguousarray(frame.read(rows, columns)))

    def nearest(made: Input) -> Image:
        """The image in the band that is nearest to the result. A staircase has nothing between its steps."""
        low, high = _ends(made.bounds)
        image = np.where(result > low / 2 + high / 2, high, low) if is_stepped else result.clip(low, high)
        return (image[..., 0] if image.shape[2] == 1 else image)[seen]

    tried: list[tuple[float, int, int, Input, Way]] = []
    for place, earlier in enumerate(inputs if actual.dtype == expected.dtype else ()):
        for way in ways_of(step, *earlier.bounds):
            yield place / len(inputs)
            low, high = _ends(way.bounds(sample))
            least, most, slack = np.minimum(least, low), np.maximum(most, high), max(earlier.slack, way.slack)
            distance = float(np.square(theirs - theirs.clip(low, high), dtype=np.float64).mean())
            # An exact way is worth waiting for. But where channels mix, only ours is.
            if not distance and slack <= (ROUNDED if is_mixed else EXACT):
                if not difference(nearest(made := earlier.then(way)), shown).pixels:
                    return Trial(made.words, slack == EXACT)
            elif slack < POSSIBLE:
                tried.append((distance, earlier.rarities + way.is_rare, slack, earlier, way))
    tried.sort(key=lambda each: each[:2])
    for *_, earlier, way in [each for each in tried if not each[0]][:_MOST_TRIED_WHOLE]:
        yield 1
        if not difference(nearest(made := earlier.then(way)), shown).pixels:
            return Trial(made.words)
    if quality := jpeg_quality(shown, expected[seen]) if tried else None:
        for slack in (EXACT, ROUNDED):
            near = [earlier.then(way) for *_, earlier, way in [each for each in tried if each[2] == slack][:4]]
            misfits = [(jpeg_misfit(nearest(made), shown, quality), made.words) for made in near]
            if fits := [(misfit, words) for misfit, words in misfits if misfit is not None]:
                misfit, words = min(fits, key=lambda each: each[0])
                return Trial(
                    f"{words}, then saved as JPEG (quality about {quality})", slack == EXACT, quality, None, misfit
                )
    beyond = np.maximum(np.maximum(least - theirs, theirs - most), 0)
    worst = beyond.argmax(axis=2, keepdims=True)
    parts = [np.take_along_axis(each, worst, 2) for each in np.broadcast_arrays(beyond, least, most, theirs)]
    outside = np.dstack([*np.meshgrid(columns, rows), *parts]).reshape(-1, 6)
    return Trial("", quality=quality, outside=outside if most.ndim else None)
