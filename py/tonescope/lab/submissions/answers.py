"""A verdict for each result in a file, and a count of the outputs that are no results."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from ...core.errors import TonescopeError
from ...core.pixels import Image
from ...core.work import Work, as_part
from ..checking.marks import PASSING, Graded, Standing
from ..checking.verdict import Judgement
from ..checking.wording import Row
from .numbers.judging import Lists, ListVerdict
from .numbers.printed import Printed, printed_lists
from .originals import Asked, Original
from .outputs import Output
from .pictures.distortions import is_chart
from .pictures.finding import Found, as_whole, plain, shape_given
from .pictures.judging import RESAMPLED, unsure, verdict_on
from .pictures.locating import is_on_paper
from .pictures.survey import Survey

MAX_LISTS = 200
_NO_ORIGINAL = "Give the original image too, or show the two side by side, as cv2.hconcat([original, result]) does."
_CHART = "The numbers in a chart cannot be read back exactly. Print the numbers, and check those."
_NUMBERS_ALONE = "Numbers cannot be judged without the picture that they were computed from. Give the original too."
_SHORTENED = (
    'Your program printed a list that is shortened with "...", so numbers are missing. In NumPy, print '
    "values.tolist(), or call np.set_printoptions(threshold=sys.maxsize) first."
)


class Answer(NamedTuple):
    """The verdict on one result."""

    part: str
    task: str
    verdict: Standing | Literal["unreadable"]
    reason: str
    picture: Image | None = None
    judgement: Judgement | None = None
    rows: tuple[Row, ...] = ()

    def row(self, file: str) -> Graded:
        return Graded(file=file, part=self.part, task=self.task, verdict=self.verdict, reason=self.reason)


@dataclass
class Report:
    answers: list[Answer] = field(default_factory=list)
    left_out: Counter[str] = field(default_factory=Counter)
    """The outputs that are no results, by their kind."""

    @property
    def left_out_words(self) -> str:
        total = self.left_out.total()
        kinds = ", ".join(f"{count} {kind}{'s' * (count > 1)}" for kind, count in self.left_out.items())
        return f"{total} output{'s were' if total > 1 else ' was'} left out: {kinds}." if total else ""


def reporting(outputs: Sequence[Output], given: Original | None, asked: Asked) -> Work[Report]:
    """It has at least one answer. A notebook's outputs have parts, and any of them may be no result."""
    reporter = _Reporter(Survey(given, asked))
    yield from reporter.survey.looking(outputs)
    report = reporter.report
    for place, output in enumerate(outputs):
        try:
            yield from as_part(reporter.take(place, output), place / len(outputs), (place + 1) / len(outputs))
        except TonescopeError as error:
            if not output.part:
                raise
            report.answers.append(Answer(output.part, "", "unreadable", str(error)))
    yield from reporter.excuse_other_tasks()
    if not report.answers:
        advice = "Show each result with cv2_imshow, or print it." if given else _NO_ORIGINAL
        reporter.cannot_tell("", f"No output of this notebook can be judged. {advice}")
    return report


