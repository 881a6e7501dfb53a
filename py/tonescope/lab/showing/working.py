"""The working of a step, laid out from the very tables that the operation uses."""

from typing import Literal, TypeAlias, TypedDict

import numpy as np

from ...core.change import Change
from ...core.frame import Frame
from ...core.histogram import RGB
from ...core.pixels import Array, Counts
from ...core.tables import counts_through
from ...core.work import Work
from ...methods.maxima import slide_window
from ...methods.thresholds import class_means
from ...ops.equalize import RULES
from ...ops.match import target_rows
from ...recipes.step import Step
from .trace import TraceWorking, trace_dither

_ROUND = r"\operatorname{round}\left(%s\right)"
_HALVES = (
    r"T(g) = \begin{cases} \operatorname{round}\left(m\,\frac{C(g)}{C(m)}\right) & g \le m \\ "
    r"m+1+\operatorname{round}\left((L-m-2)\,\frac{C(g)-C(m)}{N-C(m)}\right) & g > m \end{cases}"
)
FORMULAS = {
    "textbook": "T(g) = " + _ROUND % r"(L-1)\,\frac{C(g)}{N}",
    "truncate": r"T(g) = \left\lfloor (L-1)\,\frac{C(g)}{N} \right\rfloor",
    "minus-one": r"T(g) = \max\left(0,\ \left\lfloor L\,\frac{C(g)}{N} \right\rfloor - 1\right)",
    "opencv": "T(g) = " + _ROUND % r"(L-1)\,\frac{C(g)-h(g_{\min})}{N-h(g_{\min})}",
    "pillow": r"T(g) = \left\lfloor \frac{C(g-1) + \lfloor s/2 \rfloor}{s} \right\rfloor,\quad "
    r"s = \left\lfloor \frac{N-h(g_{\max})}{L-1} \right\rfloor",
    "imagej": "T(g) = "
    + _ROUND % r"(L-1)\,\frac{S(g)}{S(L-1)}"
    + r",\quad S(g) = \sum_{j=1}^{g} \left(\sqrt{h(j-1)}+\sqrt{h(j)}\right)",
    "cdf-min": r"T(g) = \left\lfloor (L-1)\,\frac{C(g)-h(g_{\min})}{N-h(g_{\min})} \right\rfloor",
    "histeq": "T(g) = "
    + _ROUND % r"\frac{L-1}{n-1}\,\left(\left\lceil n\,\frac{C(g)-h(g)/2}{N} \right\rceil - 1\right)"
    + r",\quad n = \min(64, L)",
    "bbhe": _HALVES,
    "dsihe": _HALVES,
    "otsu": r"t = \operatorname*{arg\,max}_g\ w\,(1-w)\,(\mu_\text{dark} - \mu_\text{bright})^2,"
    r"\quad w = \frac{C(g)}{N}",
    "stretch": "T(g) = " + _ROUND % r"a + (b-a)\,\frac{\min(\max(g,d),c)-d}{c-d}",
    "match": r"T(g) = \operatorname*{arg\,min}_{z\,:\,q(z)>0} \left| G(z) - \frac{C(g)}{N} \right|,\quad "
    r"G(z) = \sum_{j \le z} q(j)",
}
_EMPTY_ROWS_UP_TO = 32


class Sheet(TypedDict):
    headings: list[str]
    rows: list[list[str]]


class RulesSheet(Sheet):
    chosen: str


class OfChannel(TypedDict):
    channels: list[str]
    channel: int


class TableWorking(OfChannel):
    kind: Literal["table"]
    formula: str
    constants: dict[str, int]
    table: Sheet
    rules: RulesSheet | None


class WindowWorking(OfChannel):
    """Lists other than `pdf` start at level `halfWindow`."""

    kind: Literal["window"]
    halfWindow: int
    threshold: float
    pdf: list[float]
    means: list[float]
    tallest: list[float]
    isTallest: list[bool]
    standsOut: list[bool]
    maxima: tuple[int, ...]


Working: TypeAlias = TableWorking | WindowWorking | TraceWorking | None


def show_working(frame: Frame, step: Step, channel: int) -> Work[Working]:
    """The working of `step` on `frame`, for one of the channels that it treats apart."""
    change = yield from step.plan(frame)
    if step.op == "dither":
        return (yield from trace_dither(frame, step, channel))
    if step.op == "threshold" and step.parameters["method"] == "otsu" and change.counts is not None:
        return _otsu(change.counts[0], change.transfers[0].marks[0], "luma" if frame.is_color else "gray")
    if change.counts is None or step.op not in (
        "equalize",
        "match",
        "stretch",
        "multilevel_threshold",
        "threshold_hue",
    ):
        return None
    channel = min(channel, len(change.counts) - 1)
    names = (
        list(RGB)
        if len(change.counts) == 3
        else [change.axis if change.axis != "levels" else "pooled" if frame.is_color else "gray"]
    )
    if not change.counts[channel].any():
        return None
    of = OfChannel(channels=list(names), channel=channel)
    return _window(step, change, of) if "half_window" in step.parameters else _table(frame, step, change, of)


