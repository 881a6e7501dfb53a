"""The formulas that a table of tones may follow, with their parameters fitted to it."""

from collections.abc import Callable, Iterator, Mapping
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ....core.color import to_gray
from ....core.errors import TonescopeError
from ....core.histogram import level_at
from ....core.pixels import Array, Counts
from ....core.tables import count_levels
from ....core.work import finish
from ....methods.ramps import peak_limits, percentile_limits
from ....ops.equalize import RULES
from ....ops.match import SHAPES
from ....recipes.step import Step
from ..candidate import Family, Slip, StepJson
from .table import Table

RULE_WORDS = {
    "textbook": "by the textbook rule",
    "truncate": "with truncation",
    "opencv": "by OpenCV's rule",
    "cdf-min": "from the darkest level, with truncation",
    "minus-one": "by the minus-one rule",
    "pillow": "by Pillow's rule",
    "histeq": "onto 64 levels, as MATLAB's histeq",
    "imagej": "by ImageJ's rule",
    "bbhe": "by BBHE",
    "dsihe": "by DSIHE",
}
# The rules that truncate.
_FLOORED = ("truncate", "cdf-min", "minus-one", "pillow")
_MODES = {"each": ", on each channel", "linked": ", with linked channels"}


class Formula(NamedTuple):
    family: Family
    words: str
    values: Array
    """At the table's inputs, before rounding and clamping."""
    step: StepJson | None
    """The step that is meant. If None, or if it gives other values, a curve stands in."""
    cost: float = 0
    parameters: Mapping[str, Any] = {}
    fitted: int = 0
    """How many of its numbers were read off the result."""
    slips: tuple[Slip, ...] = ()
    rounding: str | None = None
    """If that is a part of the formula."""
    doubt: str | None = None


def modes_of(table: Table) -> Iterator[tuple[str, str, Counts]]:
    """Each value of `channels`, the words for it, and the histograms that it measures."""
    if len(table.counts) == 1:
        yield table.pairing.space or "", "", table.counts
    else:
        yield "each", _MODES["each"], table.counts
        yield "linked", _MODES["linked"], table.counts.sum(axis=0, keepdims=True)


def step_for(table: Table, op: str, mode: str = "", **settings: Any) -> StepJson:
    return {"op": op, "levels": table.pairing.levels, **({"channels": mode} if mode else {}), **settings}


def tone_formulas(table: Table) -> Iterator[Formula]:
    yield Formula("unchanged", "", table.inputs, {}, -0.5)
    yield Formula("invert", "inversion", table.top - table.inputs, step_for(table, "invert"))
    if table.counts.any():
        for mode, on, counts in modes_of(table):
            yield from _equalizations(table, mode, on, counts)
            yield from _stretches(table, mode, on, counts)
        yield from _matches(table)
    yield from _lines(table)
    yield from _powers(table)


