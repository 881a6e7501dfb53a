"""The values that levels stand for."""

import math
from typing import TypeAlias

Scale: TypeAlias = tuple[float, float]
"""Offset and slope: level g stands for offset + slope·g."""
PLAIN: Scale = (0, 1)


def value_text(level: float, scale: Scale) -> str:
    """With just enough digits to tell one level from the next."""
    offset, slope = scale
    decimals = 0 if offset % 1 == slope % 1 == 0 else 1 - math.floor(math.log10(abs(slope) or 1))
    return f"{round(offset + slope * level, decimals) + 0:.12g}"