def _table(frame: Frame, step: Step, change: Change, of: OfChannel) -> TableWorking:
    channel = of["channel"]
    assert change.counts is not None
    counts, transfer, settings = change.counts[channel], change.transfers[channel], step.parameters
    levels, total = len(counts), int(counts.sum())
    after = counts_through(counts, transfer.table)
    shown = np.flatnonzero(counts | after) if levels > _EMPTY_ROWS_UP_TO else np.arange(levels)
    columns: dict[str, Array | None] = {
        "g": np.arange(levels),
        "h": counts,
        "p": counts / total,
        "C": np.cumsum(counts),
    }
    constants = {"L": levels, "N": total}
    if step.op == "match":
        mode = settings["channels"] if frame.is_color else "luma"
        target = target_rows(
            settings["target"], settings["center"], settings["spread"], levels, mode, len(change.counts)
        )
        columns |= {"C/N": transfer.unrounded, "target G": np.cumsum(target[channel]) / target[channel].sum()}
    else:
        columns["unrounded"] = transfer.unrounded
        constants |= dict(zip("dc" if step.op == "stretch" else "m", transfer.marks, strict=False))
    if step.op == "stretch":
        constants |= {
            "a": settings["out_low"],
            "b": levels - 1 if settings["out_high"] is None else settings["out_high"],
        }
    columns |= {"new level": transfer.table, "new h": after}
    return {
        **of,
        "kind": "table",
        "formula": FORMULAS[settings["method"] if step.op == "equalize" else step.op],
        "constants": constants,
        "table": _laid_out(columns, shown),
        "rules": _side_by_side(counts, settings["method"]) if step.op == "equalize" else None,
    }


def _otsu(counts: Counts, threshold: int, channel: str) -> TableWorking | None:
    shown, total = np.flatnonzero(counts)[:-1], int(counts.sum())
    if not len(shown):
        return None
    dark, bright = (
        np.append(means, 0) for means in class_means(counts[shown[0] : np.flatnonzero(counts)[-1] + 1], int(shown[0]))
    )
    levels = np.arange(shown[0], shown[0] + len(dark))
    share = np.cumsum(counts)[levels] / total
    columns = {"g": levels, "h": counts[levels], "w": share, "dark mean": dark, "bright mean": bright}
    return {
        "kind": "table",
        "channels": [channel],
        "channel": 0,
        "formula": FORMULAS["otsu"],
        "constants": {"N": total, "t": threshold},
        "table": _laid_out({**columns, "variance": share * (1 - share) * (dark - bright) ** 2}, shown - shown[0]),
        "rules": None,
    }


def _side_by_side(counts: Counts, chosen: str) -> RulesSheet:
    shown = np.flatnonzero(counts) if len(counts) > _EMPTY_ROWS_UP_TO else np.arange(len(counts))
    tables: dict[str, Array | None] = {name: rule(counts).table for name, (_, rule) in RULES.items()}
    return {**_laid_out({"g": np.arange(len(counts)), **tables}, shown), "chosen": chosen}


def _laid_out(columns: dict[str, Array | None], shown: Array) -> Sheet:
    def written(name: str, column: Array) -> list[str]:
        form = "d" if column.dtype.kind != "f" else ".2f" if name == "unrounded" else ".4f"
        return [format(value, form) for value in column[shown].tolist()]

    cells = {name: written(name, column) for name, column in columns.items() if column is not None}
    return {"headings": list(cells), "rows": list(map(list, zip(*cells.values(), strict=True)))}


def _window(step: Step, change: Change, of: OfChannel) -> WindowWorking:
    channel = of["channel"]
    assert change.counts is not None
    counts, half_window, threshold = (
        change.counts[channel],
        step.parameters["half_window"],
        step.parameters["threshold"],
    )
    windows, total = slide_window(counts, half_window, threshold), counts.sum()
    return {
        **of,
        "kind": "window",
        "halfWindow": half_window,
        "threshold": threshold,
        "pdf": (counts / total).tolist(),
        "means": (windows.sums / total / (2 * half_window + 1)).tolist(),
        "tallest": (windows.tallest / total).tolist(),
        "isTallest": windows.is_tallest.tolist(),
        "standsOut": windows.stands_out.tolist(),
        "maxima": change.transfers[channel].marks,
    }
