"""The values that levels stand for."""

import math
from typing import NamedTuple, TypeAlias

Scale: TypeAlias = tuple[float, float]
"""Offset and slope: level g stands for offset + slope·g."""
PLAIN: Scale = (0, 1)
WRITTEN_WITHIN = 0.051
"""A value that `rounded_value` has written is at most this share of a level away from the level that it stands for."""


class Meaning(NamedTuple):
    """What an image's levels stand for. It travels with a `Frame`, and `meaning_of` reads it from a `Picture`."""

    levels: int
    """How many levels the data has, such as 4,096 for 12 bits.

    `Measurable.own_levels` checks this against the pixels.
    """
    scale: Scale = PLAIN
    is_measured: bool = False
    """Whether the levels stand for an instrument's values.

    Otherwise they are only shares of the range, as in a photo.
    """
    is_mapped: bool = False
    """Whether the levels were rounded from floats or the like, so that each stands for a small range of values."""
    window: tuple[float, float] | None = None
    """The true values that the file asks to be shown as black and as white."""

    def value_at(self, level: float) -> float:
        return self.scale[0] + self.scale[1] * level

    def level_of(self, value: float) -> float:
        """Give the level that stands for a true value. It is not rounded, and may lie outside the image's range."""
        return min(max((value - self.scale[0]) / self.scale[1], -1e12), 1e12)

    def renewed(self, depth: int) -> "Meaning":
        """Give the meaning after a step such as Equalize, whose new levels no longer stand for true values."""
        return Meaning(min(self.levels, depth))


def meaning_of(image: object, depth: int) -> Meaning:
    """Read the meaning of a `Picture` or a `Histogram`. Anything else has the plain meaning of its `depth`."""
    levels, scale = getattr(image, "levels", None) or depth, getattr(image, "scale", PLAIN)
    is_measured = levels > 256 or scale != PLAIN
    return Meaning(levels, scale, is_measured, getattr(image, "is_mapped", False), getattr(image, "window", None))


def rounded_value(level: float, scale: Scale) -> float:
    """Give a level's true value, with one digit more than tells it from the next: 0.502 if levels lie 0.02 apart."""
    offset, slope = scale
    decimals = 0 if offset % 1 == slope % 1 == 0 else 1 - math.floor(math.log10(abs(slope) or 1))
    return round(offset + slope * level, decimals) + 0


def cut_value(level: float, meaning: Meaning) -> float:
    """Give the true value to show for a threshold at this level.

    Among floats, a level stands for a small range of values, and this picks the shortest number in that range. A
    threshold that was typed as 0.5 is then shown as 0.5, and not as 0.500008.
    """
    value, step = meaning.value_at(level), abs(meaning.scale[1])
    if not meaning.is_mapped:
        return rounded_value(level, meaning.scale)
    finest = 1 - math.floor(math.log10(step or 1))
    candidates = (round(value, digits) + 0 for digits in range(min(0, finest), finest + 1))
    return next((each for each in candidates if abs(each - value) <= 0.5001 * step), value)


def value_text(level: float, scale: Scale) -> str:
    return f"{rounded_value(level, scale):.12g}"
