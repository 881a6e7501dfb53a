"""The ways in which people write error diffusion, as guesses for `replay` to follow."""

from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from ....core.pixels import Array
from ....methods.dithering.kernels import KERNELS, Tap
from ..candidate import WRAPS, Slip, cost_of
from . import replay as r
from .replay import Guesses, Kernels, packed

USUAL = "floyd-steinberg"


class KernelGuess(NamedTuple):
    name: str
    """Of the kernel that was meant."""
    taps: tuple[Tap, ...]
    divisor: int
    slips: tuple[Slip, ...] = ()


USUAL_KERNELS = tuple(KernelGuess(name, tuple(kernel.taps), kernel.divisor) for name, kernel in KERNELS.items())
# Its weights cannot be solved for, as it hides the student's choices.
_SWAPPED = Slip("row and column offsets swapped, so that 3/16 goes to a finished pixel", True)
REACHING_BACK = KernelGuess(USUAL, tuple(Tap(x, y, weight) for y, x, weight in KERNELS[USUAL].taps), 16, (_SWAPPED,))


class Arithmetic(NamedTuple):
    rounding: int
    bounding: int
    name: str
    """The nearest that `dither` has."""
    slips: tuple[Slip, ...] = ()


_AS_PILLOW = Slip("the shares summed and truncated once, as in Pillow")
_ERROR_IN_A_BYTE = Slip(
    "the error itself kept in a byte, which wraps around",
    True,
    "An error may be negative, so keep it in an int or a float.",
)
_ROUNDED = {
    r.SHARE_TRUNCATED: ("truncate", ()),
    r.SHARE_FLOORED: ("floor", ()),
    r.SUM_TRUNCATED: ("floor", (Slip("each sum truncated"),)),
    r.SHARE_HALF_UP: ("precise", (Slip("each share rounded"),)),
    r.SHARE_HALF_EVEN: ("precise", (Slip("each share rounded, half to even"),)),
    r.SHARE_HALF_AWAY: ("precise", (Slip("each share rounded, half away from zero"),)),
    r.SUM_HALF_EVEN: ("precise", (Slip("each sum rounded, half to even"),)),
    r.SUM_HALF_AWAY: ("precise", (Slip("each sum rounded, half away from zero"),)),
}
ARITHMETICS = [
    Arithmetic(r.EXACT, r.ERROR_BOUNDED, "precise"),
    Arithmetic(r.EXACT, r.FREE, "precise", (Slip("no bound on the error"),)),
    Arithmetic(r.EXACT, r.CLAMPED, "precise", (Slip("each sum clamped"),)),
    Arithmetic(r.EXACT, r.CLAMPED_WHEN_READ, "precise", (Slip("each pixel clamped when it is read"),)),
    Arithmetic(r.ERRORS_DIVIDED_ONCE, r.CLAMPED_WHEN_READ, "precise", (_AS_PILLOW,)),
    *(
        Arithmetic(rounding, bounding, name, slips + more)
        for bounding, more in ((r.CLAMPED, ()), (r.FREE, (Slip("no clamping"),)), (r.WRAPPED, (WRAPS,)))
        for rounding, (name, slips) in _ROUNDED.items()
    ),
    Arithmetic(r.TRUNCATED_WHEN_READ, r.FREE, "precise", (Slip("each pixel truncated when it is read"),)),
    Arithmetic(r.SHARE_FLOORED, r.ERROR_WRAPPED, "floor", (_ERROR_IN_A_BYTE,)),
]
EDGES = {
    r.DROPPED: (),
    r.WRAPS_TO_THE_RIGHT: (Slip("shares left of the image landing in its last column, as index −1 does", True),),
    r.MISSES_COLUMN_0: (Slip("leftward shares never reaching column 0", True),),
}
# What the loops leave out: at the top, left, right and bottom.
_BORDERS = ("0111", "1111", "0011", "0001", "1000", "0222", "2222")
_SIDES = [*((edge, 0, 0, 0, 0) for edge in EDGES), *((r.DROPPED, *map(int, border)) for border in _BORDERS)]


class Catalog(NamedTuple):
    """Every guess, the cheapest first."""

    guesses: Array
    """A row for each field of `Guesses`."""
    arithmetics: Array
    costs: Array
    kernels: Kernels
    named: tuple[KernelGuess, ...]

    def some(self, places: Array | list[int]) -> Guesses:
        return Guesses._make(self.guesses[:, places].copy())


@lru_cache(4)
def catalog(*named: KernelGuess) -> Catalog:
    ties = (False, True) if REACHING_BACK in named else (False,)
    rows = []
    for (at, kernel), serpentine, (place, way) in product(enumerate(named), (False, True), enumerate(ARITHMETICS)):
        cost = (kernel.name != USUAL) + serpentine + cost_of(way.slips)
        for sides, ties_up in product(_SIDES, ties):
            rows.append((cost + 2 * any(sides), place, at, serpentine, way.rounding, way.bounding, *sides, ties_up))
    costs, arithmetics, *guesses = np.array(sorted(rows, key=lambda row: row[0]), np.int32).T
    kernels = packed([each.taps for each in named], [each.divisor for each in named])
    return Catalog(np.array(guesses), arithmetics, costs, kernels, named)
