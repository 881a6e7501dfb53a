"""What to tell a student about their result: first whether it is right, then why."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ...core.errors import TonescopeError
from ...core.frame import Frame
from ...core.pixels import Image, color_of, simplified
from ...core.units import PLAIN, Scale, value_text
from ...core.work import Work, as_part, finish
from ...recipes.recipe import Recipe
from ...recipes.step import Step, in_levels, running
from .bands import EXACT, mixes_channels, pixels_of
from .candidate import JPEG, Candidate
from .difference import Difference, difference, inside
from .evidence import Case, departures, evidence_against, one_matrix
from .families import family_of, parameters_of
from .identify import identifying
from .marks import Standing
from .pairings import Pairing, as_saved
from .tables.variants import SAME_EQUALIZATION
from .trial import Input, inputs_of, try_ways

Row: TypeAlias = tuple[str, str, str]
"""A number's name, the student's, and the expected one."""
_BRIGHTNESS = ("luma", "ycrcb", "hsv", "lab")
# The settings on which courses and libraries differ, while meaning the same operation.
_CONVENTIONS: dict[str, dict[str, tuple[object, ...]]] = {
    "equalize": {"method": tuple(SAME_EQUALIZATION), "channels": _BRIGHTNESS},
    "clahe": {"channels": _BRIGHTNESS},
    "dither": {"arithmetic": ("precise", "truncate", "floor"), "serpentine": (False, True)},
    "gray": {"method": ("opencv", "pillow")},
}
_SENTENCES: dict[Standing, str] = {
    "right": "Right: every pixel is as the steps give it.",
    "convention": "Right, but for a convention. Yours is {reason}, so {gap}.",
    "wrong": "Wrong: {gap}. {reason}",
    "unsure": "Unsure: {gap}. No known way reproduces it, and it breaks no rule that correct programs keep.{reason}",
}


class Verdict(NamedTuple):
    sentence: str
    against: str
    """What the figures compare the result with."""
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


def checking(original: Frame, result: Image, level_count: int | None, recipe: Recipe | None) -> Work[Verdict]:
    """With steps, a judgement against them. Without, what the result is."""
    steps = [step for step in recipe.steps if step.enabled] if recipe else []
    if level_count is not None and level_count <= result.max() not in (255, 65535):
        raise TonescopeError(f"The result has level {result.max()}, but the exercise has only 0 to {level_count - 1}.")
    if steps:
        return (yield from _judging(original, result, level_count, steps))
    candidates = yield from identifying(original.base, result, level_count)
    return _named(candidates[0], original.base, result, level_count)._replace(candidates=candidates)


def _named(best: Candidate, original: Image, result: Image, level_count: int | None) -> Verdict:
    error, details = best.difference, _details(best.parameters, {})
    if error.pixels == 0 and best.standard and best.fits and not best.doubt:
        how, recipe = best.standard
        usual = color_of(recipe.apply(original))
        if (gap := difference(result, usual, level_count)).pixels:
            ending = f"because of that, {gap.in_words()}" if best.slip else f"{how}, so {gap.in_words()}"
            against = "the same steps without the slip" if best.slip else "the usual convention"
            sentence = f"{'This is' if best.mistake else 'Identical to'} {best.description}; {ending}."
            return Verdict(sentence, against, usual, gap, best, original, recipe, None, details)
    if best.family == "unknown":
        sentence = f"Nothing fits this result. It is {best.description}."
    elif JPEG.words in (best.slip or ""):
        sentence = f"This is {best.description}. JPEG is lossy, so {error.in_words()}. Save as PNG to compare exactly."
    elif best.doubt:
        sentence = f"This is {best.description}. Set the steps that were asked for, to learn whether it is right."
    elif error.pixels == 0:
        sentence = f"Identical to {best.description}."
    else:
        sentence = f"Close to {best.description}, but {error.in_words()}{_place_of(result, best.expected())}."
    against = "the original" if best.family == "unknown" else best.description if not best.doubt else "the usual steps"
    return Verdict(sentence, against, best.expected(), error, best, original, best.recipe, None, details)


def _judging(frame: Frame, result: Image, level_count: int | None, steps: list[Step]) -> Work[Verdict]:
    expected, shown = pixels_of(finish(running(steps, frame))[0]), simplified(color_of(result))
    original, steps = frame.base, finish(in_levels(steps, frame))
    recipe, last, (family, noun) = Recipe(steps), steps[-1], family_of(steps[-1])
    if expected.shape[:2] != result.shape[:2]:
        sizes = [f"{image.shape[1]}×{image.shape[0]}" for image in (expected, result)]
        raise TonescopeError(f"The steps give {sizes[0]}, but the result is {sizes[1]}. They must be the same size.")
    gap, source = difference(result, expected, level_count), finish(running(steps[:-1], frame))[0]
    asked, (actual, saving), found = parameters_of(last, source), as_saved(expected, shown), list[Candidate]()
    ours = Candidate(recipe, noun, None, gap, lambda: expected, None, family)

    def told(standing: Standing, reason: str, best: Candidate = ours, *rows: Row) -> Verdict:
        words = _SENTENCES[standing].format(reason=reason, gap=gap.in_words() + _place_of(result, expected))
        details = (*_details(best.parameters, asked, source.meaning.scale), *rows)
        return Verdict(words, "the steps", expected, gap, best, original, recipe, standing, details, found)

    if not gap.pixels:
        return told("right", "", replace(ours, parameters=asked))
    inputs, is_known = yield from as_part(inputs_of(steps, Frame(original)), 0, 0.1)
    trial = yield from as_part(try_ways(last, inputs, expected, actual), 0.1, 0.5)
    if trial.is_exact:
        return told("convention", trial.words + saving)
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
        return told("convention", fair[0].description, fair[0])
    slipped = [each for each in meant if each.mistake and (not is_in_band or len(inputs) == 1 or each._cost <= 3)]
    if is_in_band and not slipped:
        return told("convention", f"{trial.words}{saving}, to within rounding")
    # Another number or operation is no evidence while a correct program might give the same.
    is_open = case.outside is not None and not case.outside[:, 2].any()
    if named := slipped or [each for each in found if each not in meant and not is_open]:
        return told("wrong", _cause(named[0], family, noun, asked, source.meaning.scale), named[0])
    rows = list(departures(case))
    first = " The first to depart is {}: yours is {}, where {} is expected.".format(*rows[0]) if rows else ""
    evidence = evidence_against(case) or ""
    return told("wrong" if evidence else "unsure", evidence + first, replace(ours, family="unknown"), *rows)


def _reproducing(start: Pairing, steps: list[Step], inputs: list[Input]) -> Work[list[Candidate]]:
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


def _cause(best: Candidate, family: str, noun: str, asked: Mapping[str, Any], scale: Scale) -> str:
    numbers = [row for row in _details(best.parameters, asked, scale) if row[2] and row[1] != row[2]]
    if best.mistake:
        return f"The likely cause is {best.mistake}." + "".join(f" And check your {row[0]}." for row in numbers[:1])
    if numbers and numbers[0][0] == "exponent" and np.isclose(best.parameters["exponent"] * asked["exponent"], 1):
        return f"Your exponent is {numbers[0][1]}, the reciprocal of the {numbers[0][2]} that is expected."
    if numbers:
        return "Check your {}: {}, where {} is expected.".format(*numbers[0])
    return f"Yours is {best.description}" + ("." if best.family == family else f", but the steps ask for {noun}.")


def _details(yours: Mapping[str, Any], asked: Mapping[str, Any], scale: Scale = PLAIN) -> tuple[Row, ...]:
    def written(name: str, value: object) -> str:
        if isinstance(value, list):
            return ", ".join(value_text(each, scale if name in ("threshold", "limits") else PLAIN) for each in value)
        return format(value, ".4g" if value % 1 else ".0f") if isinstance(value, float) else str(value)

    return tuple((name, written(name, value), written(name, asked.get(name, ""))) for name, value in yours.items())


def _place_of(result: Image, expected: Image) -> str:
    return "" if difference(inside(result), inside(expected)).pixels else ", all on the border"
