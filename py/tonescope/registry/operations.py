"""An operation is declared once. Its function, validation, page controls and reference table follow."""

import inspect
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import wraps
from typing import Any, Concatenate, Literal, ParamSpec, Protocol, TypeAlias, TypedDict, TypeVar, Unpack

import numpy as np

from ..core.arrays import array_of, frame_of
from ..core.change import Change, Plan
from ..core.errors import TonescopeError, TonescopeWarning
from ..core.frame import Frame
from ..core.measurable import Measurable
from ..core.pixels import Image, ImageLike
from ..core.work import Work, finish
from .signature import Signature

P = ParamSpec("P")
T = TypeVar("T")
Result_co = TypeVar("Result_co", covariant=True)
Reach: TypeAlias = Literal["pixel", "surroundings", "place"]
Freeze: TypeAlias = Callable[[Mapping[str, Any], Change], dict[str, Any]]


class OnArray(Protocol[P, Result_co]):
    def __call__(self, image: ImageLike, *args: P.args, **kwargs: P.kwargs) -> Result_co: ...


class Facts(TypedDict, total=False):
    """The facts that `@operation` takes as keywords. `Operation` explains each."""

    reach: Reach
    keeps_values: bool
    keeps_colors: bool
    reduces_colors: bool
    blends_colors: bool | Mapping[str, Sequence[object]]
    works_in_8_bits: bool
    needs_tones: bool
    splits_brightness: bool
    is_offered: bool
    keywords: str
    measures: bool | Mapping[str, Sequence[str]]
    freeze: Freeze
    fills_range: Callable[[Mapping[str, Any]], bool]


@dataclass(frozen=True)
class Operation:
    name: str
    title: str
    family: str
    """Its heading in the page's menu and in the command's help. No behavior depends on it."""
    plan: Callable[..., Plan]
    signature: Signature
    reach: Reach = "pixel"
    """What decides a new pixel: its own value (Invert), also its neighbors (CLAHE), or only its place (Crop)."""
    keeps_values: bool = False
    """Whether a level of the result stands for the same true value as before.

    Crop keeps values, and Equalize does not.
    """
    keeps_colors: bool = False
    """Whether an earlier step's palette still describes the result."""
    reduces_colors: bool = False
    """Whether it leaves only a few colors or levels, as Dither and Threshold do."""
    blends_colors: bool | Mapping[str, Sequence[object]] = False
    """Whether it can mix new colors from a palette's, as Resize does. The page adds such a step before one that reduces
    colors. A mapping such as {"factor": [1]} means that it blends only under those settings.
    """
    works_in_8_bits: bool = False
    """Whether it first squeezes a deep image's whole range into 256 levels, where faint data has only a few."""
    needs_tones: bool = False
    """Whether it is pointless once colors have been reduced, as Equalize is after Dither."""
    splits_brightness: bool = False
    """Whether, on a color image, its levels refer to each pixel's gray value, as a threshold's do."""
    is_offered: bool = True
    """Whether the page's menu lists it."""
    keywords: str = ""
    """Other words by which people search for it in that menu."""
    measures: bool | Mapping[str, Sequence[str]] = False
    """Whether what it does depends on the image's content, as Equalize's table does and Invert's does not. A mapping
    such as {"palette": ["adaptive"]} means that it measures only under those settings.
    """
    freeze: Freeze | None = None
    """Takes its settings and the change that it planned, and gives a step that makes that very change to any image. For
    example, Otsu's threshold becomes a manual one. Pooling needs this, and `plan` must then accept any `Measurable`.
    """
    fills_range: Callable[[Mapping[str, Any]], bool] = lambda _: False
    """Whether, under the given settings, it spreads its result from black to white whatever the input's depth, as
    Equalize does. Called on an earlier result of 12 bits, such an operation fills all 16, because programs rely on
    that.
    """

    @property
    def explanation(self) -> str:
        """The first paragraph of its docstring, which the page shows on its card."""
        return " ".join((self.plan.__doc__ or "").split("\n\n")[0].split())

    def planning(self, image: Measurable, settings: Mapping[str, Any]) -> Plan:
        """Plan the change, and make it pass each frame's meaning and placement on to its result."""
        change = yield from self.plan(image, **settings)

        def apply(frame: Frame) -> Work[Frame]:
            result = yield from change.apply(frame)
            meaning = frame.meaning if self.keeps_values else frame.meaning.renewed(result.depth)
            return result.made_from(frame, change.meaning or meaning, change.move)

        return replace(change, apply=apply)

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
            "keepsColors": self.keeps_colors,
            "reducesColors": self.reduces_colors,
            "blendsColors": self.blends_colors,
            "worksIn8Bits": self.works_in_8_bits,
            "keywords": self.keywords,
            "needsTones": self.needs_tones,
            "isOffered": self.is_offered,
            "parameters": parameters,
        }


