"""How histograms and pictures draw themselves in a notebook."""

import io
import math
from collections.abc import Sequence

import numpy as np
from PIL import Image as Pillow

from ..pixels import Array, Counts, Image, alpha_of, color_of, to_8_bits, with_alpha
from ..units import PLAIN, Scale

_LEFT, _TOP, _RIGHT, _BOTTOM = 68, 24, 28, 40
_WIDTH, _HEIGHT = 512, 220
# Bars multiply, as filters laid on white do.
_TINTS = {"red": (255, 150, 140), "green": (140, 225, 150), "blue": (140, 170, 255)}
_NARROW_SPAN = 65536 // 8
Span = tuple[float, float]


def _ticks(span: Span, most: int, least_step: float) -> list[float]:
    low, high = sorted(span)
    rough = max((high - low) / max(most, 1), least_step, 1e-300)
    unit = 10.0 ** math.floor(math.log10(rough))
    step = next(unit * factor for factor in (1, 2, 5, 10) if unit * factor >= rough)
    return [step * index for index in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _with_axes(plot: Pillow.Image, across: Span, up: Span, captions: tuple[str, str], least_step: float = 1) -> bytes:
    from PIL import ImageDraw  # With its fonts, it would slow every start.

    figure = Pillow.new("RGB", (max(_LEFT + plot.width + _RIGHT, 320), _TOP + plot.height + _BOTTOM), "white")
    figure.paste(plot, (_LEFT, _TOP), plot if plot.mode == "RGBA" else None)
    pen, floor = ImageDraw.Draw(figure), _TOP + plot.height

    def text(x: float, y: float, words: str, share_before: float) -> None:
        pen.text((x - share_before * pen.textlength(words), y), words, "black")

    pen.line([(_LEFT - 1, _TOP), (_LEFT - 1, floor), (_LEFT + plot.width, floor)], "black")
    for value in _ticks(across, plot.width // 64, least_step):
        x = _LEFT + plot.width * (value - across[0]) / (across[1] - across[0])
        pen.line([(x, floor), (x, floor + 4)], "black")
        text(x, floor + 6, f"{value:.8g}", 0.5)
    for value in _ticks(up, plot.height // 36, 1):
        y = floor - plot.height * (value - up[0]) / (up[1] - up[0])
        pen.line([(_LEFT - 5, y), (_LEFT - 1, y)], "black")
        text(_LEFT - 8, y - 6, f"{value:,.0f}", 1)
    text(_LEFT, 6, captions[0], 0)
    text(_LEFT + plot.width / 2, floor + 22, captions[1], 0.5)
    file = io.BytesIO()
    figure.save(file, "png")
    return file.getvalue()


def histogram_figure(counts: Counts, edges: Array, channels: Sequence[str], scale: Scale) -> bytes:
    """Of more than 256 bins, only those in use are drawn."""
    used = np.flatnonzero(counts.any(axis=0))
    if counts.shape[1] > 256 and len(used):
        counts, edges = counts[:, used[0] : used[-1] + 1], edges[used[0] : used[-1] + 2]
    firsts = np.arange(_WIDTH) * counts.shape[1] // _WIDTH
    columns, tallest = np.maximum.reduceat(counts, firsts, axis=1), max(int(counts.max()), 1)
    plot = np.full((_HEIGHT, _WIDTH, 3), 255.0)
    for name, bars in zip(channels, np.ceil(columns * _HEIGHT / tallest), strict=True):
        plot[np.arange(_HEIGHT, 0, -1)[:, np.newaxis] <= bars] *= np.array(_TINTS.get(name, (90, 98, 100))) / 255
    first, last = (scale[0] + scale[1] * (float(edge) - 0.5) for edge in edges[[0, -1]])
    captions = f"Pixels ({', '.join(channels)})", "Level" if scale == PLAIN else "Value"
    return _with_axes(Pillow.fromarray(plot.astype(np.uint8)), (first, last), (0, tallest), captions, abs(scale[1]))


def picture_figure(pixels: Image, scale: Scale) -> bytes:
    """Sixteen bits are spread over the screen's range if they are measurements, or would look flat."""
    color, alpha, caption = color_of(pixels), alpha_of(pixels), ""
    seen = color if alpha is None or not alpha.any() else color[alpha > 0]
    low, high = int(seen.min()), int(seen.max())
    if pixels.dtype == np.uint16 and low < high and (scale != PLAIN or high - low < _NARROW_SPAN):
        pixels = with_alpha(
            ((np.arange(65536) - low) * 65535.0 / (high - low)).clip(0, 65535).astype(np.uint16)[color], alpha
        )
        caption = "Black to white: {:.6g} to {:.6g}".format(*(scale[0] + scale[1] * level for level in (low, high)))
    height, width = pixels.shape[:2]
    zoom = _WIDTH / max(height, width)
    zoom, kernel = (zoom, Pillow.Resampling.LANCZOS) if zoom < 1 else (int(zoom), Pillow.Resampling.NEAREST)
    size = max(1, round(width * zoom)), max(1, round(height * zoom))
    plot = Pillow.fromarray(to_8_bits(pixels)).convert("RGBA").resize(size, kernel)
    return _with_axes(plot, (-0.5, width - 0.5), (height - 0.5, -0.5), (caption, "x"))
