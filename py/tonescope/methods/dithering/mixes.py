"""Mixes of a palette's colors that average to a given color."""

import numpy as np

from ...core.pixels import Array, Image
from ...wasm import Floats, Ints, loop
from ..quantizing.nearest import ENTRIES, Choices, choices_of, nearest_anywhere, nearest_color
from ..quantizing.palette import Palette
from .gamut import Hull

LARGEST_MIX = 64
# Mixes are worked out for every fifth level of each channel, when a pixel first needs them.
_STEP = 5
_SIDE = 255 // _STEP + 1


class Mixes:
    def __init__(self, palette: Palette, scale: Array, size: int, strength: float) -> None:
        self.size, self._scale, self._strength = size, scale, strength
        self._choices, self._hull = choices_of(palette, scale), Hull(palette, scale)
        self._mixes, self._is_known = np.empty((_SIDE**3, size), np.uint8), np.zeros(_SIDE**3, np.bool_)

    def colors_at(self, rgb: Image, places: Image) -> Image:
        """For each pixel, the color at that place in its mix, from the lightest down."""
        rgb, nodes = np.ascontiguousarray(rgb), np.empty(places.shape, np.int32)
        _find_nodes(rgb, nodes)
        fresh = np.unique(nodes[~self._is_known[nodes]])
        if len(fresh):
            colors = (_STEP * np.stack(np.unravel_index(fresh, (_SIDE,) * 3), axis=1)).astype(np.uint8)
            mixes = np.empty((len(fresh), self.size), np.uint8)
            _mix(self._hull.nearest(colors), self._scale, self._strength, self._choices, self.size, mixes)
            self._mixes[fresh], self._is_known[fresh] = np.sort(mixes)[:, ::-1], True
        result = np.empty(rgb.shape, np.uint8)
        entries = self._mixes.ravel().take(nodes * self.size + places)
        _write(rgb, entries, self._scale, int(self._strength > 0), self._choices, result)
        return result


@loop
def _find_nodes(rgb: Ints, nodes: Ints) -> None:
    assert len(rgb) == 3 * len(nodes)
    for at in range(len(nodes)):
        node = 0
        for channel in range(3):
            node = node * _SIDE + (rgb[3 * at + channel] + _STEP // 2) // _STEP
        nodes[at] = node


@loop
def _mix(rgb: Ints, scale: Floats, strength: float, choices: Choices, size: int, mixes: Ints) -> None:
    """Each color of a mix is the nearest to what those before it have left owing."""
    assert len(rgb) * size == 3 * len(mixes) and len(rgb) % 3 == 0 and len(scale) == 256
    for at in range(len(rgb) // 3):
        goal = [scale[rgb[3 * at + channel] & 255] for channel in range(3)]
        nearest = nearest_color(choices, goal)
        for channel in range(3):
            goal[channel] += (1 - strength) * (choices.values[nearest + channel * ENTRIES] - goal[channel])
        owed = [goal[channel] for channel in range(3)]
        for place in range(size):
            index = nearest_anywhere(choices, owed)
            mixes[at * size + place] = index
            for channel in range(3):
                owed[channel] += goal[channel] - choices.values[index + channel * ENTRIES]


@loop
def _write(rgb: Ints, entries: Ints, scale: Floats, is_mixed: int, choices: Choices, result: Ints) -> None:
    """A pixel that has one of the palette's colors keeps it."""
    assert len(rgb) == len(result) and len(rgb) == 3 * len(entries) and len(scale) == 256
    for at in range(len(entries)):
        color = [scale[rgb[3 * at + channel] & 255] for channel in range(3)]
        index, distance = nearest_color(choices, color), 0.0
        for channel in range(3):
            distance += abs(color[channel] - choices.values[index + channel * ENTRIES])
        if distance * is_mixed > 0:
            index = entries[at] & 255
        for channel in range(3):
            result[3 * at + channel] = choices.stored[index + channel * ENTRIES]
