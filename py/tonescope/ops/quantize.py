"""The nearest color of a palette, and how the palette is chosen."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Any, Literal, TypeVar

from ..core.change import Change, Plan
from ..core.colors.gray import gray_of_equal_light
from ..core.colors.presets import rgb_of
from ..core.errors import TonescopeError
from ..core.frame import Frame
from ..core.limits import MAX_COLORS
from ..core.measurable import Measurable, Scope
from ..core.pixels import colors_of_keys
from ..core.work import Work, as_part, at_once
from ..methods.quantizing.k_means import refined, thinned
from ..methods.quantizing.median_cut import MedianCut
from ..methods.quantizing.nearest import AS_STORED, choices_of, to_nearest_colors
from ..methods.quantizing.palette import Palette
from ..methods.thresholding.maxima import find_maxima, to_nearest
from ..registry.color_parameters import FOUND_PALETTES, Inks, PaletteChoice
from ..registry.operations import Freeze, operation
from ..registry.parameters import Levels, Mask, Number, Region
from .multilevel_threshold import HALF_WINDOW, THRESHOLD

PresetName = Literal[
    "bw", "gray4", "gray16", "rgb8", "eink-red", "eink-yellow", "eink6", "eink7", "gameboy", "cga", "ega", "pico8",
    "adaptive", "maxima",
]  # fmt: skip

T = TypeVar("T")
MAXIMA = {"palette": ["maxima"]}
Colors = Annotated[
    int, Number("Colors", "How many colors to fit.", 1, MAX_COLORS, 1, slider=(2, 64), when={"palette": ["adaptive"]})
]
PaletteName = Annotated[PresetName | str | Sequence[str | int], PaletteChoice("Palette", "The colors that may appear.")]
MaximaHalfWindow = Annotated[int, Number(*HALF_WINDOW, slider=(1, 40), when=MAXIMA)]
MaximaThreshold = Annotated[float, Number(*THRESHOLD, slider=(0, 0.005), when=MAXIMA)]


Refine = Annotated[
    int,
    Number(
        "Refine",
        "Rounds of k-means, which bring the colors closer to the image's.",
        0,
        100,
        1,
        slider=(0, 20),
        when={"palette": ["adaptive"]},
        suggested=8,
    ),
]
InkColors = Annotated[
    str | Sequence[str | int] | None,
    Inks(
        "Inks",
        "How each color really looks on the device, in the palette's order.",
        belongs_to="palette",
        details='Give a list of colors, or "eink6" or "eink7" for the measured inks of those panels.',
    ),
]


def palette_for(
    frame: Measurable,
    palette: str | Sequence[str | int],
    colors: int,
    refine: int,
    half_window: int,
    threshold: float,
    *,
    scope: Scope,
) -> Work[Palette]:
    frame.checked_region(scope.region)
    if isinstance(frame, Frame):
        frame.slices_of(scope)  # A mask is checked even where it is not needed.
    if palette not in FOUND_PALETTES:
        return Palette.of_entries(palette)
    frame, scope = (yield from frame.in_8_bits(scope.levels)), Scope(scope.region, scope.mask)
    if palette == "maxima":
        return Palette.of_grid([find_maxima(row, half_window, threshold) for row in (yield from frame.counts(scope))])

    def kept(key: Hashable, work: Work[T]) -> Work[T]:
        return frame.remembered((key, scope.region), work) if scope.mask is None else work

    cell = 0 if not refine else 8 if colors <= 64 else 4

    def sample() -> Work[MedianCut]:
        found = yield from frame.sampled_colors(scope)
        return MedianCut(*(thinned(*found, cell) if cell else found))

    def adaptive() -> Work[Palette]:
        cut = yield from kept(("sample", cell), sample())
        keys, weights = cut.keys, cut.weights
        if 0 < len(keys) <= colors:  # The sample may have missed a small mark.
            every = yield from kept("colors", frame.all_colors(MAX_COLORS, scope))
            if len(every) <= colors:
                return Palette.of_colors(colors_of_keys(every))
        return (yield from refined(cut.palette(colors), keys, weights, refine if len(keys) else 0))

    return (yield from kept((palette, colors, refine), adaptive()))


def onto(
    found: Palette,
    palette: str | Sequence[str | int],
    inks: str | Sequence[str | int] | None,
    reduce: Callable[[Frame, Palette], Work[Frame]],
    levels: int | None,
    *,
    linear: bool = False,
) -> Change:
    """The change that lets `reduce` choose among the palette's colors, or among its inks."""
    listed = found.colors if palette in FOUND_PALETTES else rgb_of(palette)
    inked = None if inks is None else rgb_of(inks)
    if inked is not None and (listed is None or len(inked) != len(listed)):
        count = "over 256" if listed is None else len(listed)
        raise TonescopeError(f"There are {len(inked)} inks, but the palette has {count} colors. Give an ink for each.")
    chosen = found if inked is None or listed is None else Palette.of_inks(inked, listed)

    def apply(frame: Frame) -> Work[Frame]:
        return (yield from reduce((yield from ready_for(chosen, frame, levels, linear=linear)), chosen))

    transfers = tuple(to_nearest(256, row) for row in chosen.grid or ())
    transfers = tuple(replace(each, table=chosen.as_written[each.table]) for each in transfers)
    return Change(apply, transfers, axis="luma" if chosen.is_gray else "levels", colors=listed, inks=inked)


