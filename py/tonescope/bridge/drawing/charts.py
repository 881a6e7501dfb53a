"""Histograms and transfer curves, as the page draws them."""

from dataclasses import replace
from typing import Literal, TypedDict

import numpy as np

from ...core.change import Axis, Change
from ...core.frame import Frame
from ...core.histograms.histogram import Histogram, Statistic, measure
from ...core.measurable import Scope
from ...core.placement import Box
from ...core.units import PLAIN, Scale
from ...core.work import Work
from ..requests import Pair

_DEFAULT_BINS = 256
_CURVE_POINTS = 1024


class ChartSettings(TypedDict):
    channel: Literal["all", "luma", "red", "green", "blue", "hue"]
    bins: int | None
    onlyLevelsInUse: bool | None
    """Whether the bars leave out the empty levels at both ends. If not said: for more than 12 bits."""
    region: Box | None
    """In pixels of the original."""
    zoom: Pair | None
    """The levels that are zoomed in on."""


class Chart(TypedDict):
    channels: list[str]
    levels: int
    bins: int
    total: int
    edges: list[int]
    counts: list[list[int]]
    cumulative: list[list[int]]
    scale: Scale
    statistics: dict[Statistic, list[float]]
    """In the values that the levels stand for."""


class Overlay(TypedDict):
    axis: Axis
    at: list[int]
    """The levels at which the curves are given. The first and the last of every bar are among them."""
    top: int
    scale: Scale
    """Of the levels that come out."""
    curves: list[list[int]]
    marks: list[list[int]]


def marked_scope(frame: Frame, region: Box | None) -> Scope | None:
    """The same pixels of the original, wherever steps have moved them. None if they are cut away."""
    box = region and frame.placement.box(region, frame.size)
    return Scope(box) if box or not region else None


def charted(frame: Frame, settings: ChartSettings) -> Work[Histogram]:
    scope, levels = marked_scope(frame, settings["region"]), frame.meaning.levels
    histogram = yield from measure(frame, settings["channel"], scope or Scope())
    counts = histogram.level_counts * bool(scope)
    if frame.is_draft:  # Scaled up, so that the axis does not jump when the true counts arrive.
        counts = np.rint(counts * (frame.size[0] * frame.size[1] / (frame.width * frame.height))).astype(np.int64)
    if settings["channel"] != "hue" and not counts[..., levels:].any():
        counts = counts[..., :levels]
    occupied = np.flatnonzero(np.atleast_2d(counts).any(axis=0))
    is_trimmed = counts.shape[-1] > 4096 if settings["onlyLevelsInUse"] is None else settings["onlyLevelsInUse"]
    first, last = (int(occupied[0]), int(occupied[-1])) if is_trimmed and len(occupied) else (0, counts.shape[-1] - 1)
    if settings["zoom"] and settings["zoom"][0] < counts.shape[-1]:
        first, last = settings["zoom"][0], min(settings["zoom"][1], counts.shape[-1] - 1)
    spanned = last - first + 1
    # Bins of unequal width would draw a false comb, so a modest span gets a bin per level.
    bins = settings["bins"] or (spanned if spanned <= 4096 else _DEFAULT_BINS)
    return replace(
        histogram,
        level_counts=counts,
        bins=min(bins, spanned),
        span=(first, last),
    )


def chart_json(histogram: Histogram) -> Chart:
    return {
        "channels": list(histogram.channels),
        "levels": histogram.levels,
        "bins": histogram.bins,
        "total": histogram.total,
        "edges": histogram.edges.tolist(),
        "counts": np.atleast_2d(histogram.counts).tolist(),
        "cumulative": np.atleast_2d(histogram.cumulative).tolist(),
        "scale": histogram.scale,
        "statistics": histogram.value_statistics(),
    }


def overlay_json(change: Change, histogram: Histogram, taken: int) -> Overlay:
    """A step's tables and marks, over the span of its input's histogram. The step takes that to have `taken` levels."""
    first, end = int(histogram.edges[0]), int(histogram.edges[-1])
    even = np.arange(first, end, -(-(end - first) // _CURVE_POINTS), dtype=np.int64)
    at = np.unique(np.concatenate([even, histogram.edges[:-1], histogram.edges[1:] - 1]))
    levels = len(change.transfers[0].table)
    # An 8-bit table on a 16-bit image acts after the scaling to 8 bits.
    step = (taken - 1) / 255 if levels == 256 < histogram.levels and taken > 256 else 1
    entries = np.minimum(np.rint(at / step).astype(np.intp), levels - 1)
    return {
        "axis": change.axis,
        "at": at.tolist(),
        "top": levels - 1,
        "scale": change.meaning.scale if change.meaning else PLAIN,
        "curves": [transfer.table[entries].tolist() for transfer in change.transfers],
        "marks": [[round(mark * step) for mark in transfer.marks] for transfer in change.transfers],
    }
