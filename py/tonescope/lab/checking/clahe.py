"""Seeking the settings of a CLAHE."""

from collections.abc import Iterable
from itertools import product

from ...core.pixels import Image, color_of
from ...core.work import Work
from ...recipes.recipe import Recipe
from .candidate import Finding
from .difference import difference
from .tables.table import Table
from .textures import correlation, is_coarse, unexplained

_USUAL_LIMITS, _OTHER_LIMITS = (2, 3, 4, 1, 40), (1.5, 2.5, 5, 8, 10, 20, 0.5, 0)
_SIDES = (8, 4, 16, 2, 6, 10, 12)


def _output(table: Table, limit: float, side: int) -> Image:
    step = table.step("clahe", "each", clip_limit=limit, tiles=(side, side))
    return color_of(Recipe([step]).apply(table.pairing.source.base))


def likely_clahe(tables: Iterable[Table]) -> list[Table]:
    """Those in which what no table explains is most like what none explains of a CLAHE at middling settings."""

    def gap(table: Table) -> float:
        images = table.pairing.actual, _output(table, 2.5, 6)
        return 1 - correlation(*(unexplained(table.pairing.pixels, image) for image in images))

    found = [(gap(each), each) for each in tables if each.agreement < 0.9 and not is_coarse(each)]
    found.sort(key=lambda each: each[0])
    return [table for gap, table in found if gap <= min(0.45, 1.5 * found[0][0])]


def clahe_findings(table: Table) -> Work[list[Finding]]:
    """The limit and the tiles are sought in turns."""
    errors: dict[tuple[float, int], float] = {}

    def best_of(limits: Iterable[float], sides: Iterable[int]) -> Work[tuple[float, int]]:
        for each in product(limits, sides):
            if each not in errors and all(errors.values()):
                yield 0
                errors[each] = difference(table.pairing.actual, _output(table, *each)).squared_error
        return min(errors, key=errors.__getitem__)

    side = _SIDES[0]
    for limits in (_USUAL_LIMITS, _USUAL_LIMITS + _OTHER_LIMITS):
        limit, side = yield from best_of(limits, [side])
        limit, side = yield from best_of([limit], _SIDES)
    if errors[limit, side] < 3e-4:  # So near that the limit may be a few tenths off.
        limit, side = yield from best_of([abs(10 * limit + tenths) / 10 for tenths in range(-4, 5)], [side])
    mode, on = ("each", ", on each channel") if table.pairing.source.is_color else (table.pairing.space or "luma", "")
    steps, output = [table.step("clahe", mode, clip_limit=limit, tiles=(side, side))], _output(table, limit, side)
    words = f"CLAHE with clip limit {limit:g} on {side}×{side} tiles{on}"
    doubt = "but not OpenCV's at any usual setting (scikit-image's equalize_adapthist is another)"
    return [
        Finding("clahe", words, steps, lambda: output, parameters={"clip limit": limit, "tiles": [side, side]}),
        Finding("clahe", "a local equalization like CLAHE", steps, lambda: output, doubt=doubt, is_kind_only=True),
    ]
