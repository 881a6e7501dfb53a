"""The correct ways to write a step, each as the least and the most that it may make of every pixel.

A stage that may round down or up gives two images, and the later stages carry both. So a steep table widens the band.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, partial, reduce
from itertools import permutations
from typing import NamedTuple, TypeAlias

import numpy as np

from ...core.change import Change
from ...core.colors.gray import GRAY_WEIGHTS, to_gray
from ...core.colors.spaces import SPACES
from ...core.frame import Frame
from ...core.pixels import Array, Counts, Image, alpha_of, color_of, interleave, planes_of, with_alpha
from ...core.work import finish
from ...ops.gray import GRAY_METHODS
from ...recipes.step import Step
from .candidate import TRUNCATED
from .color_bands import BRIGHTNESSES, Brightness, hue_ways
from .dithers.ordered import matrix_places
from .families import family_of
from .pairings import BT601
from .tables.variants import GIVEN, MEASURED, Formula, variants

Bounds: TypeAlias = tuple[Frame, Frame]
"""The least and the most. One frame twice, if they are the same."""
Part: TypeAlias = Callable[[Frame], Frame]
"""Which pixels are wanted: all, or a sample."""
EXACT, ROUNDED, POSSIBLE = range(3)
"""A way gives one image; or a band that passes; or one that is too wide to pass, and only keeps from an accusation."""
_BT601 = {"opencv": BT601, "pillow": BT601, "0.3, 0.59 and 0.11": (30, 59, 11)}
BAYERS = {"bayer2": 2, "bayer4": 4, "bayer8": 8}
MANY_LEVELS = 64
"""Of fewer, one is no small matter."""


class Way(NamedTuple):
    words: str
    bounds: Callable[[Part], Bounds]
    slack: int = EXACT
    is_rare: bool = False


def whole(frame: Frame) -> Frame:
    return frame


def pixels_of(frame: Frame) -> Image:
    return color_of(finish(frame.pixels()))


def foretaste(change: Change, frame: Frame) -> Frame:
    """A few pixels of the result, which show its depth and whether it is color."""
    return finish(change.apply(frame.draft(64)))


def mixes_channels(step: Step, frame: Frame) -> bool:
    return frame.is_color and (step.op == "threshold_hue" or step.parameters.get("channels") in SPACES)


def ways_of(step: Step, low: Frame, high: Frame) -> Iterator[Way]:
    """For an input between `low` and `high`. Ours first."""
    settings, noun, sides = step.parameters, family_of(step)[1], list(dict.fromkeys([low, high]))
    top = (settings.get("levels") or low.depth) - 1
    changes = {side: finish(step.plan(side)) for side in sides}
    if step.op == "gray" and low.is_color:
        yield from grays(low, high, [settings["method"], *(_BT601 if settings["method"] in _BT601 else ())])
        return
    if step.op in (*GIVEN, *MEASURED) and not mixes_channels(step, low):
        made, counts = foretaste(changes[low], low), changes[low].counts
        if (made.depth, made.is_color) == (low.depth, low.is_color) and (counts is None or counts.any()):
            yield from _tables(step, changes, low, high)
            return
    ours = cache(lambda side: finish(changes[side].apply(side)))
    yield Way(noun, lambda part: (part(ours(low)), part(ours(high))))
    if step.op == "threshold_hue":
        for words, bounded in hue_ways(pixels_of(low), settings) if low.is_color and low.depth == 256 else ():
            yield Way(words, partial(_between, bounded, sides), ROUNDED)
    elif mixes_channels(step, low):
        yield from _on_brightness(step, low, high, top) if ours(low).depth == low.depth else ()
    elif step.op == "local_threshold":
        yield _local_threshold(step, low, high, top)
    elif step.op == "clahe":
        slack = 1.0 + (low is not high) * (settings["clip_limit"] or 8)  # The limit bounds its slope.
        widened = partial(_between, lambda made: [made - slack, np.minimum(made + slack, top)], [*map(ours, sides)])
        yield Way(noun, widened, ROUNDED)
    elif step.op == "quantize" and (colors := changes[low].colors) is not None and low.depth == 256:
        # Of two equally near colors ours takes the darker. In the negative, that is the other.
        own, negative = (Step.from_dict({"op": step.op, "palette": each}) for each in (colors, 255 - colors))
        both = partial(_between, lambda color: [_run(own, color), 255 - _run(negative, 255 - color)], sides)
        yield Way(f"{noun} with ties settled otherwise", both, ROUNDED)
    elif step.op == "dither" and settings["kernel"] in BAYERS and changes[low].transfers and low.depth == 256:
        yield from _bayers(BAYERS[settings["kernel"]], [np.array(each.marks) for each in changes[low].transfers], sides)


def _run(step: Step, image: Image) -> Image:
    return pixels_of(finish(step.run(Frame(image)))[0])


def _like(frame: Frame, values: Array, top: int | None = None) -> Frame:
    return Frame(with_alpha(values.clip(0, top or frame.depth - 1).astype(frame.base.dtype), alpha_of(frame.stored())))


def _between(
    bounded: Callable[..., Iterable[Array]], sides: Sequence[Frame], part: Part, *, also: Sequence[Frame] = ()
) -> Bounds:
    """The least and the most of what `bounded` makes of the pixels of either side, and of some others."""
    found = [each for side in sides for each in bounded(*(pixels_of(part(frame)) for frame in (side, *also)))]
    least, most = np.ceil(reduce(np.minimum, found)), reduce(np.maximum, found)
    return _like(part(sides[0]), least), _like(part(sides[0]), most)


def _roundings(
    words: str, measure: Callable[[Image], Array], low: Frame, high: Frame, top: int | None = None
) -> Iterator[Way]:
    """Of a value that is computed from each pixel's color."""
    measured = cache(lambda side: measure(pixels_of(side)))

    def bounds(down: float, up: float, part: Part) -> Bounds:
        made = _like(part(low), measured(part(low)) + np.float32(down), top)
        is_exact = low is high and down == up
        return made, made if is_exact else _like(part(low), measured(part(high)) + np.float32(up), top)

    yield Way(words, partial(bounds, 0.5, 0.5))
    if measure(pixels_of(low.draft(1))).dtype.kind == "f":
        yield Way(words, partial(bounds, -0.05, 0.999), ROUNDED)  # Weights may be typed with fewer digits.
        yield Way(f"{words}, truncated", partial(bounds, 1e-9, 1e-9))


