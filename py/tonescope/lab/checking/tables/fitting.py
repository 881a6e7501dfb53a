"""Which formula, rounded how, gives a table."""

from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from ....core.errors import TonescopeError
from ....core.pixels import Array, round_half_up
from ....recipes.step import Step
from ..candidate import TRUNCATED, WRAPS, Finding, Slip, StepJson
from ..colormaps import READ_BACK, saved
from ..families import family_of, parameters_of
from .formulas import Formula, planned, tone_formulas
from .staircases import staircase_formulas
from .table import NEARLY_ALL, Table

_NOISE = Slip("floating-point error deciding exact ties")
_MIRRORED = Slip("negative values mirrored instead of clamped", True)
_KEPT = 6


class _Fit(NamedTuple):
    formula: Formula
    outputs: Array
    slips: tuple[Slip, ...]
    cost: float


def table_findings(table: Table) -> list[Finding]:
    """The formulas that give the table exactly; if none does, those that come near."""
    formulas = chain(_as_asked(table), tone_formulas(table), staircase_formulas(table))
    # Any line goes through two points: a formula must explain more than was read off.
    told = (each for each in formulas if not each.fitted or len(table.levels) >= each.fitted + 2)
    fits = [fit for formula in told for fit in _rounded(table, formula)]
    exact = [fit for fit in fits if np.array_equal(fit.outputs, table.outputs)]
    if exact and table.agreement == 1:
        ranked = sorted(exact, key=lambda fit: fit.cost)
    else:
        near = (fit for fit in fits if _is_near(table, fit))
        ranked = sorted(near, key=lambda fit: table.distance(fit.outputs) + 0.12 * fit.cost)
    best: dict[str, _Fit] = {}
    for fit in ranked:
        best.setdefault(fit.formula.words + str(fit.slips if table.agreement < 1 else ""), fit)
    return [_finding(table, fit) for fit in list(best.values())[:_KEPT]]


def curve_finding(table: Table) -> Finding | None:
    """The table itself, if that says anything: any two images are one, if no level occurs twice."""
    repeats = table.weights.sum() - len(table.inputs)
    if len(table.levels) < 2 or not (repeats >= 16 or (table.rises and len(table.inputs) >= 3 * len(table.counts))):
        return None
    words = f"a {'rising curve' if table.rises else 'curve that does not rise throughout'}"
    doubt = "which is none of the usual ones" + (", as matching to another histogram gives" if table.rises else "")
    return Finding(
        "curve", words, table.as_steps(table.outputs), partial(table.applied, table.outputs), cost=9, doubt=doubt
    )


def _as_asked(table: Table) -> Iterator[Formula]:
    step = table.pairing.asked
    if step and step.op in ("stretch", "adjust_levels", "curve", "match") and (values := planned(table, step)):
        parameters = parameters_of(step, table.pairing.source)
        yield Formula(family_of(step), "the step as it is set", values[1], step.to_dict(), -1, parameters)


def _rounded(table: Table, formula: Formula) -> Iterator[_Fit]:
    values, top, colormap = formula.values, table.top, table.pairing.colormap
    held = values.clip(0, top)
    ends: list[tuple[Array, tuple[Slip, ...]]] = [(held, ())]
    leaves_range = values.min() <= -1 or values.max() >= top + 0.5
    if leaves_range:
        ends += [(values, (WRAPS,)), (np.abs(values).clip(0, top), (_MIRRORED,))]
    may_be_saved = top == 255 and len(table.counts) == 1 and table.agreement == 1 and not table.pairing.space
    may_be_saved = may_be_saved and bool(np.isin(table.levels, READ_BACK[colormap]).all() and np.ptp(held) > 0)
    for unrounded, overflow in ends:
        gaps = (unrounded - table.outputs + top / 2) % (top + 1) - top / 2
        if np.abs(gaps) @ table.weights > 8 * table.unit * table.weights.sum():
            continue
        for rounding in (
            [formula.rounding] if formula.rounding else ["round", "floor", "trunc"][: 3 if WRAPS in overflow else 2]
        ):
            slips = formula.slips + (TRUNCATED,) * (rounding != (formula.rounding or "round")) + overflow
            cost = formula.cost + 0.3 * (TRUNCATED in slips) + 2 * len(overflow)
            plain, low, high = (
                _whole(unrounded + noise, rounding) % (top + 1)
                for noise in (1e-9, -2e-4 * table.unit, 2e-4 * table.unit)
            )
            yield _Fit(formula, plain, slips, cost)
            noisy = np.where((table.outputs == low) | (table.outputs == high), table.outputs, plain)
            if table.agreement == 1 and not np.array_equal(noisy, plain):
                yield _Fit(formula, noisy, (*slips, _NOISE), cost + 0.2 + 1.5 * (np.mean(low != high) > 0.5))
    if may_be_saved and formula.family != "threshold":
        yield from _through_imsave(table, formula, held)


def _whole(values: Array, rounding: str) -> Array:
    return (np.trunc(values) if rounding == "trunc" else np.floor(values + 0.5 * (rounding == "round"))).astype(
        np.int64
    )


def _through_imsave(table: Table, formula: Formula, held: Array) -> Iterator[_Fit]:
    colormap = table.pairing.colormap
    slips = formula.slips + (Slip("the result saved through Matplotlib's gray colormap"),) * (colormap == "gray")
    for rounding in (formula.rounding, None) if formula.rounding else ("round", "floor", None):
        values = _whole(held + 1e-9, rounding) if rounding else held
        for is_scaled in (False, True) if (table.levels[0], table.levels[-1]) == (0, 255) else (False,):
            outputs = saved(values, colormap, is_scaled=is_scaled)
            if np.array_equal(outputs, table.outputs):
                more = (TRUNCATED,) * (rounding == "floor" != formula.rounding)
                more += (Slip("imsave scaling it to its own range"),) * is_scaled
                yield _Fit(formula, outputs, slips + more, formula.cost + 0.6 + 0.7 * len(more) + 0.4 * (not rounding))


def _is_near(table: Table, fit: _Fit) -> bool:
    """A slip that does not explain a result exactly is no more than a guess, and is not named."""
    if any(slip.is_mistake for slip in fit.slips) and not np.array_equal(fit.outputs, table.outputs):
        return False
    if table.agreement <= NEARLY_ALL or np.array_equal(fit.outputs, table.outputs):
        return table.distance(fit.outputs) <= 4
    if len(table.levels) < 8 or _NOISE in fit.slips:
        return False
    # An equalization's bends are the image's own, so coming near them is no accident.
    if fit.formula.family == "equalize":
        return table.distance(fit.outputs) <= 2.5
    return bool(table.weights[np.abs(fit.outputs - table.outputs) > table.unit].sum() <= 0.002 * table.weights.sum())


def _finding(table: Table, fit: _Fit) -> Finding:
    formula = fit.formula
    output = partial(table.applied, fit.outputs)
    return Finding(
        formula.family,
        formula.words,
        _steps(table, formula),
        output,
        fit.slips,
        fit.cost,
        formula.parameters,
        formula.doubt,
    )


def _steps(table: Table, formula: Formula) -> list[StepJson]:
    if formula.step == {}:
        return []
    ideal = round_half_up(formula.values.clip(0, table.top))
    if formula.step and formula.step["op"] == "adjust_levels" and not formula.slips:
        try:
            outputs = planned(table, Step.from_dict(formula.step))
        except TonescopeError:  # Such as an exponent beyond the slider's.
            outputs = None
        if outputs is None or not np.array_equal(outputs[0], ideal):
            return table.as_steps(ideal)
    return [formula.step] if formula.step else table.as_steps(ideal)
