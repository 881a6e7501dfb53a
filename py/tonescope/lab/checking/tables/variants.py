"""The ways in which programs turn a histogram into the table of one operation: conventions, and a few slips."""

from collections.abc import Callable, Iterator, Mapping
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ....core.frame import Frame
from ....core.histograms.histogram import level_at
from ....core.pixels import Array, Counts, round_half_up
from ....core.work import finish
from ....methods.ramps import peak_limits, percentile_limits
from ....methods.thresholding.classic import class_means
from ....methods.thresholding.maxima import find_maxima
from ....ops.equalize import RULES
from ....ops.match import nearest_share, target_rows
from ....ops.threshold import METHODS, find_thresholds
from ....recipes.step import Step
from ..candidate import TIES_UP, Family, Slip, StepJson
from ..families import family_of

SAME_EQUALIZATION = {
    "textbook": ("by the textbook rule", "round"),
    "truncate": ("with truncation", "floor"),
    "opencv": ("by OpenCV's rule", "round"),
    "cdf-min": ("from the darkest level, with truncation", "floor"),
    "minus-one": ("by the minus-one rule", "floor"),
    "pillow": ("by Pillow's rule", "floor"),
    "histeq": ("onto 64 levels, as MATLAB's histeq", "round"),
}
OTHER_EQUALIZATIONS = {"imagej": "by ImageJ's rule", "bbhe": "by BBHE", "dsihe": "by DSIHE"}
_THRESHOLD_WORDS = {"iterative": "the iterative mean of means", "mean": "the mean", "imagej": "ImageJ's default method"}

_ONE_SHORT = Slip(
    "the running sum stopping one level short",
    True,
    "Look at the bounds of the sum, and at the index into the table: the sum for a level includes that level.",
)
_DARKEST_LOST = Slip(
    "the darkest level's count left out of the running sum, but not out of the number of pixels",
    True,
    "Look at where the running sum starts.",
)
_WIDER = "Convert the levels to floating point before you compute with them."
_WHOLE_SLOPE = Slip(
    "the slope rounded to a whole number", True, f"That happens when it is computed in uint8 or in integers. {_WIDER}"
)


class Formula(NamedTuple):
    family: Family
    words: str
    values: Array
    """Before rounding and clamping."""
    step: StepJson | None
    """The step that is meant. If None, or if it gives other values, a curve stands in."""
    parameters: Mapping[str, Any] = {}
    fitted: int = 0
    """How many of its numbers were read off the result."""
    is_rare: bool = False
    """Whether it is one of many that are tried, of which one may fit by chance."""
    slips: tuple[Slip, ...] = ()
    rounding: str | None = None
    """If that is a part of the formula."""
    doubt: str | None = None
    upto: Array | None = None
    """If any value from `values` up to this will do."""

    @property
    def cost(self) -> int:
        """Without its slips. A number that was read off costs as much as a mistake, and a doubt as much as two."""
        return self.is_rare + 2 * self.fitted + 4 * bool(self.doubt)

    def but(self, values: Array, *slips: Slip) -> "Formula":
        return self._replace(values=values, slips=self.slips + slips)


def ranks(counts: Array) -> Array:
    return np.cumsum(counts) / max(float(counts.sum()), 1)


def nearest(allowed: list[int], size: int, *, ties_up: bool) -> Array:
    levels = np.array(allowed)
    return levels[np.searchsorted(levels[:-1] + levels[1:], 2 * np.arange(size) + ties_up)]


