"""Judging a result under each reading of its task, and from each original that it may have had."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ....core.errors import TonescopeError
from ....core.frame import Frame
from ....core.pixels import Image, color_of, simplified
from ....core.work import Work, as_part, finish
from ....ops import OPERATIONS
from ....recipes.step import Step, running
from ...checking.bands import pixels_of
from ...checking.candidate import Candidate
from ...checking.colormaps import from_viridis
from ...checking.difference import WHOLE, Window, signed_errors
from ...checking.families import family_of
from ...checking.pairings import as_saved
from ...checking.verdict import Judgement, checking, judging
from ...checking.wording import asked_by
from ...tasks import TASKS, Task
from ..originals import STORED_GRAY, Asked, Original
from .completing import completed

_OTHER_GRAYS = ("average", "bt709")
_TASKS_BY_FAMILY = {
    "equalize": "equalize",
    "stretch": "stretch",
    "threshold": "otsu",
    "multilevel": "multilevel",
}


class Judged(NamedTuple):
    task: str
    judgement: Judgement
    original: Original


class _Attempt(NamedTuple):
    """One reading, on one original."""

    task: str
    asking: str
    original: Original
    frame: Frame
    steps: Sequence[Step]
    expected: Image
    distance: float
    """The mean error of the result."""
    is_idle: bool
    """Whether it changes nothing."""


def judged(result: Image, originals: Sequence[Original], asked: Asked, seen: Window = WHOLE) -> Work[Judged]:
    """Without a task or steps, its standing is None if no task fits."""
    if asked.is_open:
        return (yield from _fitted(result, originals, seen))
    return (yield from _best((yield from _attempts(result, originals, asked, seen)), result, seen))


def named(result: Image, original: Original) -> Work[Judgement]:
    """What the result is, whatever was asked."""
    if original.stored_gray is not None and original.gave_stored_gray_to(result):
        return _from_stored_gray((yield from checking(Frame(original.stored_gray), result, original.level_count, None)))
    first = yield from checking(original.frame, result, original.level_count, None)
    if first.best._reproduces or original.stored_gray is None or not _is_gray(result):
        return first
    other = yield from checking(Frame(original.stored_gray), result, original.level_count, None)
    is_better = other.best._reproduces or (other.best.fits and not first.best.fits)
    return _from_stored_gray(other) if is_better else first


def steps_of(task: Task, original: Original) -> Iterator[tuple[str, list[Step]]]:
    """Each reading's words and steps."""

    def step(fields: dict[str, object]) -> Step:
        has_levels = original.level_count and "levels" in OPERATIONS[str(fields["op"])].signature.parameters
        return Step.from_dict(fields | ({"levels": original.level_count} if has_levels else {}))

    if original.frame.is_color:
        yield from ((words, list(map(step, steps))) for words, steps in task.readings)
    else:
        yield from (("", [step(steps[-1])]) for _, steps in task.readings[:1])


def _is_gray(result: Image) -> bool:
    return result.ndim == 2 or from_viridis(result) is not None


def _attempts(
    result: Image, originals: Sequence[Original], asked: Asked, seen: Window, lead: str = "The task asks for"
) -> Work[list[_Attempt]]:
    """The nearest first."""
    shown = simplified(color_of(result[seen]))
    task, is_gray, found = asked.task, _is_gray(shown), []

    def attempt(original: Original, frame: Frame, steps: Sequence[Step], reading: str) -> _Attempt:
        expected = simplified(pixels_of(finish(running(steps, frame))[0]))
        distance = 0.0
        if expected.shape[:2] == result.shape[:2]:  # Or else the judge will refuse it.
            errors = signed_errors(as_saved(expected[seen], shown)[0], expected[seen])
            distance = float(np.mean([np.abs(each).mean() for each in errors]))
        asking = f"{lead} {task.noun}{f', here {reading}' * bool(reading)}." if task else asked_by(steps)
        is_idle = np.array_equal(expected, pixels_of(frame))
        return _Attempt(task.name if task else "", asking, original, frame, steps, expected, distance, is_idle)

    for original in originals:
        for reading, steps in steps_of(task, original) if task else [("", list(asked.steps))]:
            yield 0
            found.append(own := attempt(original, original.frame, steps, reading))
            if not (is_gray and original.frame.is_color and own.expected.ndim == 2):
                continue
            first = steps[0]
            if task and first.op == "gray":  # A task does not say which gray.
                grays = ([Step.from_dict({"op": "gray", "method": each}), *steps[1:]] for each in _OTHER_GRAYS)
                others = (attempt(original, original.frame, each, reading) for each in grays)
                found += [each for each in others if each.distance < own.distance]
            is_own_gray = first.op == "gray" and first.parameters["method"] in _OTHER_GRAYS
            if (
                original.stored_gray is not None
                and not is_own_gray
                and not finish(first.run(original.frame))[0].is_color
            ):
                rest = steps[1:] if task and first.op == "gray" else steps
                found.append(attempt(original, Frame(original.stored_gray), rest, reading))
    # The result of an earlier task may be such that this one has nothing left to do, and so would pass any program.
    found = [each for each in found if not each.is_idle or each.original is originals[0]]
    if stored := [each for each in found if each.frame is not each.original.frame]:
        found = stored if stored[0].original.gave_stored_gray_to(result) else found
    alike = [each for each in found if (each.expected.ndim == 2) == is_gray]
    return sorted(alike or found, key=lambda each: each.distance)


