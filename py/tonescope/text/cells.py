"""Splitting typed or saved text into a heading and rows of cells."""

import csv
import re
from typing import NamedTuple

from ..core.encodings import text_of
from ..core.errors import TonescopeError, brief
from ..core.limits import MAX_RECIPE_BYTES

# What a spreadsheet, in any language, or a program shows for a number that it could not work out or fit in.
_FAILED = r"#[^\sa-z,;]*[!?]|#[NН]/?[A-ZД]|#[^\sa-z,;]+(?=[\s,;]+\d[\d\s,;.]*$)|Err:\d+|NaN|nan"


class Row(NamedTuple):
    line: int
    cells: list[str]


class Sheet(NamedTuple):
    heading: list[str]
    rows: list[Row]


def short_text(text: str | bytes, what: str, fallback: str | None = None) -> str:
    if isinstance(text, str | bytes) and len(text) > 4 * MAX_RECIPE_BYTES:
        raise TonescopeError(f"The {what} is over 4 MB long. Check that this is the right file.")
    return text_of(text, what, fallback)


def has_failed_cell(line: str) -> bool:
    """Such a line is a row of data to be corrected, and neither a comment nor a heading."""
    return not line.startswith("# ") and bool(re.search(rf"(^|[\t,;|\"]) *({_FAILED})(?![^\s,;|\"])", line))


def read_sheet(text: str | bytes, what: str, datum: str) -> Sheet:
    """Leading lines in which the pattern `datum` finds nothing are titles; the last of them is the heading."""
    source = re.sub(r"\]\s*,\s*\[", "\n", short_text(text, what))
    lines = [(number, re.sub(r"[\[\]]", "", line)) for number, line in enumerate(source.split("\n"), 1)]
    lines = [
        (number, line) for number, line in lines if line.strip(" \t,;\"'") and not re.match(r"\s*(#\s|#$|sep=)", line)
    ]

    def is_data(line: str) -> bool:
        return bool(re.search(datum, line, re.IGNORECASE) or has_failed_cell(line))

    first = next((index for index, (_, line) in enumerate(lines) if is_data(line)), None)
    if first is None:
        raise TonescopeError(f"The {what} is empty: no values were found in it.")
    separator = next((mark for mark in "\t;|," if any(mark in line.strip() for _, line in lines[first:])), " ")

    def cells(line: str) -> list[str]:
        line = line.strip() if separator == " " else line
        parts = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        return [part.strip(" \t\"'") for part in parts]

    try:
        rows = [Row(number, cells(line)) for number, line in lines[first:]]
        heading = [cell.lower() for cell in cells(lines[first - 1][1])] if first else []
    except csv.Error as error:
        raise TonescopeError(f"The {what} cannot be read as a table: {error}.") from None
    # Spreadsheets pad with empty columns. A gap inside the table stays, and is reported as one.
    used = [
        index
        for index in range(max(len(row.cells) for row in rows))
        if any("".join(row.cells[index : index + 1]) for row in rows)
    ]
    span = slice(used[0], used[-1] + 1) if used else slice(0)
    if len(heading) == len(rows[0].cells) and (unfilled := [name for name in heading[span.stop :] if name]):
        raise TonescopeError(f"The {what}'s column {brief(unfilled[0])} has no values. Fill it, or remove it.")
    return Sheet(heading[span], [Row(row.line, row.cells[span]) for row in rows])


def check_rectangular(rows: list[Row], what: str, unit: str = "line") -> None:
    """Point at the first row whose length is not the commonest."""
    lengths = [len(row.cells) for row in rows]
    usual = max(dict.fromkeys(lengths), key=lengths.count)
    for row in rows:
        if len(row.cells) != usual:
            raise TonescopeError(
                f"The {what} is ragged: {unit} {row.line} has {len(row.cells)} values, but others have {usual}. "
                "Add or remove a value there."
            )


# A line holds data if some cell starts as a number does; "Figure 3" and "h0" do not.
NUMERIC = r"(^|[,;|\t])[\s\"']*[-+.]?\d"
