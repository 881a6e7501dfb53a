"""Contrast-limited adaptive histogram equalization. Its arithmetic follows OpenCV's to the last bit."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import Annotated, NamedTuple

import numpy as np

from ..core.change import Change, Plan, relit
from ..core.colors.spaces import SPACES
from ..core.frame import Frame
from ..core.histograms.histogram import usual_range
from ..core.pixels import Array, Counts, Image, color_of, depth_of, mirrored, planes_of, samples_of
from ..core.tables import count_levels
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


def equalize_tiles(
    image: Image, table_of: Callable[[Counts], Array], grid: tuple[int, int], levels: int, *, linked: bool
) -> Work[Image]:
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
            strip = image[mirrored(row * tile_height, tile_height, height)]
            tiles = (strip[:, mirrored(column * tile_width, tile_width, width)] for column in range(columns))
            tables[row] = np.array([_tile_tables(tile, table_of, levels, linked=linked) for tile in tiles], np.float32)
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


def _tile_tables(tile: Image, table_of: Callable[[Counts], Array], levels: int, *, linked: bool) -> Array:
    counts = count_levels(tile)[:, :levels]
    tables = np.full((len(counts), depth_of(tile)), levels - 1, np.float32)
    tables[:, :levels] = [
        table_of(row) if row.any() else np.arange(levels)
        for row in (counts.sum(axis=0, keepdims=True) if linked else counts)
    ]
    return tables


def _binned_table(counts: Counts, clip_limit: float, span: tuple[int, int], bins: int) -> Array:
    low, size = span[0], span[1] - span[0] + 1
    bins = min(bins, size)
    edges = low - (-np.arange(bins + 1, dtype=np.int64) * size // bins)
    shares = np.add.reduceat(counts[: edges[-1]], edges[:-1].astype(np.intp)) / counts.sum()
    if clip_limit:
        shares = np.minimum(shares, clip_limit / bins)
        shares += (1 - math.fsum(shares)) / bins
    return np.asarray(np.interp(np.arange(1, len(counts) + 1), edges, (len(counts) - 1) * np.cumsum([0, *shares])))


def _clipped_table(counts: Counts, clip_limit: float) -> Array:
    levels, area = len(counts), int(counts.sum())
    if clip_limit:
        counts = np.minimum(counts, max(1, int(clip_limit * area / levels)))
        everywhere, rest = divmod(area - int(counts.sum()), levels)
        counts += everywhere
        if rest:
            counts[:: levels // rest][:rest] += 1
    table: Array = np.rint(np.cumsum(counts).astype(np.float32) * (np.float32(levels - 1) / np.float32(area)))
    return table


@operation(
    "CLAHE",
    "Tone",
    reach="surroundings",
    needs_tones=True,
    measures=True,
    fills_range=lambda settings: bool(settings["bins"]) or not settings["clip_limit"],
    blends_colors=True,
    keywords="adaptive local contrast clarity haze fog hdr backlight exposure",
)
def clahe(
    image: Frame,
    *,
    clip_limit: Annotated[
        float,
        Number(
            "Clip limit",
            "How much contrast may grow. A higher limit shows more detail and more noise, and 0 means no limit.",
            0,
            65536,
            0.1,
            slider=(0, 10),
        ),
    ] = 2.0,
    tiles: Annotated[Sequence[int], Grid("Tiles", "Columns and rows of the grid.")] = (8, 8),
    bins: Annotated[
        int | None,
        Number(
            "Bins",
            "Count in this many bins over the levels in use, as 16 bits need.",
            2,
            65536,
            1,
            slider=(16, 1024),
            suggested=256,
            deep_only=True,
        ),
    ] = None,
    channels: SpaceChannels = "luma",
    levels: Levels = None,
) -> Plan:
    """Bring out detail in shadows and highlights alike, by equalizing each part of the image separately.

    The image is divided into tiles. Each tile's counts are capped at clip_limit·area/L, and the excess is dealt out
    evenly over all levels. The tile's table is then (L − 1)·C(g)/area, and each pixel blends the tables of the four
    nearest tiles. Without `bins`, the result for a gray image equals that of OpenCV's `createCLAHE`.

    References
    ----------
    .. [1] K. Zuiderveld, "Contrast limited adaptive histogram equalization", Graphics Gems IV, Academic Press, 1994.

    >>> ts.clahe([[10, 20], [30, 40]], tiles=(1, 1), clip_limit=0).tolist()
    [[64, 128], [191, 255]]
    """
    count = yield from image.levels(levels)

    def apply(frame: Frame) -> Work[Frame]:
        by_luma = channels in SPACES and frame.is_color
        source = (yield from as_part(frame.brightness(channels, count), 0, 0.1)) if by_luma else frame
        pixels = yield from source.pixels()
        table_of = partial(_clipped_table, clip_limit=clip_limit)
        if bins is not None:
            span = yield from source.occupied()
            if span[0] == span[1]:
                return frame
            table_of = partial(_binned_table, clip_limit=clip_limit, span=span, bins=bins)
        tiled = equalize_tiles(pixels, table_of, (tiles[0], tiles[1]), count, linked=channels == "linked")
        if not by_luma:
            return Frame((yield from tiled), frame.size)
        luma = color_of((yield from as_part(tiled, 0.1, 0.5)))
        return (yield from as_part(relit(frame, channels, source, lambda _, rows: luma[rows], count), 0.5, 1))

    return Change(
        apply, blends=True, notices=(yield from _notices(image, count, clip_limit, tiles[0] * tiles[1], bins))
    )


def _notices(image: Frame, levels: int, clip_limit: float, tiles: int, bins: int | None) -> Work[tuple[str, ...]]:
    if bins is None:
        is_sparse = clip_limit and levels > 256 and image.size[0] * image.size[1] < levels * tiles
        notice = (
            f"A tile has fewer pixels than the {levels:,} levels, so OpenCV's rule distorts the tones. Set bins=256."
        )
        return (notice,) if is_sparse else ()
    (first, last), (low, high) = (yield from image.occupied()), usual_range((yield from image.counts()))
    if 4 * (high - low) >= last - first:
        return ()
    used = 1 + min(bins, last - first + 1) * (high - low) // (last - first + 1)
    return (
        f"A few outliers leave all other pixels only {used} of the bins, so the result is dark or flat. "
        'Stretch first, by percentiles or with method="window".',
    )
