"""The kinds of parameter: how each is checked, and how it is described to the page."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, TypedDict

import numpy as np

from ..core.errors import TonescopeError, brief, unknown_name
from ..core.frame import Box
from ..core.histogram import RGB
from ..core.limits import MAX_PIXELS
from ..core.pixels import Array, checked_image


class Handle(TypedDict, total=False):
    """How a parameter is dragged on the page's histogram."""

    tone: Literal["black", "gray", "white"]
    """What it makes of its level. On the step's input, it then has an eyedropper too."""
    isOutput: bool
    mark: int
    """While `when` does not hold, it stands at this one of the step's marks. A drag makes `when` hold."""
    between: tuple[str, str]
    """It is a gamma, and stands where the tones between these two levels reach half."""


class Kind:
    """`when` lists the settings of other parameters under which this one matters.

    A default never changes, so that stored recipes keep their results. Where another value is what a person would
    want, it is `suggested`: a step that is added on the page starts from it. One that is `deep_only` is offered
    only for images of more than 8 bits.
    """

    control = ""
    in_recipes = True

    def __init__(
        self,
        label: str,
        about: str,
        *,
        when: Mapping[str, Sequence[str]] | None = None,
        advanced: bool = False,
        suggested: object = None,
        deep_only: bool = False,
        handle: Handle | None = None,
    ) -> None:
        self.description: dict[str, Any] = {
            "label": label,
            "about": about,
            "when": when or {},
            "advanced": advanced,
            "suggested": suggested,
            "deepOnly": deep_only,
            "handle": handle,
        }

    def checked(self, name: str, value: object, *, optional: bool) -> Any:
        return None if value is None and optional else self.check(name, value)

    def check(self, name: str, value: object) -> Any:
        """The value in its plain form, or a `TonescopeError`."""
        raise NotImplementedError

    def matters(self, settings: Mapping[str, Any]) -> bool:
        return all(settings[other] in values for other, values in self.description["when"].items())

    def describe(self) -> dict[str, Any]:
        return {"control": self.control, **self.description}


def number_in(name: str, value: object, low: float, high: float, *, whole: bool) -> Any:
    plain = value.item() if isinstance(value, np.generic) else value
    is_number = isinstance(plain, int | float) and not isinstance(plain, bool)
    if is_number and isinstance(plain, int | float) and low <= plain <= high and (not whole or plain == int(plain)):
        return int(plain) if whole else float(plain)
    wanted = "a whole number" if whole else "a number"
    raise TonescopeError(f"{name} must be {wanted} from {low:,} to {high:,}, not {brief(plain)}.")


def items_of(name: str, value: object, wanted: str, fewest: int, most: int) -> list[Any]:
    """A list, tuple, range or array as a list of acceptable length."""
    plain = value.tolist() if isinstance(value, np.ndarray) else value
    if not isinstance(plain, list | tuple | range) or not fewest <= len(plain) <= most:
        raise TonescopeError(f"{name} must be {wanted}, not {brief(plain)}.")
    return list(plain)


class Number(Kind):
    control = "number"

    def __init__(self, label: str, about: str, low: float, high: float, step: float, **options: Any) -> None:
        """A step of integer type makes it a whole number. `slider` may narrow the range of the page's slider."""
        slider = options.pop("slider", (low, high))
        super().__init__(label, about, **options)
        self.low, self.high, self.whole = low, high, isinstance(step, int)
        self.description |= {"min": low, "max": high, "step": step, "whole": self.whole, "slider": slider}

    def check(self, name: str, value: object) -> Any:
        return number_in(name, value, self.low, self.high, whole=self.whole)


class Level(Number):
    """A level of the image. `unset` is the share of the range that None stands for."""

    control = "level"

    def __init__(self, label: str, about: str, unset: float = 0, **options: Any) -> None:
        super().__init__(label, about, 0, 65535, 1, **{"handle": Handle(), **options})
        self.description["unset"] = unset


class LevelList(Kind):
    control = "levels"

    def check(self, name: str, value: object) -> tuple[int, ...]:
        given = items_of(name, value, "a list of up to 6 levels", 0, 6)
        return tuple(number_in(f"Each of {name}", level, 0, 65535, whole=True) for level in given)


def level_within(name: str, level: int | None, levels: int) -> int:
    """A `Level` once L is known. None is the brightest."""
    return levels - 1 if level is None else int(number_in(name, level, 0, levels - 1, whole=True))


