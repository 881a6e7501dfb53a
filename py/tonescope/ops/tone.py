"""Stretch, levels and curve."""

import math
from collections.abc import Sequence
from typing import Annotated

import numpy as np

from ..core.change import Change, Plan, Transfer, by_rule, by_tables, unchanged
from ..core.errors import TonescopeError
from ..core.frame import Frame, Scope
from ..core.histogram import RGB, level_at, percent_of
from ..core.pixels import Array, Counts, divide_rounding, round_half_up
from .parameters import CHANNEL_MODES, Channels, Choice, Level, Levels, Mask, Number, Points, Region, level_within
from .registry import operation

LIMIT_METHODS = {"minmax": "Darkest to brightest", "percentile": "Percentiles", "peak": "Peak cut-off"}
PERCENTILE = {"method": ["percentile"]}

OutLow = Annotated[int, Level("Output black", "The darkest level of the result.", advanced=True)]
OutHigh = Annotated[int | None, Level("Output white", "The brightest level of the result.", unset=1, advanced=True)]
ManualChannels = Annotated[
    str, Choice("Color", "How a color image is treated.", CHANNEL_MODES | {name: f"Only {name}" for name in RGB})
]


def percentile_limits(counts: Counts, low: float, high: float) -> tuple[int, int]:
    """The first level with C > N·low/100, and the first with C ≥ N·high/100."""
    dark = np.searchsorted(np.cumsum(counts), math.floor(percent_of(counts.sum(), low)), side="right")
    return int(dark), level_at(counts, high)


def peak_limits(counts: Counts, cutoff: float) -> tuple[int, int]:
    """The ends of the run of occupied levels around the peak that are taller than cutoff% of it."""
    occupied = np.flatnonzero(counts)
    heights = counts[occupied]
    peak = heights.argmax()
    short = np.flatnonzero(heights <= math.floor(percent_of(heights[peak], cutoff)))
    first = short[short < peak].max(initial=-1) + 1
    last = short[short > peak].min(initial=len(heights)) - 1
    return int(occupied[first]), int(occupied[last])


def ramp(levels: int, dark: int, bright: int, out_low: int, out_high: int) -> Transfer:
    """Map [dark, bright] linearly onto [out_low, out_high], and clamp."""
    if bright <= dark:
        return unchanged(levels, (dark, bright))
    rise = (np.clip(np.arange(levels, dtype=np.int64), dark, bright) - dark) * (out_high - out_low)
    return Transfer(out_low + divide_rounding(rise, bright - dark), out_low + rise / (bright - dark), (dark, bright))


@operation("Stretch", "Tone")
def stretch(
    image: Frame,
    *,
    method: Annotated[str, Choice("Limits", "How the range to spread out is found.", LIMIT_METHODS)] = "minmax",
    low: Annotated[float, Number("Low %", "The share that turns black.", 0, 100, 0.1, when=PERCENTILE)] = 5,
    high: Annotated[float, Number("High %", "The share below white.", 0, 100, 0.1, when=PERCENTILE)] = 95,
    cutoff: Annotated[
        float, Number("Cut-off %", "Stop at levels this low, against the peak.", 0, 100, 0.1, when={"method": ["peak"]})
    ] = 5,
    out_low: OutLow = 0,
    out_high: OutHigh = None,
    channels: Channels = "linked",
    region: Region = None,
    mask: Mask = None,
    levels: Levels = None,
) -> Plan:
    """Spread the levels in use over the whole range, along a straight line."""
    if method == "percentile" and low > high:
        raise TonescopeError(f"low ({low:g}) is above high ({high:g}). Lower the one or raise the other.")
    count = yield from image.levels(levels)
    bottom, top = level_within("out_low", out_low, count), level_within("out_high", out_high, count)
    if bottom > top:
        raise TonescopeError(f"out_low ({bottom}) is above out_high ({top}). Swap them; use invert for a negative.")

    def rule(counts: Counts) -> Transfer:
        if method == "peak":
            return ramp(count, *peak_limits(counts, cutoff), bottom, top)
        return ramp(count, *percentile_limits(counts, *((0, 100) if method == "minmax" else (low, high))), bottom, top)

    return (yield from by_rule(image, rule, channels, Scope(region, mask, levels)))


@operation("Levels", "Tone")
def adjust_levels(
    image: Frame,
    *,
    black: Annotated[int, Level("Black point", "This level and all below become black.")] = 0,
    white: Annotated[int | None, Level("White point", "This level and all above become white.", unset=1)] = None,
    gamma: Annotated[float, Number("Gamma", "Above 1 brightens the midtones.", 0.1, 10, 0.01, slider=(0.2, 4))] = 1.0,
    out_low: OutLow = 0,
    out_high: OutHigh = None,
    channels: ManualChannels = "linked",
    levels: Levels = None,
) -> Plan:
    """Set the black point, the white point and the midtones by hand."""
    count = yield from image.levels(levels)
    dark, bright = level_within("black", black, count), level_within("white", white, count)
    bottom, top = level_within("out_low", out_low, count), level_within("out_high", out_high, count)
    if dark >= bright:
        raise TonescopeError(f"black ({dark}) must be below white ({bright}). Lower the one or raise the other.")
    transfer = ramp(count, dark, bright, bottom, top)
    if gamma != 1:
        exact = bottom + (top - bottom) * np.clip((np.arange(count) - dark) / (bright - dark), 0, 1) ** (1 / gamma)
        transfer = Transfer(round_half_up(exact), exact, transfer.marks)
    return _by_hand(image, transfer, channels)


@operation("Curve", "Tone")
def curve(
    image: Frame,
    *,
    points: Annotated[Sequence[Sequence[int]] | None, Points("Curve", "Pairs of input and output level.")] = None,
    channels: ManualChannels = "linked",
    levels: Levels = None,
) -> Plan:
    """Send levels along a smooth curve through points that you place."""
    count = yield from image.levels(levels)
    knots = np.array(points or ((0, 0), (count - 1, count - 1)), np.float64)
    level_within("A level in points", int(knots.max()), count)
    exact = monotone_cubic(knots[:, 0], knots[:, 1], np.arange(count))
    return _by_hand(image, Transfer(round_half_up(exact), exact), channels)


def _by_hand(image: Frame, transfer: Transfer, channels: str) -> Change:
    if channels in RGB and image.is_color:
        others = unchanged(len(transfer.table))
        return by_tables(image, [transfer if name == channels else others for name in RGB], "each")
    return by_tables(image, [transfer], channels)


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
