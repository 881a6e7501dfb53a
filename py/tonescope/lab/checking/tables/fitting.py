"""Which formula, rounded how, gives a table."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, product
from typing import NamedTuple

import numpy as np

from ....core.errors import TonescopeError
from ....core.pixels import Array, round_half_up
from ..candidate import TRUNCATED, WRAPS, Finding, Slip, cost_of, listed
from ..colormaps import through_colormap
from .coursework import course_formulas
from .curves import lines, powers
from .staircases import staircases
from .table import NEARLY_ALL, Table
from .variants import Formula, variants

_NOISE = Slip("floating-point error deciding exact ties")
_MIRRORED = Slip("negative values mirrored instead of clamped", True)
_ROUNDINGS: dict[str, Callable[[Array], Array]] = {"round": round_half_up, "floor": np.floor, "trunc": np.trunc}
_KEPT = 6
_NEAR = 4.5
"""The mean distance, in levels of 256, beyond which a formula is not considered."""


class _Fit(NamedTuple):
    formula: Formula
    outputs: Array
    more_slips: tuple[Slip, ...] = ()

    @property
    def slips(self) -> tuple[Slip, ...]:
        return self.formula.slips + self.more_slips


def table_findings(table: Table) -> list[Finding]:
    """The formulas that give the table exactly; if none does, those that come near."""
    formulas = chain(course_formulas(table), lines(table), powers(table), staircases(table))
    # Any line goes through two points: a formula must explain more than was read off.
    told = (each for each in formulas if not each.fitted or len(table.occupied) >= each.fitted + 2)
    fits = [fit for formula in told for fit in _rounded(table, _with_own_shades(table, formula))]
    exact = [fit for fit in fits if table.is_exact and not table.distance(fit.outputs)]
    near = exact or [fit for fit in fits if _is_near(table, fit)]
    found: dict[object, _Fit] = {}
    for fit in sorted(near, key=lambda fit: table.distance(fit.outputs) + (fit.formula.cost + cost_of(fit.slips)) / 10):
        found.setdefault((fit.formula.words, table.is_exact or fit.slips), fit)
    return [_finding(table, fit) for fit in list(found.values())[:_KEPT]]


def curve_findings(table: Table) -> Iterator[Finding]:
    """The table itself, if that says anything: any two images are one, if no level occurs twice."""
    repeats, is_long = table.weights.sum() - len(table.inputs), len(table.inputs) >= 3 * len(table.counts)
    if len(table.occupied) > 1 and (repeats >= 16 or (table.rises and is_long)):
        words = "a rising curve" if table.rises else "a curve that does not rise throughout"
        formula = Formula("curve", words, table.outputs, None, fitted=4, doubt="which is none of the usual ones")
        yield _finding(table, _Fit(formula, table.outputs))


def _with_own_shades(table: Table, formula: Formula) -> Formula:
    """A threshold may give its classes other levels than ours, or in the other order."""
    if formula.family != "threshold":
        return formula
    classes = len(formula.parameters["threshold"]) + 1
    even = round_half_up(np.linspace(0, table.top, classes)).tolist()
    shades = table.occupied if len(table.occupied) == classes else even
    slips = [Slip(f"the levels {listed(shades)} for the classes", classes == 2 and shades != [0, 1])] * (shades != even)
    if table.outputs[0] - table.outputs[-1] > np.ptp(shades) / 2:
        shades, slips = shades[::-1], [*slips, Slip("black and white swapped", True, "Look at the comparison.")]
    return formula.but(np.array(shades)[round_half_up(formula.values * (classes - 1) / table.top)], *slips)


def _rounded(table: Table, formula: Formula) -> Iterator[_Fit]:
    """Each way in which a program may bring the formula's values to whole levels."""
    values, top, clamped = formula.values, table.top, formula.values.clip(0, table.top)
    overflows: dict[tuple[Slip, ...], Array] = {(): clamped}
    if not (table.rises or np.array_equal(values, clamped)):
        overflows |= {(WRAPS,): values, (_MIRRORED,): np.abs(values).clip(0, top)}
    for overflow, unrounded in overflows.items():
        gaps = np.abs(unrounded - table.outputs) % (top + 1)
        if table.mean_of(np.minimum(gaps, top + 1 - gaps) if WRAPS in overflow else gaps) > _NEAR:
            continue
        for rounding in [formula.rounding] if formula.rounding else _ROUNDINGS:
            slips = (TRUNCATED,) * (rounding != (formula.rounding or "round")) + overflow
            nudged = unrounded + np.array([[1e-9], [-2e-4], [2e-4]]) * table.unit
            whole = _ROUNDINGS[rounding](nudged).astype(np.int64)
            plain, low, high = whole % (top + 1) if WRAPS in overflow else whole.clip(0, top)
            yield _Fit(formula, plain, slips)
            noisy = np.where((table.outputs == low) | (table.outputs == high), table.outputs, plain)
            if table.is_exact and 0 < np.mean(noisy != plain) <= 0.5:  # What moves most levels is another number.
                yield _Fit(formula, noisy, (*slips, _NOISE))
    if table.is_exact and table.may_be_saved and formula.family != "threshold":
        yield from _through_imsave(table, formula, clamped)


def _through_imsave(table: Table, formula: Formula, clamped: Array) -> Iterator[_Fit]:
    colormap, spans_all = table.pairing.colormap, np.ptp(table.outputs) == table.top
    saved = (Slip("the result saved through Matplotlib's gray colormap"),) * (colormap == "gray")
    roundings = (formula.rounding, None) if formula.rounding else ("round", "floor", None)
    for rounding, is_scaled in product(roundings, {False, bool(spans_all)}):
        values = _ROUNDINGS[rounding](clamped + 1e-9) if rounding else clamped
        if np.array_equal(through_colormap(values, colormap, is_scaled=is_scaled), table.outputs):
            truncated = (TRUNCATED,) * (rounding == "floor" != formula.rounding)
            scaled = (Slip("imsave scaling it to its own range"),) * is_scaled
            yield _Fit(formula, table.outputs, saved + truncated + scaled)


def _is_near(table: Table, fit: _Fit) -> bool:
    """A slip that does not explain a result exactly is no more than a guess, and is not named."""
    if not table.distance(fit.outputs):
        return True
    if any(slip.is_mistake for slip in fit.slips):
        return False
    if table.agreement <= NEARLY_ALL:  # The table itself is only an estimate.
        return True
    # An equalization's bends are the image's own, so coming near them is no accident.
    is_bent_alike = fit.formula.family == "equalize" and table.distance(fit.outputs) <= 2.5
    is_off = np.abs(fit.outputs - table.outputs) > table.unit
    return len(table.occupied) >= 8 and bool(is_bent_alike or np.average(is_off, weights=table.weights) <= 0.002)


def _finding(table: Table, fit: _Fit) -> Finding:
    formula, step, ideal = fit.formula, fit.formula.step, round_half_up(fit.formula.values.clip(0, table.top))
    if step and step["op"] == "adjust_levels" and not table.pairing.asked:
        try:  # Its whole limits may not give the line, and an exponent may be beyond the slider's.
            made = next(variants(step, table.counts)).values
            step = step if np.array_equal(round_half_up(table.at_inputs(made)), ideal) else None
        except TonescopeError:
            step = None
    steps, output = table.as_steps(ideal) if step is None else [step] * bool(step), partial(table.applied, fit.outputs)
    known = fit.slips, formula.cost, formula.parameters, formula.doubt
    return Finding(formula.family, formula.words, steps, output, *known)
