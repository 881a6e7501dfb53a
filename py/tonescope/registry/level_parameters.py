"""Parameters that are levels of the image. On measured data, a person gives them in true values instead."""

import math
from typing import Annotated, Any

from ..core.errors import TonescopeError, brief
from ..core.units import Meaning
from .parameters import Handle, Kind, Number, items_of, number_in
from .set_on import Restating, level_for

_TOP = 65535


def _true_value(name: str, value: object) -> float:
    try:
        number: float = number_in(name, value, -1e300, 1e300, whole=False)
    except TonescopeError:
        raise TonescopeError(f"{name} must be a number, not {brief(value)}.") from None
    return int(number) if number % 1 == 0 and abs(number) < 1e15 else number


def _level(value: float, meaning: Meaning, *, is_exact: bool, is_cut: bool = False) -> float:
    """Turn a true value into a level. Unless `is_exact`, round it and keep it within the image's range."""
    level = level_for(value, meaning, is_cut=is_cut)
    return level if is_exact else min(max(round(level), 0), meaning.levels - 1)


class Level(Number):
    """A level of the step's input, such as a black point.

    `unset` is the share of the range that None stands for: 1 for a white point. A level that `is_cut` is a threshold,
    which is the last level of the darker class. `below` names another parameter, which this one must stay below.
    """

    control = "level"
    accepts = "int"
    depends_on_picture = True

    def __init__(
        self, label: str, about: str, unset: float = 0, *, is_cut: bool = False, below: str = "", **options: Any
    ) -> None:
        super().__init__(label, about, 0, _TOP, 1, **{"handle": Handle(), **options})
        self.description["unset"], self.is_cut, self.below = unset, is_cut, below

    def check_in_values(self, name: str, value: object) -> float:
        return _true_value(name, value)

    def check_within(self, name: str, value: Any, levels: int) -> None:
        number_in(name, value, 0, levels - 1, whole=True)

    def restated(self, value: float, restating: Restating) -> float:
        return restating.value(value, is_cut=self.is_cut)

    def to_levels(self, value: float, meaning: Meaning, *, is_exact: bool) -> float:
        return _level(value, meaning, is_exact=is_exact, is_cut=self.is_cut)


class OutputLevel(Number):
    """A level of the result, such as Output white. The result has no true values, so this is always a plain level."""

    control = "level"
    accepts = "int"
    depends_on_picture = True

    def __init__(self, label: str, about: str, unset: float, handle: Handle, details: str = "") -> None:
        super().__init__(label, about, 0, _TOP, 1, advanced=True, handle=handle | {"isOutput": True}, details=details)
        self.description["unset"] = unset

    def check_within(self, name: str, value: Any, levels: int) -> None:
        number_in(name, value, 0, levels - 1, whole=True)

    def restated(self, value: int, restating: Restating) -> int:
        return restating.output(value)


class Distance(Number):
    """A difference between two levels, such as a local threshold's offset.

    A scale's slope matters to it, but not its offset.
    """

    depends_on_picture = True

    def check_in_values(self, name: str, value: object) -> float:
        return _true_value(name, value)

    def restated(self, value: float, restating: Restating) -> float:
        return restating.distance(value)

    def to_levels(self, value: float, meaning: Meaning, *, is_exact: bool) -> float:
        return math.copysign(min(abs(value / meaning.scale[1]), _TOP), value)


class Cuts(Kind):
    """A list of thresholds."""

    control = "cuts"
    accepts = "list of up to 6 ints"
    depends_on_picture = True

    def check(self, name: str, value: object) -> tuple[int, ...]:
        return tuple(
            number_in(f"Each of {name}", level, 0, _TOP, whole=True) for level in self.check_in_values(name, value)
        )

    def check_in_values(self, name: str, value: object) -> tuple[float, ...]:
        given = items_of(name, value, "a list of up to 6 levels", 0, 6)
        return tuple(_true_value(f"Each of {name}", each) for each in given)

    def check_within(self, name: str, value: Any, levels: int) -> None:
        for level in value:
            number_in(f"Each of {name}", level, 0, levels - 1, whole=True)

    def restated(self, value: Any, restating: Restating) -> tuple[float, ...]:
        return tuple(restating.value(each, is_cut=True) for each in value)

    def to_levels(self, value: Any, meaning: Meaning, *, is_exact: bool) -> tuple[float, ...]:
        return tuple(_level(each, meaning, is_exact=is_exact, is_cut=True) for each in value)


class Points(Kind):
    """The points of a curve. Each is a level of the input, and the level of the result that it becomes."""

    control = "points"
    accepts = "list of (input, output) pairs"
    depends_on_picture = True

    def check(self, name: str, value: object) -> tuple[tuple[float, int], ...]:
        points = self.check_in_values(name, value)
        self.check_within(name, points, _TOP + 1)
        return points

    def check_in_values(self, name: str, value: object) -> tuple[tuple[float, int], ...]:
        pairs = [
            items_of(f"Each of {name}", point, "a pair: input level, output level", 2, 2)
            for point in items_of(name, value, "a list of 2 to 256 (input, output) pairs", 2, 256)
        ]
        each = f"A level in {name}"
        points = sorted((_true_value(each, x), number_in(each, y, 0, _TOP, whole=True)) for x, y in pairs)
        if len({x for x, _ in points}) < len(points):
            raise TonescopeError(f"Two of the {name} have the same input level. Move or remove one.")
        return tuple(points)

    def check_within(self, name: str, value: Any, levels: int) -> None:
        for level in (level for point in value for level in point):
            number_in(f"A level in {name}", level, 0, levels - 1, whole=True)

    def restated(self, value: Any, restating: Restating) -> tuple[tuple[float, int], ...]:
        moved = [(restating.value(x), restating.output(y)) for x, y in value]
        return _apart(moved, abs(restating.new.scale[1]))

    def to_levels(self, value: Any, meaning: Meaning, *, is_exact: bool) -> tuple[tuple[float, int], ...]:
        return _apart([(_level(x, meaning, is_exact=is_exact), y) for x, y in value], 1)


def _apart(points: list[tuple[float, int]], gap: float) -> tuple[tuple[float, int], ...]:
    """Keep a curve valid after its points have moved, as from 16 bits to 8.

    Where several have come to the same input level, only the last stays. If all have, the curve would be left with one
    point, so it gets two that lie `gap` apart.
    """
    kept = sorted(dict(points).items())
    return tuple(kept) if len(kept) > 1 else (points[0], (points[0][0] + gap, points[-1][1]))


OutLow = Annotated[int, OutputLevel("Output black", "The darkest level of the result.", 0, {"tone": "black"})]
OutHigh = Annotated[
    int | None,
    OutputLevel("Output white", "The brightest level of the result.", 1, {"tone": "white"}, "By default it is L − 1."),
]
