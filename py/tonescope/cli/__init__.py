"""The `tonescope` command."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from functools import cache

from .. import __version__
from ..core.errors import TonescopeError
from . import checking, identifying, measuring, operations, running


@cache
def parser() -> argparse.ArgumentParser:
    whole = argparse.ArgumentParser(prog="tonescope", description="Read and reshape the histograms of images.")
    whole.add_argument("--version", action="version", version=__version__)
    commands = whole.add_subparsers(required=True, metavar="COMMAND")
    for module in (measuring, running, checking, identifying, operations):
        module.add_commands(commands)
    return whole


def main(arguments: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors == "strict":
        sys.stdout.reconfigure(errors="replace")  # A Windows pipe has no "…" or "−".
    options = parser().parse_args(operations.with_lists_joined(sys.argv[1:] if arguments is None else arguments))
    try:
        return int(options.command(options))
    except TonescopeError as error:
        print(f"tonescope: {error}", file=sys.stderr)
        return 1
    except BrokenPipeError:  # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return 130
