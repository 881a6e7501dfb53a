"""An operation is declared once. Its function, validation, page controls and reference table follow."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import Any, Concatenate, ParamSpec, Protocol, TypeVar

import numpy as np

from ..core.change import Plan
from ..core.errors import unknown_name
from ..core.frame import Frame
from ..core.pixels import Image, checked_image
from ..core.work import Work, finish
from .parameters import Kind

P = ParamSpec("P")
T = TypeVar("T")
Result_co = TypeVar("Result_co", covariant=True)


class OnArray(Protocol[P, Result_co]):
    def __call__(self, image: Image, *args: P.args, **kwargs: P.kwargs) -> Result_co: ...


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


def operation(title: str, family: str) -> Callable[[Callable[Concatenate[Frame, P], Plan]], OnArray[P, Image]]:
    """Register a function from a frame to a `Plan`, and turn it into one from an array to an array."""

    def register(plan: Callable[Concatenate[Frame, P], Plan]) -> OnArray[P, Image]:
        OPERATIONS[plan.__name__] = Operation(plan.__name__, title, family, plan, Signature(plan))

        @wraps(plan)
        def run(frame: Frame, /, *args: P.args, **kwargs: P.kwargs) -> Work[Image]:
            change = yield from plan(frame, *args, **kwargs)
            return (yield from own_pixels((yield from change.apply(frame)), frame))

        return on_arrays(run, returns=np.ndarray)

    return register


def own_pixels(result: Frame, source: Frame) -> Work[Image]:
    """A result's pixels, as an array that the caller may write to without touching the source."""
    pixels = yield from result.pixels()
    return pixels.copy() if np.may_share_memory(pixels, source.base) or not pixels.flags.writeable else pixels


def on_arrays(function: Callable[Concatenate[Frame, P], Work[T]], returns: object = None) -> OnArray[P, T]:
    """The public form of a function on frames: it takes an array, checks all it is given, and runs to the end."""
    signature = Signature(function)

    @wraps(function)
    def public(image: Image, **given: object) -> T:
        work: Callable[..., Work[T]] = function
        return finish(work(Frame(checked_image(image)), **signature.checked(given)))

    declared = inspect.signature(function)
    shown = [
        parameter.replace(annotation=getattr(parameter.annotation, "__origin__", np.ndarray))
        for parameter in declared.parameters.values()
    ]
    result = returns or declared.return_annotation.__args__[-1]
    public.__signature__ = declared.replace(parameters=shown, return_annotation=result)  # type: ignore[attr-defined]
    return public  # type: ignore[return-value]