def _equalizations(counts: Counts, step: StepJson) -> Iterator[Formula]:
    top, method, every = len(counts) - 1, step["method"], np.arange(len(counts))
    methods = {method: (OTHER_EQUALIZATIONS[method], "round")} if method in OTHER_EQUALIZATIONS else SAME_EQUALIZATION
    for name, (words, rounding) in methods.items():
        values = np.asarray(RULES[name][1](counts).unrounded, np.float64).clip(0, top)
        yield Formula("equalize", f"equalization {words}", values, step | {"method": name}, rounding=rounding)
    if method in OTHER_EQUALIZATIONS:
        return
    usual = Formula("equalize", "equalization", top * ranks(counts), step | {"method": "textbook"})
    dark, bright, above_black = level_at(counts, 0), level_at(counts, 100), ranks(counts * (every > 0))
    binned, edges = np.histogram(every, 256, (dark, bright), weights=counts)
    bins = round_half_up(np.interp(every, (dark, bright), (0, 63)))
    span = "bins from the darkest to the brightest level"
    for slip, values in {
        Slip("L in place of L − 1"): (top + 1) * ranks(counts),
        Slip("level 0 left out of the count"): top * above_black,
        Slip("level 0 left out, and 16 bits in between, as in ImageMagick"): np.rint(65535 * above_black) * top / 65535,
        Slip(f"256 {span}, read by interpolation"): np.interp(every, edges[:-1], top * ranks(binned)),
        Slip(f"256 {span}, read at their middles"): np.interp(every, (edges[1:] + edges[:-1]) / 2, top * ranks(binned)),
        Slip(f"64 {span}, as in Octave's histeq"): top * ranks(np.bincount(bins, counts))[bins],
        _ONE_SHORT: usual.values - top * counts / counts.sum(),
        _DARKEST_LOST: usual.values - usual.values[dark],
    }.items():
        yield usual.but(values, slip)
    if step.get("channels") == "linked":
        thirds = top * np.cumsum(counts // 3 * 3) / counts.sum()
        yield usual.but(thirds, Slip("the three histograms averaged in whole numbers"))._replace(upto=usual.values)


def _stretches(counts: Counts, step: StepJson) -> Iterator[Formula]:
    top, method, every = len(counts) - 1, step["method"], np.arange(len(counts))
    low, high = step["out_low"], top if step["out_high"] is None else step["out_high"]
    if method == "percentile":
        words = f"a stretch between percentiles {step['low']:g} and {step['high']:g}"
        limits = percentile_limits(counts, step["low"], step["high"])
    elif method == "peak":
        words, limits = f"a stretch with a {step['cutoff']:g}% peak cut-off", peak_limits(counts, step["cutoff"])
    elif method == "manual":
        words, limits = "a stretch", (step["low_limit"], top if step["high_limit"] is None else step["high_limit"])
    else:
        words, limits = "a min-max stretch", (level_at(counts, 0), level_at(counts, 100))

    def line(dark: float, bright: float, levels: Array = every) -> Array:
        shares = (levels - dark) / (bright - dark) if bright > dark else every / top
        return np.asarray(low + (high - low) * (shares if high - low == top else shares.clip(0, 1)))

    words += f" onto {low}…{high}" * (high - low != top)
    usual = Formula("stretch", words, line(*limits), step, {"limits": list(limits), "output range": [low, high]})
    yield usual
    span = max(limits[1] - limits[0], 1)
    above = (every - limits[0]).clip(0, span)
    for slope in ((high - low) // span, int((high - low) / span + 0.5)):
        yield usual.but(low + slope * above, _WHOLE_SLOPE)
    for overflowed in (above * (high - low) % (top + 1), np.minimum(above * (high - low), top)):
        yield usual.but(low + overflowed / span, Slip("the product overflowing before the division", True, _WIDER))
    if method != "minmax":
        wrapped = line(*limits, (every - limits[0]) % (top + 1) + limits[0])
        yield usual.but(wrapped, Slip("the subtraction done in bytes, which wrap around", True, _WIDER))
    if method == "percentile":
        places = (counts.sum() - 1) * np.array([step["low"], step["high"]]) / 100
        below, above = np.searchsorted(np.cumsum(counts), [np.floor(places), np.ceil(places)], side="right")
        yield usual.but(line(*below + (above - below) * (places % 1)), Slip("percentiles interpolated, as in NumPy"))
        # Courses differ on which side of a percentile its level is.
        for dark, bright in list(product((0, -1, 1), repeat=2))[1:] if "region" in step else ():
            yield usual.but(line(limits[0] + dark, limits[1] + bright), Slip("a percentile taken at the next level"))


def _matches(counts: Counts, step: StepJson) -> Iterator[Formula]:
    target, shares, every = step["weights"], ranks(counts), np.arange(len(counts))
    occupied, wanted, error = np.flatnonzero(target), ranks(target), 1 / (len(counts) - 1)
    name = f"a {step['target']}" if isinstance(step["target"], str) else "the target"
    family: Family = "equalize" if name == "a uniform" else "curve"
    step = {key: value for key, value in step.items() if key != "weights"}
    usual = Formula(family, f"matching to {name} histogram", nearest_share(counts, target).table, step)
    yield usual
    yield usual.but(np.searchsorted(wanted, shares - 1e-12), Slip("the first level whose share is as large"))
    yield usual.but(np.interp(shares, wanted[occupied], occupied), Slip("the target's shares interpolated"))
    yield usual.but(np.interp(shares, wanted, every), Slip("the target's shares interpolated over all levels"))
    # Each share may be rounded to a level, and then the target's level on either side may be taken.
    first, last = (np.searchsorted(wanted, shares + side * error) for side in (-1, 1))
    first = np.append(0, occupied)[np.searchsorted(occupied, first)]
    yield usual.but(first, Slip("the shares rounded"))._replace(upto=np.minimum(last, every[-1]))


def _stops(counts: Counts, tolerance: float) -> list[int]:
    """The thresholds at which the iterative rule may stop, whatever its start, and whether or not it truncates."""
    first, last = level_at(counts, 0), level_at(counts, 100)
    means = np.array(class_means(counts[first : last + 1], first))
    old = np.tile(np.arange(first, last), 2)
    new = np.concatenate([means.mean(axis=0), means.astype(np.int64).sum(axis=0) // 2])
    is_still = (new > old - tolerance) & (new < old + tolerance + (new % 1 > 0))
    return sorted({*old[is_still].tolist(), *new[is_still].astype(np.int64).tolist()})


def _thresholds(counts: Counts, step: StepJson) -> Iterator[Formula]:
    method, every = step["method"], np.arange(len(counts))
    splits = find_thresholds(counts, method, step.get("classes", 2), step.get("level"), step.get("further_levels"))
    name = _THRESHOLD_WORDS.get(method, f"{METHODS[method]}'s method")
    by = "" if method == "manual" else f" by {name},"

    def at(levels: list[int], *slips: Slip, is_white: bool = False) -> Formula:
        values = np.searchsorted(levels, every + is_white) * float(every[-1]) / len(levels)
        words = f"thresholding{by} at level {', '.join(map(str, levels))}"
        slips += (Slip("the level at the threshold turning white"),) * is_white
        return Formula("threshold", words, values, step, {"threshold": levels}, slips=slips)

    yield from (at(splits), at(splits, is_white=True))
    if method in ("iterative", "isodata"):
        stops = _stops(counts, 1)
        for level, is_white in product(_stops(counts, 3), (False, True)):
            doubt = None if level in stops else "where only a loose tolerance stops it"
            yield at([level], Slip("another start or stopping rule"), is_white=is_white)._replace(doubt=doubt)
    elif method != "manual":
        yield at([level + 1 for level in splits], Slip("the level above the split taken"))


def _maxima(counts: Counts, step: StepJson) -> Iterator[Formula]:
    maxima = find_maxima(counts, step["half_window"], step["threshold"])
    words = f"multilevel thresholding (half window {step['half_window']}, threshold {step['threshold']:g})"
    down, up = (nearest(maxima, len(counts), ties_up=side) for side in (False, True))
    usual = Formula("multilevel", words, down, step, {"maxima": maxima}, is_rare=len(maxima) == 2, rounding="round")
    yield from (usual, usual.but(up, TIES_UP))


def _given(counts: Counts, step: StepJson) -> Iterator[Formula]:
    """A table that does not depend on the image."""
    checked = Step.from_dict(step)
    pixel = Frame(np.zeros((1, 1, 3) if len(counts) == 3 else (1, 1), np.min_scalar_type(counts.shape[1] - 1)))
    transfers, (family, noun) = finish(checked.plan(pixel)).transfers, family_of(checked)
    values = np.array([each.table if each.unrounded is None else each.unrounded for each in transfers])
    yield Formula(family, f"{noun} as it is set", values, step)
    if step["op"] == "lookup" and np.count_nonzero(np.diff(values, 2)) > 4 * len(values):  # It was rounded, somehow.
        yield Formula(family, f"{noun} as it is set", values - 1, step, upto=values + 1)


GIVEN = ("adjust_levels", "curve", "lookup", "invert")
MEASURED: dict[str, Callable[[Counts, StepJson], Iterator[Formula]]] = {
    "equalize": _equalizations,
    "stretch": _stretches,
    "match": _matches,
    "threshold": _thresholds,
    "multilevel_threshold": _maxima,
}


def variants(step: StepJson, counts: Counts) -> Iterator[Formula]:
    """Each has a row of values for each row of `counts`. The first is the step's own, but for an equalization."""
    if step["op"] in GIVEN:
        yield from _given(counts, step)
        return
    steps, formulas = [step] * len(counts), MEASURED[step["op"]]
    if step["op"] == "match":
        settings = Step.from_dict(step).parameters
        shape = step["target"], settings["center"], settings["spread"]
        targets = target_rows(*shape, counts.shape[1], settings["channels"], len(counts))
        steps = [step | {"weights": row} for row in targets]
    for rows in zip(*map(formulas, counts, steps), strict=True):
        joined = {name: [each for row in rows for each in row.parameters[name]] for name in rows[0].parameters}
        upto = None if rows[0].upto is None else np.array([row.upto for row in rows])
        yield rows[0]._replace(values=np.array([row.values for row in rows]), parameters=joined, upto=upto)
