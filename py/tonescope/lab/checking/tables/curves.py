"""Lines and powers, with their numbers fitted to a table."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from ....core.pixels import Array, Counts
from ..candidate import Family
from .table import Table
from .variants import Formula


def _simple(estimate: float) -> list[float]:
    """The numbers near an estimate that a person would type, the shortest first."""
    return list(dict.fromkeys(float(f"{estimate:.{digits}g}") for digits in (1, 2, 3)))


def lines(table: Table) -> Iterator[Formula]:
    g, y, top, occupied = table.inputs, table.outputs, table.top, table.occupied
    commonest = int(np.bincount((y - g) % (top + 1), table.weights * ((y > 0) & (y < top))).argmax())
    for offset in (commonest, commonest - top - 1) if commonest else ():
        words = f"adding {offset}" if offset > 0 else f"subtracting {-offset}"
        yield _line(table, "brightness", words, 1, offset, 0.4 + abs(offset) / top / 10, 1)
    # Both the clamped ends and, where it wraps around, all after the first drop are off the line.
    is_free = (y > occupied[0]) & (y < occupied[-1]) if len(occupied) > 3 else (y > 0) & (y < top)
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
            step = table.step("adjust_levels", black=black, white=white, out_low=low, out_high=high)
    parameters = ({} if gain == 1 and not table.pairing.asked else {"gain": float(gain)}) | {"offset": offset}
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
    for digits, simple in enumerate(_simple(gain)):
        if simple > 0:
            yield _line(table, "brightness", f"multiplying by {simple:g}", simple, 0, 0.8 + 0.3 * digits, 1)
        for added in {int(np.floor((gain - simple) * middle + offset)) + more for more in (0, 1)} - {0}:
            words = f"the line {simple:g}·g {'+−'[added < 0]} {abs(added)}"
            yield _line(table, "brightness" if simple > 0 else "invert", words, simple, added, 1.9 + 0.5 * digits, 2)
    for low, high in table.output_ranges if gain > 0 else ():
        is_part, ends = high - low < top, [int((end - offset) / gain) for end in (low, high)]
        for dark, bright in product(*(range(max(end - 1, 0), min(end + 2, top) + 1) for end in ends)):
            shares = (table.inputs - dark) / max(bright - dark, 1)
            words, values = f"a stretch of {dark}…{bright} onto {low}…{high}", shares.clip(0, 1) if is_part else shares
            step = table.step("adjust_levels", black=dark, white=bright, out_low=low, out_high=high)
            numbers, cost = {"limits": [dark, bright], "output range": [low, high]}, 1.8 + 1.4 * is_part
            yield Formula("stretch", words, low + (high - low) * values, step, cost, numbers, 2 + is_part)
    words = f"the line {gain:.4g}·g {'+−'[bool(offset < 0)]} {abs(offset):.4g}"
    line = _line(table, "stretch" if gain > 0 else "invert", words, float(gain), float(offset), 4.5, 3)
    yield line._replace(rounding="round")


def powers(table: Table) -> Iterator[Formula]:
    g, y, top = table.inputs, table.outputs, table.top
    for scale in dict.fromkeys([top, int(g.max())]):
        is_free, cost = (g > 0) & (g < scale) & (y > 0) & (y < top), float(scale < top)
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
                step = table.step("adjust_levels", gamma=1 / exponent, white=None if scale == top else scale)
                words, values = f"the power law {top}·(g/{scale})^{written}", top * (g / scale) ** exponent
                yield Formula("gamma", words, values, step, 0.8 + cost + more, {"exponent": exponent}, 1)
        words = f"the logarithm {top}·ln(1 + g)/ln({scale + 1})"
        yield Formula("curve", words, top * np.log1p(g) / np.log1p(scale), None, 1 + cost)
