"""Dithering onto a palette."""

from dataclasses import replace
from typing import Annotated, Literal

import numpy as np

from ..core.change import Plan
from ..core.colors.gray import linear_light
from ..core.frame import Frame
from ..core.measurable import Measurable, Scope
from ..core.pixels import Array, Image, interleave, planes_of
from ..core.tables import look_up
from ..core.work import Work, as_part, at_once
from ..methods.dithering.diffusion import Diffusion
from ..methods.dithering.gamut import compressed, within
from ..methods.dithering.kernels import KERNELS
from ..methods.dithering.ordered import MATRICES, Ordered
from ..methods.quantizing.nearest import AS_STORED
from ..methods.quantizing.palette import Palette
from ..registry.operations import operation
from ..registry.parameters import Choice, Levels, Mask, Number, Region, Switch
from .quantize import (
    FOUND_PALETTES,
    Colors,
    InkColors,
    MaximaHalfWindow,
    MaximaThreshold,
    PaletteName,
    Refine,
    onto,
    palette_for,
    with_found_palette,
)

KernelName = Literal[
    "floyd-steinberg", "simple", "jarvis-judice-ninke", "stucki", "burkes", "sierra", "sierra-two-row", "sierra-lite",
    "atkinson", "bayer2", "bayer4", "bayer8", "blue-noise",
]  # fmt: skip

KERNEL_TITLES = {name: kernel.title for name, kernel in KERNELS.items()} | MATRICES
GAMUTS = {"clip": "Leave such colors", "nearest": "Use the nearest mix", "compress": "Fit all into the palette"}
ARITHMETICS = {"precise": "Precise", "truncate": "8-bit, truncated (C)", "floor": "8-bit, floored (Python)"}


@operation(
    "Dither",
    "Fewer levels",
    reach="surroundings",
    reduces_colors=True,
    measures={"palette": FOUND_PALETTES},
    freeze=with_found_palette("dither"),
    works_in_8_bits=True,
    keywords="dithering halftone 1-bit retro pixel art e-paper error diffusion ordered",
)
def dither(
    image: Measurable,
    *,
    palette: PaletteName = "bw",
    colors: Colors = 16,
    refine: Refine = 0,
    half_window: MaximaHalfWindow = 5,
    threshold: MaximaThreshold = 0.0003,
    kernel: Annotated[
        KernelName | str,
        Choice(
            "Pattern",
            "How the dots are placed. Bayer makes a regular grid, and the others look like grain.",
            KERNEL_TITLES,
            is_method=True,
        ),
    ] = "floyd-steinberg",
    arithmetic: Annotated[
        Literal["precise", "truncate", "floor"] | str,
        Choice(
            "Arithmetic",
            "The 8-bit kinds match a lab's own loop.",
            ARITHMETICS,
            when={"kernel": [*KERNELS]},
            advanced=True,
        ),
    ] = "precise",
    strength: Annotated[
        float, Number("Strength", "At 1 the dots keep every shade, and at 0 there are only flat colors.", 0, 1, 0.01)
    ] = 1.0,
    linear: Annotated[
        bool, Switch("Linear light", "Keep the light that a screen gives off, not the levels.", advanced=True)
    ] = False,
    serpentine: Annotated[
        bool,
        Switch(
            "Serpentine",
            "Every other row runs right to left, which breaks up streaks.",
            when={"kernel": [*KERNELS]},
            suggested=True,
        ),
    ] = False,
    gamut: Annotated[
        Literal["clip", "nearest", "compress"] | str,
        Choice(
            "Out of reach", "What happens to colors that no mix of the palette can make.", GAMUTS, suggested="compress"
        ),
    ] = "clip",
    inks: InkColors = None,
    region: Region = None,
    mask: Mask = None,
    levels: Levels = None,
) -> Plan:
    """Reduce the image to a few colors, and mix them in fine dots so that it seems to keep its shades, as e-ink screens
    and printers need.

    Each pixel takes its nearest color, and hands error = old − new on: by Floyd and Steinberg, 7/16 to the right, and
    3/16, 5/16 and 1/16 to the row below.

    >>> ts.dither([[100, 100, 100, 100]]).tolist()
    [[0, 255, 0, 0]]
    """
    found = yield from palette_for(
        image, palette, colors, refine, half_window, threshold, scope=Scope(region, mask, levels)
    )
    scale = light(linear, "precise" if kernel in MATRICES else arithmetic)

    def reduce(frame: Frame, chosen: Palette) -> Work[Frame]:
        frame = yield from as_part(in_reach(frame, chosen, gamut, palette, linear), 0, 0.3)
        if kernel in MATRICES:
            return (yield from _by_matrix(frame, chosen, Ordered(kernel, strength, scale, frame.width)))
        diffusion = Diffusion(
            KERNELS[kernel], arithmetic, strength, scale, serpentine, is_in_reach=moves(gamut, palette)
        )
        return (yield from diffusion.run(frame, chosen))

    change = onto(found, palette, inks, reduce, levels, linear=linear)
    return replace(change, effort=1 if change.transfers else 3 if moves(gamut, palette) else 2)


def moves(gamut: str, palette: object) -> bool:
    """A palette that was found in the image spans it already, and compressing would only fade it."""
    return gamut == "nearest" or (gamut == "compress" and palette not in FOUND_PALETTES)


def in_reach(frame: Frame, chosen: Palette, gamut: str, palette: object, linear: bool) -> Work[Frame]:
    if not moves(gamut, palette) or chosen.colors is None:
        return at_once(frame)
    scale = light(linear, "precise")
    return within(compressed(frame, chosen, scale) if gamut == "compress" else frame, chosen, scale)


def light(linear: bool, arithmetic: str) -> Array:
    """The scale on which error is diffused. An 8-bit loop holds whole numbers only."""
    if not linear:
        return AS_STORED
    return linear_light() if arithmetic == "precise" else np.rint(linear_light())


def _by_matrix(frame: Frame, palette: Palette, ordered: Ordered) -> Work[Frame]:
    if palette.grid is None:
        return frame.recolored(ordered.among_colors(palette))
    ditherers = [ordered.between_levels(row) for row in palette.grid]

    def convert(color: Image, rows: slice) -> Image:
        mixed = interleave([each(plane, rows) for each, plane in zip(ditherers, planes_of(color), strict=True)])
        return mixed if palette.written is None else look_up(mixed, palette.as_written)

    return frame.recolored(convert)
