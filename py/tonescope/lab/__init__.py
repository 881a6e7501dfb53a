"""For students: the working behind a step, and what their own result amounts to."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .checking.candidate import Candidate
    from .checking.identify import identify
    from .submissions.check import Verdict, check

__all__ = ["Candidate", "Verdict", "check", "identify"]


def __getattr__(name: str) -> object:
    """Checking is slow to load, and most visits never need it."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = ".submissions.check" if name in ("Verdict", "check") else ".checking.identify"
    return getattr(import_module(module, __name__), name)
