"""From a gray DICOM frame's stored numbers to their true values, and to the brightness that the file asks for.

    stored ─▶ rescale or modality table ─▶ window or VOI table ─▶ brightness      PS3.3 C.11.1 and C.11.2
        └───▶ real-world value mapping                                            PS3.3 C.7.6.16.2.11

The true values are the real-world ones where the file has them, and otherwise the modality's. `pydicom` applies these
only to a classic file's whole array, and does not know the real-world mapping.
"""

from typing import Any, NamedTuple

import numpy as np

from ...core.pixels import Array
from ...core.units import PLAIN, Scale
from ...core.windows import CurvedWindow
from ..measurements import true_range
from .dicom_metadata import Attributes

_CURVE_POINTS = 1 << 16
_SIGMOID_WIDTHS = 4
"""This many window widths beyond its ends, a sigmoid no longer changes by even one 16-bit level."""


def first_mapped(number: int, *, is_signed: bool) -> int:
    """Read a 16-bit number of a table's header as signed if the values that it refers to are, so 64,512 becomes −1024.

    A file in the implicit transfer syntax does not store the types of its numbers, so nothing else tells.
    """
    return int(np.int64(number).astype(np.int16)) if is_signed else number


class _Table(NamedTuple):
    first: int
    entries: Array
    bits: int

    def at(self, values: Array) -> Array:
        """Look values up. Those below the table's range get its first entry, and those above get its last."""
        return self.entries[(values.astype(np.int64) - self.first).clip(0, len(self.entries) - 1).astype(np.intp)]


def _table(items: Any, *, is_signed: bool, is_little_endian: bool) -> _Table | None:
    if not items or items[0].get("LUTData") is None or not items[0].get("LUTDescriptor"):
        return None
    (count, first, bits), data = items[0].LUTDescriptor, items[0].LUTData
    count = count % 65536 or 65536
    if isinstance(data, bytes):
        data = np.frombuffer(data, "u1" if len(data) < 2 * count else "<u2" if is_little_endian else ">u2")
    entries = np.ravel(data)[:count].astype(np.uint16)
    bits = min(max(8, bits, int(entries.max()).bit_length()), 16)
    return _Table(first_mapped(first, is_signed=is_signed), entries, bits)


class _Piece(NamedTuple):
    """The real-world values of a range of stored ones: along a line, or from a table."""

    first: float
    last: float
    line: Scale
    entries: Array | None
    unit: str


def _piece(item: Any, dtype: Any) -> _Piece | None:
    ends = []
    for end, endless in (("First", -np.inf), ("Last", np.inf)):
        exact, whole = (item.get(f"{kind}RealWorldValue{end}ValueMapped") for kind in ("DoubleFloat", ""))
        whole = int.from_bytes(whole[:2], "little") if isinstance(whole, bytes) else whole
        is_held = whole is not None and dtype.kind != "f" and dtype.itemsize <= 2  # It has only 16 bits.
        usual = first_mapped(whole, is_signed=dtype.kind == "i") if is_held else endless
        ends.append(usual if exact is None else exact)
    unit = next((str(code.get("CodeValue") or "") for code in item.get("MeasurementUnitsCodeSequence") or ()), "")
    if (data := item.get("RealWorldValueLUTData")) is not None and np.isfinite(ends[0]):
        entries = np.ravel(np.frombuffer(data, "<f8") if isinstance(data, bytes) else data)
        return _Piece(ends[0], min(ends[1], ends[0] + len(entries) - 1), PLAIN, entries, unit)
    line = float(item.get("RealWorldValueIntercept") or 0), float(item.get("RealWorldValueSlope") or 0)
    return _Piece(ends[0], ends[1], line, None, unit) if line[1] and ends[0] <= ends[1] else None


def _rescale(frame: Attributes) -> Scale:
    intercept, slope, dose = (
        float(np.ravel(frame.get("PixelValueTransformation", name) or 0)[0])
        for name in ("RescaleIntercept", "RescaleSlope", "DoseGridScaling")
    )
    return (0, dose) if dose else (intercept, slope or 1)


