"""Requests for what the workbench shows."""

from contextlib import suppress
from dataclasses import replace
from typing import Literal, TypedDict, cast

import numpy as np

from ..core.errors import TonescopeError
from ..core.frame import Frame, without_pixels
from ..core.presets import hex_of
from ..core.units import Scale
from ..core.work import Work, as_part
from ..recipes.recipe import Recipe
from .chain import DRAFT_PIXELS, Stage
from .charts import Chart, Overlay, chart_json, marked_scope, overlay_json
from .display import Layer, Span, clipping, picture, spotlight
from .images import Images, PlacementJson, Shape, shape_of
from .requests import Pair, Portion, StepJson, Urgency, request
from .scene import Scene, Side, View, is_aligned
from .swatches import Swatch, swatches_of


class Picture(Layer):
    """A layer of a whole image, with that image's true size, and the levels shown as black and white."""

    size: Pair
    span: Span
    top: int
    scale: Scale
    isData: bool
    """Whether its values are still the file's, and meant to be shown through a window."""
    placement: PlacementJson


class StageInfo(Shape):
    restated: StepJson | None
    """Those settings of the next step that read otherwise on this image."""
    colors: list[str] | None
    inks: list[str] | None
    marks: list[int]
    """The limits or thresholds of the step that led here; of three channels, the middle ones."""
    notes: list[str]


class Measures(TypedDict):
    before: Chart
    after: Chart
    overlay: Overlay | None
    swatches: list[Swatch] | None
    hasInks: bool
    isAligned: bool
    stages: list[StageInfo | None]
    """The original, then the image after each step, as far as known."""


class Report(Measures):
    result: Picture
    original: Picture | None
    """A draft has it only if asked."""


def _measures(seen: Scene, stages: list[Stage | None], before: Frame, after: Frame) -> Work[Measures]:
    index, palette = len(seen.earlier), seen.palette("after", stages)
    is_acting = (
        index < len(seen.steps)
        and seen.steps[index].enabled
        and (seen.view["opened"] is not None or len(seen.steps) == 1)
    )
    acted, swatches = stages[index + 1] if is_acting else None, None
    scope = marked_scope(after, seen.chart["region"])
    if scope and seen.chart["channel"] == "all" and not seen.source.levels and Recipe(seen.steps).reduces_colors:
        # Before the histogram, which follows from them.
        swatches = yield from swatches_of(after, scope, palette.colors if palette else None)
    entering, leaving = (yield from seen.histogram(before, "before")), (yield from seen.histogram(after, "after"))
    original, infos = stages[len(seen.steps_to["original"])], list[StageInfo | None]()
    for place, stage in enumerate(stages):
        infos.append((yield from _stage_info(seen, stage, place)) if stage else None)
    return {
        "before": chart_json(entering),
        "after": chart_json(leaving),
        "overlay": overlay_json(acted.change if acted else None, entering),
        "swatches": swatches,
        "hasInks": bool(palette and palette.inks is not None),
        "isAligned": is_aligned(original.frame if original else before, after),
        "stages": infos,
    }


