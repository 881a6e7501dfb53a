"""Arrays that know what their levels mean, and where they lie in the picture that they were made from.

The knowledge follows copies, slices and pickles, as an astropy `Quantity`'s unit does. Arithmetic loses it, because
`result // 2` no longer holds the values that `result` did.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.array_utils import byte_bounds

from .pixels import Image, depth_of
from .placement import UNMOVED, Placement, Size
from .units import PLAIN, Meaning, Scale


class Origin(NamedTuple):
    """What a result remembers of the picture that it was made from."""

    meaning: Meaning
    original_size: Size | None = None
    """None if it is not known where the pixels lay, as after `array[[0, 5, 6]]`."""
    placement: Placement = UNMOVED
    metadata: Any = None
    """The `Metadata` of the original's file, such as its pixel size."""
    is_bare: bool = False
    """Whether the array is `picture.pixels`, or was made from that. Operations then take it as plain levels, and only
    `write(like=picture)` looks at the other fields.
    """

    def misplaced(self) -> "Origin":
        """Keep the meaning, but forget where the pixels lay."""
        return self._replace(original_size=None, placement=UNMOVED)


class _Anchor:
    """An origin, and the place in memory of the array that it describes.

    All views of that array share the anchor. A view's own address and strides then tell which part of the array it is.
    """

    def __init__(self, array: Image, origin: Origin) -> None:
        self.origin: Origin | None = origin
        self._dtype, self._bounds, self._start = array.dtype, byte_bounds(array), array.ctypes.data
        self._shape, self._strides = array.shape[:2], array.strides[:2]

    def holds(self, view: Image) -> bool:
        return view.dtype == self._dtype and self._bounds[0] <= view.ctypes.data < self._bounds[1]

    def origin_of(self, view: Image) -> Origin | None:
        if self.origin is None or not self.holds(view):
            return None
        move = self._placement_of(view)
        return self.origin._replace(placement=self.origin.placement.then(move)) if move else self.origin.misplaced()

    def _placement_of(self, view: Image) -> Placement | None:
        """Work out how slicing, mirroring or transposing moved the pixels, or give None if it was something else.

        For example, `array[10:, ::2]` moves them up by 10 rows, and halves the width.
        """
        if (view.shape[:2], view.strides[:2]) == (self._shape, self._strides):
            return UNMOVED
        if min(view.ndim, len(self._shape)) < 2 or min(self._strides) <= 0:
            return None
        corner, down, across = map(self._pixel_at, (view.ctypes.data - self._start, *view.strides[:2]))
        if down[0] * down[1] or across[0] * across[1] or across[0] * down[1] == across[1] * down[0]:
            return None  # A row of the view is no row or column of the whole, as after a reshape.
        # An axis that runs backward starts at the far edge of its first pixel.
        left, top = (corner[axis] + (across[axis] + down[axis] < 0) for axis in range(2))
        return Placement(across[0], down[0], left, across[1], down[1], top).undone()

    def _pixel_at(self, distance: int) -> tuple[int, int]:
        """Turn a distance in bytes into one in columns and rows of the anchored array."""
        slow, rest = divmod(abs(distance), max(self._strides))
        sign, fast = -1 if distance < 0 else 1, rest // min(self._strides)
        return (sign * fast, sign * slow) if self._strides[0] >= self._strides[1] else (sign * slow, sign * fast)


class _Owner:
    """Stands as the `base` of a plain array. A plain array can have no attributes of its own, but its `base` can."""

    def __init__(self, array: Image, origin: Origin) -> None:
        self._array, self._anchor = array, _Anchor(array, origin)
        self.__array_interface__ = array.__array_interface__


class Result(np.ndarray[Any, Any]):
    """A NumPy array that an operation made from deep or calibrated data. `np.asarray` gives the plain array."""

    _anchor: _Anchor | None = None

    @property
    def scale(self) -> Scale:
        """Offset and slope: level g stands for offset + slope·g."""
        origin = origin_of(self)
        return origin.meaning.scale if origin and not origin.is_bare else PLAIN

    @property
    def levels(self) -> int | None:
        """The number of levels, if its depth leaves some of the 16 bits unused."""
        origin = origin_of(self)
        return (
            origin.meaning.levels if origin and not origin.is_bare and origin.meaning.levels < depth_of(self) else None
        )

    def __array_finalize__(self, source: Any) -> None:
        anchor = getattr(source, "_anchor", None)
        if anchor is None or anchor.holds(self):
            self._anchor = anchor
        elif self.dtype == source.dtype and (origin := origin_of(source)):
            is_copy = self.shape[:2] == source.shape[:2]
            self._anchor = _Anchor(self, origin if is_copy else origin.misplaced())

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        written = inputs[:1] if method == "at" else options.get("out", ())
        for array in written:
            if anchor := getattr(array, "_anchor", None):
                anchor.origin = None
        options = {name: _plain(value) for name, value in options.items()}
        result = getattr(ufunc, method)(*_plain(inputs), **options)
        return written[0] if len(written) == 1 and method != "at" else result

    def __array_function__(
        self, function: Callable[..., Any], types: Iterable[type], args: Iterable[Any], options: Mapping[str, Any]
    ) -> Any:
        result = super().__array_function__(function, types, args, options)
        if function in (np.empty_like, np.zeros_like, np.ones_like, np.full_like):
            return np.asarray(result)
        return carrying(result, origin_of(next(iter(args), None))) if function is np.roll else result

    def __reduce_ex__(self, _protocol: Any) -> tuple[Any, ...]:
        return carrying, (np.asarray(self), origin_of(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return self.__reduce_ex__(None)

    def __repr__(self) -> str:
        return repr(np.asarray(self))


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(_plain, value))
    return np.asarray(value) if isinstance(value, Result) else value


def carrying(pixels: Image, origin: Origin | None) -> Image:
    """Give a view of the pixels as a `Result` that knows its origin. Without an origin, give the plain array."""
    if origin is None:
        return pixels
    result = pixels.view(Result)
    result._anchor = _Anchor(pixels, origin)
    return result


def traceable(pixels: Image, origin: Origin) -> Image:
    """Give a plain view for `Picture.pixels`.

    Its `base` knows the origin, so `like=` can tell what was made from it.
    """
    return np.asarray(_Owner(pixels, origin._replace(is_bare=True)))


def origin_of(image: object) -> Origin | None:
    """Find what a `Picture`, a `Result` or a view of either remembers. Any other image gives None."""
    if not isinstance(image, np.ndarray):
        origin: Origin | None = getattr(image, "_origin", None)
        return origin
    owner: Any = image
    while type(owner) is np.ndarray:
        owner = owner.base
    # A plain view of a result, as `np.asarray` gives, is meant to be plain.
    anchor: _Anchor | None = getattr(owner if isinstance(owner, _Owner) else image, "_anchor", None)
    return anchor.origin_of(image) if anchor else None
