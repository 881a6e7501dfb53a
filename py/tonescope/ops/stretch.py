"""Contrast stretching."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

import numpy as np

from ..core.change import Plan, Transfer, by_rule
from ..core.errors import TonescopeError
from ..core.measurable import Measurable, Scope
from ..core.pixels import Counts
from ..methods.bends import bent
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
CURVES = {"linear": "Straight", "sqrt": "Square root", "log": "Logarithm", "asinh": "Asinh"}
_METHODS_EXPLAINED = {
    "minmax": "The darkest pixel turns black, and the brightest turns white.",
    "percentile": "The limits are the percentiles `low` and `high`, so a few outliers do not decide them.",
    "peak": "The limits lie on both sides of the tallest bar, where the bars fall to `cutoff` percent of its height.",
    "manual": "The limits are `low_limit` and `high_limit`.",
    "window": (
        "The limits are those that the file asks to be shown with, as a DICOM file does. If it gives none, they leave"
        " out 0.5% of the pixels at each end."
    ),
}
_CURVES_EXPLAINED = {
    "linear": "A straight line, which stretches all tones equally.",
    "sqrt": "The square root, which lifts faint parts mildly.",
    "log": "A logarithm, which lifts them strongly. `gain` says how strongly.",
    "asinh": (
        "A curve that is straight for faint parts and logarithmic for bright ones. `softening` says where it bends."
    ),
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
    keywords="exposure brightness auto levels normalize normalise white balance color cast astronomy sqrt arcsinh",
)
def stretch(
    image: Measurable,
    *,
    method: Annotated[
        Literal["minmax", "percentile", "peak", "manual", "window"] | str,
        Choice(
            "Limits",
            "How the levels that turn black and white are found.",
            LIMIT_METHODS,
            as_flags=["window"],
            explained=_METHODS_EXPLAINED,
        ),
    ] = "minmax",
    low: Annotated[
        float, Number("Low %", "This percentage of the pixels, the darkest, turns black.", 0, 100, 0.1, when=PERCENTILE)
    ] = 5,
    high: Annotated[
        float,
        Number(
            "High %",
            "Pixels above this percentile turn white: 99 whitens the brightest 1%.",
            0,
            100,
            0.1,
            when=PERCENTILE,
        ),
    ] = 95,
    cutoff: Annotated[
        float,
        Number(
            "Cut-off %",
            "The limits lie where the bars fall to this percentage of the tallest.",
            0,
            100,
            0.1,
            when={"method": ["peak"]},
        ),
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
        Level(
            "High limit",
            "The level that turns white.",
            details="By default it is L − 1.",
            unset=1,
            when=MANUAL,
            handle={"tone": "white", "mark": 1},
        ),
    ] = None,
    curve: Annotated[
        Literal["linear", "sqrt", "log", "asinh"] | str,
        Choice(
            "Curve",
            "A bent curve brightens faint parts, and still keeps the bright ones apart.",
            CURVES,
            explained=_CURVES_EXPLAINED,
        ),
    ] = "linear",
    gain: Annotated[
        float,
        Number(
            "Gain", "A higher gain lifts faint parts more.", 0.001, 1e9, 1.0, slider=(1, 5000), when={"curve": ["log"]}
        ),
    ] = 1000,
    softening: Annotated[
        float,
        Number(
            "Softening",
            "The curve is straight up to about this share of the range. Less lifts faint parts more.",
            1e-9,
            1000,
            0.001,
            slider=(0.001, 1),
            when={"curve": ["asinh"]},
        ),
    ] = 0.1,
    out_low: OutLow = 0,
    out_high: OutHigh = None,
    channels: Channels = "linked",
    region: Region = None,
    mask: Mask = None,
    levels: Levels = None,
) -> Plan:
    """Raise contrast by spreading the levels in use over the whole range. A square root, logarithm or asinh curve
    brings out faint detail too.

    With limits d and c, level g becomes out_low + (g − d)·(out_high − out_low)/(c − d), rounded and clamped.
    A `curve` first bends x = (g − d)/(c − d) into √x, into log(gain·x + 1)/log(gain + 1), or into
    asinh(x/softening)/asinh(1/softening), as astropy does.
    A DICOM file's window may be a sigmoid or a table instead, and `method="window"` then follows that curve.

    References
    ----------
    .. [1] `SqrtStretch`, `LogStretch` and `AsinhStretch` of `astropy.visualization`, whose curves and defaults these
           are.

    >>> ts.stretch([[50, 100, 150]]).tolist()
    [[0, 128, 255]]
    """
    if method == "percentile" and low > high:
        raise TonescopeError(f"low ({low:g}) is above high ({high:g}). Lower the one or raise the other.")
    count = yield from image.levels(levels)
    bottom, top = out_low, count - 1 if out_high is None else out_high
    if bottom > top:
        raise TonescopeError(f"out_low ({bottom}) is above out_high ({top}). Swap them; use invert for a negative.")

    def straight(counts: Counts) -> Transfer:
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

    def rule(counts: Counts) -> Transfer:
        transfer = straight(counts)
        is_flat = transfer.marks[0] >= transfer.marks[1] and np.array_equal(transfer.table, np.arange(count))
        return transfer if is_flat else bent(transfer, curve, bottom, top, gain=gain, softening=softening)

    return (yield from by_rule(image, rule, channels, Scope(region, mask, levels)))