def grays(low: Frame, high: Frame, methods: Sequence[str] = (*GRAY_METHODS, *_BT601)) -> Iterator[Way]:
    for method in dict.fromkeys(methods):
        words = f"conversion to gray ({GRAY_METHODS.get(method, method)})"
        weights = np.array((GRAY_WEIGHTS | _BT601)[method])
        measures = [partial(to_gray, method=method)] * (method in GRAY_WEIGHTS)
        for measure in [*measures, (weights / weights.sum()).__rmatmul__]:
            yield from (way._replace(is_rare=method != methods[0]) for way in _roundings(words, measure, low, high))


def _tables(step: Step, changes: dict[Frame, Change], low: Frame, high: Frame) -> Iterator[Way]:
    own, top = step.to_dict(), len(changes[low].transfers[0].table) - 1

    def correct(counts: Counts | None) -> dict[tuple[str, int], Formula]:
        found: dict[tuple[str, int], Formula] = {}
        formulas = variants(own, np.ones((3 if low.is_color else 1, top + 1), np.int64) if counts is None else counts)
        for each in sorted(formulas, key=lambda each: each.step != own or bool(each.slips)):
            words = each.words + "".join(f", with {slip.words}" for slip in each.slips)
            if not any(slip.is_mistake for slip in each.slips):
                found[words, sum(key[0] == words for key in found)] = each
        return found

    def through(least: Array, most: Array, part: Part) -> Bounds:
        dark, bright = (high, low) if np.diff(least).sum() < 0 else (low, high)
        made = part(dark).mapped(list(least))
        return made, made if low is high and least is most else part(bright).mapped(list(most))

    # The histogram that the program measured lies between those of the two sides.
    measured, has_many = [correct(change.counts) for change in changes.values()], top + 1 >= MANY_LEVELS
    for key, formula in (measured[0] | measured[-1]).items():
        other = measured[0].get(key, formula)
        ends = [end for end in (other.values, other.upto, formula.values, formula.upto) if end is not None]
        least, most = reduce(np.minimum, ends).clip(0, top), reduce(np.maximum, ends).clip(0, top)
        is_one, is_whole, is_rare = np.array_equal(least, most), not (least % 1).any(), bool(formula.slips)
        slack = POSSIBLE if formula.doubt else EXACT
        floors, halves_up = ((least + more).astype(np.intp) for more in (1e-9, 0.500000001))
        if is_one:
            table = floors if formula.rounding == "floor" else halves_up
            yield Way(key[0], partial(through, table, table), slack, is_rare)
        if not (is_one and is_whole):
            noise = 0 if is_whole else 1e-3  # A whole number may come out a hair lower in floats.
            tables = np.floor(least - noise).clip(0).astype(np.intp), np.ceil(most - noise).astype(np.intp)
            yield Way(key[0], partial(through, *tables), max(slack, ROUNDED if has_many else POSSIBLE), is_rare)
        if is_one and not (is_whole or formula.rounding):
            yield Way(f"{key[0]}, with {TRUNCATED.words}", partial(through, floors, floors), slack, is_rare)


