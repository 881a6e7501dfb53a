"""A table of measurements, and its forms for a spreadsheet and a notebook."""

import html
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import TypeAlias

from ..files.naming import natural_order
from ..files.writers.replacing import replacing
from ..text.reports import csv_text
from .classes import STATISTICS

Cell: TypeAlias = str | float | None
Row: TypeAlias = dict[str, Cell]
_AXES = ("channel", "slice", "time", "page", "frame")
_ORDER = (
    "file",
    "plane",
    *_AXES,
    "class",
    "threshold",
    "upper_threshold",
    "pixels",
    "share",
    "area",
    "unit",
    *STATISTICS,
    "error",
)
_OPTIONAL = (*_AXES, "class", "upper_threshold", "error")
# What a spreadsheet would turn into a number, a date or a truth value, as it does 001, 1e5, 3-4 or MAR1.
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"
_NOT_TEXT = re.compile(rf"(?=.*\d)[\d\s.,:/%$()e+-]+|true|false|\d+[ -]?{_MONTH}|{_MONTH}[ -]?\d+", re.IGNORECASE)


class Table(list[Row]):
    """What `measure` returns: a list of rows, each a dictionary by column, so `pandas.DataFrame(table)` takes it.

    `columns` lists the columns' names, and `notices` says what a person should know about the numbers.
    """

    def __init__(self, rows: Iterable[Row] = (), notices: Iterable[str] = ()) -> None:
        given = sorted(rows, key=lambda row: natural_order(str(row["file"])))
        used = {name for row in given for name in row}
        self.columns = [name for name in _ORDER if name in used or name not in _OPTIONAL]
        self.notices = list(dict.fromkeys(notices))
        super().__init__({name: row.get(name) for name in self.columns} for row in given)

    def to_csv(self, path: str | os.PathLike[str] | None = None) -> str:
        """The table as CSV text. With a path, it is also saved there, marked as UTF-8 so that Excel keeps its µ."""
        text = spreadsheet_text(self)
        if path is not None:
            with replacing(Path(path)) as file:
                file.write(for_excel(text))
        return text

    def _repr_html_(self) -> str:
        lines = [self.columns, *([shown(cell) for cell in row.values()] for row in self)]
        cells = ("".join(f"<td>{html.escape(cell)}</td>" for cell in line) for line in lines)
        rows = "".join(
            f"<tr>{line.replace('td>', 'th>') if place == 0 else line}</tr>" for place, line in enumerate(cells)
        )
        return f"<table>{rows}</table>" + "".join(f"<p>{html.escape(notice)}</p>" for notice in self.notices)


def shown(cell: Cell) -> str:
    """With as many digits as a person reads."""
    return "" if cell is None else f"{cell:.6g}" if isinstance(cell, float) and abs(cell) < 1e5 else str(cell)


def spreadsheet_text(table: Table, delimiter: str = ",", decimal_mark: str = ".") -> str:
    """A file's name that a spreadsheet would not keep as text gets an apostrophe before it."""
    rows = (row | {"file": f"'{row['file']}"} if _NOT_TEXT.fullmatch(str(row["file"])) else row for row in table)
    return csv_text([table.columns, *(row.values() for row in rows)], delimiter, decimal_mark)


def for_excel(text: str) -> bytes:
    return text.encode("utf-8-sig", errors="replace")
