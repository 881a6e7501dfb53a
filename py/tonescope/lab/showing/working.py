"""The working of a step, laid out from the very tables that the operation uses."""

from collections.abc import Callable, Mapping
from typing import Literal, TypeAlias, TypedDict

import numpy as np

from ...core.change import Change
from ...core.frame import Frame
from ...core.histograms.histogram import RGB
from ...core.pixels import Array, Counts
from ...core.tables import counts_through
from ...core.units import Scale, value_text
from ...core.work import Work
from ...methods.thresholding.classic import class_means
from ...methods.thresholding.maxima import slide_window
from ...ops.equalize import RULES
from ...ops.match import target_rows
from ...recipes.step import Step
from .stepper import TraceWorking, trace_dither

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


class TextTable(TypedDict):
    headings: list[str]
    rows: list[list[str]]


class RulesTable(TextTable):
    chosen: str


class OfChannel(TypedDict):
    channels: list[str]
    channel: int


class TableWorking(OfChannel):
    kind: Literal["table"]
    formula: str
    constants: dict[str, str]
    table: TextTable
    after: TextTable | None
    """The new histogram."""
    rules: RulesTable | None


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
    """The working of `step` on `frame`, for one of the channels that it treats apart. It speaks in true values."""
    if step.op == "dither":
        return (yield from trace_dither(frame, step, channel))
    change, work = (yield from step.plan(frame)), _WORKINGS.get(step.op)
    if not work or change.counts is None or not change.counts[channel := min(channel, len(change.counts) - 1)].any():
        return None
    one = "gray" if not frame.is_color else "pooled" if change.axis == "levels" else change.axis
    names: list[str] = list(RGB) if len(change.counts) == 3 else [one]
    return work(frame, step, change, OfChannel(channels=names, channel=channel))


def _table(frame: Frame, step: Step, change: Change, of: OfChannel) -> TableWorking:
    channel, rows, settings, scale = of["channel"], np.asarray(change.counts), step.parameters, frame.meaning.scale
    counts, transfer = rows[channel], change.transfers[channel]
    size, total, every = len(counts), int(counts.sum()), np.arange(len(counts))
    columns: dict[str, Array | None] = {"g": every, "h": counts, "p": counts / total, "C": np.cumsum(counts)}
    constants = {"L": str(size), "N": str(total)}
    if step.op == "match":
        mode = settings["channels"] if frame.is_color else "luma"
        target = target_rows(settings["target"], settings["center"], settings["spread"], size, mode, len(rows))[channel]
        columns |= {"C/N": transfer.unrounded, "target G": np.cumsum(target) / target.sum()}
    else:
        columns["unrounded"] = transfer.unrounded
        marks = (value_text(mark, scale) for mark in transfer.marks)
        constants |= dict(zip("dc" if step.op == "stretch" else "m", marks, strict=False))
    if step.op == "stretch":
        high = size - 1 if settings["out_high"] is None else settings["out_high"]
        constants |= {"a": str(settings["out_low"]), "b": str(high)}
    after, rules = counts_through(counts, transfer.table), None
    if step.op == "equalize":
        tables = {name: rule(counts).table for name, (_, rule) in RULES.items()}
        rules = RulesTable(**_laid_out({"g": every, **tables}, counts, scale), chosen=settings["method"])
    formula = FORMULAS[settings["method"] if rules else step.op]
    table = _laid_out(columns | {"new level": transfer.table}, counts, scale)
    new = _laid_out({"new level": every, "new h": after, "new p": after / total}, after, scale)
    return TableWorking(**of, kind="table", formula=formula, constants=constants, table=table, after=new, rules=rules)


def _otsu(frame: Frame, step: Step, change: Change, of: OfChannel) -> TableWorking | None:
    counts, scale = np.asarray(change.counts)[0], frame.meaning.scale
    first, last = np.flatnonzero(counts)[[0, -1]].tolist()
    if step.parameters["method"] != "otsu" or first == last:
        return None
    (dark, bright), share = class_means(counts[first : last + 1], first), np.cumsum(counts)[first:last] / counts.sum()
    columns = {"g": np.arange(first, last), "h": counts[first:last], "w": share, "dark mean": dark}
    columns |= {"bright mean": bright, "variance": share * (1 - share) * (scale[1] * (dark - bright)) ** 2}
    table, formula = _laid_out(columns, columns["h"], scale), FORMULAS["otsu"]
    constants = {"N": str(counts.sum()), "t": value_text(change.transfers[0].marks[0], scale)}
    return TableWorking(**of, kind="table", formula=formula, constants=constants, table=table, after=None, rules=None)


def _laid_out(columns: Mapping[str, Array | None], counts: Counts, scale: Scale) -> TextTable:
    """The levels that are occupied; all, if they are few."""
    shown = np.flatnonzero(counts | (len(counts) <= _EMPTY_ROWS_UP_TO))

    def written(name: str, column: Array) -> list[str]:
        if name == "g":
            return [value_text(level, scale) for level in column.tolist()]
        column = scale[0] + scale[1] * column if name.endswith("mean") else column
        form = ".2f" if name == "unrounded" else ".4f" if abs(scale[1]) >= 0.01 else ".5g"
        return [format(value, form if column.dtype.kind == "f" else "d") for value in column.tolist()]

    cells = {name: written(name, column[shown]) for name, column in columns.items() if column is not None}
    return {"headings": list(cells), "rows": list(map(list, zip(*cells.values(), strict=True)))}


def _window(_frame: Frame, step: Step, change: Change, of: OfChannel) -> WindowWorking:
    half_window, threshold = step.parameters["half_window"], step.parameters["threshold"]
    counts = np.asarray(change.counts)[of["channel"]]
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
        "maxima": change.transfers[of["channel"]].marks,
    }


_WORKINGS: dict[str, Callable[[Frame, Step, Change, OfChannel], Working]] = {
    **dict.fromkeys(("equalize", "match", "stretch"), _table),
    **dict.fromkeys(("multilevel_threshold", "threshold_hue"), _window),
    "threshold": _otsu,
}