def _on_brightness(step: Step, low: Frame, high: Frame, top: int) -> Iterator[Way]:
    def bounds(space: Brightness, inner: Way, part: Part) -> Bounds:
        def bounded(color: Image) -> list[Array]:
            old = space.measure(top, color)[..., np.newaxis]
            rebuilt = (space.rebuild(color, old, pixels_of(new)[..., np.newaxis], top) for new in inner.bounds(part))
            return [np.minimum(colors + side * slack, top) for colors, slack in rebuilt for side in (-1, 1)]

        return _between(bounded, list(dict.fromkeys([low, high])), part)

    for name, space in BRIGHTNESSES.items():
        for reading in _roundings(name, partial(space.measure, top), low, high, top):
            ways = list(ways_of(step, *reading.bounds(whole)))
            for inner in [way for way in ways if way.slack] or ways:
                words, slack = f"{inner.words}, on {name}", max(inner.slack, ROUNDED)
                yield Way(words, partial(bounds, space, inner), slack, inner.is_rare)


def _local_threshold(step: Step, low: Frame, high: Frame, top: int) -> Way:
    half = step.parameters["window"] // 2

    def bound(frame: Frame, more: float, border: int) -> Frame:
        shifted = Step(step.op, {**step.parameters, "offset": step.parameters["offset"] + more})
        made = _run(shifted, finish(frame.pixels()))
        made[:half] = made[-half:] = made[:, :half] = made[:, -half:] = border
        return _like(frame, made)

    # From a rounded mean that a pixel must pass, to a truncated one that it need only reach.
    least, most = bound(low, -0.51 - (low is not high), 0), bound(high, 1.01 + (low is not high), top)
    slack = ROUNDED if min(low.size) >= 3 * half else POSSIBLE  # Or nearly all of it is border.
    return Way("a local threshold with its own border or a whole mean", lambda part: (part(least), part(most)), slack)


def _bayers(side: int, palette: list[Array], sides: Sequence[Frame]) -> Iterator[Way]:
    """Grown from any 2×2 matrix whose first two ranks lie across. Rank i of n cuts anywhere from i/n to (i + 1)/n."""
    places = Frame(matrix_places(sides[0].base, side).astype(np.uint8))

    def bounded(ranks: Array, image: Image, place: Image) -> Iterator[Array]:
        for cuts, slack in ((ranks + 1, -1), (ranks, 1)):
            levels = np.arange(256) + slack * (np.arange(256) % 255 > 0)  # But black stays black, and white white.
            shares = (cuts / side**2).clip(1e-6, 0.999999)[:, np.newaxis]
            tables = [row[np.ceil(np.interp(levels, row, range(len(row))) - shares).astype(np.intp)] for row in palette]
            yield interleave([table[place, plane] for table, plane in zip(tables, planes_of(image) * 3, strict=False)])

    for seed in (np.reshape(each, (2, 2)) for each in permutations(range(4)) if each[0] + each[3] in (1, 5)):
        matrix = np.zeros((1, 1), np.int64)
        while len(matrix) < side:
            matrix = np.tile(4 * matrix, (2, 2)) + np.kron(seed, np.ones_like(matrix))
        for shift in (0, -1):  # Counted from 0, or from 1.
            bounds = partial(_between, partial(bounded, np.roll(matrix, shift, (0, 1)).ravel()), sides, also=[places])
            yield Way(f"ordered dithering with Bayer's {side}×{side} matrix turned, or other cuts", bounds, ROUNDED)
