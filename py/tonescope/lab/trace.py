"""Error diffusion pixel by pixel, recorded from the library's own loop."""

from typing import Any

import numpy as np

from ..core.frame import Frame, Scope
from ..core.histogram import RGB
from ..core.pixels import Array, planes_of
from ..core.work import Work
from ..methods.diffusion import KERNELS, Diagonal, Diffusion
from ..methods.palettes import Palette
from ..ops.dither import diffused, light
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
    kernel, palette = KERNELS[settings["kernel"]], (yield from step_palette(frame, step))
    # Error reaches the corner from up to two columns further right per row; with those, its numbers are exact.
    corner = yield from ready_for(
        palette, Frame(np.array(frame.read(slice(_ROWS + 2), slice(_COLUMNS + 2 * _ROWS + 4))))
    )
    planes = planes_of((yield from corner.pixels()))
    channel = min(channel, len(planes) - 1)
    if palette.grid is not None:  # Its channels do not affect each other, so one is traced alone.
        palette = Palette.of_grid([palette.grid[channel]])
        pixels = corner.base
        corner = Frame(np.dstack([planes[channel], pixels[..., -1]]) if corner.has_alpha else planes[channel].copy())
    visits: dict[tuple[int, int], dict[str, Any]] = {}

    def record(diagonal: Diagonal) -> None:
        for index, place in enumerate(range(*diagonal.place.indices(corner.width * corner.height))):

            def pick(values: Array, index: int = index) -> float:
                return float(values[channel, index] if values.ndim == 2 else values[index])

            y, x = divmod(place, corner.width)
            numbers = {"old": pick(diagonal.old), "new": pick(diagonal.new), "error": pick(diagonal.error)}
            given = {weight: pick(shares) for weight, shares in diagonal.shares.items()}
            visits[y, x] = {"x": x, "y": y, **numbers, "given": given, "shares": []}
            for tap, values in diagonal.received.items():
                if giver := visits.get((y - tap.down, x - tap.right)):
                    share = {"x": x, "y": y, "weight": tap.weight, "share": giver["given"][tap.weight]}
                    giver["shares"].append(share | {"value": pick(values)})

    scale = light(settings["linear"], settings["arithmetic"])
    yield from diffused(
        corner, palette, Diffusion(kernel, settings["arithmetic"], settings["strength"], scale, observer=record)
    )
    start = planes[channel][:_ROWS, :_COLUMNS]
    shown = [visit for (y, x), visit in sorted(visits.items()) if y < _ROWS and x < _COLUMNS]
    for visit in shown:
        del visit["given"]
        visit["shares"].sort(key=lambda share: (share["y"], share["x"]))
        visit["dropped"] = len(kernel.taps) - len(visit["shares"])
    return {
        "kind": "trace",
        "channels": list(RGB) if len(planes) == 3 else ["gray"],
        "channel": channel,
        "start": (start if scale is None else scale[start]).tolist(),
        "isCorner": start.shape != (frame.height, frame.width),
        "divisor": kernel.divisor,
        "visits": shown,
    }