class Values:
    """What one frame's stored numbers stand for."""

    def __init__(self, frame: Attributes, dtype: Any, bits: int, *, is_little_endian: bool) -> None:
        self._frame, self._dtype, self._bits, self._is_little_endian = frame, dtype, bits, is_little_endian
        tables = frame.get("PixelValueTransformation", "ModalityLUTSequence")
        self._table = _table(tables, is_signed=dtype.kind == "i", is_little_endian=is_little_endian)
        self._rescale = PLAIN if self._table else _rescale(frame)
        pieces = [piece for item in frame.items("RealWorldValueMapping") if (piece := _piece(item, dtype))]
        self._pieces = [piece for piece in pieces if piece.unit == pieces[0].unit]  # Other units are alternatives.

    @property
    def _line(self) -> Scale | None:
        """The scale from stored to true values, or None if they are not related by one straight line."""
        if not self._pieces:
            return None if self._table else self._rescale
        is_line = all(piece.entries is None and piece.line == self._pieces[0].line for piece in self._pieces)
        return self._pieces[0].line if is_line else None

    @property
    def real_unit(self) -> str | None:
        """The unit of the real-world values, which is empty if the file names none.

        It is None if the file has no real-world values, or if they only repeat the modality's.
        """
        return self._pieces[0].unit if self._pieces and (self._table or self._line != self._rescale) else None

    def unmapped(self, stored: Array) -> dict[str, Array]:
        if self.real_unit is None:
            return {}
        is_mapped = np.logical_or.reduce([(piece.first <= stored) & (stored <= piece.last) for piece in self._pieces])
        return {"lie outside the range that the file gives real-world values for": ~is_mapped & (stored == stored)}

    def calibrated(self, stored: Array) -> tuple[Array, int, Scale]:
        """Give the numbers to keep, their bits, and the scale from them to the true values.

        Those are the stored numbers if a straight line will do. Otherwise the table is applied now, and the scale is
        plain.
        """
        if line := self._line:
            return stored, self._bits, line
        if self._table and not self._pieces:
            return self._table.at(stored), self._table.bits, PLAIN
        return np.nan_to_num(self._true(stored)), 16, PLAIN

    def _modality(self, stored: Array) -> Array:
        offset, slope = self._rescale
        return offset + slope * (self._table.at(stored) if self._table else stored).astype(np.float64)

    def _true(self, stored: Array) -> Array:
        """Give the true value of each stored number, or NaN where the file gives none."""
        if line := self._line:
            return line[0] + line[1] * stored.astype(np.float64)
        if not self._pieces:
            return self._modality(stored)
        values = np.full(stored.shape, np.nan)
        for first, last, (offset, slope), entries, _ in reversed(self._pieces):
            inside = (first <= stored) & (stored <= last)
            own = stored[inside].astype(np.float64)
            values[inside] = offset + slope * own if entries is None else entries[(own - first).astype(np.intp)]
        return values

    def window(self, *, is_inverted: bool) -> tuple[float, float] | None:
        """Give the file's first window, in true values.

        If it has a table as well as a center and a width, follow the table.
        """
        frame, (offset, slope) = self._frame, self._rescale
        items, ends = frame.get("FrameVOILUT", "VOILUTSequence"), _window_ends(frame)
        is_signed = not self._table and (self._dtype.kind != "u" or min(offset, slope) < 0)
        table = _table(items, is_signed=is_signed, is_little_endian=self._is_little_endian)
        table_ends = table and (table.first, table.first + len(table.entries) - 1)
        if (ends := ends or table_ends) is None:
            return None
        is_sigmoid = _function(frame) == "SIGMOID"
        if not (table or is_sigmoid) and slope > 0 and self.real_unit is None:
            return ends
        reach = _SIGMOID_WIDTHS * (ends[1] - ends[0]) * is_sigmoid
        stored = self._stored_range(*(table_ends or (ends[0] - reach, ends[1] + reach)))
        modality, true = self._modality(stored), self._true(stored)
        if table:
            shares = table.at(np.floor(modality + 1e-6)) / ((1 << table.bits) - 1)
        else:
            along = (modality - ends[0]) / (ends[1] - ends[0])
            shares = 0.5 + 0.5 * np.tanh(2 * along - 1) if is_sigmoid else along.clip(0, 1)  # The logistic curve.
        is_known = np.isfinite(true)
        if (true_ends := self._true_ends(ends, modality[is_known], true[is_known])) is None:
            return None
        return CurvedWindow(true_ends).through(true[is_known], (1 - shares if is_inverted else shares)[is_known])

    def _stored_range(self, low: float, high: float) -> Array:
        """List the stored numbers at which to sample the window's curve.

        Up to 16 bits, that is all of them. For floats and wider integers, it is a fine grid over the numbers whose
        modality values run from `low` to `high`.
        """
        if self._dtype.kind != "f" and self._bits <= 16:
            return np.asarray(np.arange(1 << self._bits) - (1 << self._bits - 1) * (self._dtype.kind == "i"))
        offset, slope = self._rescale
        return np.linspace((low - offset) / slope, (high - offset) / slope, _CURVE_POINTS)

    def _true_ends(self, ends: tuple[float, float], modality: Array, true: Array) -> tuple[float, float] | None:
        if self.real_unit is None:
            return ends
        if self._line and not self._table:
            low, high = ((end - self._rescale[0]) / self._rescale[1] for end in ends)
            return true_range(low, high, self._line)
        inside = true[(ends[0] <= modality) & (modality <= ends[1])]
        return (float(inside.min()), float(inside.max())) if inside.size else None


def _function(frame: Attributes) -> str:
    return str(frame.get("FrameVOILUT", "VOILUTFunction") or "LINEAR").strip().upper()


def _window_ends(frame: Attributes) -> tuple[float, float] | None:
    """Give the window's ends in the modality's values, by PS3.3 C.11.2.1.2. A sigmoid is at 12% and 88% there."""
    centers, widths = (frame.numbers("FrameVOILUT", name) for name in ("WindowCenter", "WindowWidth"))
    if not centers or not widths or widths[0] <= 0:
        return None
    is_linear = _function(frame) == "LINEAR" and widths[0] > 1
    return centers[0] - widths[0] / 2, centers[0] + widths[0] / 2 - is_linear
