"""Histograms and tables as a terminal shows them."""

import sys
from typing import Any

import numpy as np

from ..core.histograms.histogram import Histogram
from ..core.units import value_text

_COLUMNS, _ROWS = 64, 6


def _cell(name: str, value: object) -> str:
    if not isinstance(value, float):
        return "".join(each if each.isprintable() else "?" for each in str(value))
    if name.startswith("clipped"):
        return (
            f"{value:.2%}"
            if value == 0 or value >= 1e-4
            else f"{np.format_float_positional(100 * value, 2, fractional=False)}%"
        )
    return f"{value:.6g}"


def _blocks() -> str:
    try:
        return " ▁▂▃▄▅▆▇█".encode(sys.stdout.encoding or "utf-8").decode(sys.stdout.encoding or "utf-8")
    except UnicodeEncodeError:
        return " ...:::##"


def _chart(histogram: Histogram) -> list[str]:
    """Of more than 256 levels, only those in use."""
    counts, blocks = np.atleast_2d(histogram.level_counts), _blocks()
    used = np.flatnonzero(counts.any(axis=0))
    first, last = (int(used[0]), int(used[-1])) if histogram.levels > 256 else (0, histogram.levels - 1)
    starts = np.arange(_COLUMNS + 1) * (last - first + 1) // _COLUMNS
    columns = np.add.reduceat(counts[:, first : last + 1], starts[:-1], axis=1) / np.maximum(np.diff(starts), 1)
    height, lines = _ROWS if len(counts) == 1 else _ROWS // 2, []
    for channel, bars in zip(
        histogram.channels, np.ceil(8 * height * columns / columns.max()).astype(int), strict=True
    ):
        for row in reversed(range(height)):
            cells = "".join(blocks[part] for part in (bars - 8 * row).clip(0, 8))
            lines.append(f"{'' if row else channel:<6}{cells}".rstrip())
    low, high = (value_text(level, histogram.scale) for level in (first, last))
    return [*lines, f"{'':6}{low}{high:>{_COLUMNS - len(low)}}"]


def summary(histogram: Histogram, size: tuple[int, ...] | None) -> str:
    lines = [
        f"{f'{size[0]} x {size[1]}, ' if size else ''}{histogram.levels} levels, {histogram.total} pixels counted",
        " " * 12 + "".join(f"{name:>12}" for name in histogram.channels),
        *(
            f"{name:<12}" + "".join(f"{_cell(name, value):>12}" for value in values)
            for name, values in histogram.value_statistics().items()
        ),
        *(["", *_chart(histogram)] if histogram.total else []),
    ]
    return "\n".join(lines) + "\n"


def table_text(rows: list[dict[str, Any]]) -> str:
    cells = [list(rows[0]), *([_cell(name, value) for name, value in row.items()] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "".join(
        "  ".join(
            cell.ljust(width) if at < 2 else cell.rjust(width)
            for at, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        + "\n"
        for row in cells
    )
