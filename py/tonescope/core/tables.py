"""The two passes that everything rests on: counting levels, and looking them up."""

import numpy as np

from ..wasm import Fixed, Ints, loop
from .pixels import Array, Counts, Image, alpha_of, depth_of, is_color, samples_of
from .work import WIDE_STRIP_PIXELS, row_strips

# For so few values, calling a loop costs more than it saves.
_FEW = 8192
# Each turn of a loop takes this many gray pixels, so that fewer turns are needed.
_TOGETHER = 4


@loop
def _count(values: Ints, counts: Ints, depth: Fixed[int], rows: Fixed[tuple[int, ...]], alpha: Fixed[bool]) -> None:
    """Add each value to its counter. `rows` says in which row of `counts` each of a pixel's samples is counted."""
    assert len(values) % (len(rows) + alpha) == 0 and len(counts) > rows[-1] * depth + depth - 1
    for at in range(0, len(values), len(rows) + alpha):
        if not alpha or values[at + len(rows)] > 0:
            for sample, row in enumerate(rows):
                counts[values[at + sample] + row * depth] += 1


def count_levels(image: Image, mask: Array | None = None) -> Counts:
    """Count each color channel, as (channels, depth). Transparent and masked-out pixels are skipped."""
    depth, samples, channels = depth_of(image), samples_of(image), 3 if is_color(image) else 1
    values = (image if mask is None else image[mask]).ravel()
    if samples == 1 and values.size <= _FEW:
        return np.bincount(values, minlength=depth).astype(np.int64)[np.newaxis]
    if _goes_in_pairs(values) and samples == 1:
        pairs = count_levels(values.view(np.uint16)[np.newaxis]).reshape(256, 256)
        return np.array([pairs.sum(axis=0) + pairs.sum(axis=1)])
    together = _TOGETHER if samples == 1 and values.size % _TOGETHER == 0 else 1
    # Neighbors often have the same level. Each gets a counter of its own, so that no addition waits for the last.
    rows = tuple(range(together) if depth == 256 else [0] * together) if samples == 1 else tuple(range(channels))
    counts = np.zeros((max(rows) + 1, depth), np.int32)
    _count(values, counts, depth, rows, alpha_of(image) is not None)
    total: Counts = counts.reshape(-1, channels, depth).sum(axis=0, dtype=np.int64)
    return total


def _goes_in_pairs(values: Array) -> bool:
    """Tell whether to read the bytes two at a time.

    That needs a table of 65,536 entries, so it pays only for a million.
    """
    return values.dtype == np.uint8 and values.size >= 1 << 20 and values.size % 2 == 0


@loop
def _look_up(values: Ints, tables: Ints, result: Ints, depth: Fixed[int], rows: Fixed[tuple[int | None, ...]]) -> None:
    """`rows` says which table each of a pixel's samples goes through, if any."""
    assert len(result) == len(values) and len(values) % len(rows) == 0
    for at in range(0, len(values), len(rows)):
        for sample, row in enumerate(rows):
            value = values[at + sample]
            result[at + sample] = value if row is None else tables[value + row * depth]


def _looked_up(values: Array, tables: Array, rows: tuple[int | None, ...]) -> Array:
    assert tables.shape[1] >= depth_of(values)
    result = np.empty(values.shape, tables.dtype)
    for strip in row_strips(len(values), values.shape[1], WIDE_STRIP_PIXELS):
        _look_up(values[strip], tables, result[strip], tables.shape[1], rows)
    return result


def look_up(values: Array, table: Array) -> Array:
    """`table[values]`, for 8 or 16 bits and a table with an entry for each of their levels."""
    flat, tables = values.ravel(), np.ascontiguousarray(table)[np.newaxis]
    if _goes_in_pairs(flat) and table.dtype == np.uint8:
        flat, tables = flat.view("<u2"), (table.astype("<u2")[:, np.newaxis] << 8 | table).reshape(1, -1)
    together = _TOGETHER if flat.size % _TOGETHER == 0 else 1
    return _looked_up(flat.reshape(-1, 1, together), tables, (0,) * together).view(table.dtype).reshape(values.shape)


def apply_tables(image: Image, tables: Array) -> Image:
    """Send each color channel through its row of `tables`. Alpha passes through."""
    if alpha_of(image) is None and (tables == tables[0]).all():
        return look_up(image, tables[0])
    return _looked_up(np.ascontiguousarray(image), tables, (*range(len(tables)), None)[: samples_of(image)])


def table_for(image: Image, table: Array) -> Array:
    """Give a table the image's type, and pad it with its last entry until it has one for every level of that type."""
    padded = np.full(depth_of(image), table[-1], image.dtype)
    padded[: len(table)] = table
    return padded


def counts_through(counts: Counts, table: Array) -> Counts:
    """The histogram after a table, from the histogram before it."""
    return np.bincount(table, weights=counts, minlength=len(counts)).astype(np.int64)
