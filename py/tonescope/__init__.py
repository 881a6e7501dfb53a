"""Exact image histograms, and the operations that reshape them.

Images are `uint8` or `uint16` NumPy arrays. A function takes the image first and the rest by
keyword, and never changes its input. Bad input raises `TonescopeError`.
"""

from .core.comparison import Comparison, compare
from .core.errors import TonescopeError
from .core.histogram import Histogram
from .core.plot import plot_histogram
from .files.picture import Picture
from .files.reading import read
from .files.typed import read_matrix, read_palette, read_target
from .files.writing import encode, write
from .lab.identify import Candidate, identify
from .ops.adaptive import avheq, clahe
from .ops.basic import gray, invert, resize
from .ops.equalization import equalize
from .ops.fewer_colors import dither, quantize
from .ops.matching import match
from .ops.maxima import histogram_maxima, multilevel_threshold, threshold_hue
from .ops.measuring import histogram
from .ops.thresholding import threshold, thresholds
from .ops.tone import adjust_levels, curve, stretch
from .recipe import Recipe

__version__ = "1.0.0"
__all__ = [
    "Candidate",
    "Comparison",
    "Histogram",
    "Picture",
    "Recipe",
    "TonescopeError",
    "adjust_levels",
    "avheq",
    "clahe",
    "compare",
    "curve",
    "dither",
    "encode",
    "equalize",
    "gray",
    "histogram",
    "histogram_maxima",
    "identify",
    "invert",
    "match",
    "multilevel_threshold",
    "plot_histogram",
    "quantize",
    "read",
    "read_matrix",
    "read_palette",
    "read_target",
    "resize",
    "stretch",
    "threshold",
    "threshold_hue",
    "thresholds",
    "write",
]
