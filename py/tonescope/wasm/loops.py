"""The `@loop` decorator: it translates a function on first use, and calls it on NumPy arrays."""

import inspect
import warnings
from collections.abc import Callable, Iterable, MutableSequence
from functools import cache, update_wrapper
from typing import Annotated, Any, ClassVar, NamedTuple, TypeAlias, TypeVar

import numpy as np

from . import encoding as wasm
from .encoding import BOOL, FLOAT, INT
from .hosts import SLOT, Argument, Runner, load
from .translator import NoSource, Translator
from .values import Buffer, Code, Function

T = TypeVar("T")
Fixed: TypeAlias = Annotated[T, "fixed"]
"""A parameter that is built into the code: each of its values gets a translation of its own."""
Ints: TypeAlias = MutableSequence[int]
"""An array of any integer type, seen as flat."""
Floats: TypeAlias = MutableSequence[float]
Singles: TypeAlias = MutableSequence[np.float32]

_ARRAYS = {Ints: INT, Floats: FLOAT, Singles: wasm.FLOAT32}


class LoopFault(RuntimeError):
    """A check inside a loop failed. That is a mistake of its caller, never of the person's input."""


class _Open(NamedTuple):
    """Stands for an argument that is given at run time."""

    kind: type | np.dtype[Any]


class _Translation(NamedTuple):
    run: Runner
    written: set[int]
    faults: list[str]


class Loop:
    """A parameter is `int`, `float`, an array, `Fixed`, or a `NamedTuple` of those. Results go into arrays."""

    checks_everything: ClassVar[bool] = False
    """For tests: check every index, stored value and division, as Python does."""
    obstacle: ClassVar[str | None] = None
    """Why loops run as plain Python here, once that is known."""
    compiled_runs: ClassVar[int] = 0

    def __init__(self, function: Callable[..., None]) -> None:
        self.function = function
        update_wrapper(self, function)

    def __call__(self, *arguments: object) -> None:
        given: list[Argument] = []
        pattern = _split(self.function, arguments, given)
        translation = None if Loop.obstacle else _translated(self.function, pattern, Loop.checks_everything)
        if translation is None:
            self.function(*_filled(pattern, map(_for_python, given)))
            return
        if not all(given[place].flags.writeable for place in translation.written):  # type: ignore[union-attr]
            raise LoopFault(f"{self.function.__name__} writes to an array that is read-only")
        if fault := translation.run(given, translation.written):
            raise LoopFault(translation.faults[fault - 1])
        Loop.compiled_runs += 1

    def uncompiled(self, *arguments: object) -> None:
        given: list[Argument] = []
        self.function(*_filled(_split(self.function, arguments, given), map(_for_python, given)))


loop = Loop


@cache
def _annotations(owner: Any) -> list[Any]:
    return [hint for name, hint in inspect.get_annotations(owner).items() if name != "return"]


def _split(owner: Any, arguments: Iterable[Any], given: list[Argument]) -> tuple[Any, ...]:
    """The pattern of a call. What it leaves open is added to `given`."""
    pattern: list[Any] = []
    for hint, value in zip(_annotations(owner), arguments, strict=True):
        if hint in (int, float):
            given.append(hint(value))
            pattern.append(_Open(hint))
        elif hint in _ARRAYS:
            if not value.flags.c_contiguous or wasm.ITEMS.get(value.dtype, [None])[0] != _ARRAYS[hint]:
                raise LoopFault(
                    f"{owner.__name__} needs a contiguous array of {hint}, not {value.dtype} {value.strides}"
                )
            given.append(value)
            pattern.append(_Open(value.dtype))
        else:
            pattern.append(value if hasattr(hint, "__metadata__") else _Group(hint, _split(hint, value, given)))
    return tuple(pattern)


class _Group(NamedTuple):
    kind: Any
    pattern: tuple[Any, ...]


def _filled(pattern: tuple[Any, ...], values: Any) -> list[Any]:
    """The arguments of a pattern, with the next of `values` in each open place."""

    def filled(each: Any) -> Any:
        if type(each) is _Group:
            return each.kind(*_filled(each.pattern, values))
        return next(values) if type(each) is _Open else each

    return [filled(each) for each in pattern]


def _open_places(pattern: tuple[Any, ...]) -> Iterable[_Open]:
    for each in pattern:
        yield from [each] if type(each) is _Open else _open_places(each.pattern) if type(each) is _Group else []


def _for_python(argument: Argument) -> object:
    """A memoryview gives Python's own numbers, which do not overflow as NumPy's do."""
    if not isinstance(argument, np.ndarray):
        return argument
    return argument.ravel() if argument.dtype == np.float32 else argument.ravel().data


@cache
def _translated(function: Callable[..., None], pattern: tuple[Any, ...], is_checked: bool) -> _Translation | None:
    target, prologue, values = Function(is_checked=is_checked), [], []

    def read(kind: wasm.Type, offset: int) -> Any:
        instruction = {BOOL: b"\x28", INT: b"\x29", FLOAT: b"\x2b"}[kind]
        setup, settled = target.kept(Code(kind, wasm.GET + b"\0" + instruction + b"\0" + wasm.unsigned(offset)))
        prologue.append(setup)
        return settled

    for place, (kind,) in enumerate(_open_places(pattern)):
        if isinstance(kind, np.dtype):
            values.append(Buffer(kind, read(BOOL, SLOT * place), read(INT, SLOT * place + 8), place))
        else:
            values.append(read(INT if kind is int else FLOAT, SLOT * place))
    try:
        body = Translator(target, function).call(_filled(pattern, iter(values)))
    except NoSource as error:
        _fall_back(f"the source of {error} is missing", "Ship Tonescope's .py files")
        return None
    assert isinstance(body, bytes), "A loop returns nothing."
    module = wasm.module(target.variables, b"".join(prologue) + body + wasm.constant(BOOL, 0))
    try:
        return _Translation(load(module), target.written, target.faults)
    except Exception as error:  # A platform without wasmtime says so in many ways.
        _fall_back(f"{type(error).__name__}: {error}", "Install wasmtime")
        return None


def _fall_back(obstacle: str, remedy: str) -> None:
    Loop.obstacle = obstacle
    warnings.warn(
        f"Tonescope cannot run WebAssembly here ({obstacle}), so its pixel loops run as plain Python. "
        f"The results are the same, but take about a hundred times as long. {remedy} to mend that.",
        RuntimeWarning,
        stacklevel=3,
    )
