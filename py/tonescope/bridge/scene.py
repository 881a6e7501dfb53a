"""What the person is looking at: which image, after which steps, and how."""

import math
from collections.abc import Sequence
from typing import Literal, NotRequired, TypeAlias, TypedDict

from ..core.change import Change
from ..core.frame import Frame
from ..core.histograms.histogram import Histogram
from ..core.work import Work
from ..recipes.recipe import Recipe
from ..recipes.step import last_palette
from .chain import Stage
from .drawing.charts import ChartSettings, charted
from .drawing.layers import Span, shown_span
from .drawing.screen_colors import Screen, ScreenColors, in_inks
from .images import Images
from .requests import StepJson

Side: TypeAlias = Literal["before", "after"]
"""One of the two histograms."""
Pane: TypeAlias = Literal["original", "result"]
"""One of the two pictures."""


class View(TypedDict):
    image: int
    steps: list[StepJson]
    selected: int | None
    """The last step to run, if not the last of all."""
    opened: int | None
    """The step whose input is "before"."""
    isCropping: bool
    """Whether that input is shown in place of the original."""
    isPooled: NotRequired[bool]
    """Whether the steps measure all planes of the channel together."""
    brighten: bool
    showsInks: bool
    screen: Screen
    chart: ChartSettings


class Scene:
    def __init__(self, images: Images, view: View) -> None:
        self.source, self.view = images[view["image"]], view
        self.chain, self.chart = self.source.chain_for(is_pooled=view.get("isPooled", False)), view["chart"]
        self.all_steps = Recipe(view["steps"]).steps
        self.steps = self.all_steps[: None if view["selected"] is None else view["selected"] + 1]
        self.earlier = self.steps[: view["opened"] or 0]
        self.steps_to = {
            "original": self.earlier if view["isCropping"] else (),
            "before": self.earlier,
            "after": self.steps,
            "result": self.steps,
        }

    def frame(self, side: str) -> Work[Frame]:
        return (yield from self.chain.full(self.steps_to[side])).frame

    def span(self, frame: Frame) -> Work[Span]:
        return shown_span(frame, brighten=self.view["brighten"] and not self.source.levels)

    def settings(self, side: str) -> ChartSettings:
        if side != "before":
            return self.chart | {"zoom": None}
        # A threshold's handle means something only over the brightness that it splits.
        opened = [] if self.view["opened"] is None else self.steps[len(self.earlier) :][:1]
        splits = any(step.enabled and step.operation.splits_brightness for step in opened)
        return self.chart | {"channel": "luma"} if splits and self.chart["channel"] == "all" else self.chart

    def histogram(self, frame: Frame, side: str) -> Work[Histogram]:
        return charted(frame, self.settings(side))

    def palette(self, side: str, stages: Sequence[Stage | None] | None = None) -> Change | None:
        steps = self.steps_to[side]
        return last_palette(
            steps, [stage.change if stage else None for stage in (stages or self.chain.known(steps))[1:]]
        )

    def screen_colors(self, frame: Frame, palette: Change | None) -> ScreenColors:
        if palette and palette.colors is not None and palette.inks is not None:
            return in_inks(palette.colors, palette.inks) if self.view["showsInks"] else ScreenColors()
        colorimetry = self.source.colorimetry[frame.is_color]
        return ScreenColors(None, colorimetry, self.view["screen"] if colorimetry else "srgb")


def is_aligned(one: Frame, other: Frame) -> bool:
    """Whether a point of the one picture is the same point of the other, to within a resize's rounding."""
    move = one.placement.undone().then(other.placement)
    zoom = abs(move.xx + move.xy)
    slack = 1e-6 if math.isclose(zoom, 1) else max(1, zoom)
    corners = ((0, 0), (1, 0), (1, 1))
    return all(
        abs(found - share * side) <= slack
        for x, y in corners
        for found, share, side in zip(move.point(x * one.size[0], y * one.size[1]), (x, y), other.size, strict=True)
    )
