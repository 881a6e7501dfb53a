"""Exact image histograms, and the operations that reshape them.

Results are `uint8` or `uint16` NumPy arrays. A function takes the image first and the rest by
keyword, and never changes its input. Bad input raises `TonescopeError`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

# Where each public name is defined, unless it is an operation in the module of its own name.
_HOMES = {
    "core.errors": ("TonescopeError", "TonescopeWarning"),
    "core.histograms.comparison": ("Comparison", "compare"),
    "core.histograms.histogram": ("Histogram",),
    "core.histograms.plot": ("plot_histogram",),
    "files.measurements": ("from_values",),
    "files.palettes": ("read_palette",),
    "files.picture": ("Picture",),
    "files.reading": ("read",),
    "files.writing": ("encode", "write"),
    "jobs.job": ("Job",),
    "lab": ("Candidate", "Verdict", "check", "identify"),
    "ops.multilevel_threshold": ("histogram_maxima",),
    "ops.threshold": ("thresholds",),
    "recipes.recipe": ("Recipe",),
    "reports.figure": ("figure",),
    "reports.measuring": ("measure",),
    "reports.table": ("Table",),
    "text.matrix": ("read_matrix",),
    "text.target": ("read_target",),
}

if TYPE_CHECKING:
    from .core.errors import TonescopeError, TonescopeWarning
    from .core.histograms.comparison import Comparison, compare
    from .core.histograms.histogram import Histogram
    from .core.histograms.plot import plot_histogram
    from .files.measurements import from_values
    from .files.palettes import read_palette
    from .files.picture import Picture
    from .files.reading import read
    from .files.writing import encode, write
    from .jobs.job import Job
    from .lab import Candidate, Verdict, check, identify
    from .ops.adjust_levels import adjust_levels
    from .ops.avheq import avheq
    from .ops.clahe import clahe
    from .ops.crop import crop
    from .ops.curve import curve
    from .ops.dither import dither
    from .ops.equalize import equalize
    from .ops.flatten import flatten
    from .ops.gray import gray
    from .ops.histogram import histogram
    from .ops.invert import invert
    from .ops.local_threshold import local_threshold
    from .ops.lookup import lookup
    from .ops.match import match
    from .ops.multilevel_threshold import histogram_maxima, multilevel_threshold
    from .ops.quantize import quantize
    from .ops.resize import resize
    from .ops.rotate import rotate
    from .ops.saturate import saturate
    from .ops.stretch import stretch
    from .ops.threshold import threshold, thresholds
    from .ops.threshold_hue import threshold_hue
    from .recipes.recipe import Recipe
    from .reports.figure import figure
    from .reports.measuring import measure
    from .reports.table import Table
    from .text.matrix import read_matrix
    from .text.target import read_target
else:

    def __getattr__(name: str) -> object:
        """Nothing loads until it is wanted, so that the command can set NumPy up and import only what it runs."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        home = next((module for module, names in _HOMES.items() if name in names), f"ops.{name}")
        globals()[name] = getattr(import_module(f"{__name__}.{home}"), name)
        if home.startswith("ops."):
            from .registry.describing import document

            document(globals()[name])
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


__version__ = "1.1.0"
__all__ = [
    "Candidate",
    "Comparison",
    "Histogram",
    "Job",
    "Picture",
    "Recipe",
    "Table",
    "TonescopeError",
    "TonescopeWarning",
    "Verdict",
    "adjust_levels",
    "avheq",
    "check",
    "clahe",
    "compare",
    "crop",
    "curve",
    "dither",
    "encode",
    "equalize",
    "figure",
    "flatten",
    "from_values",
    "gray",
    "histogram",
    "histogram_maxima",
    "identify",
    "invert",
    "local_threshold",
    "lookup",
    "match",
    "measure",
    "multilevel_threshold",
    "plot_histogram",
    "quantize",
    "read",
    "read_matrix",
    "read_palette",
    "read_target",
    "resize",
    "rotate",
    "saturate",
    "stretch",
    "threshold",
    "threshold_hue",
    "thresholds",
    "write",
]