def ready_for(palette: Palette, frame: Frame, levels: int | None = None, *, linear: bool = False) -> Work[Frame]:
    """The frame in 8 bits, and gray or color as the palette is. A `linear` gray has the light of its color."""
    frame = yield from as_part(frame.in_8_bits(levels), 0, 0.1)
    if linear and palette.is_gray and frame.is_color:
        return (yield from as_part(frame.recolored(lambda color, _: gray_of_equal_light(color)), 0, 0.1))
    return (yield from as_part(frame.gray() if palette.is_gray else frame.in_color(), 0, 0.1))


def with_found_palette(op: str) -> Freeze:
    def freeze(settings: Mapping[str, Any], change: Change) -> dict[str, Any]:
        if change.colors is None:
            raise TonescopeError("It found over 256 colors, which no fixed palette holds, so it cannot be frozen.")
        gamut = {"gamut": "clip"} if settings.get("gamut") == "compress" else {}  # As it is for a found palette.
        return {"op": op, **settings, **gamut, "palette": change.colors.tolist(), "region": None}

    return freeze


@operation(
    "Quantize",
    "Fewer levels",
    reduces_colors=True,
    measures={"palette": FOUND_PALETTES},
    freeze=with_found_palette("quantize"),
    works_in_8_bits=True,
    keywords="posterize quantise indexed gif median cut k-means",
)
def quantize(
    image: Measurable,
    *,
    palette: PaletteName = "bw",
    colors: Colors = 16,
    refine: Refine = 0,
    half_window: MaximaHalfWindow = 5,
    threshold: MaximaThreshold = 0.0003,
    inks: InkColors = None,
    region: Region = None,
    mask: Mask = None,
    levels: Levels = None,
) -> Plan:
    """Reduce the image to a few flat colors, as in a poster or pixel art. Each pixel takes the nearest color of a
    palette.

    A pixel p becomes the color c with the least |p − c|²; of two, the darker.

    Returns
    -------
    result : ndarray of uint8
        The image in the palette's colors. It is gray if they all are. A deeper image is first reduced to 8 bits.

    References
    ----------
    .. [1] P. Heckbert, "Color image quantization for frame buffer display", Computer Graphics 16(3), 1982, for median
           cut.

    >>> ts.quantize([[10, 100, 200]], palette="gray4").tolist()
    [[0, 85, 170]]
    """
    found = yield from palette_for(
        image, palette, colors, refine, half_window, threshold, scope=Scope(region, mask, levels)
    )

    def reduce(frame: Frame, chosen: Palette) -> Work[Frame]:
        if chosen.grid:
            return at_once(frame.mapped([transfer.table for transfer in change.transfers]))
        choices = choices_of(chosen, AS_STORED)
        return frame.recolored(lambda color, _: to_nearest_colors(color, choices, AS_STORED))

    change = onto(found, palette, inks, reduce, levels)
    return replace(change, effort=1 if change.transfers else 3)
