"""Tables with few outputs, whose numbers are read off the result: a threshold, bins, or levels of its own."""

from collections.abc import Iterator

import numpy as np

from ....core.pixels import divide_rounding
from ....methods.thresholding.maxima import find_maxima
from ....ops.threshold import find_thresholds
from ..candidate import TIES_UP, listed
from .coursework import USUAL_WINDOW
from .table import NEARLY_ALL, Table
from .variants import Formula, nearest

_MOST_STEPS = 128


def staircases(table: Table) -> Iterator[Formula]:
    if not table.counts.any() or (table.is_exact and len(table.occupied) > _MOST_STEPS * len(table.counts)):
        return
    if table.may_be_threshold:
        yield _own_threshold(table)
    yield from _bins(table)
    if table.agreement > NEARLY_ALL:
        yield from _own_levels(table)


def _own_threshold(table: Table) -> Formula:
    is_high = table.outputs > (table.occupied[0] + table.occupied[-1]) / 2
    is_bright = is_high != (is_high[0] > is_high[-1])
    level = int(table.inputs[np.cumsum(np.where(is_bright, -table.weights, table.weights)).argmax()])
    otsu, iterative = (find_thresholds(table.counts[0], method, 2, None)[0] for method in ("otsu", "iterative"))
    doubt = f"which no usual method gives (Otsu's gives {otsu}, and the iterative one {iterative})"
    words, step = f"thresholding at level {level}", table.step("threshold", method="manual", level=level)
    values = table.top * (table.inputs > level)
    return Formula("threshold", words, values, step, {"threshold": [level]}, doubt=doubt)


def _bins(table: Table) -> Iterator[Formula]:
    g, top = table.inputs, table.top
    gaps = sorted(np.diff(table.occupied).tolist() or [top])
    # JPEG blurs the gaps, so then the usual widths are tried too.
    widths = {gaps[0], gaps[len(gaps) // 2], gaps[-1], *(() if table.is_exact else (16, 32, 64))} - {1}
    counts = {round(top / width) + more for width in widths for more in (0, 1)}
    for count in sorted(counts - {1, 2} if table.may_be_threshold else counts - {1}):
        width, even = (top + 1) / count, top / (count - 1)
        bins, palette = np.floor(g / width), divide_rounding(np.arange(count) * top, count - 1).tolist()
        for words, values in {
            f"the floors of {count} equal bins": bins * width,
            f"the middles of {count} equal bins": (bins + 0.5) * width,
            f"{count} equal bins, spread over 0…{top}": bins * even,
            f"the nearest of {count} evenly spaced levels": np.floor(g / even + 0.5) * even,
            f"the next lower of {count} evenly spaced levels": np.floor(g / even) * even,
        }.items():
            step = {"op": "quantize", "palette": palette} if "nearest" in words and len(table.counts) == 1 else None
            yield Formula("quantize", f"quantizing to {words}", values, step, {"levels": count}, is_rare=True)
    for width in sorted(widths):
        for words, values in {
            f"down to multiples of {width}": g // width * width,
            f"to the nearest multiple of {width}": np.floor(g / width + 0.5) * width,
            f"to the nearest multiple of {width}, ties to even": np.rint(g / width) * width,
            f"to the middles of bins {width} wide": g // width * width + width // 2,
            f"to the tops of bins {width} wide": g // width * width + width - 1,
        }.items():
            yield Formula("quantize", f"quantizing {words}", values, None, {"bin width": width}, 1)


def _own_levels(table: Table) -> Iterator[Formula]:
    """A staircase whose levels no method accounts for."""
    levels = [np.unique(table.outputs[table.channels == channel]).tolist() for channel in range(len(table.counts))]
    own = [level for row in levels for level in row]
    if min(map(len, levels)) < 3 or len(table.inputs) < 2.5 * len(own):
        return
    maxima = find_maxima(table.counts[0], **USUAL_WINDOW) if table.top <= 255 and len(levels) == 1 else []
    doubt = "which are not the histogram's maxima" + f" ({listed(maxima)})" * bool(maxima)
    step = {"op": "quantize", "palette": own} if len(levels) == 1 and table.top == 255 else None
    words = f"sending each pixel to the nearest of {listed(own)}"
    down, up = (np.array([nearest(row, table.top + 1, ties_up=side) for row in levels]) for side in (False, True))
    usual = Formula("multilevel", words, table.at_inputs(down), step, {"maxima": own}, 1, rounding="round", doubt=doubt)
    yield from (usual, usual.but(table.at_inputs(up), TIES_UP))
    if table.rises and max(map(len, levels)) <= 32:
        if set(own) <= set(maxima):
            doubt = "which are the histogram's maxima; but not each pixel goes to the nearest"
        words = f"a staircase onto {listed(own)}"
        yield usual._replace(words=words, values=table.outputs, step=None, is_rare=True, doubt=doubt)
