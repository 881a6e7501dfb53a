"""Parameters that are colors."""

import re
from typing import Any

from PIL import ImageColor

from ..core.colors.presets import MEASURED_INKS, PRESETS, hex_of, rgb_of
from ..core.errors import TonescopeError, brief, unknown_name
from ..core.limits import MAX_COLORS
from ..core.pixels import Array
from .parameters import Choice, Kind, items_of, number_in

FOUND_PALETTES = ("maxima", "adaptive")
_FOUND_TITLES = {"adaptive": "Fitted to the image", "maxima": "Histogram maxima"}
_FOUND_EXPLAINED = {
    "adaptive": "As many colors as `colors` asks for, found in the image by median cut.",
    "maxima": "The levels at which each channel's histogram peaks, as `histogram_maxima` finds them.",
}


class PaletteChoice(Choice):
    """A palette: the name of one, or a list of gray levels and "#rrggbb" colors."""

    control = "palette"
    accepts = "str or list"

    def __init__(self, label: str, about: str) -> None:
        titles = {name: title for name, (title, _) in PRESETS.items()}
        explained = {name: f"{title}." for name, title in titles.items()} | _FOUND_EXPLAINED
        details = 'Give a list of up to 256 gray levels, "#rrggbb" colors or color names, or one of these palettes.'
        super().__init__(label, about, titles | _FOUND_TITLES, explained=explained, details=details)
        self.description["swatches"] = {name: colors for name, (_, colors) in PRESETS.items()}

    def check(self, name: str, value: object) -> Any:
        if isinstance(value, str):
            return super().check(name, value)
        entries = items_of(
            name, value, f"a name, or a list of 1 to {MAX_COLORS} colors (it cannot be empty)", 1, MAX_COLORS
        )
        return tuple(checked_entry(entry) for entry in entries)


class Inks(Kind):
    """How a palette's colors look on a device: the name of a measured set, or a list with a color for each."""

    control = "inks"
    accepts = "str or list"

    def check(self, name: str, value: object) -> tuple[str | int, ...]:
        if isinstance(value, str) and value not in MEASURED_INKS:
            raise unknown_name("set of inks", value, MEASURED_INKS)
        given = MEASURED_INKS[value] if isinstance(value, str) else value
        return tuple(
            map(checked_entry, items_of(name, given, "a list with a color for each of the palette's", 1, MAX_COLORS))
        )

    def describe(self) -> dict[str, Any]:
        return {**super().describe(), "swatches": MEASURED_INKS}


class Color(Kind):
    control = "color"
    accepts = '"#rrggbb", a color name, a gray level or (r, g, b)'

    def check(self, name: str, value: object) -> str:
        try:
            return hex_of(rgb_of([checked_entry(value)]))[0]
        except TonescopeError as error:
            raise TonescopeError(f"{name}: {error}") from None


def checked_entry(entry: object) -> str | int:
    """Check one color of a palette.

    A gray level stays a number, while "Red", "#F00" and (255, 0, 0) become "#ff0000".
    """
    if isinstance(entry, list | tuple) and len(entry) == 3:
        return "#" + bytes(number_in("A palette color's channel", part, 0, 255, whole=True) for part in entry).hex()
    if not isinstance(entry, str):
        return int(number_in("A palette's gray level", entry, 0, 255, whole=True))
    color = entry.strip().lower()
    if color in ImageColor.colormap:
        return checked_entry(ImageColor.getrgb(color))
    if not re.fullmatch("#([0-9a-f]{3}){1,2}", color):
        raise TonescopeError(f'{brief(entry)} is not a color. Write "#rrggbb", a name, or a gray level from 0 to 255.')
    return color if len(color) == 7 else "#" + "".join(digit * 2 for digit in color[1:])


def listed_colors(palette: object) -> Array:
    """Check a named palette or a list of colors, and give it as rows of R, G and B."""
    checked = PaletteChoice("", "").check("palette", palette)
    if checked in FOUND_PALETTES:
        raise TonescopeError(f"The palette {checked} is fitted to an image, so it has no fixed order. Give its colors.")
    return rgb_of(checked)
