"""Error diffusion pixel by pixel, recorded from the library's own loop."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from ..core.frame import Frame, Scope
from ..core.histogram import RGB
from ..core.pixels import planes_of
from ..core.work import Work
from ..methods.diffusion import Diffusion, scan, visit
from ..methods.kernels import KERNELS
from ..methods.palettes import Palette
from ..ops.dither import light
from ..ops.quantize import palette_for, ready_for
from ..recipe import Step

_COLUMNS, _ROWS = 12, 8


def step_palette(frame: Frame, step: Step) -> Work[Palette]:
    settings = [step.parameters[name] for name in ("palette", "colors", "half_window", "threshold")]
    palette, colors, half_window, threshold = settings
    return palette_for(frame, palette, colors, half_window, threshold, Scope(step.parameters["region"]))


def trace_dither(frame: Frame, step: Step, channel: int) -> Work[dict[str, Any]]:
    """Every visit to a pixel of the image's top left corner, in scan order."""
    settings = step.parameters
    if settings["kernel"] not in KERNELS:
        return {"kind": "none"}
    palette, scale = (yield from step_palette(frame, step)), light(settings["linear"], settings["arithmetic"])
    diffusion = Diffusion(
        KERNELS[settings["kernel"]], settings["arithmetic"], settings["strength"], scale, settings["serpentine"]
    )
    # Error reaches the corner from up to two columns further right per row, or along a whole row that runs leftward.
    columns = None if diffusion.serpentine else _COLUMNS + 2 * _ROWS + 4
    corner = yield from ready_for(palette, Frame(np.array(frame.read(slice(_ROWS + 2), slice(columns)))))
    planes = planes_of((yield from corner.pixels()))
    channel = min(channel, len(planes) - 1)
    start = planes[channel][:_ROWS, :_COLUMNS]
    return {
        "kind": "trace",
        "channels": list(RGB) if len(planes) == 3 else ["gray"],
        "channel": channel,
        "start": scale[start].tolist(),
        "isCorner": start.shape != (frame.height, frame.width),
        "divisor": diffusion.kernel.divisor,
        "visits": (yield from _visits(corner, palette, diffusion, channel)),
        "source": inspect.getsource(visit),
    }


def _visits(corner: Frame, palette: Palette, diffusion: Diffusion, channel: int) -> Work[list[dict[str, Any]]]:
    """Run the loop as plain Python, and listen to each error, share and new value as it computes them."""
    heard: list[float] = []

    def listening(function: Callable[[float], float]) -> Callable[[float], float]:
        def listen(value: float) -> float:
            heard.append(function(value))
            return heard[-1]

        return listen

    rule = diffusion.rule(corner, palette)
    rule = rule._replace(
        rows=1, limited=listening(rule.limited), rounded=listening(rule.rounded), kept=listening(rule.kept)
    )
    result = yield from diffusion.by(scan.uncompiled, rule, corner, palette)
    values, new = (diffusion.scale[planes_of(each.read(slice(None)))[channel]].tolist() for each in (corner, result))
    record = np.reshape(heard, (corner.height, corner.width, rule.channels, -1))[:, :, channel]
    visits = []
    for y in range(min(_ROWS, corner.height)):
        direction = -1 if rule.serpentine and y % 2 else 1
        for x, (error, *passed) in zip(range(corner.width)[::direction], record[y].tolist(), strict=True):
            shares = [
                {
                    "x": x + direction * tap.right,
                    "y": y + tap.down,
                    "weight": tap.weight,
                    "share": share,
                    "value": value,
                }
                for tap, share, value in zip(rule.taps, passed[::2], passed[1::2], strict=True)
                if 0 <= x + direction * tap.right < corner.width and y + tap.down < corner.height
            ]
            for each in shares:
                values[each["y"]][each["x"]] = each["value"]
            numbers = {"x": x, "y": y, "old": values[y][x], "new": new[y][x], "error": error}
            if x < _COLUMNS:
                visits.append(numbers | {"shares": shares, "dropped": len(diffusion.kernel.taps) - len(shares)})
    return visits
