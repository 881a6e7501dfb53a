"""What the person is looking at: which image, after which steps, and how."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, TypeAlias, TypedDict

from ..core.change import Change
from ..core.frame import Frame
from ..core.histogram import Histogram
from ..core.units import Scale
from ..core.work import Work
from ..jobs.stacks import last_palette, scale_after
from ..recipes.recipe import Recipe
from .chain import Stage
from .charts import ChartSettings, charted
from .display import shown_span
from .images import Images
from .requests import Pair, StepJson
from .screen_colors import Look, Screen, in_inks

Side: TypeAlias = Literal["before", "after"]


class View(TypedDict):
    image: int
    steps: list[StepJson]
    selected: int | None
    """The last step to run, if not the last of all."""
    opened: int | None
    """The step whose input is "before"."""
    isFraming: bool
    """Whether that input is shown in place of the original."""
    brighten: bool
    showsInks: bool
    screen: Screen
    chart: ChartSettings


class Scene:
    def __init__(self, images: Images, view: View) -> None:
        self.source, self.view = images[view["image"]], view
        self.chain, self.chart = self.source.chain, view["chart"]
        self.all_steps = Recipe(view["steps"]).steps
        self.steps = self.all_steps[: None if view["selected"] is None else view["selected"] + 1]
        self.earlier = self.steps[: view["opened"] or 0]
        self.steps_to = {
            "original": self.earlier if view["isFraming"] else (),
            "before": self.earlier,
            "after": self.steps,
        }

    def frame(self, side: str) -> Work[Frame]:
        return (yield from self.chain.full(self.steps_to[side])).frame

    def scale(self, side: str) -> Scale:
        return scale_after(self.source.picture.scale, self.steps_to[side])

    def span(self, frame: Frame) -> Work[Pair]:
        return shown_span(frame, self.source.shown_levels, brighten=self.view["brighten"] and not self.source.levels)

    def top(self, frame: Frame) -> Work[int]:
        return (yield from shown_span(frame, self.source.shown_levels, brighten=False))[1]

    def settings(self, side: str) -> ChartSettings:
        if side != "before":
            return self.chart | {"span": None}
        # A threshold's handle means something only over the brightness that it splits.
        opened = self.steps[len(self.earlier) :][: self.view["opened"] is not None]
        splits = any(step.enabled and step.op == "threshold" for step in opened)
        return self.chart | {"channel": "luma"} if splits and self.chart["channel"] == "all" else self.chart

    def histogram(self, frame: Frame, side: str) -> Work[Histogram]:
        return charted(frame, self.settings(side), self.source.shown_levels, self.scale(side))

    def palette(self, side: str, stages: Sequence[Stage | None] | None = None) -> Change | None:
        steps = self.steps_to[side]
        return last_palette(
            steps, [stage.change if stage else None for stage in (stages or self.chain.known(steps))[1:]]
        )

    def look(self, frame: Frame, palette: Change | None) -> Look:
        if palette and palette.colors is not None and palette.inks is not None:
            return in_inks(palette.colors, palette.inks) if self.view["showsInks"] else Look()
        colorimetry = self.source.colorimetry[frame.is_color]
        return Look(None, colorimetry, self.view["screen"] if colorimetry else "srgb")

    def is_aligned(self, one: str, other: str) -> bool:
        """Whether a point of the one picture is the same point of the other."""
        start, end = sorted(len(self.steps_to[side]) for side in (one, other))
        stages = self.chain.known(self.steps)[start : end + 1]
        sizes = [stage.frame.size for stage in stages if stage]
        is_moved = any(
            step.enabled and (step.op == "rotate" or (step.op == "crop" and step.parameters["region"]))
            for step in self.steps[start:end]
        )
        return not is_moved and all(abs(a * d - b * c) <= max(a, b, c, d) for (a, b), (c, d) in pairwise(sizes))
