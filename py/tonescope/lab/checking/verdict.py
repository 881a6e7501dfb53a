"""What to tell a student about their result: first whether it is right, then why."""

from typing import Any, NamedTuple

import numpy as np

from ...core.errors import TonescopeError
from ...core.frame import Frame
from ...core.pixels import Image, color_of, simplified
from ...core.work import Work
from ...recipes.recipe import Recipe
from .candidate import JPEG, Candidate
from .difference import Difference, difference
from .families import NOUNS, family_of, parameters_of
from .identify import identifying
from .marks import Standing

_ROUNDING_RULES = ("textbook", "truncate", "opencv", "cdf-min", "minus-one", "pillow", "histeq")
_BRIGHTNESS = ("luma", "ycrcb", "hsv", "lab")
# The settings on which courses and libraries differ, while meaning the same operation.
_CONVENTIONS: dict[str, dict[str, tuple[object, ...]]] = {
    "equalize": {"method": _ROUNDING_RULES, "channels": _BRIGHTNESS},
    "clahe": {"channels": _BRIGHTNESS},
    "dither": {"arithmetic": ("precise", "truncate", "floor"), "serpentine": (False, True)},
    "gray": {"method": ("opencv", "pillow")},
}


class Detail(NamedTuple):
    name: str
    yours: str
    expected: str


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
    details: tuple[Detail, ...] = ()


def checking(
    original: Image, result: Image, levels: int | None, recipe: Recipe | None
) -> Work[tuple[Verdict, list[Candidate]]]:
    """With steps, a judgement against them. Without, what the result is."""
    steps = [step for step in recipe.steps if step.enabled] if recipe else []
    if levels is not None and levels <= result.max() not in (255, 65535):
        raise TonescopeError(f"The result has level {result.max()}, but the exercise has only 0 to {levels - 1}.")
    if not steps:
        candidates = yield from identifying(original, result, levels)
        return verdict(candidates[0], original, result, levels), candidates
    expected = color_of(Recipe(steps).apply(original))
    if expected.shape[:2] != result.shape[:2]:
        sizes = [f"{image.shape[1]}×{image.shape[0]}" for image in (expected, result)]
        raise TonescopeError(f"The steps give {sizes[0]}, but the result is {sizes[1]}. They must be the same size.")
    # The last step's own input is the original, if the steps change the size.
    if expected.shape[:2] != original.shape[:2]:
        original, steps = (
            (Recipe(steps).apply(original), [])
            if steps[-1].op == "resize"
            else (Recipe(steps[:-1]).apply(original), steps[-1:])
        )
    candidates = yield from identifying(original, result, levels, Recipe(steps))
    return _judged(candidates, original, result, levels, Recipe(steps), expected), candidates


def verdict(best: Candidate, original: Image, result: Image, levels: int | None) -> Verdict:
    error, details = best.difference, _details(best.parameters, {})
    if error.pixels == 0 and best.standard and best.fits and not best.doubt:
        how, recipe = best.standard
        usual = color_of(recipe.apply(original))
        gap = difference(result, usual, levels)
        if gap.pixels:
            ending = f"because of that, {gap.in_words()}" if best.slip else f"{how}, so {gap.in_words()}"
            against = "the same steps without the slip" if best.slip else "the usual convention"
            opening = "This is" if best.mistake else "Identical to"
            return Verdict(
                f"{opening} {best.description}; {ending}.", against, usual, gap, best, original, recipe, None, details
            )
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


def _judged(
    candidates: list[Candidate], original: Image, result: Image, levels: int | None, recipe: Recipe, expected: Image
) -> Verdict:
    gap = difference(result, expected, levels)
    meant = [each for each in candidates if each.fits and _means_the_same(each.recipe, recipe, original, expected)]
    best = min(meant, key=lambda each: each.mistake is not None, default=candidates[0])
    asked = parameters_of(recipe.steps[-1], Frame(Recipe(recipe.steps[:-1]).apply(original))) if recipe.steps else {}
    family = family_of(recipe.steps[-1]) if recipe.steps else "unchanged"
    is_near = best.difference.largest_error <= 2 or JPEG.words in (best.slip or "")
    is_named = best.fits and not best.differing_pixels and not best.doubt
    standing: Standing = "convention"
    if gap.pixels == 0:
        standing, sentence = "right", "Right: every pixel is as the steps give it."
    elif meant and not best.mistake and is_near:
        sentence = f"Right, but for a convention. Yours is {best.description}, so {gap.in_words()}."
    elif gap.largest_error == 1 and not is_named and (levels or 256) >= 64 and simplified(expected).max() >= 32:
        sentence = f"Right, but for rounding: {gap.in_words()}."
    elif not best.fits and best.family == family and _agree(best.parameters, asked) and family in ("dither", "clahe"):
        standing, sentence = "unsure", f"Not confirmed. Yours is {best.description}."
    else:
        standing, sentence = (
            "wrong",
            f"Wrong: {gap.in_words()}{_place_of(result, expected)}. {_cause(best, family, asked)}",
        )
    details = _details(asked if standing == "right" else best.parameters, asked)
    return Verdict(sentence, "the steps", expected, gap, best, original, recipe, standing, details)


def _means_the_same(theirs: Recipe, asked: Recipe, original: Image, expected: Image) -> bool:
    """Whether their steps give the expected image, once they follow the conventions of those that were set."""
    settings = {"gray": {"method": "opencv"}} | {step.op: dict(step.parameters) for step in asked.steps}
    steps = theirs.to_dict()["steps"]
    for step in steps:
        for name, values in _CONVENTIONS.get(step["op"], {}).items():
            wanted = settings.get(step["op"], {}).get(name)
            step[name] = wanted if step[name] in values and wanted in values else step[name]
    return not difference(color_of(Recipe(steps).apply(original)), expected).pixels


def _agree(yours: Any, asked: dict[str, Any]) -> bool:
    return all(yours[name] == asked[name] for name in ("palette",) if name in yours and name in asked)


def _cause(best: Candidate, family: Any, asked: dict[str, Any]) -> str:
    differing = [each for each in _details(best.parameters, asked) if each.expected and each.yours != each.expected]
    if best.family == "unknown":
        return f"It is {best.description}."
    if best.mistake:
        return f"The likely cause is {best.mistake}."
    if np.isclose(best.parameters.get("exponent", 0) * asked.get("exponent", 0), 1):
        return f"Your exponent is {differing[0].yours}, the reciprocal of the {differing[0].expected} that is expected."
    if differing:
        name, yours, expected = differing[0]
        return f"Check your {name}: {yours}, where {expected} is expected."
    return f"Yours is {best.description}" + (
        "." if best.family == family else f", but the steps ask for {NOUNS[family]}."
    )


def _details(yours: Any, asked: dict[str, Any]) -> tuple[Detail, ...]:
    def written(value: object) -> str:
        if isinstance(value, list):
            return ", ".join(map(written, value))
        return (
            f"{value:.4g}"
            if isinstance(value, float) and value % 1
            else f"{value:.0f}"
            if isinstance(value, float)
            else str(value)
        )

    return tuple(Detail(name, written(value), written(asked.get(name, ""))) for name, value in yours.items())


def _place_of(result: Image, expected: Image) -> str:
    is_large = min(result.shape[:2]) >= 16
    return ", all on the border" if is_large and not difference(result[2:-2, 2:-2], expected[2:-2, 2:-2]).pixels else ""
