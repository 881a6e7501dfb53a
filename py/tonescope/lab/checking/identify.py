"""Naming the operation that turned one image into another: first what kind of thing the result is, then which."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from ...core.errors import TonescopeError
from ...core.frame import Frame
from ...core.pixels import Image, checked_image, color_of, simplified
from ...core.work import Work, as_part, finish
from ...recipes.recipe import Recipe
from ...registry.parameters import number_in
from .candidate import Candidate, Finding
from .difference import difference
from .dithers.diffusion import dither_finding
from .dithers.palettes import palette_of
from .likeness import clahe_findings, is_coarse, is_dither, is_threshold, jpeg_losses, likely_clahe
from .naming import Named, Namer
from .pairings import Pairing, pairings
from .tables.fitting import curve_finding, table_findings
from .tables.table import NEARLY_ALL, Table, read_table

_KEPT = 8
# Below this many pixels, statistics cannot tell a dither, and a dither may by chance be a table too.
_SMALL = 4096


def identify(original: Image, result: Image, *, levels: int | None = None) -> list[Candidate]:
    """Infer what made a result. Best first; if the best's `fits` is false, its `family` is all that is known."""
    return finish(identifying(checked_image(original, "original"), checked_image(result, "result"), levels))


def identifying(
    original: Image, result: Image, levels: int | None, recipe: Recipe | None = None
) -> Work[list[Candidate]]:
    """`recipe` holds the steps that were set, if any."""
    if levels is not None:
        levels = yield from Frame(original).levels(number_in("levels", levels, 2, 65536, whole=True))
    name = Namer(original, simplified(color_of(result)), levels)
    found = pairings(original, name.actual, levels, recipe)
    if not found:
        sizes = [f"{image.shape[1]}×{image.shape[0]}" for image in (original, result)]
        raise TonescopeError(f"The original is {sizes[0]}, but the result is {sizes[1]}. They must be the same size.")
    tables: list[Table] = []
    for index, pairing in enumerate(found):
        yield 0.2 * index / len(found)
        tables += map(read_table, _on_levels(pairing))
    distinct: dict[str, Candidate] = {}
    for candidate, *_ in (yield from as_part(_inferred(tables, name), 0.2, 1)):
        distinct.setdefault(candidate.description, candidate)
    return list(distinct.values())[:_KEPT]


def _on_levels(pairing: Pairing) -> Iterator[Pairing]:
    """Small numbers are surely an exercise in few bits; its result may be scaled up for the screen."""
    top = max(int(pairing.pixels.max()), int(pairing.actual.max()))
    if pairing.levels is not None:
        yield pairing if top < pairing.levels else replace(pairing, levels=None)
    elif 1 < top < 32:
        for place, levels in enumerate(dict.fromkeys([1 << top.bit_length(), top + 1, None])):
            yield replace(pairing, levels=levels, cost=pairing.cost + 0.2 * place)
    else:
        yield pairing


def _exact(found: Iterable[Named]) -> list[Named]:
    return sorted((each for each in found if each.is_exact), key=lambda each: each.cost)


def _inferred(tables: list[Table], name: Namer) -> Work[list[Named]]:
    if np.ptp(name.actual) == 0 and np.ptp(tables[0].pairing.pixels) > 0:
        return [name.unknown(tables[0].pairing, f"every pixel is {name.actual.max()}")]
    followed = [table for table in tables if table.agreement == 1 and not table.pairing.space]
    fitted = yield from _fitted(followed[:4], name)
    if exact := _exact(fitted):
        return exact
    dithers = (yield from _dithers(tables, name)) if not followed or name.actual.size < _SMALL else []
    if exact := _exact(dithers):
        return exact
    if not followed:
        return (yield from _untidy(tables, dithers, name))
    return [*fitted, *_curve(followed[0], name)] or [name.unknown(tables[0].pairing, "it is too small to tell")]


def _fitted(tables: list[Table], name: Namer) -> Work[list[Named]]:
    found: list[Named] = []
    for table in tables:
        yield 0.1
        found += [name(table.pairing, finding) for finding in table_findings(table)]
    return found


