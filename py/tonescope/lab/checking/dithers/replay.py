"""Following a student's error diffusion pixel by pixel, under one guess after another, until each departs.

One changed rounding flips a third of a dither's pixels, so likeness says nothing. But given the student's own choice
at each pixel, the right guess finds every choice to be the nearest level, and a wrong one soon meets one that is not.
"""

import math
from typing import NamedTuple

import numpy as np

from ....core.pixels import Array
from ....wasm import Fixed, Floats, Ints, loop

# What is rounded, and how.
EXACT, SHARE_TRUNCATED, SHARE_FLOORED, SHARE_HALF_UP, SHARE_HALF_EVEN, SHARE_HALF_AWAY = range(6)
SUM_TRUNCATED, SUM_HALF_EVEN, TRUNCATED_WHEN_READ, ERRORS_DIVIDED_ONCE = range(6, 10)
# What holds values in range.
FREE, CLAMPED, CLAMPED_WHEN_READ, ERROR_BOUNDED, WRAPPED, ERROR_WRAPPED = range(6)
# What becomes of a share to the left of the image.
DROPPED, WRAPS_TO_THE_RIGHT, MISSES_COLUMN_0 = range(3)
# A float32 program may settle a tie either way.
SLACK = 2e-3
TAPS = 12
"""The most in a kernel."""


class Guesses(NamedTuple):
    """An entry for each guess."""

    kernel: Ints
    serpentine: Ints
    rounding: Ints
    holding: Ints
    edge: Ints
    top: Ints
    left: Ints
    right: Ints
    bottom: Ints
    """The width of the border that the loops leave out."""
    ties_up: Ints
    """Only for a kernel that changes finished pixels, which hides the student's choices."""


class Kernels(NamedTuple):
    sizes: Ints
    down: Ints
    right: Ints
    weights: Floats
    """`TAPS` places for each."""
    divisors: Floats
    reaches_back: Ints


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


class _Outputs(NamedTuple):
    values: Floats
    reached: Ints
    cuts: Floats
    overshoots: Floats
    stamps: Ints


class Replay(NamedTuple):
    values: Array
    """That the last guess leaves."""
    reached: Array
    """The number of visits before each guess departs, or −1 if it lasts."""
    cuts: Array
    """For each, from the midpoint of two levels: the highest value that went down, and the lowest that went up."""
    overshoots: Array
    """If it `measures`, no guess departs. Instead, this has how far each visit's value is past the level chosen."""


def follow(exercise: Exercise, guesses: Guesses, kernels: Kernels, most: int, *, measures: bool = False) -> Replay:
    """For `most` visits, or to the end."""
    rows, count = slice(exercise.first_row + most // max(exercise.width - 4, 1) + 6), len(guesses.kernel)
    source, result, choices = (np.asarray(image)[rows] for image in exercise[:3])
    overshoots, stamps = np.zeros((count, most) if measures else 1), np.full(choices.shape, -1, np.int32)
    replay = Replay(source.astype(np.float64), np.zeros(count, np.int64), np.zeros(2 * count), overshoots)
    part = Exercise._make([source, result, choices, *exercise[3:]])
    _follow(part, guesses, kernels, most, _Outputs._make([*replay, stamps]), measures)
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


def _received(value: float, rounding: int, holding: int) -> float:
    if rounding == SUM_TRUNCATED:
        value = float(int(value))
    elif rounding == SUM_HALF_EVEN:
        value = float(round(value))
    if holding == CLAMPED:
        value = min(max(value, 0.0), 255.0)
    elif holding >= WRAPPED:
        value = float(int(value) % 256)
    return value


def _read(value: float, source: int, rounding: int, holding: int) -> float:
    if rounding == ERRORS_DIVIDED_ONCE:
        value = float(source + int(value - source))
    elif rounding == TRUNCATED_WHEN_READ:
        value = float(int(value))
    return min(max(value, 0.0), 255.0) if holding == CLAMPED_WHEN_READ else value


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
    exercise: Exercise, guesses: Guesses, kernels: Kernels, most: int, outputs: _Outputs, measures: Fixed[bool]
) -> None:
    work, stamps, reached, cuts = outputs.values, outputs.stamps, outputs.reached, outputs.cuts
    width, channels, palette = exercise.width, exercise.channels, exercise.palette
    rows = len(stamps) // width
    assert len(work) == len(stamps) * channels and len(exercise.source) == len(work)
    assert len(exercise.choices) == len(stamps) and (not measures or len(outputs.overshoots) == len(reached) * most)
    for guess in range(len(reached)):
        kernel, rounding, holding = guesses.kernel[guess], guesses.rounding[guess], guesses.holding[guess]
        left, span = guesses.left[guess], width - guesses.left[guess] - guesses.right[guess]
        y, end = max(guesses.top[guess], exercise.first_row), min(exercise.height - guesses.bottom[guess], rows)
        step, visits, went_down, went_up, is_following = 0, 0, -1e9, 1e9, span > 0
        while is_following and y < end and visits < most:
            direction = 1 - 2 * (guesses.serpentine[guess] & y)
            x = left + (step if direction == 1 else span - 1 - step)
            pixel = y * width + x
            _touch(exercise, work, stamps, pixel, guess)
            at, choice = pixel * channels, exercise.choices[pixel]
            old = [_read(work[at + each], exercise.source[at + each], rounding, holding) for each in range(channels)]
            if channels == 3:
                for other in range(len(palette) // 3):
                    is_nearest = _distance(palette, choice, old) <= _distance(palette, other, old) + 1
                    is_following = is_following and is_nearest
            elif kernels.reaches_back[kernel] == 1:
                choice, doubled = 0, 2 * old[0] + guesses.ties_up[guess] * SLACK
                while choice + 1 < len(palette) and doubled > palette[choice] + palette[choice + 1]:
                    choice += 1
            else:
                above, below = 1e9, -1e9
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
                if holding == ERROR_BOUNDED:
                    error = min(max(error, -128.0), 128.0)
                elif holding == ERROR_WRAPPED:
                    error = float(int(error) % 256)
                for tap in range(kernel * TAPS, kernel * TAPS + kernels.sizes[kernel]):
                    row, column = y + kernels.down[tap], x + direction * kernels.right[tap]
                    if column < 0 and guesses.edge[guess] == WRAPS_TO_THE_RIGHT:
                        column += width
                    lowest = int(guesses.edge[guess] == MISSES_COLUMN_0 and column < x)
                    if row >= 0 and row < rows and column >= lowest and column < width:
                        _touch(exercise, work, stamps, row * width + column, guess)
                        neighbor = (row * width + column) * channels + channel
                        share = _rounded_share(error * kernels.weights[tap] / kernels.divisors[kernel], rounding)
                        work[neighbor] = _received(work[neighbor] + share, rounding, holding)
                        if row < y and abs(work[neighbor] - exercise.result[neighbor]) >= 1:
                            is_following = False
            is_following = is_following and abs(old[0]) < 1e6
            visits, step = visits + is_following, step + 1
            if step == span:
                y, step = y + 1, 0
        reached[guess], cuts[2 * guess], cuts[2 * guess + 1] = -1 if is_following else visits, went_down, went_up
