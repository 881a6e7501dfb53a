"""A step in a student's terms."""

from typing import Any

from ...core.frame import Frame
from ...core.work import finish
from ...recipes.step import Step
from .candidate import Family

_FAMILIES: dict[Family, tuple[str, tuple[str, ...]]] = {
    "gray": ("a conversion to gray", ("gray",)),
    "invert": ("an inversion", ("invert",)),
    "stretch": ("a stretch", ("stretch", "adjust_levels")),
    "equalize": ("an equalization", ("equalize", "avheq")),
    "clahe": ("CLAHE", ("clahe",)),
    "curve": ("a curve", ("curve", "match", "lookup")),
    "threshold": ("a threshold", ("threshold", "local_threshold")),
    "multilevel": ("a multilevel threshold", ("multilevel_threshold", "threshold_hue")),
    "quantize": ("quantizing", ("quantize",)),
    "dither": ("a dither", ("dither",)),
}


def family_of(step: Step) -> tuple[Family, str]:
    """And its noun."""
    if step.op == "adjust_levels" and step.parameters["gamma"] != 1:
        return "gamma", "a power law"
    found = ((family, noun) for family, (noun, ops) in _FAMILIES.items() if step.op in ops)
    return next(found, ("unknown", f"the step {step.operation.title}"))


def parameters_of(step: Step, source: Frame) -> dict[str, Any]:
    """The numbers that a step uses on an image, by the names of `Candidate.parameters`."""
    settings, transfers = step.parameters, finish(step.plan(source)).transfers
    marks = [int(mark) for transfer in transfers for mark in transfer.marks]
    if step.op == "adjust_levels" and settings["gamma"] != 1:
        return {"exponent": 1 / settings["gamma"]}
    if step.op in ("stretch", "adjust_levels"):
        low, high = settings["out_low"], settings["out_high"] or len(transfers[0].table) - 1
        parameters: dict[str, Any] = {"limits": marks, "output range": [low, high]}
        if len(marks) == 2 and marks[0] < marks[1]:
            gain = (high - low) / (marks[1] - marks[0])
            parameters |= {"gain": gain, "offset": low - gain * marks[0]}
        return parameters
    if step.op == "clahe":
        return {"clip limit": settings["clip_limit"], "tiles": list(settings["tiles"])}
    if step.op == "dither":
        return {"kernel": settings["kernel"]} | ({"palette": marks} if marks else {})
    name = {"threshold": "threshold", "multilevel_threshold": "maxima", "quantize": "maxima"}.get(step.op)
    return {name: marks} if name and marks else {}
