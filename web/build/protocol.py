"""Writes the page's types for the requests that `tonescope.bridge` declares. It runs inside Pyodide, at build time."""

import inspect
import json
from collections.abc import Generator
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NotRequired, Union, get_args, get_origin, get_type_hints

import numpy as np

from tonescope.bridge.requests import REQUESTS

PLAIN = {int: "number", float: "number", str: "string", bool: "boolean", NoneType: "null", bytes: "Bytes"}
interfaces: dict[str, tuple[object, str]] = {}


def written(hint: Any) -> str:
    origin, parts = get_origin(hint), get_args(hint)
    if origin is Annotated:
        return f"({parts[1]})"
    if origin is NotRequired:
        return written(parts[0])
    if origin is Generator:
        return written(parts[2])
    if origin is Literal:
        return f"({' | '.join(map(json.dumps, parts))})"
    if origin in (Union, UnionType):
        return f"({' | '.join(map(written, parts))})"
    if origin is list or (origin is tuple and parts[-1] is ...):
        return f"{written(parts[0])}[]"
    if origin is tuple:
        return f"[{', '.join(map(written, parts))}]"
    if origin is dict:
        return f"Record<{written(parts[0])}, {written(parts[1])}>"
    if origin is np.ndarray or getattr(origin, "__name__", "") == "NDArray":
        return "Bytes"
    return PLAIN[hint] if hint in PLAIN else interface(hint)


def interface(shape: Any) -> str:
    """Of a `TypedDict`."""
    members = ""
    for name, hint in get_type_hints(shape, include_extras=True).items():
        is_optional = name in shape.__optional_keys__
        members += f"  {name}{'?' * is_optional}: {written(hint)};\n"
    title = str(shape.__name__)
    if interfaces.setdefault(title, (shape, members))[0] is not shape:
        raise TypeError(f"Two types that cross to the page are named {title}.")
    return title


def typescript() -> str:
    lines = ""
    for method, (answer, _) in REQUESTS.items():
        hints = get_type_hints(answer, include_extras=True)
        arguments = [
            f"{each.name}{'?' * (each.default is not each.empty)}: {written(hints[each.name])}"
            for each in list(inspect.signature(answer).parameters.values())[1:]
        ]
        lines += f"  {method}: {{ args: {{ {'; '.join(arguments)} }}; result: {written(hints['return'])} }};\n"
    interfaces["Requests"] = (None, lines)
    head = "// Written by web/build/protocol.py, from the types in py/tonescope/bridge. Change them there.\n\n"
    body = (f"\nexport interface {name} {{\n{members}}}\n" for name, (_, members) in interfaces.items())
    return f"{head}export type Bytes = Uint8Array<ArrayBuffer>;\n{''.join(body)}"
