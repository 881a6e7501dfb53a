"""The kinds of parameter: how each is checked, and how it is described to the page."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Annotated, Any, Literal, TypedDict

import numpy as np

from ..core.arrays import frame_of
from ..core.errors import TonescopeError, brief, unknown_name
from ..core.frame import Frame
from ..core.histograms.histogram import RGB
from ..core.limits import MAX_PIXELS
from ..core.pixels import Array
from ..core.placement import Box
from ..core.units import Meaning
from ..core.work import Work
from .set_on import Restating


class Handle(TypedDict, total=False):
    """How a parameter is dragged on the page's histogram."""

    tone: Literal["black", "gray", "white"]
    """What the level under the handle becomes. A handle on the step's input then gets an eyedropper too."""
    isOutput: bool
    """Whether it is a level of the result, and not of the input."""
    mark: int
    """Where the handle stands while its parameter is not in use: at this one of the `Transfer.marks`. For example, a
    threshold's handle shows the level that Otsu found, and dragging it switches the method to manual.
    """
    between: tuple[str, str]
    """For a gamma: the names of its black and white points. The handle stands at the level that becomes middle gray."""


class Kind:
    """How a parameter is checked, shown and carried to another picture. Each parameter is annotated with one.

    - `label` and `about` are its name and its explanation on the page. `details` is added to them in `help` only.
    - `when` says under which other settings it is used, as in {"method": ["manual"]}.
    - `advanced` folds its control away. `deep_only` offers it only for over 8 bits, and `color_only` only for color.
    - `suggested` is the value that a new step on the page starts from. A default can never change, because stored
      recipes must keep their results, so a better value goes here.
    - `handle` lets it be dragged on the histogram.
    - `shapes` says that it sets the result's width, height or turn. The frame of an earlier Crop takes on that shape.
    - `belongs_to` names a parameter whose change unsets this one, as a new palette unsets the inks.
    - `instead_of` names parameters that cannot be set together with this one. The page unsets whichever was set first.
    - `is_method` marks the choice whose options the contact sheet shows first.
    """

    control = ""
    """Names the page's control for it, such as "number" for a slider. The command chooses its parser by this too."""
    accepts = ""
    """The type of its values in words, for `help`."""
    in_recipes = True
    """Whether a recipe can store it. A mask or a whole image cannot be stored."""
    depends_on_picture = False
    """Whether its value must be restated for another picture. A level must be, but a percentage need not."""
    needs_its_scale = False
    """Whether the picture must be converted to the scale that the value was set on, because the value cannot be
    converted to the picture's. That is so for a lookup table.
    """

    def __init__(
        self,
        label: str,
        about: str,
        *,
        details: str = "",
        when: Mapping[str, Sequence[str]] | None = None,
        advanced: bool = False,
        suggested: object = None,
        deep_only: bool = False,
        color_only: bool = False,
        handle: Handle | None = None,
        shapes: Literal["width", "height", "turn"] | None = None,
        belongs_to: str | None = None,
        instead_of: Sequence[str] = (),
        is_method: bool = False,
    ) -> None:
        self.details = details
        self.depends_on_picture |= deep_only
        self.description: dict[str, Any] = {
            "label": label,
            "about": about,
            "when": when or {},
            "advanced": advanced,
            "suggested": suggested,
            "deepOnly": deep_only,
            "colorOnly": color_only,
            "handle": handle,
            "shapes": shapes,
            "belongsTo": belongs_to,
            "insteadOf": instead_of,
            "isMethod": is_method,
        }

    def check(self, name: str, value: object) -> Any:
        """Give the value in its plain form, such as an int for `np.uint8(3)`, or raise `TonescopeError`."""
        raise NotImplementedError

    def check_in_values(self, name: str, value: object) -> Any:
        """Do as `check` does, for a step whose levels are true values. Those may be negative or have fractions."""
        return self.check(name, value)

    def check_within(self, name: str, value: Any, levels: int) -> None:
        """Refuse a level that the image cannot have. Unlike `check`, this runs once the number of levels is known."""

    def restated(self, value: Any, restating: Restating) -> Any:
        """Give the value that means the same on another picture."""
        return value

    def to_levels(self, value: Any, meaning: Meaning, *, is_exact: bool) -> Any:
        """Turn true values into the image's levels.

        If `is_exact`, a level may lie between two, or outside the range.
        """
        return value

    def matters(self, settings: Mapping[str, Any]) -> bool:
        """Tell whether the parameter is in use under these settings, going by `when`."""
        return all(settings[other] in values for other, values in self.description["when"].items())

    def describe(self) -> dict[str, Any]:
        return {"control": self.control, "dependsOnPicture": self.depends_on_picture, **self.description}


