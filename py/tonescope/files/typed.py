"""Palettes, target histograms and matrices, as people type and save them."""

import math
import re

import numpy as np

from ..core.errors import TonescopeError, brief
from ..core.limits import MAX_COLORS
from ..core.pixels import Array, Image
from ..ops.palettes import checked_entry
from ..ops.parameters import number_in
from .cells import Row, check_rectangular, read_sheet, short_text

# A line holds data if some cell starts as a number does; "Figure 3" and "h0" do not.
_NUMERIC = r"(^|[,;|\t])[\s\"']*[-+.]?\d"
_COLORED = rf"{_NUMERIC}|#\w|\b[0-9a-f]{{6}}\b|rgb\("
# Not 1.000, which may be a thousand; but 1.2e+01, as numpy.savetxt writes it.
_WHOLE = r"\+?\d{1,9}(\.0{0,2}|\.0{4,}|(\.\d+)?[eE]\+?\d{1,2})?"
_MOST_TYPED_PIXELS = 1 << 20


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


def read_target(text: str | bytes, *, levels: int | None = None) -> Array:
    """Read counts or shares: a list, or a table whose first column (or row) holds the levels.

    The result is (L,), or (3, L) from columns of red, green and blue.
    """
    labeled = re.sub(r"(?m)^[ \t]*[A-Za-z][\w() ]*?[ \t]*[:=](?=[ \t\[]*\d)", "", short_text(text, "histogram"))
    heading, rows = read_sheet(labeled, "histogram", _NUMERIC)
    if len(rows) <= 2 and all(len(row.cells) > 2 and row.cells[0][:1].isalpha() for row in rows):
        rows = [Row(row.line, row.cells[1:]) for row in rows]
    check_rectangular(rows, "histogram")
    table = np.array([[_weight(cell, row.line) for cell in row.cells] for row in rows])
    _check_thousands(rows)
    if len(rows) == 2 and table.shape[1] > 2 and len(heading) != table.shape[1]:
        table = table.T
    if heading == ["level"] and table.shape[1] == 1:
        raise TonescopeError("The histogram has a column of levels, but none of counts. Add one.")
    if 1 in table.shape:
        return (
            table.ravel()
            if levels is None
            else _at_levels(np.arange(table.size), table.reshape(1, -1), levels, exact=True)
        )
    if heading[:2] == ["first_level", "last_level"]:
        raise TonescopeError("The histogram is in bins of several levels. Save it with one bin per level.")
    if table.shape[1] not in (2, 4) or (
        table.shape[1] == 4 and [name[:1] for name in heading[1:]] not in ([], [*"rgb"])
    ):
        raise TonescopeError(
            f"The histogram has {table.shape[1]} columns. Give counts; level and count; or level, R, G and B."
        )
    if table.shape[1] == 2 and heading[1:] in (["level"], ["gray"], ["value"]) and heading[0] in ("count", "h"):
        table = table[:, ::-1]
    return _at_levels(table[:, 0], table[:, 1:].T, levels, exact=False)


def _weight(cell: str, line: int) -> float:
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+|0\d\d", cell):
        raise TonescopeError(
            f"Line {line} of the histogram: {brief(cell)} is ambiguous. Leave out thousands separators."
        )
    found = re.fullmatch(r"(\+?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d{1,3})?)\s*(%?)", cell)
    value = float(found[1].replace(",", ".")) if found else math.inf
    if not found or value > 1e15:
        raise TonescopeError(f"Line {line} of the histogram: {brief(cell)} is not a count or a share of 0 or more.")
    return value / 100 if found[2] else value


