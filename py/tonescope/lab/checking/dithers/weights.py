"""Solving for the weights of an error diffusion.

Given the student's own choices, each pixel's value follows from the weights. With the right ones, every value lies on
the side of the level that was chosen. So the squares of how far they overshoot are minimized, by Gauss and Newton.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np

from ....core.pixels import Array
from ....methods.dithering.kernels import KERNELS, Tap
from ..candidate import Slip
from . import replay as r
from .catalog import KernelGuess
from .replay import Exercise, Guesses, follow, packed

_PLACES = [(down, right) for down in range(3) for right in range(-2, 3) if (down, right) > (0, 0)]
_VISITS, _ROUNDS, _NUDGE = 2500, 14, 1e-4


def _weights_of(name: str) -> Array:
    return np.array([sum(tap.weight for tap in KERNELS[name].taps if tap[:2] == place) for place in _PLACES])


def _overshoots(exercise: Exercise, weights: Array, way: Sequence[int], visits: int = _VISITS) -> Array:
    """A row for each row of weights. A way is a guess's `serpentine`, `rounding` and `bounding`."""
    guesses = np.zeros((len(Guesses._fields), len(weights)), np.int32)
    guesses[0], guesses[1:4] = range(len(weights)), np.transpose([way])
    kernels = packed([np.column_stack([_PLACES, row]).tolist() for row in weights], [1] * len(weights))
    return np.asarray(follow(exercise, Guesses._make(guesses), kernels, visits, measures=True).overshoots)


def _solved(exercise: Exercise, weights: Array, way: Sequence[int]) -> tuple[float, Array]:
    """The mean square that is left, and the weights."""
    for _ in range(_ROUNDS):
        misses, *nudged = _overshoots(exercise, np.vstack([weights, weights + _NUDGE * np.eye(len(weights))]), way)
        slopes = (nudged - misses).T / _NUDGE
        normal = slopes.T @ slopes
        damping = 1e-3 * normal.diagonal().mean() or 1
        step = np.linalg.solve(normal + damping * np.eye(len(weights)), -slopes.T @ misses)
        tried = weights + np.outer([0, 0.25, 1, 2, 4], step)
        errors = np.square(_overshoots(exercise, tried, way)).mean(axis=1)
        weights = tried[errors.argmin()]
        if errors.min() >= 0.97 * errors[0]:
            break
    return float(errors.min()), weights


def is_within_rounding(exercises: Sequence[Exercise], name: str) -> bool:
    """Whether a kernel accounts for every choice, if the values that went in were rounded otherwise than ours."""
    weights = _weights_of(name)[np.newaxis] / KERNELS[name].divisor

    def accounts_for(part: Exercise, way: Sequence[int]) -> bool:
        room = min(8, np.diff(part.palette).min(initial=255) / 16)
        lengths = _VISITS, part.width * part.height
        return all(np.abs(_overshoots(part, weights, way, visits)).max() <= room for visits in lengths)

    boundings = r.FREE, r.CLAMPED, r.CLAMPED_WHEN_READ, r.ERROR_BOUNDED
    ways = product((0, 1), (r.EXACT, r.SHARE_TRUNCATED, r.SHARE_FLOORED), boundings)
    is_on_palette = all(np.isin(part.result, part.palette).all() for part in exercises)
    return is_on_palette and any(all(accounts_for(part, way) for part in exercises) for way in ways)


def solved_kernels(exercise: Exercise, meant: str) -> list[KernelGuess]:
    """Kernels of whole numbers near the weights that fit best. Only a replay can tell whether one is the student's."""
    kernel, usual = KERNELS[meant], _weights_of(meant)
    error, weights, start = np.inf, usual, 0.8 * usual / kernel.divisor
    # Flooring takes up to half a level from each share, on average, which a darker source stands in for.
    losses = 0, len(kernel.taps) // 3, len(kernel.taps) // 2
    for serpentine, bounding, lost in product((0, 1), (r.CLAMPED, r.FREE), losses):
        if error > 0.01:
            darker = Exercise._make([np.maximum(exercise.source, lost) - lost, *exercise[1:]])
            fit = _solved(darker, start, (serpentine, r.EXACT, bounding))
            error, weights = fit if fit[0] < error else (error, weights)
    if error > 20:
        return []
    divisors = sorted(range(2, 65), key=lambda each: np.abs(weights * each - np.rint(weights * each)).max())
    near = [(weights * each, each) for each in divisors[:2]]
    for gain in np.linspace(1, 1.3, 7):  # Truncated shares make the weights seem smaller than they are.
        own = gain * weights * kernel.divisor
        near += [(own, kernel.divisor), (usual, round(kernel.divisor * usual.sum() / max(own.sum(), 1)))]
        near.append((np.where(np.abs(own - usual) == np.abs(own - usual).max(), own, usual), kernel.divisor))
    found = []
    for whole, divisor in dict.fromkeys((tuple(map(round, each.tolist())), divisor) for each, divisor in near):
        if any(whole) and divisor and not np.array_equal(np.multiply(whole, kernel.divisor), usual * divisor):
            taps = tuple(Tap(*place, weight) for place, weight in zip(_PLACES, whole, strict=True) if weight)
            slip = Slip(_in_words(whole, divisor, usual.tolist(), kernel.divisor), True, "Look at the weights.")
            found.append(KernelGuess(meant, taps, divisor, (slip,)))
    return found


def _in_words(own: Sequence[int], divisor: int, usual: Sequence[int], due: int) -> str:
    changed = [each for each in zip(own, usual, _PLACES, strict=True) if each[0] * due != each[1] * divisor]
    if list(own) == usual:
        return f"the weights divided by {divisor}, not by {due}"
    if not any(each[0] for each in changed):
        return "no share of " + " or ".join(f"{each[1]}/{due}" for each in changed) + " passed on"
    if len(changed) == 2 and changed[0][:2] == changed[1][1::-1] and all(changed[0][:2]):
        return f"the {changed[0][1]}/{due} and {changed[1][1]}/{due} weights swapped"
    words = (f"the weight {a}/{divisor} at (x{x:+}, y{y:+}) in place of {b}/{due}" for a, b, (y, x) in changed)
    return " and ".join(words).replace("+0", "").replace("-", "−")
