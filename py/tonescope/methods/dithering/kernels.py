"""The kernels of error diffusion: which neighbors get what share."""

from dataclasses import dataclass
from typing import NamedTuple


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
