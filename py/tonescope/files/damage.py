"""Decoders meet a damaged file with almost any exception, and with warnings about what we check ourselves."""

import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from ..core.errors import TonescopeError
from .picture import Details
from .sniffing import cut_off_error


@contextmanager
def blaming_the_file(details: Details) -> Iterator[None]:
    try:
        with _without_warnings():
            yield
    except (TonescopeError, MemoryError):
        raise
    except Exception as error:
        if isinstance(error, EOFError) or re.search("truncated|not enough|end of file", str(error), re.IGNORECASE):
            raise cut_off_error(details.name) from error
        reason = str(error).strip()[:120] or type(error).__name__
        raise TonescopeError(
            f"{details.name} cannot be read as {details.format}: {reason}. Save it again, as PNG or TIFF."
        ) from error


class _InThisThread(threading.local):
    """Stands in a filter for the pattern of a warning's message."""

    is_on = False

    def match(self, _message: str) -> bool:
        return self.is_on


@contextmanager
def _without_warnings() -> Iterator[None]:
    """In this thread alone. `catch_warnings` swaps the filters of all, and two threads leave the wrong ones behind."""
    pattern = _InThisThread()
    filters: Any = warnings.filters
    entry, pattern.is_on = ("ignore", pattern, Warning, None, 0), True
    filters.insert(0, entry)
    try:
        yield
    finally:
        pattern.is_on = False
        with suppress(ValueError):  # Someone has reset the filters meanwhile.
            filters.remove(entry)