OPERATIONS: dict[str, Operation] = {}


def operation(
    title: str, family: str, **facts: Unpack[Facts]
) -> Callable[[Callable[Concatenate[Frame, P], Plan]], OnArray[P, Image]]:
    """Register a function from a frame to a `Plan`, and turn it into one from an array to an array."""

    def register(plan: Callable[Concatenate[Frame, P], Plan]) -> OnArray[P, Image]:
        declared = OPERATIONS[plan.__name__] = Operation(plan.__name__, title, family, plan, Signature(plan), **facts)

        def run(image: ImageLike, frame: Frame, settings: Mapping[str, Any]) -> Work[Image]:
            change = yield from declared.planning(frame, settings)
            warn_of(change.notices, 4)
            result = yield from change.apply(frame)
            return (yield from array_of(result, image, frame, keeps_values=declared.keeps_values))

        return _public(plan, run, declared.fills_range)

    return register


def on_arrays(function: Callable[Concatenate[Frame, P], Work[T]]) -> OnArray[P, T]:
    """Turn a function that measures a frame into a public one that takes an array, as `histogram` is.

    It is not a step.
    """
    work: Callable[..., Work[T]] = function
    return _public(function, lambda _, frame, settings: work(frame, **settings), lambda _: False)


def warn_of(notices: Iterable[str], depth: int) -> None:
    """Issue notices as warnings.

    They point at the program's own line, which is `depth` calls above this one's caller.
    """
    for notice in notices:
        warnings.warn(notice, TonescopeWarning, stacklevel=depth + 2)


def _public(
    function: Callable[Concatenate[Frame, P], object],
    run: Callable[[ImageLike, Frame, Mapping[str, Any]], Work[T]],
    fills_range: Callable[[Mapping[str, Any]], bool],
) -> OnArray[P, T]:
    """Make the function that programs call: it takes an array, checks every setting, and runs the work to its end.

    If `levels` is not given, a 12-bit `Picture` is worked on in its own 4,096 levels. So is a 12-bit array from an
    earlier call, unless the operation `fills_range` or a setting needs 16 bits. Such an array is then taken to have 16.
    """
    signature = Signature(function)

    @wraps(function)
    def public(image: ImageLike, **given: object) -> T:
        frame, settings = frame_of(image), signature.checked(given)

        def result_of(settings: Mapping[str, Any]) -> T:
            return finish(run(image, frame, finish(signature.within(settings, frame))))

        if "levels" in settings and settings["levels"] is None and frame.meaning.levels < frame.depth:
            at_own_depth = settings | {"levels": frame.meaning.levels}
            if not isinstance(image, np.ndarray):
                return result_of(at_own_depth)
            if not fills_range(settings):
                # A call that makes sense only on 16 bits, as with a level above 4095, is still run on those.
                with suppress(TonescopeError):
                    return result_of(at_own_depth)
            frame.meaning = frame.meaning._replace(levels=frame.depth)
        return result_of(settings)

    # The annotations hold the declarations, which would fill a screen. The docstring gives each type in words instead.
    shown = [each.replace(annotation=each.empty) for each in inspect.signature(function).parameters.values()]
    public.__signature__ = inspect.Signature(shown)  # type: ignore[attr-defined]
    return public  # type: ignore[return-value]
