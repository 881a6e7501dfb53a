"""Values that a person says are not data, such as a no-data mark, zeros or saturated pixels."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from ..core.errors import TonescopeError, brief
from ..core.pixels import Array
from ..core.units import WRITTEN_WITHIN, Scale

Values: TypeAlias = float | Sequence[float] | Array | None
_MOST_VALUES = 64
_HUGE = 1e30
"""A no-data value beyond this is matched loosely. It lies far from all real data, and is often written with too few
digits to equal the stored float, as -3.40282e+38 is.
"""


class Ignored(NamedTuple):
    """Which true values are ignored: those that equal one of `values`, and those `below` or `above` a limit."""

    values: tuple[float, ...] = ()
    below: float | None = None
    above: float | None = None

    @classmethod
    def checked(cls, ignore: Values, ignore_below: float | None, ignore_above: float | None) -> "Ignored":
        given = ignore.tolist() if isinstance(ignore, np.ndarray) else () if ignore is None else ignore
        listed = list(given) if isinstance(given, list | tuple | set | range) else [given]
        if len(listed) > _MOST_VALUES:
            raise TonescopeError(f"ignore takes at most {_MOST_VALUES} values. Use ignore_below or ignore_above.")
        values = [_number("ignore", each) for each in listed]
        below, above = (
            None if limit is None or not math.isfinite(number := _number(name, limit)) else number
            for name, limit in (("ignore_below", ignore_below), ("ignore_above", ignore_above))
        )
        if below is not None and above is not None and below > above:
            raise TonescopeError(
                f"Ignoring the values below {below:.10g} and those above {above:.10g} would leave none. Swap the two."
            )
        # NaN and the infinities are never counted anyway.
        return cls(tuple(dict.fromkeys(filter(math.isfinite, values))), below, above)

    def __bool__(self) -> bool:
        return self != Ignored()

    def __str__(self) -> str:
        """Describe them for a notice, as in "equal to 0, or above 4000"."""
        parts = [f"equal to {' or '.join(f'{value:.10g}' for value in self.values)}"] * bool(self.values)
        limits = (("below", self.below), ("above", self.above))
        return ", or ".join(parts + [f"{side} {limit:.10g}" for side, limit in limits if limit is not None])

    def among(self, stored: Array, scale: Scale) -> Array:
        """Which pixels of (H, W, channels) are ignored, where a stored number g stands for scale[0] + scale[1]·g.

        A color is ignored if all its channels equal a value, so that 0 means black; or if any passes a limit.
        """
        found = np.zeros(stored.shape[:2], np.bool_)
        for value in self.values:
            found |= equal_to(stored, _as_stored(value, scale, stored)).all(axis=2)
        for limit, is_low in ((self.below, scale[1] > 0), (self.above, scale[1] < 0)):
            if limit is not None:
                found |= (np.less if is_low else np.greater)(stored, _as_stored(limit, scale, stored)).any(axis=2)
        return found


NOTHING = Ignored()


def equal_to(stored: Array, value: float) -> Array:
    """Mark the numbers that equal a no-data value. A huge one, such as -3.4e38, need only match to within 1%."""
    is_equal: Array = stored == value
    if stored.dtype.kind == "f" and _HUGE < abs(float(value)) < np.inf:
        is_equal |= abs(stored / value - 1) < 0.01
    return is_equal


def _as_stored(value: float, scale: Scale, like: Array) -> float:
    """Turn a true value into the number that the file would store.

    In float32 data, 0.1 becomes the float32 nearest to it.
    """
    number = (value - scale[0]) / scale[1]
    if like.dtype.kind == "f":
        largest = float(np.finfo(like.dtype).max)
        return float(like.dtype.type(min(max(number, -largest), largest)))
    return float(round(number)) if abs(number) < 1e18 and abs(number - round(number)) < WRITTEN_WITHIN else number


def _number(name: str, value: object) -> float:
    plain = value.item() if isinstance(value, np.generic) else value
    if isinstance(plain, float) or (isinstance(plain, int) and not isinstance(plain, bool) and abs(plain) < 1e300):
        return float(plain)
    raise TonescopeError(f"{name} must be a number{', or a list of them' * (name == 'ignore')}, not {brief(plain)}.")


def numbers_in(name: str, text: str) -> list[float]:
    """Read numbers that are parted by commas, semicolons or spaces.

    "1e 32" is read as 1e+32, whose plus a link has lost.
    """
    words = re.split(r"[\s,;]+", re.sub(r"(?<=\d[eE]) ", "+", text).replace("−", "-").strip())
    try:
        numbers = [float(word) for word in words]
    except ValueError:
        numbers = [math.nan]
    if not all(map(math.isfinite, numbers)):
        raise TonescopeError(
            f"{name} must be a number such as 0 or -1e32, not {brief(text)}. NaN is never counted anyway."
        )
    return numbers


def limit_in(name: str, text: str) -> float:
    first, *more = numbers_in(name, text)
    if more:
        raise TonescopeError(f"{name} must be one number, with a point for its decimals, not {brief(text)}.")
    return first
