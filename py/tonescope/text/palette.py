"""Palettes, as people type and save them."""

import re
from typing import Literal

from PIL import ImageColor

from ..core.errors import TonescopeError
from ..core.limits import MAX_COLORS
from ..registry.color_parameters import checked_entry
from .cells import NUMERIC, Row, check_rectangular, read_sheet, short_text

_COLORED = rf"{NUMERIC}|#\w|\b[0-9a-f]{{6}}\b|rgb\("
_HEX = r"(?:#|0x)?[0-9a-fA-F]{6}|#[0-9a-fA-F]{3}"
_CODED = rf"{_HEX}|\d{{1,3}}"
_TRIPLE = r"(\d+){0}(\d+){0}(\d+)"
_DECIMAL = r"(?<![\w.#])\d{1,3}\.\d+(?![\w.])"


def palette_in_text(text: str | bytes) -> list[str | int]:
    source = _plain(short_text(text, "palette", fallback="cp1252"))
    heading, rows = read_sheet(source, "palette", _COLORED)
    column = next((heading.index(name) for name in ("hex", "color", "colour") if name in heading), None)
    if channels := _channel_columns(heading, rows):
        check_rectangular(rows, "palette")
        entries = [checked_entry([_color(row.cells[index], row.line) for index in channels]) for row in rows]
    else:
        if column is not None and len(heading) > 1 and all(len(row.cells) == len(heading) for row in rows):
            rows = [Row(row.line, [row.cells[column]]) for row in rows]
        lines = [(row.line, re.findall(r"[^\s,;]+", " ".join(row.cells))) for row in rows]
        entries = [_color(word, line) for line, words in _without_labels(lines) for word in words]
    if not 1 <= len(entries) <= MAX_COLORS:
        raise TonescopeError(f"The palette has {len(entries)} colors, but must have 1 to {MAX_COLORS}.")
    return entries


def palette_as_text(colors: list[str], kind: Literal["gpl", "hex"], name: str) -> str:
    """Colors such as "#ff8000" as a GIMP palette, or as one hex code to a line, as Lospec and Aseprite have them."""
    if kind == "hex":
        return "".join(f"{color[1:]}\n" for color in colors)
    rows = ("{:3} {:3} {:3}\t{}\n".format(*bytes.fromhex(color[1:]), color[1:]) for color in colors)
    return f"GIMP Palette\nName: {' '.join(name.split())}\nColumns: 0\n#\n{''.join(rows)}"


def as_triples(entries: list[str | int]) -> list[str | int] | None:
    """The other way to read a flat list, if there is one."""
    if len(entries) % 3 or not all(isinstance(entry, int) for entry in entries):
        return None
    return [checked_entry(entries[at : at + 3]) for at in range(0, len(entries), 3)]


def _plain(source: str) -> str:
    """With every way to write a color brought to hex, gray levels, or a table."""
    if source.lstrip().lower().startswith(("gimp palette", "jasc-pal")):
        return "r g b\n" + re.sub(r"(?m)^[ \t]*(\d+)[ \t]+(\d+)[ \t]+(\d+).*|^.*", r"\1 \2 \3", source)
    bare = re.sub(r"(?m)^[ \t]*;.*", "", source)
    if re.fullmatch(r"(?i)(\s*+[0-9a-f]{8}\b)++\s*", bare):  # Paint.NET's, with alpha first.
        return re.sub(r"\w\w(\w{6})", r"#\1", bare)
    source = re.sub(
        r"(?i)(?<![\w#])\d(\.\d+)?e[-+]\d\d?\b", lambda found: f"{float(found[0]):f}", source
    )  # As NumPy saves.
    decimals = re.findall(_DECIMAL, source)
    if decimals and not re.search(r"[2-9]|\d\d", re.sub(r"\.\d+", "", source)):
        raise TonescopeError("The palette's numbers seem to run from 0 to 1. Give them from 0 to 255.")
    source = re.sub(_DECIMAL, lambda found: re.sub(r"\.0+$", "", found[0]), source)
    source = re.sub(rf"(?i)(?:rgba?)?[({{]\s*{_TRIPLE.format('[, ]+')}(?:[, ]+255)?\s*[)}}]", _as_hex, source)
    if "\n" not in source.strip():
        source = _grouped(source.strip())
    if _names_are_colors(source):
        source = re.sub(r"(?<![#\w])[A-Za-z]+\b", lambda name: _named(name[0]), source)
    return re.sub(r"[(){}]", " ", source) if re.match(r"\s*[({]", source) else source