class Choice(Kind):
    control = "choice"

    def __init__(self, label: str, about: str, choices: Mapping[str, str], **options: Any) -> None:
        """`choices` maps each value to its title."""
        super().__init__(label, about, **options)
        self.choices = self.description["choices"] = dict(choices)

    def check(self, name: str, value: object) -> Any:
        if not isinstance(value, str) or value.strip().lower() not in self.choices:
            raise unknown_name(name, value, self.choices)
        return value.strip().lower()


class Switch(Kind):
    control = "switch"

    def check(self, name: str, value: object) -> bool:
        if not isinstance(value, bool | np.bool_):
            raise TonescopeError(f"{name} must be true or false, not {brief(value)}.")
        return bool(value)


class Grid(Kind):
    control = "grid"
    most = 64

    def check(self, name: str, value: object) -> tuple[int, ...]:
        sides = items_of(name, value, "a pair: columns, rows", 2, 2)
        return tuple(number_in(f"Each of {name}", side, 1, self.most, whole=True) for side in sides)

    def describe(self) -> dict[str, Any]:
        return {**super().describe(), "min": 1, "max": self.most}


class Points(Kind):
    control = "points"

    def check(self, name: str, value: object) -> tuple[tuple[int, ...], ...]:
        pairs = [
            items_of(f"Each of {name}", point, "a pair: input level, output level", 2, 2)
            for point in items_of(name, value, "a list of 2 to 256 (input, output) pairs", 2, 256)
        ]
        points = sorted(tuple(number_in(f"A level in {name}", v, 0, 65535, whole=True) for v in pair) for pair in pairs)
        if len({x for x, _ in points}) < len(points):
            raise TonescopeError(f"Two of the {name} have the same input level. Move or remove one.")
        return tuple(points)


class Rectangle(Kind):
    """One that `is_frame` is dragged on the picture."""

    control = "region"

    def __init__(self, label: str, about: str, *, is_frame: bool = False, **options: Any) -> None:
        super().__init__(label, about, **options)
        self.description["isFrame"] = is_frame

    def check(self, name: str, value: object) -> tuple[int, ...]:
        sides = items_of(name, value, "four whole numbers: x, y, width, height", 4, 4)
        box = tuple(number_in(f"Each number of the {name}", side, 0, MAX_PIXELS, whole=True) for side in sides)
        if 0 in box[2:]:
            raise TonescopeError(f"The {name} {box} is empty. Its width and height must be at least 1.")
        return box


class BooleanArray(Kind):
    in_recipes = False

    def check(self, name: str, value: object) -> Array:
        if not isinstance(value, np.ndarray) or value.dtype != np.bool_:
            raise TonescopeError(
                f"{name} must be a boolean NumPy array of the image's height and width, such as m > 0."
            )
        return value


class OtherImage(Kind):
    in_recipes = False

    def check(self, name: str, value: object) -> Array:
        return checked_image(value, name)


CHANNEL_MODES = {
    "each": "Each channel by itself",
    "linked": "Linked: one table for all",
    "luma": "Brightness, hue kept",
}

Channels = Annotated[
    Literal["each", "linked", "luma"] | str, Choice("Color", "How a color image is treated.", CHANNEL_MODES)
]
SpaceChannels = Annotated[
    Literal["each", "linked", "luma", "ycrcb", "hsv", "lab"] | str,
    Choice(
        "Color",
        "How a color image is treated.",
        CHANNEL_MODES | {"ycrcb": "Y of YCrCb", "hsv": "V of HSV", "lab": "L of Lab"},
    ),
]
Region = Annotated[
    Box | None, Rectangle("Region", "Count only here. The result still covers the whole image.", advanced=True)
]
Mask = Annotated[Array | None, BooleanArray("Mask", "Count only where this is true.")]
Levels = Annotated[
    int | None,
    Number("Levels", "The number of levels, if not the image's own: 8 for 3 bits.", 2, 65536, 1, advanced=True),
]

OutLow = Annotated[
    int,
    Level(
        "Output black", "The darkest level of the result.", advanced=True, handle={"tone": "black", "isOutput": True}
    ),
]
OutHigh = Annotated[
    int | None,
    Level(
        "Output white",
        "The brightest level of the result.",
        unset=1,
        advanced=True,
        handle={"tone": "white", "isOutput": True},
    ),
]
ManualChannels = Annotated[
    Literal["each", "linked", "luma", "red", "green", "blue"] | str,
    Choice("Color", "How a color image is treated.", CHANNEL_MODES | {name: f"Only {name}" for name in RGB}),
]
