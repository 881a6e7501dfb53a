"""Histogram specification: give an image the histogram of another, or of a distribution."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Any, Literal, cast

import numpy as np

from ..core.change import Plan, Transfer, by_tables, counts_for, unchanged
from ..core.errors import TonescopeError
from ..core.frame import Frame
from ..core.measurable import Measurable, Scope
from ..core.pixels import Array, Counts, Image, round_half_up
from ..core.units import PLAIN, Meaning
from ..registry.operations import operation
from ..registry.parameters import Channels, Levels, Mask, Number, OtherImage, Region
from ..registry.targets import Target, padded, respread, target_of, weights_of
from .lookup import as_lookup

# Densities over x = g / (L − 1), from a center and a spread.
SHAPES: dict[str, Callable[[Array, float, float], Array]] = {
    "uniform": lambda x, _center, _spread: np.ones_like(x),
    "gaussian": lambda x, center, spread: np.exp(-(((x - center) / spread) ** 2) / 2),
    "rayleigh": lambda x, _center, spread: x * np.exp(-((x / spread) ** 2) / 2),
    "exponential": lambda x, _center, spread: np.exp(-x / spread),
}
_EXPLAINED = {
    "uniform": "All levels are equally common, much as after `equalize`.",
    "gaussian": "A bell around `center`, with the standard deviation `spread`.",
    "rayleigh": "A hump that peaks at `spread`, with a long tail toward white.",
    "exponential": "Black is the most common level, and the counts fall to 37% within each `spread` of the range.",
}
# Weights are scaled to sum to at most this, so that products with pixel counts fit 64 bits.
_LARGEST_TOTAL = 10**10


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


def target_rows(target: Any, center: float, spread: float, levels: int, channels: str, rows: int) -> Array:
    """The target as `rows` rows of `levels` weights."""
    if isinstance(target, str):
        density = SHAPES[target](np.arange(levels) / (levels - 1), center, spread)
        # Whole numbers hide the last bits in which math libraries' exponentials differ.
        return np.tile(np.rint(density / density.sum() * 1e9) if density.any() else np.ones(levels), (rows, 1))
    weights = weights_of(target)
    if len(weights) == 4 and channels == "luma":
        weights = weights[3:]
    weights = weights[:3] if rows == 3 else weights[:3].sum(axis=0, keepdims=True)
    return np.broadcast_to(_on_levels(weights, levels), (rows, levels))


def _on_levels(weights: Array, levels: int) -> Array:
    given = weights.shape[1]
    if given == levels:
        return weights
    if given == 256 < levels or (given > levels == 256 and given.bit_count() == 1):
        return respread(weights, levels)
    if given >= 256 and given.bit_count() == 1 and given > levels and not weights[:, levels:].any():
        return weights[:, :levels]
    raise TonescopeError(
        f"The target has {given} levels, but the image has {levels}. Give {levels} weights, or set levels={given}."
    )


def _within_bits(target: Any, bits: int) -> Mapping[str, Any]:
    weights = weights_of(target)
    if weights[:, 1 << bits :].any():
        top = np.flatnonzero(weights.any(axis=0))[-1]
        raise TonescopeError(f"The reference has a pixel of level {top}, which {bits} bits cannot hold. Choose more.")
    return {**(target if isinstance(target, Mapping) else {}), "counts": weights[:, : 1 << bits]}


def _reference_on(image: Measurable, levels: int, reference: Mapping[str, Any]) -> tuple[Array, Meaning | None]:
    """A kept reference's weights on the result's levels, and their meaning if they are its true values.

    They are if the image has room for them. Otherwise, as for an 8-bit photo and a CT, they keep their shares.
    """
    weights, scale, window = weights_of(reference), reference.get("scale"), reference.get("window")
    given, has_room = weights.shape[1], not weights[:, levels:].any()
    if scale and min(given, levels) > 256:
        own = levels if scale == PLAIN and has_room else given
        return padded(weights, max(own, levels)), Meaning(own, scale, True, window=window)
    if scale and scale != PLAIN and given <= 256 and image.meaning.is_measured:
        finer = scale[0], scale[1] * (given - 1) / (levels - 1)
        return respread(weights, levels), Meaning(levels, finer, True, window=window)
    return padded(weights, levels) if levels < 256 and has_room else respread(weights, levels), None


def _narrowness(weights: Array, levels: int) -> str | None:
    """Words for a deep reference that leaves most of its range unused, where that range is taken for the image's."""
    used = np.flatnonzero(weights.any(axis=0))
    if used[-1] - used[0] >= levels // 4:
        return None
    return (
        f"The reference uses only a small part of its range, so the result has only levels {used[0]} to {used[-1]}. "
        "If its 16-bit file holds fewer bits, set the reference's bits. Otherwise stretch the reference first."
    )


