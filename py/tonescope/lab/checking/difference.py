"""How one image differs from another."""

import math
from dataclasses import dataclass

import numpy as np

from ...core.pixels import Array, Image, depth_of, planes_of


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
        percent = 100 * self.share
        is_round = 1 <= percent <= 99 or percent == 100
        amount = f"{percent:.0f}% of pixels" if is_round else f"{self.pixels:,} of the pixels"
        if self.largest_error == 1 and self.lowest * self.highest >= 0:
            return f"{amount} are 1 {'higher' if self.highest > 0 else 'lower'}"
        return f"{amount} differ, by up to {self.largest_error}"


def signed_errors(actual: Image, expected: Image) -> list[Array]:
    """actual − expected per color channel. Gray stands for three equal channels."""
    ours, theirs = planes_of(actual), planes_of(expected)
    count = max(len(ours), len(theirs))
    return [ours[index % len(ours)].astype(np.int32) - theirs[index % len(theirs)] for index in range(count)]


def difference(actual: Image, expected: Image, levels: int | None = None) -> Difference:
    errors = signed_errors(actual, expected)
    differs = np.logical_or.reduce([error != 0 for error in errors])
    count = int(np.count_nonzero(differs))
    squares = sum(float(np.square(error, dtype=np.float64).mean()) for error in errors) / len(errors)
    y, x = divmod(int(differs.argmax()), differs.shape[1])
    lowest, highest = min(int(error.min()) for error in errors), max(int(error.max()) for error in errors)
    top = (levels or depth_of(actual)) - 1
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
    first = difference(actual, expected).first
    if first is None or not (serpentine and first[1] % 2):
        return first
    row = slice(first[1], first[1] + 1)
    backward = difference(actual[row, ::-1], expected[row, ::-1]).first
    return backward and (actual.shape[1] - 1 - backward[0], first[1])
