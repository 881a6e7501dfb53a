"""The histogram that Match aims at: a named shape, a table of weights, or what is kept of a reference image.

A deep or calibrated reference is kept as `{"counts": rows, "scale": [offset, slope], "window": [low, high]}`. Most of
its levels are empty, so a negative count stands for that many empty levels: `[5, -3, 2]` is `[5, 0, 0, 0, 2]`.
"""

from collections.abc import Mapping
from itertools import groupby
from typing import Any

import numpy as np

from ..core.change import counts_for
from ..core.errors import TonescopeError, brief, unknown_name
from ..core.frame import Frame
from ..core.measurable import Scope
from ..core.pixels import Array, divide_rounding
from ..core.work import Work
from .parameters import Choice, items_of, number_in
from .set_on import Restating


class Target(Choice):
    """A named shape, a weight per level, rows of weights for R, G, B and optionally luma, or a kept reference."""

    control = "target"
    accepts = "str or array"
    depends_on_picture = True

    def check(self, name: str, value: object) -> Any:
        if isinstance(value, str):
            return super().check(name, value)
        if not isinstance(value, Mapping):
            return _checked_weights(name, getattr(value, "level_counts", value)).tolist()
        for field in sorted(value.keys() - {"counts", "scale", "window"}):
            raise unknown_name(f"field of {name}", field, ["counts", "scale", "window"])
        _checked_weights(name, weights_of(value))
        pairs = {field: checked_pair(f"{name}'s {field}", field, value) for field in ("scale", "window")}
        return {"counts": [np.asarray(row).tolist() for row in value["counts"]]} | {
            field: pair for field, pair in pairs.items() if pair
        }

    def restated(self, value: Any, restating: Restating) -> Any:
        """Bring a table of weights to the new picture's number of levels.

        From one deep picture to another, each weight stays at its level, provided that no used level is cut off.
        Otherwise it keeps its share of the range, so 255 of 8 bits moves to 65,535. A table of a length that no picture
        explains, such as 5, is left alone for Match to refuse.
        """
        given = 0 if isinstance(value, str | Mapping) else np.shape(value)[-1]
        levels = restating.new.levels or 0
        if given == levels or not (given == restating.old.levels or (given >= 256 and given.bit_count() == 1)):
            return value
        weights = weights_of(value)
        if min(given, levels) > 256 and not weights[:, levels:].any():
            return padded(weights, levels).tolist()
        return respread(weights, levels).tolist()


def checked_pair(name: str, field: str, fields: Mapping[str, Any]) -> tuple[float, float] | None:
    """Check the "scale" or the "window" of a stored object, and give it as a pair, or None if it has none."""
    if fields.get(field) is None:
        return None
    first, second = (
        number_in(f"Each of {name}", each, -1e300, 1e300, whole=False)
        for each in items_of(name, fields[field], "two numbers", 2, 2)
    )
    if second == 0 if field == "scale" else first >= second:
        raise TonescopeError(f"{name} ({first:g}, {second:g}) leaves no range of values. Remove it.")
    return first, second


def _checked_weights(name: str, value: object) -> Array:
    try:
        weights = np.asarray(value)
    except ValueError:
        raise TonescopeError(f"The rows of {name} differ in length. Give each one number per level.") from None
    is_table = weights.ndim == 1 or (weights.ndim == 2 and len(weights) in (1, 3, 4))
    if weights.dtype.kind not in "iuf" or not is_table or not 2 <= weights.shape[-1] <= 65536:
        raise TonescopeError(
            f"{name} must be a shape's name, a number per level, or such rows for R, G and B; not {brief(value)}."
        )
    if not ((weights >= 0) & (weights <= 1e15)).all():
        raise TonescopeError(f"{name} has a weight that is negative, huge or not a number. Use counts or shares.")
    if not (weights.sum(axis=-1, dtype=np.float64) > 1e-100).all():
        raise TonescopeError(f"{name} is empty: all its weights are 0. Give at least one level a weight.")
    return weights


def weights_of(target: Any) -> Array:
    """Unpack any target but a named shape into rows that have a weight for each level."""
    if not isinstance(target, Mapping):
        return np.atleast_2d(np.asarray(target, np.float64))
    try:
        rows = [np.asarray(row, np.float64) for row in items_of("counts", target["counts"], "rows", 1, 4)]
        lengths = [np.where(row < 0, -row, 1) for row in rows]
        if all(each.ndim == 1 and each.sum() <= 65536 for each in lengths):
            return np.array([row.clip(0).repeat(each.astype(np.intp)) for row, each in zip(rows, lengths, strict=True)])
    except (KeyError, TypeError, ValueError):
        pass
    raise TonescopeError("The reference's counts are damaged. Choose the reference image again.")


def target_of(reference: Frame, every: int = 1) -> Work[Any]:
    """Count a reference image, and give the target that stands for it in a recipe.

    A gray image gives one row of counts, and a color image four: R, G, B and luma. With `every=4`, each four
    neighboring levels of a deep image are counted as their middle one, which makes the target short enough for a link.
    """
    scope, meaning = Scope(levels=(yield from reference.own_levels())), reference.meaning
    counts = yield from reference.counts(scope)
    if not counts.any():
        raise TonescopeError("The reference image is wholly transparent, so it has no histogram. Use another.")
    if reference.is_color:
        counts = np.concatenate([counts, (yield from counts_for(reference, "luma", scope))])
    levels = counts.shape[1]
    if levels <= 256 and not meaning.is_measured:
        return counts.tolist()
    middles = np.minimum(np.arange(levels) // every * every + every // 2, levels - 1)
    rows = [_without_zeros(np.bincount(middles, row, levels).astype(np.int64).tolist()) for row in counts]
    said = {"scale": meaning.scale if meaning.is_measured else None, "window": meaning.window}
    return {"counts": rows} | {field: pair for field, pair in said.items() if pair}


def _without_zeros(counts: list[int]) -> list[int]:
    """Replace each run of zeros by minus its length, so [5, 0, 0, 0, 2] becomes [5, -3, 2]."""
    return [each for is_used, run in groupby(counts, bool) for each in (run if is_used else [-len([*run])])]


def padded(weights: Array, levels: int) -> Array:
    """Cut the rows, or pad them with zeros, to the length `levels`. Each weight stays at its level."""
    return np.pad(weights[:, :levels], ((0, 0), (0, max(0, levels - weights.shape[1]))))


def respread(weights: Array, levels: int) -> Array:
    """Spread the rows over `levels` levels. Each weight keeps its share of the range, so the last stays the last."""
    given = weights.shape[1]
    scaled = divide_rounding(np.arange(given, dtype=np.int64) * (levels - 1), given - 1).astype(np.intp)
    return np.array([np.bincount(scaled, weights=row, minlength=levels) for row in weights])
