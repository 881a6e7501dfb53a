"""Comparing each pixel with the square window around it, in a time that does not grow with the window."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...core.frame import Frame
from ...core.pixels import Array, Image, alpha_of, color_of, mirrored, samples_of, with_alpha
from ...core.work import WIDE_STRIP_PIXELS, Work, row_strips
from ...wasm import Fixed, Floats, Ints, loop

_STEPS = 1024
# e^(−10m), to be read between its entries. Rounded, because math libraries differ in the last bit.
_FALL = np.round(np.exp(-10 * np.arange(_STEPS + 2) / _STEPS), 12)


class Window(NamedTuple):
    side: int
    k: float
    offset: float
    top: float
    """L − 1."""
    fall: Floats


# Each gives the threshold from the window's mean and deviation. All three are in a unit in which white is `white`.
def sauvola(mean: float, deviation: float, white: float, window: Window) -> float:
    return mean * (1 + window.k * (deviation * (2 / white) - 1))


def niblack(mean: float, deviation: float, _white: float, window: Window) -> float:
    return mean - window.k * deviation


def phansalkar(mean: float, deviation: float, white: float, window: Window) -> float:
    place = min(mean / white, 1.0) * _STEPS
    step = int(place)
    fall = window.fall[step] + (place - step) * (window.fall[step + 1] - window.fall[step])
    return mean * (1 + 2 * fall + window.k * (deviation * (2 / white) - 1))


def mean(average: float, _deviation: float, _white: float, _window: Window) -> float:
    return average


_BY_NAME = {"sauvola": sauvola, "niblack": niblack, "phansalkar": phansalkar, "mean": mean}


def _move_down(inner: Ints, entering: Ints, leaving: Ints, width: int, samples: int) -> None:
    """Each column's sums gain the pixel below the window, and lose the one at its top."""
    sums = samples + 1
    for x in range(width):
        is_new = samples == 1 or entering[x * samples + 1] > 0
        is_old = samples == 1 or leaving[x * samples + 1] > 0
        come, gone = entering[x * samples] * is_new, leaving[x * samples] * is_old
        inner[x * sums] += come - gone
        inner[x * sums + 1] += (come - gone) * (come + gone)
        if samples == 2:
            inner[x * sums + 2] += is_new - is_old


def _mirror_margins(columns: Ints, margins: Ints, width: int, half: int, sums: int) -> None:
    for place in range(2 * half):
        for each in range(sums):
            columns[(place + width * (place >= half)) * sums + each] = columns[(half + margins[place]) * sums + each]


