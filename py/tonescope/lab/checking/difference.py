"""How one image differs from another."""

import math
from dataclasses import dataclass
from itertools import cycle, islice
from typing import TypeAlias

import numpy as np

from ...core.pixels import Array, Image, depth_of, planes_of

Window: TypeAlias = tuple[slice, slice]
"""Rows and columns."""
WHOLE: Window = (slice(0, None), slice(0, None))


@dataclass(frozen=True)
class Difference:
    pixels: int
    """How many differ in any channel."""
    share: float
    lowest: int
    highest: int
    """The extremes of actual − expected."""
    squared_error: float
    """The mean, on the scale 0 to 1."""
    first: tuple[int, int] | None
    """x and y of the first differing pixel, in scan order."""

    @property
    def largest_error(self) -> int:
        return max(-self.lowest, self.highest)

    @property
    def psnr(self) -> float:
        return -10 * math.log10(self.squared_error) if self.squared_error else math.inf

    def in_words(self) -> str:
        is_round = 0.01 <= self.share <= 0.99 or self.share == 1
        amount = f"{self.share:.0%} of pixels" if is_round else f"{self.pixels:,} of the pixels"
        if self.largest_error == 1 and self.lowest != -self.highest:
            return f"{amount} are 1 {'higher' if self.highest > 0 else 'lower'}"
        return f"{amount} differ, by up to {self.largest_error}"


def signed_errors(actual: Image, expected: Image) -> list[Array]:
    """actual − expected per color channel. Gray stands for three equal channels."""
    theirs, ours = planes_of(actual), planes_of(expected)
    pairs = islice(zip(cycle(theirs), cycle(ours)), max(len(theirs), len(ours)))
    return [one.astype(np.int32) - other for one, other in pairs]


def difference(actual: Image, expected: Image, level_count: int | None = None) -> Difference:
    errors = signed_errors(actual, expected)
    differs = np.logical_or.reduce([error != 0 for error in errors])
    count = int(np.count_nonzero(differs))
    squares = sum(float(np.square(error, dtype=np.float64).mean()) for error in errors) / len(errors)
    y, x = divmod(int(differs.argmax()), differs.shape[1])
    lowest, highest = min(int(error.min()) for error in errors), max(int(error.max()) for error in errors)
    top = (level_count or depth_of(actual)) - 1
    return Difference(count, count / differs.size, lowest, highest, squares / top**2, (x, y) if count else None)


def inside(image: Image) -> Image:
    """Without the border, which many programs leave as it was."""
    return image[2:-2, 2:-2] if min(image.shape[:2]) >= 16 else image


def blocks(plane: Array, side: int) -> Array:
    """A row of values for each whole block."""
    rows, columns = plane.shape[0] // side, plane.shape[1] // side
    whole = plane[: rows * side, : columns * side].reshape(rows, side, columns, side)
    return whole.swapaxes(1, 2).reshape(rows * columns, side * side).astype(np.float32)


def drift(one: Image, other: Image) -> float:
    """How far apart their local means are."""
    side = min(16, *one.shape[:2])
    return float(np.mean([np.abs(blocks(errors, side).mean(axis=1)) for errors in signed_errors(one, other)]))


def difference_map(actual: Image, expected: Image) -> Image:
    """Gray where they agree, blue where `actual` is lower, orange where it is higher."""
    errors = np.array(signed_errors(actual, expected))
    worst = np.where(errors.max(axis=0) >= -errors.min(axis=0), errors.max(axis=0), errors.min(axis=0))
    # Even the smallest error shows at half strength.
    strength = np.sign(worst) * (4 + 4 * np.abs(worst) // max(int(np.abs(worst).max()), 1))
    stops = np.array([[40, 130, 255], [48, 48, 48], [255, 150, 30]])
    colors = np.array([np.interp(np.arange(-8, 9), [-8, 0, 8], channel) for channel in stops.T], np.uint8).T
    result: Image = colors[strength + 8]
    return result


def first_departure(actual: Image, expected: Image, *, serpentine: bool) -> tuple[int, int] | None:
    """x and y of the first differing pixel that a scan meets."""
    differs = np.any(signed_errors(actual, expected), axis=0)
    y = int(differs.any(axis=1).argmax())
    columns = np.flatnonzero(differs[y]).tolist()
    return (columns[-1 if serpentine and y % 2 else 0], y) if columns else None
