"""Lines and powers, with their numbers fitted to a table."""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np

from ....core.pixels import Array
from ..candidate import Family
from .table import Table
from .variants import Formula


def _typed(*estimates: float) -> list[float]:
    """The numbers near some estimates that a person would type, the shortest first."""
    return [float(f"{estimate:.{digits}g}") for digits in (1, 2, 3) for estimate in estimates]


def _is_long(number: float) -> bool:
    return float(f"{number:.2g}") != number


def lines(table: Table) -> Iterator[Formula]:
    g, y, top, occupied = table.inputs, table.outputs, table.top, table.occupied
    is_unclamped = (y > 0) & (y < top)
    commonest = int(np.bincount((y - g) % (top + 1), table.weights * is_unclamped).argmax())
    for offset in sorted((commonest, commonest - top - 1), key=abs) if commonest else ():
        yield _line(table, "brightness", f"adding {offset}" if offset > 0 else f"subtracting {-offset}", 1, offset, 1)
    # The ends may be clamped to an output range of its own.
    parts = [(y > occupied[0]) & (y < occupied[-1]) if len(occupied) > 3 else is_unclamped]
    if not table.rises:  # Past the turn, where negatives are mirrored; or before the first drop, where it wraps around.
        parts.append(parts[0] & (g > g[y.argmin()]))
        parts += [np.arange(len(g)) <= drop for drop in np.flatnonzero(np.diff(y) < -top / 2)[:1]]
    for is_used in parts:
        if len(np.unique(g[is_used])) > 1:
            yield from _lines_through(table, is_used)


def _line(table: Table, family: Family, words: str, gain: float, offset: float, fitted: int) -> Formula:
    top, step = table.top, None
    if gain > 0:
        low, high = (min(max(round(end), 0), top) for end in (offset, gain * top + offset))
        black, white = (round((end - offset) / gain) for end in (low, high))
        if 0 <= black < white <= top:
            step = table.step("adjust_levels", black=black, white=white, out_low=low, out_high=high)
    parameters = ({} if gain == 1 and not table.pairing.asked else {"gain": float(gain)}) | {"offset": offset}
    return Formula(family, words, gain * table.inputs + offset, step, parameters, fitted)


def _closest_line(g: Array, y: Array, top: int) -> tuple[float, float]:
    """The gain and offset with the least greatest error. That error is convex in the gain."""
    low, high = -float(top), float(top)
    while high - low > 1e-11 * top:
        gain = (low + high) / 2
        rest = y - gain * g
        low, high = (gain, high) if g[rest.argmax()] > g[rest.argmin()] else (low, gain)
    return gain, float(rest.max() + rest.min()) / 2


def _lines_through(table: Table, is_used: Array) -> Iterator[Formula]:
    top, g, y, weights = table.top, table.inputs[is_used], table.outputs[is_used], table.weights[is_used]
    gain, offset = _closest_line(g, y, top) if table.is_exact else np.polyfit(g, y, 1, w=np.sqrt(weights)).tolist()
    if abs(gain) < 0.01:
        return
    for low, high in table.output_ranges if gain > 0 else ():
        is_part, ends = high - low < top, [int((end - offset) / gain) for end in (low, high)]
        for dark, bright in product(*(range(max(end - 1, 0), min(end + 2, top) + 1) for end in ends)):
            shares = (table.inputs - dark) / max(bright - dark, 1)
            words, values = f"a stretch of {dark}…{bright} onto {low}…{high}", shares.clip(0, 1) if is_part else shares
            step = table.step("adjust_levels", black=dark, white=bright, out_low=low, out_high=high)
            numbers = {"limits": [dark, bright], "output range": [low, high]}
            yield Formula("stretch", words, low + (high - low) * values, step, numbers, 2 + is_part)
    for typed in dict.fromkeys(_typed(gain)):
        if gain > 0:
            yield _line(table, "brightness", f"multiplying by {typed:g}", typed, 0, 1)
        unrounded = (gain - typed) * np.average(g, weights=weights) + offset
        for added in {math.floor(unrounded), math.ceil(unrounded)} - {0}:
            words = f"the line {typed:g}·g {'+−'[added < 0]} {abs(added)}"
            yield _line(table, "brightness" if gain > 0 else "invert", words, typed, added, 2)
    words = f"the line {gain:.4g}·g {'+−'[offset < 0]} {abs(offset):.4g}"
    line = _line(table, "stretch" if gain > 0 else "invert", words, gain, offset, 3)
    yield line._replace(rounding="round", is_rare=True)


def powers(table: Table) -> Iterator[Formula]:
    g, y, top = table.inputs, table.outputs, table.top
    for scale in dict.fromkeys([top, int(g.max())]):
        is_free, is_rare = (g > 0) & (g < scale) & (y > 0) & (y < top), scale < top
        if not is_free.any():
            continue
        estimates = []
        for floors in (y[is_free] - 0.5, y[is_free]):  # Rounded, or truncated.
            most, least = np.log(np.array([floors, floors + 1]) / top) / np.log(g[is_free] / scale)
            is_tight = least.max() <= most.min()
            estimates.append(float((least.max() + most.min() if is_tight else np.median(least + most)) / 2))
        found: dict[float, tuple[str, float]] = {}
        for plain, inverse in zip(_typed(*estimates), _typed(*np.reciprocal(estimates)), strict=True):
            found.setdefault(plain, (f"{plain:g}", plain))
            found.setdefault(1 / inverse, (f"(1/{inverse:g})", inverse))
        for exponent in [*found, *estimates]:
            if exponent != 1:
                step = table.step("adjust_levels", gamma=1 / exponent, white=scale if is_rare else None)
                written, typed = found.get(exponent, (f"{exponent:.5g}", exponent))
                words = f"the power law {top}·(g/{scale})^{written}"
                values, fitted = top * (g / scale) ** exponent, 1 if exponent in found else 2
                yield Formula("gamma", words, values, step, {"exponent": exponent}, fitted, is_rare or _is_long(typed))
        words = f"the logarithm {top}·ln(1 + g)/ln({scale + 1})"
        yield Formula("curve", words, top * np.log1p(g) / np.log1p(scale), None, is_rare=is_rare)
