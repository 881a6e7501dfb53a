"""A histogram drawn as an image."""

from __future__ import annotations

import numpy as np

from ..errors import TonescopeError
from ..limits import check_size
from ..pixels import Image, divide_rounding, interleave
from .histogram import Histogram


def plot_histogram(histogram: Histogram, *, width: int = 768, height: int = 384) -> Image:
    """Draw a histogram's bars as a plain image, without axes. For a labeled chart, use `figure`.

    The bars are light on black, and the tallest fills the height. Red, green and blue are each drawn in their own
    color, so they add up to white where all three overlap.

    Parameters
    ----------
    histogram : Histogram
        A result of `tonescope.histogram`.
    width, height : int, default 768 and 384
        The size of the image in pixels. A column that covers several bins shows the tallest of them.

    Returns
    -------
    plot : ndarray of uint8
        It is gray for one channel, and RGB for color.

    Examples
    --------
    >>> import tonescope as ts
    >>> ts.plot_histogram(ts.histogram([[0, 1, 1]], levels=2), width=2, height=2).tolist()
    [[0, 255], [255, 255]]
    """
    if not isinstance(histogram, Histogram):
        raise TonescopeError("plot_histogram takes the result of tonescope.histogram.")
    if not all(isinstance(side, int | np.integer) for side in (width, height)):
        raise TonescopeError(f"A plot's width and height must be whole numbers, not {width!r} and {height!r}.")
    check_size(int(width), int(height), "The plot", "Choose a smaller size.")
    # A column that covers several bins shows the tallest, so no spike is lost; and no bar rounds to nothing.
    first_bins = np.arange(width, dtype=np.int64) * histogram.bins // width
    columns = np.maximum.reduceat(np.atleast_2d(histogram.counts), first_bins.astype(np.intp), axis=1)
    bars = np.maximum(divide_rounding(columns * height, max(int(columns.max()), 1)), columns > 0)
    above_floor = np.arange(height, 0, -1)[:, np.newaxis]
    return interleave([(above_floor <= bar) * np.uint8(255) for bar in bars])
