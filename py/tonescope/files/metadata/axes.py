"""How a file's planes are laid out: in channels, slices and time."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import groupby, permutations, product
from typing import TypeAlias

import numpy as np

Axes: TypeAlias = tuple[tuple[str, int], ...]
"""Names and lengths, the slowest first. No name comes twice, and no length is 1."""

NAMED = ("channel", "slice", "time")
"""In ImageJ's order, the fastest first. Where nothing is known, an axis is a "page" or a "frame"."""


def valid_axes(axes: Iterable[tuple[str, int]], planes: int) -> Axes:
    """Without lengths of 1, and with neighbors of one name joined. Empty unless they describe so many planes."""
    runs = groupby((axis for axis in axes if axis[1] > 1), lambda axis: axis[0])
    joined = tuple((name, math.prod(length for _, length in run)) for name, run in runs)
    return joined if len(dict(joined)) == len(joined) and math.prod(dict(joined).values()) == planes else ()


def axes_of_places(places: Mapping[str, Sequence[Hashable]]) -> Axes:
    """From each plane's place along each axis. Empty unless the planes fill a grid, in order."""
    steps = {name: list(dict.fromkeys(along)) for name, along in places.items()}
    for order in permutations(places):
        found = list(zip(*(places[name] for name in order), strict=True))
        axes = valid_axes(((name, len(steps[name])) for name in order), len(found))
        if axes and found == list(product(*(steps[name] for name in order))):
            return axes
    return ()


def as_hyperstack(axes: Axes) -> list[tuple[str, int]]:
    """ImageJ knows only the named axes, so another takes the first name that is free."""
    free = next((name for name in ("slice", "time", "channel") if name not in dict(axes)), "time")
    return [(name if name in NAMED else free, length) for name, length in axes]


def imagej_order(axes: Axes) -> list[int]:
    """The planes' numbers, as a hyperstack holds them: channel fastest, then slice, then time."""
    lengths, ranks = [length for _, length in axes], [-NAMED.index(name) for name, _ in as_hyperstack(axes)]
    numbers = np.arange(math.prod(lengths)).reshape(lengths).transpose(sorted(range(len(axes)), key=ranks.__getitem__))
    return [int(number) for number in numbers.flat]
