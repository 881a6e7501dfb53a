"""The table that a result amounts to: what each level of the input became."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....core.histograms.histogram import RGB
from ....core.measurable import Scope
from ....core.pixels import Array, Counts, Image, interleave, planes_of
from ....core.tables import count_levels, look_up, table_for
from ....core.work import finish
from ..candidate import StepJson
from ..colormaps import READ_BACK
from ..pairings import Pairing

_MOST_POINTS = 256
NEARLY_ALL = 0.97
"""An agreement at which the exceptions are strays, such as a border, and not noise."""


@dataclass(frozen=True)
class Table:
    """Its arrays have an entry for each level that occurs in each channel."""

    pairing: Pairing
    channels: Array
    inputs: Array
    outputs: Array
    """Of several, the middle one."""
    weights: Counts
    agreement: float
    """The share of the values that follow it."""

    @property
    def top(self) -> int:
        return (self.pairing.level_count or self.pairing.source.depth) - 1

    @cached_property
    def unit(self) -> float:
        """One level of 256."""
        return max(1, self.top / 255)

    @cached_property
    def counts(self) -> Counts:
        """The histograms that an operation would measure."""
        return finish(self.pairing.source.counts(Scope(levels=self.pairing.level_count)))

    @cached_property
    def occupied(self) -> list[int]:
        """The levels of the result."""
        return list(np.unique(self.outputs).tolist())

    @cached_property
    def used_level_count(self) -> int:
        """Of the result's channel that has the most, strays included."""
        return int(np.count_nonzero(count_levels(self.pairing.actual), axis=1).max())

    @property
    def is_exact(self) -> bool:
        return self.agreement == 1

    @property
    def may_be_threshold(self) -> bool:
        return len(self.counts) == 1 and (len(self.occupied) == 2 or not self.is_exact)

    @cached_property
    def rises(self) -> bool:
        return bool((np.diff(self.outputs)[np.diff(self.channels) == 0] >= 0).all())

    @cached_property
    def may_be_saved(self) -> bool:
        """Whether it has only levels that come out of Matplotlib's `imsave`."""
        is_plain = self.top == 255 and len(self.counts) == 1 and not self.pairing.space
        return is_plain and bool(np.isin(self.occupied, READ_BACK[self.pairing.colormap]).all())

    @property
    def output_ranges(self) -> list[tuple[int, int]]:
        """That a stretch may have aimed at. The brightest level may have been truncated from a hair below its aim."""
        low, high = self.occupied[0], self.occupied[-1]
        return list(dict.fromkeys([(0, self.top), (low, high), (low, min(high + 1, self.top))]))

    def step(self, op: str, mode: str = "", **settings: object) -> StepJson:
        return {"op": op, "levels": self.pairing.level_count, **({"channels": mode} if mode else {}), **settings}

    def at_inputs(self, tables: Array) -> Array:
        """The entries of one whole table, or of one for each channel."""
        return np.asarray(tables.take(self.channels * tables.shape[-1] % tables.size + self.inputs))

    def mean_of(self, gaps: Array) -> float:
        """Over the pixels, in levels of 256."""
        return float(gaps @ self.weights) / self.pairing.actual.size / self.unit

    def distance(self, outputs: Array) -> float:
        return self.mean_of(np.abs(outputs - self.outputs))

    def applied(self, outputs: Array) -> Image:
        """The input, through a table with other outputs."""
        planes = planes_of(self.pairing.pixels)
        tables = np.zeros((len(planes), self.top + 1), np.int64)
        tables[self.channels, self.inputs] = outputs
        return interleave([look_up(plane, table_for(plane, row)) for plane, row in zip(planes, tables, strict=True)])

    def as_steps(self, outputs: Array) -> list[StepJson]:
        """Steps that give these outputs, whatever they are."""
        if self.top >= _MOST_POINTS and self.rises and np.array_equal(outputs, self.outputs):
            return [self.step("match", "each", target=count_levels(self.applied(outputs))[:, : self.top + 1])]
        steps = []
        for channel in range(len(self.counts)):
            points = np.column_stack([self.inputs, outputs])[self.channels == channel]
            points = points[np.unique(np.linspace(0, len(points) - 1, _MOST_POINTS).astype(np.intp))].tolist()
            points = points if len(points) > 1 else [[end, points[0][1]] for end in (0, self.top)]
            mode = RGB[channel] if len(self.counts) == 3 else "linked"
            steps.append(self.step("curve", mode, points=points))
        return steps


def read_table(pairing: Pairing) -> Table:
    parts, agreeing = [], 0
    for channel, (before, after) in enumerate(zip(planes_of(pairing.pixels), planes_of(pairing.actual), strict=True)):
        weights = count_levels(before)[0]
        if before.dtype == np.uint8:
            pairs = count_levels(before.astype(np.uint16) << 8 | after).reshape(256, 256)
            middles = (2 * np.cumsum(pairs, axis=1) >= weights[:, np.newaxis]).argmax(axis=1)
            agreeing += int(pairs[np.arange(256), middles].sum())
        else:
            ordered = np.sort(before.astype(np.uint32).ravel() << 16 | after.ravel())
            middles = ordered[np.maximum(np.cumsum(weights) - weights // 2 - 1, 0)] & 65535
            agreeing += int(np.count_nonzero(middles[before] == after))
        inputs = np.flatnonzero(weights)
        parts.append(np.array([np.full(len(inputs), channel), inputs, middles[inputs], weights[inputs]], np.int64))
    channels, inputs, outputs, weights = np.hstack(parts)
    return Table(pairing, channels.astype(np.intp), inputs, outputs, weights, agreeing / pairing.actual.size)