def _equalizations(table: Table, mode: str, on: str, counts: Counts) -> Iterator[Formula]:
    for place, (method, words) in enumerate(RULE_WORDS.items()):
        transfers = [RULES[method][1](row) for row in counts]
        values = table.at_inputs(np.array([each.unrounded for each in transfers], np.float64)).clip(0, table.top)
        step, rounding = step_for(table, "equalize", mode, method=method), "floor" if method in _FLOORED else "round"
        yield Formula("equalize", f"equalization {words}{on}", values, step, 0.05 * place, rounding=rounding)
    top = table.top

    def variant(rule: Callable[[Counts], Array], slip: Slip, rows: Counts = counts) -> Formula:
        values = table.at_inputs(np.array([rule(row) for row in rows]))
        return Formula("equalize", f"equalization{on}", values, step_for(table, "equalize", mode), 2, slips=(slip,))

    def ranks(row: Counts) -> Array:
        return np.cumsum(row) / max(int(row.sum()), 1)

    def by_interpolation(row: Counts) -> Array:
        span = (level_at(row, 0), level_at(row, 100))
        binned, edges = np.histogram(np.arange(top + 1), 256, span, weights=row)
        return np.asarray(np.interp(np.arange(top + 1), edges[:-1], top * ranks(binned)))

    def in_64_bins(row: Counts) -> Array:
        low, high = level_at(row, 0), level_at(row, 100)
        bins = np.floor((np.arange(top + 1).clip(low, high) - low) / max(high - low, 1) * 63 + 0.5).astype(np.intp)
        values: Array = top * ranks(np.bincount(bins, row).astype(np.int64))[bins]
        return values

    def above_black(row: Counts) -> Array:
        return ranks(row * (np.arange(top + 1) > 0))

    yield variant(lambda row: (top + 1) * ranks(row), Slip("L in place of L − 1", True))
    yield variant(
        lambda row: top * (ranks(row) - row / row.sum()), Slip("the running sum stopping one level short", True)
    )
    yield variant(
        lambda row: top * (np.cumsum(row) - row[level_at(row, 0)]) / row.sum(),
        Slip("the darkest count taken from C, but not from N", True),
    )
    yield variant(lambda row: top * above_black(row), Slip("level 0 left out of the count"))
    yield variant(
        lambda row: np.floor(65535 * above_black(row) + 0.5) * top / 65535,
        Slip("level 0 left out of the count and 16 bits in between, as in ImageMagick"),
    )
    yield variant(by_interpolation, Slip("256 bins from the darkest to the brightest level, read by interpolation"))
    yield variant(in_64_bins, Slip("64 bins from the darkest to the brightest level, as in Octave's histeq"))
    pixels = table.pairing.pixels
    for weights in ("opencv", "bt709") if mode == "linked" else ():
        gray = count_levels(to_gray(pixels, weights))[:, : top + 1]
        yield variant(
            lambda row: top * ranks(row), Slip("one table for all channels, from the gray version's histogram"), gray
        )
    if mode != "linked" and min(pixels.shape[:2]) > 2:
        inner = count_levels(pixels[1:-1, 1:-1])[:, : top + 1]
        border = Slip("the border left out of the histogram", True)
        yield variant(lambda row: top * np.cumsum(row) / counts[0].sum(), border, inner)
        yield variant(lambda row: top * ranks(row), border, inner)


def _output_ranges(table: Table) -> list[tuple[int, int]]:
    """The brightest level may have been truncated from a hair below its aim."""
    low, high = table.levels[0], table.levels[-1]
    return list(dict.fromkeys([(0, table.top), (low, high), (low, min(high + 1, table.top))]))


def _stretches(table: Table, mode: str, on: str, counts: Counts) -> Iterator[Formula]:
    def interpolated(row: Counts, percent: float) -> float:
        place = (row.sum() - 1) * percent / 100
        below, above = np.searchsorted(np.cumsum(row), [np.floor(place), np.ceil(place)], side="right")
        return float(below + (above - below) * (place % 1))

    kinds: list[tuple[str, StepJson, list[Any], tuple[Slip, ...]]] = []
    kinds.append(("a min-max stretch", {}, [percentile_limits(row, 0, 100) for row in counts], ()))
    for low in (5, 1, 2, 10, 0.5, 0.1, 3):
        words, settings = (
            f"a stretch between percentiles {low} and {100 - low}",
            {"method": "percentile", "low": low, "high": 100 - low},
        )
        kinds.append((words, settings, [percentile_limits(row, low, 100 - low) for row in counts], ()))
        limits = [(interpolated(row, low), interpolated(row, 100 - low)) for row in counts]
        if limits != kinds[-1][2]:
            kinds.append((words, settings, limits, (Slip("percentiles interpolated, as in NumPy"),)))
    for cutoff in (5, 1, 10):
        peak = [peak_limits(row, cutoff) for row in counts]
        kinds.append((f"a stretch with a {cutoff}% peak cut-off", {"method": "peak", "cutoff": cutoff}, peak, ()))
    for place, (words, settings, limits, slips) in enumerate(kinds):
        dark, bright = np.array(limits, np.float64)[table.channels % len(limits)].T
        if (bright <= dark).any():
            continue
        for low, high in _output_ranges(table):
            is_full = (low, high) == (0, table.top)
            shares = (table.inputs - dark) / (bright - dark)
            formula = Formula(
                "stretch",
                words + ("" if is_full else f" onto {low}…{high}") + on,
                low + (high - low) * (shares if is_full else shares.clip(0, 1)),
                step_for(table, "stretch", mode, **settings, out_low=low, out_high=None if is_full else high),
                (place > 0) * (0.7 + 0.01 * place) + 1.2 * (not is_full) + len(slips),
                {"limits": [end for pair in limits for end in pair], "output range": [low, high]},
                0 if is_full else 2,
                slips,
            )
            yield formula
            if is_full and place and not slips:
                wrapped = (table.inputs - dark) % (table.top + 1) / (bright - dark) * table.top
                slip = Slip("the subtraction done in bytes, which wrap around", True)
                yield formula._replace(values=wrapped, cost=formula.cost + 3, slips=(slip,))


