"""Requests about one pixel: reading it, and the eyedroppers."""

import math
from itertools import takewhile
from typing import TypedDict

import numpy as np

from ...core.colors.gray import to_gray
from ...core.errors import TonescopeError
from ...core.frame import Frame
from ...core.histograms.histogram import RGB
from ...core.pixels import Image, alpha_of, color_of, is_color
from ...core.units import PLAIN, rounded_value, value_text
from ...core.work import Work
from ...recipes.recipe import Recipe
from ...recipes.step import Step
from ..images import Images
from ..scene import Pane, Scene, View, is_aligned
from . import StepJson, request


class Reading(TypedDict):
    x: int
    y: int
    text: list[str]
    """Each channel's value, and any alpha."""
    samples: list[int]
    """Where it stands in each channel of the histogram."""


class Readings(TypedDict):
    """None where a crop or a turn lies between that picture and the one pointed at."""

    original: Reading | None
    before: Reading | None
    after: Reading | None


class Picked(TypedDict):
    value: float | None
    """For the open step's handle."""
    balance: list[StepJson]
    """Steps that make a gray point neutral. They follow the open one, in place of `replaced` steps."""
    replaced: int


def _pixel(frame: Frame, x: float, y: float) -> tuple[int, int, Image]:
    column, row = min(int(x * frame.width), frame.width - 1), min(int(y * frame.height), frame.height - 1)
    return column, row, frame.read(slice(row, row + 1), slice(column, column + 1))


def _samples(pixel: Image, channel: str) -> list[int]:
    if is_color(pixel) and channel in ("luma", *RGB):
        return [int(to_gray(color_of(pixel))[0, 0] if channel == "luma" else pixel[0, 0, RGB.index(channel)])]
    return [] if channel == "hue" else [*np.ravel(color_of(pixel)).tolist()]


@request()
def probe(images: Images, view: View, pane: Pane, x: float, y: float) -> Readings:
    """At a point that is given as shares of the width and height."""
    scene = Scene(images, view)

    def reading(side: str) -> Reading | None:
        pointed, stage = (scene.chain.known(scene.steps_to[each])[-1] for each in (pane, side))
        if stage is None or pointed is None or not is_aligned(pointed.frame, stage.frame):
            return None
        column, row, pixel = _pixel(stage.frame, x, y)
        alpha, scale = alpha_of(pixel), stage.frame.meaning.scale
        text = [value_text(level, scale) for level in _samples(pixel, "all")]
        if alpha is not None:
            text = ["no data"] if scale != PLAIN and not alpha.any() else [*text, str(alpha[0, 0])]
        return {"x": column, "y": row, "text": text, "samples": _samples(pixel, scene.settings(side)["channel"])}

    return {"original": reading("original"), "before": reading("before"), "after": reading("after")}


@request()
def pick(images: Images, view: View, name: str, pane: Pane, x: float, y: float) -> Work[Picked]:
    """Set the open step's handle `name` from a pixel."""
    scene = Scene(images, view)
    frame, step = (yield from scene.frame("before")), scene.steps[len(scene.earlier)]
    pointed = yield from scene.frame(pane)
    at = pointed.placement.undone().then(frame.placement).point(x * pointed.size[0], y * pointed.size[1])
    x, y = (place / side for place, side in zip(at, frame.size, strict=True))
    if not (0 <= x < 1 and 0 <= y < 1):
        raise TonescopeError("That point is not in the picture that this step is given. Pick another.")
    pixel = _pixel(frame, x, y)[2]
    if (alpha := alpha_of(pixel)) is not None and not alpha.any():
        raise TonescopeError("That pixel is transparent. Pick one that shows.")
    plain = yield from step.in_levels(frame)
    settings, handle = plain.parameters, step.operation.signature.parameters[name][0].description["handle"]
    channel = str(settings.get("channels")) if settings.get("channels") in RGB else "luma"
    (level,), top = _samples(pixel, channel), (yield from frame.levels(settings.get("levels"))) - 1
    if "between" not in handle:
        return {"value": rounded_value(level, frame.meaning.scale), "balance": [], "replaced": 0}
    if not is_color(pixel) or channel != "luma":
        low, high = (settings[end] for end in handle["between"])
        gamma = _gamma((level - low) / ((top if high is None else high) - low), 0.5)
        return {"value": gamma, "balance": [], "replaced": 0}
    leaving = Recipe([plain]).apply(pixel)
    gray = _samples(leaving, "luma")[0] / top
    gammas = {each: _gamma(value / top, gray) for each, value in zip(RGB, _samples(leaving, "all"), strict=True)}

    def balancing(channel: str, gamma: float) -> StepJson:
        return {"op": step.op, "levels": step.parameters.get("levels"), "channels": channel, name: gamma}

    def is_of_last_pick(later: Step) -> bool:
        own = later.parameters
        is_single = later.op == step.op and own.get("channels") in RGB
        return is_single and own == Step.from_dict(balancing(own["channels"], own[name])).parameters

    last = takewhile(is_of_last_pick, scene.all_steps[len(scene.earlier) + 1 :][: len(RGB)])
    balance = [balancing(each, gamma) for each, gamma in gammas.items() if gamma != 1]
    return {"value": None, "balance": balance, "replaced": len([*last])}


def _gamma(share: float, wanted: float) -> float:
    if not (0 < share < 1 and 0 < wanted < 1):
        raise TonescopeError("That pixel is at black or white, so it cannot be the gray point. Pick a midtone.")
    return round(min(max(math.log(share) / math.log(wanted), 0.1), 10), 2)
