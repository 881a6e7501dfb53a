"""How near a printed list is to one that a program may have meant."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ....core.pixels import Array
from .expected import Expected
from .printed import Printed


class Comparison(NamedTuple):
    expected: Expected
    places: Array
    """The level or bin of each printed value."""
    is_off: Array
    is_partial: bool
    distance: float
    """From 0, if they are equal, to about 2."""


def is_even(values: Array) -> bool:
    """As the levels themselves are, or the edges of bins."""
    return len(values) > 2 and bool(values.any() and np.ptp(np.diff(values)) <= 1e-3 * np.ptp(values))


def is_telling(printed: Printed, compared: Comparison) -> bool:
    """Whether the agreement is more than chance. A few zeros agree with any list, and rising lists are all alike."""
    count, expected = len(printed.values), compared.expected
    if is_even(printed.values) and (compared.distance or compared.is_partial or expected.mistakes):
        return False
    if compared.is_partial:
        return len(np.unique(printed.values)) > 3 and bool(compared.is_off.mean() < 0.25)
    if compared.distance and expected.kind != "maxima" and count < 32:
        return bool(compared.is_off.mean() <= 0.5)
    return count > 3 or bool(printed.values.any())


def comparisons(printed: Printed, expected: Expected) -> Iterator[Comparison]:
    values, ours = printed.values, expected.values
    if expected.kind == "maxima":
        odd = np.setxor1d(values, ours)
        is_off = np.ones(len(odd), np.bool_)
        yield Comparison(expected, odd, is_off, False, 1.2 * len(odd) / max(len(np.union1d(values, ours)) - 2, 1))
        return
    if not (placings := list(_placings(printed, expected))):
        return
    # Whole numbers are exact, and fractions are as exact as they are printed.
    is_fraction = expected.kind == "shares" or bool((ours % 1).any())
    if not (is_fraction or printed.is_whole or expected.kind == "counts"):
        return
    room = printed.slack * 1.001 * (not (is_fraction and printed.is_whole))
    for places in placings:
        least, most = (each[places] for each in expected.band or (ours, ours))
        slack = room + 2e-5 * np.abs(most) if is_fraction else room * 0.99
        is_off = ~((values >= least - slack) & (values <= most + slack))
        is_needed = ours != 0
        if len(ours) == len(expected.of.counts) and expected.kind != "threshold":
            is_needed = expected.of.counts > 0
            if "table" in expected.noun:  # No pixel is looked up there, so programs leave anything.
                used = np.flatnonzero(expected.of.counts)
                is_off &= is_needed[places] | ((values != 0) & (places > used[0]) & (places < used[-1]))
        is_partial = bool(is_needed.sum() > is_needed[places].sum())
        if is_partial and is_needed[places].sum() < 4:
            continue
        gap = np.fmin(np.abs(values - most)[is_off], 1e30).sum() / max(np.abs(most).sum(), 1e-12)
        share = is_off.sum() / max(np.count_nonzero(is_off | (most != 0)), 1)
        yield Comparison(expected, places, is_off, is_partial, float(min(share, 1) * 0.5 + min(gap * 2, 1.5)))


def _placings(printed: Printed, expected: Expected) -> Iterator[Array]:
    count, size, levels = len(printed.values), len(expected.values), printed.levels
    if count == size or (levels is None and count < size and not expected.all_slips):
        yield np.arange(count)
    elif levels is not None and size == len(expected.of.counts):
        yield from (levels - first for first in (0, 1) if levels[0] >= first and levels[-1] - first < size)


def nearest(compared: Sequence[Comparison]) -> Comparison | None:
    """Of those without a mistake. A convention, or a list that stops early, must come clearly nearer."""
    fair = [each for each in compared if not each.expected.mistakes]

    def rank(each: Comparison) -> float:
        return each.distance * (1 + 0.1 * len(each.expected.all_slips)) + 0.2 * each.is_partial

    return min(fair, key=rank, default=None)
