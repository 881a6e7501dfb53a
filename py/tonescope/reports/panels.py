"""The panels of a report's figure."""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ..core.change import Change
from ..core.errors import TonescopeError
from ..core.figures.histograms import TINTS, Heights, Legend, draw_histogram, draw_legend, tick_text
from ..core.figures.pictures import draw_picture, draw_scale_bar
from ..core.figures.sheet import FONT_SIZE, LITERAL, Sheet, printable, set_title
from ..core.frame import Frame
from ..core.histograms.comparison import compare
from ..core.histograms.histogram import RGB, Histogram, measure
from ..core.measurable import Scope
from ..core.placement import Box
from ..core.units import PLAIN, cut_value
from ..core.work import Work
from ..files.metadata import Metadata
from ..recipes.step import Step
from .classes import final_classes
from .curves import Curves, curves_of
from .inputs import Look

_MARK = "#e69f00"
_WIDTH, _HISTOGRAM_HEIGHT, _TALLEST_PICTURE = 7, 2.35, 3.0
_COMPARISON_HEIGHT = 0.7
_CURVE_POINTS = 1024
_COMPARISONS = ("Correlation", "Chi-square", "Intersection", "Bhattacharyya distance", "Earth mover's distance")


class Subject(NamedTuple):
    name: str
    original: Frame
    result: Frame
    steps: Sequence[Step]
    changes: Sequence[Change | None]
    metadata: Metadata


def draw_panels(subject: Subject, look: Look, other: tuple[str, Frame] | None) -> Work[Sheet]:
    done = ", ".join(step.operation.title for step in subject.steps if step.enabled)
    frames = [subject.original, subject.result][: 1 + bool(done)]
    sheet, pictures, histograms = _laid_out(frames, has_pictures=look.pictures)
    sheet.set_figheight(sheet.get_figheight() + _COMPARISON_HEIGHT * bool(other))
    for axes, frame in zip(pictures, frames, strict=False):
        yield 0
        _draw_picture(axes, frame, look.region, subject.metadata)

    levels = yield from subject.original.own_levels()
    curves = curves_of(subject.steps, subject.changes, levels, is_color=subject.original.is_color)
    legend = Legend()
    for axes, frame in zip(histograms, frames, strict=True):
        # A threshold or a curve of brightness means something only over the histogram of that brightness.
        is_gray = curves is not None and curves.is_of_brightness
        legend |= yield from _draw_histogram(
            axes, frame, look, other if axes is histograms[-1] else None, is_gray=is_gray
        )
    if subject.original.meaning.scale != PLAIN and subject.metadata.imagej.get("vunit", "value") != "value":
        histograms[0].set_xlabel(f"Value ({printable(subject.metadata.imagej['vunit'])})", **LITERAL)
    if curves and final_classes(subject.steps, subject.changes):
        legend |= _draw_cuts(histograms[0], subject, curves)
    elif curves:
        legend |= _draw_curves(histograms[0], subject, curves, (yield from subject.result.own_levels()))
    draw_legend(sheet, legend)

    titles = [f"Original: {subject.name}" if subject.name else "Original", f"Result: {done}"][: len(frames)]
    titles += ["Histogram of the original", "Histogram of the result"][: len(pictures)]
    for letter, axes, title in zip("abcd", [*pictures, *histograms], titles, strict=False):
        set_title(axes, f"({letter}) {printable(title)}" if len(titles) > 1 else printable(title))
    return sheet


def _draw_histogram(
    axes: Axes, frame: Frame, look: Look, other: tuple[str, Frame] | None, *, is_gray: bool
) -> Work[Legend]:
    heights = Heights(look.bins, look.shares, look.cumulative, look.log)
    if other is None:
        return draw_histogram(axes, (yield from _histogram(frame, look.region, is_gray=is_gray)), heights)
    is_gray = is_gray or not (frame.is_color and other[1].is_color)
    own = yield from _histogram(frame, look.region, is_gray=is_gray)
    second = yield from _histogram(other[1], None, is_gray=is_gray)
    # Under the axis's own label, so that the layout makes room for it.
    below: dict[str, Any] = {
        "xycoords": axes.xaxis.label,
        "xytext": (0, -4),
        "textcoords": "offset points",
        "ha": "center",
        "va": "top",
    }
    axes.annotate(_comparison(own, second, look.bins), (0.5, 0), **below | LITERAL | {"fontsize": FONT_SIZE - 1})
    return draw_histogram(axes, own, heights, (printable(other[0]), second))


