"""An image on its way through a recipe: pixels, what they mean, tables not yet applied, and what has been measured."""

import copy
import math
from collections.abc import Callable
from contextvars import ContextVar
from typing import TypeVar

import numpy as np

from .colors.gray import to_gray
from .colors.hue import to_hue
from .colors.spaces import SPACES
from .errors import TonescopeError
from .measurable import WHOLE, Measurable, Scope
from .pixels import (
    Array,
    Counts,
    Image,
    alpha_of,
    color_keys,
    color_of,
    depth_of,
    interleave,
    is_color,
    round_half_up,
    to_8_bits,
    with_alpha,
)
from .placement import Box, Placement, Size
from .tables import apply_tables, count_levels, counts_through, table_for
from .units import Meaning
from .work import STRIP_PIXELS, WIDE_STRIP_PIXELS, Work, at_once, finish, row_strips

T = TypeVar("T")
_SAMPLED_PIXELS = 1 << 18
_may_read_pixels = ContextVar("may_read_pixels", default=True)


class _NeedsPixels(Exception):
    pass


def without_pixels(work: Work[T]) -> T | None:
    """Run some work only if it needs no pixels, and give None if it turns out to need them.

    Equalizing an image whose histogram is known needs none, for example. The page uses this to plan a step on the full
    image while a slider moves, which it could not afford if that took a pass over the pixels.
    """
    before = _may_read_pixels.set(False)
    try:
        return finish(work)
    except _NeedsPixels:
        return None
    finally:
        _may_read_pixels.reset(before)