def _matches(table: Table) -> Iterator[Formula]:
    for shape in SHAPES:
        step = step_for(table, "match", "luma" if table.pairing.space == "luma" else "", target=shape)
        family: Family = "equalize" if shape == "uniform" else "curve"
        if values := planned(table, Step.from_dict(step)):
            yield Formula(family, f"matching to a {shape} histogram", values[0], step, 1.5, rounding="round")


def planned(table: Table, step: Step) -> tuple[Array, Array] | None:
    """A step's outputs, and those before rounding, if it is a table here."""
    try:
        transfers = finish(step.plan(table.pairing.source)).transfers
    except TonescopeError:
        return None
    if len(transfers) not in (1, len(table.counts)) or len(transfers[0].table) <= table.inputs.max():
        return None
    exact = [each.table if each.unrounded is None or step.op == "match" else each.unrounded for each in transfers]
    return table.at_inputs(np.array([each.table for each in transfers])), table.at_inputs(np.array(exact))


def _simple(estimate: float) -> list[float]:
    """The numbers near an estimate that a person would type, the shortest first."""
    return list(dict.fromkeys(float(f"{estimate:.{digits}g}") for digits in (1, 2, 3)))


def _lines(table: Table) -> Iterator[Formula]:
    g, y, top = table.inputs, table.outputs, table.top
    commonest = int(np.bincount((y - g) % (top + 1), table.weights * ((y > 0) & (y < top))).argmax())
    for offset in (commonest, commonest - top - 1) if commonest else ():
        words = f"adding {offset}" if offset > 0 else f"subtracting {-offset}"
        yield _line(table, "brightness", words, 1, offset, 0.4 + abs(offset) / top / 10, 1)
    # Both the clamped ends and, where it wraps around, all after the first drop are off the line.
    is_free = (y > table.levels[0]) & (y < table.levels[-1]) if len(table.levels) > 3 else (y > 0) & (y < top)
    drops = np.flatnonzero(np.diff(y) < -top / 2)
    parts = [is_free, *([np.arange(len(g)) <= drops[0]] if len(drops) else [])]
    parts += [] if table.rises else [is_free & (g > g[y.argmin()] + 1)]  # Past the turn, where negatives are mirrored.
    for is_used in parts:
        if len(np.unique(g[is_used])) > 1:
            yield from _lines_through(table, g[is_used], y[is_used], table.weights[is_used])


def _line(table: Table, family: Family, words: str, gain: float, offset: float, cost: float, fitted: int) -> Formula:
    top, step = table.top, None
    if gain > 0:
        low, high = (min(max(round(end), 0), top) for end in (offset, gain * top + offset))
        black, white = (round((end - offset) / gain) for end in (low, high))
        if 0 <= black < white <= top:
            step = step_for(table, "adjust_levels", black=black, white=white, out_low=low, out_high=high)
    parameters = {"offset": offset} | ({} if gain == 1 else {"gain": gain})
    return Formula(family, words, gain * table.inputs + offset, step, cost, parameters, fitted)


