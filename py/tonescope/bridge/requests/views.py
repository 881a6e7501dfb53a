"""Requests for what the workbench shows."""

from contextlib import suppress
from dataclasses import replace
from typing import TypedDict, cast

import numpy as np

from ...core.change import Change
from ...core.colors.presets import hex_of
from ...core.errors import TonescopeError
from ...core.frame import Frame, without_pixels
from ...core.units import Scale
from ...core.windows import CurvedWindow
from ...core.work import Work, as_part
from ...recipes.recipe import Recipe
from ...recipes.step import with_order_noted
from ..advice import Advice, advice_for
from ..chain import DRAFT_PIXELS, Stage
from ..drawing.charts import Chart, Overlay, chart_json, marked_scope, overlay_json
from ..drawing.layers import Layer, Span, clipping, drawing, shown_span, spotlight
from ..drawing.swatches import Swatch, swatches_of
from ..images import Images, PlacementJson, Shape, shape_of
from ..scene import Pane, Scene, Side, View, is_aligned
from . import Pair, Portion, StepJson, Urgency, request


class WholeLayer(Layer):
    """A layer of a whole image, with that image's true size, and the levels shown as black and white."""

    size: Pair
    span: Span
    top: int
    scale: Scale
    isData: bool
    """Whether its values are still the file's, and meant to be shown through a window."""
    isCurved: bool
    """Whether that window is no straight line."""
    placement: PlacementJson


class StageInfo(Shape):
    restated: StepJson | None
    """Those settings of the next step that read otherwise on this image."""
    advice: Advice | None
    """For the next step."""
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
    result: WholeLayer
    original: WholeLayer | None
    """A draft has it only if asked."""


def _measures(scene: Scene, stages: list[Stage | None], before: Frame, after: Frame) -> Work[Measures]:
    index, palette = len(scene.earlier), scene.palette("after", stages)
    is_acting = (
        index < len(scene.steps)
        and scene.steps[index].enabled
        and (scene.view["opened"] is not None or len(scene.steps) == 1)
    )
    acted, swatches = stages[index + 1] if is_acting else None, None
    scope = marked_scope(after, scene.chart["region"])
    if scope and scene.chart["channel"] == "all" and not scene.source.levels and Recipe(scene.steps).reduces_colors:
        # Before the histogram, which follows from them.
        swatches = yield from swatches_of(after, scope, palette.colors if palette else None)
    entering, leaving = (yield from scene.histogram(before, "before")), (yield from scene.histogram(after, "after"))
    original, infos = stages[len(scene.steps_to["original"])], list[StageInfo | None]()
    made = zip(scene.all_steps, stages[1:], strict=False)
    changes = with_order_noted(
        scene.all_steps, [stage.change if stage and step.enabled else None for step, stage in made]
    )
    for place, (stage, change) in enumerate(zip(stages, [None, *changes], strict=True)):
        advice = yield from advice_for(scene, stages, place)
        infos.append((yield from _stage_info(scene, stage, place, change, advice)) if stage else None)
    overlay = None
    if acted and acted.change and acted.change.transfers:
        applied = yield from scene.steps[index].in_levels(before)
        overlay = overlay_json(acted.change, entering, applied.parameters.get("levels") or before.depth)
    return {
        "before": chart_json(entering),
        "after": chart_json(leaving),
        "overlay": overlay,
        "swatches": swatches,
        "hasInks": bool(palette and palette.inks is not None),
        "isAligned": is_aligned(original.frame if original else before, after),
        "stages": infos,
    }


