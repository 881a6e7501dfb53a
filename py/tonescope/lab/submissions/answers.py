"""A verdict for each result in a file, and a count of the outputs that are no results."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from ...core.errors import TonescopeError
from ...core.frame import Frame
from ...core.pixels import Image
from ...core.work import Work, as_part
from ..checking.marks import Graded, Standing
from ..checking.verdict import Judgement
from ..checking.wording import Row
from .numbers.judging import Lists, ListVerdict
from .numbers.printed import Printed, printed_lists
from .originals import Asked, Original
from .outputs import Output
from .pictures.distortions import is_chart
from .pictures.finding import Found, as_whole, in_panels, in_screenshot, plain, shape_given, with_others
from .pictures.judging import RESAMPLED, unsure, verdict_on
from .pictures.locating import are_aligned, without_frame

MAX_LISTS = 200
_MOST_ORIGINALS = 12
_NO_ORIGINAL = "Give the original image too, or show the two side by side, as cv2.hconcat([original, result]) does."
_CHART = (
    "A chart cannot be judged, because its numbers cannot be read back exactly. Print the numbers, and check those."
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
    checker = _Checker(outputs, given, asked)
    for place, output in enumerate(outputs):
        try:
            yield from as_part(checker.take(place, output), place / len(outputs), (place + 1) / len(outputs))
        except TonescopeError as error:
            if not output.part:
                raise
            checker.report.answers.append(Answer(output.part, "", "unreadable", str(error)))
    report = checker.report
    if not report.answers:
        finding = f"No output of this notebook can be judged. {report.left_out_words} "
        advice = "Show each result with cv2_imshow, or print it." if checker.known else _NO_ORIGINAL
        report.answers.append(checker.cannot_tell("", finding + advice))
    return report


class _Checker:
    def __init__(self, outputs: Sequence[Output], given: Original | None, asked: Asked) -> None:
        self.given, self.asked, self.report = given, asked, Report()
        self.known = [given] if given else []
        """The originals, which a notebook may show only after a result or a list."""
        self.found: dict[int, list[Found]] = {}
        self.lists: dict[Original, Lists] = {}
        self.list_count = 0
        self.outputs, self.has_looked = outputs, False

    def cannot_tell(self, part: str, finding: str, picture: Image | None = None) -> Answer:
        return Answer(part, *unsure(self.asked, finding)[:3], picture)

    def take(self, place: int, output: Output) -> Work[None]:
        if not self.has_looked:
            yield from self._look()
        if isinstance(output.content, TonescopeError):
            raise output.content
        if isinstance(output.content, str):
            yield from self._text(place, output, output.content)
        elif output.content is None:
            self.report.left_out["other output"] += 1
        else:
            yield from self._picture(output, plain(output.content), self.found[place])

    def _look(self) -> Work[None]:
        """Find all results first, and with them the originals."""
        self.has_looked = True
        pictures = {
            at: plain(each.content) for at, each in enumerate(self.outputs) if isinstance(each.content, np.ndarray)
        }
        self.found = {at: [] for at in pictures}
        for at, pixels in pictures.items():
            yield 0
            if not (self.given and self._fits(pixels, self.given, self.outputs[at])):
                panels = in_panels(pixels, self.given, self.outputs[at])
                is_saved = bool(self.outputs[at].part) and not self.outputs[at].is_figure  # As the program made it.
                panels = [each._replace(is_unscaled=True) if is_saved and not self.given else each for each in panels]
                self.found[at] = [with_others(each, self.known) for each in panels]
                if panels and not panels[0].is_doubtful:
                    self._know(self.found[at][0].originals[0])
        for at, pixels in pictures.items():
            yield 0
            # JPEG has changed the original in a pair too, so the true one serves better.
            if not self.found[at] or self.found[at][0].is_doubtful or (self.given and self.outputs[at].is_jpeg):
                self.found[at] = self._alone(pixels, self.outputs[at]) or self.found[at]

    def _know(self, original: Original) -> None:
        if len(self.known) < _MOST_ORIGINALS and not any(each.is_shown_by(original.pixels) for each in self.known):
            self.known.append(original)

    def _fits(self, pixels: Image, original: Original, output: Output) -> bool:
        """Whether a picture is a whole result for that original."""
        sought = shape_given(original, self.asked)
        if pixels.shape[:2] != sought.shape[:2]:
            return False
        if output.part:  # A notebook may have several pictures of one size.
            return not np.ptp(pixels) or min(pixels.shape[:2]) < 48 or are_aligned(sought, pixels)
        return not (
            original.is_shown_by(pixels) and in_panels(pixels, None, output)
        )  # A pair may be open as the original.

    def _alone(self, pixels: Image, output: Output) -> list[Found]:
        for original in self.known:
            if self._fits(pixels, original, output):
                if output.part or are_aligned(sought := shape_given(original, self.asked), pixels):
                    return [as_whole(pixels, original)]
                # It may be a screenshot that was cropped a little off, or a figure of the same size.
                moved = in_screenshot(pixels, original, self.asked, is_jpeg=output.is_jpeg)
                if moved and not moved[0].is_doubtful:
                    return moved
                is_figure = _is_on_paper(pixels) and not _is_on_paper(sought)
                return [as_whole(pixels, original)._replace(is_doubtful=is_figure)]
        for original in self.known:
            found = in_screenshot(pixels, original, self.asked, is_jpeg=output.is_jpeg)
            if found and not (found[0].is_doubtful and output.part):
                return found
        if output.part and not (output.is_figure or _is_on_paper(pixels)):
            self._know(Original(Frame(pixels), is_guessed=True))
        return []

    def _picture(self, output: Output, pixels: Image, found: list[Found]) -> Work[None]:
        answers, left_out, is_figure = (
            self.report.answers,
            self.report.left_out,
            output.is_figure or _is_on_paper(pixels),
        )
        wants_numbers = self.asked.task is not None and not self.asked.task.readings
        is_sure = bool(found) and not found[0].is_doubtful
        if is_figure and not is_sure and is_chart(pixels) and not _only_shows_pictures(output.code):
            if output.part:
                left_out["chart"] += 1
            else:
                answers.append(self.cannot_tell("", f"Your picture seems to be a chart. {_CHART}", pixels))
        elif wants_numbers and not output.part:
            answers.append(self.cannot_tell("", f"A picture is no answer to that. {_CHART}", pixels))
        elif output.part and (wants_numbers or not (found or is_figure)):
            left_out["original or other picture"] += 1
        elif not found:
            answers.append(self.cannot_tell(output.part, self._why_not_found(pixels, is_figure=is_figure), pixels))
        else:
            for each in found:
                if output.part and each.is_original and (each.form != "panel" or self._is_only_gray(each)):
                    left_out["original or other picture"] += 1
                    continue
                is_named = len(found) > 1 or not (output.part or each.is_doubtful)
                part = ", ".join(filter(None, [output.part, each.where * is_named]))
                task, standing, sentence, judgement = yield from verdict_on(each, self.asked, is_jpeg=output.is_jpeg)
                shown = each.pixels if judgement or not each.is_doubtful else pixels
                answers.append(
                    Answer(part, task, standing, sentence, shown, judgement, judgement.details if judgement else ())
                )

    def _is_only_gray(self, found: Found) -> bool:
        """Whether a panel is its original's gray version, and that is not what was asked."""
        is_asked = bool(self.asked.steps) and self.asked.steps[-1].op == "gray"
        return not is_asked and found.pixels.ndim < found.originals[-1].pixels.ndim

    def _why_not_found(self, pixels: Image, *, is_figure: bool) -> str:
        if is_figure:
            return f"Your picture seems to be a figure. {RESAMPLED}"
        if not self.given:
            return f"This picture cannot be judged without its original. {_NO_ORIGINAL}"
        sizes = [f"{each.shape[1]}×{each.shape[0]}" for each in (shape_given(self.given, self.asked), pixels)]
        return (
            f"The result should have {sizes[0]} pixels, but is nowhere at that size in your picture of {sizes[1]}. "
            f"Either it was made from another original, or it was scaled. {RESAMPLED}"
        )

    def _text(self, place: int, output: Output, text: str) -> Work[None]:
        lists = printed_lists(text)
        if not (lists or output.part):
            is_address = "[I@" in text or "[D@" in text
            advice = (
                "Java printed an array's address: use Arrays.toString."
                if is_address
                else "Check that it is the right file."
            )
            raise TonescopeError(f"This is text with no numbers in it, and neither an image nor a notebook. {advice}")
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
        if not self.known:
            finding = (
                "Numbers cannot be judged without the picture that they were computed from. Give the original too."
            )
            return [
                (self.cannot_tell("", finding), len(printed.values) >= 64 and printed.rows in (1, len(printed.values)))
            ]
        if found := self._as_picture(printed):
            task, standing, sentence, judgement = yield from verdict_on(found, self.asked, is_jpeg=False)
            return [(Answer("", task, standing, sentence, found.pixels, judgement), True)]
        ways: list[list[ListVerdict]] = []
        for split in [[printed], *printed.splits]:
            ways.append([])
            for each in split:
                ways[-1].append((yield from self._by_any_original(place, each)))
            if all(_rank(each) == 0 for each in ways[-1]):
                break
        best = min(ways, key=lambda way: min(map(_rank, way)))
        return [(Answer("", *each[:3], rows=each.rows), each.is_recognized) for each in best]

    def _as_picture(self, printed: Printed) -> Found | None:
        """The answer to a typed exercise is a matrix."""
        for original in self.known:
            pixels, values = original.pixels, printed.values
            is_matrix = pixels.shape == (printed.rows, len(values) / printed.rows) and min(pixels.shape) > 1
            if is_matrix and printed.is_whole and 0 <= values.min() <= values.max() <= np.iinfo(pixels.dtype).max:
                return as_whole(values.astype(pixels.dtype).reshape(pixels.shape), original)
        return None

    def _by_any_original(self, place: int, printed: Printed) -> Work[ListVerdict]:
        verdicts = []
        for original in self._nearest_originals(place):
            if original not in self.lists:
                made = [each for found in self.found.values() for each in found if each.originals[0] is original]
                self.lists[original] = Lists(original, self.asked, [each.pixels for each in made])
            verdicts.append((yield from self.lists[original].judged(printed)))
            if not _rank(verdicts[-1]):
                break
        return min(verdicts, key=_rank)

    def _nearest_originals(self, place: int) -> Iterator[Original]:
        """The one that was given, and then those of the pictures that stand nearest."""
        near = [
            self.found[at][0].originals[0]
            for at in sorted(self.found, key=lambda at: abs(at - place))
            if self.found[at]
        ]
        yield from dict.fromkeys(
            [*filter(None, [self.given]), *(each for each in near if each in self.known), *self.known]
        )


def _rank(verdict: ListVerdict) -> int:
    """How well a list is understood, the best first."""
    return (
        0
        if verdict.standing in ("right", "convention")
        else 1 + (verdict.standing == "unsure") + (not verdict.is_recognized)
    )


def _is_on_paper(pixels: Image) -> bool:
    """Whether it has a white margin all around, as a figure has."""
    return bool(np.min(pixels[0, 0]) == np.iinfo(pixels.dtype).max and without_frame(pixels) is not None)


def _only_shows_pictures(code: str) -> bool:
    return "imshow(" in code.replace("cv2_imshow", "") and not any(
        each in code for each in ("hist(", "plot(", "bar(", "stairs(", "stem(")
    )
