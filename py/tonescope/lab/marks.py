"""A class's results as a table."""

from collections.abc import Iterable
from typing import NamedTuple

from ..text.reports import csv_text
from .verdict import Verdict


class Mark(NamedTuple):
    file: str
    verdict: str
    """Where steps were set, "right", "convention", "wrong" or "unsure". Or else "unreadable", or nothing."""
    family: str
    differing_pixels: int | None
    explanation: str


def mark_of(file: str, found: Verdict) -> Mark:
    return Mark(file, found.standing or "", found.best.family, found.difference.pixels, found.sentence)


def unreadable(file: str, reason: str) -> Mark:
    return Mark(file, "unreadable", "", None, reason)


def marks_csv(marks: Iterable[Mark]) -> str:
    return csv_text([Mark._fields, *marks])
