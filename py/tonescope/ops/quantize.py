"""The nearest color of a palette, and how the palette is chosen."""

from collections.abc import Sequence
from typing import Annotated

from ..core.change import Change, Plan
from ..core.frame import Frame, Scope
from ..core.limits import MAX_COLORS
from ..core.pixels import interleave
from ..core.work import Work, as_part
from ..methods.maxima import find_maxima, to_nearest
from ..methods.median_cut import median_cut, sampled_colors
from ..methods.nearest import AS_STORED, choices_of, to_nearest_colors
from ..methods.palettes import PRESETS, Palette
from ..registry.operations import operation
from ..registry.palette_choice import PaletteChoice
from ..registry.parameters import Mask, Number, Region
from .multilevel_threshold import HALF_WINDOW, THRESHOLD

MAXIMA = {"palette": ["maxima"]}
Colors = Annotated[
    int, Number("Colors", "How many colors to fit.", 1, MAX_COLORS, 1, slider=(2, 64), when={"palette": ["adaptive"]})
]
PaletteName = Annotated[str | Sequence[str | int], PaletteChoice("Palette", "The colors that may appear.")]
MaximaHalfWindow = Annotated[int, Number(*HALF_WINDOW, slider=(1, 40), when=MAXIMA)]
MaximaThreshold = Annotated[float, Number(*THRESHOLD, slider=(0, 0.005), when=MAXIMA)]


def palette_for(
    frame: Frame, palette: str | Sequence[str | int], colors: int, half_window: int, threshold: float, scope: Scope
) -> Work[Palette]:
    frame.window(scope)
    if palette not in ("maxima", "adaptive"):
        return Palette.of_entries(PRESETS[palette][1] if isinstance(palette, str) else palette)
    frame = yield from frame.in_8_bits()
    if palette == "maxima":
        return Palette.of_grid([find_maxima(row, half_window, threshold) for row in (yield from frame.counts(scope))])

    def fitted() -> Work[Palette]:
        return median_cut(*(yield from sampled_colors(frame, scope)), colors)

    return (
        yield from (frame.remembered((palette, colors, scope.region), fitted()) if scope.mask is None else fitted())
    )


def ready_for(palette: Palette, frame: Frame) -> Work[Frame]:
    """The frame in 8 bits, and gray or color as the palette is."""
    frame = yield from as_part(frame.in_8_bits(), 0, 0.1)
    if palette.is_gray:
        return (yield from as_part(frame.gray(), 0, 0.1))
    if frame.is_color:
        return frame
    return (yield from as_part(frame.recolored(lambda gray, _: interleave([gray] * 3)), 0, 0.1))


@operation("Quantize", "Fewer levels")
def quantize(
    image: Frame,
    *,
    palette: PaletteName = "bw",
    colors: Colors = 16,
    half_window: MaximaHalfWindow = 5,
    threshold: MaximaThreshold = 0.0003,
    region: Region = None,
    mask: Mask = None,
) -> Plan:
    """Replace each pixel by the nearest color of a palette."""
    chosen = yield from palette_for(image, palette, colors, half_window, threshold, Scope(region, mask))
    transfers = tuple(to_nearest(256, levels) for levels in chosen.grid or ())

    def apply(frame: Frame) -> Work[Frame]:
        frame = yield from ready_for(chosen, frame)
        if chosen.colors is None or transfers:
            return frame.mapped([transfer.table for transfer in transfers])
        choices = choices_of(chosen, AS_STORED)
        return (yield from frame.recolored(lambda color, _: to_nearest_colors(color, choices, AS_STORED)))

    return Change(apply, transfers, axis="luma" if chosen.is_gray else "levels", colors=chosen.colors)
