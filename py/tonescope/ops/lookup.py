"""A fixed table of levels, as `Recipe.fitted` leaves one."""

import base64
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from ..core.change import Change, Plan, Transfer, after, by_tables, unchanged
from ..core.errors import TonescopeError, brief
from ..core.frame import Frame
from ..core.pixels import Array
from ..core.units import Meaning
from ..registry.operations import operation
from ..registry.parameters import Kind, Levels, SpaceChannels
from ..registry.targets import checked_pair

_MOST_LISTED = 256


def _unpacked(text: str) -> Array:
    steps = np.frombuffer(zlib.decompressobj().decompress(base64.b64decode(text, validate=True), 2 * 65537), "<u2")
    return np.cumsum(steps, dtype=np.uint16)


def _packed(table: Array) -> str:
    """Three tables of 16 bits, written out, would not fit a link."""
    return base64.b64encode(zlib.compress(np.diff(table, prepend=0).astype("<u2").tobytes(), 9)).decode()


def rows_of(tables: Any) -> Array:
    rows = tables["rows"] if isinstance(tables, Mapping) else tables
    return np.array([_unpacked(row) if isinstance(row, str) else row for row in rows])


class Tables(Kind):
    """Rows of levels. As `{"rows": rows, "scale": [offset, slope]}`, the new levels stand for true values."""

    control = "tables"
    accepts = "array of shape (L,) or (3, L)"
    depends_on_picture = needs_its_scale = True

    def check(self, name: str, value: Any) -> Any:
        if isinstance(value, Mapping) and value.keys() == {"rows", "scale"} and not isinstance(value["rows"], Mapping):
            return {"rows": self.check(name, value["rows"]), "scale": checked_pair(f"{name}'s scale", "scale", value)}
        try:
            given = [value] if isinstance(value[0], int | np.integer) else list(value)
            rows = rows_of(given)
            if (
                rows.dtype.kind in "iu"
                and rows.ndim == 2
                and len(rows) in (1, 3)
                and 2 <= rows.shape[1] <= 65536
                and 0 <= rows.min() <= rows.max() < rows.shape[1]
            ):
                return tuple(
                    text if isinstance(text, str) else tuple(row.tolist()) if len(row) <= _MOST_LISTED else _packed(row)
                    for text, row in zip(given, rows, strict=True)
                )
        except (TypeError, ValueError, LookupError, zlib.error):
            pass
        raise TonescopeError(
            f"{name} must give a new level for each level, in one row or in three; not {brief(value)}."
        )


def as_lookup(settings: Mapping[str, Any], change: Change) -> dict[str, Any]:
    """Freeze a step that works by tables, such as Equalize, as a lookup step that holds those tables."""
    rows = [each.table for each in change.transfers]
    tables = {"rows": rows, "scale": change.meaning.scale} if change.meaning else rows
    return {"op": "lookup", "tables": tables, "channels": settings["channels"], "levels": settings["levels"]}


@operation("Lookup table", "Tone", is_offered=False)
def lookup(
    image: Frame,
    *,
    tables: Annotated[
        Sequence[Any] | Mapping[str, Any] | Array | None,
        Tables("Tables", "The new level for each level: one row, or rows for R, G and B."),
    ] = None,
    channels: SpaceChannels = "each",
    levels: Levels = None,
) -> Plan:
    """Replace each level by the one that a fixed table gives for it.

    Level g becomes tables[g].

    >>> ts.lookup([[0, 1, 3]], tables=[3, 3, 1, 0], levels=4).tolist()
    [[3, 3, 0]]
    """
    count = yield from image.levels(levels)
    transfers = [unchanged(count)] if tables is None else [Transfer(row.astype(np.int64)) for row in rows_of(tables)]
    if len(transfers[0].table) == 256 < count:
        return after(lambda frame: frame.in_8_bits(count), by_tables(image, transfers, channels))
    if len(transfers[0].table) != count:
        raise TonescopeError(
            f"The table has {len(transfers[0].table)} levels, but the image has {count}. "
            "Set levels, or fit it to such images."
        )
    scale = tables["scale"] if isinstance(tables, Mapping) else None
    change = replace(by_tables(image, transfers, channels), meaning=scale and Meaning(count, scale, True))
    return after(Frame.in_color, change) if len(transfers) == 3 else change
