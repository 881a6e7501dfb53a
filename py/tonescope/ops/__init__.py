"""The operations, one file per family. Importing a family registers it."""

from . import adaptive, basic, equalization, fewer_colors, matching, maxima, thresholding, tone
from .registry import OPERATIONS, Operation

__all__ = [
    "OPERATIONS",
    "Operation",
    "adaptive",
    "basic",
    "equalization",
    "fewer_colors",
    "matching",
    "maxima",
    "thresholding",
    "tone",
]
