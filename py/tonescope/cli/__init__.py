"""The `tonescope` command. It imports only what the chosen command needs, and nothing here may import NumPy."""

import argparse
import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from ..core.errors import TonescopeError
from .parsing import parsed, parser

__all__ = ["as_a_process", "main", "parser"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and give its exit status. A program may call this: it leaves the process as it found it."""
    return _run(_options(arguments))


def as_a_process() -> NoReturn:
    """The same as `main`, in a process that does nothing else and so may be set up for speed."""
    # NumPy would start a thread for each core, which only matrix products use, and which spin while they wait.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    statuses: list[int] = []
    atexit.register(_leave, statuses)  # First, so that it runs last.
    gc.disable()  # Imports make no garbage worth collecting.
    options = _options(None)
    gc.freeze()
    gc.enable()
    statuses.append(_run(options))
    sys.exit(statuses[0])


def _leave(statuses: list[int]) -> None:
    """Once a command has run to its end and all is tidied up, there is no need to take each module apart."""
    if statuses:
        for stream in filter(None, (sys.stdout, sys.stderr)):
            stream.flush()
        os._exit(statuses[0])


def _options(arguments: Sequence[str] | None) -> argparse.Namespace:
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors == "strict":
        sys.stdout.reconfigure(errors="replace")  # A Windows pipe has no "…" or "−".
    return parsed(sys.argv[1:] if arguments is None else arguments)


def _run(options: argparse.Namespace) -> int:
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
