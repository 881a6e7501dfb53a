"""Bringing colors within what a palette can mix."""

from collections.abc import Sequence

import numpy as np

from ...core.frame import Frame
from ...core.pixels import Array, Image
from ...core.work import Work, at_once
from ...wasm import Floats, Ints, loop
from ..quantizing.palette import Palette
from .hull import convex_hull

# A value becomes a level again through a table with this many entries to a unit.
_FINENESS = 64
_EDGE = 10


def _levels_of(values: Array, scale: Array) -> Array:
    return np.searchsorted((scale[:-1] + scale[1:]) / 2, values).astype(np.uint8)


def compressed(frame: Frame, palette: Palette, scale: Array) -> Frame:
    """Black to white becomes the palette's darkest to its lightest color."""
    assert palette.colors is not None
    ends = scale[palette.colors[[0, -1]]].T[: 3 if frame.is_color else 1]
    return frame.mapped([_levels_of(dark + (light - dark) * scale / scale[-1], scale) for dark, light in ends])


def within(frame: Frame, palette: Palette, scale: Array) -> Work[Frame]:
    """Each color moves to the nearest that some mix of the palette has."""
    if palette.grid:
        return at_once(frame.mapped([np.arange(256).clip(row[0], row[-1]) for row in palette.grid]))
    hull = Hull(palette, scale)
    return frame.recolored(lambda color, _: hull.nearest(color))


class Hull:
    def __init__(self, palette: Palette, scale: Array) -> None:
        corners, self._planes = convex_hull(scale[palette.colors])
        along = np.roll(corners, -1, axis=1) - corners
        outward = np.cross(along, self._planes[:, np.newaxis, :3])
        outward *= np.where((outward * np.roll(along, -1, axis=1)).sum(axis=2, keepdims=True) > 0, -1, 1)
        self._edges = np.concatenate([corners, along, outward, 1 / (along**2).sum(axis=2, keepdims=True)], axis=2)
        self._scale, self._level_at = scale, _levels_of(np.arange(256 * _FINENESS) / _FINENESS, scale)

    def nearest(self, rgb: Image) -> Image:
        result = rgb.copy()
        _move_in(result, self._scale, self._planes, self._edges, self._level_at)
        return result


def _dot(vector: Sequence[float], table: Floats, at: int) -> float:
    return vector[0] * table[at] + vector[1] * table[at + 1] + vector[2] * table[at + 2]


@loop
def _move_in(rgb: Ints, scale: Floats, planes: Floats, edges: Floats, level_at: Ints) -> None:
    """The nearest point lies on a face that the color is in front of: straight below it, or on one of its edges."""
    assert len(rgb) % 3 == 0 and len(scale) == 256 and len(level_at) == 256 * _FINENESS
    assert 4 * len(edges) == 3 * _EDGE * len(planes) and len(planes) % 4 == 0
    for at in range(0, len(rgb), 3):
        color = [scale[rgb[at + channel] & 255] for channel in range(3)]
        move, least = [0.0] * 3, 1e9
        for face in range(len(planes) // 4):
            height = _dot(color, planes, 4 * face) - planes[4 * face + 3]
            if height > 0 and height * height < least:
                beyond = 0
                for side in range(3):
                    edge = (3 * face + side) * _EDGE
                    offset = [color[channel] - edges[edge + channel] for channel in range(3)]
                    if _dot(offset, edges, edge + 6) > 0:
                        beyond = 1
                        share = min(max(_dot(offset, edges, edge + 3) * edges[edge + 9], 0.0), 1.0)
                        way = [share * edges[edge + 3 + channel] - offset[channel] for channel in range(3)]
                        distance = way[0] * way[0] + way[1] * way[1] + way[2] * way[2]
                        if distance < least:
                            least = distance
                            for channel in range(3):
                                move[channel] = way[channel]
                if beyond == 0:
                    least = height * height
                    for channel in range(3):
                        move[channel] = -height * planes[4 * face + channel]
        if least < 1e9:
            for channel in range(3):
                value = min(max(color[channel] + move[channel], 0.0), 255.0)
                rgb[at + channel] = level_at[int(value * _FINENESS + 0.5)]