def _check_thousands(rows: list[Row]) -> None:
    """Among whole counts, 1.023 is far more likely a thousand and twenty-three than a fraction."""
    dotted = [(row.line, cell) for row in rows for cell in row.cells if "." in cell]
    if dotted and all(re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", cell) for _, cell in dotted):
        line, cell = dotted[0]
        raise TonescopeError(f"Line {line} of the histogram: {cell!r} is ambiguous. Leave out thousands separators.")


def _at_levels(places: Array, weights: Array, levels: int | None, *, exact: bool) -> Array:
    if (places != places.round()).any() or len(np.unique(places)) < len(places):
        raise TonescopeError(
            "The histogram's first column must hold each level at most once, as a whole number. "
            "If the commas are decimal commas, use points."
        )
    last = int(places.max())
    if levels is None:
        levels = len(places) if last == len(places) - 1 else 256 if last < 256 else 65536
    if exact and len(places) != levels:
        raise TonescopeError(
            f"The histogram has {len(places)} counts, but there are {levels} levels. Give one for each."
        )
    if last >= levels:
        raise TonescopeError(f"The histogram has level {last}, but {levels} levels run from 0 to {levels - 1}.")
    table = np.zeros((len(weights), levels))
    table[:, places.astype(np.intp)] = weights
    return table[0] if len(table) == 1 else table


def read_counts_as_image(text: str | bytes, *, levels: int) -> Image:
    """An image, as square as can be, that has a typed table of counts as its histogram."""
    counts = read_target(text, levels=number_in("levels", levels, 2, 65536, whole=True))
    total = int(counts.sum())
    if counts.ndim > 1 or (counts != counts.round()).any() or not 1 <= total <= _MOST_TYPED_PIXELS:
        raise TonescopeError(f"Give one whole count per level, with a sum from 1 to {_MOST_TYPED_PIXELS:,}.")
    height = next(side for side in range(math.isqrt(total), 0, -1) if total % side == 0)
    values = np.arange(levels).astype(np.uint8 if levels <= 256 else np.uint16)
    return np.repeat(values, counts.astype(np.intp)).reshape(height, -1)


def read_matrix(text: str | bytes, *, levels: int = 256) -> Image:
    """Read rows of gray levels: plain, from a spreadsheet, or in Python's or MATLAB's brackets."""
    levels = number_in("levels", levels, 2, 65536, whole=True)
    rows = _matrix_rows(short_text(text, "matrix"))
    if not rows:
        raise TonescopeError("The matrix is empty. Type rows of levels, such as 1 8 4.")
    check_rectangular(rows, "matrix", "row")
    for row in rows:
        for column, cell in enumerate(row.cells, 1):
            if not re.fullmatch(_WHOLE, cell, re.ASCII) or float(cell) % 1 or float(cell) >= levels:
                raise TonescopeError(
                    f"In row {row.line}, column {column}: {brief(cell) if cell else 'an empty cell'} "
                    f"is not a level from 0 to {levels - 1}. Correct it, or change the number of levels."
                )
    return np.array(
        [[int(float(cell)) for cell in row.cells] for row in rows], np.uint8 if levels <= 256 else np.uint16
    )


def _matrix_rows(text: str) -> list[Row]:
    bracketed = re.fullmatch(
        r"\s*([\w.]+\s*=\s*)?([\w.]+\()?\s*\[(?P<body>.*)\][^\[\]\d]*(8|16|32|64)?['\"); \n]*", text, re.DOTALL
    )
    if bracketed and "[" in bracketed["body"]:
        lines = re.split(r"\][\s,;]*\[", " ".join(bracketed["body"].split()).strip("[], "))
    elif bracketed or "\n" not in text.strip():
        lines = re.split(r"[;\n/]", bracketed["body"] if bracketed else text)
    else:
        lines = [line for line in text.split("\n") if not line.lower().startswith(("sep=", "#"))]
    lines = [line.replace('"', "").rstrip("\t ,;").strip(" ") for line in lines]
    lines = [line for line in lines if line]
    while len(lines) > 1 and not re.search(r"\d", lines[0]):
        del lines[0]
    # Between tabs or semicolons, a comma is a decimal comma, and must not split a cell in two.
    separator = r" *[\t;] *| +" if any(re.search(r"\d *[\t;] *\d", line) for line in lines) else r"\s*,\s*|\s+"
    indent = min((len(line) - len(line.lstrip("\t,;")) for line in lines), default=0)
    return [Row(number, re.split(separator, line[indent:].strip(" "))) for number, line in enumerate(lines, 1)]
