"""The correct ways to write a step, each as the least and the most that it may make of every pixel.

A stage that may round down or up gives two images, and the later stages carry both. So a steep table widens the band.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import permutations
from typing import NamedTuple, TypeAlias

import numpy as np

from ...core.change import Change
from ...core.color import GRAY_WEIGHTS, to_gray
from ...core.frame import Frame
from ...core.pixels import Array, Image, alpha_of, color_of, interleave, planes_of, with_alpha
from ...core.spaces import SPACES
from ...core.work import finish
from ...ops.gray import GRAY_METHODS
from ...recipes.step import Step
from .candidate import TRUNCATED
from .colors import BRIGHTNESSES, hue_ways
from .families import family_of
from .tables.variants import GIVEN, MEASURED, Formula, variants

Bounds: TypeAlias = tuple[Frame, Frame]
"""The least and the most. One frame twice, if they are the same."""
EXACT, ROUNDED, POSSIBLE = range(3)
"""A way gives one image; or a band that passes; or one that is too wide to pass, and only keeps from an accusation."""
_BT601 = {"opencv": (299, 587, 114), "pillow": (299, 587, 114), "0.3, 0.59 and 0.11": (30, 59, 11)}
_BAYERS = {"bayer2": 2, "bayer4": 4, "bayer8": 8}


class Way(NamedTuple):
    """It has measured the whole image, so if it is pointwise it can be applied to a sample."""

    words: str
    apply: Callable[[Frame, Frame], Bounds]
    slack: int = EXACT
    cost: float = 0
    is_pointwise: bool = True


def pixels_of(frame: Frame) -> Image:
    return color_of(finish(frame.pixels()))


def mixes_channels(step: Step, frame: Frame) -> bool:
    return frame.is_color and (step.op == "threshold_hue" or step.parameters.get("channels") in SPACES)


def ways_of(step: Step, low: Frame, high: Frame) -> Iterator[Way]:
    """Ours first."""
    change, settings, noun = finish(step.plan(low)), step.parameters, family_of(step)[1]
    other, is_pointwise = change if low is high else finish(step.plan(high)), step.operation.reach == "pixel"

    def ours(low: Frame, high: Frame) -> Bounds:
        made = finish(change.apply(low))
        return made, made if low is high else finish(other.apply(high))

    if step.op == "gray" and low.is_color:
        yield from grays([settings["method"], *(_BT601 if settings["method"] in _BT601 else ())])
        return
    if step.op in (*GIVEN, *MEASURED) and not mixes_channels(step, low):
        made = finish(change.apply(low.draft(64)))
        if (made.depth, made.is_color) == (low.depth, low.is_color) and finish(low.counts()).any():
            yield from _tables(step, change, other)
            return
    yield Way(noun, ours, EXACT, 0, is_pointwise)
    if step.op == "threshold_hue":
        for words, bounded in hue_ways(pixels_of(low), settings) if low.is_color and low.depth == 256 else ():
            yield Way(words, partial(_recolored, bounded), ROUNDED)
    elif mixes_channels(step, low):
        yield from _on_brightness(step, low, high)
    elif step.op == "local_threshold":
        yield from _local_thresholds(step, low)
    elif step.op == "clahe":  # Its clip limit bounds its slope.
        slack = 1.0 + (low is not high) * (settings["clip_limit"] or 8)
        yield Way(
            noun,
            partial(_recolored, lambda gray: [(made := _run(step, gray)) - slack, made + slack]),
            ROUNDED,
            0,
            False,
        )
    elif step.op == "quantize" and change.colors is not None and low.depth == 256:
        # Of two equally near colors ours takes the darker. In the negative, that is the other.
        own, negative = (
            Step.from_dict({"op": step.op, "palette": each}) for each in (change.colors, 255 - change.colors)
        )
        both = partial(_recolored, lambda color: [_run(own, color), 255 - _run(negative, 255 - color)])
        yield Way(f"{noun} with ties settled otherwise", both, ROUNDED)
    elif step.op == "dither" and settings["kernel"] in _BAYERS and low.depth == 256:
        yield from _bayers(_BAYERS[settings["kernel"]], [np.array(each.marks) for each in change.transfers])


def _run(step: Step, image: Image) -> Image:
    return pixels_of(finish(step.run(Frame(image)))[0])


def _like(frame: Frame, values: Array, top: int | None = None) -> Frame:
    return Frame(with_alpha(values.clip(0, top or frame.depth - 1).astype(frame.base.dtype), alpha_of(frame.stored())))


def _recolored(bounded: Callable[[Image], Sequence[Array]], low: Frame, high: Frame, top: int | None = None) -> Bounds:
    """Between the least and the most of what `bounded` makes of either image."""
    found = [each for frame in dict.fromkeys([low, high]) for each in bounded(pixels_of(frame))]
    return _like(low, np.ceil(np.minimum.reduce(found)), top), _like(low, np.maximum.reduce(found), top)


def _roundings(words: str, measure: Callable[[Image], Array], top: int | None = None) -> Iterator[Way]:
    """Of a value that is computed from each pixel's color."""

    def apply(down: float, up: float, low: Frame, high: Frame) -> Bounds:
        made = _like(low, measure(pixels_of(low)) + down, top)
        return made, made if low is high and down == up else _like(low, measure(pixels_of(high)) + up, top)

    yield Way(words, partial(apply, 0.5, 0.5))
    yield Way(f"{words}, truncated", partial(apply, 1e-9, 1e-9), EXACT, 0.3)
    yield Way(words, partial(apply, -0.05, 1), ROUNDED, 0.1)  # Also for weights that were typed with fewer digits.