def _grouped(line: str) -> str:
    """Triples with one separator inside them and another between them, as in `0,0,0 255,255,255`."""
    for inner, outer in ((",", r"[\s;|]+"), (r",\s*", r"\s*[;|]\s*|(?<!,)\s+"), (" +", r"\s*[,;|]\s*")):
        groups = re.split(outer, line.strip(";|,"))
        triples = [re.fullmatch(_TRIPLE.format(inner), group) for group in groups]
        if (
            len(groups) > 1
            and any(triples)
            and all(found or re.fullmatch(r"#?\w+", group) for found, group in zip(triples, groups, strict=True))
        ):
            return " ".join(_as_hex(found) if found else group for found, group in zip(triples, groups, strict=True))
    return line


def _names_are_colors(source: str) -> bool:
    """As opposed to the headings of a table, or the labels of its rows."""
    lines = [words for line in source.split("\n") if (words := re.findall(r"[^\s,;\[\]()\"']+", line))]
    if not all(word.lower() in ImageColor.colormap or re.fullmatch(_CODED, word) for words in lines for word in words):
        return False
    numbers = [sum(word.isdecimal() and len(word) <= 3 for word in words) for words in lines]
    is_table = len(lines) > 1 and (max(numbers) >= 3 or (lines[0][0].lower() in ("gray", "grey") and all(numbers[1:])))
    return not is_table and not _are_labeled(lines)


def _named(word: str) -> str:
    return str(checked_entry(word)) if word.lower() in ImageColor.colormap else word


def _are_labeled(lines: list[list[str]]) -> bool:
    """Whether each line has one color in hex, and some have words beside it."""
    return (
        len(lines) > 1
        and max(map(len, lines)) > 1
        and all(
            sum(bool(re.fullmatch(_CODED, word)) for word in words) == 1
            and any(re.fullmatch(_HEX, word) for word in words)
            and all(re.fullmatch(_HEX, word) or word[0].isalpha() for word in words)
            for words in lines
        )
    )


def _without_labels(lines: list[tuple[int, list[str]]]) -> list[tuple[int, list[str]]]:
    if not _are_labeled([words for _, words in lines]):
        return lines
    return [(line, [word for word in words if re.fullmatch(_HEX, word)]) for line, words in lines]


def _channel_columns(heading: list[str], rows: list[Row]) -> list[int] | None:
    """Where red, green and blue stand, if the palette is a table of them."""
    named = {name[0]: index for index, name in enumerate(heading) if name in ("r", "g", "b", "red", "green", "blue")}
    if [name[:1] for name in heading[:3]] == [*"rgb"]:  # Such as "R (0-255)".
        named = {letter: index for index, letter in enumerate("rgb")}
    if len(named) == 3 and max(named.values()) < len(rows[0].cells):
        return [named[letter] for letter in "rgb"]
    if len(named) > 1:
        raise TonescopeError("The palette's table lacks a channel. Give it columns for R, G and B.")
    for first, form in enumerate((r"\d{1,3}\|\d{1,3}\|\d{1,3}(\|[^\W\d][^|]*)?", r"[^\W\d][^|]*(\|\d{1,3}){3}")):
        if len(rows) > 1 and all(re.fullmatch(form, "|".join(row.cells)) for row in rows):
            return [first, first + 1, first + 2]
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