def _curve(table: Table, name: Namer) -> list[Named]:
    finding = curve_finding(table)
    return [name(table.pairing, finding)] if finding else []


def _dithers(tables: list[Table], name: Namer) -> Work[list[Named]]:
    """One that is reproduced; or else those that are dithers by their looks, the furthest followed first."""
    tables = [table for table in tables if table.top == 255 and not table.pairing.space]
    unexplained = []
    for index, table in enumerate(tables):
        looks_so = is_dither(table)
        if looks_so or is_coarse(table) or table.pairing.actual.size < _SMALL:
            finding = yield from as_part(dither_finding(table), index / len(tables), (index + 1) / len(tables))
            if finding and not finding.is_kind_only:
                return [name(table.pairing, finding)]
            if finding and looks_so:
                unexplained.append((finding.cost, index, finding))
    return [name(tables[index].pairing, finding) for _, index, finding in sorted(unexplained)[:1]]


def _untidy(tables: list[Table], dithers: list[Named], name: Namer) -> Work[list[Named]]:
    """For a result in which one level became several."""

    def distance(table: Table) -> float:
        error = difference(name.actual, table.pairing.dressed(table.applied(table.outputs))).squared_error
        return error * (1 + 0.02 * table.pairing.cost)

    best, *others = sorted(tables, key=distance)
    nearest = [best, *[table for table in others if table.pairing.space or table.agreement > NEARLY_ALL][:2]]
    found = [*(yield from _fitted(nearest, name)), *_across_channels(tables[0], name)]
    for table in [] if _exact(found) else likely_clahe(nearest):
        if not _exact(found):
            found += [name(table.pairing, finding) for finding in (yield from clahe_findings(table))]
    if exact := _exact(found):
        return exact
    yield 0.9
    found += _curve(best, name)
    whole = [each for each in [*found, *dithers] if not each.is_kind_only]
    losses = jpeg_losses([each.candidate.expected() for each in whole], name.actual)
    if ranked := sorted((whole[index].rank(error), index, quality) for index, quality, error in losses):
        return [whole[index].as_jpeg(quality) for _, index, quality in ranked]
    change = difference(name.actual, best.pairing.dressed(best.pairing.pixels)).squared_error

    def is_related(each: Named) -> bool:
        """What is merely the nearest is not offered: it must account for nearly all of the change."""
        error = each.candidate.difference
        if each.candidate.family in ("curve", "unchanged"):
            return each.candidate.fits
        return (
            each.is_kind_only
            or each.candidate.fits
            or error.share <= 0.05
            or (error.squared_error < 0.03 * change and error.psnr >= 32)
        )

    related = sorted(filter(is_related, found), key=lambda each: (each.is_kind_only, each.rank()))
    if not is_coarse(best) and related:
        return related
    return [each for each in dithers if each.is_kind_only] or related or [_last_resort(best, name)]


def _across_channels(table: Table, name: Namer) -> list[Named]:
    """Operations that mix a pixel's channels, and so are no table of any."""
    if not table.pairing.source.is_color:
        return []
    saturated = {"op": "threshold_hue", "saturation_value": "max"}
    findings = [
        Finding("multilevel", "hue thresholding", [{"op": "threshold_hue"}]),
        Finding("multilevel", "hue thresholding at full saturation and value", [saturated]),
        Finding("equalize", "the pipeline after AVHEQ", [{"op": "avheq", "levels": table.pairing.levels}]),
    ]
    if (chosen := palette_of(table)) and chosen.colors is not None:
        findings.append(Finding("quantize", f"quantizing to {chosen.words}", [{"op": "quantize", **chosen.settings}]))
    return [each for finding in findings if (each := name(table.pairing, finding)).candidate.fits]


def _last_resort(table: Table, name: Namer) -> Named:
    count = table.most_levels
    if count == 2 and is_threshold(table):
        doubt = "but not at one level for all pixels: it is adaptive, or the image was filtered first"
        return name(
            table.pairing, Finding("threshold", "a threshold", [{"op": "threshold"}], doubt=doubt, is_kind_only=True)
        )
    return name.unknown(
        table.pairing,
        f"it has {count} levels, and pixels that were equal no longer are, so it is no table; nor is it a dither",
    )
