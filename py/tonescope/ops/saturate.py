"""More or less color."""

from typing import Annotated

import numpy as np

from ..core.change import Change, Plan
from ..core.colors.gray import to_gray
from ..core.frame import Frame
from ..core.pixels import Image
from ..core.work import at_once
from ..registry.operations import operation
from ..registry.parameters import Levels, Number
from ..wasm import Ints, loop


@loop
def _spread(rgb: Ints, grays: Ints, amount: float, top: int) -> None:
    """A pixel stops where its first channel reaches an end of the range, since clipping would shift its hue."""
    assert len(rgb) == 3 * len(grays)
    for at in range(len(grays)):
        gray = grays[at]
        offsets = [rgb[3 * at + channel] - gray for channel in range(3)]
        above, below = max(offsets[0], max(offsets[1], offsets[2])), -min(offsets[0], min(offsets[1], offsets[2]))
        factor = amount
        if factor * above > top - gray:
            factor = (top - gray) / above
        if factor * below > gray:
            factor = gray / below
        for channel in range(3):
            rgb[3 * at + channel] = int(gray + factor * offsets[channel] + 0.5)


@operation("Saturate", "Basics", needs_tones=True, keywords="saturation vibrance vivid dull")
def saturate(
    image: Frame,
    *,
    amount: Annotated[float, Number("Amount", "0 is gray, and 1 changes nothing.", 0, 100, 0.01, slider=(0, 3))] = 1.0,
    levels: Levels = None,
) -> Plan:
    """Make colors stronger or weaker, and keep their hue and brightness.

    With the pixel's gray Y, each channel c becomes Y + k·(c − Y), where k is amount, or as much as stays in range.

    >>> ts.saturate([[[120, 100, 80]]], amount=2).tolist()
    [[[136, 96, 56]]]
    """
    top = (yield from image.levels(levels)) - 1

    def convert(color: Image, _: slice) -> Image:
        result = color.copy()
        _spread(result, np.ascontiguousarray(to_gray(color)), amount, top)
        return result

    return Change(lambda frame: frame.recolored(convert) if frame.is_color and amount != 1 else at_once(frame))
