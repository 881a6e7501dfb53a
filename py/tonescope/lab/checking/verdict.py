"""What to tell a student about their result: first whether it is right, then why."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ...core.errors import TonescopeError
from ...core.frame import Frame
from ...core.pixels import Image, color_of, simplified
from ...core.work import Work, as_part, finish
from ...recipes.recipe import Recipe
from ...recipes.step import Step, each_in_levels, running
from .bands import EXACT, mixes_channels, pixels_of
from .candidate import JPEG, Candidate
from .difference import WHOLE, Difference, Window, difference, inside
from .evidence import Case, departures, evidence_against, one_matrix
from .families import family_of, parameters_of
from .identify import identifying
from .idle_steps import idle_steps
from .jpeg_slips import slip_under_jpeg
from .marks import PASSING, Mark, Standing
from .pairings import Pairing, as_saved
from .tables.variants import SAME_EQUALIZATION
from .trial import Input, inputs_of, try_ways
from .wording import HEADLINES, UNKNOWN, Row, asked_by, by_convention, cause, details

_BRIGHTNESS = ("luma", "ycrcb", "hsv", "lab")
# The settings on which courses and libraries differ, while meaning the same operation.
_CONVENTIONS: dict[str, dict[str, tuple[object, ...]]] = {
    "equalize": {"method": tuple(SAME_EQUALIZATION), "channels": _BRIGHTNESS},
    "clahe": {"channels": _BRIGHTNESS},
    "dither": {"arithmetic": ("precise", "truncate", "floor"), "serpentine": (False, True)},
    "gray": {"method": ("opencv", "pillow")},
}


class Judgement(NamedTuple):
    sentence: str
    against: str
    """What the figures compare the result with."""
    result: Image
    expected: Image
    difference: Difference
    best: Candidate
    original: Image
    recipe: Recipe
    """From `original` to `expected`."""
    standing: Standing | None = None
    """Only where steps were set."""
    details: tuple[Row, ...] = ()
    candidates: Sequence[Candidate] = ()
    finding: str = ""
    """The part of the sentence that says what the program did, and what to look at."""

    @property
    def passes(self) -> bool:
        return self.standing in PASSING

    @property
    def is_explained(self) -> bool:
        """Whether a known program gives the result, so that the judgement does not rest on a broken rule alone."""
        return self.passes or (self.standing != "unsure" and self.best.family != "unknown" and self.best._reproduces)

    def as_mark(self, file: str) -> Mark:
        return Mark(
            file=file,
            verdict=self.standing or "",
            family=self.best.family,
            differing_pixels=self.difference.pixels,
            explanation=self.sentence,
        )


def checking(original: Frame, result: Image, level_count: int | None, recipe: Recipe | None) -> Work[Judgement]:
    """With steps, a judgement against them. Without, what the result is."""
    steps = [step for step in recipe.steps if step.enabled] if recipe else []
    if steps:
        return (yield from judging(original, result, level_count, steps))
    _check_levels(result, level_count)
    candidates = yield from identifying(original.base, result, level_count)
    return _named(candidates[0], original.base, result, level_count)._replace(candidates=candidates)


def _check_levels(result: Image, level_count: int | None) -> None:
    if level_count is not None and level_count <= result.max() not in (255, 65535):
        raise TonescopeError(f"The result has level {result.max()}, but the exercise has only 0 to {level_count - 1}.")


def _named(best: Candidate, original: Image, result: Image, level_count: int | None) -> Judgement:
    error, numbers = best.difference, details(best.parameters, {})
    if error.pixels == 0 and best.standard and best.fits and not best.doubt:
        how, recipe = best.standard
        usual = color_of(recipe.apply(original))
        if (gap := difference(result, usual, level_count)).pixels:
            ending = f"because of that, {gap.in_words()}" if best.slip else f"{how}, so {gap.in_words()}"
            against = "the same steps without the slip" if best.slip else "the usual convention"
            sentence = f"{'This is' if best.mistake else 'Identical to'} {best.description}; {ending}."
            return Judgement(sentence, against, result, usual, gap, best, original, recipe, None, numbers)
    if best.family == "unknown":
        sentence = f"Nothing fits this result. It is {best.description}."
    elif JPEG.words in (best.slip or ""):
        sentence = f"This is {best.description}. JPEG is lossy, so {error.in_words()}. Save as PNG to compare exactly."
    elif best.doubt:
        sentence = f"This is {best.description}."
    elif error.pixels == 0:
        sentence = f"Identical to {best.description}."
    else:
        sentence = f"Close to {best.description}, but {error.in_words()}{_place_of(result, best.expected())}."
    against = "the original" if best.family == "unknown" else best.description if not best.doubt else "the usual steps"
    return Judgement(sentence, against, result, best.expected(), error, best, original, best.recipe, None, numbers)


def judging(
    frame: Frame, result: Image, level_count: int | None, steps: Sequence[Step], asking: str = "", seen: Window = WHOLE
) -> Work[Judgement]:
    """`asking` says what was asked, if not the steps themselves. Outside `seen`, the result is only filled in."""
    _check_levels(result, level_count)
    expected, shown = pixels_of(finish(running(steps, frame))[0]), simplified(color_of(result))
    original, steps = frame.base, finish(each_in_levels(steps, partial(running, frame=frame)))
    recipe, last, (family, noun) = Recipe(steps), steps[-1], family_of(steps[-1])
    if expected.shape[:2] != result.shape[:2]:
        sizes = [f"{image.shape[1]}×{image.shape[0]}" for image in (expected, result)]
        raise TonescopeError(f"The steps give {sizes[0]}, but the result is {sizes[1]}. They must be the same size.")
    gap, source = difference(result, expected, level_count), finish(running(steps[:-1], frame))[0]
    asked, (actual, saving), found = parameters_of(last, source), as_saved(expected, shown), list[Candidate]()
    ours, asking = Candidate(recipe, noun, None, gap, lambda: expected, None, family), asking or asked_by(steps)
    idle, is_pointless = yield from as_part(idle_steps(steps, Frame(original)), 0, 0.05)

    def told(standing: Standing, finding: str, best: Candidate = ours, *rows: Row) -> Judgement:
        # How many pixels differ says nothing against a convention: one rounding flips a third of a dither.
        is_told = standing in ("wrong", "unsure") and not is_pointless
        amount = f"In all, {gap.in_words()}{_place_of(result, expected)}." * is_told
        words = " ".join(filter(None, [HEADLINES[standing], asking, finding, idle, amount]))
        numbers = (*details(best.parameters, asked, source.meaning.scale), *rows)
        return Judgement(
            words,
            "the expected result",
            result,
            expected,
            gap,
            best,
            original,
            recipe,
            standing,
            numbers,
            found,
            finding,
        )

    if is_pointless:
        return told("unsure", "")
    if not gap.pixels:
        return told("right", "Your program did that: every pixel is as expected.", replace(ours, parameters=asked))
    inputs, is_known = yield from as_part(inputs_of(steps, Frame(original)), 0.05, 0.1)
    trial = yield from as_part(try_ways(last, inputs, expected, actual, seen), 0.1, 0.5)
    if trial.quality and (hidden := slip_under_jpeg(last, source, actual, seen, trial.quality, trial.misfit)):
        slip, image = hidden
        own = replace(ours, slip=f"{slip.words} and {JPEG.words}", mistake=slip.words, expected=lambda: image)
        return told("wrong", cause(replace(own, _advice=slip.advice), last, asked, source.meaning.scale), own)
    if trial.is_exact:
        return told("convention", by_convention(trial.words + saving))
    most = 20 if family == "dither" else 2
    sources = [pixels_of(side) for each in inputs[:most] for side in dict.fromkeys(each.bounds)]
    case = Case(last, sources, expected, actual, trial.quality, trial.outside if is_known else None)
    is_in_band = trial.words and not one_matrix(case)  # A finer matrix lies within a coarser one's band.
    # A slip in a table may be so small that it hides within a band.
    if not is_in_band or not (mixes_channels(last, source) or family == "dither" or trial.quality):
        found += yield from as_part(
            _reproducing(Pairing(Frame(original), shown, level_count, asked=last), steps, inputs), 0.5, 1
        )
    meant = [each for each in found if _means_the_same(each.recipe, recipe, original, expected)]
    if fair := [each for each in meant if not (each.mistake or each.doubt)]:
        return told("convention", by_convention(fair[0].description), fair[0])
    slipped = [each for each in meant if each.mistake and (not is_in_band or len(inputs) == 1 or each._cost <= 3)]
    if is_in_band and not slipped:
        return told("convention", by_convention(f"{trial.words}{saving}, to within rounding"))
    # Another number or operation is no evidence while a correct program might give the same.
    is_open = case.outside is not None and not case.outside[:, 2].any()
    if named := slipped or [each for each in found if each not in meant and not is_open]:
        return told("wrong", cause(named[0], last, asked, source.meaning.scale), named[0])
    rows = list(departures(case))
    first = " Look first at {}: yours is {}, where {} is expected.".format(*rows[0]) if rows else ""
    if evidence := evidence_against(case):
        finding = f"Your program gave a result that no correct one gives. {evidence}{first}"
        return told("wrong", finding, replace(ours, family="unknown"), *rows)
    first = first or " Look first at the pixel at x {}, y {}, where it starts to differ.".format(*gap.first or ())
    return told("unsure", UNKNOWN + first, replace(ours, family="unknown"), *rows)


def _reproducing(start: Pairing, steps: Sequence[Step], inputs: list[Input]) -> Work[list[Candidate]]:
    """The explanations that give the result, from the original or from what the earlier steps may have made of it."""
    starts, earlier = [], tuple(step.to_dict() for step in steps[:-1])
    for each in [each for each in inputs if each.slack == EXACT and each.words][: 8 if steps[-1].op == "dither" else 2]:
        source = Frame(finish(each.bounds[0].pixels()))
        starts.append(replace(start, source=source, steps=earlier, words=each.words))
    candidates = yield from identifying(start.source.base, start.actual, start.level_count, *starts, start)
    # A table that was merely read off the result explains nothing.
    return [each for each in candidates if each._reproduces and not (each.family == "curve" and each.doubt)]


def _means_the_same(theirs: Recipe, asked: Recipe, original: Image, expected: Image) -> bool:
    """Whether their steps give the expected image, once they follow the conventions of those that were set."""
    settings = {step.op: step.parameters for step in asked.steps}
    # Where the steps leave the gray to the last one, any will do.
    is_implied = expected.ndim == 2 and "gray" not in settings
    steps = [step for step in theirs.to_dict()["steps"] if not (is_implied and step["op"] == "gray")]
    for step in steps:
        for name, values in _CONVENTIONS.get(step["op"], {}).items():
            wanted = settings.get(step["op"], {}).get(name)
            step[name] = wanted if step[name] in values and wanted in values else step[name]
    last = asked.to_dict()["steps"][-1]
    is_alike = bool(steps) and all(steps[-1].get(name) == last.get(name) for name in ("op", "method"))
    return is_alike and np.array_equal(simplified(color_of(Recipe(steps).apply(original))), simplified(expected))


def _place_of(result: Image, expected: Image) -> str:
    return "" if difference(inside(result), inside(expected)).pixels else ", all on the border"
