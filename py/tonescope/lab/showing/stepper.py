"""Error diffusion pixel by pixel, recorded from the library's own loop."""

import inspect
from collections.abc import Callable
from typing import Literal, TypedDict

import numpy as np

from ...core.frame import Frame
from ...core.histograms.histogram import RGB
from ...core.measurable import Scope
from ...core.pixels import Array, planes_of
from ...core.work import Work
from ...methods.dithering.diffusion import MARGIN, Diffusion, scan, visit
from ...methods.dithering.kernels import KERNELS
from ...methods.quantizing.palette import Palette
from ...ops.dither import in_reach, light, moves
from ...ops.quantize import palette_for, ready_for
from ...recipes.step import Step

_COLUMNS, _ROWS = 12, 8


class Share(TypedDict):
    x: int
    y: int
    weight: int
    share: float
    value: float


class Visit(TypedDict):
    x: int
    y: int
    old: float
    new: float
    error: float
    shares: list[Share]
    dropped: int


class TraceWorking(TypedDict):
    kind: Literal["trace"]
    channels: list[str]
    channel: int
    left: int
    top: int
    start: list[list[float]]
    isPart: bool
    divisor: int
    visits: list[Visit]
    source: str


def step_palette(frame: Frame, step: Step) -> Work[Palette]:
    settings = [step.parameters[name] for name in ("palette", "colors", "refine", "half_window", "threshold")]
    scope = Scope(step.parameters["region"], None, step.parameters["levels"])
    return palette_for(frame, *settings, scope=scope)


def trace_dither(frame: Frame, step: Step, channel: int, at: tuple[int, int] = (0, 0)) -> Work[TraceWorking | None]:
    """Every visit to a pixel of a small part of the image, around x and y of `at`, in scan order."""
    settings = step.parameters
    if settings["kernel"] not in KERNELS or settings["inks"]:
        return None
    palette, scale = (yield from step_palette(frame, step)), light(settings["linear"], settings["arithmetic"])
    kernel, is_moved = KERNELS[settings["kernel"]], moves(settings["gamut"], settings["palette"])
    options = settings["arithmetic"], settings["strength"], scale, settings["serpentine"]
    diffusion = Diffusion(kernel, *options, is_in_reach=is_moved)
    left = max(0, min(at[0] - _COLUMNS // 2, frame.width - _COLUMNS))
    top = max(0, min(at[1] - _ROWS // 2, frame.height - _ROWS))
    rows, columns = range(top, min(top + _ROWS, frame.height)), range(left, min(left + _COLUMNS, frame.width))
    # Error comes from up to two columns further right per row, or along a whole row that runs leftward.
    needed = slice(rows.stop + 2), slice(None if diffusion.serpentine else columns.stop + 2 * rows.stop + 4)
    part = yield from ready_for(
        palette, Frame(np.array(frame.read(*needed))), settings["levels"], linear=settings["linear"]
    )
    part = yield from in_reach(part, palette, settings["gamut"], settings["palette"], settings["linear"])
    channel = channel if part.is_color else 0
    start, visits = yield from _visits(part, palette, diffusion, channel, rows)
    return {
        "kind": "trace",
        "channels": list(RGB) if part.is_color else ["gray"],
        "channel": channel,
        "left": left,
        "top": top,
        "start": start[: len(rows), left : columns.stop].tolist(),
        "isPart": (len(rows), len(columns)) != (frame.height, frame.width),
        "divisor": diffusion.kernel.divisor,
        "visits": [each for each in visits if each["x"] in columns],
        "source": inspect.getsource(visit),
    }


def _visits(
    part: Frame, palette: Palette, diffusion: Diffusion, channel: int, rows: range
) -> Work[tuple[Array, list[Visit]]]:
    """The values as the scan reaches some rows, and its visits to them.

    There the loop runs as plain Python, and each error, share and new value is overheard as it is computed.
    """
    heard: list[float] = []

    def overheard(function: Callable[[float], float]) -> Callable[[float], float]:
        def listen(value: float) -> float:
            heard.append(function(value))
            return heard[-1]

        return listen

    scheme = diffusion.scheme(part, palette)._replace(rows=1)
    limited, rounded, kept = map(overheard, (scheme.limited, scheme.rounded, scheme.kept))
    listening = scheme._replace(limited=limited, rounded=rounded, kept=kept)
    start = diffusion.scale[planes_of(part.read(slice(rows.start, None)))[channel]]

    def scanning(pixels: Array, result: Array, width: int, y: int, unfinished: Array, *rest: object) -> None:
        if y == rows.start:
            start[: scheme.reach] = unfinished[: len(start), MARGIN:-MARGIN, channel]
        if y <= rows[-1]:
            loop, own = (scan.uncompiled, listening) if y in rows else (scan, scheme)
            loop(pixels, result, width, y, unfinished, *rest[:-1], own)

    result = yield from diffusion.by(scanning, scheme, part, palette, strip_samples=1)
    values, new = start.tolist(), diffusion.scale[planes_of(result.base)[channel][rows.start : rows.stop]].tolist()
    visits: list[Visit] = []
    records = np.reshape(heard, (len(rows), part.width, scheme.channels, -1))[:, :, channel]
    for row, y in enumerate(rows):
        direction = -1 if scheme.serpentine and y % 2 else 1
        for x, (error, *passed) in zip(range(part.width)[::direction], records[row].tolist(), strict=True):
            shares = [
                Share(x=x + direction * tap.right, y=y + tap.down, weight=tap.weight, share=share, value=value)
                for tap, share, value in zip(scheme.taps, passed[::2], passed[1::2], strict=True)
                if 0 <= x + direction * tap.right < part.width and y + tap.down < part.height
            ]
            for each in shares:
                values[each["y"] - rows.start][each["x"]] = each["value"]
            old, dropped = values[row][x], len(diffusion.kernel.taps) - len(shares)
            visits.append(Visit(x=x, y=y, old=old, new=new[row][x], error=error, shares=shares, dropped=dropped))
    return start, visits
