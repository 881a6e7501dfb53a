"""Histogram specification: give an image the histogram of another, or of a distribution."""

import math
from collections.abc import Callable, Sequence
from typing import Annotated, Any, Literal

import numpy as np

from ..core.change import Plan, Transfer, by_tables, counts_for, unchanged
from ..core.errors import TonescopeError, brief
from ..core.frame import Frame
from ..core.measurable import Measurable, Scope
from ..core.pixels import Array, Counts, Image, divide_rounding
from ..core.work import Work
from ..registry.operations import operation
from ..registry.parameters import Channels, Choice, Levels, Mask, Number, OtherImage, Region
from ..registry.set_on import Restating
from .lookup import as_lookup

# Densities over x = g / (L − 1), from a center and a spread.
SHAPES: dict[str, Callable[[Array, float, float], Array]] = {
    "uniform": lambda x, _center, _spread: np.ones_like(x),
    "gaussian": lambda x, center, spread: np.exp(-(((x - center) / spread) ** 2) / 2),
    "rayleigh": lambda x, _center, spread: x * np.exp(-((x / spread) ** 2) / 2),
    "exponential": lambda x, _center, spread: np.exp(-x / spread),
}
# Weights are scaled to sum to at most this, so that products with pixel counts fit 64 bits.
_LARGEST_TOTAL = 10**10


class Target(Choice):
    """A named shape, a weight per level, or rows of weights for R, G, B and optionally luma."""

    control = "target"
    depends_on_picture = True

    def check(self, name: str, value: object) -> Any:
        if isinstance(value, str):
            return super().check(name, value)
        try:
            weights = np.asarray(getattr(value, "level_counts", value))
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
        return weights.tolist()

    def restated(self, value: Any, restating: Restating) -> Any:
        """A deep histogram keeps its levels on a deep picture that has room for them; any other keeps its shares."""
        given, levels = 0 if isinstance(value, str) else np.shape(value)[-1], restating.new.levels or 0
        if given == levels or not (given == restating.old.levels or (given >= 256 and given.bit_count() == 1)):
            return value
        weights = np.atleast_2d(np.asarray(value, np.float64))
        if min(given, levels) > 256 and not weights[:, levels:].any():
            return np.pad(weights[:, :levels], ((0, 0), (0, max(0, levels - given)))).tolist()
        return _spread(weights, levels).tolist()


def target_of(reference: Frame) -> Work[Counts]:
    """The histogram that stands for a reference image: one row for gray; R, G, B and luma for color."""
    scope = Scope(levels=(yield from reference.own_levels()))
    counts = yield from reference.counts(scope)
    if not counts.any():
        raise TonescopeError("The reference image is wholly transparent, so it has no histogram. Use another.")
    if not reference.is_color:
        return counts
    return np.concatenate([counts, (yield from counts_for(reference, "luma", scope))])


def nearest_share(counts: Counts, weights: Array) -> Transfer:
    """Send each level to the occupied target level with the nearest cumulative share, the darker on a tie."""
    occupied = np.flatnonzero(weights)
    running = np.cumsum(weights[occupied], dtype=np.float64)
    # A power of ten keeps counts, and decimals such as 0.15, exact; so ties are true ties.
    whole = np.rint(running * 10.0 ** math.floor(math.log10(_LARGEST_TOTAL / running[-1]))).astype(np.int64)
    shares, first = np.unique(whole, return_index=True)
    midpoints = (shares[:-1] + shares[1:]) * counts.sum()
    table = occupied[first][np.searchsorted(midpoints, 2 * np.cumsum(counts) * shares[-1])]
    return Transfer(table.astype(np.int64), np.cumsum(counts) / counts.sum())


def target_rows(
    target: str | Sequence[Any] | Array, center: float, spread: float, levels: int, channels: str, rows: int
) -> Array:
    """The target as `rows` rows of `levels` weights."""
    if isinstance(target, str):
        density = SHAPES[target](np.arange(levels) / (levels - 1), center, spread)
        # Whole numbers hide the last bits in which math libraries' exponentials differ.
        return np.tile(np.rint(density / density.sum() * 1e9) if density.any() else np.ones(levels), (rows, 1))
    weights = np.atleast_2d(np.asarray(target, np.float64))
    if len(weights) == 4 and channels == "luma":
        weights = weights[3:]
    weights = weights[:3] if rows == 3 else weights[:3].sum(axis=0, keepdims=True)
    return np.broadcast_to(_on_levels(weights, levels), (rows, levels))


def _spread(weights: Array, levels: int) -> Array:
    given = weights.shape[1]
    scaled = divide_rounding(np.arange(given, dtype=np.int64) * (levels - 1), given - 1).astype(np.intp)
    return np.array([np.bincount(scaled, weights=row, minlength=levels) for row in weights])


def _on_levels(weights: Array, levels: int) -> Array:
    given = weights.shape[1]
    if given == levels:
        return weights
    if {given, levels} == {256, 65536}:
        return _spread(weights, levels)
    if given in (256, 65536) and given > levels and not weights[:, levels:].any():
        return weights[:, :levels]
    raise TonescopeError(
        f"The target has {given} levels, but the image has {levels}. Give {levels} weights, or set levels={given}."
    )


@operation("Match", "Tone", needs_tones=True, measures=True, freeze=as_lookup)
def match(
    image: Measurable,
    *,
    reference: Annotated[
        Image | None, OtherImage("Reference", "An image whose histogram is the target.", "target", target_of)
    ] = None,
    target: Annotated[
        Literal["uniform", "gaussian", "rayleigh", "exponential"] | str | Sequence[Any] | Array,
        Target("Target", "A shape, or a weight per level.", {name: name.title() for name in SHAPES}),
    ] = "uniform",
    center: Annotated[
        float, Number("Center", "The mean, as a share of the range.", 0, 1, 0.01, when={"target": ["gaussian"]})
    ] = 0.5,
    spread: Annotated[
        float, Number("Spread", "The scale, as a share of the range.", 0.02, 1, 0.01, when={"target": [*SHAPES][1:]})
    ] = 0.2,
    channels: Channels = "each",
    region: Region = None,
    mask: Mask = None,
    levels: Levels = None,
) -> Plan:
    """Give the image the histogram of another image, or a shape that you choose.

    Level g becomes the target's level whose cumulative share is nearest to C(g)/N.

    >>> ts.match([[1, 1, 2, 2]], reference=[[40, 200]]).tolist()
    [[40, 40, 200, 200]]
    """
    if reference is not None:
        if target != "uniform":
            raise TonescopeError("match takes a reference or a target, but not both. Leave one out.")
        target = yield from target_of(Frame(reference))
    counts = yield from counts_for(image, channels, Scope(region, mask, levels))
    wanted = target_rows(target, center, spread, counts.shape[1], channels if image.is_color else "luma", len(counts))
    transfers = [
        nearest_share(row, weights) if row.any() else unchanged(len(row))
        for row, weights in zip(counts, wanted, strict=True)
    ]
    if region is None and mask is None and np.array_equal(counts, wanted):
        # Matched to itself: levels that only transparent pixels have stay as well.
        transfers = [Transfer(np.arange(counts.shape[1]), transfer.unrounded) for transfer in transfers]
    return by_tables(image, transfers, channels, counts)