def _part_of_the_way(
    transfers: list[Transfer], strength: float, own: Meaning, theirs: Meaning | None
) -> tuple[list[Transfer], Meaning | None]:
    """Each level moved by a share of its way. Between two kinds of true values, the way is measured in those."""
    start, ends = np.arange(len(transfers[0].table)), np.array([transfer.table for transfer in transfers])
    top, meaning = len(start) - 1, theirs
    if theirs and not own.is_measured:  # Its levels are shares of the range, which is now the reference's.
        moved = (1 - strength) * start.clip(0, own.levels - 1) * (theirs.levels - 1) / (
            own.levels - 1
        ) + strength * ends
    elif theirs is None or own.scale == theirs.scale or strength == 0:
        moved, meaning = start + strength * (ends - start), theirs and own._replace(levels=len(start))
    else:
        values = (1 - strength) * (own.scale[0] + own.scale[1] * start.clip(0, own.levels - 1))
        values = values + strength * (theirs.scale[0] + theirs.scale[1] * ends)
        first, last = sorted([float(values.min()), float(values.max())], reverse=theirs.scale[1] < 0)
        slope = (last - first) / top or theirs.scale[1]
        moved, meaning = (values - first) / slope, Meaning(len(start), (first, slope), True, window=theirs.window)
    return [replace(each, table=round_half_up(row)) for each, row in zip(transfers, moved, strict=True)], meaning


@operation(
    "Match",
    "Tone",
    needs_tones=True,
    measures=True,
    freeze=as_lookup,
    fills_range=lambda _: True,
    keywords="matching specification reference transfer grade look flicker",
)
def match(
    image: Measurable,
    *,
    reference: Annotated[
        Image | None,
        OtherImage(
            "Reference",
            "An image whose histogram is the target.",
            "target",
            target_of,
            details="Give this or `target`, but not both.",
        ),
    ] = None,
    target: Annotated[
        Literal["uniform", "gaussian", "rayleigh", "exponential"] | str | Sequence[Any] | Mapping[str, Any] | Array,
        Target(
            "Target",
            "A shape, or a weight per level.",
            {name: name.title() for name in SHAPES},
            explained=_EXPLAINED,
            details="Weights are counts or shares: one row of them, or a row each for red, green and blue.",
        ),
    ] = "uniform",
    reference_bits: Annotated[
        int | None,
        Number("Reference's bits", "How many bits the reference's 16-bit file really holds.", 8, 16, 1, advanced=True),
    ] = None,
    center: Annotated[
        float, Number("Center", "The mean, as a share of the range.", 0, 1, 0.01, when={"target": ["gaussian"]})
    ] = 0.5,
    spread: Annotated[
        float, Number("Spread", "The scale, as a share of the range.", 0.02, 1, 0.01, when={"target": [*SHAPES][1:]})
    ] = 0.2,
    strength: Annotated[
        float, Number("Strength", "How far each level moves: 0 changes nothing, and 1 matches fully.", 0, 1, 0.01)
    ] = 1.0,
    channels: Channels = "each",
    region: Region = None,
    mask: Mask = None,
    levels: Levels = None,
) -> Plan:
    """Give the image the tones and colors of a second image, or a histogram of a shape that you choose.

    Level g becomes the target's level whose cumulative share is nearest to C(g)/N. A deep image takes on a deep
    reference's true values. With a strength s below 1, a level that would become t becomes g + s·(t − g).

    References
    ----------
    .. [1] R. C. Gonzalez and R. E. Woods, "Digital Image Processing", chapter 3, on histogram specification.

    >>> ts.match([[1, 1, 2, 2]], reference=[[40, 200]]).tolist()
    [[40, 40, 200, 200]]
    """
    if reference is not None:
        if target != "uniform":
            raise TonescopeError("match takes a reference or a target, but not both. Leave one out.")
        target = yield from target_of(cast(Frame, reference))
    if reference_bits and not isinstance(target, str):
        target = _within_bits(target, reference_bits)
    meaning = finding = None
    if isinstance(target, Mapping):
        target, meaning = _reference_on(image, (yield from image.levels(levels)), target)
        levels = target.shape[1]
        finding = None if meaning else _narrowness(target, levels)
    counts = yield from counts_for(image, channels, Scope(region, mask, levels))
    wanted = target_rows(target, center, spread, counts.shape[1], channels if image.is_color else "luma", len(counts))
    transfers = [
        nearest_share(row, weights) if row.any() else unchanged(len(row))
        for row, weights in zip(counts, wanted, strict=True)
    ]
    if region is None and mask is None and np.array_equal(counts, wanted):
        # Matched to itself: levels that only transparent pixels have stay as well.
        transfers = [Transfer(np.arange(counts.shape[1]), transfer.unrounded) for transfer in transfers]
    if strength < 1:
        transfers, meaning = _part_of_the_way(transfers, strength, image.meaning, meaning)
    return replace(by_tables(image, transfers, channels, counts), meaning=meaning, finding=finding)
