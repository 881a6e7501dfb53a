"""Histograms on matplotlib's axes."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from ..histograms.histogram import Histogram
from ..histograms.values import in_shared_bins
from ..pixels import Array
from ..units import PLAIN
from .sheet import FONT_SIZE, LITERAL, Sheet

# Okabe and Ito's colors, which people with a color vision deficiency can tell apart.
TINTS = {"red": "#d55e00", "green": "#009e73", "blue": "#0072b2"}
_GRAY, _OTHER = "#59626a", "#cc79a7"
_FEW_BARS = 32


class Heights(NamedTuple):
    """What the bars show."""

    bins: int | None = None
    shares: bool = False
    cumulative: bool = False
    log: bool = False


Legend = dict[str, Artist]


def draw_histogram(
    axes: Axes, histogram: Histogram, heights: Heights, other: tuple[str, Histogram] | None = None
) -> Legend:
    """`other` is a second image's name and histogram, which is laid over it as a dashed outline."""
    drawn = [histogram, *([other[1]] if other else [])]
    edges, counted = in_shared_bins(drawn, heights.bins)
    own, *others = (_bars(counts, each.total, heights) for counts, each in zip(counted, drawn, strict=True))
    axes.set_yscale("log" if heights.log and own.any() else "linear")
    legend: Legend = {}
    for place, (name, bars) in enumerate(zip(histogram.channels, own, strict=True)):
        label = {"gray": "Gray", "luma": "Brightness"}.get(name, name.title())
        legend[label] = _draw_bars(axes, edges, bars, TINTS.get(name, _GRAY), place, len(own))
    if other:
        for name, bars in zip(other[1].channels, others[0], strict=True):
            style: dict[str, Any] = {
                "color": TINTS.get(name, _OTHER),
                "linestyle": (0, (3, 1)),
                "linewidth": 0.9,
                "zorder": 3,
            }
            legend[f"Second image: {other[0]}".removesuffix(": ")] = axes.stairs(bars, edges, baseline=None, **style)
    _label(axes, edges, histogram, heights)
    return legend


def _bars(counts: Array, total: int, heights: Heights) -> Array:
    running = counts.cumsum(axis=1) if heights.cumulative else counts
    return running / max(total, 1) if heights.shares else running


def _draw_bars(axes: Axes, edges: Array, bars: Array, color: str, place: int, channels: int) -> Artist:
    used = np.flatnonzero(bars)
    if not 0 < len(used) <= _FEW_BARS:
        fill: dict[str, Any] = {
            "facecolor": (color, 1 if channels == 1 else 0.25),
            "edgecolor": color,
            "linewidth": 0.6 * (channels > 1),
        }
        return axes.stairs(bars, edges, fill=True, **fill)
    # A few levels, as after a threshold, would be hairlines.
    width = (
        max(0.8 * np.diff(edges).min(), min(np.ptp(edges) / 40, np.diff(edges[used]).min(initial=np.inf))) / channels
    )
    middles = (edges[used] + edges[used + 1]) / 2 + (place - (channels - 1) / 2) * width
    return axes.bar(middles, bars[used], width, color=color).patches[0]


def _label(axes: Axes, edges: Array, histogram: Histogram, heights: Heights) -> None:
    margin = np.ptp(edges) / 40
    axes.set_xlim(edges[0] - margin, edges[-1] + margin)
    axes.set_xlabel("Level" if histogram.scale == PLAIN else "Value", **LITERAL)
    what = "share of pixels" if heights.shares else "number of pixels"
    axes.set_ylabel(f"{'cumulative ' * heights.cumulative}{what}".capitalize(), **LITERAL)
    axes.xaxis.set_major_locator(
        MaxNLocator(6 if len(edges) > 17 else 16, steps=[1, 2, 5, 10], integer=histogram.scale == PLAIN)
    )
    if not (heights.shares or heights.log):
        axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=True))
    axes.xaxis.set_major_formatter(FuncFormatter(tick_text))
    axes.yaxis.set_major_formatter("{x:,.10g}")
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.tick_params(labelsize=FONT_SIZE)
    axes.spines[["top", "right"]].set_visible(False)


def tick_text(value: float, _place: object = None) -> str:
    return f"{value + 0:.8g}".replace("-", "−")


def draw_legend(sheet: Sheet, legend: Legend) -> None:
    """Draw the legend under the whole sheet, where it can cover no bar."""
    options = {"frameon": False, "fontsize": FONT_SIZE, "ncols": 4 if len(legend) > 5 else 5}
    for text in sheet.legend([*legend.values()], [*legend], loc="outside lower center", **options).get_texts():
        text.set(**LITERAL)


def in_a_notebook(histogram: Histogram) -> bytes:
    sheet = Sheet(5.5, 2.8)
    heights = Heights(None if histogram.bins == histogram.levels else histogram.bins)
    # Bins that were asked for lie over the whole range, as `counts` has them.
    shown = replace(histogram, span=histogram.span or (0, histogram.levels - 1)) if heights.bins else histogram
    draw_legend(sheet, draw_histogram(sheet.add_subplot(), shown, heights))
    return sheet._repr_png_()
