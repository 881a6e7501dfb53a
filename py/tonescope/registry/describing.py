"""Parameters in words, for `help` and for the command line."""

import inspect
import re
import textwrap
from collections.abc import Callable
from typing import Any

from .parameters import Choice, Kind
from .signature import Signature

_WIDTH = 116
_SECTION = re.compile(r"^(\w+)\n-{3,}\n", re.MULTILINE)
_IMAGE = """image : array, Picture, Pillow image or nested list
    The image, of 8 or 16 bits, in gray or color, with or without alpha. It is never changed. For floats or signed
    integers, call `from_values` first."""
_RESULT = """result : ndarray of uint8 or uint16
    The new image."""
_SYMBOLS = """In the formulas, g is a level. L is the number of levels: 256 for 8 bits, 65,536 for 16, or `levels`.
N is the number of pixels that are counted, C(g) is how many of them are at or below g, and p(g) is the share at g."""


def values_of(kind: Kind) -> str:
    """List the choices or the range for the command's help, such as "0 to 100". Other kinds give an empty text."""
    described = kind.describe()
    if "choices" in described:
        return ", ".join(described["choices"]) + {"palette": ", or colors", "target": ", or weights"}.get(
            kind.control, ""
        )
    return f"{described['min']:,} to {described['max']:,}" if kind.control in ("number", "grid") else ""


def help_of(kind: Kind) -> str:
    """Explain a flag for the command's help, which has less room than a docstring."""
    described = kind.describe()
    parts = [described["about"] or f"{described['label']}."]
    parts += [
        f"Only with {other} {' or '.join(values)}." for other, values in described["when"].items() if len(values) < 4
    ]
    return " ".join(parts + [f"Suggested: {described['suggested']}."] * (described["suggested"] is not None))


def introduction_of(docstring: str) -> str:
    """Give the text of an operation's docstring that comes before its first heading or its example."""
    return _SECTION.split(inspect.cleandoc(docstring).partition(">>>")[0])[0].strip()


def document(public: Callable[..., Any]) -> None:
    """Complete the docstring of an operation's public function, in the form that NumPy and scikit-image use.

    The operation's author writes an introduction and an example, and may add "Returns" and "References" between them.
    The parameters are described here, from their declarations. `tonescope.__getattr__` calls this when a program first
    asks for the function, so the command and the page, which never show it, spend no time on it.
    """
    declared = inspect.unwrap(public)
    text, prompt, example = inspect.cleandoc(declared.__doc__ or "").partition(">>>")
    introduction, *written = _SECTION.split(text)
    entries = [_entry(name, kind, default) for name, (kind, default) in Signature(declared).parameters.items()]
    parameters = "\n".join([_IMAGE, *entries])
    sections = {"Parameters": parameters, "Returns": _RESULT}
    if re.search(r"\bL\b", introduction + parameters):
        sections["Notes"] = _SYMBOLS
    sections |= dict(zip(written[::2], written[1::2], strict=True))
    sections["Examples"] = f">>> import tonescope as ts\n{prompt}{example}"
    parts = (f"{heading}\n{'-' * len(heading)}\n{body.strip()}" for heading, body in sections.items())
    public.__doc__ = "\n\n".join([introduction.strip(), *parts])


def _entry(name: str, kind: Kind, default: object) -> str:
    """Describe one parameter: its type and default, what it does, when it is used, and what each choice means."""
    described = kind.describe()
    sentences = [described["about"], kind.details]
    for other, values in described["when"].items():
        quoted = [f'"{value}"' for value in values]
        sentences += [f"It is used only if `{other}` is {' or '.join(quoted)}."] * (len(values) < 4)
    if described["suggested"] is not None:
        sentences.append(f"The page starts from {described['suggested']!r}, which is usually better than the default.")
    usual = "optional" if default is None else f"default {default!r}"
    lines = [f"{name} : {kind.accepts}, {usual}", _filled(" ".join(filter(None, sentences)))]
    if isinstance(kind, Choice):
        lines += ["", *(_filled(f'- "{choice}": {kind.explained[choice]}', hanging=2) for choice in kind.choices), ""]
    return "\n".join(lines)


def _filled(text: str, hanging: int = 0) -> str:
    indent = " " * 4
    return textwrap.fill(
        text, _WIDTH, initial_indent=indent, subsequent_indent=indent + " " * hanging, break_on_hyphens=False
    )
