"""Judging a list of numbers: which list it is meant to be, and whether it is that."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from ....core.pixels import Image
from ....core.tables import count_levels
from ....core.work import Work
from ....recipes.step import Step
from ...checking.candidate import SWAPPED
from ...checking.marks import Standing
from ...checking.wording import HEADLINES, ONLY_A_CONVENTION, Row, asked_by
from ...tasks import TASKS
from ..originals import Asked, Original
from ..pictures.readings import steps_of
from .comparing import Comparison, comparisons, is_even, is_telling, nearest
from .expected import Counted, Expected, after, counts_of, histograms_of, levels_found_by, tables_of
from .printed import Printed

_USUAL_TASKS = ("equalize", "stretch", "multilevel", "otsu", "hue")
_MOST_ROWS = 5
_MOST_MAXIMA = 64


class ListVerdict(NamedTuple):
    task: str
    standing: Standing
    sentence: str
    rows: tuple[Row, ...] = ()
    is_recognized: bool = True
    """If not, the list may be about something else altogether."""

    @property
    def rank(self) -> int:
        """How well the list is understood, from 0 if it is right."""
        return {"wrong": 1, "unsure": 2}.get(self.standing, 0) + (not self.is_recognized)


class Lists:
    """Judges any number of lists by one original. `results` are the pictures that were made from it."""

    def __init__(self, original: Original, asked: Asked, results: Sequence[Image] = ()) -> None:
        self.original, self.asked, self.results = original, asked, results

    @cached_property
    def _histograms(self) -> list[Counted]:
        return histograms_of(self.original)

    @cached_property
    def _steps(self) -> list[tuple[str, Step]]:
        """Whose tables or levels may be printed, each with its task. What was asked comes first."""
        if self.asked.steps:
            steps = [each for each in self.asked.steps if each.op != "gray"]
            return [("", steps[0])] if steps else []
        names = dict.fromkeys([*([self.asked.task.name] if self.asked.task else []), *_USUAL_TASKS])
        return [(name, steps[-1]) for name in names for _, steps in list(steps_of(TASKS[name], self.original))[:1]]

    @cached_property
    def _tables(self) -> list[Expected]:
        sources = [each for each in self._histograms if each.task != "hue" and len(each.counts) <= 4096]
        pairs = product(self._steps, sources or self._histograms[:1])
        found = [each for (task, step), of in pairs for each in tables_of(of, step, task)]
        own = [each for each in found if self.asked.task and each.task == self.asked.task.name]
        return own or found

    @cached_property
    def _levels(self) -> list[Expected]:
        pairs = product(self._steps, self._histograms)
        fitting = ((of, step, task) for (task, step), of in pairs if (of.task == "hue") == (step.op == "threshold_hue"))
        return [each for arguments in fitting for each in levels_found_by(*arguments)]

    @cached_property
    def _later_histograms(self) -> list[Counted]:
        rows = (row for image in self.results for row in count_levels(image))
        shown = [Counted(row, "of a result in the same notebook") for row in rows]
        is_about_the_original = self.asked.task is not None and not self.asked.task.readings
        return shown + (
            [] if is_about_the_original else list(after([each for each in self._tables if not each.of.slips]))
        )

    def judged(self, printed: Printed) -> Work[ListVerdict]:
        compared: list[Comparison] = []
        for place, expected in enumerate(self._candidates(printed)):
            if place % 200 == 0:
                yield 0
            compared += comparisons(printed, expected)
            if compared and not (compared[-1].distance or compared[-1].expected.all_slips or compared[-1].is_partial):
                break
        if equal := [each for each in compared if not each.distance and is_telling(printed, each)]:
            best = min(
                equal, key=lambda each: (each.is_partial, len(each.expected.mistakes), len(each.expected.all_slips))
            )
            return self._reproduced(printed, best, compared)
        return self._departing(printed, compared)

    def _candidates(self, printed: Printed) -> Iterator[Expected]:
        count, size, is_whole = len(printed.values), len(self._histograms[0].counts), printed.is_whole
        if count == 1:
            is_meant = not self.asked.is_open and self._steps and self._steps[0][1].op == "threshold"
            is_named = re.search(r"(?i)otsu" + r"|thresh|level|^\W*(t|k|th|ans)?\W*$" * bool(is_meant), printed.heading)
            yield from (each for each in self._levels if is_named and each.kind == "threshold")
            return
        # A list of another length has its own bins, or else only some of the levels.
        lengths = dict.fromkeys([count, size])
        for of, bins in product(self._histograms, lengths):
            is_start = bins != count and printed.levels is None
            if not (is_start and of.slips):
                yield from counts_of(of, bins, is_plain=is_start or any(each.is_mistake for each in of.slips))
        if is_whole and count <= _MOST_MAXIMA and (np.diff(printed.values) >= 0).all():
            yield from (each for each in self._levels if each.kind == "maxima")
        # The levels themselves are a table too, that of a stretch with nothing to do.
        yield from () if self.asked.is_open and np.array_equal(printed.values, np.arange(count)) else self._tables
        totals = np.array([1, 100, self._histograms[0].counts.sum()])
        adds_up = any(np.isclose(each, totals, rtol=0.05).any() for each in (printed.values.sum(), printed.values[-1]))
        for of, bins in product(
            self._later_histograms if adds_up else (), [count] if printed.levels is None else lengths
        ):
            yield from counts_of(of, bins, is_plain=True)

    def _told(self, task: str, standing: Standing, finding: str, rows: tuple[Row, ...] = ()) -> ListVerdict:
        asked = self.asked.task
        # A histogram is a step on the way to any task, but no answer to it.
        task = task or (asked.name if asked else "")
        asking = f"The task {'asks for' if asked else 'seems to be'} {TASKS[task].noun}." if task else ""
        if asked and task != asked.name:
            asking = f"The task asks for {asked.noun}, but these numbers answer the task {task}."
        elif self.asked.steps:
            asking = asked_by(self.asked.steps) + " These numbers are only about the histogram." * bool(task)
        return ListVerdict(task, standing, " ".join(filter(None, [HEADLINES[standing], asking, finding])), rows)

    def _reproduced(self, printed: Printed, best: Comparison, compared: list[Comparison]) -> ListVerdict:
        expected, count = best.expected, len(printed.values)
        mistakes, did = expected.mistakes, f"Your program printed {_name_of(expected)}"
        if not mistakes and _names_the_other_channel(printed.heading, expected.of.words):
            return self._told(expected.task, "wrong", f"{did}, under the other's name. {SWAPPED.advice}")
        if mistakes:
            same = [each for each in compared if each.expected.noun == expected.noun or expected.kind == "table"]
            right = nearest([each for each in same if each.expected.task == expected.task]) or best
            rows = _departures(printed, right)
            causes = " and ".join(each.words for each in mistakes)
            name = _name_of(right.expected)
            finding = f"Your program printed {name}, but with {causes}. {mistakes[0].advice} {_first(rows, right)}"
            return self._told(expected.task, "wrong", " ".join(finding.split()), rows)
        if best.is_partial:
            finding = f"{did} for only {count} of the {len(expected.values)} levels. Those are right. Print them all."
            return self._told(expected.task, "unsure", finding)
        if conventions := "; with ".join(each.words for each in expected.all_slips):
            return self._told(expected.task, "convention", f"{did}, with {conventions}. {ONLY_A_CONVENTION}")
        amount = f"all {count} numbers are" if count > 1 else f"{printed.values[0]:g} is"
        precision = "" if printed.is_whole else ", to the digits that are printed"
        return self._told(expected.task, "right", f"{did}, and {amount} as expected{precision}.")

    def _departing(self, printed: Printed, compared: list[Comparison]) -> ListVerdict:
        count, best, asked = len(printed.values), nearest(compared), self.asked.task
        is_near = best is not None and best.distance < 0.7 and count > 3 and is_telling(printed, best)
        if not is_near:
            # Only what was asked, or the sum, can show that such a list was meant as an answer.
            best = nearest([each for each in compared if not each.expected.mistakes and self._is_meant(printed, each)])
        if best is None:
            finding = (
                f"Your program printed {count:,} number{'s' * (count > 1)}, with the sum {printed.values.sum():,.6g}, "
                "which Tonescope does not know as the original's counts, PDF, cumulative counts, maxima or table. "
                f"Check that the original is the right one: it has {self._histograms[0].counts.sum():,} pixels."
            )
            return self._told("", "unsure", finding)._replace(is_recognized=False)
        rows, expected = _departures(printed, best), best.expected
        amount = f"{int(best.is_off.sum())} of the {count} numbers differ" if best.is_off.sum() != 1 else "1 differs"
        amount = "they are not those expected" if expected.kind in ("maxima", "threshold") else amount
        finding = f"Your program printed {_name_of(expected)}, or so it seems, but {amount}. {_first(rows, best)}"
        if self._may_be_rounding(printed, best):
            finding += " The differences are so small that another gray, decoder or rounding may explain them."
            return self._told(expected.task, "unsure", finding, rows)
        is_sure = is_near or bool(self.asked.steps or (asked and asked.name == expected.task))
        is_sure &= best.is_off.mean() < 0.25 or not self.original.is_guessed
        return self._told(expected.task, "wrong" if is_sure else "unsure", finding, rows)

    def _is_meant(self, printed: Printed, compared: Comparison) -> bool:
        expected, values, asked = compared.expected, printed.values, self.asked.task
        is_own = bool(asked and asked.name == expected.task) or bool(self.asked.steps and not expected.task)
        if compared.is_partial or expected.slips or (expected.kind != "threshold" and is_even(values)):
            return False
        if expected.kind in ("table", "maxima", "threshold"):
            is_in_range = len(values) == 1 or 0 <= values.min() <= values.max() <= len(expected.of.counts)
            is_rising = np.mean(np.diff(values) >= 0) > 0.9 if len(values) > 1 else True
            return bool((is_own or expected.kind == "threshold") and is_in_range and is_rising)
        has_its_sum = np.isclose(values.sum(), expected.values.sum(), rtol=0.1 if is_own else 1e-3)
        has_its_sum &= len(values) > (1 if is_own else 15)
        is_whole_list = is_own and len(values) == len(expected.of.counts)
        return expected.task == "histogram" and bool(has_its_sum or is_whole_list)

    def _may_be_rounding(self, printed: Printed, best: Comparison) -> bool:
        """A slip at one level changes a few numbers. Another gray changes many, each by a little."""
        expected, theirs = best.expected, printed.values
        is_loose = self.original.pixels.ndim == 3 or self.original.is_jpeg
        if expected.kind in ("maxima", "threshold"):
            is_other_hue = expected.task == "hue"  # Programs count hues on many scales.
            is_close = len(theirs) == len(expected.values) and np.abs(theirs - expected.values).max() <= 1
            return bool(is_other_hue or (is_loose and is_close and expected.kind == "threshold"))
        ours = expected.values[best.places]
        if best.is_off.sum() <= 3:
            return False
        if "table" in expected.noun:
            return bool(np.abs(theirs - ours).max() <= 1 + is_loose)
        sums = [
            each if "C" in expected.noun or "cumulative" in expected.noun else np.cumsum(each)
            for each in (theirs, ours)
        ]
        padded, room = np.pad(sums[1], 1, constant_values=(0, sums[1][-1])), 1e-3 * sums[1][-1]
        is_between = ((sums[0] >= padded[:-2] - room) & (sums[0] <= padded[2:] + room)).all()
        return bool(
            (is_loose or "after" in expected.of.words) and is_between and abs(sums[0][-1] - sums[1][-1]) <= room
        )


def _name_of(expected: Expected) -> str:
    bins = f" in {len(expected.values)} bins" * (
        expected.unit == "bin" and "only the levels" not in str(expected.slips)
    )
    return f"{expected.noun} {expected.of.words}".strip() + bins


def _names_the_other_channel(heading: str, words: str) -> bool:
    names = {each[0].lower() for each in re.findall(r"(?i)(?<![a-z])(red|green|blue|r|g|b)(?![a-z])", heading)}
    return (names == {"r"} and "blue channel" in words) or (names == {"b"} and "red channel" in words)


def _departures(printed: Printed, compared: Comparison) -> tuple[Row, ...]:
    expected = compared.expected
    if expected.kind == "maxima":
        words = {True: "a maximum", False: "no maximum"}
        odd = compared.places[:_MOST_ROWS].tolist()
        return tuple((f"level {at:g}", words[at in printed.values], words[at in expected.values]) for at in odd)
    return tuple(
        (
            "the threshold" if expected.kind == "threshold" else f"{expected.unit} {compared.places[at]}",
            f"{printed.values[at]:.10g}",
            format(expected.values[compared.places[at]], ".6g" if expected.kind == "shares" else ".10g"),
        )
        for at in np.flatnonzero(compared.is_off)[:_MOST_ROWS]
    )


def _first(rows: Sequence[Row], compared: Comparison) -> str:
    lead = "Look at {}" if compared.expected.kind == "threshold" else "The first to differ is {}"
    return f"{lead}: yours is {{}}, where {{}} is expected.".format(*rows[0]) if rows else ""
