"""Dithering onto a palette."""

from typing import Annotated

import numpy as np

from ..core.change import Change, Plan
from ..core.color import linear_light
from ..core.frame import Frame, Scope
from ..core.pixels import Array, Image, interleave, planes_of
from ..core.work import Work
from ..methods.diffusion import Diffusion
from ..methods.kernels import KERNELS
from ..methods.maxima import to_nearest
from ..methods.nearest import AS_STORED
from ..methods.ordered import MATRICES, Ordered
from ..methods.palettes import Palette
from ..registry.operations import operation
from ..registry.parameters import Choice, Mask, Number, Region, Switch
from .quantize import Colors, MaximaHalfWindow, MaximaThreshold, PaletteName, palette_for, ready_for

KERNEL_TITLES = {name: kernel.title for name, kernel in KERNELS.items()} | MATRICES
ARITHMETICS = {"precise": "Precise", "truncate": "8-bit, truncated (C)", "floor": "8-bit, floored (Python)"}


@operation("Dither", "Fewer levels")
def dither(
    image: Frame,
    *,
    palette: PaletteName = "bw",
    colors: Colors = 16,
    half_window: MaximaHalfWindow = 5,
    threshold: MaximaThreshold = 0.0003,
    kernel: Annotated[str, Choice("Kernel", "How the error is shared out.", KERNEL_TITLES)] = "floyd-steinberg",
    arithmetic: Annotated[
        str, Choice("Arithmetic", "The 8-bit kinds match a lab's own loop.", ARITHMETICS, when={"kernel": [*KERNELS]})
    ] = "precise",
    strength: Annotated[float, Number("Strength", "The share of the error that is passed on.", 0, 1, 0.01)] = 1.0,
    linear: Annotated[bool, Switch("Linear light", "Keep the light that a screen gives off, not the levels.")] = False,
    serpentine: Annotated[
        bool,
        Switch(
            "Serpentine",
            "Every other row runs right to left, which breaks up streaks.",
            when={"kernel": [*KERNELS]},
            suggested=True,
        ),
    ] = False,
    region: Region = None,
    mask: Mask = None,
) -> Plan:
    """Reduce to a palette, and mix its colors in fine dots so that the tones survive."""
    chosen = yield from palette_for(image, palette, colors, half_window, threshold, Scope(region, mask))

    def apply(frame: Frame) -> Work[Frame]:
        frame = yield from ready_for(chosen, frame)
        if kernel in MATRICES:
            ordered = Ordered(kernel, strength, linear_light() if linear else AS_STORED, frame.width)
            return (yield from _by_matrix(frame, chosen, ordered))
        diffusion = Diffusion(KERNELS[kernel], arithmetic, strength, light(linear, arithmetic), serpentine)
        return (yield from diffusion.run(frame, chosen))

    transfers = tuple(to_nearest(256, levels) for levels in chosen.grid or ())
    effort = 1 if chosen.grid else 2
    return Change(apply, transfers, axis="luma" if chosen.is_gray else "levels", colors=chosen.colors, effort=effort)


def light(linear: bool, arithmetic: str) -> Array:
    """The scale on which error is diffused. An 8-bit loop holds whole numbers only."""
    if not linear:
        return AS_STORED
    return linear_light() if arithmetic == "precise" else np.rint(linear_light())


def _by_matrix(frame: Frame, palette: Palette, ordered: Ordered) -> Work[Frame]:
    if palette.grid is None:
        return frame.recolored(ordered.among_colors(palette))
    ditherers = [ordered.between_levels(levels) for levels in palette.grid]

    def convert(color: Image, rows: slice) -> Image:
        return interleave([each(plane, rows) for each, plane in zip(ditherers, planes_of(color), strict=True)])

    return frame.recolored(convert)
