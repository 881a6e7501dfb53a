"""Black point, white point and gamma."""

from typing import Annotated

import numpy as np

from ..core.change import Plan, Transfer, by_hand
from ..core.errors import TonescopeError
from ..core.frame import Frame
from ..core.pixels import round_half_up
from ..methods.ramps import ramp
from ..registry.level_parameters import Level, OutHigh, OutLow
from ..registry.operations import operation
from ..registry.parameters import Levels, ManualChannels, Number


@operation(
    "Levels",
    "Tone",
    needs_tones=True,
    fills_range=lambda settings: settings["white"] is not None and settings["out_high"] is None,
    keywords="exposure brightness brighten lighten darken shadows highlights white balance window",
)
def adjust_levels(
    image: Frame,
    *,
    black: Annotated[
        int, Level("Black point", "This level and all below become black.", below="white", handle={"tone": "black"})
    ] = 0,
    white: Annotated[
        int | None,
        Level(
            "White point",
            "This level and all above become white.",
            details="By default it is L − 1.",
            unset=1,
            handle={"tone": "white"},
        ),
    ] = None,
    gamma: Annotated[
        float,
        Number(
            "Gamma",
            "Above 1 brightens the midtones.",
            0.1,
            10,
            0.01,
            slider=(0.2, 4),
            handle={"tone": "gray", "between": ("black", "white")},
        ),
    ] = 1.0,
    out_low: OutLow = 0,
    out_high: OutHigh = None,
    channels: ManualChannels = "linked",
    levels: Levels = None,
) -> Plan:
    """Brighten, darken or add contrast by hand: choose what becomes black, what becomes white, and how bright the
    middle tones are.

    With x = (g − black)/(white − black), held to 0…1, level g becomes out_low + (out_high − out_low)·x^(1/gamma).

    >>> ts.adjust_levels([[0, 100, 200]], white=200, gamma=2).tolist()
    [[0, 180, 255]]
    """
    count = yield from image.levels(levels)
    dark, bright = black, count - 1 if white is None else white
    bottom, top = out_low, count - 1 if out_high is None else out_high
    if dark >= bright:
        raise TonescopeError(f"black ({dark}) must be below white ({bright}). Lower the one or raise the other.")
    transfer = ramp(count, dark, bright, bottom, top)
    if gamma != 1:
        exact = bottom + (top - bottom) * np.clip((np.arange(count) - dark) / (bright - dark), 0, 1) ** (1 / gamma)
        transfer = Transfer(round_half_up(exact), exact, transfer.marks)
    return by_hand(image, transfer, channels)
