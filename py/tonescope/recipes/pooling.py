"""Measuring a step once on many images together, and *freezing* it: replacing it by a step that measures nothing."""

from collections.abc import Sequence
from dataclasses import replace

from ..core.change import Change
from ..core.errors import TonescopeError
from ..core.histograms.histogram import Histogram
from ..core.pixels import ImageLike
from ..core.units import PLAIN
from ..core.work import Work, as_part
from ..registry.operations import Freeze
from .pool import PoolMembers
from .step import Step, in_step


def check_freezable(steps: Sequence[Step]) -> None:
    for index, step in enumerate(steps):
        if step.enabled and step.measures:
            with in_step(index):
                _freeze_of(step)


def _freeze_of(step: Step) -> Freeze:
    if step.operation.freeze is None:
        raise TonescopeError(
            f"{step.op} ({step.operation.title}) adapts to each image in a way that no fixed table holds, "
            "so it cannot be frozen. Run it without pooling."
        )
    return step.operation.freeze


def pooling(steps: Sequence[Step], given: Sequence[ImageLike | Histogram]) -> Work[tuple[list[Step], list[str]]]:
    """Freeze each step that measures. Give the new steps, and the notices that came up while measuring."""
    images, fixed, notices = PoolMembers(given), list(steps), []
    check_freezable(steps)
    for index, step in enumerate(steps):
        if step.enabled and step.measures:
            work = frozen(step, images, fixed[:index])
            try:
                fixed[index], change = yield from as_part(work, index / len(steps), (index + 1) / len(steps))
            except TonescopeError as error:
                raise TonescopeError(f"Step {index + 1}: {step.op}: {error}") from None
            notices += [f"Step {index + 1}: {notice}" for notice in change.notices]
    return fixed, notices


def frozen(step: Step, images: PoolMembers, earlier: list[Step]) -> Work[tuple[Step, Change]]:
    """Measure one step on the pooled images. Give the frozen step, and the change that it repeats.

    The `earlier` steps must be frozen already, since this step measures what they make of each image.
    """
    freeze = _freeze_of(step)
    pool = yield from as_part(images.pool_after(earlier), 0, 0)
    change = yield from step.plan(pool)
    fixed = Step.from_dict(freeze(step.parameters, change))
    if not (step.set_on or pool.meaning.scale != PLAIN or (images.differ_in_scale and pool.meaning.is_measured)):
        return fixed, change
    # The frozen step is in the pool's levels, but each image may have a scale of its own. So it is restated in true
    # values, and gets a `set_on` that describes the pool.
    typed, own = step.parameters["levels"], (yield from pool.own_levels())
    if not step.set_on and own < pool.depth:
        typed = typed or pool.depth  # It was measured on all 16 bits, and must fill them as the step itself does.
    measured_on = len(change.transfers[0].table) if change.meaning else typed or own
    stated = yield from _on_levels(fixed, measured_on).restated(pool)
    covers_arrays = not (step.set_on or images.differ_in_scale)
    set_on = stated.set_on and replace(stated.set_on, size=None, covers_arrays=covers_arrays)
    return replace(_on_levels(stated, typed), set_on=set_on), change


def _on_levels(step: Step, levels: int | None) -> Step:
    return replace(step, parameters={**step.parameters, "levels": levels})
