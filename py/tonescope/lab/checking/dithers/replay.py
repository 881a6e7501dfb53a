"""Following a student's error diffusion pixel by pixel, under one guess after another, until each departs.

One changed rounding flips a third of a dither's pixels, so nearness says nothing. But given the student's own choice
at each pixel, the right guess finds every choice to be the nearest level, and a wrong one soon meets one that is not.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....wasm import Fixed, Floats, Ints, loop

# What is rounded, and how.
EXACT, SHARE_TRUNCATED, SHARE_FLOORED, SHARE_HALF_UP, SHARE_HALF_EVEN, SHARE_HALF_AWAY = range(6)
SUM_TRUNCATED, SUM_HALF_EVEN, TRUNCATED_WHEN_READ, ERRORS_DIVIDED_ONCE, SUM_HALF_AWAY = range(6, 11)
# What keeps values in range.
FREE, CLAMPED, CLAMPED_WHEN_READ, ERROR_BOUNDED, WRAPPED, ERROR_WRAPPED = range(6)
# What becomes of a share to the left of the image.
DROPPED, WRAPS_TO_THE_RIGHT, MISSES_COLUMN_0 = range(3)
# A float32 program may settle a tie either way.
SLACK = 2e-3


class Guesses(NamedTuple):
    """An entry for each guess."""

    kernel: Ints
    serpentine: Ints
    rounding: Ints
    bounding: Ints
    edge: Ints
    top: Ints
    left: Ints
    right: Ints
    bottom: Ints
    """The width of the border that the loops leave out."""
    ties_up: Ints
    """Only for a kernel that changes finished pixels, which hides the student's choices."""


class Kernels(NamedTuple):
    """The taps of all, one after another."""

    starts: Ints
    down: Ints
    right: Ints
    weights: Floats
    divisors: Floats
    reaches_back: Ints


def packed(kernels: Sequence[Sequence[tuple[int, int, float]]], divisors: Sequence[float]) -> Kernels:
    down, right, weights = np.concatenate(kernels, dtype=np.float64).T.copy()
    starts = np.cumsum([0, *map(len, kernels)])
    reaches_back = np.minimum.reduceat(down, starts[:-1]) < 0
    whole = (each.astype(np.int32) for each in (starts, down, right))
    return Kernels._make([*whole, weights, np.array(divisors, np.float64), reaches_back.astype(np.int32)])


class Exercise(NamedTuple):
    source: Ints
    result: Ints
    choices: Ints
    """Each pixel's index in the palette."""
    palette: Floats
    """Ascending levels, or colors."""
    width: int
    height: int
    first_row: int
    """Above it the result is the source, so no error has arisen."""
    channels: Fixed[int]


class Replay(NamedTuple):
    values: Floats
    """That the last guess leaves."""
    stamps: Ints
    """The guess that last touched each pixel."""
    reached: Ints
    """The number of visits before each guess departs, or −1 if it lasts."""
    cuts: Floats
    """Of the last, from the midpoint of two levels: the highest value that went down, and the lowest that rose."""
    overshoots: Floats
    """If it `measures`, no guess departs. Instead, this has how far each visit's value is past the level chosen."""


