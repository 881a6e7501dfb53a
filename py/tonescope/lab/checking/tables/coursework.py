"""The tables of the step that was set, and of the steps that courses usually set."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import product, takewhile
from typing import Any

import numpy as np

from ....core.colors.gray import to_gray
from ....core.errors import TonescopeError
from ....core.pixels import Counts
from ....core.tables import count_levels
from ....methods.thresholding.imagej import IMAGEJ_METHODS
from ....methods.thresholding.maxima import find_maxima
from ....ops.match import SHAPES
from ....ops.threshold import METHODS
from ..candidate import Slip, StepJson
from .table import Table
from .variants import GIVEN, MEASURED, OTHER_EQUALIZATIONS, Formula, ranks, variants

_MODES = {"each": ", on each channel", "linked": ", with linked channels"}
_STRETCHES: list[StepJson] = [
    {"method": "minmax"},
    *({"method": "percentile", "low": low, "high": 100 - low} for low in (5, 1, 2, 10, 0.5, 0.1, 3)),
    *({"method": "peak", "cutoff": cutoff} for cutoff in (5, 1, 10)),
]
_RARE = {"is_rare": True}
_USUAL_THRESHOLDS = ("otsu", "iterative", "mean")
USUAL_WINDOW: StepJson = {"half_window": 5, "threshold": 0.0003}
_HALF_WINDOWS, _SHARES = (*range(1, 16), 20, 25), (0.0003, 0.0001, 0.0002, 0.0005, 0.001, 0.002, 0)


def windows_with(counts: Counts, levels: Sequence[int]) -> Iterator[StepJson]:
    """The settings under which all these levels are maxima, one for each set of maxima. The usual come first."""
    # A level that is not the tallest in one window is not so in any wider one.
    halves, seen = takewhile(lambda half: {*levels} <= {*find_maxima(counts, half, -1)}, _HALF_WINDOWS), []
    for half, share in product(sorted(halves, key=lambda half: half != USUAL_WINDOW["half_window"]), _SHARES):
        if {*levels} <= {*(maxima := find_maxima(counts, half, share))} and maxima not in seen:
            seen.append(maxima)
            yield {"half_window": half, "threshold": share}


def course_formulas(table: Table) -> Iterator[Formula]:
    yield Formula("unchanged", "", table.inputs, {})
    yield Formula("invert", "inversion", table.top - table.inputs, table.step("invert"))
    modes = {table.pairing.space or "": table.counts}
    if len(table.counts) == 3:
        modes = {"each": table.counts, "linked": table.counts.sum(axis=0, keepdims=True)}
    for mode, counts in modes.items() if table.counts.any() else ():
        for step, supposed in _steps(table, mode, counts):
            with suppress(TonescopeError):  # No threshold is found, or the target has other levels.
                for each in variants(step, counts):
                    if each.upto is None and not each.doubt and each.values.size >= counts.shape[1]:
                        words, values = each.words + _MODES.get(mode, ""), table.at_inputs(each.values)
                        yield each._replace(words=words, values=values, **supposed)
        yield from _miscounted(table, mode, counts)


def _steps(table: Table, mode: str, counts: Counts) -> Iterator[tuple[StepJson, dict[str, Any]]]:
    """The likeliest first, each with what is supposed in trying it, as fields of a `Formula`."""
    asked, luma_or_mode = table.pairing.asked, "luma" if table.pairing.space else mode
    if asked and asked.op in GIVEN and mode != "linked":
        yield asked.to_dict(), {}
    if asked and asked.op in MEASURED and (asked.op != "threshold" or mode not in _MODES):
        yield asked.to_dict() | ({"channels": mode} if mode in _MODES else {}), {}
    if table.may_be_threshold:
        yield from ((table.step("threshold", method=method), {}) for method in _USUAL_THRESHOLDS)
        for level in (table.top // 2, table.top // 2 + 1):
            yield table.step("threshold", method="manual", level=level), {}
        for method in (each for each in METHODS if each not in (*_USUAL_THRESHOLDS, "manual", "multi-otsu")):
            if method not in IMAGEJ_METHODS or (table.is_exact and not asked):  # They are many, and some are slow.
                yield table.step("threshold", method=method), _RARE
    for method in ("textbook", *OTHER_EQUALIZATIONS):
        yield table.step("equalize", mode, method=method), {}
    # Limits inside the histogram send several levels to an end of the output range.
    is_cut_off = table.rises and np.isin(table.outputs, [table.occupied[0], table.occupied[-1]]).sum() > 2
    for settings, (low, high) in product(_STRETCHES, table.output_ranges):
        is_part, is_rare = high - low < table.top, settings["method"] != "minmax"
        if is_cut_off or not (is_part and is_rare):
            step = table.step("stretch", mode, **settings, out_low=low, out_high=high if is_part else None)
            yield step, {"is_rare": is_rare, "fitted": 2 * is_part}
    for shape in SHAPES if mode != "linked" else ():
        yield table.step("match", luma_or_mode, target=shape), _RARE
    if mode not in _MODES and 2 < len(table.occupied) <= min(8, len(table.inputs) / 3):
        yield table.step("threshold", method="multi-otsu", classes=len(table.occupied)), _RARE
    if table.top <= 255:
        own = table.outputs[table.channels == 0].tolist()
        for window in (USUAL_WINDOW, *(windows_with(counts[0], own) if len(table.occupied) > 2 else ())):
            yield table.step("multilevel_threshold", luma_or_mode, **window), {} if window == USUAL_WINDOW else _RARE


def _miscounted(table: Table, mode: str, counts: Counts) -> Iterator[Formula]:
    """Equalizations from another histogram, or with another N, which is solved for."""
    top, pixels, total = table.top, table.pairing.pixels, int(counts[0].sum())
    running = table.at_inputs(top * np.cumsum(counts, axis=1))
    usual = Formula("equalize", f"equalization{_MODES.get(mode, '')}", table.inputs, table.step("equalize", mode))
    for weights in ("opencv", "bt709") if mode == "linked" else ():
        gray = top * ranks(count_levels(to_gray(pixels, weights))[0])
        yield usual.but(table.at_inputs(gray), Slip("one table for all channels, from the gray version's histogram"))
    if mode != "linked" and (inner := pixels[1:-1, 1:-1]).size:
        without = table.at_inputs(np.cumsum(count_levels(inner), axis=1))
        for divisor in (total, without.max()):
            yield usual.but(without * top / divisor, Slip("the border left out of the histogram", True))
    # Up to where the table is clamped, or wraps around.
    is_free = (table.outputs > 0) & (running < running[table.outputs.argmax()])
    for shift in (0, 0.5) if running[is_free].all() and is_free.any() else ():  # Truncated, or rounded.
        floors = table.outputs[is_free] - shift
        least, most = (running[is_free] / (floors + 1)).max(), (running[is_free] / floors).min()
        simple = round(12 * most / total) * total / 12  # Such as 3 times N, or 3/4 of it.
        divisor = simple if least <= simple <= most else (least + most) / 2
        if abs(divisor / total - 1) > 0.02:
            slip = Slip(f"C divided by {divisor:,.0f}, which is {divisor / total:.3g} times N", True)
            yield usual.but(running / divisor, slip)._replace(fitted=3)
