"""The operations, one to a file. Importing one registers it, and the page lists them in that order."""

# ruff: noqa: F401, I001
from ..registry.operations import OPERATIONS, Operation
from . import stretch, adjust_levels, curve, equalize, match, clahe, avheq
from . import threshold, local_threshold, multilevel_threshold, threshold_hue, quantize, dither
from . import gray, invert, saturate, flatten, crop, rotate, resize, lookup

__all__ = ["OPERATIONS", "Operation"]
