"""A histogram as CSV and as JSON."""

import csv
import io
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..core.histograms.histogram import Histogram
from ..core.units import PLAIN, value_text


def histogram_csv(histogram: Histogram) -> str:
    """A row per bin. It holds numbers and fixed headings only, so a spreadsheet finds no formula in it."""
    first, last = histogram.edges[:-1], histogram.edges[1:] - 1
    places = {"level": first} if (first == last).all() else {"first_level": first, "last_level": last}
    names = histogram.channels if len(histogram.channels) > 1 else ("count",)
    columns: dict[str, Any] = places | dict(zip(names, np.atleast_2d(histogram.counts), strict=True))
    if histogram.scale != PLAIN:
        columns |= {
            name.replace("level", "value"): [value_text(level, histogram.scale) for level in column.tolist()]
            for name, column in places.items()
        }
    rows = zip(*columns.values(), strict=True)
    return "".join(",".join(map(str, row)) + "\n" for row in [list(columns), *rows])


def histogram_json(histogram: Histogram) -> dict[str, Any]:
    return {
        "channels": list(histogram.channels),
        "levels": histogram.levels,
        "bins": histogram.bins,
        "total": histogram.total,
        "edges": histogram.edges.tolist(),
        "counts": histogram.counts.tolist(),
        "cumulative": histogram.cumulative.tolist(),
        "statistics": histogram.statistics(),
    } | (
        {}
        if histogram.scale == PLAIN
        else {"scale": list(histogram.scale), "value_statistics": histogram.value_statistics()}
    )


def csv_text(rows: Iterable[Iterable[object]], delimiter: str = ",", decimal_mark: str = ".") -> str:
    """Text that a spreadsheet would take for a formula, such as a file's name, gets an apostrophe before it."""

    def cell(value: object) -> object:
        if isinstance(value, float):
            return str(value).replace(".", decimal_mark)
        return f"'{value}" if isinstance(value, str) and value.lstrip(" ").startswith(tuple("=+-@\t\r\n")) else value

    file = io.StringIO()
    csv.writer(file, delimiter=delimiter, lineterminator="\n").writerows(map(cell, row) for row in rows)
    return file.getvalue()
