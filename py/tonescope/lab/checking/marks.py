"""A class's results as a table."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Literal, TypedDict

from ...text.reports import csv_text

if TYPE_CHECKING:
    from .verdict import Verdict

Standing = Literal["right", "convention", "wrong", "unsure"]


class Mark(TypedDict):
    file: str
    verdict: Standing | Literal["unreadable", ""]
    """Empty if no steps were set."""
    family: str
    differing_pixels: int | None
    explanation: str


def mark_of(file: str, found: "Verdict") -> Mark:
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
