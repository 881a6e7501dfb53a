"""The lab's requests. What checks a result is slow to load, so each imports it when it is first needed."""

from typing import TYPE_CHECKING, TypedDict

import numpy as np

from ...core.frame import Frame
from ...core.pixels import Image, color_of, depth_of, simplified
from ...core.units import Meaning
from ...core.work import Work, as_part
from ...files.picture import Picture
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
    from ...lab.submissions.answers import Answer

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


class Comparison(TypedDict):
    against: str
    differingPixels: int
    largestError: int
    psnr: float | None
    first: Departure | None
    map: Layer
    tables: Tables | None
    trace: TraceWorking | None
    """Of the expected dither, around the first pixel that departs."""
    candidates: list[Alternative]


class Findings(TypedDict):
    """Of one result, beyond its row."""

    details: list[tuple[str, str, str]]
    """A number's name, the student's, and the expected one."""
    portrait: Portrait | None
    comparison: Comparison | None


class Checked(TypedDict):
    rows: list[marks.Graded]
    leftOut: str
    findings: list[Findings]
    """One for each row, if they were asked for."""


class Against(TypedDict):
    original: int | None
    storedGray: int | None
    task: str | None
    steps: list[StepJson]


class TaskJson(TypedDict):
    name: str
    title: str
    statement: str
    readings: list[str]


class Printout(TypedDict):
    text: str


@request(Urgency.FULL_RESULT)
def working(images: Images, image: int, steps: list[StepJson], index: int, channel: int) -> Work[Working]:
    checked = Recipe(steps).steps
    frame = (yield from images[image].chain.full(checked[:index])).frame
    return (yield from show_working(frame, (yield from checked[index].in_levels(frame)), channel))


@request()
def tasks(_images: Images) -> list[TaskJson]:
    from ...lab.tasks import TASKS

    return [
        TaskJson(name=name, title=title, statement=statement, readings=[each.words for each in readings])
        for name, title, statement, _, readings in TASKS.values()
    ]


@request()
def open_stored_gray(images: Images, image: int, data: bytes) -> bool:
    """The Y plane of a JPEG file, if it has one."""
    from ...lab.submissions.originals import stored_gray_of

    if (gray := stored_gray_of(data)) is not None:
        images.keep(image, "The stored gray", Picture(gray, [], "JPEG"))
    return gray is not None


@request(Urgency.BACKGROUND)
def check(
    images: Images, against: Against, name: str, has_findings: bool, result: int | None = None, data: bytes = b""
) -> Work[Checked]:
    """What was handed in is either the open image `result`, or a notebook or text as `data`."""
    from ...lab.submissions.answers import reporting
    from ...lab.submissions.opening import outputs_of
    from ...lab.submissions.originals import Asked, Original
    from ...lab.submissions.outputs import Output

    original = None
    if against["original"] is not None:
        source, gray = images[against["original"]], against["storedGray"]
        stored_gray = None if gray is None else images[gray].picture.pixels
        original = Original(source.chain.source, source.levels, stored_gray, source.picture.format == "JPEG")
    outputs = outputs_of(data, name) if result is None else [Output.of(images[result].picture)]
    asked = Asked.of(against["task"], Recipe(against["steps"]))
    report = yield from as_part(reporting(outputs, original, asked), 0, 0.9)
    findings, side = [], _PICTURE_SIDE if len(report.answers) <= 4 else _PICTURE_SIDE // 2
    for answer in report.answers if has_findings else ():
        own = yield from as_part(_findings(answer, original.level_count if original else None, side), 0.9, 1)
        findings.append(own)
    return {"rows": [each.row(name) for each in report.answers], "leftOut": report.left_out_words, "findings": findings}


@request()
def graded_csv(_images: Images, rows: list[marks.Graded]) -> str:
    return marks.graded_csv(rows)


def _findings(answer: "Answer", level_count: int | None, side: int) -> Work[Findings]:
    portrait = None if answer.picture is None else (yield from _portrait(answer.picture, level_count, side))
    comparison = answer.judgement and (yield from _comparison(answer.judgement, level_count, side))
    return {"details": list(answer.rows), "portrait": portrait, "comparison": comparison}


def _portrait(pixels: Image, level_count: int | None, side: int) -> Work[Portrait]:
    frame = Frame(np.ascontiguousarray(pixels))
    frame = frame.made_from(frame, Meaning(level_count)) if level_count and pixels.max() < level_count else frame
    histogram = yield from charted(
        frame, {"channel": "all", "bins": None, "onlyLevelsInUse": None, "region": None, "zoom": None}
    )
    return {"picture": (yield from _small(frame, side)), "chart": chart_json(histogram)}


def _comparison(found: "Judgement", level_count: int | None, side: int) -> Work[Comparison]:
    from ...lab.checking.difference import difference_map, first_departure

    actual = found.result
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
        "against": found.against,
        "differingPixels": found.difference.pixels,
        "largestError": found.difference.largest_error,
        "psnr": found.difference.psnr if first else None,
        "first": first,
        "map": (yield from _small(Frame(difference_map(actual, found.expected)), side)),
        "tables": _tables(found, actual, level_count),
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
def run_code(
    _images: Images, code: str, shape: list[int], dtype: str, data: bytes, install_line: str = ""
) -> ArrayJson | Printout | None:
    from ...lab import own_python

    result = own_python.run_code(code, np.frombuffer(data, dtype).reshape(shape), install_line)
    if isinstance(result, str):
        return Printout(text=result)
    return None if result is None else array_json(result)


def _small(frame: Frame, side: int) -> Work[Layer]:
    span = yield from shown_span(frame, brighten=True)
    return (yield from drawing(frame, span, side / max(frame.size)))
