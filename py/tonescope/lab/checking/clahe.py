"""Seeking the settings of a CLAHE."""

from collections.abc import Iterable, Sequence

from ...core.pixels import Image, color_of
from ...core.work import Work
from ...recipes.recipe import Recipe
from .candidate import Finding
from .difference import difference
from .kinds import correlation, is_coarse, unexplained
from .tables.table import Table

_CLIP_LIMITS = (2, 3, 4, 1, 40, 1.5, 2.5, 5, 8, 10, 20, 0.5, 0)
_GRIDS = (8, 4, 16, 2, 6, 10, 12)


def _output(table: Table, limit: float, side: int) -> Image:
    step = table.step("clahe", "each", clip_limit=limit, tiles=(side, side))
    return color_of(Recipe([step]).apply(table.pairing.source.base))


def likely_clahe(tables: Sequence[Table]) -> list[Table]:
    """Those in which what no table explains is like that of a trial, the likeliest first."""

    def distance(table: Table) -> float:
        pixels, trial = table.pairing.pixels, _output(table, 2.5, 6)
        return 1 - correlation(unexplained(pixels, trial), unexplained(pixels, table.pairing.actual))

    found = sorted(
        (distance(each), at) for at, each in enumerate(tables) if each.agreement < 0.9 and not is_coarse(each)
    )
    return [tables[index] for gap, index in found if gap <= min(0.45, 1.5 * found[0][0])]


def clahe_findings(table: Table) -> Work[list[Finding]]:
    """Seek the grid, then the limit."""
    errors: dict[tuple[float, int], float] = {}

    def tried(settings: Iterable[tuple[float, int]]) -> Work[tuple[float, int]]:
        for each in settings:
            if each not in errors and 0 not in errors.values():
                yield 0
                errors[each] = difference(table.pairing.actual, _output(table, *each)).squared_error
        return min(errors, key=errors.__getitem__)

    limit, side = yield from tried([(each, 8) for each in _CLIP_LIMITS[:5]])
    limit, side = yield from tried([(limit, each) for each in _GRIDS[:3]])
    limit, side = yield from tried([(one, side) for one in _CLIP_LIMITS if limit / 2.5 <= (one or 40) <= limit * 2.5])
    limit, side = yield from tried([(limit, each) for each in _GRIDS])
    if errors[limit, side] < 1e-4 and limit > 0.4:
        limit, side = yield from tried([(round(limit + tenths / 10, 1), side) for tenths in range(-4, 5)])
    mode, on = ("each", ", on each channel") if table.pairing.source.is_color else (table.pairing.space or "luma", "")
    steps, output = [table.step("clahe", mode, clip_limit=limit, tiles=(side, side))], _output(table, limit, side)
    words = f"CLAHE with clip limit {limit:g} on {side}×{side} tiles{on}"
    numbers = {"clip limit": limit, "tiles": [side] * 2}
    doubt = "but not OpenCV's at any usual setting (scikit-image's equalize_adapthist is another)"
    return [
        Finding("clahe", words, steps, lambda: output, parameters=numbers),
        Finding("clahe", "a local equalization like CLAHE", steps, lambda: output, doubt=doubt, is_kind_only=True),
    ]