def _judge(attempt: _Attempt, result: Image, seen: Window) -> Work[Judged]:
    frame, steps, original = attempt.frame, attempt.steps, attempt.original
    whole = result if seen == WHOLE else completed(result, seen, frame, steps, attempt.expected)
    judgement = yield from judging(frame, whole, original.level_count, steps, attempt.asking, seen)
    return Judged(attempt.task, judgement if frame is original.frame else _from_stored_gray(judgement), original)


def _from_stored_gray(judgement: Judgement) -> Judgement:
    note = f" Your program started from {STORED_GRAY}. That is a usual way." * judgement.is_explained
    standing = "convention" if judgement.passes else judgement.standing
    return judgement._replace(standing=standing, sentence=judgement.sentence + note)


def _best(attempts: Sequence[_Attempt], result: Image, seen: Window) -> Work[Judged]:
    """Any reading may pass it. A failure is explained by one that reproduces it, or else by the nearest."""
    failed: list[Judged] = []
    for place, attempt in enumerate(attempts):
        found = yield from as_part(_judge(attempt, result, seen), place / len(attempts), (place + 1) / len(attempts))
        if found.judgement.passes:
            return found
        failed.append(found)
    if explained := [each for each in failed if each.judgement.is_explained]:
        return min(explained, key=lambda each: (not each.judgement.best.mistake, bool(each.judgement.best.doubt)))
    near = [
        each for each, attempt in zip(failed, attempts, strict=True) if attempt.distance <= 1.2 * attempts[0].distance
    ]
    return next((each for each in near if each.judgement.standing == "unsure"), failed[0])


def _task_for(best: Candidate, result: Image, original: Image) -> str | None:
    """That of the same kind as what the program did."""
    last = best.recipe.steps[-1] if best.recipe.steps else None
    if last and last.op == "threshold_hue":
        return "hue"
    if last and best.family == "dither":
        if last.parameters["palette"] in ("bw", "rgb8"):
            return "jarvis" if last.parameters["kernel"] == "jarvis-judice-ninke" else "floyd-steinberg"
        return "multilevel-dither"
    if result.ndim == 3 and np.isin(result, (0, 255)).all():
        return "eight-colors"
    if best.family == "unknown" and result.ndim == original.ndim == 3:  # Only a change of hue keeps the value.
        return "hue" if np.mean(result.max(axis=2) == original.max(axis=2)) > 0.9 else None
    return _TASKS_BY_FAMILY.get(best.family)


def _fitted(result: Image, originals: Sequence[Original], seen: Window) -> Work[Judged]:
    """Under the task that the result fits. Only a slip that reproduces it shows that a task was meant, and failed."""
    attempts: list[_Attempt] = []
    for task in TASKS.values():
        with suppress(TonescopeError):  # Such as a hue threshold of a gray picture.
            attempts += yield from _attempts(result, originals, Asked(task), seen, "The task seems to be")
    attempts = sorted((each for each in attempts if not each.is_idle), key=lambda each: each.distance)
    if attempts and not attempts[0].distance:
        return (yield from _judge(attempts[0], result, seen))
    original = attempts[0].original if attempts else originals[0]
    whole = result
    if seen != WHOLE:
        whole = completed(result, seen, original.frame, [], attempts[0].expected if attempts else original.pixels)
    what = yield from as_part(named(whole, original), 0, 0.4)
    kind, nearest = _task_for(what.best, result, original.pixels), [each.task for each in attempts[:1]]
    if seen != WHOLE and what.best.family == "dither":  # What is missing hides its kernel.
        nearest += ["floyd-steinberg", "jarvis"]
    tried: dict[str, Judged] = {}
    for name in dict.fromkeys(filter(None, [kind, *nearest])):
        if own := [each for each in attempts if each.task == name]:
            tried[name] = found = yield from as_part(_best(own, result, seen), 0.4, 1)
            if found.judgement.passes:
                return found
    for name, found in tried.items():
        judgement = found.judgement
        is_broken_dither = name == kind and what.best.family == "dither" and not judgement.is_explained
        is_slip = judgement.is_explained and judgement.best.mistake and judgement.best.family == _family_of(judgement)
        maxima = judgement.best.parameters.get("maxima", [])
        has_other_maxima = judgement.best.doubt and maxima[:1] + maxima[-1:] == [0, 255]
        if is_slip or has_other_maxima or (is_broken_dither and name != "multilevel-dither"):
            return found
    return Judged(kind or "", what, original)


def _family_of(judgement: Judgement) -> str:
    return family_of(judgement.recipe.steps[-1])[0]
