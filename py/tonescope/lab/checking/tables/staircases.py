"""The formulas that a table with few outputs may follow: thresholds, maxima and bins."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import product
from typing import Any

import numpy as np

from ....core.errors import TonescopeError
from ....core.pixels import Array, divide_rounding
from ....methods.imagej_thresholds import IMAGEJ_RULES
from ....methods.maxima import find_maxima
from ....ops.threshold import METHODS, find_thresholds
from ..candidate import Slip
from .formulas import Formula, modes_of, step_for
from .table import NEARLY_ALL, Table

_AT_OR_ABOVE = Slip("the level at the threshold turning white")
_TIES_UP = Slip("ties going to the brighter level")
_INVERTED = Slip("black and white swapped", True)
_FIRST_METHODS = ("otsu", "iterative", "mean")
_MOST_STEPS = 128


def listed(levels: list[int]) -> str:
    return ", ".join(map(str, levels)) if len(levels) <= 24 else f"{len(levels)} levels"


def staircase_formulas(table: Table) -> Iterator[Formula]:
    is_exact = table.agreement == 1
    if not table.counts.any() or (is_exact and len(table.levels) > _MOST_STEPS * len(table.counts)):
        return
    if len(table.counts) == 1 and (len(table.levels) == 2 or not is_exact):
        yield from _thresholds(table)
    if len(table.counts) == 1 and 2 < len(table.levels) <= min(8, len(table.inputs) / 3):
        yield from _classes(table, len(table.levels))
    if table.top <= 255:
        yield from _maxima(table)
    yield from _bins(table)
    if table.agreement > NEARLY_ALL:
        yield from _own_levels(table)


def _thresholds(table: Table) -> Iterator[Formula]:
    g, top, asked = table.inputs, table.top, table.pairing.asked
    is_high = table.outputs > (table.levels[0] + table.levels[-1]) / 2
    is_inverted = is_high[0] > is_high[-1]
    ends = (table.levels[0], table.levels[-1]) if len(table.levels) == 2 else (0, top)
    slips = (_INVERTED,) * bool(is_inverted) + (Slip(f"{ends[0]} and {ends[1]} for black and white"),) * (
        ends != (0, top)
    )

    def at(level: int, words: str, cost: float, /, *more: Slip, **settings: Any) -> Formula:
        values, step = np.array(ends)[1 * ((g > level) != is_inverted)], step_for(table, "threshold", **settings)
        cost += len(slips)
        return Formula("threshold", words, values, step, cost, {"threshold": [level]}, 0, slips + more, "round")

    methods = [
        method for method in dict.fromkeys([*_FIRST_METHODS, *METHODS]) if method not in ("manual", "multi-otsu")
    ]
    found = {}
    # ImageJ's are many, and some are slow. They are tried only for a result that is surely a threshold.
    for method in (each for each in methods if table.agreement == 1 or each not in IMAGEJ_RULES):
        with suppress(TonescopeError):
            found[method] = find_thresholds(table.counts[0], method, 2, None)[0]
    for method in found:
        name = {
            "iterative": "the iterative mean of means",
            "mean": "the mean",
            "imagej": "ImageJ's default method",
        }.get(method, f"{METHODS[method]}'s method")
        cost = 0.1 * _FIRST_METHODS.index(method) if method in _FIRST_METHODS else 1
        cost -= 2 * bool(asked and asked.parameters.get("method") == method)
        twins = [other for other in found if other != method and found[other] == found[method]]
        words = f"thresholding by {name}, at level {found[method]}" + bool(twins) * f" (as by {', '.join(twins)})"
        yield at(found[method], words, cost - 0.4, method=method)
        if method not in IMAGEJ_RULES:
            yield at(found[method] - 1, words, cost + 0.4, _AT_OR_ABOVE, method=method)
    middle = top // 2
    typed = {middle: 0.3, middle + 1: 0.35}
    if asked and asked.op == "threshold" and asked.parameters["method"] == "manual":
        typed[middle if asked.parameters["level"] is None else asked.parameters["level"]] = -2
    for level, cost in typed.items():
        yield at(level, f"thresholding at level {level}", cost, method="manual", level=level)
        yield at(level - 1, f"thresholding at level {level}", cost + 1.5, _AT_OR_ABOVE, method="manual", level=level)
    level = int(g[np.cumsum(np.where(is_high != is_inverted, -table.weights, table.weights)).argmax()])
    doubt = (
        f"which no automatic method gives (Otsu's gives {found['otsu']}, and the iterative one {found['iterative']})"
    )
    yield at(level, f"thresholding at level {level}", 2.5, method="manual", level=level)._replace(doubt=doubt)


def _classes(table: Table, classes: int) -> Iterator[Formula]:
    splits = find_thresholds(table.counts[0], "multi-otsu", classes, None)
    if len(splits) == classes - 1:
        words, step = (
            f"Otsu's method for {classes} classes",
            step_for(table, "threshold", method="multi-otsu", classes=classes),
        )
        index = np.searchsorted(splits, table.inputs).astype(np.int64)
        formula = Formula("threshold", words, index * table.top / len(splits), step, 0.5, {"threshold": splits})
        yield formula
        slip = Slip(f"the levels {listed(table.levels)} for the classes")
        yield formula._replace(values=np.array(table.levels)[index], cost=2, slips=(slip,))


def _nearest(table: Table, levels: list[list[int]], side: str) -> Array:
    rows = [np.array(row) for row in levels]
    every = 2 * np.arange(table.top + 1)
    return table.at_inputs(np.array([row[np.searchsorted(row[:-1] + row[1:], every, side)] for row in rows]))  # type: ignore[call-overload]


def windows_to_try(table: Table) -> list[tuple[int, float]]:
    """The usual one, and others for a student who was told other numbers."""
    asked = table.pairing.asked.parameters if table.pairing.asked else {}
    first = [(asked["half_window"], asked["threshold"])] if "half_window" in asked else []
    others = product((5, *range(1, 16), 20, 25), (0.0003, 0.0001, 0.0002, 0.0005, 0.001, 0.002, 0))
    return list(dict.fromkeys([*first, *others]))


def _maxima(table: Table) -> Iterator[Formula]:
    for mode, on, counts in modes_of(table):
        seen = set()
        for place, (half_window, threshold) in enumerate(
            windows_to_try(table)[: None if table.agreement > NEARLY_ALL else 2]
        ):
            maxima = [find_maxima(counts[0], half_window, threshold)]
            if place > 1 and (
                tuple(maxima[0]) in seen or not set(maxima[0]) >= set(table.outputs[table.channels == 0].tolist())
            ):
                continue
            seen.add(tuple(maxima[0]))
            maxima += [find_maxima(row, half_window, threshold) for row in counts[1:]]
            words = f"multilevel thresholding (half window {half_window}, threshold {threshold:g}){on}"
            step = step_for(
                table,
                "multilevel_threshold",
                mode and ("luma" if table.pairing.space else mode),
                half_window=half_window,
                threshold=threshold,
            )
            for side, slips in (("left", ()), ("right", (_TIES_UP,))):
                values, cost = _nearest(table, maxima, side), (place > 0) + len(slips) / 2 + 2 * (len(maxima[0]) == 2)
                parameters = {"maxima": [level for row in maxima for level in row]}
                yield Formula("multilevel", words, values, step, cost, parameters, 0, slips, "round")


def _bins(table: Table) -> Iterator[Formula]:
    g, top = table.inputs, table.top
    gaps = np.diff(table.levels) if len(table.levels) > 1 else np.array([top])
    usual = [gaps.min(), np.median(gaps), gaps.max(), *((16, 32, 64) if table.agreement < 1 else ())]
    for count in {round(top / gap) + more for gap in usual for more in (0, 1)} & set(
        range(2, min(top, _MOST_STEPS) + 1)
    ):
        width, even = (top + 1) / count, top / (count - 1)
        bins, steps = np.floor(g / width), np.floor(g / even + 0.5)
        for words, values in {
            f"the floors of {count} equal bins": bins * width,
            f"the middles of {count} equal bins": (bins + 0.5) * width,
            f"{count} equal bins, spread over 0…{top}": bins * even,
            f"the nearest of {count} evenly spaced levels": steps * even,
            f"the next lower of {count} evenly spaced levels": np.floor(g / even) * even,
        }.items():
            palette = divide_rounding(np.arange(count) * top, count - 1).tolist()
            step = {"op": "quantize", "palette": palette} if "nearest" in words and len(table.counts) == 1 else None
            yield Formula("quantize", f"quantizing to {words}", values, step, 1 + 2 * (count == 2), {"levels": count})
    for width in {int(gap) for gap in usual} - {0, 1}:
        for words, values in {
            f"down to multiples of {width}": g // width * width,
            f"to the nearest multiple of {width}": np.floor(g / width + 0.5) * width,
            f"to the nearest multiple of {width}, ties to even": np.rint(g / width) * width,
            f"to the middles of bins {width} wide": g // width * width + width // 2,
            f"to the tops of bins {width} wide": g // width * width + width - 1,
        }.items():
            yield Formula("quantize", f"quantizing {words}", values, None, 1.3, {"bin width": width}, 1)


def _own_levels(table: Table) -> Iterator[Formula]:
    """A staircase whose levels no method accounts for."""
    levels = [np.unique(table.outputs[table.channels == channel]).tolist() for channel in range(len(table.counts))]
    steps = sum(map(len, levels))
    if min(map(len, levels)) < 3 or len(table.inputs) < 2.5 * steps:
        return
    own = [level for row in levels for level in row]
    maxima = find_maxima(table.counts[0], *windows_to_try(table)[0]) if table.top <= 255 else []
    doubt = (
        f"which are not the histogram's maxima ({listed(maxima)})"
        if maxima and len(levels) == 1
        else "which are not the histogram's maxima"
    )
    words = f"sending each pixel to the nearest of {listed(own)}"
    for side, slips in (("left", ()), ("right", (_TIES_UP,))):
        step = {"op": "quantize", "palette": own} if len(levels) == 1 and table.top == 255 else None
        yield Formula(
            "multilevel",
            words,
            _nearest(table, levels, side),
            step,
            5 + len(slips),
            {"maxima": own},
            0,
            slips,
            "round",
            doubt,
        )
    if table.rises and max(map(len, levels)) <= 32:
        is_maxima = set(own) <= set(maxima)
        doubt = "which are the histogram's maxima; but not each pixel goes to the nearest" if is_maxima else doubt
        yield Formula(
            "multilevel",
            f"a staircase onto {listed(own)}",
            table.outputs,
            None,
            7,
            {"maxima": own},
            0,
            (),
            "round",
            doubt,
        )
