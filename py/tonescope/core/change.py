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
    """Where each level goes, and how that came about."""

    table: Array
    unrounded: Array | None = None
    marks: tuple[int, ...] = ()
    """Limits, maxima or thresholds."""


class Classes(NamedTuple):
    """What a threshold splits an image into, from the darkest class on."""

    shades: tuple[int, ...]
    """The level that each class gets."""
    cuts: tuple[float, ...] = ()
    """The last value of each class but the brightest, unless that differs from place to place."""
    is_in_values: bool = False
    """Whether those are an instrument's true values."""

    @classmethod
    def cut_at(cls, levels: Iterable[float], shades: Iterable[int], meaning: Meaning) -> "Classes":
        return cls(tuple(shades), tuple(cut_value(level, meaning) for level in levels), meaning.is_measured)


@dataclass(frozen=True)
class Change:
    apply: Callable[[Frame], Work[Frame]]
    transfers: tuple[Transfer, ...] = ()
    """One for all channels, or one each for R, G and B."""
    counts: Counts | None = None
    """What each transfer was fitted to."""
    axis: Axis = "levels"
    """What the transfers act on."""
    colors: Array | None = None
    """The palette in its own order, as rows of R, G, B."""
    inks: Array | None = None
    """How each of those really looks."""
    effort: int = 1
    """How many times smaller a draft must be for this change to be quick on it."""
    blends: bool = False
    """Whether it mixes new colors on this image."""
    notices: tuple[str, ...] = ()
    finding: str | None = None
    """What it measured, in words."""
    classes: Classes | None = None
    move: Placement | None = None
    meaning: Meaning | None = None
    """Of the result, if it takes on another image's true values."""


Plan: TypeAlias = Work[Change]
Rule: TypeAlias = Callable[[Counts], Transfer]


def unchanged(levels: int, marks: tuple[int, ...] = ()) -> Transfer:
    return Transfer(np.arange(levels), np.arange(levels, dtype=np.float64), marks)


def counts_for(frame: Measurable, channels: str, scope: Scope) -> Work[Counts]:
    """The histograms that tables are fitted to: three for "each" on color, else one."""
    if channels in SPACES:
        frame = yield from frame.brightness(channels, (yield from frame.levels(scope.levels)))
    counts = yield from frame.counts(scope)
    return counts.sum(axis=0, keepdims=True) if channels == "linked" else counts


def transfers_by(rule: Rule, counts: Counts) -> list[Transfer]:
    """A transfer per histogram. Where nothing was counted, nothing changes."""
    return [rule(row) if row.any() else unchanged(len(row)) for row in counts]


def by_rule(frame: Measurable, rule: Rule, channels: str, scope: Scope) -> Plan:
    """The change that fits `rule` to the frame's histograms."""
    counts = yield from counts_for(frame, channels, scope)
    return by_tables(frame, transfers_by(rule, counts), channels, counts)


def by_tables(frame: Measurable, transfers: list[Transfer], channels: str, counts: Counts | None = None) -> Change:
    """The change that sends channels, or luma, through given tables."""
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
    """`change`, applied to what `prepare` makes of a frame."""

    def apply(frame: Frame) -> Work[Frame]:
        return (yield from change.apply((yield from prepare(frame))))

    return replace(change, apply=apply, axis=axis or change.axis)


def by_hand(image: Frame, transfer: Transfer, channels: str) -> Change:
    """The change for one given table, which may be for one named channel alone."""
    if channels in RGB and image.is_color:
        others = unchanged(len(transfer.table))
        return by_tables(image, [transfer if name == channels else others for name in RGB], "each")
    return by_tables(image, [transfer], channels)
