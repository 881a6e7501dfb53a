"""A recipe: a validated list of steps, as JSON, as a link and as work on an image."""

import base64
import binascii
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Any

import numpy as np

from ..core.arrays import array_of, frame_of
from ..core.encodings import text_of
from ..core.errors import TonescopeError, brief, unknown_name
from ..core.histograms.histogram import Histogram
from ..core.limits import MAX_RECIPE_BYTES, MAX_STEPS
from ..core.origins import origin_of
from ..core.pixels import Image, ImageLike
from ..core.work import finish
from ..registry.operations import warn_of
from ..registry.parameters import whole_in_text
from ..registry.set_on import SetOn
from .cube import CUBE_SIZE, cubing
from .pooling import pooling
from .step import Step, in_step, keeps_values, lowered, running, without_repeats

VERSION = 2
"""It adds `set_on` to a step, and is written only for a recipe that has one."""
_MOST_NESTING = 32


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
        fields = lowered(given, f"A recipe must be an object such as {example}")
        version = fields.get("version")
        if isinstance(version, str):
            raise TonescopeError(
                f'A recipe needs a "version" that is a number, but this one has the text {brief(version)}. '
                f"Write the number without quotes, as in {example}."
            )
        if isinstance(version, bool) or not isinstance(version, int | float) or not version >= 1:
            raise TonescopeError(f'A recipe needs a "version" of 1 or {VERSION}, as in {example}.')
        if version not in range(1, VERSION + 1):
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
        source = text_of(text, "recipe")
        _check_bulk(source)
        try:
            return cls.from_dict(json.loads(source, object_pairs_hook=without_repeats))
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
        """Read the `#recipe=` part of a link. Its `set_on=` is the number of levels that all steps were set on."""
        link = text_of(link, "link").strip()
        found = re.search(r"(?:^|[#&])recipe=([^&]*)", link)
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
        recipe = cls.from_json(text)
        if shared := re.search(r"[#&]set_on=([^&]*)", link):
            set_on = SetOn(whole_in_text("The link's set_on", shared[1], 2, 65536))
            return cls(replace(step, set_on=step.set_on or set_on) for step in recipe.steps)
        return recipe

    def to_dict(self) -> dict[str, Any]:
        return {
            "version": 2 if any(step.set_on for step in self.steps) else 1,
            "steps": [step.to_dict() for step in self.steps],
        }

    def to_json(self) -> str:
        """With every parameter spelled out, so that a later change of default cannot alter the result."""
        text = json.dumps(self.to_dict(), separators=(",", ":"))
        _check_length(text)
        return text

    def to_link(self, address: str = "") -> str:
        code = base64.urlsafe_b64encode(self.to_json().encode()).decode().rstrip("=")
        return f"{address.partition('#')[0]}#recipe={code}"

    def apply(self, image: ImageLike) -> Image:
        frame, origin = frame_of(image), origin_of(image)
        covering = next((step.set_on for step in self.steps if step.set_on and step.set_on.covers_arrays), None)
        if covering and not hasattr(image, "pixels") and (origin is None or origin.is_bare):
            frame.meaning = frame.meaning._replace(scale=covering.scale, is_measured=True)
        result, changes = finish(running(self.steps, frame))
        for change in filter(None, changes):
            warn_of(change.notices, 1)
        return finish(array_of(result, image, frame, keeps_values=keeps_values(self.steps)))

    def fitted(self, images: Iterable[ImageLike | Histogram] | ImageLike | Histogram) -> "Recipe":
        """The same steps, with all that they measure taken once from these images pooled, and fixed.

        Histograms serve as well, for steps that need only those. A sequence is gone through more than once, so one that
        reads its images on demand is never in memory whole.
        """
        if isinstance(images, np.ndarray) and images.ndim == 2:
            raise TonescopeError("fitted takes a list of images. For one image, write fitted([image]).")
        given: Any = images if isinstance(images, Iterable) else [images]
        steps, notices = finish(pooling(self.steps, given if isinstance(given, Sequence) else list(given)))
        warn_of(notices, 1)
        return Recipe(steps)

    def to_cube(self, image: ImageLike | None = None, *, size: int = CUBE_SIZE) -> str:
        """As a .cube lookup table, for video and photo editors. Steps that measure an image measure this one."""
        return finish(cubing(self.steps, None if image is None else frame_of(image), size))

    @property
    def reduces_colors(self) -> bool:
        """Whether a step aims at a palette, so that the result is best saved as an indexed PNG."""
        return any(step.enabled and step.operation.reduces_colors for step in self.steps)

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