def grays(methods: Sequence[str] = (*GRAY_METHODS, *_BT601)) -> Iterator[Way]:
    for place, method in enumerate(dict.fromkeys(methods)):
        words, weights = (
            f"conversion to gray ({GRAY_METHODS.get(method, method)})",
            np.array((GRAY_WEIGHTS | _BT601)[method]),
        )
        ways = [next(_roundings(words, partial(to_gray, method=method)))] if method in GRAY_WEIGHTS else []
        ways += _roundings(words, (weights / weights.sum()).__rmatmul__)
        yield from (way._replace(cost=way.cost + 0.7 * place) for way in ways)


def _tables(step: Step, change: Change, other: Change) -> Iterator[Way]:
    """`change` was measured on the least that the input may be, and `other` on the most."""
    own, top = step.to_dict(), len(change.transfers[0].table) - 1

    def correct(change: Change) -> dict[tuple[str, int], Formula]:
        found: dict[tuple[str, int], Formula] = {}
        formulas = variants(own, np.ones((1, top + 1), np.int64) if change.counts is None else change.counts)
        for each in sorted(formulas, key=lambda each: each.step != own or bool(each.slips)):
            words = each.words + "".join(f", with {slip.words}" for slip in each.slips)
            if not any(slip.is_mistake for slip in each.slips):
                found[words, sum(key[0] == words for key in found)] = each
        return found

    def through(least: Array, most: Array, low: Frame, high: Frame) -> Bounds:
        low, high = (high, low) if least[0, 0] > least[0, -1] else (low, high)
        made = low.mapped(list(least))
        return made, made if low is high and least is most else high.mapped(list(most))

    ones = correct(change)
    for key, formula in (ones if other is change else ones | correct(other)).items():
        ends = [
            end for each in (ones.get(key, formula), formula) for end in (each.values, each.upto) if end is not None
        ]
        least, most = np.minimum.reduce(ends).clip(0, top), np.maximum.reduce(ends).clip(0, top)
        is_whole, slack, cost = (
            not (least % 1).any(),
            POSSIBLE if formula.doubt else EXACT,
            formula.cost * bool(key != next(iter(ones))),
        )
        if other is change and formula.upto is None:
            for is_floored in [formula.rounding == "floor"] if formula.rounding or is_whole else [False, True]:
                table, is_named = (
                    (least + 0.5 * (not is_floored) + 1e-9).astype(np.intp),
                    is_floored and not formula.rounding,
                )
                yield Way(
                    key[0] + f", with {TRUNCATED.words}" * is_named,
                    partial(through, table, table),
                    slack,
                    cost + 0.3 * is_named,
                )
        if not (is_whole and np.array_equal(least, most) and other is change):
            noise = 0 if is_whole else 1e-3  # A whole number may come out a hair lower in floats.
            tables = np.floor(least - noise).clip(0).astype(np.intp), np.ceil(most - noise).astype(np.intp)
            # Where there are few levels, one of them is no small matter.
            yield Way(key[0], partial(through, *tables), max(slack, ROUNDED if top >= 63 else POSSIBLE), cost + 0.1)


