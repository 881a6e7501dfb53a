"""A recipe: a validated list of steps, as JSON, as a link and as work on an image."""

from __future__ import annotations

import base64
import binascii
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.arrays import array_of, frame_of
from ..core.encodings import nests_deeper_than, text_of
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
"""The newest version that is read. Version 2 adds `set_on` to a step. A recipe without any is still written as version
1, so that older releases can open it.
"""
_MOST_NESTING = 32


class Recipe:
    """A list of steps that can be run on any image, saved as JSON, and shared with the page as a link.

    Every step is checked when the recipe is made, so a misspelled name fails before any image is read.

    Parameters
    ----------
    steps : list of dict, optional
        Each step names an operation as "op", and gives any of its parameters by name. A parameter that is left out
        takes its default. A step with "enabled": False is skipped. With "set_on": "values", the step's levels are taken
        as true values, such as Hounsfield units.

    Attributes
    ----------
    steps : tuple
        The checked steps. Each has an `op`, its `parameters`, and `enabled`.

    Examples
    --------
    >>> import tonescope as ts
    >>> recipe = ts.Recipe([{"op": "stretch"}, {"op": "invert"}])
    >>> recipe.apply([[50, 100, 150]]).tolist()
    [[255, 127, 0]]
    """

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
    def from_dict(cls, given: object) -> Recipe:
        """Read a recipe from the dictionary that `to_dict` gives.

        Parameters
        ----------
        given : dict
            It has a "version" of 1 or 2, and a list of "steps".

        Returns
        -------
        recipe : Recipe
            The checked recipe.

        Examples
        --------
        >>> import tonescope as ts
        >>> ts.Recipe.from_dict({"version": 1, "steps": [{"op": "gray"}]})
        Recipe([{'op': 'gray', 'method': 'opencv'}])
        """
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
    def from_json(cls, text: str | bytes) -> Recipe:
        """Read a recipe from JSON, as the page saves it.

        Parameters
        ----------
        text : str or bytes
            The JSON itself, or the content of a file, but not a path. It may have at most 1 MB.

        Returns
        -------
        recipe : Recipe
            The checked recipe.

        Examples
        --------
        >>> import tonescope as ts
        >>> ts.Recipe.from_json('{"version": 1, "steps": [{"op": "gray"}]}')
        Recipe([{'op': 'gray', 'method': 'opencv'}])
        """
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
    def from_link(cls, link: str) -> Recipe:
        """Read the steps from a link that was copied on the page. `Job.from_link` reads its other settings too.

        Parameters
        ----------
        link : str
            The link, or only its part from "#recipe=" on. If it also has a part such as "set_on=256", that is the
            number of levels that its steps were set on.

        Returns
        -------
        recipe : Recipe
            The checked recipe.

        Examples
        --------
        >>> import tonescope as ts
        >>> ts.Recipe.from_link("#recipe=eyJ2ZXJzaW9uIjoxLCJzdGVwcyI6W3sib3AiOiJncmF5In1dfQ")
        Recipe([{'op': 'gray', 'method': 'opencv'}])
        """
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
        """Give the recipe as plain lists and dictionaries.

        Returns
        -------
        recipe : dict
            It has the "version" and the "steps", with every parameter spelled out. Changing it leaves the recipe as it
            is.

        Examples
        --------
        >>> import tonescope as ts
        >>> ts.Recipe([{"op": "gray"}]).to_dict()
        {'version': 1, 'steps': [{'op': 'gray', 'method': 'opencv'}]}
        """
        return {
            "version": 2 if any(step.set_on for step in self.steps) else 1,
            "steps": [step.to_dict() for step in self.steps],
        }

    def to_json(self) -> str:
        """Give the recipe as JSON, which the page and `tonescope run` can open.

        Returns
        -------
        text : str
            Every parameter is spelled out, so the text is a full record of what is done.

        Examples
        --------
        >>> import tonescope as ts
        >>> print(ts.Recipe([{"op": "gray"}]).to_json())
        {"version":1,"steps":[{"op":"gray","method":"opencv"}]}
        """
        text = json.dumps(self.to_dict(), separators=(",", ":"))
        _check_length(text)
        return text

    def to_link(self, address: str = "") -> str:
        """Give a link that opens the page with these steps. It holds the recipe, and no image.

        Parameters
        ----------
        address : str, optional
            The address of the page. Without it, only the part from "#" on is given.

        Returns
        -------
        link : str
            The address, then "#recipe=", then the recipe's JSON in base64url.

        Examples
        --------
        >>> import tonescope as ts
        >>> ts.Recipe([{"op": "gray"}]).to_link("https://example.org/")[:36]
        'https://example.org/#recipe=eyJ2ZXJz'
        """
        code = base64.urlsafe_b64encode(self.to_json().encode()).decode().rstrip("=")
        return f"{address.partition('#')[0]}#recipe={code}"

    def apply(self, image: ImageLike) -> Image:
        """Run the steps on an image, in order.

        A step such as Equalize measures this image. To give many images the very same change, call `fitted` first. If a
        step has a notice, it is issued as a `TonescopeWarning`.

        Parameters
        ----------
        image : array, Picture, Pillow image or nested list
            The image, of 8 or 16 bits. It is never changed.

        Returns
        -------
        result : ndarray of uint8 or uint16
            The new image.

        Examples
        --------
        >>> import tonescope as ts
        >>> ts.Recipe([{"op": "gray"}, {"op": "threshold"}]).apply([[[255, 0, 0], [0, 255, 0]]]).tolist()
        [[0, 255]]
        """
        frame, origin = frame_of(image), origin_of(image)
        covering = next((step.set_on for step in self.steps if step.set_on and step.set_on.covers_arrays), None)
        if covering and not hasattr(image, "pixels") and (origin is None or origin.is_bare):
            frame.meaning = frame.meaning._replace(scale=covering.scale, is_measured=True)
        result, changes = finish(running(self.steps, frame))
        for change in filter(None, changes):
            warn_of(change.notices, 1)
        return finish(array_of(result, image, frame, keeps_values=keeps_values(self.steps)))

    def fitted(self, images: Iterable[ImageLike | Histogram] | ImageLike | Histogram) -> Recipe:
        """Measure the steps once, on many images together, and give a recipe that does that same thing to any image.

        This keeps the frames of a time-lapse from flickering, and the slices of a stack comparable. Stretch and
        Equalize become a fixed table, an automatic threshold becomes a manual one, and an adaptive palette becomes a
        list of colors. `clahe`, `avheq`, `local_threshold` and `threshold_hue` cannot be fixed in this way, and are
        refused.

        Parameters
        ----------
        images : list of images or of Histograms
            They must all have one depth. Histograms serve for steps that need no pixels. A sequence is gone through
            several times, one image at a time, so it may read its images on demand.

        Returns
        -------
        recipe : Recipe
            A new recipe, in which no step measures anything.

        Examples
        --------
        >>> import tonescope as ts
        >>> dark, bright = [[0, 50]], [[50, 100]]
        >>> fixed = ts.Recipe([{"op": "stretch"}]).fitted([dark, bright])
        >>> fixed.apply(dark).tolist(), fixed.apply(bright).tolist()
        ([[0, 128]], [[128, 255]])
        """
        if isinstance(images, np.ndarray) and images.ndim == 2:
            raise TonescopeError("fitted takes a list of images. For one image, write fitted([image]).")
        given: Any = images if isinstance(images, Iterable) else [images]
        steps, notices = finish(pooling(self.steps, given if isinstance(given, Sequence) else list(given)))
        warn_of(notices, 1)
        return Recipe(steps)

    def to_cube(self, image: ImageLike | None = None, *, size: int = CUBE_SIZE) -> str:
        """Give the steps as a .cube lookup table, which video and photo editors can apply.

        A table knows only a pixel's color. So steps that depend on its place or its neighbors, such as `crop`, `clahe`
        and `dither`, are refused.

        Parameters
        ----------
        image : array, Picture or Pillow image, optional
            The image that steps such as Equalize measure. It is needed only if there are such steps.
        size : int from 2 to 129, default 65
            The number of points along each of red, green and blue.

        Returns
        -------
        text : str
            The content of the .cube file.

        Examples
        --------
        >>> import tonescope as ts
        >>> ts.Recipe([{"op": "invert"}]).to_cube(size=2).splitlines()[1:4]
        ['LUT_3D_SIZE 2', '1.000000 1.000000 1.000000', '0.000000 1.000000 1.000000']
        """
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
    """Refuse a text that is too long, or nested too deeply, before the JSON parser sees it."""
    _check_length(text)
    if nests_deeper_than(_MOST_NESTING, text):
        raise TonescopeError("The recipe is not valid: it is nested too deeply. Check that this is the right file.")
