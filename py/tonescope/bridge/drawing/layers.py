"""Frames as RGBA for the page's canvases."""

import math
from typing import TypeAlias, TypedDict

import numpy as np
from PIL import Image as Pillow

from ...core.colors.gray import to_gray
from ...core.colors.hue import to_hue
from ...core.frame import Frame
from ...core.histograms.histogram import RGB
from ...core.pixels import Array, Image, alpha_of, color_of, interleave, is_color, planes_of, to_8_bits, with_alpha
from ...core.tables import look_up
from ...core.work import Work
from ...methods.ramps import window_limits, windowed
from ..requests import Pair, Portion
from .screen_colors import Screen, ScreenColors
from .thumbnail import thumbnail

EVERYTHING = (0.0, 0.0, 1.0, 1.0)
UNCONVERTED = ScreenColors()
# Deep data that is narrower than this share of its range would look black, or flat. A step's result, or a color
# photo, may well be meant to be dark.
_FAINT_DATA, _FAINT_PICTURE = 1 / 2, 1 / 8
Span: TypeAlias = tuple[float, float]


class Layer(TypedDict):
    width: int
    height: int
    portion: Portion
    rgba: Array
    screen: Screen


def shown_span(frame: Frame, *, brighten: bool) -> Work[Span]:
    """The levels that the screen's black and white stand for."""
    meaning, count = frame.meaning, (yield from frame.own_levels())
    if not brighten or (count <= 256 and not meaning.window):
        return 0, count - 1
    if meaning.is_measured or meaning.window:
        low, high = window_limits((yield from frame.counts()), meaning)
    else:
        low, high = yield from frame.occupied()
    faint = _FAINT_DATA if meaning.is_measured and not frame.is_color else _FAINT_PICTURE
    return (low, high) if meaning.window or 0 < high - low < count * faint else (0, count - 1)


def _slices(frame: Frame, portion: Portion) -> tuple[slice, slice]:
    def along(start: float, end: float, size: int) -> slice:
        first = min(max(0, math.floor(start * size)), size - 1)
        return slice(first, max(first + 1, min(size, math.ceil(end * size))))

    return along(portion[1], portion[3], frame.height), along(portion[0], portion[2], frame.width)


def _layer(frame: Frame, slices: tuple[slice, slice], rgba: Array, screen: Screen = "srgb") -> Layer:
    rows, columns = slices
    portion = (
        columns.start / frame.width,
        rows.start / frame.height,
        columns.stop / frame.width,
        rows.stop / frame.height,
    )
    return {"width": rgba.shape[1], "height": rgba.shape[0], "portion": portion, "rgba": rgba, "screen": screen}


def _scaled_size(slices: tuple[slice, slice], scale: float) -> tuple[int, int]:
    """Halves round up, as in the page, which would otherwise ask for the picture again."""
    height, width = (max(1, math.floor((side.stop - side.start) * min(scale, 1) + 0.5)) for side in slices)
    return width, height


def drawing(
    frame: Frame, span: Span, scale: float = 1, portion: Portion = EVERYTHING, colors: ScreenColors = UNCONVERTED
) -> Work[Layer]:
    """Part of a frame, at no more than `scale` screen pixels per pixel."""
    rows, columns = slices = _slices(frame, portion)
    shown = windowed(frame.depth, span, frame.meaning, 0, 255).table.astype(np.uint8)
    table = None if np.array_equal(shown, np.arange(256)) else shown

    def read(strip: slice) -> Image:
        part = frame.read(slice(rows.start + strip.start, rows.start + strip.stop), columns)
        alpha = alpha_of(part)
        if colors.inked:
            rgb = color_of(part) if is_color(part) else interleave([color_of(part)] * 3)
            return with_alpha(colors.inked(rgb), alpha)
        if table is None:
            return part
        return with_alpha(look_up(color_of(part), table), None if alpha is None else to_8_bits(alpha))

    source, target = _scaled_size(slices, 1), _scaled_size(slices, scale)
    pixels = read(slice(0, source[1])) if source == target else (yield from thumbnail(read, source, target))
    rgba = np.frombuffer(Pillow.fromarray(pixels).convert("RGBA").tobytes(), np.uint8).reshape(*pixels.shape[:2], 4)
    if colors.colorimetry:
        colors.convert(rgba := rgba.copy())
    return _layer(frame, slices, rgba, colors.screen)


def _sampled(frame: Frame, scale: float, portion: Portion) -> tuple[tuple[slice, slice], Image]:
    slices = _slices(frame, portion)
    rows, columns = (
        side.start + (2 * np.arange(few, dtype=np.int64) + 1) * (side.stop - side.start) // (2 * few)
        for side, few in zip(slices, _scaled_size(slices, scale)[::-1], strict=True)
    )
    return slices, frame.read(rows, columns)


def _painted(classes: Array, colors: list[list[int]]) -> Array:
    return np.array(colors, np.uint8).view(np.uint32).ravel()[classes].view(np.uint8).reshape(*classes.shape, 4)


def clipping(frame: Frame, top: int, scale: float, portion: Portion) -> Layer:
    """An overlay: red where a channel is at the last level, else blue where one is at 0."""
    slices, part = _sampled(frame, scale, portion)
    is_low, is_high = (np.logical_or.reduce([plane == end for plane in planes_of(part)]) for end in (0, top))
    classes = np.where(is_high, np.uint8(2), is_low.view(np.uint8))
    if (alpha := alpha_of(part)) is not None:
        classes *= alpha > 0
    return _layer(frame, slices, _painted(classes, [[0, 0, 0, 0], [30, 110, 255, 255], [255, 40, 30, 255]]))


def spotlight(frame: Frame, channel: str, span: Pair, scale: float, portion: Portion) -> Work[Layer]:
    """An overlay that lights the pixels with a level in `span`, and dims the rest."""
    slices, part = _sampled(frame, scale, portion)
    alpha, planes = alpha_of(part), planes_of(part)
    counted = np.ones(part.shape[:2], np.bool_) if alpha is None else alpha > 0
    if channel == "hue":
        narrow = to_8_bits(color_of(part), (yield from frame.own_levels()))
        hue = to_hue(narrow) if is_color(part) else np.zeros((*counted.shape, 2), np.uint8)
        planes, counted = [hue[..., 0]], counted & (hue[..., 1] > 0)
    elif is_color(part) and channel != "all":
        planes = [to_gray(color_of(part)) if channel == "luma" else planes[RGB.index(channel)]]
    lit = counted & np.logical_or.reduce([(plane >= span[0]) & (plane <= span[1]) for plane in planes])
    return _layer(frame, slices, _painted(lit.view(np.uint8), [[0, 0, 0, 150], [255, 214, 10, 215]]))