def _stage_info(
    scene: Scene, stage: Stage, place: int, change: Change | None, advice: Advice | None
) -> Work[StageInfo]:
    marks = [transfer.marks for transfer in change.transfers] if change else []
    finding = change.finding if change and not stage.is_guess else None
    shape, restated = shape_of(stage.frame, (yield from stage.frame.own_levels())), None
    for step in scene.all_steps[place : place + 1]:
        with suppress(TonescopeError):  # Running the step says what is wrong.
            here = yield from step.restated(stage.frame)
            changed = {name: value for name, value in here.parameters.items() if value != step.parameters[name]}
            restated = replace(here, parameters=changed).to_dict()
    return {
        **shape,
        "restated": restated,
        "advice": advice,
        "colors": None if not change or change.colors is None else hex_of(change.colors),
        "inks": None if not change or change.inks is None else hex_of(change.inks),
        "marks": [int(sorted(each)[len(each) // 2]) for each in zip(*marks, strict=False)],
        "notes": [*(change.notices if change else ()), *([finding] if finding else []), *_area(scene, stage, change)],
    }


def _area(scene: Scene, stage: Stage, change: Change | None) -> list[str]:
    """Of what a threshold made white, if the pixel size is known and the pixels have been counted."""
    size, frame = scene.source.picture.metadata.pixel_size, stage.frame
    if not (size and change and change.classes) or frame.is_draft or (counts := without_pixels(frame.counts())) is None:
        return []
    area = size.area_of(int(counts[0, change.classes.shades[-1]]), frame.placement)
    return [f"The white pixels cover {area:,{'.0f' if area >= 1e5 else '.6g'}} {size.area_unit} in all."]


def _whole(layer: Layer, frame: Frame, span: Span) -> WholeLayer:
    meaning, top = frame.meaning, (without_pixels(frame.own_levels()) or frame.depth) - 1
    facts = {
        "scale": meaning.scale,
        "isData": meaning.is_measured or bool(meaning.window),
        "isCurved": isinstance(meaning.window, CurvedWindow),
        "placement": frame.placement,
    }
    return cast(WholeLayer, {**layer, "size": frame.size, "span": span, "top": top, **facts})


@request()
def draft(images: Images, view: View, with_original: bool = False) -> Work[Report]:
    """A quick, small result."""
    scene = Scene(images, view)
    scene.chain.keep_only(scene.all_steps)
    drafts = yield from scene.chain.drafts(scene.steps)
    full = scene.chain.known(scene.steps)

    def best(side: str) -> Frame:
        index = len(scene.steps_to[side])
        stage = full[index]
        is_counted = stage and without_pixels(scene.histogram(stage.frame, side))
        return stage.frame if stage and is_counted else drafts[index].frame

    def drawn(pane: Pane) -> Work[WholeLayer]:
        small = drafts[len(scene.steps_to[pane])].frame.draft(3 * DRAFT_PIXELS)
        span = without_pixels(scene.span(best(pane))) or (yield from scene.span(small))
        layer = yield from drawing(small, span, colors=scene.screen_colors(small, scene.palette(pane, drafts)))
        return _whole(layer, best(pane), span)

    after = best("after")
    # Counting colors is a pass over the pixels, which a draft must not make at full size.
    after = drafts[-1].frame if after.is_color and Recipe(scene.steps).reduces_colors else after
    measures = yield from _measures(scene, list(drafts), best("before"), after)
    original = (yield from drawn("original")) if with_original else None
    return {**measures, "original": original, "result": (yield from drawn("result"))}


@request(Urgency.FULL_RESULT)
def render(images: Images, view: View, room: Pair) -> Work[Report]:
    """The full result, with both pictures fitted into `room` screen pixels."""
    scene = Scene(images, view)
    scene.chain.keep_only(scene.all_steps)

    def drawn(pane: Pane) -> Work[WholeLayer]:
        frame = yield from scene.frame(pane)
        span, colors = (yield from as_part(scene.span(frame), 0, 0)), scene.screen_colors(frame, scene.palette(pane))
        scale = min(1, room[0] / frame.width, room[1] / frame.height)
        key = span, scale, colors.screen, bool(colors.inked)
        return _whole((yield from frame.remembered(key, drawing(frame, span, scale, colors=colors))), frame, span)

    share = 0.7 * len(scene.earlier) / max(len(scene.steps), 1)
    before = yield from as_part(scene.frame("before"), 0, share)
    after = yield from as_part(scene.frame("after"), share, 0.7)
    measures = yield from as_part(_measures(scene, scene.chain.known(scene.all_steps), before, after), 0.7, 0.8)
    original = yield from as_part(drawn("original"), 0.8, 0.9)
    return {**measures, "original": original, "result": (yield from as_part(drawn("result"), 0.9, 1))}


@request(Urgency.DETAIL)
def detail(images: Images, view: View, pane: Pane, portion: Portion, scale: float) -> Work[Layer]:
    """The visible part of a zoomed picture."""
    scene = Scene(images, view)
    frame = yield from scene.frame(pane)
    return (
        yield from drawing(
            frame, (yield from scene.span(frame)), scale, portion, scene.screen_colors(frame, scene.palette(pane))
        )
    )


@request(Urgency.BACKGROUND)
def small_picture(images: Images, image: int, side: int) -> Work[Layer]:
    """An image as it was opened, with at most `side` pixels each way, for the list of a batch."""
    frame = images[image].chain.source.draft(16 * side * side)
    return (
        yield from drawing(frame, (yield from shown_span(frame, brighten=True)), side / max(frame.width, frame.height))
    )


@request(Urgency.DETAIL)
def range_light(images: Images, view: View, side: Side, span: Pair, portion: Portion, width: int) -> Work[Layer]:
    """The pixels in a range of levels, for a picture that is `width` screen pixels wide in all."""
    scene = Scene(images, view)
    frame = yield from scene.frame(side)
    return (yield from spotlight(frame, scene.settings(side)["channel"], span, width / frame.width, portion))


@request()
def clipped(images: Images, view: View, portion: Portion, width: int) -> Work[Layer]:
    """The result's pixels at black or white. While a handle is dragged, the draft's."""
    scene = Scene(images, view)
    frame = (scene.chain.known(scene.steps)[-1] or (yield from scene.chain.drafts(scene.steps))[-1]).frame
    top = (yield from frame.own_levels()) - 1
    return clipping(frame, top, width / frame.width, portion)


@request()
def count_range(images: Images, view: View, side: Side, span: Pair) -> Work[list[int]]:
    """The pixels of each channel with a level in `span`, which may reach past the last level."""
    scene = Scene(images, view)
    histogram = yield from scene.histogram((yield from scene.frame(side)), side)
    if span[0] >= histogram.levels:
        return [0] * len(histogram.channels)
    return list(np.atleast_1d(histogram.count_between(span[0], min(span[1], histogram.levels - 1))))
