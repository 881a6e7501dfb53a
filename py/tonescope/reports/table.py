"""A table of measurements, and its forms for a spreadsheet and a notebook."""

from __future__ import annotations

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
    """The measurements that `measure` returns: a list of rows, each a dictionary by column.

    `pandas.DataFrame(table)` takes it as it is, and a notebook shows it as a table.

    Attributes
    ----------
    columns : list of str
        The names of the columns, in order. Every row has them all, with None for an empty cell.
    notices : list of str
        What a person should know about the numbers.

    Examples
    --------
    >>> import tonescope as ts
    >>> table = ts.measure([[10, 20, 200, 210]], [{"op": "threshold"}])
    >>> table.columns[:5]
    ['file', 'plane', 'threshold', 'pixels', 'share']
    >>> table[0]["share"]
    0.5
    """

    def __init__(self, rows: Iterable[Row] = (), notices: Iterable[str] = ()) -> None:
        given = sorted(rows, key=lambda row: natural_order(str(row["file"])))
        used = {name for row in given for name in row}
        self.columns = [name for name in _ORDER if name in used or name not in _OPTIONAL]
        self.notices = list(dict.fromkeys(notices))
        super().__init__({name: row.get(name) for name in self.columns} for row in given)

    def to_csv(self, path: str | os.PathLike[str] | None = None) -> str:
        """Give the table as CSV, and save it if a path is given.

        Parameters
        ----------
        path : str or Path, optional
            Where to save it. The file is marked as UTF-8, so that Excel shows units such as µm² correctly.

        Returns
        -------
        text : str
            A line of column names, and then a line for each row.

        Examples
        --------
        >>> import tonescope as ts
        >>> ts.measure([[10, 20, 200, 210]], [{"op": "threshold"}]).to_csv("areas.csv").splitlines()[0]
        'file,plane,threshold,pixels,share,area,unit,mean,std,min,median,max'
        """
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
    """Write a cell for the screen, with at most six digits for a fraction. The CSV keeps more."""
    return "" if cell is None else f"{cell:.6g}" if isinstance(cell, float) and abs(cell) < 1e5 else str(cell)


def spreadsheet_text(table: Table, delimiter: str = ",", decimal_mark: str = ".") -> str:
    """Write the table as CSV. A file name such as "3-4" gets an apostrophe, or a spreadsheet would make it a date."""
    rows = (row | {"file": f"'{row['file']}"} if _NOT_TEXT.fullmatch(str(row["file"])) else row for row in table)
    return csv_text([table.columns, *(row.values() for row in rows)], delimiter, decimal_mark)


def for_excel(text: str) -> bytes:
    return text.encode("utf-8-sig", errors="replace")