def follow(exercise: Exercise, guesses: Guesses, kernels: Kernels, most: int, *, measures: bool = False) -> Replay:
    """For `most` visits, or to the end. Only the rows that those need, below any border, are copied."""
    rows, count = slice(exercise.first_row + most // exercise.width + 3), len(guesses.kernel)
    source, result, choices = (np.asarray(image)[rows] for image in exercise[:3])
    outputs = np.zeros(count, np.int64), np.zeros(2), np.zeros((count, most * measures))
    replay = Replay._make([source.astype(np.float64), np.full(choices.shape, -1, np.int32), *outputs])
    _follow(Exercise._make([source, result, choices, *exercise[3:]]), guesses, kernels, most, replay, measures)
    return replay


def _rounded_share(share: float, rounding: int) -> float:
    if rounding == SHARE_TRUNCATED:
        share = float(int(share))
    elif rounding == SHARE_FLOORED:
        share = float(math.floor(share))
    elif rounding == SHARE_HALF_UP:
        share = float(math.floor(share + 0.5))
    elif rounding == SHARE_HALF_EVEN:
        share = float(round(share))
    elif rounding == SHARE_HALF_AWAY:
        share = float(int(share + (0.5 if share > 0 else -0.5)))
    return share


def _received(value: float, rounding: int, bounding: int) -> float:
    if rounding == SUM_TRUNCATED:
        value = float(int(value))
    elif rounding == SUM_HALF_EVEN:
        value = float(round(value))
    elif rounding == SUM_HALF_AWAY:
        value = _rounded_share(value, SHARE_HALF_AWAY)
    if bounding == CLAMPED:
        value = min(max(value, 0.0), 255.0)
    elif bounding >= WRAPPED:
        value = float(int(value) % 256)
    return value


def _read(value: float, source: int, rounding: int, bounding: int) -> float:
    if rounding == ERRORS_DIVIDED_ONCE:
        value = float(source + int(value - source))
    elif rounding == TRUNCATED_WHEN_READ:
        value = float(int(value))
    return min(max(value, 0.0), 255.0) if bounding == CLAMPED_WHEN_READ else value


def _touch(exercise: Exercise, work: Floats, stamps: Ints, pixel: int, guess: int) -> None:
    """Most guesses end after a few pixels, so a pixel's value is fetched only when it is first needed."""
    if stamps[pixel] != guess:
        stamps[pixel] = guess
        for channel in range(exercise.channels):
            work[pixel * exercise.channels + channel] = float(exercise.source[pixel * exercise.channels + channel])


def _distance(palette: Floats, index: int, color: list[float]) -> float:
    gaps = [palette[3 * index + channel] - color[channel] for channel in range(3)]
    return gaps[0] * gaps[0] + gaps[1] * gaps[1] + gaps[2] * gaps[2]


@loop
def _follow(
    exercise: Exercise, guesses: Guesses, kernels: Kernels, most: int, outputs: Replay, measures: Fixed[bool]
) -> None:
    work, stamps, reached, cuts = outputs.values, outputs.stamps, outputs.reached, outputs.cuts
    width, channels, palette = exercise.width, exercise.channels, exercise.palette
    rows = len(stamps) // width
    assert len(work) == len(stamps) * channels and len(exercise.source) == len(work)
    assert len(exercise.choices) == len(stamps) and (not measures or len(outputs.overshoots) == len(reached) * most)
    for guess in range(len(reached)):
        kernel, rounding, bounding = guesses.kernel[guess], guesses.rounding[guess], guesses.bounding[guess]
        left, span = guesses.left[guess], width - guesses.left[guess] - guesses.right[guess]
        y, end = max(guesses.top[guess], exercise.first_row), min(exercise.height - guesses.bottom[guess], rows)
        step, visits, went_down, went_up, is_following = 0, 0, -math.inf, math.inf, span > 0
        while is_following and y < end and visits < most:
            direction = 1 - 2 * (guesses.serpentine[guess] & y)
            x = left + (step if direction == 1 else span - 1 - step)
            pixel = y * width + x
            _touch(exercise, work, stamps, pixel, guess)
            at, choice = pixel * channels, exercise.choices[pixel]
            old = [_read(work[at + each], exercise.source[at + each], rounding, bounding) for each in range(channels)]
            if channels == 3:
                for other in range(len(palette) // 3):
                    is_nearest = _distance(palette, choice, old) <= _distance(palette, other, old) + 1  # Or as near.
                    is_following = is_following and is_nearest
            elif kernels.reaches_back[kernel] == 1:
                choice, doubled = 0, 2 * old[0] + guesses.ties_up[guess] * SLACK
                while choice + 1 < len(palette) and doubled > palette[choice] + palette[choice + 1]:
                    choice += 1
            else:
                above, below = math.inf, -math.inf
                if choice > 0:
                    above = old[0] - (palette[choice - 1] + palette[choice]) / 2
                if choice + 1 < len(palette):
                    below = old[0] - (palette[choice] + palette[choice + 1]) / 2
                went_up, went_down = min(went_up, above), max(went_down, below)
                is_following = measures or (went_down <= went_up + SLACK and palette[choice] == exercise.result[pixel])
                if measures and palette[choice] == exercise.result[pixel]:
                    outputs.overshoots[guess * most + visits] = min(above, 0.0) + max(below, 0.0)
            for channel in range(channels):
                new = palette[choice * channels + channel]
                work[at + channel], error = new, old[channel] - new
                if bounding == ERROR_BOUNDED:
                    error = min(max(error, -128.0), 128.0)
                elif bounding == ERROR_WRAPPED:
                    error = float(int(error) % 256)
                for tap in range(kernels.starts[kernel], kernels.starts[kernel + 1]):
                    row, column = y + kernels.down[tap], x + direction * kernels.right[tap]
                    if column < 0 and guesses.edge[guess] == WRAPS_TO_THE_RIGHT:
                        column += width
                    lowest = int(guesses.edge[guess] == MISSES_COLUMN_0 and column < x)
                    if row >= 0 and row < rows and column >= lowest and column < width:
                        _touch(exercise, work, stamps, row * width + column, guess)
                        neighbor = (row * width + column) * channels + channel
                        share = _rounded_share(error * kernels.weights[tap] / kernels.divisors[kernel], rounding)
                        work[neighbor] = _received(work[neighbor] + share, rounding, bounding)
                        if row < y and abs(work[neighbor] - exercise.result[neighbor]) >= 1:
                            is_following = False
            is_following = is_following and abs(old[0]) < 1e6  # A guess may run away.
            visits, step = visits + is_following, step + 1
            if step == span:
                y, step = y + 1, 0
        reached[guess], cuts[0], cuts[1] = -1 if is_following else visits, went_down, went_up
