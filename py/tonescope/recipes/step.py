"""One step of a recipe, and running several on a frame."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from ..core.change import Change, Plan, after
from ..core.errors import TonescopeError, brief, unknown_name
from ..core.frame import Frame
from ..core.measurable import Measurable
from ..core.placement import UNMOVED, Placement
from ..core.units import Meaning
from ..core.work import Work, as_part, at_once, finish
from ..ops import OPERATIONS, Operation
from ..registry.parameters import OtherImage, Switch, items_of, number_in
from ..registry.restating import in_image_levels, restated
from ..registry.set_on import IN_VALUES, SetOn

_SWITCH = Switch("", "")


@dataclass(frozen=True)
class Step:
    """One operation with its checked settings, as a recipe holds it."""

    op: str
    parameters: Mapping[str, Any]
    enabled: bool = True
    set_on: SetOn | None = None
    """The picture that the settings were made on.

    Without it, levels and rectangles are used unchanged on any picture.
    """

    @classmethod
    def from_dict(cls, given: object) -> "Step":
        fields = lowered(given, 'A step must be an object such as {"op": "equalize"}')
        if "op" not in fields:
            raise TonescopeError('It has no "op". Name an operation, as in {"op": "equalize"}.')
        op = fields.pop("op")
        if not isinstance(op, str) or op.strip().lower() not in OPERATIONS:
            raise unknown_name("operation", op, OPERATIONS)
        operation = OPERATIONS[op.strip().lower()]
        enabled = _SWITCH.check("enabled", fields.pop("enabled", True))
        set_on = _set_on(fields.pop("set_on", None))
        for name, (kind, _) in operation.signature.parameters.items():
            if isinstance(kind, OtherImage) and fields.get(name) is not None and kind.stored_as not in fields:
                fields[kind.stored_as] = finish(kind.measure(kind.check(name, fields.pop(name))))
        values = operation.signature.checked(fields, in_values=bool(set_on and set_on.is_in_values))
        for name, (kind, _) in operation.signature.parameters.items():
            if not kind.in_recipes and values.pop(name) is not None:
                raise TonescopeError(f"A recipe cannot hold a {name}. Call tonescope.{operation.name} directly.")
        return cls(operation.name, values, enabled, set_on)

    def to_dict(self) -> dict[str, Any]:
        plain: dict[str, Any] = json.loads(json.dumps({"op": self.op, **self.parameters}))
        plain |= {"set_on": self.set_on.to_json()} if self.set_on else {}
        return plain if self.enabled else plain | {"enabled": False}

    @property
    def operation(self) -> Operation:
        return OPERATIONS[self.op]

    @property
    def measures(self) -> bool:
        """Whether what it does depends on the image's content, under its present settings."""
        when = self.operation.measures
        return when if isinstance(when, bool) else all(self.parameters[name] in when[name] for name in when)

    def plan(self, image: Measurable) -> Plan:
        """Bring the settings to this image's levels, and let the operation decide on its change."""
        if isinstance(image, Frame) and (meaning := self._needed_meaning(image)):
            bare = replace(self, parameters={**self.parameters, "levels": meaning.levels}, set_on=None)
            change = yield from bare.plan(image.rescaled(meaning))
            return after(lambda frame: at_once(frame.rescaled(meaning)), change)
        settings, notices = yield from in_image_levels(self.operation.signature, self.parameters, self.set_on, image)
        change = yield from self.operation.planning(image, settings)
        return replace(change, notices=(*notices, *change.notices))

    def run(self, frame: Frame) -> Work[tuple[Frame, Change]]:
        change = yield from as_part(self.plan(frame), 0, 0.2)
        return (yield from as_part(change.apply(frame), 0.2, 1)), change

    def restated(self, image: Measurable) -> Work["Step"]:
        """Give the step that does the same, with the numbers that a person would have typed on this image."""
        found = yield from restated(self.operation.signature, self.parameters, self.set_on, image)
        return replace(self, parameters=found.settings, set_on=found.set_on)

    def in_levels(self, image: Measurable) -> Work["Step"]:
        """Give the nearest step that has no `set_on`, and only whole levels of this image, as a direct call needs."""
        signature = self.operation.signature
        settings, _ = yield from in_image_levels(signature, self.parameters, self.set_on, image, is_exact=False)
        return replace(self, parameters=settings, set_on=None)

    def _needed_meaning(self, frame: Frame) -> Meaning | None:
        """Give the scale that the frame must first be converted to, or None if it needs no converting.

        A lookup table that was frozen on a stack of floats has an entry for each level of the stack's scale. A plane
        that is read by itself has a scale of its own, so its levels would point at the wrong entries.
        """
        set_on, kinds = self.set_on, self.operation.signature.parameters.values()
        if not (set_on and set_on.levels and any(kind.needs_its_scale for kind, _ in kinds)):
            return None
        wanted = Meaning(set_on.levels, set_on.scale, set_on.is_in_values)
        is_alike = wanted.is_measured == frame.meaning.is_measured and (wanted.levels > 256) == (frame.depth > 256)
        return wanted if is_alike else None


