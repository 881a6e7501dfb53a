"""Contrast stretching."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from ..core.change import Plan, Transfer, by_rule
from ..core.errors import TonescopeError
from ..core.measurable import Measurable, Scope
from ..core.pixels import Counts
from ..methods.ramps import peak_limits, percentile_limits, ramp, window_limits, windowed
from ..registry.level_parameters import Level, OutHigh, OutLow
from ..registry.operations import operation
from ..registry.parameters import Channels, Choice, Levels, Mask, Number, Region
from .lookup import as_lookup

LIMIT_METHODS = {
    "minmax": "Darkest to brightest",
    "percentile": "Percentiles",
    "peak": "Peak cut-off",
    "manual": "Manual",
    "window": "The file's window",
}
MANUAL = {"method": ["manual"]}
PERCENTILE = {"method": ["percentile"]}


def _fills_range(settings: Mapping[str, Any]) -> bool:
    return settings["out_high"] is None and (settings["method"] != "manual" or settings["high_limit"] is not None)


@operation(
    "Stretch",
    "Tone",
    needs_tones=True,
    measures={"method": ["minmax", "percentile", "peak", "window"]},
    freeze=as_lookup,
    fills_range=_fills_range,
)
def stretch(
    image: Measurable,
    *,
    method: Annotated[
        Literal["minmax", "percentile", "peak", "manual", "window"] | str,
        Choice("Limits", "How the range to spread out is found.", LIMIT_METHODS, as_flags=["window"]),
    ] = "minmax",
    low: Annotated[float, Number("Low %", "The share that turns black.", 0, 100, 0.1, when=PERCENTILE)] = 5,
    high: Annotated[float, Number("High %", "The share below white.", 0, 100, 0.1, when=PERCENTILE)] = 95,
    cutoff: Annotated[
        float, Number("Cut-off %", "Stop at levels this low, against the peak.", 0, 100, 0.1, when={"method": ["peak"]})
    ] = 5,
    low_limit: Annotated[
        int,
        Level(
            "Low limit",
            "The level that turns black.",
            below="high_limit",
            when=MANUAL,
            handle={"tone": "black", "mark": 0},
        ),
    ] = 0,
    high_limit: Annotated[
        int | None,
        Level("High limit", "The level that turns white.", unset=1, when=MANUAL, handle={"tone": "white", "mark": 1}),
    ] = None,
    out_low: OutLow = 0,
    out_high: OutHigh = None,
    channels: Channels = "linked",
    region: Region = None,
    mask: Mask = None,
    levels: Levels = None,
) -> Plan:
    """Spread the levels in use over the whole range, along a straight line.

    With limits d and c, level g becomes out_low + (g − d)·(out_high − out_low)/(c − d), rounded and clamped.
    A DICOM file's window may be a sigmoid or a table instead, and `method="window"` then follows that curve.

    >>> ts.stretch([[50, 100, 150]]).tolist()
    [[0, 128, 255]]
    """
    if method == "percentile" and low > high:
        raise TonescopeError(f"low ({low:g}) is above high ({high:g}). Lower the one or raise the other.")
    count = yield from image.levels(levels)
    bottom, top = out_low, count - 1 if out_high is None else out_high
    if bottom > top:
        raise TonescopeError(f"out_low ({bottom}) is above out_high ({top}). Swap them; use invert for a negative.")

    def rule(counts: Counts) -> Transfer:
        if method == "manual":
            limits = low_limit, count - 1 if high_limit is None else high_limit
            if limits[0] >= limits[1]:
                raise TonescopeError(f"low_limit ({limits[0]}) must be below high_limit ({limits[1]}).")
            return ramp(count, *limits, bottom, top)
        if method == "window":
            return windowed(count, window_limits(counts, image.meaning), image.meaning, bottom, top)
        if method == "peak":
            return ramp(count, *peak_limits(counts, cutoff), bottom, top)
        return ramp(count, *percentile_limits(counts, *((0, 100) if method == "minmax" else (low, high))), bottom, top)

    return (yield from by_rule(image, rule, channels, Scope(region, mask, levels)))
