"""Dithering onto a palette."""

from typing import Annotated

import numpy as np

from ..core.change import Change, Plan
from ..core.color import linear_light
from ..core.frame import Frame, Scope
from ..core.pixels import Array, Image, alpha_of, interleave, planes_of, with_alpha
from ..core.work import Work, as_part
from ..methods.diffusion import KERNELS, Diffusion
from ..methods.maxima import to_nearest
from ..methods.nearest import AS_STORED, color_chooser, level_chooser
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
        return (
            yield from diffused(
                frame, chosen, Diffusion(KERNELS[kernel], arithmetic, strength, light(linear, arithmetic))
            )
        )

    transfers = tuple(to_nearest(256, levels) for levels in chosen.grid or ())
    searched = 0 if chosen.grid or chosen.colors is None else len(chosen.colors)
    effort = 1 if chosen.is_gray else 2 + searched // 24
    return Change(apply, transfers, axis="luma" if chosen.is_gray else "levels", colors=chosen.colors, effort=effort)


def light(linear: bool, arithmetic: str) -> Array | None:
    """The scale on which error is diffused. An 8-bit loop holds whole numbers only."""
    if not linear:
        return None
    return linear_light() if arithmetic == "precise" else np.rint(linear_light())


def _by_matrix(frame: Frame, palette: Palette, ordered: Ordered) -> Work[Frame]:
    if palette.grid is None:
        assert palette.colors is not None
        return frame.recolored(ordered.among_colors(palette.colors, frame.width * frame.height))
    ditherers = [ordered.between_levels(levels) for levels in palette.grid]

    def convert(color: Image, rows: slice) -> Image:
        return interleave([each(plane, rows) for each, plane in zip(ditherers, planes_of(color), strict=True)])

    return frame.recolored(convert)


def diffused(frame: Frame, palette: Palette, diffusion: Diffusion) -> Work[Frame]:
    """Diffuse error over a frame that is `ready_for` the palette."""
    pixels = yield from frame.pixels()
    yield 0
    alpha = alpha_of(pixels)
    opaque = None if alpha is None else alpha > 0
    planes = np.array(planes_of(pixels))
    scale = AS_STORED if diffusion.scale is None else diffusion.scale
    if palette.grid is None:
        assert palette.colors is not None
        yield from diffusion.run(planes, opaque, color_chooser(palette.colors, scale), bounded=False)
    else:
        together = len(planes) == 3 and palette.grid.count(palette.grid[0]) == 3
        groups = [planes] if together else list(planes)
        for index, (group, levels) in enumerate(zip(groups, palette.grid, strict=False)):
            spans_all = levels[0] == 0 and levels[-1] == 255
            run = diffusion.run(group, opaque, level_chooser(levels, scale), bounded=spans_all)
            yield from as_part(run, index / len(groups), (index + 1) / len(groups))
    return Frame(with_alpha(interleave(list(planes)), alpha), frame.size)
