"""A file's window that does not rise in a straight line."""

from collections.abc import Iterable
from typing import Self

import numpy as np

from .pixels import Array


class CurvedWindow(tuple[float, float]):
    """A window whose brightness follows a curve, as a DICOM file's sigmoid or lookup table does.

    It is a pair of the two ends, like any other window, so code that needs only those works unchanged. The curve runs
    through points: the true value `values[i]` is shown with the brightness `shares[i]`, from 0 for black to 1 for
    white.
    """

    values: Array
    shares: Array

    def through(self, values: Iterable[float], shares: Iterable[float]) -> Self:
        order = np.argsort(np.asarray(values), kind="stable")
        self.values, self.shares = np.asarray(values, np.float64)[order], np.asarray(shares, np.float64)[order]
        return self

    def shares_at(self, values: Array) -> Array:
        return np.interp(values, self.values, self.shares)