@loop
def _compare(
    entering: Ints,
    leaving: Ints,
    pixels: Ints,
    result: Ints,
    columns: Ints,
    margins: Ints,
    window: Window,
    threshold_of: Fixed[Callable[..., float]],
    samples: Fixed[int],
) -> None:
    """Threshold some rows. The window's sums are never added up anew: each move adds one edge and drops the other.

        . . - - - . .    leaving
        . . o o o . .
        . . o X o . .    pixels      Moving down changes every column's sums by one pixel at each end.
        . . + + + . .    entering
        c c c c c c c    columns     Moving right changes `total` by one column at each end.
            └─┬─┘
            total

    The sums are of the values, of their squares, and with alpha of the pixels that count. `columns` has a margin of
    half a window on either side, and `margins` says which column each of those mirrors.
    """
    sums, half = samples + 1, window.side // 2
    width, white = len(columns) // sums - 2 * half, int(window.top)
    assert len(entering) == len(pixels) and len(leaving) == len(pixels) and len(result) == len(pixels)
    assert len(pixels) % (width * samples) == 0 and len(margins) == 2 * half
    ahead, area = columns[2 * half * sums :], float(window.side * window.side)
    for y in range(len(pixels) // (width * samples)):
        start = y * width * samples
        row, target = pixels[start:], result[start:]
        _move_down(columns[half * sums :], entering[start:], leaving[start:], width, samples)
        _mirror_margins(columns, margins, width, half, sums)
        total = [0] * sums
        for first in range(2 * half):
            for each in range(sums):
                total[each] += columns[first * sums + each]
        for x in range(width):
            for each in range(sums):
                total[each] += ahead[x * sums + each]
            # All is n times its size, which keeps a flat window's tie exact.
            n, summed = area if samples == 1 else float(max(total[2], 1)), float(total[0])
            deviation = math.sqrt(max(n * total[1] - summed * summed, 0.0))
            target[x * samples] = white * (
                (row[x * samples] + window.offset) * n > threshold_of(summed, deviation, n * window.top, window)
            )
            if samples == 2:
                target[x * samples + 1] = row[x * samples + 1]
            for each in range(sums):
                total[each] -= columns[x * sums + each]


def by_mean_and_deviation(gray: Frame, method: str, side: int, k: float, offset: float, levels: int) -> Work[Frame]:
    """Transparent pixels are not counted in a window."""
    half, samples = side // 2, samples_of(gray.base)

    def rows_at(start: int, length: int) -> Image:
        return np.ascontiguousarray(gray.read(mirrored(start, length, gray.height)))

    columns = np.zeros((gray.width + 2 * half, samples + 1), np.int64)
    for rows in row_strips(side, gray.width):  # The window of the row above the first.
        yield 0
        strip = rows_at(rows.start - half - 1, rows.stop - rows.start)
        counted = np.ones(strip.shape[:2], np.bool_) if samples == 1 else strip[..., 1] > 0
        values = color_of(strip).astype(np.int64) * counted
        columns[half : half + gray.width] += np.column_stack(
            [each.sum(axis=0) for each in (values, values * values, counted)[: samples + 1]]
        )
    places = np.arange(gray.width)
    margins = np.concatenate([places[mirrored(start, half, gray.width)] for start in (-half, gray.width)])
    window = Window._make([side, k, offset, levels - 1, _FALL])

    def compared(rows: slice) -> Image:
        entering, leaving, pixels = (
            rows_at(rows.start + shift, rows.stop - rows.start) for shift in (half, -half - 1, 0)
        )
        result = np.empty_like(pixels)
        _compare(entering, leaving, pixels, result, columns, margins, window, _BY_NAME[method], samples)
        return result

    return (yield from gray.build(compared))


def _along_rows(plane: Image, side: int, extreme: np.ufunc) -> Image:
    """Van Herk's way: any window is the end of one block and the start of the next."""
    blocks = -(-(plane.shape[1] + side - 1) // side)
    padded = plane[:, mirrored(-(side // 2), blocks * side, plane.shape[1])].reshape(len(plane), blocks, side)
    starts = extreme.accumulate(padded, axis=2).reshape(len(plane), -1)
    ends = extreme.accumulate(padded[..., ::-1], axis=2)[..., ::-1].reshape(len(plane), -1)
    result: Image = extreme(ends[:, : plane.shape[1]], starts[:, side - 1 : side - 1 + plane.shape[1]])
    return result


def by_midrange(gray: Frame, side: int, offset: float, levels: int) -> Work[Frame]:
    pixels = yield from gray.pixels()
    plane, alpha = color_of(pixels), alpha_of(pixels)
    extremes: list[Array] = []
    for extreme, neutral in ((np.minimum, gray.depth - 1), (np.maximum, 0)):
        found = plane.copy() if alpha is None else np.where(alpha > 0, plane, plane.dtype.type(neutral))
        for turn, view in enumerate((found, found.T)):
            for rows in row_strips(len(view), view.shape[1], WIDE_STRIP_PIXELS // 2):
                yield (2 * len(extremes) + turn + rows.start / len(view)) / 4
                view[rows] = _along_rows(view[rows], side, extreme)
        extremes.append(found)

    def compared(rows: slice) -> Image:
        is_white = plane[rows] + offset > (extremes[0][rows].astype(np.int32) + extremes[1][rows]) / 2
        return with_alpha(is_white * plane.dtype.type(levels - 1), None if alpha is None else alpha[rows])

    return (yield from gray.build(compared))
