"""Pictures on matplotlib's axes."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.transforms import ScaledTranslation
from PIL import Image as Pillow

from ..frame import Frame
from ..histograms.histogram import usual_range
from ..pixels import Array, Image, alpha_of, color_of, to_8_bits, with_alpha
from ..resample import resample
from ..tables import look_up
from ..units import PLAIN, Meaning
from ..windows import CurvedWindow
from ..work import finish
from .histograms import tick_text
from .sheet import FONT_SIZE, LITERAL, Sheet, printable

_LONGEST_SIDE = 1000
"""A larger picture is reduced to this many pixels, which is about what a panel can show at 300 dots per inch."""
_MOST_NUMBERED = 12
_FAINT = 1 / 8
_NO_DATA = "#dfe7f1"
"""What shows through transparent pixels. It is no gray, so that it is not taken for a value."""


def draw_picture(axes: Axes, frame: Frame) -> None:
    """Draw a frame. The axes count the frame's own pixels, even where a large one has been reduced for drawing."""
    levels, (width, height) = finish(frame.own_levels()), frame.size
    span = _shown_span(frame, levels)
    shares = _shares(frame.meaning, span, np.arange(frame.depth))
    table = np.rint(255 * shares).astype(np.uint8)

    def read(rows: slice) -> Image:
        part = frame.read(rows)
        alpha = alpha_of(part)
        return with_alpha(look_up(color_of(part), table), None if alpha is None else to_8_bits(alpha))

    zoom = min(1, _LONGEST_SIDE / max(width, height))
    pixels = finish(resample(read, (width, height), (max(1, round(zoom * width)), max(1, round(zoom * height)))))
    shown = np.asarray(Pillow.fromarray(pixels).convert("RGBA" if frame.has_alpha else "RGB"))
    axes.imshow(shown, extent=(-0.5, width - 0.5, height - 0.5, -0.5), interpolation="antialiased")
    axes.set(xticks=[], yticks=[], facecolor=_NO_DATA)
    for spine in axes.spines.values():
        spine.set_linewidth(0.4)
    if max(width, height) <= _MOST_NUMBERED and not frame.is_color and frame.meaning.scale == PLAIN:
        _number_pixels(axes, color_of(frame.read(slice(None))), shares)
    elif not frame.is_color and (frame.meaning.is_measured or span != (0, levels - 1)):
        _draw_key(axes, frame.meaning, span)
    elif span != (0, levels - 1):
        axes.set_xlabel(
            "Shown from {} to {}".format(*(tick_text(frame.meaning.value_at(end)) for end in span)), **LITERAL
        )


def _shown_span(frame: Frame, levels: int) -> tuple[float, float]:
    """Choose the levels to draw as black and as white.

    The file's own window comes first. Measured data is otherwise stretched to the levels in use, unless it is in color
    and bright enough as it is. A photo is shown unchanged.
    """
    meaning = frame.meaning
    if meaning.window:
        low, high = sorted(map(meaning.level_of, meaning.window))
        return low, high
    low, high = usual_range(finish(frame.counts()))
    is_stretched = meaning.is_measured and low < high and (not frame.is_color or high - low < _FAINT * levels)
    return (low, high) if is_stretched else (0, levels - 1)


def _shares(meaning: Meaning, span: tuple[float, float], levels: Array) -> Array:
    """How bright each level is shown, from 0 to 1."""
    if isinstance(meaning.window, CurvedWindow):
        return meaning.window.shares_at(meaning.scale[0] + meaning.scale[1] * levels)
    return np.clip((levels - span[0]) / (span[1] - span[0]), 0, 1)


def _number_pixels(axes: Axes, levels: Image, shares: Array) -> None:
    """Write each pixel's level on it, as in a textbook's exercise."""
    size = min(FONT_SIZE + 2, 200 / (max(levels.shape) * len(str(levels.max()))))
    for (y, x), level in np.ndenumerate(levels):
        color = "black" if shares[level] > 0.5 else "white"
        axes.text(
            x, y, str(level), color=color, fontsize=size, horizontalalignment="center", verticalalignment="center"
        )


def _draw_key(axes: Axes, meaning: Meaning, span: tuple[float, float]) -> None:
    """A bar that says which value each gray stands for."""
    low, high = sorted(map(meaning.value_at, span))
    levels = np.linspace(meaning.level_of(low), meaning.level_of(high), 256)
    grays = ListedColormap(np.repeat(_shares(meaning, span, levels)[:, np.newaxis], 3, axis=1))
    key = ScalarMappable(Normalize(low, high), grays)
    bar = axes.figure.colorbar(key, cax=axes.inset_axes((1.03, 0, 0.04, 1)), format=FuncFormatter(tick_text))
    bar.locator = MaxNLocator(4, steps=[1, 2, 5, 10])
    bar.ax.tick_params(labelsize=FONT_SIZE - 1, width=0.4)
    bar.ax.spines["outline"].set_linewidth(0.4)


def draw_scale_bar(axes: Axes, size: tuple[int, int], pixel_width: float, unit: str) -> None:
    """Draw a bar of a round length, such as 20 µm. It goes under the picture's right end, where it covers nothing."""
    width = size[0] * pixel_width
    power = 10.0 ** math.floor(math.log10(width / 4))
    length = max(each * power for each in (1, 2, 5) if each * power <= width / 4 * 1.001)
    below = axes.transAxes + ScaledTranslation(0, -8 / 72, axes.figure.dpi_scale_trans)
    start = 1 - length / width
    axes.add_artist(
        Line2D([start, 1], [0, 0], transform=below, color="black", linewidth=2.5, solid_capstyle="butt", clip_on=False)
    )
    where = {"horizontalalignment": "right", "verticalalignment": "center"}
    axes.text(start, 0, f"{length:g} {printable(unit)}  ", transform=below, **where | LITERAL)


def in_a_notebook(frame: Frame) -> bytes:
    sheet = Sheet(5, min(max(4.2 * frame.height / frame.width, 1) + 0.5, 5))
    axes = sheet.add_subplot()
    draw_picture(axes, frame)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    axes.tick_params(labelsize=FONT_SIZE)
    return sheet._repr_png_()
