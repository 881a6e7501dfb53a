"""The steps as a sentence for the methods section of a report."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ..core.change import Change
from ..core.colors.presets import hex_of
from ..core.frame import Frame
from ..core.units import value_text
from ..jobs.job import Job, overrides_of
from ..jobs.saving import Chosen
from ..recipes.step import Step
from ..registry.parameters import Kind

_MOST_LISTED = 16


class Run(NamedTuple):
    """A step that is switched on.

    If an image is open, `given` is the step's input and `change` is what the step did.
    """

    step: Step
    given: Frame | None = None
    change: Change | None = None


def methods_text(job: Job, chosen: Chosen | None, runs: Sequence[Run], version: str) -> str:
    subject = f"The image {chosen.stack.name}" if chosen else "The image"
    steps = [_described(*run) for run in runs]
    listed = (
        "; ".join(f"({number}) {step}" for number, step in enumerate(steps, 1)) if len(steps) > 1 else "".join(steps)
    )
    count = f" in {len(steps)} steps" if len(steps) > 1 else " in one step"
    sentences = [
        f"{subject} was processed with Tonescope {version}{count}: {listed}."
        if steps
        else f"{subject} was read with Tonescope {version}."
    ]
    if ignored := overrides_of(job).ignored:
        sentences.append(f"Pixels {ignored} were ignored.")
    if chosen and chosen.bits:
        sentences.append(f"The data was taken to have {chosen.bits} bits.")
    if chosen and (size := chosen.picture.metadata.pixel_size):
        sentences.append(f"The original's pixel size was {size}.")
    if chosen and chosen.stack.count > 1 and any(step.measures for step, _, _ in runs):
        how = "All planes of a channel were measured together" if job.pooled else "Each plane was measured by itself"
        sentences.append(f"{how}; the values here are for {chosen.stack.name_of(chosen.plane)}.")
    return " ".join(sentences)


def _described(step: Step, given: Frame | None, change: Change | None) -> str:
    """Describe one step, as in "Threshold (method: Otsu), which found the threshold 812"."""
    settings = [
        f"{kind.description['label'].lower()}: {_setting(kind, value)}"
        for name, (kind, _) in step.operation.signature.parameters.items()
        if (value := step.parameters.get(name)) is not None
        and kind.matters(step.parameters)
        and not (kind.description["colorOnly"] and given and not given.is_color)
        and not (kind.description["advanced"] and not value)
    ]
    found = _found(given, change) if step.measures and given and change else ""
    return step.operation.title + f" ({', '.join(settings)})" * bool(settings) + f", which found {found}" * bool(found)


def _setting(kind: Kind, value: Any) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, str):
        return str(kind.description.get("choices", {}).get(value, value))
    if isinstance(value, int | float):
        return f"{value:.10g}"
    if kind.control in ("target", "tables"):
        return "a given histogram" if kind.control == "target" else "given"
    if kind.control == "region":
        return "{2} × {3} pixels at x = {0} and y = {1}".format(*value)
    if kind.control == "grid":
        return "{} × {}".format(*value)
    items = [" → ".join(map(str, each)) if kind.control == "points" else str(each) for each in value]
    return f"[{', '.join(items)}]" if len(items) <= _MOST_LISTED else f"{len(items)} entries"


def _found(given: Frame, change: Change) -> str:
    """Say what a step measured: its thresholds, its colors, or the levels that it marks. It may be nothing."""
    if change.classes and change.classes.cuts:
        cuts = change.classes.cuts
        return f"the threshold{'s' * (len(cuts) > 1)} {_in_a_row([f'{cut:.10g}' for cut in cuts])}"
    if change.colors is not None:
        colors = hex_of(change.colors)
        return f"the colors {_in_a_row(colors)}" if len(colors) <= _MOST_LISTED else f"{len(colors)} colors"
    # A table of 256 levels on a deep image marks levels of its 8-bit version.
    is_own = change.transfers and (len(change.transfers[0].table) > 256) == (given.depth > 256)
    scale = given.meaning.scale if is_own else (0, 1)
    rows = [_in_a_row([value_text(mark, scale) for mark in each.marks]) for each in change.transfers if each.marks]
    if len(rows) == 3:
        rows = [f"{row} in {name}" for row, name in zip(rows, ("red", "green", "blue"), strict=True)]
    what = "limits" if change.transfers and len(change.transfers[0].marks) == 2 else "levels"
    return f"the {what} {', '.join(rows)}" if rows else ""


def _in_a_row(words: Sequence[str]) -> str:
    """Join words as in "1, 2 and 3"."""
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
