"""A recipe: a validated list of steps, as JSON, as a link and as work on an image."""

import base64
import binascii
import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

import numpy as np

from .core.change import Change, Plan
from .core.errors import TonescopeError, brief, unknown_name
from .core.frame import Frame
from .core.histogram import Histogram
from .core.limits import MAX_RECIPE_BYTES, MAX_STEPS
from .core.pixels import Image, ImageLike, checked_image
from .core.text import decoded
from .core.work import Work, as_part, finish
from .cube import CUBE_SIZE, check_for_cube, cube_text, lattice
from .freezing import ColorAmongGray, Counted, Pool, frozen, is_measured
from .ops import OPERATIONS
from .ops.match import target_of
from .registry.operations import own_pixels, warn_of
from .registry.parameters import Switch, number_in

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

    def run(self, frame: Frame) -> Work[tuple[Frame, Change]]:
        change = yield from as_part(self.plan(frame), 0, 0.2)
        return (yield from as_part(change.apply(frame), 0.2, 1)), change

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


def check_freezable(steps: Sequence[Step]) -> list[bool]:
    """Whether each step measures the image."""
    measured = []
    for index, step in enumerate(steps):
        with in_step(index):
            measured.append(step.enabled and is_measured(step.op, dict(step.parameters)))
    return measured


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

    def apply(self, image: ImageLike) -> Image:
        frame = Frame(checked_image(image))
        result, changes = finish(self._work(frame))
        for change in filter(None, changes):
            warn_of(change)
        return finish(own_pixels(result, frame))

    def _work(self, frame: Frame) -> Work[tuple[Frame, list[Change | None]]]:
        """The result, and what each step did."""
        changes: list[Change | None] = [None] * len(self.steps)
        for index, step in enumerate(self.steps):
            if step.enabled:
                with in_step(index):
                    frame, changes[index] = yield from as_part(
                        step.run(frame), index / len(self.steps), (index + 1) / len(self.steps)
                    )
        return frame, changes

    def fitted(self, images: Iterable[ImageLike | Histogram] | Histogram) -> "Recipe":
        """The same steps, with all that they measure taken once from these images pooled, and fixed.

        Histograms serve as well, for steps that need only those. A sequence is gone through more than once, so one that
        reads its images on demand is never in memory whole.
        """
        if isinstance(images, np.ndarray) and images.ndim == 2:
            raise TonescopeError("fitted takes a list of images. For one image, write fitted([image]).")
        given = [images] if isinstance(images, Histogram) else images
        return finish(self._fitting(given if isinstance(given, Sequence) else list(given)))

    def _fitting(self, images: Sequence[ImageLike | Histogram], *, in_color: bool = False) -> Work["Recipe"]:
        if not images:
            raise TonescopeError("There are no images to fit the recipe to.")
        measured = check_freezable(self.steps)
        fixed: list[Step] = []

        def so_far(image: ImageLike | Histogram) -> Work[Frame]:
            frame = Counted(image) if isinstance(image, Histogram) else Frame(checked_image(image))
            return (yield from Recipe(fixed)._work((yield from frame.in_color()) if in_color else frame))[0]

        for index, step in enumerate(self.steps):
            if not measured[index]:
                fixed.append(step)
                continue
            try:
                pool = Pool(lambda: map(so_far, images), (yield from so_far(images[0])), len(images))
                change = yield from as_part(step.plan(pool), index / len(self.steps), (index + 1) / len(self.steps))
                fixed += map(Step.from_dict, frozen(step.op, dict(step.parameters), change))
            except ColorAmongGray:
                return (yield from self._fitting(images, in_color=True))
            except TonescopeError as error:
                raise TonescopeError(f"Step {index + 1}: {step.op}: {error}") from None
        return Recipe(fixed)

    def to_cube(self, image: ImageLike | None = None, *, size: int = CUBE_SIZE) -> str:
        """As a .cube lookup table, for video and photo editors. Steps that measure an image measure this one."""
        source = None if image is None else Frame(checked_image(image))
        return finish(self._cube(source, getattr(image, "levels", None), size))

    def _cube(self, image: Frame | None, levels: int | None, size: int = CUBE_SIZE) -> Work[str]:
        steps = [(index, step) for index, step in enumerate(self.steps) if step.enabled]
        for index, step in steps:
            with in_step(index):
                check_for_cube(step.op, dict(step.parameters), has_image=image is not None)
        top = (levels or (image.depth if image else 256)) - 1
        colors = lattice(number_in("size", size, 2, 129, whole=True), top)
        frame = image or colors
        for index, step in steps:
            with in_step(index):
                frame, change = yield from as_part(
                    step.run(frame), index / len(self.steps), (index + 1) / len(self.steps)
                )
            colors = yield from change.apply(colors)
            top = (step.parameters.get("levels") or colors.depth) - 1 if "levels" in step.parameters else top
            top = min(top, colors.depth - 1)
        return cube_text((yield from (yield from colors.in_color()).pixels()), top)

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
