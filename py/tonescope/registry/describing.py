"""Parameters in words, for `help` and for the command line."""

import inspect
import textwrap
from collections.abc import Mapping
from typing import Any

from .parameters import Kind


def values_of(kind: Kind) -> str:
    """What may be given, if that is a few names or a range."""
    described = kind.describe()
    if "choices" in described:
        return ", ".join(described["choices"]) + {"palette": ", or colors", "target": ", or weights"}.get(
            kind.control, ""
        )
    return f"{described['min']:,} to {described['max']:,}" if kind.control in ("number", "grid") else ""


def help_of(kind: Kind) -> str:
    described = kind.describe()
    parts = [described["about"] or f"{described['label']}."]
    parts += [
        f"Only with {other} {' or '.join(values)}." for other, values in described["when"].items() if len(values) < 4
    ]
    return " ".join(parts + [f"Suggested: {described['suggested']}."] * (described["suggested"] is not None))


def documented(docstring: str, parameters: Mapping[str, tuple[Kind, Any]]) -> str:
    """The docstring in NumPy's form, with the parameters before its example."""
    text, prompt, example = inspect.cleandoc(docstring).partition(">>>")
    lines = [text.rstrip(), "", "Parameters", "----------", "image : array, Picture, Pillow image or nested list"]
    for name, (kind, default) in parameters.items():
        lines += textwrap.wrap(
            f"{name} : {values_of(kind) or kind.control or 'array'}; default {default!r}",
            100,
            subsequent_indent=" " * 8,
            break_on_hyphens=False,
        )
        lines += textwrap.wrap(help_of(kind), 100, initial_indent="    ", subsequent_indent="    ")
    return "\n".join([*lines, "", "Examples", "--------", ">>> import tonescope as ts", prompt + example])
