"""The lab's requests. What checks a result is slow to load, so each imports it when it is first needed."""

from typing import TYPE_CHECKING, TypedDict

import numpy as np

from ...core.frame import Frame
from ...core.pixels import Image, color_of, depth_of, simplified
from ...core.units import Meaning
from ...core.work import Work, as_part
from ...lab.checking import marks
from ...lab.showing.stepper import TraceWorking, trace_dither
from ...lab.showing.working import Working, show_working
from ...recipes.recipe import Recipe
from ..drawing.charts import Chart, chart_json, charted
from ..drawing.layers import Layer, drawing, shown_span
from ..images import ArrayJson, Images, array_json
from . import Pair, StepJson, Urgency, request

if TYPE_CHECKING:
    from ...lab.checking.verdict import Judgement

_PICTURE_SIDE = 768
_MOST_DRAWN_POINTS = 512


class Portrait(TypedDict):
    picture: Layer
    chart: Chart


class Departure(TypedDict):
    x: int
    y: int
    yours: list[int]
    expected: list[int]


class Alternative(TypedDict):
    description: str
    differingPixels: int
    steps: list[StepJson]


class Tables(TypedDict):
    """Pairs of input and output level, for each channel."""

    top: Pair
    yours: list[list[Pair]]
    expected: list[list[Pair]] | None


class Checked(TypedDict):
    mark: marks.Mark
    standing: marks.Standing | None
    against: str
    details: list[tuple[str, str, str]]
    """A number's name, the student's, and the expected one."""
    largestError: int
    psnr: float | None
    first: Departure | None
    map: Layer
    tables: Tables | None
    trace: TraceWorking | None
    """Of the expected dither, around the first pixel that departs."""
    candidates: list[Alternative]


@request(Urgency.FULL_RESULT)
def working(images: Images, image: int, steps: list[StepJson], index: int, channel: int) -> Work[Working]:
    checked = Recipe(steps).steps
    frame = (yield from images[image].chain.full(checked[:index])).frame
    return (yield from show_working(frame, (yield from checked[index].in_levels(frame)), channel))


@request()
def portray(images: Images, image: int, levels: int | None) -> Work[Portrait]:
    """A student's result, with its histogram."""
    frame = images[image].chain.source
    frame = frame.made_from(frame, Meaning(levels)) if levels else frame
    histogram = yield from charted(
        frame, {"channel": "all", "bins": None, "onlyLevelsInUse": None, "region": None, "zoom": None}
    )
    return {"picture": (yield from _small(frame)), "chart": chart_json(histogram)}


@request(Urgency.BACKGROUND)
def mark(images: Images, image: int, result: int, steps: list[StepJson]) -> Work[marks.Mark]:
    from ...lab.checking.verdict import checking

    source, theirs = images[image], images[result]
    found = yield from checking(source.chain.source, theirs.picture.pixels, source.levels, Recipe(steps))
    return marks.mark_of(theirs.name, found)


@request()
def marks_csv(_images: Images, rows: list[marks.Mark]) -> str:
    return marks.marks_csv(rows)


@request(Urgency.BACKGROUND)
def check(images: Images, image: int, result: int, steps: list[StepJson]) -> Work[Checked]:
    from ...lab.checking.difference import difference_map, first_departure
    from ...lab.checking.verdict import checking

    source, actual = images[image], images[result].picture.pixels
    found = yield from as_part(checking(source.chain.source, actual, source.levels, Recipe(steps)), 0, 0.9)
    earlier, last = found.recipe.steps[:-1], found.recipe.steps[-1] if found.recipe.steps else None
    place = first_departure(actual, found.expected, serpentine=bool(last and last.parameters.get("serpentine")))
    first, trace = None, None
    if place:
        x, y = place
        first = Departure(
            x=x, y=y, yours=np.ravel(actual[y, x]).tolist(), expected=np.ravel(found.expected[y, x]).tolist()
        )
        if last and last.op == "dither" and found.best.family in ("dither", "unknown"):
            channel = int(np.argmax(np.resize(first["yours"], 3) != np.resize(first["expected"], 3)))
            trace = yield from trace_dither(Frame(Recipe(earlier).apply(found.original)), last, channel, place)
    return {
        "mark": marks.mark_of(images[result].name, found),
        "standing": found.standing,
        "against": found.against,
        "details": list(found.details),
        "largestError": found.difference.largest_error,
        "psnr": found.difference.psnr if first else None,
        "first": first,
        "map": (yield from _small(Frame(difference_map(actual, found.expected)))),
        "tables": _tables(found, actual, source.levels),
        "trace": trace,
        "candidates": [
            Alternative(
                description=each.description,
                differingPixels=each.differing_pixels,
                steps=each.recipe.to_dict()["steps"],
            )
            for each in found.candidates
            if each.family != "unknown"
        ],
    }


def _tables(found: "Judgement", actual: Image, level_count: int | None) -> Tables | None:
    from ...lab.checking.pairings import Pairing, pairings
    from ...lab.checking.tables.table import NEARLY_ALL, read_table

    def points(result: Image, least_agreement: float) -> list[list[Pair]] | None:
        start = Pairing(Frame(found.original), simplified(color_of(result)), level_count)
        table = max(map(read_table, pairings([start])), key=lambda table: round(table.agreement, 1))
        if table.agreement < least_agreement:
            return None
        pairs = np.column_stack([table.inputs, table.outputs])
        rows = [pairs[table.channels == each] for each in np.unique(table.channels)]
        return [row[:: 1 + len(row) // _MOST_DRAWN_POINTS].tolist() for row in rows]

    is_table = found.best.family not in ("dither", "clahe", "gray") and found.original.shape[:2] == actual.shape[:2]
    yours = points(actual, NEARLY_ALL * (found.best.family == "unknown")) if is_table else None
    if yours is None:
        return None

    def top_of(image: Image) -> int:
        return (level_count if level_count and image.max() < level_count else depth_of(image)) - 1

    return {
        "top": (top_of(found.original), top_of(actual)),
        "yours": yours,
        "expected": points(found.expected, 0.6) if found.difference.pixels else None,
    }


@request()
def run_code(_images: Images, code: str, shape: list[int], dtype: str, data: bytes) -> ArrayJson | None:
    from ...lab import own_python

    result = own_python.run_code(code, np.frombuffer(data, dtype).reshape(shape))
    return None if result is None else array_json(result)


def _small(frame: Frame) -> Work[Layer]:
    span = yield from shown_span(frame, brighten=True)
    return (yield from drawing(frame, span, _PICTURE_SIDE / max(frame.size)))