def _stage_info(seen: Scene, stage: Stage, place: int) -> Work[StageInfo]:
    change = stage.change if place and seen.all_steps[place - 1].enabled else None
    marks = [transfer.marks for transfer in change.transfers] if change else []
    finding = change.finding if change and not stage.is_guess else None
    shape, restated = shape_of(stage.frame, (yield from stage.frame.own_levels())), None
    for step in seen.all_steps[place : place + 1]:
        with suppress(TonescopeError):  # Running the step says what is wrong.
            here = yield from step.restated(stage.frame)
            changed = {name: value for name, value in here.parameters.items() if value != step.parameters[name]}
            restated = replace(here, parameters=changed).to_dict()
    return {
        **shape,
        "restated": restated,
        "colors": None if not change or change.colors is None else hex_of(change.colors),
        "inks": None if not change or change.inks is None else hex_of(change.inks),
        "marks": [int(sorted(each)[len(each) // 2]) for each in zip(*marks, strict=False)],
        "notes": [*(change.notices if change else ()), *([finding] if finding else [])],
    }


def _whole(layer: Layer, frame: Frame, span: Span) -> Picture:
    meaning, top = frame.meaning, (without_pixels(frame.own_levels()) or frame.depth) - 1
    facts = {
        "scale": meaning.scale,
        "isData": meaning.is_measured or bool(meaning.window),
        "placement": frame.placement,
    }
    return cast(Picture, {**layer, "size": frame.size, "span": span, "top": top, **facts})


@request()
def draft(images: Images, view: View, with_original: bool = False) -> Work[Report]:
    """A quick, small result."""
    seen = Scene(images, view)
    seen.chain.keep_only(seen.all_steps)
    drafts = yield from seen.chain.drafts(seen.steps)
    full = seen.chain.known(seen.steps)

    def best(side: str) -> Frame:
        index = len(seen.steps_to[side])
        stage = full[index]
        is_counted = stage and without_pixels(seen.histogram(stage.frame, side))
        return stage.frame if stage and is_counted else drafts[index].frame

    def drawn(side: str) -> Work[Picture]:
        small = drafts[len(seen.steps_to[side])].frame.draft(3 * DRAFT_PIXELS)
        span = without_pixels(seen.span(best(side))) or (yield from seen.span(small))
        layer = yield from picture(small, span, look=seen.look(small, seen.palette(side, drafts)))
        return _whole(layer, best(side), span)

    after = best("after")
    # Counting colors is a pass over the pixels, which a draft must not make at full size.
    after = drafts[-1].frame if after.is_color and Recipe(seen.steps).reduces_colors else after
    measures = yield from _measures(seen, list(drafts), best("before"), after)
    original = (yield from drawn("original")) if with_original else None
    return {**measures, "original": original, "result": (yield from drawn("after"))}


@request(Urgency.FULL_RESULT)
def render(images: Images, view: View, room: Pair) -> Work[Report]:
    """The full result, with both pictures fitted into `room` screen pixels."""
    seen = Scene(images, view)
    seen.chain.keep_only(seen.all_steps)

    def drawn(side: str) -> Work[Picture]:
        frame = yield from seen.frame(side)
        span, look = (yield from as_part(seen.span(frame), 0, 0)), seen.look(frame, seen.palette(side))
        scale = min(1, room[0] / frame.width, room[1] / frame.height)
        key = span, scale, look.screen, bool(look.inked)
        return _whole((yield from frame.remembered(key, picture(frame, span, scale, look=look))), frame, span)

    share = 0.7 * len(seen.earlier) / max(len(seen.steps), 1)
    before = yield from as_part(seen.frame("before"), 0, share)
    after = yield from as_part(seen.frame("after"), share, 0.7)
    measures = yield from as_part(_measures(seen, seen.chain.known(seen.all_steps), before, after), 0.7, 0.8)
    original = yield from as_part(drawn("original"), 0.8, 0.9)
    return {**measures, "original": original, "result": (yield from as_part(drawn("after"), 0.9, 1))}


@request(Urgency.DETAIL)
def detail(
    images: Images, view: View, side: Literal["original", "after"], portion: Portion, scale: float
) -> Work[Layer]:
    """The visible part of a zoomed picture."""
    seen = Scene(images, view)
    frame = yield from seen.frame(side)
    return (
        yield from picture(frame, (yield from seen.span(frame)), scale, portion, seen.look(frame, seen.palette(side)))
    )


@request(Urgency.DETAIL)
def lit(images: Images, view: View, side: Side, span: Pair, portion: Portion, width: int) -> Work[Layer]:
    """The pixels in a range of levels, for a picture that is `width` screen pixels wide in all."""
    seen = Scene(images, view)
    frame = yield from seen.frame(side)
    return spotlight(frame, seen.settings(side)["channel"], span, width / frame.width, portion)


@request()
def clipped(images: Images, view: View, portion: Portion, width: int) -> Work[Layer]:
    """The result's pixels at black or white. While a handle is dragged, the draft's."""
    seen = Scene(images, view)
    frame = (seen.chain.known(seen.steps)[-1] or (yield from seen.chain.drafts(seen.steps))[-1]).frame
    top = (yield from frame.own_levels()) - 1
    return clipping(frame, top, width / frame.width, portion)


@request()
def count_range(images: Images, view: View, side: Side, span: Pair) -> Work[list[int]]:
    """The pixels of each channel with a level in `span`, which may reach past the last level."""
    seen = Scene(images, view)
    histogram = yield from seen.histogram((yield from seen.frame(side)), side)
    if span[0] >= histogram.levels:
        return [0] * len(histogram.channels)
    return list(np.atleast_1d(histogram.count_between(span[0], min(span[1], histogram.levels - 1))))
