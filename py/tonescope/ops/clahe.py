"""Contrast-limited adaptive histogram equalization. Its arithmetic follows OpenCV's to the last bit."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, NamedTuple

import numpy as np

from ..core.change import Change, Plan, relit
from ..core.frame import Frame
from ..core.pixels import Array, Counts, Image, color_of, depth_of, planes_of, samples_of
from ..core.spaces import SPACES
from ..core.tables import count_levels, table_for
from ..core.work import WIDE_STRIP_PIXELS, Work, as_part, row_strips
from ..registry.operations import operation
from ..registry.parameters import Grid, Levels, Number, SpaceChannels
from ..wasm import Fixed, Ints, Singles, loop


class Band(NamedTuple):
    """The pixels between two neighboring tile centers, along one axis."""

    span: slice
    first: int
    second: int
    weights: Array
    """Of the second tile."""


def equalize_tiles(image: Image, clip_limit: float, grid: tuple[int, int], levels: int, *, linked: bool) -> Work[Image]:
    """Each pixel blended from the tables of the four tiles around it. Alpha passes through."""
    height, width = image.shape[:2]
    columns, rows = grid
    # OpenCV pads both sides if either needs it, even one that the grid already divides.
    padding = 1 if width % columns or height % rows else 0
    tile_width, tile_height = width // columns + padding, height // rows + padding
    across = _bands(width, tile_width, columns)
    sides = np.array([(side.span.start, side.span.stop, side.first, side.second) for side in across], np.int32)
    right = np.concatenate([side.weights for side in across])
    layout = samples_of(image), len(planes_of(image)), depth_of(image)
    result = np.empty(image.shape, image.dtype)
    tables: dict[int, Array] = {}
    for band in _bands(height, tile_height, rows):
        tables.pop(band.first - 1, None)
        for row in {band.first, band.second} - tables.keys():
            yield band.span.start / height
            strip = image[_mirrored(row * tile_height, tile_height, height)]
            tiles = (strip[:, _mirrored(column * tile_width, tile_width, width)] for column in range(columns))
            tables[row] = np.array(
                [_tile_tables(tile, clip_limit, levels, linked=linked) for tile in tiles], np.float32
            )
        for part in row_strips(len(band.weights), width, WIDE_STRIP_PIXELS):
            yield (band.span.start + part.start) / height
            pixels, out = np.ascontiguousarray(image[band.span][part]), result[band.span][part]
            _blend(pixels, out, tables[band.first], tables[band.second], sides, right, band.weights[part], *layout)
    return result


@loop
def _blend(
    pixels: Ints,
    result: Ints,
    upper: Singles,
    lower: Singles,
    sides: Ints,
    right: Singles,
    below: Singles,
    samples: Fixed[int],
    channels: Fixed[int],
    depth: Fixed[int],
) -> None:
    """Along x first, then y, in float32: another order moves some pixels by one level.

    `sides` has four numbers for each band of columns: its start and end, and the tiles on its left and right.
    """
    assert len(pixels) == len(result) and len(pixels) == len(right) * len(below) * samples
    for y in range(len(below)):
        source, target, down = pixels[y * len(right) * samples :], result[y * len(right) * samples :], below[y]
        for side in range(0, len(sides), 4):
            above = [upper[sides[side + tile] * channels * depth :] for tile in (2, 3)]
            under = [lower[sides[side + tile] * channels * depth :] for tile in (2, 3)]
            assert min(len(above[1]), len(under[1])) >= channels * depth and sides[side + 1] <= len(right)
            for x in range(sides[side], sides[side + 1]):
                at, over = x * samples, right[x]
                for channel in range(channels):
                    level = source[at + channel] + channel * depth
                    top = above[0][level] * (1 - over) + above[1][level] * over
                    bottom = under[0][level] * (1 - over) + under[1][level] * over
                    target[at + channel] = round(top * (1 - down) + bottom * down)
                if samples > channels:
                    target[at + channels] = source[at + channels]


def _mirrored(start: int, length: int, size: int) -> slice | Array:
    """Positions from `start` on, reflected back where they pass the image's edge."""
    if start + length <= size:
        return slice(start, start + length)
    period = max(2 * size - 2, 1)
    phase = np.arange(start, start + length) % period
    return np.minimum(phase, period - phase)


def _bands(size: int, tile: int, tiles: int) -> list[Band]:
    position = np.arange(size, dtype=np.float32) * (np.float32(1) / np.float32(tile)) - np.float32(0.5)
    before = np.floor(position)
    cuts = [0, *(np.flatnonzero(np.diff(before)) + 1).tolist(), size]
    return [
        Band(
            slice(start, stop),
            max(int(before[start]), 0),
            min(int(before[start]) + 1, tiles - 1),
            position[start:stop] - before[start],
        )
        for start, stop in pairwise(cuts)
    ]


def _tile_tables(tile: Image, clip_limit: float, levels: int, *, linked: bool) -> list[Array]:
    counts = count_levels(tile)[:, :levels]
    if linked:
        return [table_for(tile, _clipped_table(counts.sum(axis=0), clip_limit))] * len(counts)
    return [table_for(tile, _clipped_table(row, clip_limit)) for row in counts]


def _clipped_table(counts: Counts, clip_limit: float) -> Array:
    levels, area = len(counts), int(counts.sum())
    if area == 0:
        return np.arange(levels)
    if clip_limit:
        counts = np.minimum(counts, max(1, int(clip_limit * area / levels)))
        everywhere, rest = divmod(area - int(counts.sum()), levels)
        counts += everywhere
        if rest:
            counts[:: levels // rest][:rest] += 1
    table: Array = np.rint(np.cumsum(counts).astype(np.float32) * (np.float32(levels - 1) / np.float32(area)))
    return table


@operation("CLAHE", "Tone")
def clahe(
    image: Frame,
    *,
    clip_limit: Annotated[
        float, Number("Clip limit", "The most contrast may grow. 0 is no limit.", 0, 65536, 0.1, slider=(0, 10))
    ] = 2.0,
    tiles: Annotated[Sequence[int], Grid("Tiles", "Columns and rows of the grid.")] = (8, 8),
    channels: SpaceChannels = "luma",
    levels: Levels = None,
) -> Plan:
    """Equalize each part of the image by itself, within a limit, to bring out local detail."""
    count = yield from image.levels(levels)

    def apply(frame: Frame) -> Work[Frame]:
        by_luma = channels in SPACES and frame.is_color
        source = (yield from as_part(frame.brightness(channels, count), 0, 0.1)) if by_luma else frame
        pixels = yield from source.pixels()
        tiled = equalize_tiles(pixels, clip_limit, (tiles[0], tiles[1]), count, linked=channels == "linked")
        if not by_luma:
            return Frame((yield from tiled), frame.size)
        luma = color_of((yield from as_part(tiled, 0.1, 0.5)))
        return (yield from as_part(relit(frame, channels, source, lambda _, rows: luma[rows], count), 0.5, 1))

    return Change(apply)
