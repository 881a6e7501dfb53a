"""The parser for one command, or for all of them."""

import argparse
import re
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from typing import Any

from .. import __version__
from .commands import GROUPS, Commands

_MODULES = {name: module for group in GROUPS.values() for name, module in group.items()}
_EXAMPLES = {
    "tonescope histogram photo.jpg": "Print the statistics, and draw the histogram.",
    "tonescope equalize photo.jpg -o even.jpg": "Change one image.",
    "tonescope clahe scans/ -o clear/ --tiles 4": "Change all images in a folder.",
    "tonescope threshold --help": "List the options of one command.",
}
_LIST_FLAGS = {"--ignore", "--region"}
"""Besides those of the operations."""


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        # Before Python 3.14, it takes -1e-9 and -5,3 for flags.
        self._negative_number_matcher = re.compile(r"-(\.?\d|inf(inity)?$)", re.IGNORECASE)


@cache
def parser(only: str | None = None) -> argparse.ArgumentParser:
    """For all commands, or for `only` that one, which is much quicker to make."""
    width = max(map(len, _EXAMPLES))
    whole = _Parser(
        prog="tonescope",
        epilog="\n".join(["Examples:", *(f"  {line:{width}}  {what}" for line, what in _EXAMPLES.items())]),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    whole.add_argument("--version", action="version", version=__version__)
    commands = Commands(whole)
    for module in dict.fromkeys(module for name, module in _MODULES.items() if only in (None, name)):
        import_module(f".{module}", __package__).add_commands(commands)
    if only not in _MODULES:
        from . import operations

        operations.add_commands(commands, only)
    if only is None:
        whole.description = f"Read and reshape the histograms of images.\n\n{commands.listing()}"
    return whole


def parsed(arguments: Sequence[str]) -> argparse.Namespace:
    name = arguments[0] if arguments else ""
    if name in _MODULES:
        return parser(name).parse_args(_with_lists_joined(arguments, _LIST_FLAGS))
    from . import operations

    if operation := operations.named(name):
        return parser(name).parse_args(_with_lists_joined(arguments, _LIST_FLAGS | operations.list_flags(operation)))
    return parser().parse_args(arguments)


def _with_lists_joined(arguments: Sequence[str], flags: set[str]) -> list[str]:
    """`--tiles 4 4` becomes `--tiles=4,4`. With `nargs`, the flag would swallow the image's name too."""
    joined: list[str] = []
    for word in arguments:
        flag, has_value, _ = joined[-1].partition("=") if joined else ("", "", "")
        if flag in flags and re.fullmatch(r"-?\.?\d[\d.,:eE+-]*", word):
            joined[-1] += f",{word}" if has_value else f"={word}"
        else:
            joined.append(word)
    return joined
