"""Palettes, as people type and save them."""

import re

from ..core.errors import TonescopeError
from ..core.limits import MAX_COLORS
from ..registry.palette_choice import checked_entry
from .cells import NUMERIC, Row, check_rectangular, read_sheet, short_text

_COLORED = rf"{NUMERIC}|#\w|\b[0-9a-f]{{6}}\b|rgb\("


def read_palette(text: str | bytes) -> list[str | int]:
    """Read hex colors, gray levels, or rows of R, G, B (as in a GIMP palette)."""
    source = short_text(text, "palette")
    source = re.sub(r"(?i)rgb\(\s*(\d+)[, ]+(\d+)[, ]+(\d+)\s*\)", _as_hex, source)
    if source.lstrip().lower().startswith("gimp palette"):
        source = "r g b\n" + re.sub(r"(?m)^[ \t]*(\d+)\s+(\d+)\s+(\d+).*|^.*", r"\1 \2 \3", source)
    heading, rows = read_sheet(source, "palette", _COLORED)
    column = next((heading.index(name) for name in ("hex", "color", "colour") if name in heading), None)
    if channels := _channel_columns(heading, rows):
        check_rectangular(rows, "palette")
        entries = [checked_entry([_color(row.cells[index], row.line) for index in channels]) for row in rows]
    else:
        if column is not None and len(heading) > 1 and all(len(row.cells) == len(heading) for row in rows):
            rows = [Row(row.line, [row.cells[column]]) for row in rows]
        entries = [_color(word, row.line) for row in rows for word in re.findall(r"[^\s,;]+", " ".join(row.cells))]
    if not 1 <= len(entries) <= MAX_COLORS:
        raise TonescopeError(f"The palette has {len(entries)} colors, but must have 1 to {MAX_COLORS}.")
    return entries


def _channel_columns(heading: list[str], rows: list[Row]) -> list[int] | None:
    """Where red, green and blue stand, if the palette is a table of them."""
    named = {name[0]: index for index, name in enumerate(heading) if name in ("r", "g", "b", "red", "green", "blue")}
    if [name[:1] for name in heading[:3]] == [*"rgb"]:  # Such as "R (0-255)".
        named = {letter: index for index, letter in enumerate("rgb")}
    if len(named) == 3 and max(named.values()) < len(rows[0].cells):
        return [named[letter] for letter in "rgb"]
    if len(named) > 1:
        raise TonescopeError("The palette's table lacks a channel. Give it columns for R, G and B.")
    are_triples = all(re.fullmatch(r"\d{1,3} \d{1,3} \d{1,3}", " ".join(row.cells)) for row in rows)
    return [0, 1, 2] if len(rows) > 1 and are_triples else None


def _as_hex(color: re.Match[str]) -> str:
    return str(checked_entry([int(part[:9]) for part in color.groups()]))


def _color(word: str, line: int) -> str | int:
    try:
        if re.fullmatch(r"\d{1,3}", word):
            return checked_entry(int(word))
        return checked_entry(re.sub(r"(?i)^(0x)?(?=[0-9a-f]{6}$)", "#", word))
    except TonescopeError as error:
        raise TonescopeError(f"Line {line} of the palette: {error}") from None
