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
from ....recipes.step import Step
from ...showing.stepper import step_palette
from ..candidate import StepJson, listed
from ..difference import inside
from ..tables.coursework import USUAL_WINDOW, windows_with
from ..tables.table import Table

_MOST_LEVELS = 130
_PALETTE_SETTINGS = ("palette", "colors", "refine", "half_window", "threshold", "region", "levels")


class NamedPalette(NamedTuple):
    """A palette, and how to name it."""

    levels: list[list[int]] | None
    """Of each channel, if they go their own ways."""
    colors: Array | None
    words: str
    settings: StepJson
    doubt: str | None = None


def _preset(name: str) -> NamedPalette:
    title, entries = PRESETS[name]
    words = {"bw": "black and white", "rgb8": "the 8 corner colors"}.get(name, title)
    palette = Palette.of_entries(entries)
    return NamedPalette(palette.grid, palette.colors, words, {"palette": name})


NAMED_PRESETS = {name: _preset(name) for name in PRESETS}


def palette_words(step: Step) -> str:
    """Of a step that has a palette."""
    names = {name: each.words for name, each in NAMED_PRESETS.items()} | {"maxima": "the histogram's maxima"}
    return names.get(str(step.parameters["palette"]), "the palette that is set")


def palette_of(table: Table) -> NamedPalette | None:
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
        named.append(NamedPalette(palette.grid, palette.colors, palette_words(pairing.asked), settings))
    windows = windows_with(finish(pairing.source.counts())[0], levels[0])
    for each in chain(named, NAMED_PRESETS.values(), (maxima_of(table, window) for window in windows)):
        if each.levels and len(each.levels) == len(levels):
            if all(set(own) <= set(row) for own, row in zip(levels, each.levels, strict=True)):
                return each
        elif each.colors is not None and len(levels) == 3 and {*map(bytes, colors)} <= {*map(bytes, each.colors)}:
            return each
    if len(levels) == 1:
        (own,), (maxima,) = levels, maxima_of(table).levels or []
        is_even = len(own) == 1 or np.ptp(np.diff(own)) <= 1
        doubt = None if is_even else f"which are not the histogram's maxima ({listed(maxima)})"
        return NamedPalette(levels, None, listed(own, "the levels "), {"palette": own}, doubt)
    # In a grid, a channel's level recurs in many colors.
    is_grid = len(colors) > min(256, 2 * max(map(len, levels)))
    settings = {"palette": colors[:256].tolist()}
    return NamedPalette(levels if is_grid else None, colors, f"the {len(colors)} colors of the result", settings)


def maxima_of(table: Table, window: StepJson = USUAL_WINDOW) -> NamedPalette:
    levels = [find_maxima(row, **window) for row in finish(table.pairing.source.counts())]
    own = " (half window {half_window}, threshold {threshold:g})".format(**window) * (window != USUAL_WINDOW)
    return NamedPalette(levels, None, f"the histogram's maxima{own}", {"palette": "maxima", **window})
