"""An operation is declared once. Its function, validation, page controls and reference table follow."""

import inspect
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, wraps
from typing import Any, Concatenate, Literal, ParamSpec, Protocol, TypeAlias, TypeVar

import numpy as np

from ..core.change import Change, Plan
from ..core.errors import TonescopeWarning, unknown_name
from ..core.frame import Frame
from ..core.histogram import Histogram
from ..core.pixels import Image, ImageLike, checked_image
from ..core.units import PLAIN
from ..core.work import Work, finish
from .describing import documented
from .parameters import Kind

P = ParamSpec("P")
T = TypeVar("T")
Result_co = TypeVar("Result_co", covariant=True)
Reach: TypeAlias = Literal["pixel", "surroundings", "place"]
"""What decides a new pixel: its own value; also those around it; or only its place, which keeps its meaning."""


class OnArray(Protocol[P, Result_co]):
    def __call__(self, image: ImageLike, *args: P.args, **kwargs: P.kwargs) -> Result_co: ...


@dataclass(frozen=True)
class Signature:
    """The keyword parameters of a function, each annotated with its `Kind`."""

    function: Callable[..., Any]

    @cached_property
    def parameters(self) -> dict[str, tuple[Kind, Any]]:
        """Kind and default, by name."""
        keywords = list(inspect.signature(self.function).parameters.values())[1:]
        return {keyword.name: (keyword.annotation.__metadata__[0], keyword.default) for keyword in keywords}

    def checked(self, given: Mapping[str, object]) -> dict[str, Any]:
        """Every parameter, valid and in its plain form."""
        for name in given:
            if name not in self.parameters:
                raise unknown_name(f"{self.function.__name__} parameter", name, self.parameters)
        return {
            name: kind.checked(name, given.get(name, default), optional=default is None)
            for name, (kind, default) in self.parameters.items()
        }


@dataclass(frozen=True)
class Operation:
    name: str
    title: str
    family: str
    plan: Callable[..., Plan]
    signature: Signature
    reach: Reach

    @property
    def explanation(self) -> str:
        """The first paragraph of the docstring."""
        return " ".join((self.plan.__doc__ or "").split("\n\n")[0].split())

    def describe(self) -> dict[str, Any]:
        """What the page needs to build this operation's controls."""
        parameters = [
            {"name": name, "default": default, **kind.describe()}
            for name, (kind, default) in self.signature.parameters.items()
            if kind.in_recipes
        ]
        return {
            "name": self.name,
            "title": self.title,
            "family": self.family,
            "explanation": self.explanation,
            "parameters": parameters,
        }


OPERATIONS: dict[str, Operation] = {}


def operation(
    title: str, family: str, reach: Reach = "pixel"
) -> Callable[[Callable[Concatenate[Frame, P], Plan]], OnArray[P, Image]]:
    """Register a function from a frame to a `Plan`, and turn it into one from an array to an array."""

    def register(plan: Callable[Concatenate[Frame, P], Plan]) -> OnArray[P, Image]:
        OPERATIONS[plan.__name__] = Operation(plan.__name__, title, family, plan, Signature(plan), reach)

        @wraps(plan)
        def run(frame: Frame, /, *args: P.args, **kwargs: P.kwargs) -> Work[Image]:
            change = yield from plan(frame, *args, **kwargs)
            warn_of(change)
            return (yield from own_pixels((yield from change.apply(frame)), frame))

        return on_arrays(run, returns=np.ndarray)

    return register


def warn_of(change: Change) -> None:
    for notice in change.notices:
        warnings.warn(notice, TonescopeWarning, stacklevel=5)


def own_pixels(result: Frame, source: Frame) -> Work[Image]:
    """A result's pixels, as an array that the caller may write to without touching the source."""
    pixels = yield from result.pixels()
    return pixels.copy() if np.may_share_memory(pixels, source.base) or not pixels.flags.writeable else pixels


def on_arrays(function: Callable[Concatenate[Frame, P], Work[T]], returns: object = None) -> OnArray[P, T]:
    """The public form of a function on frames: it takes an array, checks all it is given, and runs to the end."""
    signature = Signature(function)

    @wraps(function)
    def public(image: ImageLike, **given: object) -> T:
        work: Callable[..., Work[T]] = function
        # A `Picture` knows its depth, and what its levels stand for.
        if "levels" in signature.parameters and given.get("levels") is None:
            given["levels"] = getattr(image, "levels", None)
        result = finish(work(Frame(checked_image(image)), **signature.checked(given)))
        has_scale = isinstance(result, Histogram) and result.channels != ("hue",)
        return replace(result, scale=getattr(image, "scale", PLAIN)) if has_scale else result  # type: ignore[type-var]

    public.__doc__ = documented(function.__doc__ or "", signature.parameters)

    declared = inspect.signature(function)
    shown = [
        parameter.replace(annotation=getattr(parameter.annotation, "__origin__", np.ndarray))
        for parameter in declared.parameters.values()
    ]
    result = returns or declared.return_annotation.__args__[-1]
    public.__signature__ = declared.replace(parameters=shown, return_annotation=result)  # type: ignore[attr-defined]
    return public  # type: ignore[return-value]
