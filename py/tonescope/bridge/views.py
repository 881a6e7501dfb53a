"""Requests for what the workbench shows."""

from typing import Any

import numpy as np

from ..core.frame import Frame, without_pixels
from ..core.work import Work, as_part
from ..recipe import Recipe, Step
from .chain import DRAFT_PIXELS, Stage
from .charts import ChartSettings, chart_json, charted, overlay_json
from .display import Portion, picture, shown_span, spotlight
from .images import Images, OpenImage, shape_json

Json = dict[str, Any]


class View:
    """Which image, after which steps. With a step selected, "before" is that step's input."""

    def __init__(self, source: OpenImage, view: Json) -> None:
        self.source, self.chain = source, source.chain
        self.all_steps = Recipe(view["steps"]).steps
        selected = view["selected"]
        self.steps = self.all_steps[: None if selected is None else selected + 1]
        self.earlier: tuple[Step, ...] = self.all_steps[: selected or 0]
        self.brighten: bool = view["brighten"]
        self.chart = ChartSettings(**view["chart"])

    def frame(self, side: str) -> Work[Frame]:
        return (yield from self.chain.full({"original": (), "before": self.earlier, "after": self.steps}[side])).frame

    def span(self, frame: Frame) -> Work[tuple[int, int]]:
        return shown_span(frame, self.source.levels, brighten=self.brighten)

    def report(self, stages: list[Stage | None], before: Frame, after: Frame) -> Work[Json]:
        entering = yield from charted(before, self.chart, self.source.levels)
        leaving = yield from charted(after, self.chart, self.source.levels)
        acting = [step for step in self.steps[len(self.earlier) :] if step.enabled]
        last = stages[len(self.steps)]
        return {
            "before": chart_json(entering),
            "after": chart_json(leaving),
            "overlay": overlay_json(last.change if last and len(acting) == 1 else None, entering),
            "stages": [stage and _stage_json(stage) for stage in stages],
        }


def _stage_json(stage: Stage) -> Json:
    colors = None if stage.change is None else stage.change.colors
    return shape_json(stage.frame) | {
        "colors": None if colors is None else [f"#{row.tobytes().hex()}" for row in colors]
    }


class Views(Images):
    def _view(self, view: Json) -> View:
        return View(self._image(view["image"]), view)

    def draft(self, view: Json, with_original: bool = False) -> Work[Json]:
        """A quick, small result."""
        seen = self._view(view)
        seen.chain.keep_only(seen.all_steps)
        drafts = yield from seen.chain.drafts(seen.steps)
        full = seen.chain.known(seen.steps)

        def best(index: int) -> Frame:
            stage = full[index]
            is_counted = stage and without_pixels(charted(stage.frame, seen.chart, seen.source.levels))
            return stage.frame if stage and is_counted else drafts[index].frame

        report = yield from seen.report(list(drafts), best(len(seen.earlier)), best(len(seen.steps)))
        for name, index in {"result": len(seen.steps), **({"original": 0} if with_original else {})}.items():
            small = drafts[index].frame.draft(3 * DRAFT_PIXELS)
            span = without_pixels(seen.span(best(index))) or (yield from seen.span(small))
            report[name] = (yield from picture(small, span)) | _size_of(small, span)
        return report

    def render(self, view: Json, room: list[int]) -> Work[Json]:
        """The full result, with both pictures fitted into `room` screen pixels."""
        seen = self._view(view)
        seen.chain.keep_only(seen.all_steps)
        share = 0.7 * len(seen.earlier) / max(len(seen.steps), 1)
        before = yield from as_part(seen.frame("before"), 0, share)
        after = yield from as_part(seen.frame("after"), share, 0.7)
        report = yield from as_part(seen.report(seen.chain.known(seen.all_steps), before, after), 0.7, 0.8)
        for name, frame, start in (("original", seen.chain.source, 0.8), ("result", after, 0.9)):
            span = yield from as_part(seen.span(frame), start, start)
            scale = min(1, room[0] / frame.width, room[1] / frame.height)
            layer = yield from as_part(frame.remembered((span, scale), picture(frame, span, scale)), start, start + 0.1)
            report[name] = layer | _size_of(frame, span)
        return report

    def detail(self, view: Json, side: str, portion: Portion, scale: float) -> Work[Json]:
        """The visible part of a zoomed picture."""
        seen = self._view(view)
        frame = yield from seen.frame(side)
        return (yield from picture(frame, (yield from seen.span(frame)), scale, portion))

    def lit(self, view: Json, side: str, span: list[int], portion: Portion, width: int) -> Work[Json]:
        """The pixels in a range of levels, for a picture that is `width` screen pixels wide in all."""
        seen = self._view(view)
        frame = yield from seen.frame(side)
        return spotlight(frame, seen.chart.channel, (span[0], span[1]), width / frame.width, portion)

    def count_range(self, view: Json, side: str, span: list[int]) -> Work[list[int]]:
        """The pixels of each channel with a level in `span`, which may reach past the last level."""
        seen = self._view(view)
        histogram = yield from charted((yield from seen.frame(side)), seen.chart, seen.source.levels)
        if span[0] >= histogram.levels:
            return [0] * len(histogram.channels)
        return list(np.atleast_1d(histogram.count_between(span[0], min(span[1], histogram.levels - 1))))

    def curve_shape(self, points: list[list[int]], levels: int) -> list[list[int]]:
        """Pairs of input and output level, enough to draw the curve through `points`."""
        inputs = np.linspace(0, levels - 1, min(levels, 256)).astype(np.uint16)[None]
        outputs = Recipe([{"op": "curve", "points": points, "levels": levels}]).apply(inputs)
        return list(np.vstack([inputs, outputs]).T.tolist())

    def probe(self, view: Json, x: float, y: float) -> Json:
        """The values at a point, given as shares of the width and height."""
        seen = self._view(view)
        stages = seen.chain.known(seen.steps)

        def values(frame: Frame) -> Json:
            column, row = min(int(x * frame.width), frame.width - 1), min(int(y * frame.height), frame.height - 1)
            pixel = frame.read(slice(row, row + 1), slice(column, column + 1))
            return {"x": column, "y": row, "values": np.ravel(pixel).tolist()}

        return {"original": values(seen.chain.source), "result": stages[-1] and values(stages[-1].frame)}


def _size_of(frame: Frame, span: tuple[int, int]) -> Json:
    return {"size": frame.size, "span": span, "depth": frame.depth}