def _on_brightness(step: Step, low: Frame, high: Frame) -> Iterator[Way]:
    top = finish(low.levels(step.parameters["levels"])) - 1

    def apply(name: str, reading: Way, inner: Way, *bounds: Frame) -> Bounds:
        (measure, rebuild), new = BRIGHTNESSES[name], [pixels_of(each) for each in inner.apply(*reading.apply(*bounds))]

        def bounded(color: Image) -> list[Array]:
            rebuilt = (rebuild(color, measure(color, top)[..., np.newaxis], each[..., np.newaxis], top) for each in new)
            return [colors + side * slack for colors, slack in rebuilt for side in (-1, 1)]

        return _recolored(bounded, bounds[0], bounds[1], top)

    def measured(name: str, color: Image) -> Array:
        return BRIGHTNESSES[name].measure(color, top)

    for name in BRIGHTNESSES:
        is_whole = measured(name, pixels_of(low.draft(4))).dtype.kind == "u"
        for reading in list(_roundings(name, partial(measured, name), top))[: 1 if is_whole else 3]:
            ways = list(ways_of(step, *reading.apply(low, high)))
            for inner in [way for way in ways if way.slack] or ways:
                words, bounded = f"{inner.words}, on {name}", partial(apply, name, reading, inner)
                yield Way(words, bounded, max(inner.slack, ROUNDED), inner.cost + reading.cost, inner.is_pointwise)


def _local_thresholds(step: Step, frame: Frame) -> Iterator[Way]:
    half, top = step.parameters["window"] // 2, finish(frame.levels(step.parameters["levels"])) - 1

    def apply(low: Frame, high: Frame) -> Bounds:
        def bound(frame: Frame, more: float, border: int) -> Frame:
            made = _run(
                Step(step.op, {**step.parameters, "offset": step.parameters["offset"] + more}), finish(frame.pixels())
            )
            made[:half] = made[-half:] = made[:, :half] = made[:, -half:] = border
            return _like(frame, made)

        # From a rounded mean that a pixel must pass, to a truncated one that it need only reach.
        return bound(low, -0.51 - (low is not high), 0), bound(high, 1.01 + (low is not high), top)

    slack = ROUNDED if min(frame.size) >= 3 * half else POSSIBLE  # Or nearly all of it is border.
    yield Way("a local threshold, with another rule for the border or a whole mean", apply, slack, 0, False)


def _bayers(side: int, palette: list[Array]) -> Iterator[Way]:
    """Grown from any 2×2 matrix whose first two ranks lie across. Rank i of n cuts anywhere from i/n to (i + 1)/n."""

    def bounded(matrix: Array, image: Image) -> list[Array]:
        ranks, found = matrix[np.arange(len(image)) % side][:, np.arange(image.shape[1]) % side], []
        for cut, slack in ((ranks + 1, -1), (ranks, 1)):
            parts = zip(planes_of(image) * 3, palette, strict=False)
            standings = [
                (np.interp(plane + slack * (plane % 255 > 0) * 1.0, row, np.arange(len(row))), row)
                for plane, row in parts
            ]
            found.append(
                interleave(
                    [
                        row[np.ceil(at - cut.clip(1e-6, side**2 - 1e-6) / side**2).astype(np.intp)]
                        for at, row in standings
                    ]
                )
            )
        return found

    for seed in (
        np.reshape(each, (2, 2)) for each in permutations(range(4)) if each[0] + each[3] in (1, 5) and palette
    ):
        matrix = np.zeros((1, 1), np.int64)
        while len(matrix) < side:
            matrix = np.tile(4 * matrix, (2, 2)) + np.kron(seed, np.ones_like(matrix))
        for shift in (0, -1)[: 1 + (side > 2)]:  # Counted from 0, or from 1.
            words = f"ordered dithering with Bayer's {side}×{side} matrix turned, or its cuts placed otherwise"
            yield Way(words, partial(_recolored, partial(bounded, np.roll(matrix, shift, (0, 1)))), ROUNDED, 0, False)
