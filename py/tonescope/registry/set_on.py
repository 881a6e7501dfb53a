"""What picture a step's levels and rectangles were set on, and what they become on another picture.

- A level that was set on measured data keeps its true value on other measured data: 40 HU stays 40 HU.
- If either picture has no true values, a level keeps its share of the range: 128 of 255 becomes 32,896 of 65,535.
- On a picture of the same size, a rectangle keeps the same pixels of the original, even if an earlier crop has moved.
- On a picture of another size, a rectangle is dropped, with a notice.
"""

import math
from dataclasses import dataclass, field
from typing import Any

from ..core.measurable import Measurable
from ..core.placement import UNMOVED, Box, Placement, Size
from ..core.units import PLAIN, WRITTEN_WITHIN, Meaning, Scale, rounded_value


@dataclass(frozen=True)
class SetOn:
    """Describes the picture on which a step's settings were made. A recipe stores it with the step."""

    levels: int | None = None
    """How many levels that picture had. None means that the settings are true values of whichever picture they meet."""
    values: tuple[float, float] | None = None
    """The true values of its first and its last level, such as (−1024, 3071), or None if it was not measured data."""
    size: Size | None = None
    """The size of the original, before any step."""
    placement: Placement = UNMOVED
    """How the steps before this one had cropped, turned or resized the original."""
    covers_arrays: bool = False
    """Whether a plain array is taken to be on this scale too. `Recipe.fitted` sets it, so that a recipe that was fitted
    to a picture can be applied to blocks of that picture's `pixels`.
    """

    @classmethod
    def of(cls, image: Measurable, levels: int) -> "SetOn":
        meaning = image.meaning
        values = (meaning.value_at(0), meaning.value_at(levels - 1)) if meaning.is_measured else None
        return cls(levels, values, image.original_size, image.placement)

    @property
    def is_in_values(self) -> bool:
        """Whether the step's numbers are true values, and not plain levels."""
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
"""What a recipe writes as `"set_on": "values"`. The command's flags are taken in this way."""


def level_for(value: float, meaning: Meaning, *, is_cut: bool = False) -> float:
    """Turn a true value into a level, which is whole if the value was written for one.

    Any other value gives a fraction, unless it `is_cut`. A threshold between levels 7 and 8 is 7, the last that turns
    black. Where levels were rounded from floats, a threshold is rounded just as the pixels were.
    """
    level = meaning.level_of(value)
    nearest = math.floor(level + 0.5 + 1e-6)
    if abs(level - nearest) < WRITTEN_WITHIN or (is_cut and meaning.is_mapped):
        return nearest
    return math.floor(level) if is_cut else level


@dataclass
class Restating:
    """Turns settings that were made on one picture into those that mean the same on another."""

    old: SetOn
    new: SetOn
    size: Size
    """The size of the step's new input, to which a rectangle is cut."""
    notices: dict[str, None] = field(default_factory=dict)
    """The keys are the notices, so that each is given only once."""

    @property
    def keeps_values(self) -> bool:
        """Whether numbers stay as they are, because they are true values on both pictures."""
        return self.old.levels is None or (self.old.is_in_values and self.new.is_in_values)

    @property
    def becomes_deep(self) -> bool:
        """Whether the settings were made on 8 bits or fewer, and the new picture has more."""
        return bool(self.old.levels and self.new.levels and self.old.levels <= 256 < self.new.levels)

    @property
    def _growth(self) -> float:
        """How many new levels there are to each old one: 257 from 8 bits to 16."""
        return (self.new.levels - 1) / (self.old.levels - 1) if self.old.levels and self.new.levels else 1

    def value(self, value: float, *, is_cut: bool = False) -> float:
        """Restate a level or a true value of the step's input."""
        if self.keeps_values:
            return value
        top = (self.old.levels or 2) - 1
        level = min(max(Meaning(top + 1, self.old.scale).level_of(value), 0), top) * self._growth
        whole = math.floor(level + (WRITTEN_WITHIN if is_cut and self._growth < 1 else 0.5))
        self._note_share()
        return rounded_value(whole, self.new.scale)

    def distance(self, distance: float) -> float:
        """Restate a difference between two values."""
        if self.keeps_values or not distance:
            return distance
        self._note_share()
        return float(f"{distance * self._growth * abs(self.new.scale[1] / self.old.scale[1]):.6g}")

    def output(self, level: int) -> int:
        """Restate a level of the result.

        The result has no true values, so the level always keeps its share of the range.
        """
        return math.floor(level * self._growth + 0.5)

    def box(self, box: Box, what: str, instead: str) -> Box | None:
        """Restate a rectangle, or drop it with a notice. That calls it `what`, and says what happens `instead`."""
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