def number_in(name: str, value: object, low: float, high: float, *, whole: bool) -> Any:
    plain = value.item() if isinstance(value, np.generic) else value
    if (
        isinstance(plain, int | float)
        and low <= plain <= high
        and not (isinstance(plain, bool) or (whole and plain % 1))
    ):
        return int(plain) if whole else float(plain)
    wanted = "a whole number" if whole else "a number"
    raise TonescopeError(f"{name} must be {wanted} from {low:,} to {high:,}, not {brief(plain)}.")


def whole_in_text(name: str, text: str, low: int, high: int) -> int:
    number: int = number_in(name, int(text) if re.fullmatch("[0-9]{1,9}", text) else text, low, high, whole=True)
    return number


def items_of(name: str, value: object, wanted: str, fewest: int, most: int) -> list[Any]:
    """Check that a list, tuple, range or array has from `fewest` to `most` items, and give them as a list."""
    plain = value.tolist() if isinstance(value, np.ndarray) else value
    if not isinstance(plain, list | tuple | range) or not fewest <= len(plain) <= most:
        raise TonescopeError(f"{name} must be {wanted}, not {brief(plain)}.")
    return list(plain)


class Number(Kind):
    control = "number"

    def __init__(self, label: str, about: str, low: float, high: float, step: float, **options: Any) -> None:
        """If `step` is an int, the number must be whole.

        The option `slider` gives the page's slider a narrower range.
        """
        slider = options.pop("slider", (low, high))
        super().__init__(label, about, **options)
        self.low, self.high, self.whole = low, high, isinstance(step, int)
        self.description |= {"min": low, "max": high, "step": step, "whole": self.whole, "slider": slider}
        self.accepts = self.accepts or f"{'int' if self.whole else 'float'} from {low:,.10g} to {high:,.10g}"

    def check(self, name: str, value: object) -> Any:
        return number_in(name, value, self.low, self.high, whole=self.whole)


class Choice(Kind):
    control = "choice"
    accepts = "str"

    def __init__(self, label: str, about: str, choices: Mapping[str, str], **options: Any) -> None:
        """`choices` maps each value to its title on the page, and the option `explained` to its sentence in `help`.

        Each value in the option `as_flags` is also a flag of the command, so that `--window` means `--method window`.
        """
        self.explained: Mapping[str, str] = options.pop("explained", choices)
        self.as_flags: Sequence[str] = options.pop("as_flags", ())
        super().__init__(label, about, **options)
        self.choices = self.description["choices"] = dict(choices)

    def check(self, name: str, value: object) -> Any:
        if not isinstance(value, str) or value.strip().lower() not in self.choices:
            raise unknown_name(name, value, self.choices)
        return value.strip().lower()


class Switch(Kind):
    control = "switch"
    accepts = "bool"

    def check(self, name: str, value: object) -> bool:
        if not isinstance(value, bool | np.bool_):
            raise TonescopeError(f"{name} must be true or false, not {brief(value)}.")
        return bool(value)


class Grid(Kind):
    control = "grid"
    most = 64
    accepts = f"(columns, rows), each from 1 to {most}"

    def check(self, name: str, value: object) -> tuple[int, ...]:
        sides = items_of(name, value, "a pair: columns, rows", 2, 2)
        return tuple(number_in(f"Each of {name}", side, 1, self.most, whole=True) for side in sides)

    def describe(self) -> dict[str, Any]:
        return {**super().describe(), "min": 1, "max": self.most}


