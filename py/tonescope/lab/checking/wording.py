"""The words of a judgement: what was asked, what the program did, and what to look at."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from ...core.units import PLAIN, Scale, value_text
from ...recipes.step import Step
from .candidate import Candidate
from .dithers.palettes import palette_words
from .families import family_of
from .marks import Standing

Row: TypeAlias = tuple[str, str, str]
"""A number's name, the student's, and the expected one."""
HEADLINES: dict[Standing, str] = {"right": "Right.", "convention": "Right.", "wrong": "Wrong.", "unsure": "Unsure."}
ONLY_A_CONVENTION = "Courses and libraries differ in such details, so there is nothing to correct."
UNKNOWN = "No program that Tonescope knows gives your result, but it breaks no rule that correct programs keep."
_IN_DESCRIPTION = {"palette": "the levels or colors that a pixel may be given", "kernel": "its weights or its matrix"}
_NUMBER_NAMES = {"limits": "darkest and brightest levels", "tiles": "grid of tiles"}


def asked_by(steps: Sequence[Step]) -> str:
    def noun(step: Step) -> str:
        palette = f" to {palette_words(step)}" if step.op in ("dither", "quantize") else ""
        return family_of(step)[1] + palette + " of the hue" * (step.op == "threshold_hue")

    return f"The steps ask for {', then '.join(map(noun, steps))}."


def by_convention(words: str) -> str:
    return f"Your program did that in its own way: {words}. {ONLY_A_CONVENTION}"


def cause(best: Candidate, step: Step, asked: Mapping[str, Any], scale: Scale) -> str:
    """Of a wrong result that `best` reproduces. `asked` has the numbers that `step` uses."""
    numbers = [row for row in details(best.parameters, asked, scale) if row[2] and row[1] != row[2]]
    if best.mistake:
        also = "".join(f" Also check your {row[0]}." for row in numbers[:1] if row[0] != "palette")
        return f"Your program did that, but with {best.mistake}. {best._advice or 'Look at that in your code.'}{also}"
    if step.op == "dither" and best.family in ("threshold", "multilevel", "quantize"):
        return (
            f"Your program did no dithering, only {best.description}. "
            "Look at whether each pixel's error reaches its neighbors before they are read."
        )
    if best.family == "unchanged":
        return "Your program left the picture as it was. Look at whether it saves the result, and not the input."
    theirs = best.recipe.steps[-1] if best.recipe.steps else step
    if theirs.op == step.op and theirs.parameters.get("channels") != step.parameters.get("channels"):
        return (
            f"Your program did {best.description}, but the step treats the color channels in another way. "
            "If the assignment leaves that open, choose a task in place of the steps."
        )
    if not numbers:
        return f"Your program did something else: {best.description}. Compare that with what was asked."
    name, yours, expected = numbers[0]
    if name in _IN_DESCRIPTION:
        return f"Your program did {best.description}. Look at {_IN_DESCRIPTION[name]}."
    if name == "exponent" and np.isclose(best.parameters["exponent"] * asked["exponent"], 1):
        return f"Your program used the exponent {yours}, the reciprocal of the {expected} that is expected."
    name = _NUMBER_NAMES.get(name, name)
    return f"Your program used {yours} as the {name}, in place of {expected}. Look at how it gets the {name}."


def details(yours: Mapping[str, Any], asked: Mapping[str, Any], scale: Scale = PLAIN) -> tuple[Row, ...]:
    def written(name: str, value: object) -> str:
        if not isinstance(value, list):
            return format(value, ".4g" if value % 1 else ".0f") if isinstance(value, float) else str(value)
        if name == "palette" and len(value) > 3 and value == 3 * value[: len(value) // 3]:
            return f"{written(name, value[: len(value) // 3])} in each channel"
        return ", ".join(value_text(each, scale if name in ("threshold", "limits") else PLAIN) for each in value)

    return tuple((name, written(name, value), written(name, asked.get(name, ""))) for name, value in yours.items())
