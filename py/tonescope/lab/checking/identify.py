"""Naming the operation that turned one image into another: first what kind of thing the result is, then which."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.errors import TonescopeError
from ...core.frame import Frame
from ...core.pixels import Image, checked_image, color_of, simplified
from ...core.work import Work, as_part, finish
from ...recipes.recipe import Recipe
from ...registry.parameters import number_in
from .bands import mixes_channels
from .candidate import JPEG, Candidate, Finding, Slip, cost_of
from .clahe import clahe_findings, likely_clahe
from .difference import difference, drift
from .dithers.error_diffusion import dither_finding, solved_finding
from .dithers.palettes import palette_of
from .jpeg import jpeg_misfit, jpeg_quality
from .pairings import Pairing, pairings
from .tables.fitting import curve_findings, table_findings
from .tables.table import NEARLY_ALL, Table, read_table
from .textures import is_coarse, is_dither, is_threshold

_KEPT = 8
_SMALL = 4096  # Below this many pixels, statistics cannot tell a dither, and a dither may by chance be a table too.
_USUAL = {
    "equalize": ("method", "textbook", "the textbook rule is round((L − 1)·C/N)"),
    "dither": ("arithmetic", "precise", "precise arithmetic keeps the fractions"),
}
_IN_EVERY_SPACE = ("equalize", "clahe", "invert", "threshold", "quantize")


def identify(original: Image, result: Image, *, levels: int | None = None) -> list[Candidate]:
    """Work out which operation turned one image into another, and with which slips, if any.

    Use this when you do not know what was asked. To judge a result against a task, use `check`.

    Parameters
    ----------
    original : array
        The image that the program was given.
    result : array
        The image that it made, of the same size.
    levels : int, optional
        The number of levels, if it is not the type's own: 8 for an exercise in three bits.

    Returns
    -------
    candidates : list of Candidate
        Up to eight explanations, the best first. If `fits` is false even for the first, only its `family` can be
        trusted.

    Examples
    --------
    >>> import tonescope as ts
    >>> import numpy as np
    >>> ramp = np.arange(256, dtype=np.uint8).reshape(16, 16)
    >>> best = ts.identify(ramp, 255 - ramp)[0]
    >>> best.family, best.fits
    ('invert', True)
    """
    return finish(identifying(checked_image(original, "original"), checked_image(result, "result"), levels))


def identifying(original: Image, result: Image, level_count: int | None, *starts: Pairing) -> Work[list[Candidate]]:
    """`starts` are what the program may have worked on, if steps were set."""
    if level_count is not None:
        level_count = yield from Frame(original).levels(number_in("levels", level_count, 2, 65536, whole=True))
    name = _Namer(original, simplified(color_of(result)), level_count)
    found = pairings(starts or [Pairing(Frame(original), name.actual, level_count)])
    if not found:
        sizes = [f"{image.shape[1]}×{image.shape[0]}" for image in (original, result)]
        raise TonescopeError(f"The original is {sizes[0]}, but the result is {sizes[1]}. They must be the same size.")
    tables: list[Table] = []
    for index, pairing in enumerate(found):
        yield 0.2 * index / len(found)
        tables += map(read_table, _on_levels(pairing))
    candidates = yield from as_part(_inferred(tables, name), 0.2, 1)
    described = [each.description for each in candidates]
    return [each for index, each in enumerate(candidates) if each.description not in described[:index]][:_KEPT]


class _Namer(NamedTuple):
    """From a finding to a candidate: its recipe, its words, and how near it comes."""

    original: Image
    actual: Image
    level_count: int | None

    def __call__(self, pairing: Pairing, finding: Finding) -> Candidate:
        luma = {"channels": "luma"} if pairing.space else {}
        steps = [step if step["op"] in _IN_EVERY_SPACE else step | luma for step in finding.steps]
        slips, recipe, on = (*pairing.slips, *finding.slips), Recipe([*pairing.steps, *steps]), pairing.on
        if pairing.space and any(step.get("channels") != pairing.space for step in steps):
            is_unasked = bool(pairing.asked and not mixes_channels(pairing.asked, Frame(self.original)))
            on, slips = "", (*slips, Slip(f"the change made{on[1:]}", is_unasked))

        def expected() -> Image:
            own = finding.output() if finding.output else color_of(Recipe(steps).apply(pairing.source.base))
            return pairing.dressed(own)

        error = difference(self.actual, expected(), self.level_count)
        if not (error.pixels or finding.is_kind_only or pairing.asked):
            # A slip is named only if it changes pixels; and without one, the recipe must give the result.
            is_recipes = not difference(self.actual, color_of(recipe.apply(self.original))).pixels
            slips = () if is_recipes else slips or (Slip("ties or last digits settled in its own way"),)
        words = ", then ".join(filter(None, [pairing.words, finding.words])) or "the original, unchanged"
        words += on + (f", {finding.doubt}" if finding.doubt else "")
        words += f", with {'; with '.join(slip.words for slip in slips)}" if slips else ""
        slip = " and ".join(each.words for each in slips) or None
        mistake = " and ".join(each.words for each in slips if each.is_mistake) or None
        standard = ("done without that slip, it comes out otherwise", recipe) if slips else _usual(recipe)
        family = "gray" if finding.family == "unchanged" and pairing.steps else finding.family
        cost = finding.cost + cost_of(pairing.slips + finding.slips)
        advice = " ".join(each.advice for each in slips if each.advice)
        known = mistake, finding.parameters, finding.doubt, finding.is_kind_only, cost, advice
        return Candidate(recipe, words, slip, error, expected, standard, family, *known)

    def unknown(self, pairing: Pairing, learned: str) -> Candidate:
        """Compared with the image as it went in."""
        output = color_of(self.original) if self.original.shape[:2] == self.actual.shape[:2] else pairing.pixels
        finding = Finding("unknown", f"no known operation: {learned}", [], lambda: output, is_kind_only=True)
        return self(Pairing(pairing.source, self.actual, None), finding)


def _usual(recipe: Recipe) -> tuple[str, Recipe] | None:
    """The same by the textbook's convention, if it is by another."""
    *earlier, last = recipe.to_dict()["steps"] or [{"op": ""}]
    name, usual, how = _USUAL.get(last["op"], ("op", last["op"], ""))
    how = "the textbook rule rounds" if last.get("method") == "truncate" else how
    return None if last[name] == usual else (how, Recipe([*earlier, last | {name: usual}]))


