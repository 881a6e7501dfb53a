"""Finding the nearest entry of a palette, exactly, without trying them all."""

from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np

from ...core.pixels import Array, Image
from ...wasm import Fixed, Floats, Ints, loop
from .palette import Palette

AS_STORED = np.arange(256, dtype=np.float64)
ENTRIES = 256
"""The length of each channel's row in the tables of `Choices`."""

# With its error added, a value lies from −128 to 383. That cube is cut into cells, coarse ones and then fine ones.
_LOWEST, _SPAN, _COARSE, _FINE = -128, 512, 32, 8
_FINE_CELLS = (_SPAN // _FINE) ** 3
_CELLS = _FINE_CELLS + (_SPAN // _COARSE) ** 3
_LIST_BYTES = 1 << 19
_ALL_COLORS = 1


class Choices(NamedTuple):
    """A palette, laid out for loops."""

    stored: Ints
    """Each entry's level, by channel."""
    values: Floats
    """The same, on the scale in which distances are measured."""
    is_grid: Fixed[bool]
    midpoints: Floats
    """In a grid: between each two levels of a channel."""
    strides: Fixed[tuple[int, ...]]
    """Of a binary search through them."""
    terms: Floats
    """Of each color c: −2c and |c|². The distance to v is |c − v|², less the |v|² that all share."""
    cells: Ints
    """Where each cell's list starts, or 0 while no pixel has come there. Last, where the next list will."""
    lists: Ints
    """Of the colors that can be the nearest in a cell: their number less one, then their indices."""


def choices_of(palette: Palette, scale: Array) -> Choices:
    rows = palette.grid or np.transpose(cast(Array, palette.colors)).tolist()
    stored = np.array([[*row, *[row[-1]] * (ENTRIES - len(row))] for row in rows], np.uint8)
    values, count = scale[stored], max(map(len, rows))
    if palette.written is not None:
        stored[:, :count] = palette.written.T[: len(rows)]
    if palette.grid:
        midpoints = np.full(values.shape, np.inf)
        for row, own, middles in zip(rows, values, midpoints, strict=True):
            middles[: len(row) - 1] = (own[: len(row) - 1] + own[1 : len(row)]) / 2
        strides = tuple(1 << power for power in reversed(range((count - 1).bit_length())))
        return Choices._make([stored, values, True, midpoints, strides, values[:0], stored[:0], stored[:0]])
    cells, lists = np.zeros(_CELLS + 1, np.int32), np.zeros(_LIST_BYTES, np.uint8)
    cells[-1] = _ALL_COLORS + 1 + count
    lists[_ALL_COLORS : cells[-1]] = [count - 1, *range(count)]
    terms = np.ascontiguousarray(np.column_stack([-2 * values.T, (values.T**2).sum(axis=1)]))
    return Choices._make([stored, values, False, values[:0], (), terms, cells, lists])


def nearest_level(choices: Choices, channel: int, value: float) -> int:
    """Of two that are equally near, the darker."""
    index = 0
    for stride in choices.strides:
        index += stride * (value > choices.midpoints[index + (channel * ENTRIES + stride - 1)])
    return index


def nearest_color(choices: Choices, color: Sequence[float]) -> int:
    """Of two that are equally near, the earlier."""
    place = [int(color[channel] - _LOWEST) % _SPAN for channel in range(3)]
    cell = _cell(place, _FINE)
    if choices.cells[cell] == 0:
        coarse = _FINE_CELLS + _cell(place, _COARSE)
        if choices.cells[coarse] == 0:
            choices.cells[coarse] = _narrowed(choices, _ALL_COLORS, place, _COARSE)
        choices.cells[cell] = _narrowed(choices, choices.cells[coarse], place, _FINE)
    return _nearest_listed(choices, choices.cells[cell], color)


def nearest_of_all(choices: Choices, color: Sequence[float]) -> int:
    """By trying each, which is quicker where few pixels would share a cell."""
    return _nearest_listed(choices, _ALL_COLORS, color)


def nearest_anywhere(choices: Choices, color: Sequence[float]) -> int:
    """For a color that may lie outside the cells."""
    reach = max(abs(color[0] - 127.5), max(abs(color[1] - 127.5), abs(color[2] - 127.5)))
    return nearest_color(choices, color) if reach < 255 else nearest_of_all(choices, color)


def _cell(place: Sequence[int], side: int) -> int:
    return (place[0] // side * (_SPAN // side) + place[1] // side) * (_SPAN // side) + place[2] // side


def _distance(terms: Floats, index: int, color: Sequence[float]) -> float:
    at = 4 * index
    return terms[at] * color[0] + terms[at + 1] * color[1] + terms[at + 2] * color[2] + terms[at + 3]


def _nearest_listed(choices: Choices, start: int, color: Sequence[float]) -> int:
    best = choices.lists[start + 1]
    least = _distance(choices.terms, best, color)
    for at in range(start + 2, start + 2 + choices.lists[start]):
        index = choices.lists[at]
        distance = _distance(choices.terms, index, color)
        best += (index - best) * (distance < least)
        least = min(least, distance)
    return best


def _narrowed(choices: Choices, start: int, place: Sequence[int], side: int) -> int:
    """A new list, without the colors that the one nearest to the cell's center beats all over the cell."""
    new = choices.cells[_CELLS]
    if new + ENTRIES < len(choices.lists):  # Once they are full, the longer list serves.
        center = [place[channel] // side * side + _LOWEST + side / 2 for channel in range(3)]
        best = _nearest_listed(choices, start, center)
        least, end = _distance(choices.terms, best, center), new + 1
        for at in range(start + 1, start + 2 + choices.lists[start]):
            index, slope = choices.lists[at], 0.0
            for channel in range(3):
                slope += abs(choices.terms[4 * index + channel] - choices.terms[4 * best + channel])
            # The hundredth is far more than rounding can add.
            if _distance(choices.terms, index, center) - least <= slope * (side / 2 + 0.01):
                choices.lists[end] = index
                end += 1
        choices.lists[new], choices.cells[_CELLS] = end - new - 2, end
        start = new
    return start


@loop
def _to_nearest_colors(rgb: Ints, scale: Floats, choices: Choices, result: Ints) -> None:
    assert len(result) == len(rgb) and len(rgb) % 3 == 0 and len(scale) == 256
    for at in range(0, len(rgb), 3):
        index = nearest_color(choices, [scale[rgb[at + channel] & 255] for channel in range(3)])
        for channel in range(3):
            result[at + channel] = choices.stored[index + channel * ENTRIES]


def to_nearest_colors(rgb: Image, choices: Choices, scale: Array) -> Image:
    result = np.empty(rgb.shape, np.uint8)
    _to_nearest_colors(np.ascontiguousarray(rgb), scale, choices, result)
    return result
