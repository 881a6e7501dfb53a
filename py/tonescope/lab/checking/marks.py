"""A class's results as a table."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Literal, TypedDict

from ...text.reports import csv_text

if TYPE_CHECKING:
    from .verdict import Judgement

Standing = Literal["right", "convention", "wrong", "unsure"]


class Mark(TypedDict):
    file: str
    verdict: Standing | Literal["unreadable", ""]
    """Empty if no steps were set."""
    family: str
    differing_pixels: int | None
    explanation: str


def mark_of(file: str, found: "Judgement") -> Mark:
    return Mark(
        file=file,
        verdict=found.standing or "",
        family=found.best.family,
        differing_pixels=found.difference.pixels,
        explanation=found.sentence,
    )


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
