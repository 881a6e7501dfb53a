"""Exercises: images that are typed as a matrix, or as a table of counts."""

from __future__ import annotations

import math
import re

import numpy as np

from ..core.errors import TonescopeError, brief
from ..core.pixels import Image
from ..registry.parameters import number_in
from .cells import Row, check_rectangular, has_failed_cell, short_text
from .target import read_target

# Not 1.000, which may be a thousand; but 1.2e+01, as numpy.savetxt writes it.
_WHOLE = r"\+?\d{1,9}(\.0{0,2}|\.0{4,}|(\.\d+)?[eE]\+?\d{1,2})?"
_MOST_TYPED_PIXELS = 1 << 20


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
    """Read a small gray image that is typed as rows of numbers, as in a textbook's exercise.

    Parameters
    ----------
    text : str or bytes
        The rows, one to a line. They may be plain, copied from a spreadsheet, or in Python's or MATLAB's brackets.
    levels : int from 2 to 65,536, default 256
        The number of levels, such as 8 for three bits. A number at or above it is an error.

    Returns
    -------
    image : ndarray
        It is uint8 for up to 256 levels, and uint16 for more.

    Examples
    --------
    >>> import tonescope as ts
    >>> ts.read_matrix("[1 7 4; 0 2 2]", levels=8).tolist()
    [[1, 7, 4], [0, 2, 2]]
    """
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
        lines = [line for line in text.split("\n") if has_failed_cell(line) or not re.match("(?i)sep=|#", line)]
    lines = [line.replace('"', "").rstrip("\t ,;").strip(" ") for line in lines]
    lines = [line for line in lines if line]
    while len(lines) > 1 and not re.search(r"\d", lines[0]) and not has_failed_cell(lines[0]):
        del lines[0]
    # Between tabs or semicolons, a comma is a decimal comma, and must not split a cell in two.
    separator = r" *[\t;] *| +" if any(re.search(r"\d *[\t;] *\d", line) for line in lines) else r"\s*,\s*|\s+"
    indent = min((len(line) - len(line.lstrip("\t,;")) for line in lines), default=0)
    return [Row(number, re.split(separator, line[indent:].strip(" "))) for number, line in enumerate(lines, 1)]
