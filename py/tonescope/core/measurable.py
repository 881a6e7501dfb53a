"""What an operation can measure: one frame, many pooled, or a histogram alone."""

from abc import ABC, abstractmethod
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from .errors import TonescopeError
from .pixels import Array, Counts
from .placement import UNMOVED, Box, Size
from .units import Meaning, meaning_of
from .work import Work

T = TypeVar("T")
_MEASURES_KEPT = 12


@dataclass(frozen=True)
class Scope:
    """Which pixels are counted, and on how many levels."""

    region: Box | None = None
    mask: Array | None = None
    levels: int | None = None


WHOLE = Scope()


class Measurable(ABC):
    """Something whose levels can be counted.

    An operation that needs no more than this can be pooled over many images.
    """

    def __init__(self, size: Size, depth: int, *, is_color: bool, meaning: Meaning | None = None) -> None:
        self.size, self.depth, self.is_color = size, depth, is_color
        self.meaning = meaning or meaning_of(None, depth)
        self.original_size, self.placement = size, UNMOVED
        self._measures: dict[Hashable, Any] = {}

    @abstractmethod
    def all_counts(self, region: Box | None, mask: Array | None) -> Work[Counts]:
        """Count the pixels at every level that the type holds, in the shape (channels, depth)."""

    @abstractmethod
    def gray(self) -> Work["Measurable"]: ...

    @abstractmethod
    def brightness(self, space: str, levels: int) -> Work["Measurable"]:
        """Give the brightness channel of one of `SPACES`, such as V of "hsv". A gray image is its own brightness."""

    @abstractmethod
    def hue(self) -> Work["Measurable"]:
        """Give an 8-bit image's hues, from 0 to 255.

        A gray pixel has no hue, so it becomes transparent and is not counted.
        """

    @abstractmethod
    def in_8_bits(self, levels: int | None = None) -> Work["Measurable"]:
        """Reduce it to 8 bits. With `levels=4096`, level 4,095 becomes 255. Without `levels`, level 65,535 does."""

    @abstractmethod
    def sampled_colors(self, scope: Scope = WHOLE) -> Work[tuple[Array, Array]]:
        """Sample the counted 8-bit pixels evenly. Give the distinct colors as 0xRRGGBB, and how often each occurs."""

    @abstractmethod
    def all_colors(self, most: int, scope: Scope = WHOLE) -> Work[Array]:
        """Give the distinct colors of all counted 8-bit pixels.

        The search may stop once it has found more than `most`.
        """

    def remembered(self, key: Hashable, work: Work[T]) -> Work[T]:
        """Do `work` only if its result is not known under `key` yet."""
        result: T = self._measures.pop(key) if key in self._measures else (yield from work)
        self._measures[key] = result
        if len(self._measures) > _MEASURES_KEPT:
            del self._measures[next(iter(self._measures))]
        return result

    def counts(self, scope: Scope = WHOLE) -> Work[Counts]:
        """Count the pixels at each of the scope's L levels, in the shape (channels, L)."""
        levels = yield from self.levels(scope.levels)
        return (yield from self.all_counts(scope.region, scope.mask))[:, :levels]

    def occupied(self) -> Work[tuple[int, int]]:
        """The first and the last level that any pixel has."""
        found = np.flatnonzero((yield from self.counts()).any(axis=0))
        return (int(found[0]), int(found[-1])) if len(found) else (0, 0)

    def own_levels(self) -> Work[int]:
        """Give the number of levels that the data really has.

        For a 12-bit image that is 4,096. But a step of an old recipe may have spread it over all 16 bits without saying
        so. A pixel above 4,095 shows that, and the answer is then 65,536.
        """
        levels = self.meaning.levels
        return levels if levels < self.depth and (yield from self.occupied())[1] < levels else self.depth

    def levels(self, asked: int | None) -> Work[int]:
        """Give L for an operation's `levels`.

        None means the type's depth, and a number must be above every pixel's level.
        """
        if asked is None or asked == self.depth:
            return self.depth
        if asked > self.depth:
            raise TonescopeError(f"levels is {asked}, but an 8-bit image has only 256. Use uint16, or fewer levels.")
        if (last := (yield from self.occupied())[1]) >= asked:
            raise TonescopeError(
                f"The image has a pixel of level {last}, but levels={asked} allows only 0 to {asked - 1}. "
                "Raise levels, or leave it out."
            )
        return asked

    def checked_region(self, region: Box | None) -> Box:
        width, height = self.size
        x, y, across, down = region or (0, 0, width, height)
        if x + across > width or y + down > height:
            raise TonescopeError(
                f"The region ({x}, {y}, {across}, {down}) reaches outside the {width}×{height} image. "
                "Give x, y, width and height inside it."
            )
        return x, y, across, down
