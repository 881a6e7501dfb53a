"""The ways in which people write error diffusion."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from ....core.pixels import Array
from ....methods.kernels import KERNELS, Tap
from ..candidate import WRAPS, Slip
from . import replay as r
from .replay import TAPS, Guesses, Kernels

_FS = KERNELS["floyd-steinberg"]
_MOST_COST = 7.2


class KernelGuess(NamedTuple):
    name: str
    """Of the kernel that was meant."""
    taps: list[Tap]
    divisor: int
    cost: float
    slip: Slip | None = None


def _slipped(words: str, *taps: tuple[int, int, int], divisor: int = 16, is_mistake: bool = True) -> KernelGuess:
    return KernelGuess("floyd-steinberg", [Tap(*tap) for tap in taps], divisor, 2.5, Slip(words, is_mistake))


KERNEL_GUESSES = [
    *(KernelGuess(name, kernel.taps, kernel.divisor, float(kernel is not _FS)) for name, kernel in KERNELS.items()),
    _slipped("the 3/16 and 1/16 weights swapped", *replace(_FS, below=((0, 1, 5, 3, 0),)).taps),
    _slipped("the 7/16 and 5/16 weights swapped", (0, 1, 5), (1, -1, 3), (1, 0, 7), (1, 1, 1)),
    _slipped("only the 7/16 share passed on", (0, 1, 7)),
    _slipped("the 3/16 share left out", (0, 1, 7), (1, 0, 5), (1, 1, 1)),
    _slipped("the whole error passed to the right", (0, 1, 16)),
    _slipped("the error's sign reversed", *((down, right, -weight) for down, right, weight in _FS.taps)),
    _slipped("the weights 3/8, 3/8 and 2/8", (0, 1, 3), (1, 0, 3), (1, 1, 2), divisor=8),
    _slipped(
        "row and column offsets swapped, so that 3/16 goes to a finished pixel",
        (1, 0, 7),
        (-1, 1, 3),
        (0, 1, 5),
        (1, 1, 1),
    ),
]


class Arithmetic(NamedTuple):
    rounding: int
    holding: int
    name: str
    """The nearest that `dither` has."""
    cost: float
    slips: tuple[Slip, ...] = ()


_UNCLAMPED = Slip("no clamping")
_ROUNDED = {
    r.SHARE_TRUNCATED: ("truncate", 0.0, ()),
    r.SHARE_FLOORED: ("floor", 0.0, ()),
    r.SHARE_HALF_UP: ("precise", 1.0, (Slip("each share rounded"),)),
    r.SHARE_HALF_EVEN: ("precise", 1.1, (Slip("each share rounded, half to even"),)),
    r.SHARE_HALF_AWAY: ("precise", 1.1, (Slip("each share rounded, half away from zero"),)),
    r.SUM_HALF_EVEN: ("precise", 1.1, (Slip("each sum rounded, half to even"),)),
    r.SUM_TRUNCATED: ("floor", 0.5, (Slip("each sum truncated"),)),
}
ARITHMETICS = [
    Arithmetic(r.EXACT, r.ERROR_BOUNDED, "precise", 0),
    Arithmetic(r.EXACT, r.FREE, "precise", 0.3, (Slip("no bound on the error"),)),
    Arithmetic(r.EXACT, r.CLAMPED, "precise", 1, (Slip("each sum clamped"),)),
    Arithmetic(r.EXACT, r.CLAMPED_WHEN_READ, "precise", 1, (Slip("each pixel clamped when it is read"),)),
    Arithmetic(r.TRUNCATED_WHEN_READ, r.FREE, "precise", 1.5, (Slip("each pixel truncated when it is read"),)),
    Arithmetic(
        r.ERRORS_DIVIDED_ONCE,
        r.CLAMPED_WHEN_READ,
        "precise",
        1,
        (Slip("the shares summed and truncated once, as in Pillow"),),
    ),
    Arithmetic(
        r.SHARE_FLOORED,
        r.ERROR_WRAPPED,
        "floor",
        2.5,
        (Slip("the error itself kept in a byte, which wraps around", True),),
    ),
    *(
        Arithmetic(rounding, holding, name, 0.1 + cost + more, slips + held)
        for rounding, (name, cost, slips) in _ROUNDED.items()
        for holding, more, held in ((r.CLAMPED, 0, ()), (r.FREE, 1, (_UNCLAMPED,)), (r.WRAPPED, 1.5, (WRAPS,)))
    ),
]
EDGES = {
    r.DROPPED: (),
    r.WRAPS_TO_THE_RIGHT: (Slip("shares left of the image landing in its last column, as index −1 does", True),),
    r.MISSES_COLUMN_0: (Slip("leftward shares never reaching column 0", True),),
}
# Top, left, right and bottom.
BORDERS = [
    (0, 0, 0, 0),
    (0, 1, 1, 1),
    (1, 1, 1, 1),
    (0, 0, 1, 1),
    (0, 0, 0, 1),
    (1, 0, 0, 0),
    (0, 2, 2, 2),
    (2, 2, 2, 2),
]


class Catalog(NamedTuple):
    """Every guess, the cheapest first."""

    guesses: Array
    """A row for each field of `Guesses`."""
    arithmetics: Array
    costs: Array
    kernels: Kernels


@cache
def catalog() -> Catalog:
    sizes = len(KERNEL_GUESSES), 2, len(ARITHMETICS), len(EDGES), len(BORDERS), 2
    kernel, serpentine, arithmetic, edge, border, ties_up = np.indices(sizes).reshape(len(sizes), -1)
    rounding, holding, costs = np.array([(each.rounding, each.holding, each.cost) for each in ARITHMETICS])[
        arithmetic
    ].T
    costs += np.array([each.cost for each in KERNEL_GUESSES])[kernel] + serpentine + 2 * (edge > 0) + 2 * (border > 0)
    costs += 0.01 * border + 0.5 * ties_up + 9 * (edge > 0) * (border > 0)
    reaches_back = np.array([any(tap.down < 0 for tap in each.taps) for each in KERNEL_GUESSES], np.int32)
    order = np.argsort(costs, kind="stable")
    order = order[((costs <= _MOST_COST) & (ties_up <= reaches_back[kernel]))[order]]
    guesses = np.array([kernel, serpentine, rounding, holding, edge, *np.array(BORDERS)[border].T, ties_up], np.int32)
    assert len(guesses) == len(Guesses._fields)
    taps = np.array([[*each.taps, *[(0, 0, 0)] * (TAPS - len(each.taps))] for each in KERNEL_GUESSES], np.int32)
    down, right, weights = np.ascontiguousarray(taps.reshape(-1, 3).T)
    counts, divisors = np.array([(len(each.taps), each.divisor) for each in KERNEL_GUESSES]).T.copy()
    kernels = Kernels._make([counts, down, right, weights.astype(float), divisors.astype(float), reaches_back])
    return Catalog(guesses[:, order], arithmetic[order], costs[order], kernels)
