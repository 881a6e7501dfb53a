"""A step in a student's terms."""

from typing import Any

from ...core.frame import Frame
from ...core.work import finish
from ...recipes.step import Step
from .candidate import Family

_FAMILIES: dict[str, Family] = {
    "gray": "gray",
    "invert": "invert",
    "stretch": "stretch",
    "equalize": "equalize",
    "avheq": "equalize",
    "clahe": "clahe",
    "curve": "curve",
    "match": "curve",
    "threshold": "threshold",
    "local_threshold": "threshold",
    "lookup": "curve",
    "quantize": "quantize",
    "multilevel_threshold": "multilevel",
    "threshold_hue": "multilevel",
    "dither": "dither",
}
NOUNS: dict[Family, str] = {
    "unchanged": "no change",
    "gray": "a conversion to gray",
    "invert": "an inversion",
    "brightness": "a change of brightness",
    "gamma": "a power law",
    "stretch": "a stretch",
    "equalize": "an equalization",
    "clahe": "CLAHE",
    "curve": "a curve",
    "threshold": "a threshold",
    "multilevel": "a multilevel threshold",
    "quantize": "quantizing",
    "dither": "a dither",
    "unknown": "something else",
}


def family_of(step: Step) -> Family:
    if step.op != "adjust_levels":
        return _FAMILIES.get(step.op, "unknown")
    return "gamma" if step.parameters["gamma"] != 1 else "stretch"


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
