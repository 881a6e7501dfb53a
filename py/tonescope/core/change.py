"""What an operation decides to do, apart from doing it.

An operation measures a frame and returns a `Change`. Because the two are separate, the page can
measure the full image and apply the change to a small draft.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from .colors.spaces import SPACES
from .frame import Frame
from .histograms.histogram import RGB
from .measurable import Measurable, Scope
from .pixels import Array, Counts, color_of
from .placement import Placement
from .tables import look_up, table_for
from .units import Meaning, cut_value
from .work import Work, at_once

Axis: TypeAlias = Literal["levels", "luma", "hue"]


@dataclass(frozen=True)
class Transfer:
    """A table that says which level each level becomes, with what the page needs to show how it was found."""

    table: Array
    unrounded: Array | None = None
    """The table before it was rounded, for the lab's worked steps."""
    marks: tuple[int, ...] = ()
    """The levels that the page marks on the histogram, such as a stretch's two limits or a threshold."""


class Classes(NamedTuple):
    """What a threshold splits an image into, from the darkest class on."""

    shades: tuple[int, ...]
    """The level that each class gets in the result, such as (0, 255)."""
    cuts: tuple[float, ...] = ()
    """The thresholds: each is the last value of a class. A local threshold has none, since each pixel has its own."""
    is_in_values: bool = False
    """Whether the cuts are an instrument's true values, and not just levels."""

    @classmethod
    def cut_at(cls, levels: Iterable[float], shades: Iterable[int], meaning: Meaning) -> "Classes":
        return cls(tuple(shades), tuple(cut_value(level, meaning) for level in levels), meaning.is_measured)


@dataclass(frozen=True)
class Change:
    """What an operation has decided to do.

    `apply` does it, and the other fields describe it for the page and reports.
    """

    apply: Callable[[Frame], Work[Frame]]
    transfers: tuple[Transfer, ...] = ()
    """Its tables, if it works by tables: one for all channels, or one each for R, G and B."""
    counts: Counts | None = None
    """The histogram from which each transfer was computed."""
    axis: Axis = "levels"
    """Whether the transfers act on each channel's levels, on a color's brightness, or on its hue."""
    colors: Array | None = None
    """The palette in its own order, as rows of R, G, B."""
    inks: Array | None = None
    """How each of those colors really looks on the device."""
    effort: int = 1
    """How slow it is.

    With an effort of 3, the page's draft has a third of the usual pixels, to keep a slider smooth.
    """
    blends: bool = False
    """Whether it mixes new colors on this image, and so would undo an earlier dither."""
    notices: tuple[str, ...] = ()
    finding: str | None = None
    """What it measured, in words, such as "Threshold 20: black 2 (50.00%), white 2 (50.00%)."."""
    classes: Classes | None = None
    move: Placement | None = None
    """Where it moves the pixels, if it crops, turns or resizes."""
    meaning: Meaning | None = None
    """The meaning of the result, if that takes on another image's true values, as after Match."""


Plan: TypeAlias = Work[Change]
Rule: TypeAlias = Callable[[Counts], Transfer]


def unchanged(levels: int, marks: tuple[int, ...] = ()) -> Transfer:
    return Transfer(np.arange(levels), np.arange(levels, dtype=np.float64), marks)


def counts_for(frame: Measurable, channels: str, scope: Scope) -> Work[Counts]:
    """Count the histograms that a rule works from.

    There are three for `channels="each"` on color, and otherwise one.
    """
    if channels in SPACES:
        frame = yield from frame.brightness(channels, (yield from frame.levels(scope.levels)))
    counts = yield from frame.counts(scope)
    return counts.sum(axis=0, keepdims=True) if channels == "linked" else counts


def transfers_by(rule: Rule, counts: Counts) -> list[Transfer]:
    """Apply a rule to each histogram.

    An empty one, as of a wholly transparent image, gets a table that changes nothing.
    """
    return [rule(row) if row.any() else unchanged(len(row)) for row in counts]


def by_rule(frame: Measurable, rule: Rule, channels: str, scope: Scope) -> Plan:
    """Count the frame, let `rule` make a table from each histogram, and give the change that applies those tables."""
    counts = yield from counts_for(frame, channels, scope)
    return by_tables(frame, transfers_by(rule, counts), channels, counts)


def by_tables(frame: Measurable, transfers: list[Transfer], channels: str, counts: Counts | None = None) -> Change:
    """Give the change that sends each channel, or a color's brightness, through the given tables."""
    tables = [transfer.table for transfer in transfers]
    if channels not in SPACES or not frame.is_color:
        return Change(lambda target: at_once(target.mapped(tables)), tuple(transfers), counts)

    def relight(target: Frame) -> Work[Frame]:
        gray = yield from target.brightness(channels, len(tables[0]))
        table, levels = table_for(gray.base, tables[0]), len(tables[0])
        if through := SPACES[channels].through_table:
            work = target.recolored(lambda color, rows: through(color, color_of(gray.read(rows)), table, levels))
        else:
            work = relit(target, channels, gray, lambda old, _: look_up(old, table), levels)
        return (yield from work)

    return Change(relight, tuple(transfers), counts, axis="luma")


def relit(frame: Frame, space: str, gray: Frame, new_luma: Callable[[Array, slice], Array], levels: int) -> Work[Frame]:
    """Change a color frame's brightness in `space`, strip by strip, from `gray` to `new_luma(old, rows)`."""

    def convert(color: Array, rows: slice) -> Array:
        old = color_of(gray.read(rows))
        return SPACES[space].with_brightness(color, old, new_luma(old, rows), levels)

    return frame.recolored(convert)


def after(prepare: Callable[[Frame], Work[Frame]], change: Change, axis: Axis | None = None) -> Change:
    """Give the change that first runs `prepare` on a frame, such as making it gray, and then applies `change`."""

    def apply(frame: Frame) -> Work[Frame]:
        return (yield from change.apply((yield from prepare(frame))))

    return replace(change, apply=apply, axis=axis or change.axis)


def by_hand(image: Frame, transfer: Transfer, channels: str) -> Change:
    """Give the change for a table that a person has set, as in Levels or Curve.

    `channels` may name one, such as "red".
    """
    if channels in RGB and image.is_color:
        others = unchanged(len(transfer.table))
        return by_tables(image, [transfer if name == channels else others for name in RGB], "each")
    return by_tables(image, [transfer], channels)