def _on_levels(pairing: Pairing) -> list[Pairing]:
    """Small numbers are surely an exercise in few bits; its result may be scaled up for the screen."""
    top = max(int(pairing.pixels.max()), int(pairing.actual.max()))
    guessed = dict.fromkeys([1 << top.bit_length(), top + 1, None]) if 1 < top < 32 else [None]
    given = pairing.level_count
    return [replace(pairing, level_count=count) for count in ([given if top < given else None] if given else guessed)]


def _exact(found: Iterable[Candidate]) -> list[Candidate]:
    return sorted((each for each in found if each._reproduces), key=lambda each: each._cost)


def _inferred(tables: list[Table], name: _Namer) -> Work[list[Candidate]]:
    if np.ptp(name.actual) == 0 and np.ptp(tables[0].pairing.pixels) > 0:
        return [name.unknown(tables[0].pairing, f"every pixel is {name.actual.max()}")]
    followed = [table for table in tables if table.is_exact and not table.pairing.space]
    fitted = yield from _fitted(followed[:4], name)
    may_be_dither = not _exact(fitted) and (not followed or name.actual.size < _SMALL)
    dithers = (yield from _dithers(tables, name)) if may_be_dither else []
    if exact := _exact([*fitted, *dithers]):
        return exact
    if not followed:
        return (yield from _untidy(tables, dithers, name))
    fitted += [name(followed[0].pairing, finding) for finding in curve_findings(followed[0])]
    return fitted or [name.unknown(tables[0].pairing, "it is too small to tell")]


def _fitted(tables: list[Table], name: _Namer) -> Work[list[Candidate]]:
    found: list[Candidate] = []
    for table in tables:
        yield 0.1
        found += [name(table.pairing, finding) for finding in table_findings(table)]
    return found


def _dithers(tables: list[Table], name: _Namer) -> Work[list[Candidate]]:
    """One that is reproduced; or else, of those that are dithers by their texture, the furthest followed."""
    tables, unexplained = [table for table in tables if table.top == 255 and not table.pairing.space], []
    for index, table in enumerate(tables):
        has_grain, asked = is_dither(table), table.pairing.asked
        is_likely = not asked or (asked.op == "dither" and index < 2)
        if has_grain or (is_likely and (is_coarse(table) or name.actual.size < _SMALL)):
            finding = yield from as_part(dither_finding(table), index / len(tables), (index + 1) / len(tables))
            if finding and not finding.is_kind_only:
                return [name(table.pairing, finding)]
            if finding and (has_grain or asked):
                unexplained.append(((finding.cost, drift(table.pairing.actual, table.pairing.pixels)), index, finding))
    for _, index, _ in sorted(unexplained)[:3] if name.actual.size >= _SMALL else ():
        if (finding := (yield from solved_finding(tables[index]))) and not finding.is_kind_only:
            return [name(tables[index].pairing, finding)]
    return [name(tables[index].pairing, finding) for _, index, finding in sorted(unexplained)[:1]]


