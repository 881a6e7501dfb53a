"""Error diffusion: the kernels, and the one wavefront loop that runs them all.

A pixel takes error only from pixels with a smaller x + slope·y. So all pixels on one such diagonal
are independent, and are done in one NumPy step. Each adds up its shares in the order in which a
row-by-row scan would have delivered them, so the result equals that scan's to the last bit.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..core.pixels import Array
from ..core.work import Work
from .nearest import Chooser


class Tap(NamedTuple):
    down: int
    right: int
    weight: int


@dataclass(frozen=True)
class Kernel:
    title: str
    divisor: int
    ahead: tuple[int, int]
    """Weights at x + 1 and x + 2."""
    below: tuple[tuple[int, int, int, int, int], ...]
    """Weights from x − 2 to x + 2, for each row below."""

    @property
    def taps(self) -> list[Tap]:
        rows = [(0, 0, 0, *self.ahead), *self.below]
        return [Tap(down, x - 2, weight) for down, row in enumerate(rows) for x, weight in enumerate(row) if weight]


KERNELS = {
    "floyd-steinberg": Kernel("Floyd–Steinberg", 16, (7, 0), ((0, 3, 5, 1, 0),)),
    "simple": Kernel("Simple", 2, (1, 0), ((0, 0, 1, 0, 0),)),
    "jarvis-judice-ninke": Kernel("Jarvis–Judice–Ninke", 48, (7, 5), ((3, 5, 7, 5, 3), (1, 3, 5, 3, 1))),
    "stucki": Kernel("Stucki", 42, (8, 4), ((2, 4, 8, 4, 2), (1, 2, 4, 2, 1))),
    "burkes": Kernel("Burkes", 32, (8, 4), ((2, 4, 8, 4, 2),)),
    "sierra": Kernel("Sierra", 32, (5, 3), ((2, 4, 5, 4, 2), (0, 2, 3, 2, 0))),
    "sierra-two-row": Kernel("Sierra two-row", 16, (4, 3), ((1, 2, 3, 2, 1),)),
    "sierra-lite": Kernel("Sierra lite", 4, (2, 0), ((0, 1, 1, 0, 0),)),
    "atkinson": Kernel("Atkinson", 8, (1, 1), ((0, 1, 1, 1, 0), (0, 0, 1, 0, 0))),
}
ROUNDINGS: dict[str, np.ufunc | None] = {"precise": None, "truncate": np.trunc, "floor": np.floor}
# No pixel is further than this from black or white; beyond it, error only piles up and smears.
ERROR_BOUND = 128.0
_MARGIN = 2


class Diagonal(NamedTuple):
    """What happened on one diagonal, for an observer."""

    place: slice
    """In the flattened image."""
    received: dict[Tap, Array]
    """The values after each tap's share had arrived."""
    old: Array
    new: Array
    error: Array
    shares: dict[int, Array]
    """By weight."""


def clamp(values: Array) -> None:
    np.minimum(np.maximum(values, 0.0, out=values), 255.0, out=values)


@dataclass(frozen=True)
class Diffusion:
    kernel: Kernel
    arithmetic: str
    strength: float
    scale: Array | None = None
    """Each level's value, if not the level itself."""
    overflow: Callable[[Array], object] = clamp
    """What an 8-bit loop does after each addition."""
    observer: Callable[[Diagonal], None] | None = None

    def run(self, planes: Array, opaque: Array | None, choose: Chooser, *, bounded: bool) -> Work[None]:
        """Dither (H, W) or (channels, H, W) bytes in place. `bounded` says that the palette itself bounds the error."""
        *channels, height, width = planes.shape
        flat = planes.reshape(*channels, height * width)
        spreads = None if opaque is None else opaque.ravel()
        rounding = ROUNDINGS[self.arithmetic]
        taps = [tap for tap in self.kernel.taps if tap.down < height and abs(tap.right) < width]
        slope = 1 - min([0, *(tap.right for tap in taps)])
        weights = sorted({tap.weight for tap in taps})
        factors = np.array(weights, np.float64).reshape(-1, *[1] * (planes.ndim - 1)) * self.strength
        if rounding is None:
            factors /= self.kernel.divisor

        # What the last few diagonals gave away, by weight and row; and from where each pixel collects it.
        depth = max([0, *(tap.right + slope * tap.down for tap in taps)]) + 1
        given = list(np.zeros((depth, len(weights), *channels, height + _MARGIN)))
        sources = [
            [
                given[(turn - tap.right - slope * tap.down) % depth][
                    weights.index(tap.weight), ..., _MARGIN - tap.down :
                ]
                for tap in reversed(taps)
            ]
            for turn in range(depth)
        ]

        diagonals, stride = width + slope * (height - 1), max(width - slope, 1)
        for diagonal in range(diagonals):
            if not diagonal % 32:
                yield diagonal / diagonals
            top, bottom = max(0, (diagonal - width) // slope + 1), min(height, diagonal // slope + 1)
            outbox = given[diagonal % depth]
            if top:
                outbox[..., _MARGIN + top - 1] = 0  # That row has ended; its old shares must not be read again.
            if top == bottom:
                continue
            start = diagonal + top * (width - slope)
            place, rows = slice(start, start + (bottom - top - 1) * stride + 1, stride), (..., slice(top, bottom))
            pixels = flat[..., place]
            value = pixels.astype(np.float64) if self.scale is None else self.scale[pixels]
            received = []
            for source in sources[diagonal % depth]:
                value += source[rows]
                if rounding:
                    self.overflow(value)
                if self.observer:
                    received.append(value.copy())
            pixels[...], chosen = choose(value)
            error = value - chosen
            if not (bounded or rounding):
                np.minimum(np.maximum(error, -ERROR_BOUND, out=error), ERROR_BOUND, out=error)
            if spreads is not None:
                error *= spreads[place]
            shares = np.multiply(factors, error, out=outbox[..., _MARGIN + top : _MARGIN + bottom])
            if rounding:
                rounding(np.divide(shares, self.kernel.divisor, out=shares), out=shares)
            if self.observer:
                by_tap, by_weight = zip(reversed(taps), received, strict=True), zip(weights, shares, strict=True)
                self.observer(Diagonal(place, dict(by_tap), value, chosen, error, dict(by_weight)))
