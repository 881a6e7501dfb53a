"""Automatic tone, after averaging histogram equalization."""

from typing import Annotated

import numpy as np

from ..core.change import Change, Plan, Transfer, after, by_tables, counts_for, transfers_by, unchanged
from ..core.frame import Frame
from ..core.histograms.histogram import level_sum
from ..core.measurable import Scope
from ..core.pixels import Array, Counts, round_half_up
from ..core.work import at_once
from ..methods.ramps import percentile_limits, ramp
from ..registry.operations import operation
from ..registry.parameters import Levels, Mask, Number, Region

# AVHEQ's stretch ignores this percentage at each end, so a few stray pixels cannot hide a color cast.
_STRAY_PERCENT = 0.1


@operation(
    "Auto tone (after AVHEQ)",
    "Tone",
    needs_tones=True,
    measures=True,
    keywords="automatic enhance fix white balance tint",
)
def avheq(
    image: Frame,
    *,
    strength: Annotated[float, Number("Strength", "0 only stretches; 1 equalizes fully.", 0, 1, 0.01)] = 0.5,
    region: Region = None,
    mask: Mask = None,
    levels: Levels = None,
) -> Plan:
    """Remove a color cast and raise contrast in one go, while the picture stays as bright as it was.

    Each channel is stretched; luma is equalized by the mixture q = strength·p + (1 − strength)/L, and bent until its
    mean is the input's.

    The steps follow only the outline of the paper below. They are Tonescope's own, and do not reproduce its results.

    References
    ----------
    .. [1] S. C. F. Lin and others, "Image enhancement using the averaging histogram equalization (AVHEQ) approach for
           contrast improvement and brightness preservation", Computers & Electrical Engineering 46, 2015.

    >>> ts.avheq([[10, 20, 30, 200]]).tolist()
    [[0, 1, 4, 255]]
    """
    scope = Scope(region, mask, levels)
    original = (yield from counts_for(image, "luma", scope))[0]
    stretches = [transfer.table for transfer in transfers_by(_balance, (yield from image.counts(scope)))]
    measuring = counts_for(image.mapped(stretches), "luma", scope)
    counts = yield from (image.remembered(("balanced", region, levels), measuring) if mask is None else measuring)
    transfers = transfers_by(lambda row: _with_sum(row, _averaged_ranks(row, strength), level_sum(original)), counts)
    if not image.is_color:
        return by_tables(image, [Transfer(transfers[0].table[stretches[0]])], "luma")
    return Change(after(lambda frame: at_once(frame.mapped(stretches)), by_tables(image, transfers, "luma")).apply)


def _balance(counts: Counts) -> Transfer:
    return ramp(len(counts), *percentile_limits(counts, _STRAY_PERCENT, 100 - _STRAY_PERCENT), 0, len(counts) - 1)


def _averaged_ranks(counts: Counts, strength: float) -> Array:
    """Equalize by q = strength·p + (1 − strength)/L, onto 0…1 with both ends fixed."""
    running = np.cumsum(strength * counts / counts.sum() + (1 - strength) / len(counts))
    rise = running - running[0]
    ranks: Array = rise / rise[-1] if rise[-1] else np.linspace(0, 1, len(counts))
    return ranks


def _with_sum(counts: Counts, ranks: Array, wanted: int) -> Transfer:
    """Bend the ranks by x → kx / (kx + 1 − x), with k found by bisection, until the pixels add up to `wanted`."""
    if np.count_nonzero(counts) == 1:
        return unchanged(len(counts))

    def bent(bias: float, x: Array) -> Counts:
        return round_half_up((len(counts) - 1) * bias * x / (bias * x + (1 - bias) * (1 - x)))

    weights, present = counts[counts > 0], ranks[counts > 0]

    def excess(bias: float) -> int:
        return int((weights * bent(bias, present)).sum()) - wanted

    low, high = 1e-6, 1 - 1e-6
    for _ in range(30):
        middle = (low + high) / 2
        low, high = (middle, high) if excess(middle) < 0 else (low, middle)
    return Transfer(bent(min(low, high, key=lambda bias: abs(excess(bias))), ranks))
