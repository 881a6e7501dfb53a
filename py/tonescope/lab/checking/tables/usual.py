"""The tables of the step that was set, and of the steps that courses usually set."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import product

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
from .table import NEARLY_ALL, Table
from .variants import GIVEN, MEASURED, OTHER_EQUALIZATIONS, Formula, ranks, variants

_MODES = {"each": ", on each channel", "linked": ", with linked channels"}
_STRETCHES: list[StepJson] = [
    {"method": "minmax"},
    *({"method": "percentile", "low": low, "high": 100 - low} for low in (5, 1, 2, 10, 0.5, 0.1, 3)),
    *({"method": "peak", "cutoff": cutoff} for cutoff in (5, 1, 10)),
]
_FIRST_METHODS = ("otsu", "iterative", "mean")
# The usual one, and others for a student who was told other numbers.
_HALVES, _SHARES = (5, *range(1, 5), *range(6, 16), 20, 25), (0.0003, 0.0001, 0.0002, 0.0005, 0.001, 0.002, 0)
WINDOWS: list[StepJson] = [{"half_window": half, "threshold": share} for half, share in product(_HALVES, _SHARES)]


def usual_formulas(table: Table) -> Iterator[Formula]:
    yield Formula("unchanged", "", table.inputs, {}, -0.5)
    yield Formula("invert", "inversion", table.top - table.inputs, table.step("invert"))
    if not table.counts.any():
        return
    modes = {table.pairing.space or "": table.counts}
    if len(table.counts) == 3:
        modes = {"each": table.counts, "linked": table.counts.sum(axis=0, keepdims=True)}
    for mode, counts in modes.items():
        for step, cost, fitted in _steps(table, mode, counts):
            with suppress(TonescopeError):  # No threshold is found, or the target has other levels.
                for formula in variants(step, counts):
                    if formula.upto is None and not formula.doubt and formula.values.size >= counts.shape[1]:
                        words, values = formula.words + _MODES.get(mode, ""), table.at_inputs(formula.values)
                        yield formula._replace(words=words, values=values, cost=formula.cost + cost, fitted=fitted)
        yield from _miscounted(table, mode, counts)


def _steps(table: Table, mode: str, counts: Counts) -> Iterator[tuple[StepJson, float, int]]:
    """Each with its cost, and how many of its numbers were read off the result."""
    asked, is_exact = table.pairing.asked, table.agreement == 1
    if asked and asked.op in GIVEN and mode != "linked":
        yield asked.to_dict(), -1, 0
    if asked and asked.op in MEASURED and (asked.op != "threshold" or len(table.counts) == 1):
        yield asked.to_dict() | ({"channels": mode} if mode in _MODES else {}), -2, 0
    for place, method in enumerate(["textbook", *OTHER_EQUALIZATIONS]):
        yield table.step("equalize", mode, method=method), 0.4 * bool(place), 0
    for (place, settings), (low, high) in product(enumerate(_STRETCHES), table.output_ranges):
        is_part = high - low < table.top
        step = table.step("stretch", mode, **settings, out_low=low, out_high=high if is_part else None)
        yield step, bool(place) * (0.7 + 0.01 * place) + 1.2 * is_part, 2 * is_part
    for shape in SHAPES if mode != "linked" else ():
        yield table.step("match", mode and ("luma" if table.pairing.space else mode), target=shape), 0, 0
    if len(table.counts) == 1 and (len(table.occupied) == 2 or not is_exact):
        for method in (each for each in METHODS if each not in ("manual", "multi-otsu")):
            if method not in IMAGEJ_METHODS or (is_exact and not asked):  # They are many, and some are slow.
                cost = 0.1 * _FIRST_METHODS.index(method) - 0.4 if method in _FIRST_METHODS else 0.6
                yield table.step("threshold", method=method), cost, 0
        for more in (0, 1):
            yield table.step("threshold", method="manual", level=table.top // 2 + more), 0.3 + 0.05 * more, 0
    if len(table.counts) == 1 and 2 < len(table.occupied) <= min(8, len(table.inputs) / 3):
        yield table.step("threshold", method="multi-otsu", classes=len(table.occupied)), 0.5, 0
    if table.top <= 255 and (not is_exact or table.most_levels <= 128):
        own, seen = set(table.outputs[table.channels == 0].tolist()), []
        for place, window in enumerate(WINDOWS[: None if table.agreement > NEARLY_ALL else 2]):
            seen.append(find_maxima(counts[0], window["half_window"], window["threshold"]))
            if place < 2 or (own <= set(seen[-1]) and seen[-1] not in seen[:-1]):
                channels = mode and ("luma" if table.pairing.space else mode)
                yield table.step("multilevel_threshold", channels, **window), float(place > 0), 0


def _miscounted(table: Table, mode: str, counts: Counts) -> Iterator[Formula]:
    """Equalizations from another histogram, or with another N, which is solved for."""
    top, pixels, total = table.top, table.pairing.pixels, int(counts[0].sum())
    running = table.at_inputs(top * np.cumsum(counts, axis=1))
    usual = Formula("equalize", f"equalization{_MODES.get(mode, '')}", running / total, table.step("equalize", mode))
    for weights in ("opencv", "bt709") if mode == "linked" else ():
        gray = top * ranks(count_levels(to_gray(pixels, weights))[0, : top + 1])
        yield usual.but(table.at_inputs(gray), Slip("one table for all channels, from the gray version's histogram"))
    if mode != "linked" and min(pixels.shape[:2]) > 2:
        inner = np.cumsum(count_levels(pixels[1:-1, 1:-1])[:, : top + 1], axis=1)
        for divisor in (total, max(inner.max(), 1)):
            yield usual.but(table.at_inputs(top * inner / divisor), Slip("the border left out of the histogram", True))
    # Up to where the table is clamped, or wraps around.
    is_free = (table.outputs > 0) & (table.outputs < top) & (running < running[table.outputs.argmax()])
    for shift in (0, 0.5) if is_free.any() else ():
        low, high = (running[is_free] / (table.outputs[is_free] - shift + end) for end in (1, 0))
        times = round(12 * high.min() / total) / 12
        divisor = times * total if low.max() <= times * total <= high.min() else (low.max() + high.min()) / 2
        if abs(divisor / total - 1) > 0.02 and divisor > 0:
            slip = Slip(f"C divided by {divisor:,.0f}, which is {divisor / total:.3g} times N", True)
            yield usual.but(running / divisor, slip, 3)._replace(fitted=3)
