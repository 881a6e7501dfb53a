"""The palette of a result that has few colors, by its usual name."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from ....core.colors.presets import PRESETS
from ....core.pixels import Array, color_keys, colors_of_keys
from ....core.tables import count_levels
from ....core.work import finish
from ....methods.quantizing.palette import Palette
from ....methods.thresholding.maxima import find_maxima
from ...showing.trace import step_palette
from ..candidate import StepJson, listed
from ..difference import inside
from ..tables.table import Table
from ..tables.usual import WINDOWS

_MOST_LEVELS = 130
_PALETTE_SETTINGS = ("palette", "colors", "refine", "half_window", "threshold", "region", "levels")


class Chosen(NamedTuple):
    """A palette, and how to name it."""

    levels: list[list[int]] | None
    """Of each channel, if they go their own ways."""
    colors: Array | None
    words: str
    settings: StepJson
    doubt: str | None = None


def palette_of(table: Table) -> Chosen | None:
    """The colors that a result has, by their usual name, if they are few."""
    pairing, inner = table.pairing, inside(table.pairing.actual)
    levels = [np.flatnonzero(row).tolist() for row in count_levels(inner)]
    if inner.dtype != np.uint8 or max(map(len, levels)) > _MOST_LEVELS:
        return None
    colors = colors_of_keys(np.unique(color_keys(np.atleast_3d(inner))))
    named = []
    if pairing.asked and pairing.asked.op == "dither":
        settings = {name: value for name, value in pairing.asked.parameters.items() if name in _PALETTE_SETTINGS}
        palette = finish(step_palette(pairing.source, pairing.asked))
        named.append(Chosen(palette.grid, palette.colors, "the palette that is set", settings))
    for name, (title, entries) in PRESETS.items():
        palette = Palette.of_entries(entries)
        words = {"bw": "black and white", "rgb8": "the 8 corner colors"}.get(name, title)
        named.append(Chosen(palette.grid, palette.colors, words, {"palette": name}))
    for chosen in chain(named, (maxima_of(table, **window) for window in WINDOWS)):
        if chosen.levels and len(chosen.levels) == len(levels):
            if all(set(own) <= set(row) for own, row in zip(levels, chosen.levels, strict=True)):
                return chosen
        elif chosen.colors is not None and len(levels) == 3 and {*map(bytes, colors)} <= {*map(bytes, chosen.colors)}:
            return chosen
    if len(levels) == 1:
        is_even = np.ptp(np.diff(levels[0])) <= 1 if len(levels[0]) > 1 else True
        doubt = None if is_even else f"which are not the histogram's maxima ({listed(maxima_of(table).levels[0])})"  # type: ignore[index]
        words = "the levels " * (len(levels[0]) <= 24) + listed(levels[0])
        return Chosen(levels, None, words, {"palette": levels[0]}, doubt)
    # In a grid, a channel's level recurs in many colors.
    is_grid = len(colors) > min(256, 2 * max(map(len, levels)))
    settings = {"palette": colors[:256].tolist()}
    return Chosen(levels if is_grid else None, colors, f"the {len(colors)} colors of the result", settings)


def maxima_of(table: Table, half_window: int = 5, threshold: float = 0.0003) -> Chosen:
    levels = [find_maxima(row, half_window, threshold) for row in finish(table.pairing.source.counts())]
    window = "" if (half_window, threshold) == (5, 0.0003) else f" (half window {half_window}, threshold {threshold:g})"
    settings = {"palette": "maxima", "half_window": half_window, "threshold": threshold}
    return Chosen(levels, None, f"the histogram's maxima{window}", settings)
