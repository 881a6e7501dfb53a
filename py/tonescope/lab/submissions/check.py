"""`tonescope.check`: one call in a student's notebook."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from PIL import Image as Pillow

from ...core.arrays import frame_of
from ...core.errors import TonescopeError
from ...core.frame import Frame
from ...core.pixels import checked_image
from ...core.work import finish
from ...files.picture import Picture
from ...files.reading import load_bytes
from ...recipes.recipe import Recipe
from ..checking.marks import PASSING
from ..returned import numbers_as_text
from .answers import Answer, Report, reporting
from .drawing import report_html
from .opening import outputs_of
from .originals import Asked, Original, read_original
from .outputs import Output, text_output

_WORST_FIRST = ("unreadable", "wrong", "unsure", "convention", "right")
_BGR = " Your arrays were read in OpenCV's order of blue, green, red."


@dataclass(frozen=True, repr=False)
class Verdict:
    """What `check` finds. As the last line of a notebook's cell, it draws itself.

    Attributes
    ----------
    verdict : str
        "right", "convention" (right, in a way of its own), "wrong", "unsure" or "unreadable". Of several results, it is
        the worst.
    reason : str
        What was asked, what the program did, and what to look at.
    task : str
        The task that the result was judged by. It is empty for a recipe, or where no task fits.
    part : str
        Where the result is in what was given, such as "cell 3".
    parts : tuple of Verdict
        A verdict for each result, since a notebook may hold several.
    left_out : dict
        How many outputs of each kind were not judged because they are no results, such as charts.

    Examples
    --------
    >>> import tonescope as ts
    >>> import numpy as np
    >>> image = np.uint8([[10, 10, 20, 30], [10, 20, 30, 30]])
    >>> found = ts.check(ts.equalize(image), image, task="equalize")
    >>> found.verdict, found.task, found.is_right
    ('right', 'equalize', True)
    """

    verdict: str
    reason: str
    task: str
    part: str
    parts: tuple[Verdict, ...] = ()
    left_out: Mapping[str, int] = field(default_factory=dict)
    _report: Report = field(default_factory=Report, compare=False)

    @property
    def is_right(self) -> bool:
        """Whether there is nothing to correct, which is so for the verdicts "right" and "convention"."""
        return self.verdict in PASSING

    def __repr__(self) -> str:
        return self.reason

    def _repr_html_(self) -> str:
        return report_html(self._report)


def check(result: Any, original: Any = None, task: str | None = None, recipe: Any = None) -> Verdict:
    """Say whether a student's result is right, and what to look at if it is not.

    Parameters
    ----------
    result : array, Pillow image, path, list or str
        A picture, as an array, a Pillow image or a file. It may show the original beside the result, or be a
        screenshot. Or numbers, as a list, an array or printed text: counts, a PDF, cumulative counts, maxima or a
        lookup table. Or the path of a notebook, whose saved outputs are judged.
    original : array or path, optional
        The picture that the program was given, as an array or a file. It is not needed where `result` shows it.
        Color arrays may be in the order RGB or BGR.
    task : str, optional
        One of "histogram", "stretch", "equalize", "otsu", "multilevel", "multilevel-dither", "hue", "eight-colors",
        "floyd-steinberg" and "jarvis". Each accepts several readings. Without a task or a recipe, each result is
        judged by the task that it fits.
    recipe : Recipe, list of steps or str, optional
        In place of a task, the one reading that is accepted: a `Recipe`, its steps, its JSON or a link.

    Returns
    -------
    verdict : Verdict
        It has the `verdict`, the `reason` and the `task`, and in `parts` the same for each result.

    Examples
    --------
    >>> import numpy as np, tonescope as ts
    >>> image = np.uint8([[10, 10, 20, 30], [10, 20, 30, 30]])
    >>> ts.check(np.uint8([[96, 96, 159, 255], [96, 159, 255, 255]]), image, task="equalize").verdict
    'right'
    """
    asked, given = Asked.of(task, _recipe_of(recipe)), None if original is None else _original_of(original)
    outputs, reports = _outputs_of(result, given), []
    for place, (shown, start) in enumerate(_channel_orders(outputs, given, result, original)):
        report = finish(reporting(shown, start, asked))
        if place:
            report.answers = [each._replace(reason=each.reason + _BGR) for each in report.answers]
        reports.append(report)
        if all(each.verdict in PASSING for each in report.answers):
            return _verdict_of(report)
    return _verdict_of(min(reports, key=_unexplained))


def _original_of(source: Any) -> Original:
    if _is_file(source):
        return read_original(*load_bytes(source))
    is_jpeg = getattr(source, "format", None) == "JPEG"
    return Original(frame_of(_whole_levels(source, "original"), "original"), is_jpeg=is_jpeg)


def _is_file(source: object) -> bool:
    return isinstance(source, str | os.PathLike | bytes | bytearray | memoryview) or hasattr(source, "read")


def _recipe_of(given: Any) -> Recipe | None:
    if given is None or isinstance(given, Recipe):
        return given
    if isinstance(given, str) and given.lstrip().startswith("{"):
        return Recipe.from_json(given)
    if isinstance(given, str | os.PathLike):
        return Recipe.from_link(str(given)) if "recipe=" in str(given) else Recipe.from_json(load_bytes(given)[0])
    return Recipe.from_dict(given) if isinstance(given, Mapping) else Recipe(given)


def _outputs_of(result: Any, given: Original | None) -> list[Output]:
    if isinstance(result, str) and not os.path.exists(result) and not re.search(r"\.[A-Za-z]\w{1,5}$", result):
        return [text_output(result, "The text")]
    if _is_file(result):
        return outputs_of(*load_bytes(result))
    if isinstance(result, Picture):
        return [Output.of(result)]
    if (text := numbers_as_text(result, given.pixels.shape[:2] if given else None)) is not None:
        return [text_output(text, "The list")]
    is_jpeg = isinstance(result, Pillow.Image) and result.format == "JPEG"
    return [Output(checked_image(_whole_levels(result, "result"), "result"), is_jpeg=is_jpeg)]


def _whole_levels(image: Any, name: str) -> Any:
    """Floats as they would be saved. scikit-image and Matplotlib keep levels from 0 to 1."""
    if not (isinstance(image, np.ndarray) and image.dtype.kind == "f" and image.size):
        return image
    if not ((image > -0.5) & (image < 255.5)).all():
        raise TonescopeError(
            f"The {name} has values from {image.min():g} to {image.max():g}. A picture has levels from 0 to 255: "
            "clip and round them first, as in np.clip(values, 0, 255).round().astype(np.uint8)."
        )
    return np.floor(image * (255 if image.max() <= 1 else 1) + 0.5).clip(0, 255).astype(np.uint8)


def _channel_orders(
    outputs: list[Output], given: Original | None, result: object, original: object
) -> Iterator[tuple[list[Output], Original | None]]:
    """An array does not say whether it is RGB or BGR. Two arrays of one program are in the same order."""

    def is_color_array(value: object) -> bool:
        return isinstance(value, np.ndarray) and value.ndim == 3 and value.shape[2] == 3

    yield outputs, given
    if is_color_array(result) and isinstance(content := outputs[0].content, np.ndarray):
        outputs = [outputs[0]._replace(content=np.ascontiguousarray(content[..., ::-1]))]
    if given and is_color_array(original):
        given = replace(given, frame=Frame(np.ascontiguousarray(given.frame.base[..., ::-1])))
    if is_color_array(result) or is_color_array(original):
        yield outputs, given


def _unexplained(report: Report) -> tuple[int, int]:
    """A swap of red and blue explains nothing where the order is unknown."""
    judgements = [each.judgement for each in report.answers if each.judgement]
    swaps = sum("red and blue swapped" in each.reason for each in report.answers)
    return swaps, sum(not each.is_explained for each in judgements)


def _verdict_of(report: Report) -> Verdict:
    def single(answer: Answer) -> Verdict:
        return Verdict(answer.verdict, answer.reason, answer.task, answer.part, _report=Report([answer]))

    parts = tuple(map(single, report.answers))
    worst = min(parts, key=lambda each: _WORST_FIRST.index(each.verdict))
    if len(parts) > 1:
        lines = [*(f"{each.part}: {each.reason}" for each in parts), report.left_out_words]
        task = worst.task * all(each.task == worst.task for each in parts)
        worst = replace(worst, reason="\n".join(filter(None, lines)), task=task, part="")
    return replace(worst, parts=parts, left_out=dict(report.left_out), _report=report)
