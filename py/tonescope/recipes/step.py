"""One step of a recipe, and running several on a frame."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from ..core.change import Change, Plan
from ..core.errors import TonescopeError, brief, unknown_name
from ..core.frame import Frame
from ..core.pixels import checked_image
from ..core.work import Work, as_part, finish
from ..ops import OPERATIONS
from ..ops.match import target_of
from ..ops.quantize import FITTED
from ..registry.parameters import Switch

_ENABLED = Switch("Enabled", "A step that is switched off is kept, but not run.")


@dataclass(frozen=True)
class Step:
    op: str
    parameters: Mapping[str, Any]
    enabled: bool = True

    @classmethod
    def from_dict(cls, given: object) -> "Step":
        fields = lowered(given, 'A step must be an object such as {"op": "equalize"}')
        if "op" not in fields:
            raise TonescopeError('It has no "op". Name an operation, as in {"op": "equalize"}.')
        op = fields.pop("op")
        if not isinstance(op, str) or op.strip().lower() not in OPERATIONS:
            raise unknown_name("operation", op, OPERATIONS)
        operation = OPERATIONS[op.strip().lower()]
        enabled = _ENABLED.check("enabled", fields.pop("enabled", True))
        if operation.name == "match" and fields.get("reference") is not None and "target" not in fields:
            fields["target"] = finish(target_of(Frame(checked_image(fields.pop("reference"), "reference"))))
        values = operation.signature.checked(fields)
        for name, (kind, _) in operation.signature.parameters.items():
            if not kind.in_recipes and values.pop(name) is not None:
                raise TonescopeError(f"A recipe cannot hold a {name}. Call tonescope.{operation.name} directly.")
        return cls(operation.name, values, enabled)

    def to_dict(self) -> dict[str, Any]:
        plain: dict[str, Any] = json.loads(json.dumps({"op": self.op, **self.parameters}))
        return plain if self.enabled else plain | {"enabled": False}

    def plan(self, frame: Frame) -> Plan:
        return OPERATIONS[self.op].plan(frame, **self.parameters)

    def run(self, frame: Frame) -> Work[tuple[Frame, Change]]:
        change = yield from as_part(self.plan(frame), 0, 0.2)
        return (yield from as_part(change.apply(frame), 0.2, 1)), change

    @property
    def measures(self) -> bool:
        """Whether it fits its tables or its palette to the whole image."""
        if "palette" in self.parameters:
            return self.parameters["palette"] in FITTED
        return "mask" in OPERATIONS[self.op].signature.parameters and self.parameters.get("method") != "manual"

    @property
    def keeps_values(self) -> bool:
        return not self.enabled or self.op == "gray" or OPERATIONS[self.op].reach == "place"


@contextmanager
def in_step(index: int) -> Iterator[None]:
    """Say in which step an error arose."""
    try:
        yield
    except TonescopeError as error:
        raise TonescopeError(f"Step {index + 1}: {error}") from None


def running(steps: Sequence[Step], frame: Frame) -> Work[tuple[Frame, list[Change | None]]]:
    """The result, and what each step did."""
    changes: list[Change | None] = [None] * len(steps)
    for index, step in enumerate(steps):
        if step.enabled:
            with in_step(index):
                frame, changes[index] = yield from as_part(
                    step.run(frame), index / len(steps), (index + 1) / len(steps)
                )
    return frame, changes


def without_repeats(pairs: Iterable[tuple[Any, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, value in pairs:
        name = str(key).strip().lower()
        if name in fields:
            raise TonescopeError(f"The recipe gives {brief(name)} twice in one object. Remove one.")
        fields[name] = value
    return fields


def lowered(given: object, expectation: str) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        raise TonescopeError(f"{expectation}, not {brief(given)}.")
    return without_repeats(given.items())
