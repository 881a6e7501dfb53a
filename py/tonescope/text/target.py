"""Target histograms, as people type and save them."""

from __future__ import annotations

import math
import re

import numpy as np

from ..core.errors import TonescopeError, brief
from ..core.pixels import Array
from .cells import NUMERIC, Row, check_rectangular, read_sheet, short_text

_LEVEL_NAMES = ("level", "bin start", "value", "intensity", "gray", "grey", "index", "bin")
_COUNT_NAMES = ("count", "counts", "frequency", "pixels", "h", "share", "pdf", "probability", "percent", "weight")


def read_target(text: str | bytes, *, levels: int | None = None) -> Array:
    """Read a histogram that a person has typed or saved, as a `target` for `match`.

    Parameters
    ----------
    text : str or bytes
        The text itself, or the content of a CSV file, but not a path. It is a list of counts or shares, or a table
        whose first column or row holds the levels.
    levels : int, optional
        The number of levels. A plain list must have exactly that many entries, while a table gets 0 for each level that
        it leaves out. By default, it is told from the text.

    Returns
    -------
    weights : ndarray of float
        A weight for each level. From columns of red, green and blue, there are three rows.

    Examples
    --------
    >>> import tonescope as ts
    >>> ts.read_target("10%, 20%, 30%, 40%").tolist()
    [0.1, 0.2, 0.3, 0.4]
    >>> ts.read_target("level,count\\n1,5\\n3,2", levels=4).tolist()
    [0.0, 5.0, 0.0, 2.0]
    """
    labeled = re.sub(
        r"(?m)^[ \t]*(?!Err:\d)[A-Za-z][\w() ]*?[ \t]*[:=](?=[ \t\[]*\d)", "", short_text(text, "histogram", "cp1252")
    )
    heading, rows = read_sheet(labeled, "histogram", NUMERIC)
    if len(rows) > 2 and rows[-1].cells[0].lower().rstrip(":") in ("total", "sum"):
        rows = rows[:-1]
    if len(heading) == len(rows[0].cells) > 2 and (columns := _named_columns(heading)):
        check_rectangular(rows, "histogram")
        return _from_named(rows, columns, levels, is_binned=heading[columns[0]].startswith("bin"))
    if len(rows) <= 2 and all(len(row.cells) > 2 and row.cells[0][:1].isalpha() for row in rows):
        rows = [Row(row.line, row.cells[1:]) for row in rows]
    check_rectangular(rows, "histogram")
    table = np.array([[_weight(cell, row.line) for cell in row.cells] for row in rows])
    _check_thousands(rows)
    if len(rows) == 2 and table.shape[1] > 2 and len(heading) != table.shape[1]:
        table = table.T
    if (heading == ["level"] and table.shape[1] == 1) or heading[-1:] == ["bin start"]:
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
    if table.shape[1] == 2 and len(heading) == 2 and _has_levels_last(heading):
        table = table[:, ::-1]
    return _at_levels(table[:, 0], table[:, 1:].T, levels, exact=False)


def _named_columns(heading: list[str]) -> list[int] | None:
    """Those of the level and of the counts, in a table that has others too."""
    names = [re.sub(r"[\s_]+", " ", name) for name in heading]
    level = next((names.index(name) for name in _LEVEL_NAMES if name in names), None)
    colors = [names.index(name) for name in ("red", "green", "blue", "r", "g", "b") if name in names]
    counts = colors if len(colors) == 3 else [names.index(name) for name in _COUNT_NAMES if name in names][:1]
    return [level, *counts] if level is not None and counts else None


def _has_levels_last(heading: list[str]) -> bool:
    """A column of values or of intensities may hold either, so there the first column's name decides."""
    first, last = (bool(re.search(r"(\b|_)levels?\b", name)) for name in heading)
    return _named_columns(heading) == [1, 0] or (last and not first and heading[0] not in _LEVEL_NAMES)


def _from_named(rows: list[Row], columns: list[int], levels: int | None, *, is_binned: bool) -> Array:
    rows = [Row(row.line, [row.cells[column] for column in columns]) for row in rows]
    table = np.array([[_weight(cell, row.line) for cell in row.cells] for row in rows])
    _check_thousands([Row(row.line, row.cells[1:]) for row in rows])
    starts, weights, widths = table[:, 0], table[:, 1:].T, np.diff(table[:, 0])
    if is_binned and len(widths) and widths.min() > 1 and starts[-1] < 65536:
        # A bin's count is shared among its levels.
        edges = np.minimum(np.ceil([*starts, starts[-1] + widths[-1]]), levels or 65536).astype(np.intp)
        sizes = np.diff(edges)
        if sizes.min() > 0:
            starts, weights = np.arange(edges[0], edges[-1]), np.repeat(weights / sizes, sizes, axis=1)
            levels = levels or (256 if edges[-1] <= 256 else 65536)
    return _at_levels(starts, weights, levels, exact=False)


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
