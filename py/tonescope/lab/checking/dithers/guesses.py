"""The ways in which people write error diffusion."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ....core.pixels import Array
from ....methods.dithering.kernels import KERNELS, Tap
from ..candidate import WRAPS, Slip
from . import replay as r
from .replay import TAPS, Guesses, Kernels

_FS = KERNELS["floyd-steinberg"]
_MOST_COST = 7.2


class KernelGuess(NamedTuple):
    name: str
    """Of the kernel that was meant."""
    taps: tuple[Tap, ...]
    divisor: int
    cost: float
    slip: Slip | None = None


USUAL_KERNELS = tuple(
    KernelGuess(name, tuple(kernel.taps), kernel.divisor, float(kernel is not _FS)) for name, kernel in KERNELS.items()
)
# Its weights cannot be solved for, as it hides the student's choices.
_SWAPPED = Slip("row and column offsets swapped, so that 3/16 goes to a finished pixel", True)
REACHING_BACK = (KernelGuess("floyd-steinberg", tuple(Tap(x, y, part) for y, x, part in _FS.taps), 16, 2.5, _SWAPPED),)


class Arithmetic(NamedTuple):
    rounding: int
    holding: int
    name: str
    """The nearest that `dither` has."""
    cost: float
    slips: tuple[Slip, ...] = ()


_UNCLAMPED = Slip("no clamping")
_AS_PILLOW = Slip("the shares summed and truncated once, as in Pillow")
_ERROR_IN_A_BYTE = Slip("the error itself kept in a byte, which wraps around", True)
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
    Arithmetic(r.ERRORS_DIVIDED_ONCE, r.CLAMPED_WHEN_READ, "precise", 1, (_AS_PILLOW,)),
    Arithmetic(r.SHARE_FLOORED, r.ERROR_WRAPPED, "floor", 2.5, (_ERROR_IN_A_BYTE,)),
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
BORDERS = [[*map(int, sides)] for sides in ("0000", "0111", "1111", "0011", "0001", "1000", "0222", "2222")]


class Catalog(NamedTuple):
    """Every guess, the cheapest first."""

    guesses: Array
    """A row for each field of `Guesses`."""
    arithmetics: Array
    costs: Array
    kernels: Kernels
    named: tuple[KernelGuess, ...]


@lru_cache(4)
def catalog(named: tuple[KernelGuess, ...]) -> Catalog:
    sizes = len(named), 2, len(ARITHMETICS), len(EDGES), len(BORDERS), 2
    kernel, serpentine, arithmetic, edge, border, ties_up = np.indices(sizes).reshape(len(sizes), -1)
    ways = np.array([(each.rounding, each.holding, each.cost) for each in ARITHMETICS])
    rounding, holding, costs = ways[arithmetic].T
    costs += np.array([each.cost for each in named])[kernel] + serpentine + 2 * (edge > 0) + 2 * (border > 0)
    costs += 0.01 * border + 0.5 * ties_up + 9 * (edge > 0) * (border > 0)
    reaches_back = np.array([any(tap.down < 0 for tap in each.taps) for each in named], np.int32)
    order = np.argsort(costs, kind="stable")
    order = order[((costs <= _MOST_COST) & (ties_up <= reaches_back[kernel]))[order]]
    guesses = np.array([kernel, serpentine, rounding, holding, edge, *np.array(BORDERS)[border].T, ties_up], np.int32)
    assert len(guesses) == len(Guesses._fields)
    taps = np.array([[*each.taps, *[(0, 0, 0)] * (TAPS - len(each.taps))] for each in named], np.int32)
    down, right, weights = np.ascontiguousarray(taps.reshape(-1, 3).T)
    counts, divisors = np.array([(len(each.taps), each.divisor) for each in named]).T.copy()
    kernels = Kernels._make([counts, down, right, weights.astype(float), divisors.astype(float), reaches_back])
    return Catalog(guesses[:, order], arithmetic[order], costs[order], kernels, named)
