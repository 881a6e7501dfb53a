"""For students: the working behind a step, and what their own result amounts to."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .checking.candidate import Candidate
    from .checking.identify import identify

__all__ = ["Candidate", "identify"]


def __getattr__(name: str) -> object:
    """Checking is slow to load, and most visits never need it."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(".checking.identify", __name__), name)