class Rectangle(Kind):
    """A rectangle of the picture. One that `is_frame` is what Crop keeps, and any other is a region that is counted."""

    control = "region"
    accepts = "(x, y, width, height)"
    depends_on_picture = True

    def __init__(self, label: str, about: str, *, is_frame: bool = False, **options: Any) -> None:
        super().__init__(label, about, **options)
        self.description["isFrame"] = is_frame

    def check(self, name: str, value: object) -> tuple[int, ...]:
        sides = items_of(name, value, "four whole numbers: x, y, width, height", 4, 4)
        box = tuple(number_in(f"Each number of the {name}", side, 0, MAX_PIXELS, whole=True) for side in sides)
        if 0 in box[2:]:
            raise TonescopeError(f"The {name} {box} is empty. Its width and height must be at least 1.")
        return box

    def restated(self, value: Box, restating: Restating) -> Box | None:
        if self.description["isFrame"]:
            return restating.box(value, "frame", "this one starts from a fresh frame")
        return restating.box(value, "region", "the whole image is counted")


def checked_box(region: object) -> Box:
    x, y, width, height = Rectangle("", "").check("region", region)
    return x, y, width, height


class BooleanArray(Kind):
    accepts = "array of bool"
    in_recipes = False

    def check(self, name: str, value: object) -> Array:
        if not isinstance(value, np.ndarray) or value.dtype != np.bool_:
            raise TonescopeError(
                f"{name} must be a boolean NumPy array of the image's height and width, such as m > 0."
            )
        return value


class OtherImage(Kind):
    """A second image, such as Match's reference.

    A recipe cannot hold an image. It holds what `measure` finds in the image instead, in the parameter `stored_as`.
    """

    accepts = "array, Picture or Pillow image"
    in_recipes = False

    def __init__(
        self, label: str, about: str, stored_as: str, measure: Callable[[Frame], Work[Any]], **options: Any
    ) -> None:
        super().__init__(label, about, **options)
        self.stored_as, self.measure = stored_as, measure

    def check(self, name: str, value: object) -> Frame:
        return frame_of(value, name)


_COLOR_HELP = (
    "Treating red, green and blue apart can remove a color cast. Treating them alike keeps their balance. "
    "Changing only brightness keeps every hue."
)
CHANNEL_MODES = {
    "each": "Red, green, blue apart",
    "linked": "Red, green, blue alike",
    "luma": "Brightness only",
}
_CHANNELS_EXPLAINED = {
    "each": "Treat red, green and blue as three separate gray images.",
    "linked": "Send all three channels through one table. Where it is measured, their pixels are counted together.",
    "luma": "Change each pixel's gray value, and move its channels so that its hue stays.",
    "ycrcb": "Convert to YCrCb, change Y, and convert back, as OpenCV's tutorials do.",
    "hsv": "Convert to HSV, change V, and convert back.",
    "lab": "Convert to Lab, change L, and convert back.",
} | {name: f"Change only the {name} channel." for name in RGB}

Channels = Annotated[
    Literal["each", "linked", "luma"] | str,
    Choice("Color", _COLOR_HELP, CHANNEL_MODES, color_only=True, explained=_CHANNELS_EXPLAINED),
]
SpaceChannels = Annotated[
    Literal["each", "linked", "luma", "ycrcb", "hsv", "lab"] | str,
    Choice(
        "Color",
        _COLOR_HELP,
        CHANNEL_MODES | {"ycrcb": "Y of YCrCb", "hsv": "V of HSV", "lab": "L of Lab"},
        color_only=True,
        explained=_CHANNELS_EXPLAINED,
    ),
]
Region = Annotated[
    Box | None, Rectangle("Region", "Count only here. The result still covers the whole image.", advanced=True)
]
Mask = Annotated[
    Array | None, BooleanArray("Mask", "Count only where this is true.", details="It has the image's height and width.")
]
Levels = Annotated[
    int | None,
    Number(
        "Levels",
        "The number of levels, if not the image's own: 8 for 3 bits.",
        2,
        65536,
        1,
        advanced=True,
        details="A `Picture` brings its own, such as 4,096 for 12 bits.",
    ),
]

ManualChannels = Annotated[
    Literal["each", "linked", "luma", "red", "green", "blue"] | str,
    Choice(
        "Color",
        _COLOR_HELP,
        CHANNEL_MODES | {name: f"Only {name}" for name in RGB},
        color_only=True,
        explained=_CHANNELS_EXPLAINED,
    ),
]