def _laid_out(frames: list[Frame], *, has_pictures: bool) -> tuple[Sheet, list[Axes], list[Axes]]:
    """Make the sheet, and the axes for the pictures and the histograms.

    Two pictures each stand above their histogram, and a single one stands beside it.
    """
    if not has_pictures:
        sheet = Sheet(_WIDTH if len(frames) > 1 else 4.5, _HISTOGRAM_HEIGHT + 0.4)
        return sheet, [], [*sheet.subplots(1, len(frames), squeeze=False).flat]
    if len(frames) == 1:
        sheet = Sheet(_WIDTH, _HISTOGRAM_HEIGHT + 0.6)
        picture, histogram = sheet.subplots(
            1, 2, width_ratios=[min(max(frames[0].width / frames[0].height, 0.5), 1.5), 1.5]
        )
        return sheet, [picture], [histogram]
    height = min(max(2.6 * each.height / each.width for each in frames), _TALLEST_PICTURE) + 0.3
    sheet = Sheet(_WIDTH, height + _HISTOGRAM_HEIGHT + 0.4)
    above, below = sheet.subplots(2, 2, height_ratios=[max(height - 0.3, 0.1), _HISTOGRAM_HEIGHT - 0.65])
    return sheet, [*above], [*below]


def _draw_picture(axes: Axes, frame: Frame, region: Box | None, metadata: Metadata) -> None:
    draw_picture(axes, frame)
    axes.set_anchor("W")
    if box := region and frame.placement.box(region, frame.size):
        axes.add_patch(Rectangle((box[0] - 0.5, box[1] - 0.5), *box[2:], fill=False, color=_MARK, linewidth=1))
    if size := metadata.moved(frame.placement.density).pixel_size:
        draw_scale_bar(axes, frame.size, size.across, size.unit)


def _histogram(frame: Frame, region: Box | None, *, is_gray: bool) -> Work[Histogram]:
    box = region and frame.placement.box(region, frame.size)
    if region and not box:
        raise TonescopeError("The region lies outside what the steps keep of the image. Move it, or leave it out.")
    return (yield from measure(frame, "luma" if is_gray else "all", Scope(box, None, (yield from frame.own_levels()))))


def _comparison(own: Histogram, other: Histogram, bins: int | None) -> str:
    if min(own.levels, other.levels) <= 256 and own.levels != other.levels and PLAIN in (own.scale, other.scale):
        raise TonescopeError(
            f"The second image has {other.levels:,} levels, and the one that it is laid over has {own.levels:,}. "
            "Their values do not compare, so choose a second image of the same kind."
        )
    found = compare(*(replace(each, bins=min(bins or each.levels, each.levels)) for each in (own, other)))
    lines = ["Compared in red, green and blue"] * (len(own.channels) > 1)
    for name, field in zip(_COMPARISONS, fields(found), strict=True):
        numbers = np.atleast_1d(getattr(found, field.name))
        lines.append(f"{name}: {'; '.join(f'{each:.4g}' if each < 1e3 else f'{each:,.0f}' for each in numbers)}")
    return "\n".join(lines)


def _draw_cuts(axes: Axes, subject: Subject, curves: Curves) -> Legend:
    """Mark the thresholds on the original's histogram. They are in its values, even if a Stretch came before them."""
    meaning, last_levels = subject.original.meaning, np.flatnonzero(np.diff(curves.tables[0])).tolist()
    lines = [
        axes.axvline(meaning.value_at(level + 0.5), color=_MARK, linestyle="--", linewidth=1.2) for level in last_levels
    ]
    values = ", ".join(tick_text(cut_value(level, meaning)) for level in last_levels[:7])
    label = f"Threshold: {values}" if len(lines) == 1 else f"Thresholds: {values}" if len(lines) <= 7 else "Thresholds"
    return {label: lines[0]} if lines else {}


def _draw_curves(axes: Axes, subject: Subject, curves: Curves, levels: int) -> Legend:
    (offset, slope), made, limits = subject.original.meaning.scale, subject.result.meaning, axes.get_xlim()
    first, last = np.clip(sorted(map(subject.original.meaning.level_of, limits)), 0, len(curves.tables[0]) - 1)
    at = np.unique(np.linspace(first, last, _CURVE_POINTS).round().astype(np.intp))
    right, legend = axes.twinx(), Legend()
    one_color = "black" if subject.original.is_color and not curves.is_of_brightness else _MARK
    for name, table in zip(RGB if len(curves.tables) > 1 else [""], curves.tables, strict=True):
        style: dict[str, Any] = {
            "color": TINTS.get(name, one_color),
            "clip_on": False,
            "linewidth": 1.3,
            "marker": "o" * (len(at) <= 32),
            "markersize": 3.5,
        }
        (line,) = right.plot(offset + slope * at, made.scale[0] + made.scale[1] * table[at], **style)
        legend[f"Curve{f' for {name}' * bool(name)} (right axis)"] = line
    if made.scale == PLAIN:
        right.set_ylim(0, 1.03 * (levels - 1))
    right.set_ylabel("Level in the result" if made.scale == PLAIN else "Value in the result", **LITERAL)
    right.yaxis.set_major_locator(
        MaxNLocator(5 if levels > 16 else 8, steps=[1, 2, 5, 10], integer=made.scale == PLAIN)
    )
    right.yaxis.set_major_formatter(FuncFormatter(tick_text))
    right.tick_params(labelsize=FONT_SIZE)
    right.spines["top"].set_visible(False)
    axes.set_xlim(limits)
    return legend
