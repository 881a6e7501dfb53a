"""Which formula, rounded how, gives a table."""

from collections.abc import Iterator
from functools import partial
from itertools import chain

import numpy as np

from ....core.errors import TonescopeError
from ....core.pixels import Array, round_half_up
from ..candidate import TRUNCATED, WRAPS, Finding, Slip, listed
from ..saving import through_colormap
from .curves import lines, powers
from .staircases import staircases
from .table import NEARLY_ALL, Table
from .usual import usual_formulas
from .variants import Formula, variants

_NOISE = Slip("floating-point error deciding exact ties")
_MIRRORED = Slip("negative values mirrored instead of clamped", True)
_KEPT = 6


def table_findings(table: Table) -> list[Finding]:
    """The formulas that give the table exactly; if none does, those that come near."""
    formulas = chain(usual_formulas(table), lines(table), powers(table), staircases(table))
    # Any line goes through two points: a formula must explain more than was read off.
    told = (each for each in formulas if not each.fitted or len(table.occupied) >= each.fitted + 2)
    fits = [fit for formula in told for fit in _rounded(table, _with_own_shades(table, formula))]
    exact = [fit for fit in fits if table.agreement == 1 and np.array_equal(fit[1], table.outputs)]
    found: dict[str, tuple[Formula, Array]] = {}
    near = exact or [fit for fit in fits if _is_near(table, *fit)]
    for fit in sorted(near, key=lambda fit: table.distance(fit[1]) + 0.12 * fit[0].cost):
        found.setdefault(fit[0].words + str(fit[0].slips) * (table.agreement < 1), fit)
    return [_finding(table, *fit) for fit in list(found.values())[:_KEPT]]


def curve_findings(table: Table) -> Iterator[Finding]:
    """The table itself, if that says anything: any two images are one, if no level occurs twice."""
    repeats, is_long = table.weights.sum() - len(table.inputs), len(table.inputs) >= 3 * len(table.counts)
    if len(table.occupied) > 1 and (repeats >= 16 or (table.rises and is_long)):
        words = "a rising curve" if table.rises else "a curve that does not rise throughout"
        formula = Formula("curve", words, table.outputs, None, 9, doubt="which is none of the usual ones")
        yield _finding(table, formula, table.outputs)


def _with_own_shades(table: Table, formula: Formula) -> Formula:
    """A threshold may give its classes other levels than ours, or in the other order."""
    if formula.family != "threshold":
        return formula
    classes = len(formula.parameters["threshold"]) + 1
    even = round_half_up(np.linspace(0, table.top, classes)).tolist()
    shades = table.occupied if len(table.occupied) == classes else even
    own = Slip(f"the levels {listed(shades)} for the classes", classes == 2 and shades != [0, 1])
    slips = (own,) * (shades != even)
    if table.outputs[0] - table.outputs[-1] > (shades[-1] - shades[0]) / 2:
        shades, slips = shades[::-1], (*slips, Slip("black and white swapped", True))
    values = np.array(shades)[round_half_up(formula.values * (classes - 1) / table.top)]
    cost = formula.cost + len(slips)
    return formula._replace(values=values, slips=formula.slips + slips, cost=cost, rounding="round")


def _rounded(table: Table, formula: Formula) -> Iterator[tuple[Formula, Array]]:
    values, top, noise = formula.values, table.top, 2e-4 * table.unit
    held = values.clip(0, top)
    ends: list[tuple[Array, tuple[Slip, ...]]] = [(held, ())]
    if values.min() <= -1 or values.max() >= top + 0.5:
        ends += [(values, (WRAPS,)), (np.abs(values).clip(0, top), (_MIRRORED,))]
    for unrounded, overflow in ends:
        wraps = WRAPS in overflow
        gaps = (unrounded - table.outputs + top / 2) % (top + 1) - top / 2 if wraps else unrounded - table.outputs
        if np.abs(gaps) @ table.weights > 8 * table.unit * table.weights.sum():
            continue
        for rounding in [formula.rounding] if formula.rounding else ["round", "floor", "trunc"][: 2 + wraps]:
            slips = formula.slips + (TRUNCATED,) * (rounding != (formula.rounding or "round")) + overflow
            cost = formula.cost + 0.3 * (TRUNCATED in slips) + 2 * len(overflow)
            whole = _whole(unrounded + np.array([[1e-9], [-noise], [noise]]), rounding)
            plain, low, high = whole % (top + 1) if wraps else whole.clip(0, top)
            yield formula._replace(slips=slips, cost=cost), plain
            noisy = np.where((table.outputs == low) | (table.outputs == high), table.outputs, plain)
            # What moves most levels is another number, and no noise.
            if table.agreement == 1 and 0 < np.mean(noisy != plain) <= 0.5:
                cost += 0.2 + 1.5 * (np.mean(low != high) > 0.5)
                yield formula._replace(slips=(*slips, _NOISE), cost=cost), noisy
    if table.may_be_saved and formula.family != "threshold" and np.ptp(held) > 0:
        yield from _through_imsave(table, formula, held)


def _whole(values: Array, rounding: str) -> Array:
    return np.array(values if rounding == "trunc" else np.floor(values + 0.5 * (rounding == "round")), np.int64)


def _through_imsave(table: Table, formula: Formula, held: Array) -> Iterator[tuple[Formula, Array]]:
    colormap = table.pairing.colormap
    slips = formula.slips + (Slip("the result saved through Matplotlib's gray colormap"),) * (colormap == "gray")
    for rounding in (formula.rounding, None) if formula.rounding else ("round", "floor", None):
        values = _whole(held + 1e-9, rounding) if rounding else held
        for is_scaled in (False, True) if (table.occupied[0], table.occupied[-1]) == (0, 255) else (False,):
            outputs = through_colormap(values, colormap, is_scaled=is_scaled)
            if np.array_equal(outputs, table.outputs):
                more = (TRUNCATED,) * (rounding == "floor" != formula.rounding)
                more += (Slip("imsave scaling it to its own range"),) * is_scaled
                cost = formula.cost + 0.6 + 0.7 * len(more) + 0.4 * (not rounding)
                yield formula._replace(slips=slips + more, cost=cost), outputs


def _is_near(table: Table, formula: Formula, outputs: Array) -> bool:
    """A slip that does not explain a result exactly is no more than a guess, and is not named."""
    if np.array_equal(outputs, table.outputs):
        return True
    if any(slip.is_mistake for slip in formula.slips) or (table.agreement > NEARLY_ALL and len(table.occupied) < 8):
        return False
    # An equalization's bends are the image's own, so coming near them is no accident.
    if table.agreement <= NEARLY_ALL or formula.family == "equalize":
        return table.distance(outputs) <= (4 if table.agreement <= NEARLY_ALL else 2.5)
    return bool(table.weights[np.abs(outputs - table.outputs) > table.unit].sum() <= 0.002 * table.weights.sum())


def _finding(table: Table, formula: Formula, outputs: Array) -> Finding:
    step = formula.step
    ideal = round_half_up(formula.values.clip(0, table.top))
    output = partial(table.applied, outputs)
    if step and step["op"] == "adjust_levels" and not table.pairing.asked:
        try:  # Its whole limits may not give the line, and an exponent may be beyond the slider's.
            made = next(variants(step, table.counts)).values
            step = step if np.array_equal(round_half_up(table.at_inputs(made)), ideal) else None
        except TonescopeError:
            step = None
    steps = table.as_steps(ideal) if step is None else [step] * bool(step)
    known = formula.slips, formula.cost, formula.parameters, formula.doubt
    return Finding(formula.family, formula.words, steps, output, *known)
