"""A transfer curve through given points."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np

from ..core.change import Plan, Transfer, by_hand
from ..core.frame import Frame
from ..core.pixels import Array, round_half_up
from ..registry.level_parameters import Points
from ..registry.operations import operation
from ..registry.parameters import Levels, ManualChannels


@operation("Curve", "Tone", needs_tones=True, keywords="curves exposure brightness contrast shadows highlights s-curve")
def curve(
    image: Frame,
    *,
    points: Annotated[
        Sequence[Sequence[int]] | None,
        Points(
            "Curve",
            "Pairs of input and output level.",
            details="The curve is level beyond the first and last. Without any, nothing changes.",
        ),
    ] = None,
    channels: ManualChannels = "linked",
    levels: Levels = None,
) -> Plan:
    """Shape the tones freely with a curve: raise a point to brighten that part of the range, or lower it to darken it.

    Level g becomes f(g), where f is the monotone cubic (PCHIP) through the points.

    References
    ----------
    .. [1] F. N. Fritsch and J. Butland, "A method for constructing local monotone piecewise cubic interpolants", SIAM
           Journal on Scientific and Statistical Computing 5(2), 1984.

    >>> ts.curve([[0, 64, 255]], points=[(0, 0), (64, 128), (255, 255)]).tolist()
    [[0, 128, 255]]
    """
    count = yield from image.levels(levels)
    knots = np.array(points or ((0, 0), (count - 1, count - 1)), np.float64)
    exact = monotone_cubic(knots[:, 0], knots[:, 1], np.arange(count))
    return by_hand(image, Transfer(round_half_up(exact).clip(0, count - 1), exact), channels)


def monotone_cubic(x: Array, y: Array, at: Array) -> Array:
    """PCHIP: a Hermite spline that never overshoots its points. It is level beyond the first and last."""
    widths = np.diff(x)
    secants = np.diff(y) / widths
    slopes = np.full(len(x), secants[0])
    if len(x) > 2:
        left, right = 2 * widths[1:] + widths[:-1], widths[1:] + 2 * widths[:-1]
        product = secants[:-1] * secants[1:]
        blend = np.where(product > 0, left * secants[1:] + right * secants[:-1], 1)
        slopes[1:-1] = np.maximum(product, 0) * (left + right) / blend
        slopes[0], slopes[-1] = _end_slope(widths, secants), _end_slope(widths[::-1], secants[::-1])
    at = np.clip(at, x[0], x[-1])
    piece = np.minimum(np.searchsorted(x, at, side="right") - 1, len(x) - 2)
    t = (at - x[piece]) / widths[piece]
    secant, start, end = secants[piece], slopes[piece], slopes[piece + 1]
    rise: Array = widths[piece] * t * (start + t * (3 * secant - 2 * start - end + t * (start + end - 2 * secant)))
    return y[piece] + rise


def _end_slope(widths: Array, secants: Array) -> float:
    slope = ((2 * widths[0] + widths[1]) * secants[0] - widths[0] * secants[1]) / (widths[0] + widths[1])
    return float(np.clip(slope, *sorted((0, 3 * secants[0]))))