class _Reporter:
    def __init__(self, survey: Survey) -> None:
        self.survey, self.asked, self.report = survey, survey.asked, Report()
        self.lists: dict[Original, Lists] = {}
        self.list_count = 0
        self.pictures: dict[int, Found] = {}
        """By the places of their answers."""

    def cannot_tell(self, part: str, finding: str, picture: Image | None = None) -> None:
        self.report.answers.append(Answer(part, *unsure(self.asked, finding)[:3], picture))

    def take(self, place: int, output: Output) -> Work[None]:
        if isinstance(output.content, TonescopeError):
            raise output.content
        if isinstance(output.content, str):
            yield from self._text(place, output, output.content)
        elif output.content is None:
            self.report.left_out["other output"] += 1
        else:
            yield from self._picture(output, plain(output.content), self.survey.found[place])

    def excuse_other_tasks(self) -> Work[None]:
        """One notebook often answers a whole sheet of tasks. Its other answers are not failures at the one asked."""
        answers, task = self.report.answers, self.asked.task
        if not task or not any(each.task == task.name and each.verdict in PASSING for each in answers):
            return
        for place, found in self.pictures.items():
            if answers[place].verdict == "wrong":
                other = yield from verdict_on(found, Asked(), is_jpeg=False)
                if other.standing in PASSING:
                    finding = (
                        f"This result is a right answer to the task {other.task}, and was probably meant for that."
                    )
                    answers[place] = Answer(answers[place].part, *unsure(self.asked, finding)[:3], found.pixels)

    def _picture(self, output: Output, pixels: Image, found: list[Found]) -> Work[None]:
        is_figure = output.is_figure or is_on_paper(pixels)
        wants_numbers = self.asked.task is not None and not self.asked.task.readings
        may_be_chart = is_figure and (not found or found[0].is_doubtful) and not _only_shows_pictures(output.code)
        if may_be_chart and is_chart(pixels):
            if output.part:
                self.report.left_out["chart"] += 1
            else:
                self.cannot_tell(
                    "", f"Your picture seems to be a chart. {_CHART} If it shows a picture: {RESAMPLED}", pixels
                )
        elif output.part and (wants_numbers or not (found or is_figure)):
            self.report.left_out["original or other picture"] += 1
        elif wants_numbers:
            self.cannot_tell("", f"A picture is no answer to that. {_CHART}", pixels)
        elif not found:
            self.cannot_tell(output.part, self._why_not_found(pixels, is_figure=is_figure), pixels)
        else:
            for each in found:
                if output.part and each.is_original and (each.form != "panel" or self._is_only_gray(each)):
                    self.report.left_out["original or other picture"] += 1
                    continue
                is_named = len(found) > 1 or not (output.part or each.is_doubtful)
                part = ", ".join(filter(None, [output.part, each.where * is_named]))
                answer = yield from self._judged(each, is_jpeg=output.is_jpeg)
                self.pictures[len(self.report.answers)] = each
                self.report.answers.append(
                    answer._replace(part=part, picture=pixels if answer.picture is None else answer.picture)
                )

    def _judged(self, found: Found, *, is_jpeg: bool) -> Work[Answer]:
        task, standing, sentence, judgement = yield from verdict_on(found, self.asked, is_jpeg=is_jpeg)
        if not judgement:
            return Answer("", task, standing, sentence)
        return Answer("", task, standing, sentence, judgement.result, judgement, judgement.details)

    def _is_only_gray(self, found: Found) -> bool:
        """Whether a panel is its original's gray version, and that is not what was asked."""
        is_asked = bool(self.asked.steps) and self.asked.steps[-1].op == "gray"
        return not is_asked and found.pixels.ndim < found.originals[-1].pixels.ndim

    def _why_not_found(self, pixels: Image, *, is_figure: bool) -> str:
        if is_figure:
            return f"Your picture seems to be a figure. {RESAMPLED}"
        if not self.survey.given:
            return f"This picture cannot be judged without its original. {_NO_ORIGINAL}"
        sizes = [f"{each.shape[1]}×{each.shape[0]}" for each in (shape_given(self.survey.given, self.asked), pixels)]
        return (
            f"The result should have {sizes[0]} pixels, but it is nowhere at that size in your picture of {sizes[1]}. "
            f"Either it was made from another original, or it was scaled. {RESAMPLED}"
        )

    def _text(self, place: int, output: Output, text: str) -> Work[None]:
        lists = printed_lists(text)
        if not output.part and re.search(r"\[[IJFD]@\w", text):
            raise TonescopeError("Java printed the address of an array, and not its numbers. Use Arrays.toString.")
        if not (lists or output.part):
            raise TonescopeError("This is text with no numbers in it, and neither an image nor a notebook.")
        self.list_count += sum(len(each.values) > 1 for each in lists)
        if self.list_count > MAX_LISTS:
            raise TonescopeError(f"There are over {MAX_LISTS} lists of numbers, which is the limit. Print fewer.")
        judged: list[Answer] = []
        unknown: list[tuple[int, Answer]] = []
        for printed in lists:
            for answer, is_recognized in (yield from self._list(place, printed)):
                if is_recognized:
                    judged.append(answer)
                else:
                    unknown.append((len(printed.values), answer))
        if not (judged or output.part):
            judged = [max(unknown, key=lambda each: each[0])[1]]
        elif not judged:
            self.report.left_out["other output"] += 1
        elif others := sum(count > 3 for count, _ in unknown):
            self.report.left_out["other list"] += others
        for number, answer in enumerate(judged, 1):
            part = ", ".join(filter(None, [output.part, f"list {number}" * (len(judged) > 1)]))
            self.report.answers.append(answer._replace(part=part))

    def _list(self, place: int, printed: Printed) -> Work[list[tuple[Answer, bool]]]:
        """Each with whether it is recognized. What was printed as one list may be several."""
        if printed.is_shortened or not self.survey.originals:
            finding = _SHORTENED if printed.is_shortened else _NUMBERS_ALONE
            is_a_list = printed.rows in (1, len(printed.values)) and len(printed.values) > (
                3 if printed.is_shortened else 63
            )
            return [(Answer("", *unsure(self.asked, finding)[:3]), is_a_list)]
        if found := self._as_picture(printed):
            return [((yield from self._judged(found, is_jpeg=False)), True)]
        ways: list[list[ListVerdict]] = []
        for split in [[printed], *printed.splits]:
            ways.append([])
            for each in split:
                ways[-1].append((yield from self._by_any_original(place, each)))
            if not any(each.rank for each in ways[-1]):
                break
        # A part of one list may be right by chance, as every fourth cumulative count is.
        is_whole = ways[0][0].rank <= 1 and any(each.rank for each in ways[-1])
        best = ways[0] if is_whole else min(ways, key=lambda way: sum(each.rank for each in way) / len(way))
        return [(Answer("", *each[:3], rows=each.rows), each.is_recognized) for each in best]

    def _as_picture(self, printed: Printed) -> Found | None:
        """The answer to a typed exercise is a matrix."""
        for original in self.survey.originals:
            pixels, values = original.pixels, printed.values
            is_matrix = pixels.shape == (printed.rows, len(values) / printed.rows) and min(pixels.shape) > 1
            if is_matrix and printed.is_whole and 0 <= values.min() <= values.max() <= np.iinfo(pixels.dtype).max:
                return as_whole(values.astype(pixels.dtype).reshape(pixels.shape), original)
        return None

    def _by_any_original(self, place: int, printed: Printed) -> Work[ListVerdict]:
        verdicts = []
        for original in self.survey.originals_near(place):
            if original not in self.lists:
                self.lists[original] = Lists(original, self.asked, self.survey.results_of(original))
            verdicts.append((yield from self.lists[original].judged(printed)))
            if not verdicts[-1].rank:
                break
        return min(verdicts, key=lambda each: each.rank)


def _only_shows_pictures(code: str) -> bool:
    return ".imshow(" in code and not re.search(r"\.(hist|plot|bar|stairs|stem|step)\(", code)
