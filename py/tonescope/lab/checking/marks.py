"""A class's results as a table."""

from collections.abc import Iterable
from typing import Literal, TypedDict

from ...text.reports import csv_text

Standing = Literal["right", "convention", "wrong", "unsure"]
PASSING = ("right", "convention")


class Mark(TypedDict):
    file: str
    verdict: Standing | Literal["unreadable", ""]
    """Empty if no steps were set."""
    family: str
    differing_pixels: int | None
    explanation: str


def unreadable(file: str, reason: str) -> Mark:
    return Mark(file=file, verdict="unreadable", family="", differing_pixels=None, explanation=reason)


def marks_csv(marks: Iterable[Mark]) -> str:
    return csv_text([Mark.__annotations__, *(map(mark.get, Mark.__annotations__) for mark in marks)])


class Graded(TypedDict):
    """A row of `tonescope check`: one result, of the several that a file may hold."""

    file: str
    part: str
    task: str
    verdict: Standing | Literal["unreadable"]
    reason: str


def graded_csv(rows: Iterable[Graded]) -> str:
    return csv_text([Graded.__annotations__, *(map(row.get, Graded.__annotations__) for row in rows)])
