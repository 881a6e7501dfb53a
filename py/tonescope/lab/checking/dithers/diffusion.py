"""Naming a dither: its palette, and its error diffusion or its matrix."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ....core.pixels import Array, Image, color_keys, planes_of
from ....core.work import Work
from ....methods.dithering.kernels import KERNELS
from ....methods.dithering.ordered import MATRICES
from ..candidate import TIES_UP, Finding, Slip
from ..kinds import is_dither
from ..pairings import Pairing
from ..tables.table import Table, read_table
from .guesses import ARITHMETICS, EDGES, REACHING_BACK, USUAL_KERNELS, Catalog, catalog
from .ordered import ordered_finding
from .palettes import Chosen, maxima_of, palette_of
from .replay import SLACK, Exercise, Guesses, Replay, follow
from .weights import is_within_rounding, solved_kernels

_ARITHMETIC_WORDS = {"precise": "precise", "truncate": "truncating 8-bit", "floor": "flooring 8-bit"}
_BY_COLUMNS = Slip("the image scanned column by column")
# All guesses get this many visits. Fewer and fewer of those that last get eight times as many.
_FIRST_VISITS, _VISITS_PER_ROUND, _FEWEST_GUESSES = 400, 1_600_000, 10


class Progress(NamedTuple):
    """How far a guess got."""

    guess: int
    visits: float
    """Infinite, if to the end."""
    slips: tuple[Slip, ...] = ()


def dither_finding(table: Table, *, solves: bool = False) -> Work[Finding | None]:
    """None if the result has too many levels to be one. `solves` seeks its weights, and tries none of the usual."""
    pairing, chosen = table.pairing, palette_of(table)
    is_blurred = table.most_levels > 4 and np.mean(pairing.actual % 255 > 0) > 0.1
    if is_blurred and np.mean((pairing.actual < 64) | (pairing.actual > 191)) > 0.98:  # As after JPEG.
        chosen = palette_of(read_table(pairing := replace(pairing, actual=(pairing.actual > 127) * np.uint8(255))))
    if pairing.asked and pairing.asked.parameters.get("kernel") in MATRICES and not is_dither(table):
        return chosen and ordered_finding(pairing, chosen)
    if solves:
        return (yield from _solved(pairing, chosen)) if chosen and chosen.levels else None
    usual = catalog(USUAL_KERNELS)
    finding = chosen and (ordered_finding(pairing, chosen) or (yield from _diffusion(pairing, chosen, usual)))
    # A share that goes to a finished pixel takes it off the palette.
    is_open = not finding or finding.is_kind_only or pairing is not table.pairing
    if is_open and table.most_levels > 4 and not pairing.source.is_color:
        for hidden in (maxima_of(table), Chosen([[0, 255]], None, "black and white", {"palette": "bw"})):
            if not (other := (yield from _diffusion(table.pairing, hidden, catalog(REACHING_BACK)))).is_kind_only:
                return other
    return finding


def _solved(pairing: Pairing, chosen: Chosen) -> Work[Finding | None]:
    asked = pairing.asked.parameters if pairing.asked else {}
    meant = asked["kernel"] if asked.get("kernel") in KERNELS else "floyd-steinberg"
    exercises = _exercises(pairing.pixels, pairing.actual, chosen)
    if asked and is_within_rounding(exercises, meant):
        words = f"{KERNELS[meant].title} dithering to {chosen.words}"
        step = {"op": "dither", **chosen.settings, "kernel": meant}
        return Finding("dither", words, [step], lambda: pairing.actual, (Slip("values rounded in a way of its own"),))
    # A step that is set to pass on less of the error has other weights by right.
    kernels = tuple(solved_kernels(exercises[0], meant)) if asked.get("strength", 1) == 1 else ()
    return (yield from _diffusion(pairing, chosen, catalog(kernels))) if kernels else None


def _diffusion(pairing: Pairing, chosen: Chosen, known: Catalog) -> Work[Finding]:
    """The cheapest guess that reproduces the result; if none does, the one that gets the furthest."""
    # A small exercise can tell only the usual ways apart.
    tried = np.flatnonzero(known.costs <= 1.2 + pairing.actual.size / 25)
    if not len(tried):
        return Finding("dither", "", [], is_kind_only=True)
    best = yield from _furthest(_exercises(pairing.pixels, pairing.actual, chosen), known, tried)
    if best.visits < np.inf and pairing.actual.size >= 64:
        turned = _exercises(pairing.pixels.swapaxes(0, 1), pairing.actual.swapaxes(0, 1), chosen)
        other = yield from _furthest(turned, known, tried[known.costs[tried] <= 5])
        best = other._replace(slips=(*other.slips, _BY_COLUMNS)) if other.visits == np.inf else best
    index, serpentine, _, _, edge = known.guesses[:5, best.guess].tolist()
    kernel, arithmetic = known.named[index], ARITHMETICS[known.arithmetics[best.guess]]
    plain, title = {"op": "dither", **chosen.settings}, KERNELS[kernel.name].title
    step = plain | {"kernel": kernel.name, "arithmetic": arithmetic.name, "serpentine": bool(serpentine)}
    numbers: dict[str, Any] = {"palette": [level for row in chosen.levels for level in row]} if chosen.levels else {}
    if best.visits < np.inf:
        unknown = Finding("dither", f"a dither to {chosen.words}", [plain], parameters=numbers, is_kind_only=True)
        if best.visits <= 3 * pairing.actual.shape[1] + 200:  # By chance, some guess follows for a row or so.
            return replace(unknown, doubt="but by none of the known kernels and arithmetics")
        doubt = f"which follows {title} for {best.visits:,} pixels, and then departs"
        return replace(unknown, steps=[step], cost=-best.visits, doubt=doubt)
    words = f"{title} dithering to {chosen.words}" + ", in a serpentine scan" * serpentine
    if not arithmetic.slips or arithmetic.name != "precise":
        words += f", in {_ARITHMETIC_WORDS[arithmetic.name]} arithmetic"
    slips, cost = (*filter(None, [kernel.slip]), *arithmetic.slips, *EDGES[edge], *best.slips), known.costs[best.guess]
    numbers["kernel"] = kernel.name
    return Finding("dither", words, [step], lambda: pairing.actual, slips, float(cost), numbers, chosen.doubt)


def _furthest(exercises: list[Exercise], known: Catalog, tried: Array) -> Work[Progress]:
    def followed(exercise: Exercise, guesses: Array, most: int) -> Replay:
        return follow(exercise, Guesses._make(known.guesses[:, guesses].copy()), known.kernels, most)

    best, most = Progress(int(tried[0]), 0), _FIRST_VISITS
    while len(tried) and (most == _FIRST_VISITS or most < exercises[0].width * exercises[0].height):
        yield 0
        tried = tried[: max(_FEWEST_GUESSES, (8 if most == _FIRST_VISITS else 1) * _VISITS_PER_ROUND // most)]
        reached = followed(exercises[0], tried, most).reached
        best = max(best, Progress(int(tried[reached.argmax()]), int(reached.max())), key=lambda each: each.visits)
        tried, most = tried[reached < 0], 8 * most
    for guess in tried[: 3 * _FEWEST_GUESSES].tolist():
        slips: dict[Slip, None] = {}
        for exercise in exercises:
            yield 0
            replay = followed(exercise, np.array([guess]), 1 << 40)
            found = None if replay.reached[0] >= 0 else _whole_slips(exercise, known.guesses[5:, guess], replay)
            if found is None:
                best = max(best, Progress(guess, int(replay.reached[0])), key=lambda each: each.visits)
                break
            slips |= dict.fromkeys(found)
        else:
            return Progress(guess, np.inf, tuple(slips))
    return best


def _exercises(source: Image, result: Image, chosen: Chosen) -> list[Exercise]:
    """One for each channel that goes its own way."""
    if not chosen.levels:
        keys = color_keys(np.asarray(chosen.colors))
        choices = np.argsort(keys)[np.searchsorted(np.sort(keys)[:-1], color_keys(result))]
        return [_exercise(source, result, choices, np.asarray(chosen.colors))]
    parts = zip(planes_of(source), planes_of(result), map(np.array, chosen.levels), strict=True)
    return [_exercise(old, new, np.searchsorted(row[:-1] + row[1:], 2.0 * new), row) for old, new, row in parts]


def _exercise(source: Image, result: Image, choices: Array, palette: Array) -> Exercise:
    first_row = int((source != result).reshape(len(source), -1).any(axis=1).argmax())
    arrays = map(np.ascontiguousarray, (source, result, choices.astype(np.uint8), palette.astype(np.float64)))
    return Exercise._make([*arrays, source.shape[1], len(source), max(first_row - 1, 0), 1 if palette.ndim == 1 else 3])


def _whole_slips(exercise: Exercise, guess: Array, replay: Replay) -> list[Slip] | None:
    """For a guess that lasts: its rule of choice and its border. None if those make no sense."""
    source, result, palette = (np.asarray(each) for each in (exercise.source, exercise.result, exercise.palette))
    (top, left, right, bottom, ties_up), (down, up), slips = guess.tolist(), replay.cuts.tolist(), []
    if ties_up or (-SLACK <= up <= SLACK and down < -SLACK):
        slips.append(TIES_UP)
    elif down > SLACK or up < -SLACK:
        # A cut on a level itself explains nothing: all values that are clamped to it would be ties.
        if result.size < 64 or max(down, -up) > np.diff(palette, axis=0).max() / 2 - SLACK:
            return None
        words = f"the cut between two levels {down:+.1f} from their middle"
        words = f"white only above {math.ceil(palette.mean() + down - SLACK)}" if len(palette) == 2 else words
        slips.append(Slip(words, max(down, -up) > 1))
    is_border = np.ones(result.shape[:2], np.bool_)
    is_border[top : len(result) - bottom, left : exercise.width - right] = False
    if not is_border.any():
        return slips if (np.abs(replay.values - result) < 1).all() else None
    if exercise.channels == 3:
        return None
    left_over, theirs = replay.values[is_border], result[is_border]
    distances = np.abs(left_over[:, np.newaxis] - palette).min(axis=1)
    for words, is_so in {
        "the border left undithered": np.abs(left_over.clip(0, 255) - theirs) < 1,
        "the border left as it was": theirs == source[is_border],
        "the border left black": theirs == 0,
        "no error passed on from the border": np.isin(theirs, palette) & (np.abs(left_over - theirs) <= distances + 1),
    }.items():
        if is_so.all():
            return [*slips, Slip(words)]
    return None
