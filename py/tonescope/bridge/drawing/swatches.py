"""An image of few colors, as the share that each has."""

from itertools import count
from typing import TypedDict

import numpy as np

from ...core.colors.presets import hex_of
from ...core.frame import Frame
from ...core.measurable import Scope
from ...core.pixels import Array, Counts, color_keys, color_of, colors_of_keys, samples_of
from ...core.work import WIDE_STRIP_PIXELS, Work, row_strips
from ...wasm import Fixed, Ints, loop

_MOST_SWATCHES, _MOST_FOUND, _GLANCE = 32, 16, 4096
_SLOTS = 1024


class Swatch(TypedDict):
    color: str
    name: str
    count: int


def swatches_of(frame: Frame, scope: Scope, palette: Array | None) -> Work[list[Swatch] | None]:
    """None if there are many. With a palette, in its order, and with the colors that are not used."""
    if not frame.is_color:
        (counts,) = yield from frame.counts(scope)
        occupied, top = np.flatnonzero(counts).tolist(), (yield from frame.own_levels()) - 1
        if not 0 < len(occupied) <= _MOST_FOUND:
            return None
        grays = ("#" + f"{min(round(255 * level / top), 255):02x}" * 3 for level in occupied)
        return [
            Swatch(color=gray, name=f"level {level}", count=int(counts[level]))
            for gray, level in zip(grays, occupied, strict=True)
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
    factors = (turn * 0x9E3779B1 & 0xFFFF_FFFF for turn in count(1))
    factor = next(each for each in factors if len({_slot(key, each) for key in keys.tolist()}) == len(keys))
    slots = [_slot(key, factor) for key in keys.tolist()]
    table, counts = np.full(_SLOTS, -1, np.int32), np.zeros(_SLOTS + 1, np.int32)
    table[slots] = keys
    rows, columns = frame.slices_of(scope)
    for strip in row_strips(rows.stop - rows.start, frame.width, WIDE_STRIP_PIXELS):
        yield strip.start / frame.height
        part = np.ascontiguousarray(frame.read(slice(rows.start + strip.start, rows.start + strip.stop), columns))
        _count(part, samples_of(part), factor, table, counts)
    if counts[-1]:
        return None
    # The channels' histograms follow, which spares the chart a pass of its own.
    by_level = [np.bincount(channel, counts[slots], 256) for channel in colors_of_keys(keys).T]
    frame.note_counts(scope.region, np.array(by_level, np.int64))
    return counts[slots].astype(np.int64)


def _slot(key: int, factor: int) -> int:
    """A hash with no division, which would cost more than all the rest."""
    return key * factor >> 22 & _SLOTS - 1


@loop
def _count(pixels: Ints, samples: Fixed[int], factor: int, table: Ints, counts: Ints) -> None:
    assert len(pixels) % samples == 0 and len(table) == _SLOTS and len(counts) == _SLOTS + 1
    for at in range(0, len(pixels), samples):
        key = ((pixels[at] & 255) * 256 + (pixels[at + 1] & 255)) * 256 + (pixels[at + 2] & 255)
        slot = _slot(key, factor)
        counts[slot if table[slot] == key else _SLOTS] += samples == 3 or pixels[at + samples - 1] > 0