class Frame(Measurable):
    """An image that never changes. An operation makes a new frame from it.

    A table is not applied at once, but kept until someone reads the pixels. Further tables are composed with it, and
    the new histogram follows from the old one. So Stretch, Curve and Invert in a row cost a single pass over the image.

    A *draft* is a small frame that stands for a large one while a slider moves. Its `width` and `height` are its own,
    but its `size` is the large frame's, so that regions and other settings mean the same on both.
    """

    def __init__(self, base: Image, size: Size | None = None, meaning: Meaning | None = None) -> None:
        self.base = base
        self.height, self.width = base.shape[:2]
        super().__init__(size or (self.width, self.height), depth_of(base), is_color=is_color(base), meaning=meaning)
        self.has_alpha = alpha_of(base) is not None
        self._pending: tuple[Frame, Array] | None = None

    def made_from(self, source: Measurable, meaning: Meaning | None = None, move: Placement | None = None) -> "Frame":
        """Give these pixels the meaning and placement of `source`.

        `meaning` replaces the first, and `move` adds to the second.
        """
        frame = copy.copy(self)
        frame.meaning, frame.original_size = meaning or source.meaning, source.original_size
        frame.placement = source.placement.then(move) if move else source.placement
        return frame

    def rescaled(self, meaning: Meaning) -> "Frame":
        """Keep the true values, but store them on another scale. Each is rounded to the nearest level of that scale."""
        if meaning.scale == self.meaning.scale:
            return self.made_from(self, meaning)
        (offset, slope), (new_offset, new_slope) = self.meaning.scale, meaning.scale
        table = (offset - new_offset + slope * np.arange(self.depth)) / new_slope
        return self.mapped([round_half_up(table.clip(0, meaning.levels - 1))]).made_from(self, meaning)

    @property
    def is_draft(self) -> bool:
        return self.size != (self.width, self.height)

    def stored(self) -> Image:
        """Give the pixels before any pending table.

        Always read pixels through this, so that `without_pixels` can notice. Use `base` only for its type and shape.
        """
        if self._pending:
            return self._pending[0].stored()
        if not _may_read_pixels.get():
            raise _NeedsPixels
        return self.base

    def mapped(self, tables: list[Array]) -> "Frame":
        """Give this frame after one table for each channel, or one for all. No pixel is touched yet."""
        rows = [table_for(self.base, table) for table in tables] * (3 if self.is_color and len(tables) == 1 else 1)
        source = self
        if self._pending:
            source, earlier = self._pending
            rows = [later[first] for first, later in zip(earlier, rows, strict=True)]
        frame = Frame(self.base, self.size)
        frame._pending = (source, np.array(rows))
        return frame

    def read(self, rows: slice | Array, columns: slice | Array = slice(None)) -> Image:
        """The pixels of some rows and columns. They may be shared: do not write to them."""
        part = self.stored()[rows][:, columns]
        return apply_tables(part, self._pending[1]) if self._pending else part

    def build(self, strip: Callable[[slice], Image], strip_pixels: int = STRIP_PIXELS) -> Work["Frame"]:
        """Make a frame of the same size, strip by strip. `strip(rows)` gives the new pixels of those rows."""
        result = None
        for rows in row_strips(self.height, self.width, strip_pixels):
            yield rows.start / self.height
            part = strip(rows)
            if result is None:
                result = np.empty((self.height, *part.shape[1:]), part.dtype)
            result[rows] = part
        assert result is not None
        return Frame(result, self.size)

    def recolored(self, convert: Callable[[Image, slice], Image]) -> Work["Frame"]:
        """Replace the color of each strip by `convert(color, rows)`. Alpha passes through."""

        def strip(rows: slice) -> Image:
            part = self.read(rows)
            return with_alpha(convert(color_of(part), rows), alpha_of(part))

        return self.build(strip)

    def pixels(self) -> Work[Image]:
        """All pixels, with pending tables applied. They may be shared: do not write to them."""
        if not self._pending:
            return self.stored()
        if self.base.ndim == 2 and self.depth == 256:
            yield 0
            return self.read(slice(None))  # This is so quick that going by strips would double its time.
        return (yield from self.build(self.read, WIDE_STRIP_PIXELS)).base

    def gray(self) -> Work["Frame"]:
        if not self.is_color:
            return at_once(self)
        return self.remembered("gray", self.recolored(lambda color, _: to_gray(color)))

    def brightness(self, space: str, levels: int) -> Work["Frame"]:
        if space == "luma" or not self.is_color:
            return self.gray()
        return self.remembered(
            (space, levels), self.recolored(lambda color, _: SPACES[space].brightness(color, levels))
        )

    def in_8_bits(self, levels: int | None = None) -> Work["Frame"]:
        if self.depth == 256:
            return self
        levels = (yield from self.levels(levels)) if levels and levels > 256 else self.depth
        return (
            yield from self.remembered(("8 bits", levels), self.build(lambda rows: to_8_bits(self.read(rows), levels)))
        )

    def in_color(self) -> Work["Frame"]:
        return at_once(self) if self.is_color else self.recolored(lambda gray, _: interleave([gray] * 3))

    def hue(self) -> Work["Frame"]:
        def strip(rows: slice) -> Image:
            part = self.read(rows)
            if not self.is_color:
                return np.zeros((*part.shape[:2], 2), np.uint8)
            hue = to_hue(color_of(part))
            if self.has_alpha:
                hue[..., 1] *= part[..., 3] > 0
            return hue

        return self.remembered("hue", self.build(strip))

    def draft(self, most_pixels: int) -> "Frame":
        """Give a smaller frame that stands for this one.

        It picks pixels evenly, as averaging would narrow the histogram.
        """
        width, height = size_within(self.width, self.height, most_pixels)
        if (width, height) == (self.width, self.height):
            return self
        rows, columns = (
            (2 * np.arange(few, dtype=np.int64) + 1) * many // (2 * few)
            for few, many in ((height, self.height), (width, self.width))
        )
        return Frame(np.ascontiguousarray(self.read(rows, columns)), self.size).made_from(self)

    def all_counts(self, region: Box | None, mask: Array | None) -> Work[Counts]:
        if self._pending:
            source, tables = self._pending
            before = yield from source.all_counts(region, mask)
            return np.array([counts_through(*pair) for pair in zip(before, tables, strict=True)])
        counting = self._count(Scope(region, mask))
        return (yield from self.remembered(("counts", region), counting) if mask is None else counting)

    def note_counts(self, region: Box | None, counts: Counts) -> None:
        """Remember counts that the caller has found in a quicker way, so that they need not be counted again."""
        finish(self.remembered(("counts", region), at_once(counts)))

    def slices_of(self, scope: Scope) -> tuple[slice, slice]:
        """Check a scope's region and mask, and give the region's rows and columns. On a draft, they are scaled down."""
        width, height = self.size
        x, y, across, down = self.checked_region(scope.region)
        rows = slice(y * self.height // height, -(-(y + down) * self.height // height))
        columns = slice(x * self.width // width, -(-(x + across) * self.width // width))
        if scope.mask is not None:
            if scope.mask.shape != (height, width):
                raise TonescopeError(
                    f"The mask has shape {scope.mask.shape}, but must match the image: {height, width}."
                )
            if not scope.mask[rows, columns].any():
                raise TonescopeError("The mask is empty: it selects no pixel. Set it to True where pixels count.")
        return rows, columns

    def sampled_colors(self, scope: Scope = WHOLE) -> Work[tuple[Array, Array]]:
        yield 0
        rows, columns = self.slices_of(scope)
        pixels = self._counted(rows, columns, scope.mask)
        stride = len(pixels) // _SAMPLED_PIXELS + 1
        while math.gcd(stride, columns.stop - columns.start) > 1:  # A shared factor would skip columns.
            stride += 1
        keys, weights = np.unique(color_keys(pixels[::stride]), return_counts=True)
        return keys, weights.astype(np.int64)

    def all_colors(self, most: int, scope: Scope = WHOLE) -> Work[Array]:
        rows, columns = self.slices_of(scope)
        is_seen, seen = np.zeros(1 << 24, np.bool_), np.zeros(0, np.int32)
        for strip in row_strips(rows.stop - rows.start, columns.stop - columns.start):
            yield strip.start / self.height
            keys = color_keys(
                self._counted(slice(rows.start + strip.start, rows.start + strip.stop), columns, scope.mask)
            )
            seen = np.union1d(seen, keys[~is_seen[keys]])
            is_seen[seen] = True
            if len(seen) > most:
                break
        return seen

    def _counted(self, rows: slice, columns: slice, mask: Array | None) -> Array:
        """List the pixels that are neither transparent nor masked out, in the shape (pixels, channels)."""
        area = self.read(rows, columns)
        alpha = alpha_of(area)
        counted = None if mask is None else mask[rows, columns]
        if alpha is not None:
            counted = alpha > 0 if counted is None else counted & (alpha > 0)
        return (color_of(area) if counted is None else color_of(area)[counted]).reshape(-1, 3 if self.is_color else 1)

    def _count(self, scope: Scope) -> Work[Counts]:
        slices = self.slices_of(scope)
        pixels = self.stored()[slices]
        mask = None if scope.mask is None else scope.mask[slices]
        counts = np.zeros((3 if self.is_color else 1, self.depth), np.int64)
        for rows in row_strips(len(pixels), pixels.shape[1], 4 * WIDE_STRIP_PIXELS // len(counts)):
            yield rows.start / len(pixels)
            counts += count_levels(pixels[rows], None if mask is None else mask[rows])
        return counts


def size_within(width: int, height: int, most_pixels: int) -> tuple[int, int]:
    """Reduce a size, keeping its shape, until it has about `most_pixels`. A size that has fewer stays as it is."""
    scale = min(1, (most_pixels / (width * height)) ** 0.5)
    return max(1, round(width * scale)), max(1, round(height * scale))
