"""Four float32 values that are worked on as one. They take + − * /, `np.minimum` and `np.maximum`."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Quad: TypeAlias = NDArray[np.float32]


def quad(values: Sequence[int]) -> Quad:
    """From four ints of at most 32 bits."""
    return np.array(values, np.float32)


def wholes(values: Quad) -> list[int]:
    """Each one truncated."""
    return [int(value) for value in values]
