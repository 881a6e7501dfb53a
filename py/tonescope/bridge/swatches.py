"""An image of few colors, as the share that each has."""

from itertools import count
from typing import TypedDict

import numpy as np

from ..core.frame import Frame, Scope
from ..core.pixels import Array, Counts, color_keys, color_of, colors_of_keys, samples_of
from ..core.presets import hex_of
from ..core.work import WIDE_STRIP_PIXELS, Work, row_strips
from ..wasm import Fixed, Ints, loop

_MOST_SWATCHES, _MOST_FOUND, _GLANCE = 32, 16, 4096


class Swatch(TypedDict):
    color: str
    name: str
    count: int


def swatches_of(frame: Frame, scope: Scope, top: int, palette: Array | None) -> Work[list[Swatch] | None]:
    """None if there are many. With a palette, in its order, and with the colors that are not used."""
    if not frame.is_color:
        (counts,) = yield from frame.counts(scope)
        levels = np.flatnonzero(counts).tolist()
        if not 0 < len(levels) <= _MOST_FOUND:
            return None
        grays = ("#" + f"{min(round(255 * level / top), 255):02x}" * 3 for level in levels)
        return [
            Swatch(color=gray, name=f"level {level}", count=int(counts[level]))
            for gray, level in zip(grays, levels, strict=True)
        ]
    if frame.depth > 256:
        return None
    seen = np.unique(color_keys(color_of(frame.draft(_GLANCE).read(slice(None)))))
    keys = np.array(
        [*dict.fromkeys([*([] if palette is None else color_keys(palette).tolist()), *seen.tolist()])], np.int32
    )
    if len(keys) > (_MOST_FOUND if palette is None else _MOST_SWATCHES):
        return None
    counts = yield from frame.remembered(("swatches", scope.region), _counted(frame, scope, keys))
    if counts is None:
        return None
    return [
        Swatch(color=name, name=name, count=pixels)
        for name, pixels in zip(hex_of(colors_of_keys(keys)), counts.tolist(), strict=True)
    ]


def _counted(frame: Frame, scope: Scope, keys: Array) -> Work[Counts | None]:
    """None if some pixel has another color."""
    size = next(size for size in count(len(keys)) if len(set((keys % size).tolist())) == len(keys))
    table, counts = np.full(size, -1, np.int32), np.zeros(size + 1, np.int32)
    table[keys % size] = keys
    rows, columns = frame.window(scope)
    for strip in row_strips(rows.stop - rows.start, frame.width, WIDE_STRIP_PIXELS):
        yield strip.start / frame.height
        part = np.ascontiguousarray(frame.read(slice(rows.start + strip.start, rows.start + strip.stop), columns))
        _count(part, samples_of(part), table, counts)
    return None if counts[-1] else counts[keys % size].astype(np.int64)


@loop
def _count(pixels: Ints, samples: Fixed[int], table: Ints, counts: Ints) -> None:
    assert len(pixels) % samples == 0 and len(counts) == len(table) + 1 and len(table) > 0
    for at in range(0, len(pixels), samples):
        key = ((pixels[at] & 255) * 256 + (pixels[at + 1] & 255)) * 256 + (pixels[at + 2] & 255)
        slot = key % len(table)
        counts[slot if table[slot] == key else len(table)] += samples == 3 or pixels[at + samples - 1] > 0
