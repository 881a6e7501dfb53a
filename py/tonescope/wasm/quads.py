"""Four float32 values that are worked on as one. They take + − * /, `np.minimum` and `np.maximum`."""

from collections.abc import MutableSequence, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Quad: TypeAlias = NDArray[np.float32]


def quad(values: Sequence[int]) -> Quad:
    """From four ints of at most 32 bits."""
    return np.array(values, np.float32)


def wholes(values: Quad) -> list[int]:
    """Each one truncated."""
    return [int(value) for value in values]


def quads_at(items: Sequence[int], start: int, channels: int) -> list[Quad]:
    """Four pixels from `items[start]` on, as a quad for each channel. It takes up to four channels of 8 or 16 bits."""
    return [quad([items[start + lane * channels + channel] for lane in range(4)]) for channel in range(channels)]


def put_quads(items: MutableSequence[int], start: int, channels: list[NDArray[Any]]) -> None:
    """The reverse of `quads_at`. Each value is truncated."""
    for channel, values in enumerate(channels):
        for lane, value in enumerate(wholes(values)):
            items[start + lane * len(channels) + channel] = value
