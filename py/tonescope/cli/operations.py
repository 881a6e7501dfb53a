"""A command for each operation, with its flags and help from the registry."""

import argparse
import json
import os
import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from ..core.arrays import frame_of
from ..core.colors.presets import MEASURED_INKS, PRESETS
from ..core.errors import TonescopeError, brief
from ..core.work import finish
from ..files.palettes import is_image, read_palette
from ..files.reading import load_bytes, read
from ..jobs.job import Job
from ..ops import OPERATIONS
from ..recipes.recipe import Recipe
from ..recipes.step import Step
from ..registry.color_parameters import FOUND_PALETTES
from ..registry.describing import help_of, introduction_of, values_of
from ..registry.operations import Operation
from ..registry.parameters import BooleanArray, Kind
from ..registry.targets import target_of
from ..text.target import read_target
from .commands import Commands
from .running import add_batch_arguments, run_batch

_LISTS = ("grid", "region", "points", "cuts")
_FORMS = {
    "grid": "COLUMNS,ROWS",
    "region": "X,Y,WIDTH,HEIGHT",
    "points": "IN,OUT ...",
    "cuts": "LEVEL ...",
    "level": "LEVEL",
    "number": "NUMBER",
    "choice": "NAME",
    "tables": "JSON",
    "": "IMAGE",
}


def _flag(name: str) -> str:
    return name.replace("_", "-")


def _flagged(operation: Operation) -> dict[str, tuple[Kind, Any]]:
    return {
        name: each for name, each in operation.signature.parameters.items() if not isinstance(each[0], BooleanArray)
    }


def named(command: str) -> Operation | None:
    return next((OPERATIONS[name] for name in OPERATIONS if _flag(name) == command), None)


def add_commands(commands: Commands, only: str | None = None) -> None:
    for operation in (OPERATIONS[name] for name in OPERATIONS if only in (None, _flag(name))):
        command = commands.add_parser(
            _flag(operation.name),
            help=operation.explanation.partition(". ")[0],
            heading=f"Change images ({operation.family.lower()})",
            description=introduction_of(operation.plan.__doc__ or ""),
            usage="%(prog)s IMAGE ... -o FILE_OR_FOLDER [options]",
        )
        command.set_defaults(command=partial(_run, operation))
        group = command.add_argument_group("parameters")
        for name, (kind, default) in _flagged(operation).items():
            facts = "; ".join(filter(None, [values_of(kind), None if default is None else f"default: {default}"]))
            how: dict[str, Any] = (
                {"action": argparse.BooleanOptionalAction}
                if kind.control == "switch"
                else {"metavar": _FORMS.get(kind.control, kind.control.upper())}
            )
            group.add_argument(
                f"--{_flag(name)}", help=f"{help_of(kind)} {facts and f'({facts})'}".replace("%", "%%"), **how
            )
            for choice in getattr(kind, "as_flags", ()):
                about = f"The same as --{_flag(name)} {choice}."
                group.add_argument(f"--{choice}", dest=name, action="store_const", const=choice, help=about)
        add_batch_arguments(command)


def list_flags(operation: Operation) -> set[str]:
    return {f"--{_flag(name)}" for name, (kind, _) in _flagged(operation).items() if kind.control in _LISTS}


def _numbers(text: str) -> list[float]:
    return [float(word) for word in re.split(r"[\s,;:x×()\[\]]+", text) if word]


def _content(text: str) -> str | bytes:
    return load_bytes(text)[0] if os.path.exists(text) else text


def _colors(text: str, names: Sequence[str]) -> object:
    """A lone word is a preset, and its misspelling is best told against those."""
    is_name = text.lower() in names or (re.fullmatch(r"[A-Za-z][\w-]*", text) and not os.path.exists(text))
    return text if is_name else read_palette(_content(text))


def _target(text: str) -> object:
    content = _content(text)
    if isinstance(content, bytes) and is_image(content):
        return finish(target_of(frame_of(read(content))))
    return text if isinstance(content, str) and text.isalpha() else read_target(content)


_READERS: dict[str, Callable[[str], object]] = {
    "number": float,
    "level": float,
    "cuts": _numbers,
    "grid": lambda text: _numbers(text) * (2 if len(_numbers(text)) == 1 else 1),
    "region": _numbers,
    "points": lambda text: list(zip(_numbers(text)[::2], _numbers(text)[1::2], strict=True)),
    "palette": lambda text: _colors(text, [*PRESETS, *FOUND_PALETTES]),
    "inks": lambda text: _colors(text, [*MEASURED_INKS]),
    "color": lambda text: colors[0] if len(colors := read_palette(text)) == 1 else colors,
    "target": _target,
    "tables": lambda text: json.loads(_content(text)),
    "": lambda text: read(text),
}


def _run(operation: Operation, options: argparse.Namespace) -> int:
    given: dict[str, Any] = {}
    for name, (kind, _) in _flagged(operation).items():
        if (text := getattr(options, name)) is not None:
            try:
                given[name] = _READERS[kind.control](text) if kind.control in _READERS else text
            except TonescopeError:
                raise
            except ValueError:
                raise TonescopeError(f"--{_flag(name)} takes {_FORMS[kind.control]}, not {brief(text)}.") from None
    # `--level 100` alone means a manual threshold, and would otherwise be passed over in silence.
    for name in [*given]:
        for other, values in operation.signature.parameters[name][0].description["when"].items():
            if operation.signature.parameters[other][1] not in values:
                given.setdefault(other, values[0])
    # Levels are given in each file's own values, and the step works at the file's own depth.
    step = Step.from_dict({"op": operation.name, **given, "set_on": "values"})
    texts = [text for name in given if isinstance(text := getattr(options, name, None), str)]
    return run_batch(Job(Recipe([step])), options, texts)
