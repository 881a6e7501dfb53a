"""An image as indices into a table of colors."""

import numpy as np

from ...core.colors.presets import PRESETS, places_in, rgb_of
from ...core.pixels import Array, Image, alpha_of, planes_of
from ...core.tables import count_levels, look_up
from ...core.work import Work, row_strips


def as_indices(image: Image) -> Work[tuple[Image, Array] | None]:
    """An 8-bit image as indices and RGBA rows, if it has at most 256 colors."""
    if image.ndim == 2:
        occupied = np.flatnonzero(count_levels(image)[0])
        index_of = np.searchsorted(occupied, np.arange(256)).astype(np.uint8)
        return look_up(image, index_of), np.array([[level] * 3 + [255] for level in occupied], np.uint8)
    indices = np.empty(image.shape[:2], np.uint8)
    seen = np.zeros(0, "<u4")
    for rows in row_strips(*image.shape[:2]):
        yield rows.start / len(image)
        strip = image[rows]
        rgba = np.full((*strip.shape[:2], 4), 255, np.uint8)
        for channel, plane in enumerate([*(planes_of(strip) * 3)[:3], alpha_of(strip)]):
            if plane is not None:
                rgba[..., channel] = plane
        keys = rgba.view("<u4").ravel()
        found = _places(keys, seen) if len(seen) else None
        fresh = np.unique(keys if found is None else keys[seen[found] != keys])
        if len(seen) + len(fresh) > 256:
            return None
        seen = np.concatenate([seen, fresh])
        indices[rows] = (_places(keys, seen) if found is None or len(fresh) else found).reshape(strip.shape[:2])
    return indices, seen.view(np.uint8).reshape(-1, 4)


def _places(keys: Array, seen: Array) -> Array:
    """Where each key stands in `seen`; anywhere, if it is missing."""
    order = np.argsort(seen)
    places: Array = order[np.searchsorted(seen[order][:-1], keys)]
    return places


def in_order_of(palette: Array | None, indices: Image, rgba: Array) -> tuple[Image, Array, bool]:
    """The table becomes the whole palette, in its order, if that has all the colors. Says whether it did.

    Colors that are not opaque follow it. Without a palette, the exact colors of an e-ink panel take its order.
    """
    is_opaque = rgba[:, 3] == 255
    panels = (rgb_of(name) for name in PRESETS if name.startswith("eink") and len(PRESETS[name][1]) == is_opaque.sum())
    for listed in panels if palette is None else [palette]:
        table = np.concatenate([np.pad(listed, ((0, 0), (0, 1)), constant_values=255), rgba[~is_opaque]])
        places = places_in(table, rgba)
        if len(table) <= 256 and places.min() >= 0:
            return look_up(indices, np.resize(places, 256).astype(np.uint8)), table, True
    return indices, rgba, False
