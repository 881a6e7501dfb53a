"""A recipe: a validated list of steps, as JSON, as a link and as work on an image."""

import base64
import binascii
import json
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from .core.change import Plan
from .core.errors import TonescopeError, brief, unknown_name
from .core.frame import Frame
from .core.limits import MAX_RECIPE_BYTES, MAX_STEPS
from .core.pixels import Image, checked_image
from .core.text import decoded
from .core.work import Work, as_part, finish
from .ops import OPERATIONS
from .ops.match import target_of
from .registry.operations import own_pixels
from .registry.parameters import Switch

VERSION = 1
_MOST_NESTING = 32
_ENABLED = Switch("Enabled", "A step that is switched off is kept, but not run.")


@dataclass(frozen=True)
class Step:
    op: str
    parameters: Mapping[str, Any]
    enabled: bool = True

    @classmethod
    def from_dict(cls, given: object) -> "Step":
        fields = _lowered(given, 'A step must be an object such as {"op": "equalize"}')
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

    def run(self, frame: Frame) -> Work[Frame]:
        change = yield from as_part(self.plan(frame), 0, 0.2)
        return (yield from as_part(change.apply(frame), 0.2, 1))


@contextmanager
def in_step(index: int) -> Iterator[None]:
    """Say in which step an error arose."""
    try:
        yield
    except TonescopeError as error:
        raise TonescopeError(f"Step {index + 1}: {error}") from None


class Recipe:
    """Steps to run in order. `Recipe([{"op": "gray"}, {"op": "equalize"}]).apply(pixels)`."""

    def __init__(self, steps: Iterable[Step | Mapping[str, Any]] = ()) -> None:
        if isinstance(steps, str | bytes | Mapping) or not isinstance(steps, Iterable):
            raise TonescopeError(f"A recipe's steps must be a list, not {brief(steps)}.")
        given = list(steps)
        if len(given) > MAX_STEPS:
            raise TonescopeError(f"The recipe has {len(given)} steps; the limit is {MAX_STEPS}. Remove some.")
        checked = []
        for index, step in enumerate(given):
            with in_step(index):
                checked.append(step if isinstance(step, Step) else Step.from_dict(step))
        self.steps = tuple(checked)

    @classmethod
    def from_dict(cls, given: object) -> "Recipe":
        example = '{"version": 1, "steps": [...]}'
        fields = _lowered(given, f"A recipe must be an object such as {example}")
        version = fields.get("version")
        if isinstance(version, bool) or not isinstance(version, int | float) or not version >= VERSION:
            raise TonescopeError(f'A recipe needs a "version" of {VERSION}, as in {example}.')
        if version != VERSION:
            raise TonescopeError(
                f"The recipe has version {brief(version)}, which is newer than this Tonescope reads ({VERSION}). "
                "Update Tonescope, or reload the page."
            )
        for name in sorted(fields.keys() - {"version", "steps"}):
            raise unknown_name("recipe field", name, ["version", "steps"])
        if "steps" not in fields:
            raise TonescopeError(f'The recipe has no "steps". Write it as {example}.')
        return cls(fields["steps"])

    @classmethod
    def from_json(cls, text: str | bytes) -> "Recipe":
        source = decoded(text, "recipe")
        _check_bulk(source)
        try:
            return cls.from_dict(json.loads(source, object_pairs_hook=_without_repeats))
        except json.JSONDecodeError as error:
            raise TonescopeError(
                f"The recipe is not valid JSON: {error.msg} at line {error.lineno}, column {error.colno}."
            ) from None
        except TonescopeError:
            raise
        except ValueError:
            raise TonescopeError("The recipe is not valid: it holds a huge number.") from None

    @classmethod
    def from_link(cls, link: str) -> "Recipe":
        """Read the `#recipe=` part of a link."""
        found = re.search(r"(?:^|[#&])recipe=([^&]*)", decoded(link, "link").strip())
        if not found:
            raise TonescopeError("The link holds no recipe: it has no #recipe= part. Copy the whole link.")
        code = re.sub(r"(=|%3[dD])+$", "", found[1])
        try:
            text = base64.b64decode(code + "=" * (-len(code) % 4), altchars=b"-_", validate=True).decode()
            _check_bulk(text)
            json.loads(text)
        except TonescopeError:
            raise
        except (binascii.Error, ValueError):
            raise TonescopeError("The link is damaged, or was cut off. Ask for the whole link again.") from None
        return cls.from_json(text)

    def to_dict(self) -> dict[str, Any]:
        return {"version": VERSION, "steps": [step.to_dict() for step in self.steps]}

    def to_json(self) -> str:
        """With every parameter spelled out, so that a later change of default cannot alter the result."""
        text = json.dumps(self.to_dict(), separators=(",", ":"))
        _check_length(text)
        return text

    def to_link(self, address: str = "") -> str:
        code = base64.urlsafe_b64encode(self.to_json().encode()).decode().rstrip("=")
        return f"{address.partition('#')[0]}#recipe={code}"

    def apply(self, image: Image) -> Image:
        frame = Frame(checked_image(image))
        return finish(own_pixels(finish(self._run(frame)), frame))

    def _run(self, frame: Frame) -> Work[Frame]:
        for index, step in enumerate(self.steps):
            if step.enabled:
                with in_step(index):
                    frame = yield from as_part(step.run(frame), index / len(self.steps), (index + 1) / len(self.steps))
        return frame

    @property
    def reduces_colors(self) -> bool:
        """Whether a step aims at a palette, so that the result is best saved as an indexed PNG."""
        return any(step.enabled and OPERATIONS[step.op].family == "Fewer levels" for step in self.steps)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Recipe) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash(tuple(step.op for step in self.steps))

    def __repr__(self) -> str:
        return f"Recipe({self.to_dict()['steps']!r})"


def _check_length(text: str) -> None:
    size = len(text.encode(errors="replace"))
    if size > MAX_RECIPE_BYTES:
        raise TonescopeError(f"The recipe has {size:,} bytes; the limit is 1 MB. Use fewer or smaller targets.")


def _check_bulk(text: str) -> None:
    _check_length(text)
    # In WebAssembly, the JSON parser would overflow the stack before Python could raise RecursionError.
    brackets = re.findall(r"[\[\]{}]", re.sub(r'"(?:[^"\\]++|\\.)*+"?', "", text))
    if max(accumulate(1 if bracket in "[{" else -1 for bracket in brackets), default=0) > _MOST_NESTING:
        raise TonescopeError("The recipe is not valid: it is nested too deeply. Check that this is the right file.")


def _without_repeats(pairs: Iterable[tuple[Any, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, value in pairs:
        name = str(key).strip().lower()
        if name in fields:
            raise TonescopeError(f"The recipe gives {brief(name)} twice in one object. Remove one.")
        fields[name] = value
    return fields


def _lowered(given: object, expectation: str) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        raise TonescopeError(f"{expectation}, not {brief(given)}.")
    return _without_repeats(given.items())
