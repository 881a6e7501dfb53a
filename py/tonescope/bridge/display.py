"""Frames as RGBA for the page's canvases."""

import math
from typing import TypedDict

import numpy as np
from PIL import Image as Pillow

from ..core.color import to_gray
from ..core.frame import Frame
from ..core.histogram import RGB
from ..core.hue import to_hue
from ..core.pixels import Array, Image, alpha_of, color_of, is_color, planes_of, to_8_bits, with_alpha
from ..core.resample import resample
from ..core.tables import look_up
from ..core.work import Work
from ..methods.ramps import ramp
from .requests import Pair, Portion

EVERYTHING = (0.0, 0.0, 1.0, 1.0)
# Sixteen-bit data narrower than this would look black, or flat.
_FAINT_SPAN = 65536 // 8


class Layer(TypedDict):
    width: int
    height: int
    portion: Portion
    rgba: Array


def shown_span(frame: Frame, levels: int | None, *, brighten: bool) -> Work[Pair]:
    """The levels that the screen's black and white stand for."""
    if levels is not None or (brighten and frame.depth > 256):
        occupied = np.flatnonzero((yield from frame.counts()).any(axis=0)).tolist() or [0]
        if levels is not None and occupied[-1] < levels <= frame.depth:
            return 0, levels - 1
        if brighten and frame.depth > 256 and 0 < occupied[-1] - occupied[0] < _FAINT_SPAN:
            return occupied[0], occupied[-1]
    return 0, frame.depth - 1


def _window(frame: Frame, portion: Portion) -> tuple[slice, slice]:
    def along(start: float, end: float, size: int) -> slice:
        first = min(max(0, math.floor(start * size)), size - 1)
        return slice(first, max(first + 1, min(size, math.ceil(end * size))))

    return along(portion[1], portion[3], frame.height), along(portion[0], portion[2], frame.width)


def _layer(frame: Frame, window: tuple[slice, slice], rgba: Array) -> Layer:
    rows, columns = window
    portion = (
        columns.start / frame.width,
        rows.start / frame.height,
        columns.stop / frame.width,
        rows.stop / frame.height,
    )
    return {"width": rgba.shape[1], "height": rgba.shape[0], "portion": portion, "rgba": rgba}


def _fitted(window: tuple[slice, slice], scale: float) -> tuple[int, int]:
    height, width = (max(1, round((side.stop - side.start) * min(scale, 1))) for side in window)
    return width, height


def picture(frame: Frame, span: Pair, scale: float = 1, portion: Portion = EVERYTHING) -> Work[Layer]:
    """Part of a frame, at no more than `scale` screen pixels per pixel."""
    rows, columns = window = _window(frame, portion)
    table = None if span == (0, 255) and frame.depth == 256 else ramp(frame.depth, *span, 0, 255).table.astype(np.uint8)

    def read(strip: slice) -> Image:
        part = frame.read(slice(rows.start + strip.start, rows.start + strip.stop), columns)
        if table is None:
            return part
        alpha = alpha_of(part)
        return with_alpha(look_up(color_of(part), table), None if alpha is None else to_8_bits(alpha))

    source, target = _fitted(window, 1), _fitted(window, scale)
    if source == target:
        pixels = read(slice(0, source[1]))
    else:
        # Every pixel is weighed in, so dither patterns average out instead of beating against the screen's grid.
        # Near full size only a sharp filter manages that; further out, a cheaper one does.
        kernel = Pillow.Resampling.LANCZOS if scale > 0.4 else Pillow.Resampling.BILINEAR
        pixels = yield from resample(read, source, target, kernel)
    return _layer(
        frame,
        window,
        np.frombuffer(Pillow.fromarray(pixels).convert("RGBA").tobytes(), np.uint8).reshape(*pixels.shape[:2], 4),
    )


def spotlight(frame: Frame, channel: str, span: Pair, scale: float, portion: Portion) -> Layer:
    """An overlay that lights the pixels with a level in `span`, and dims the rest."""
    window = _window(frame, portion)
    rows, columns = (
        side.start + (2 * np.arange(few, dtype=np.int64) + 1) * (side.stop - side.start) // (2 * few)
        for side, few in zip(window, _fitted(window, scale)[::-1], strict=True)
    )
    part = frame.read(rows, columns)
    alpha, planes = alpha_of(part), planes_of(part)
    counted = np.ones(part.shape[:2], np.bool_) if alpha is None else alpha > 0
    if channel == "hue":
        hue = to_hue(to_8_bits(color_of(part))) if is_color(part) else np.zeros((*counted.shape, 2), np.uint8)
        planes, counted = [hue[..., 0]], counted & (hue[..., 1] > 0)
    elif is_color(part) and channel != "all":
        planes = [to_gray(color_of(part)) if channel == "luma" else planes[RGB.index(channel)]]
    lit = counted & np.logical_or.reduce([(plane >= span[0]) & (plane <= span[1]) for plane in planes])
    dimmed_and_lit = np.array([[0, 0, 0, 150], [255, 214, 10, 215]], np.uint8).view(np.uint32).ravel()
    return _layer(frame, window, dimmed_and_lit[lit.view(np.uint8)].view(np.uint8).reshape(*lit.shape, 4))
