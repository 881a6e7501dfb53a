"""What a step's levels and rectangles were set on, and what they become on another picture.

| Set on          | Meets                          | Becomes                                 |
| measured data   | measured data                  | the same true value                     |
| anything else   | anything, or the reverse       | the same share of the range             |
| a size          | the same size                  | the same pixels of the original         |
| a size          | another size                   | no rectangle                            |
"""

import math
from dataclasses import dataclass, field
from typing import Any

from ..core.measurable import Measurable
from ..core.placement import UNMOVED, Box, Placement, Size
from ..core.units import PLAIN, Meaning, Scale, rounded_value

# A value is written with one digit more than tells levels apart, so it is at most this far from its level.
_WRITTEN_WITHIN = 0.051


@dataclass(frozen=True)
class SetOn:
    levels: int | None = None
    """None if the settings are true values of whichever picture they meet."""
    values: tuple[float, float] | None = None
    """Of measured data: those of its first and its last level."""
    size: Size | None = None
    """Of the original."""
    placement: Placement = UNMOVED
    """How earlier steps had moved that."""
    covers_arrays: bool = False
    """Whether a plain array is taken to have these values too, as the picture's own `pixels` have."""

    @classmethod
    def of(cls, image: Measurable, levels: int) -> "SetOn":
        meaning = image.meaning
        values = (meaning.value_at(0), meaning.value_at(levels - 1)) if meaning.is_measured else None
        return cls(levels, values, image.original_size, image.placement)

    @property
    def is_in_values(self) -> bool:
        return self.levels is None or self.values is not None

    @property
    def scale(self) -> Scale:
        if self.values is None or self.levels is None:
            return PLAIN
        return self.values[0], (self.values[1] - self.values[0]) / (self.levels - 1)

    def to_json(self) -> Any:
        if self.levels is None:
            return "values"
        moved = self.placement if self.size and self.placement != UNMOVED else None
        fields = {"values": self.values, "size": self.size, "placement": moved}
        stored = {"levels": self.levels} | {name: list(value) for name, value in fields.items() if value}
        return stored | ({"covers_arrays": True} if self.covers_arrays else {})


IN_VALUES = SetOn()


def level_for(value: float, meaning: Meaning, *, is_cut: bool = False) -> float:
    """A whole level if the value stands for one. A cut is the last level on its dark side."""
    level = meaning.level_of(value)
    nearest = math.floor(level + 0.5 + 1e-6)
    if abs(level - nearest) < _WRITTEN_WITHIN or (is_cut and meaning.is_mapped):
        return nearest
    return math.floor(level) if is_cut else level


@dataclass
class Restating:
    """Turns settings that were made on one picture into those that mean the same on another."""

    old: SetOn
    new: SetOn
    size: Size
    """Of the image that the step is given."""
    notices: dict[str, None] = field(default_factory=dict)

    @property
    def keeps_values(self) -> bool:
        return self.old.levels is None or (self.old.is_in_values and self.new.is_in_values)

    @property
    def becomes_deep(self) -> bool:
        """Whether the settings were made on 8 bits or fewer, and the new picture has more."""
        return bool(self.old.levels and self.new.levels and self.old.levels <= 256 < self.new.levels)

    @property
    def _growth(self) -> float:
        return (self.new.levels - 1) / (self.old.levels - 1) if self.old.levels and self.new.levels else 1

    def value(self, value: float, *, is_cut: bool = False) -> float:
        """Of the step's input."""
        if self.keeps_values:
            return value
        top = (self.old.levels or 2) - 1
        level = min(max(Meaning(top + 1, self.old.scale).level_of(value), 0), top) * self._growth
        whole = math.floor(level + (_WRITTEN_WITHIN if is_cut and self._growth < 1 else 0.5))
        self._note_share()
        return rounded_value(whole, self.new.scale)

    def distance(self, distance: float) -> float:
        """Between two values."""
        if self.keeps_values or not distance:
            return distance
        self._note_share()
        return float(f"{distance * self._growth * abs(self.new.scale[1] / self.old.scale[1]):.6g}")

    def output(self, level: int) -> int:
        """New levels have no true values."""
        return math.floor(level * self._growth + 0.5)

    def box(self, box: Box, what: str, instead: str) -> Box | None:
        was, now = self.old.size, self.new.size
        if was is None or now is None or (was, self.old.placement) == (now, self.new.placement):
            return box
        moved = self.old.placement.undone().then(self.new.placement).box(box, self.size) if was == now else None
        if moved is None:
            why = f"was set on a {was[0]}×{was[1]} picture" if was != now else "lies outside what earlier steps keep"
            self.notices[f"The {what} {why}, so {instead}."] = None
        return moved

    def _note_share(self) -> None:
        if self.old.scale != self.new.scale:
            why = "this step's input has none" if self.old.is_in_values else "this picture has true values"
            set_on = "in true values" if self.old.is_in_values else f"on {self.old.levels:,} plain levels"
            self.notices[f"It was set {set_on}, but {why}. So it keeps the same share of the range."] = None