def _lines_through(table: Table, g: Array, y: Array, weights: Counts) -> Iterator[Formula]:
    top = table.top
    if table.agreement == 1:  # The line with the least greatest error. That error is convex in the gain.
        low, high = -float(top), float(top)
        for _ in range(48):
            gain = (low + high) / 2
            rest = y - gain * g
            low, high = (gain, high) if g[rest.argmax()] > g[rest.argmin()] else (low, gain)
        offset = (rest.max() + rest.min()) / 2
    else:
        gain, offset = np.polyfit(g, y, 1, w=np.sqrt(weights))
    if abs(gain) < 0.01:
        return
    middle = float(np.average(g, weights=weights))
    at_middle = gain * middle + offset
    for digits, simple in enumerate(_simple(gain)):
        if simple > 0:
            yield _line(table, "brightness", f"multiplying by {simple:g}", simple, 0, 0.8 + 0.3 * digits, 1)
        for center in (128, 127, 127.5) if top == 255 else ():
            words = f"the contrast line {simple:g}·(g − {center}) + {center}"
            yield _line(table, "stretch", words, simple, center * (1 - simple), 1.3 + 0.3 * digits, 1)
        for added in {int(np.floor(at_middle - simple * middle)) + more for more in (0, 1)} - {0}:
            words = f"the line {simple:g}·g {'+−'[added < 0]} {abs(added)}"
            yield _line(table, "brightness" if simple > 0 else "invert", words, simple, added, 1.9 + 0.5 * digits, 2)
    for low, high in _output_ranges(table) if gain > 0 else ():
        darks, brights = (
            range(int(near) - 1, int(near) + 3) for near in ((low - offset) / gain, (high - offset) / gain)
        )
        for dark, bright in ((dark, bright) for dark in darks for bright in brights if 0 <= dark < bright <= top):
            shares = (table.inputs - dark) / (bright - dark)
            yield Formula(
                "stretch",
                f"a stretch of {dark}…{bright} onto {low}…{high}",
                low + (high - low) * (shares if high - low == top else shares.clip(0, 1)),
                step_for(table, "adjust_levels", black=dark, white=bright, out_low=low, out_high=high),
                1.8 if high - low == top else 3.2,
                {"limits": [dark, bright], "output range": [low, high]},
                2 if high - low == top else 3,
            )
    for low, high in product(*((int(end), int(end) + 1) for end in (offset, gain * top + offset))):
        if 0 <= low < high <= top:
            words, step = (
                f"a stretch of 0…{top} onto {low}…{high}",
                step_for(table, "adjust_levels", out_low=low, out_high=high),
            )
            yield Formula(
                "stretch",
                words,
                low + (high - low) * table.inputs / top,
                step,
                2.5,
                {"limits": [0, top], "output range": [low, high]},
                2,
            )
    words = f"the line {gain:.4g}·g {'+−'[bool(offset < 0)]} {abs(offset):.4g}"
    yield _line(table, "stretch" if gain > 0 else "invert", words, float(gain), float(offset), 4.5, 3)._replace(
        rounding="round"
    )


def _powers(table: Table) -> Iterator[Formula]:
    g, y, top = table.inputs, table.outputs, table.top
    scales = [(top, f"(g/{top})", 0.0)] + [(int(g.max()), f"(g/{g.max()})", 1.0)] * bool(0 < g.max() < top)
    for scale, base, cost in scales:
        is_free = (g > 0) & (g < scale) & (y > 0) & (y < top)
        if is_free.sum() < 2:
            continue
        logs, weights = np.log(g[is_free] / scale), y[is_free] ** 2 * np.sqrt(table.weights[is_free])
        found: dict[float, tuple[str, float]] = {}
        for shift in (0, 0.5):  # Rounded, or truncated.
            estimate = float((weights * logs) @ np.log((y[is_free] + shift) / top) / (weights @ logs**2))
            least = float((np.log((y[is_free] + shift + 0.5) / top) / logs).max())
            most = float((np.log((y[is_free] + shift - 0.5) / top) / logs).min())
            estimate = (least + most) / 2 if least <= most else estimate
            for digits, simple in enumerate(_simple(estimate)):
                found.setdefault(simple, (f"{simple:g}", 0.3 * digits))
            for digits, simple in enumerate(_simple(1 / estimate)):
                found.setdefault(1 / simple, (f"(1/{simple:g})", 0.3 * digits + 0.1))
            found.setdefault(estimate, (f"{estimate:.5g}", 2))
        for exponent, (written, more) in found.items():
            if exponent > 0 and exponent != 1:
                step = step_for(table, "adjust_levels", gamma=1 / exponent, white=None if scale == top else scale)
                words, values = f"the power law {top}·{base}^{written}", top * (g / scale) ** exponent
                yield Formula("gamma", words, values, step, 0.8 + cost + more, {"exponent": exponent}, 1)
        yield Formula(
            "curve",
            f"the logarithm {top}·ln(1 + g)/ln({scale + 1})",
            top * np.log1p(g) / np.log1p(scale),
            None,
            1 + cost,
        )