RunOnImage: TypeAlias = Callable[[Sequence[Step]], Work[tuple[Frame, list[Change | None]]]]
"""`running`, for an image that the caller has chosen. The page passes one that remembers its earlier results."""


def _set_on(given: object) -> SetOn | None:
    if given is None:
        return None
    if isinstance(given, str) and given.strip().lower() == "values":
        return IN_VALUES
    fields = lowered(given, 'set_on must be "values", or an object such as {"levels": 256}')
    lengths = {"values": 2, "size": 2, "placement": 6}
    known = ["levels", *lengths, "covers_arrays"]
    for name in sorted(fields.keys() - known):
        raise unknown_name("field of set_on", name, known)

    def numbers(name: str, low: float, high: float, *, whole: bool = False) -> Any:
        if fields.get(name) is None:
            return None
        items = items_of(f"set_on's {name}", fields[name], f"{lengths[name]} numbers", lengths[name], lengths[name])
        return tuple(number_in(f"Each of set_on's {name}", each, low, high, whole=whole) for each in items)

    levels = number_in("set_on's levels", fields.get("levels"), 2, 65536, whole=True)
    values, placement = numbers("values", -1e300, 1e300), Placement(*numbers("placement", -1e12, 1e12) or UNMOVED)
    if (values and values[0] == values[1]) or placement.xx * placement.yy == placement.xy * placement.yx:
        raise TonescopeError("set_on has an empty range of values, or a placement that leaves no area. Remove it.")
    covers_arrays = _SWITCH.check("set_on's covers_arrays", fields.get("covers_arrays", False))
    return SetOn(levels, values, numbers("size", 1, 1e9, whole=True), placement, covers_arrays)


@contextmanager
def in_step(index: int) -> Iterator[None]:
    """Begin the message of any error inside with the step's number, as in "Step 2: …"."""
    try:
        yield
    except TonescopeError as error:
        raise TonescopeError(f"Step {index + 1}: {error}") from None


def running(steps: Sequence[Step], frame: Frame) -> Work[tuple[Frame, list[Change | None]]]:
    """Run the steps on a frame. Give the result, and each step's change, which is None if the step is switched off."""
    changes: list[Change | None] = [None] * len(steps)
    for index, step in enumerate(steps):
        if step.enabled:
            with in_step(index):
                frame, changes[index] = yield from as_part(
                    step.run(frame), index / len(steps), (index + 1) / len(steps)
                )
    return frame, with_order_noted(steps, changes)


def notices_of(changes: Sequence[Change | None]) -> list[str]:
    """List the steps' notices, each after the number of its step."""
    return [f"Step {index}: {notice}" for index, each in enumerate(changes, 1) if each for notice in each.notices]


def with_order_noted(steps: Sequence[Step], changes: Sequence[Change | None]) -> list[Change | None]:
    """Add a notice to each step that blends colors after the last that reduced them, such as Resize after Dither."""
    reducing = [index for index, step in enumerate(steps) if step.enabled and step.operation.reduces_colors]
    noted = list(changes)
    for index, change in enumerate(changes):
        if change and change.blends and reducing and index > reducing[-1]:
            title, reducer = steps[index].operation.title, steps[reducing[-1]].operation.title
            notice = (
                f"{title} blends the few colors that {reducer} left, so the result can have many more. "
                f"Move {title} before {reducer} to keep them few."
            )
            noted[index] = replace(change, notices=(*change.notices, notice))
    return noted


def each_in_levels(steps: Sequence[Step], run: RunOnImage) -> Work[list[Step]]:
    """Apply `Step.in_levels` to each step that has a `set_on`, with the image that the steps before it make."""
    found = list(steps)
    for index, step in enumerate(steps):
        if step.set_on:
            frame, _ = yield from run(steps[:index])
            with in_step(index):
                found[index] = yield from step.in_levels(frame)
    return found


def keeps_values(steps: Sequence[Step]) -> bool:
    return all(step.operation.keeps_values for step in steps if step.enabled)


def last_palette(steps: Sequence[Step], changes: Sequence[Change | None]) -> Change | None:
    """Find the change whose palette the result still has, if any.

    A Crop after Dither keeps it, but an Invert does not.
    """
    made = [
        change for step, change in zip(steps, changes, strict=False) if step.enabled and not step.operation.keeps_colors
    ]
    return made[-1] if made and made[-1] and made[-1].colors is not None else None


def without_repeats(pairs: Iterable[tuple[Any, Any]]) -> dict[str, Any]:
    """Make a dictionary whose keys are in lower case.

    A key that comes twice is refused, where JSON would keep the last.
    """
    fields: dict[str, Any] = {}
    for key, value in pairs:
        name = str(key).strip().lower()
        if name in fields:
            raise TonescopeError(f"The recipe gives {brief(name)} twice in one object. Remove one.")
        fields[name] = value
    return fields


def lowered(given: object, expectation: str) -> dict[str, Any]:
    """Check that `given` is a JSON object, and put its keys in lower case.

    `expectation` begins the message if it is not.
    """
    if not isinstance(given, Mapping):
        raise TonescopeError(f"{expectation}, not {brief(given)}.")
    return without_repeats(given.items())
