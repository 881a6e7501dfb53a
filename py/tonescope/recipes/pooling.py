"""Measuring a step once, on many images pooled, and fixing what it found."""

from collections.abc import Sequence
from dataclasses import replace

from ..core.errors import TonescopeError
from ..core.histograms.histogram import Histogram
from ..core.pixels import ImageLike
from ..core.work import Work, as_part
from .pool import PoolMembers
from .step import Step, in_step


def check_freezable(steps: Sequence[Step]) -> None:
    for index, step in enumerate(steps):
        if step.enabled and step.measures and not step.operation.freeze:
            with in_step(index):
                raise TonescopeError(
                    f"{step.op} ({step.operation.title}) adapts to each image in a way that no fixed table holds, "
                    "so it cannot be frozen. Run it without pooling."
                )


def pooling(steps: Sequence[Step], given: Sequence[ImageLike | Histogram]) -> Work[tuple[list[Step], list[str]]]:
    """The fixed steps, and what they had to say as they measured."""
    images, fixed, notices = PoolMembers(given), list(steps), []
    check_freezable(steps)
    for index, step in enumerate(steps):
        if step.enabled and step.measures and step.operation.freeze:
            try:
                pool = yield from images.pool_after(fixed[:index])
                change = yield from as_part(step.plan(pool), index / len(steps), (index + 1) / len(steps))
                fixed[index] = Step.from_dict(step.operation.freeze(step.parameters, change))
            except TonescopeError as error:
                raise TonescopeError(f"Step {index + 1}: {step.op}: {error}") from None
            notices += [f"Step {index + 1}: {notice}" for notice in change.notices]
            if step.set_on or (images.differ_in_scale and pool.meaning.is_measured):
                # What was found is in the pool's levels. Each image must get the same true values.
                levels = step.parameters["levels"] or (yield from pool.own_levels())
                found = replace(fixed[index], parameters={**fixed[index].parameters, "levels": levels})
                stated = yield from found.restated(pool)
                fixed[index] = replace(
                    stated,
                    parameters={**stated.parameters, "levels": step.parameters["levels"]},
                    set_on=stated.set_on and replace(stated.set_on, size=None),
                )
    return fixed, notices
