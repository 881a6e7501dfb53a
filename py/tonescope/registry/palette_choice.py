"""A parameter that is a palette."""

import re
from typing import Any

from ..core.errors import TonescopeError, brief
from ..core.limits import MAX_COLORS
from ..methods.palettes import PRESETS
from .parameters import Choice, items_of, number_in

_FITTED = {"adaptive": "Fitted to the image", "maxima": "Histogram maxima"}


class PaletteChoice(Choice):
    """A name, or a list of gray levels and "#rrggbb" colors."""

    control = "palette"

    def __init__(self, label: str, about: str) -> None:
        super().__init__(label, about, {name: title for name, (title, _) in PRESETS.items()} | _FITTED)
        self.description["swatches"] = {name: colors for name, (_, colors) in PRESETS.items()}

    def check(self, name: str, value: object) -> Any:
        if isinstance(value, str):
            return super().check(name, value)
        entries = items_of(
            name, value, f"a name, or a list of 1 to {MAX_COLORS} colors (it cannot be empty)", 1, MAX_COLORS
        )
        return tuple(checked_entry(entry) for entry in entries)


def checked_entry(entry: object) -> str | int:
    """A gray level, or a color as lower-case "#rrggbb"."""
    if isinstance(entry, list | tuple) and len(entry) == 3:
        return "#" + bytes(number_in("A palette color's channel", part, 0, 255, whole=True) for part in entry).hex()
    if not isinstance(entry, str):
        return int(number_in("A palette's gray level", entry, 0, 255, whole=True))
    color = entry.strip().lower()
    if not re.fullmatch("#([0-9a-f]{3}){1,2}", color):
        raise TonescopeError(f'{brief(entry)} is not a color. Write it as "#rrggbb", or as a gray level from 0 to 255.')
    return color if len(color) == 7 else "#" + "".join(digit * 2 for digit in color[1:])
