"""The values that levels stand for."""

import math
from typing import NamedTuple, TypeAlias

Scale: TypeAlias = tuple[float, float]
"""Offset and slope: level g stands for offset + slope·g."""
PLAIN: Scale = (0, 1)


class Meaning(NamedTuple):
    """What an image's levels mean."""

    levels: int
    """How many there are. A step that was stored without a `set_on` may leave them: see `Measurable.own_levels`."""
    scale: Scale = PLAIN
    is_measured: bool = False
    """Whether they are an instrument's values. Otherwise they are only shares of the range, as in a photo."""
    is_mapped: bool = False
    """Whether each stands for all the values that round to it, as with floats."""
    window: tuple[float, float] | None = None
    """The values between which the file asks to be shown."""

    def value_at(self, level: float) -> float:
        return self.scale[0] + self.scale[1] * level

    def level_of(self, value: float) -> float:
        """It may lie between levels, or beyond them."""
        return min(max((value - self.scale[0]) / self.scale[1], -1e12), 1e12)

    def renewed(self, depth: int) -> "Meaning":
        """After a step such as Equalize, whose levels are only shares of the range."""
        return Meaning(min(self.levels, depth))


def meaning_of(image: object, depth: int) -> Meaning:
    """A `Picture` or a `Histogram` says it. Of an array, only the depth is known."""
    levels, scale = getattr(image, "levels", None) or depth, getattr(image, "scale", PLAIN)
    is_measured = levels > 256 or scale != PLAIN
    return Meaning(levels, scale, is_measured, getattr(image, "is_mapped", False), getattr(image, "window", None))


def rounded_value(level: float, scale: Scale) -> float:
    """With just enough digits to tell one level from the next."""
    offset, slope = scale
    decimals = 0 if offset % 1 == slope % 1 == 0 else 1 - math.floor(math.log10(abs(slope) or 1))
    return round(offset + slope * level, decimals) + 0


def cut_value(level: float, meaning: Meaning) -> float:
    """The value of a threshold at this level. Among floats, it is the shortest number that cuts at the same place."""
    value, step = meaning.value_at(level), abs(meaning.scale[1])
    if not meaning.is_mapped:
        return rounded_value(level, meaning.scale)
    finest = 1 - math.floor(math.log10(step or 1))
    candidates = (round(value, digits) + 0 for digits in range(min(0, finest), finest + 1))
    return next((each for each in candidates if abs(each - value) <= 0.5001 * step), value)


def value_text(level: float, scale: Scale) -> str:
    return f"{rounded_value(level, scale):.12g}"
