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
from ..registry.color_parameters import FOUND_PALETTES
from ..registry.operations import operation
from ..registry.parameters import Choice, Levels, Mask, Number, Region, Switch
from .quantize import (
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
_KERNELS_EXPLAINED = {
    "floyd-steinberg": "Hand the error on to 4 neighbors. This is the usual choice, with a fine grain.",
    "simple": "Hand half of the error to the right, and half downward.",
    "jarvis-judice-ninke": (
        "Hand the error on to 12 neighbors in three rows, which gives a coarser grain with fewer streaks."
    ),
    "stucki": "Use the same 12 neighbors, with more weight on the nearest.",
    "burkes": "Use the first two rows of Stucki's weights: 7 neighbors.",
    "sierra": "Hand the error on to 10 neighbors in three rows.",
    "sierra-two-row": "Hand the error on to 7 neighbors in two rows.",
    "sierra-lite": "Hand the error on to 3 neighbors.",
    "atkinson": (
        "Hand on only three quarters of the error, which raises contrast but loses detail near black and white."
    ),
    "bayer2": (
        "Hand on no error, but compare each pixel with a repeating 2×2 matrix. Two colors then mix into 5 shades."
    ),
    "bayer4": "Do the same with a 4×4 matrix, for 17 shades.",
    "bayer8": "Do the same with an 8×8 matrix, for 65 shades.",
    "blue-noise": "Do the same with a 64×64 matrix whose dots form no regular grid.",
}
_ARITHMETICS_EXPLAINED = {
    "precise": "Carry the error in floats.",
    "truncate": (
        "Round each share of the error toward zero, and clamp each neighbor to 0…255, as an 8-bit loop in C does."
    ),
    "floor": "Do the same but round downward, as `//` does in Python.",
}
_GAMUTS_EXPLAINED = {
    "clip": "Dither such colors as they are.",
    "nearest": "First replace each by the nearest color that the palette can mix.",
    "compress": (
        'First squeeze the whole image between the palette\'s darkest and lightest color, and then do as "nearest" '
        "does. This keeps detail in shadows and highlights."
    ),
}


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
            explained=_KERNELS_EXPLAINED,
            is_method=True,
        ),
    ] = "floyd-steinberg",
    arithmetic: Annotated[
        Literal["precise", "truncate", "floor"] | str,
        Choice(
            "Arithmetic",
            "The 8-bit kinds match a lab's own loop.",
            ARITHMETICS,
            explained=_ARITHMETICS_EXPLAINED,
            details="It is not used by the Bayer and blue-noise kernels.",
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
            "Out of reach",
            "What happens to colors that no mix of the palette can make.",
            GAMUTS,
            explained=_GAMUTS_EXPLAINED,
            suggested="compress",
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

    Returns
    -------
    result : ndarray of uint8
        The image in the palette's colors. It is gray if they all are. A deeper image is first reduced to 8 bits.

    References
    ----------
    .. [1] R. W. Floyd and L. Steinberg, "An adaptive algorithm for spatial greyscale", Proceedings of the Society for
           Information Display 17(2), 1976.
    .. [2] J. F. Jarvis, C. N. Judice and W. H. Ninke, "A survey of techniques for the display of continuous tone
           pictures on bilevel displays", Computer Graphics and Image Processing 5(1), 1976.
    .. [3] B. E. Bayer, "An optimum method for two-level rendition of continuous-tone pictures", IEEE International
           Conference on Communications, 1973.
    .. [4] R. Ulichney, "The void-and-cluster method for dither array generation", Proceedings of SPIE 1913, 1993.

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
