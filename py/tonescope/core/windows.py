"""A file's window that does not rise in a straight line."""

from collections.abc import Iterable
from typing import Self

import numpy as np

from .pixels import Array


class CurvedWindow(tuple[float, float]):
    """The two ends of a window, as a plain pair is, with the curve that the file asks to be shown by.

    The curve goes through points: each of `values`, which are true values and rise, has the brightness at the same
    place in `shares`, from 0 for black to 1 for white.
    """

    values: Array
    shares: Array

    def through(self, values: Iterable[float], shares: Iterable[float]) -> Self:
        order = np.argsort(np.asarray(values), kind="stable")
        self.values, self.shares = np.asarray(values, np.float64)[order], np.asarray(shares, np.float64)[order]
        return self

    def shares_at(self, values: Array) -> Array:
        return np.interp(values, self.values, self.shares)