def _untidy(tables: list[Table], dithers: list[Candidate], name: _Namer) -> Work[list[Candidate]]:
    """For a result in which one level became several."""

    def distance(table: Table) -> float:
        error = difference(name.actual, table.pairing.dressed(table.applied(table.outputs))).squared_error
        return error * (1 + 0.02 * cost_of(table.pairing.slips))

    def rank(each: Candidate, error: float | None = None) -> float:
        """A far-fetched explanation must come that much nearer. The error is in levels of 256."""
        return float(((each.difference.squared_error * 255**2 if error is None else error) + 0.3) * 1.15**each._cost)

    best, *others = sorted(tables, key=distance)
    # Four, as there may be two spaces, each in both orders of the channels.
    nearest = [best, *[table for table in others if table.pairing.space or table.agreement > NEARLY_ALL][:3]]
    variance = name.actual.var(dtype=np.float32) / np.iinfo(name.actual.dtype).max ** 2
    telling = [table for table in nearest if table.agreement > 0.9 or distance(table) < variance / 3]
    found = [*(yield from _fitted(telling, name)), *_across_channels(tables[0], name)]
    for table in [] if _exact(found) else likely_clahe(nearest):
        found += [] if _exact(found) else [name(table.pairing, each) for each in (yield from clahe_findings(table))]
    if exact := _exact(found):
        return exact
    yield 0.9
    found += [name(best.pairing, finding) for finding in curve_findings(best)]
    whole = [each for each in [*found, *dithers] if not each._is_kind_only]
    if whole and (quality := jpeg_quality(name.actual, min(whole, key=rank).expected())):
        errors = [jpeg_misfit(each.expected(), name.actual, quality) for each in whole]
        if ranked := sorted((rank(whole[at], error), at) for at, error in enumerate(errors) if error is not None):
            return [_as_jpeg(whole[at], quality) for _, at in ranked]
    change = difference(name.actual, best.pairing.dressed(best.pairing.pixels)).squared_error

    def is_related(each: Candidate) -> bool:
        """What is merely the nearest is not offered: it must account for nearly all of the change."""
        error = each.difference
        is_near = error.share <= 0.05 or (error.squared_error < 0.03 * change and error.psnr >= 32)
        is_formula = not each.mistake and each.family not in ("curve", "unchanged")
        return each.fits or each._is_kind_only or (is_near and is_formula)

    related = sorted(filter(is_related, found), key=lambda each: (each._is_kind_only, rank(each)))
    kinds = [each for each in dithers if each._is_kind_only and (is_coarse(best) or not related)]
    return kinds or related or [_last_resort(best, name)]


def _as_jpeg(candidate: Candidate, quality: int) -> Candidate:
    words = f"{candidate.description}, then saved as JPEG (quality about {quality})"
    slip = " and ".join(filter(None, [candidate.slip, JPEG.words]))
    return replace(candidate, description=words, slip=slip, standard=None)


def _across_channels(table: Table, name: _Namer) -> list[Candidate]:
    """Operations that mix a pixel's channels, and so are no table of any."""
    if not table.pairing.source.is_color:
        return []
    saturated = {"op": "threshold_hue", "saturation_value": "max"}
    findings = [
        Finding("multilevel", "hue thresholding", [{"op": "threshold_hue"}]),
        Finding("multilevel", "hue thresholding at full saturation and value", [saturated]),
        Finding("equalize", "the pipeline after AVHEQ", [table.step("avheq")]),
    ]
    if (palette := palette_of(table)) and palette.colors is not None:
        findings.append(Finding("quantize", f"quantizing to {palette.words}", [{"op": "quantize", **palette.settings}]))
    return [each for finding in findings if (each := name(table.pairing, finding)).fits]


def _last_resort(table: Table, name: _Namer) -> Candidate:
    if is_threshold(table):
        doubt = "but not at one level for all pixels: it is adaptive, or the image was filtered first"
        finding = Finding("threshold", "a threshold", [{"op": "threshold"}], doubt=doubt, is_kind_only=True)
        return name(table.pairing, finding)
    learned = "pixels that were equal no longer are, so it is no table; nor is it a dither"
    return name.unknown(table.pairing, f"it has {table.used_level_count} levels, and {learned}")
