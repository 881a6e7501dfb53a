"""Requests for what the workbench shows."""

from typing import Literal, TypeAlias, TypedDict

import numpy as np

from ..core.frame import Frame, without_pixels
from ..core.work import Work, as_part
from ..recipe import Recipe, Step
from .chain import DRAFT_PIXELS, Stage
from .charts import Chart, ChartSettings, Overlay, chart_json, charted, overlay_json
from .display import Layer, picture, shown_span, spotlight
from .images import Images, Shape, shape_of
from .requests import Pair, Portion, StepJson, Urgency, request

Side: TypeAlias = Literal["before", "after"]


class View(TypedDict):
    """Which image, after which steps. With a step selected, "before" is that step's input."""

    image: int
    steps: list[StepJson]
    selected: int | None
    brighten: bool
    chart: ChartSettings


class Picture(Layer):
    """A layer of a whole image, with that image's true size, and the levels shown as black and white."""

    size: Pair
    span: Pair
    depth: int


class StageInfo(Shape):
    colors: list[str] | None


class Measures(TypedDict):
    before: Chart
    after: Chart
    overlay: Overlay | None
    stages: list[StageInfo | None]
    """The original, then the image after each step, as far as known."""


class Report(Measures):
    result: Picture
    original: Picture | None
    """A draft has it only if asked."""


class Reading(TypedDict):
    x: int
    y: int
    values: list[int]


class Readings(TypedDict):
    original: Reading
    result: Reading | None


class Viewed:
    def __init__(self, images: Images, view: View) -> None:
        self.source = images[view["image"]]
        self.chain, self.brighten, self.chart = self.source.chain, view["brighten"], view["chart"]
        self.all_steps = Recipe(view["steps"]).steps
        selected = view["selected"]
        self.steps = self.all_steps[: None if selected is None else selected + 1]
        self.earlier: tuple[Step, ...] = self.all_steps[: selected or 0]

    def frame(self, side: str) -> Work[Frame]:
        return (yield from self.chain.full({"original": (), "before": self.earlier, "after": self.steps}[side])).frame

    def span(self, frame: Frame) -> Work[Pair]:
        return shown_span(frame, self.source.levels, brighten=self.brighten)

    def measures(self, stages: list[Stage | None], before: Frame, after: Frame) -> Work[Measures]:
        entering = yield from charted(before, self.chart, self.source.levels)
        leaving = yield from charted(after, self.chart, self.source.levels)
        acting = [step for step in self.steps[len(self.earlier) :] if step.enabled]
        last = stages[len(self.steps)]
        return {
            "before": chart_json(entering),
            "after": chart_json(leaving),
            "overlay": overlay_json(last.change if last and len(acting) == 1 else None, entering),
            "stages": [_stage_info(stage) if stage else None for stage in stages],
        }


def _stage_info(stage: Stage) -> StageInfo:
    colors = None if stage.change is None else stage.change.colors
    return {
        **shape_of(stage.frame),
        "colors": None if colors is None else [f"#{row.tobytes().hex()}" for row in colors],
    }


def _whole(layer: Layer, frame: Frame, span: Pair) -> Picture:
    return {**layer, "size": frame.size, "span": span, "depth": frame.depth}


@request()
def draft(images: Images, view: View, with_original: bool = False) -> Work[Report]:
    """A quick, small result."""
    seen = Viewed(images, view)
    seen.chain.keep_only(seen.all_steps)
    drafts = yield from seen.chain.drafts(seen.steps)
    full = seen.chain.known(seen.steps)

    def best(index: int) -> Frame:
        stage = full[index]
        is_counted = stage and without_pixels(charted(stage.frame, seen.chart, seen.source.levels))
        return stage.frame if stage and is_counted else drafts[index].frame

    def drawn(index: int) -> Work[Picture]:
        small = drafts[index].frame.draft(3 * DRAFT_PIXELS)
        span = without_pixels(seen.span(best(index))) or (yield from seen.span(small))
        return _whole((yield from picture(small, span)), small, span)

    measures = yield from seen.measures(list(drafts), best(len(seen.earlier)), best(len(seen.steps)))
    original = (yield from drawn(0)) if with_original else None
    return {**measures, "original": original, "result": (yield from drawn(len(seen.steps)))}


@request(Urgency.FULL_RESULT)
def render(images: Images, view: View, room: Pair) -> Work[Report]:
    """The full result, with both pictures fitted into `room` screen pixels."""
    seen = Viewed(images, view)
    seen.chain.keep_only(seen.all_steps)

    def drawn(frame: Frame) -> Work[Picture]:
        span = yield from as_part(seen.span(frame), 0, 0)
        scale = min(1, room[0] / frame.width, room[1] / frame.height)
        return _whole((yield from frame.remembered((span, scale), picture(frame, span, scale))), frame, span)

    share = 0.7 * len(seen.earlier) / max(len(seen.steps), 1)
    before = yield from as_part(seen.frame("before"), 0, share)
    after = yield from as_part(seen.frame("after"), share, 0.7)
    measures = yield from as_part(seen.measures(seen.chain.known(seen.all_steps), before, after), 0.7, 0.8)
    original = yield from as_part(drawn(seen.chain.source), 0.8, 0.9)
    return {**measures, "original": original, "result": (yield from as_part(drawn(after), 0.9, 1))}


@request(Urgency.DETAIL)
def detail(
    images: Images, view: View, side: Literal["original", "after"], portion: Portion, scale: float
) -> Work[Layer]:
    """The visible part of a zoomed picture."""
    seen = Viewed(images, view)
    frame = yield from seen.frame(side)
    return (yield from picture(frame, (yield from seen.span(frame)), scale, portion))


@request(Urgency.DETAIL)
def lit(images: Images, view: View, side: Side, span: Pair, portion: Portion, width: int) -> Work[Layer]:
    """The pixels in a range of levels, for a picture that is `width` screen pixels wide in all."""
    seen = Viewed(images, view)
    frame = yield from seen.frame(side)
    return spotlight(frame, seen.chart["channel"], span, width / frame.width, portion)


@request()
def count_range(images: Images, view: View, side: Side, span: Pair) -> Work[list[int]]:
    """The pixels of each channel with a level in `span`, which may reach past the last level."""
    seen = Viewed(images, view)
    histogram = yield from charted((yield from seen.frame(side)), seen.chart, seen.source.levels)
    if span[0] >= histogram.levels:
        return [0] * len(histogram.channels)
    return list(np.atleast_1d(histogram.count_between(span[0], min(span[1], histogram.levels - 1))))


@request()
def curve_shape(_images: Images, points: list[Pair], levels: int) -> list[Pair]:
    """Pairs of input and output level, enough to draw the curve through `points`."""
    inputs = np.linspace(0, levels - 1, min(levels, 256)).astype(np.uint16)[None]
    outputs = Recipe([{"op": "curve", "points": points, "levels": levels}]).apply(inputs)
    return list(np.vstack([inputs, outputs]).T.tolist())


@request()
def probe(images: Images, view: View, x: float, y: float) -> Readings:
    """The values at a point, given as shares of the width and height."""
    seen = Viewed(images, view)
    last = seen.chain.known(seen.steps)[-1]

    def values(frame: Frame) -> Reading:
        column, row = min(int(x * frame.width), frame.width - 1), min(int(y * frame.height), frame.height - 1)
        pixel = frame.read(slice(row, row + 1), slice(column, column + 1))
        return {"x": column, "y": row, "values": np.ravel(pixel).tolist()}

    return {"original": values(seen.chain.source), "result": values(last.frame) if last else None}
