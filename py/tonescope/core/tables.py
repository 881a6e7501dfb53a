"""The two passes that everything rests on, counting levels and looking them up, by the fastest C loop at hand."""

import numpy as np
from PIL import Image as Pillow

from .pixels import Array, Counts, Image, alpha_of, depth_of, interleave, planes_of


def count_levels(image: Image, mask: Array | None = None) -> Counts:
    """Count each color channel, as (channels, depth). Transparent and masked-out pixels are skipped."""
    alpha = alpha_of(image)
    if alpha is not None:
        mask = alpha > 0 if mask is None else mask & (alpha > 0)
    planes = planes_of(image)
    if image.dtype == np.uint16:
        counted = [plane.ravel() if mask is None else plane[mask] for plane in planes]
        return np.array([np.bincount(values, minlength=65536) for values in counted], np.int64)
    if len(planes) == 1 and mask is None:
        return _count_bytes(image.ravel())[np.newaxis]
    source = Pillow.fromarray(image if len(planes) == 3 else planes[0])
    counts = source.histogram(None if mask is None else Pillow.fromarray(mask.view(np.uint8)))
    return np.array(counts, np.int64).reshape(-1, 256)[: len(planes)]


def _count_bytes(values: Array) -> Counts:
    # Read as RGBA, equal neighbors raise four separate counters instead of waiting on one: 3× faster.
    quads = len(values) // 4
    counts = np.bincount(values[4 * quads :], minlength=256).astype(np.int64)
    if quads:
        lanes = Pillow.fromarray(values[: 4 * quads].reshape(1, quads, 4)).histogram()
        counts += np.array(lanes, np.int64).reshape(4, 256).sum(axis=0)
    return counts


def look_up(values: Array, table: Array) -> Array:
    """`table[values]`, for one table."""
    if values.dtype == table.dtype == np.uint8:
        translated = bytearray(np.ascontiguousarray(values).data).translate(table.tobytes())
        return np.frombuffer(translated, np.uint8).reshape(values.shape)
    # Indexing has a fast path for native indices only; `take` has none in WebAssembly.
    return table[values.ravel().astype(np.intp, copy=False)].reshape(values.shape)


def apply_tables(image: Image, tables: Array) -> Image:
    """Send each color channel through its row of `tables`. Alpha passes through."""
    alpha = alpha_of(image)
    if alpha is None and (tables == tables[0]).all():
        return look_up(image, tables[0])
    planes = [look_up(plane, table) for plane, table in zip(planes_of(image), tables, strict=True)]
    return interleave(planes if alpha is None else [*planes, alpha])


def table_for(image: Image, table: Array) -> Array:
    """Give a table the image's type, and an entry for every level of that type."""
    padded = np.full(depth_of(image), table[-1], image.dtype)
    padded[: len(table)] = table
    return padded


def counts_through(counts: Counts, table: Array) -> Counts:
    """The histogram after a table, from the histogram before it."""
    return np.bincount(table, weights=counts, minlength=len(counts)).astype(np.int64)
