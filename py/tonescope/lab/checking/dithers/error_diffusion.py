"""Naming a dither: its palette, and its error diffusion or its matrix."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....core.pixels import Array, Image, color_keys, planes_of
from ....core.work import Work
from ....methods.dithering.kernels import KERNELS
from ....methods.dithering.ordered import MATRICES
from ..candidate import TIES_UP, Finding, Slip, cost_of
from ..difference import signed_errors
from ..jpeg import black_and_white
from ..pairings import Pairing
from ..tables.table import Table, read_table
from ..textures import is_dither
from .catalog import ARITHMETICS, EDGES, REACHING_BACK, USUAL, USUAL_KERNELS, Catalog, catalog
from .ordered import ordered_finding
from .palettes import NAMED_PRESETS, NamedPalette, maxima_of, palette_of
from .replay import SLACK, Exercise, Guesses, Replay, follow
from .weights import is_within_rounding, solved_kernels

_ARITHMETIC_WORDS = {"precise": "precise", "truncate": "truncating 8-bit", "floor": "flooring 8-bit"}
_BY_COLUMNS = Slip("the image scanned column by column")
_FEW_PIXELS = 64
_ROUNDS = {400: 500, 3200: 60, 25600: 30}
"""For how many visits the guesses are followed, and how many of those that last go on."""


class Progress(NamedTuple):
    """How far a guess got."""

    visits: float
    """Infinite, if to the end."""
    guess: int
    slips: tuple[Slip, ...] = ()


def _unblurred(table: Table) -> Table:
    """Black and white again, if JPEG has left grays near them."""
    sharp = black_and_white(table.pairing.actual)
    blur = np.abs(signed_errors(table.pairing.actual, sharp))
    is_blurred = table.used_level_count > 4 and np.mean(blur > 0) > 0.1 and np.mean(blur < 64) > 0.98
    return read_table(replace(table.pairing, actual=sharp)) if is_blurred else table


def dither_finding(table: Table) -> Work[Finding | None]:
    """None if the result has too many levels to be one."""
    sharp, asked = _unblurred(table), table.pairing.asked
    palette = palette_of(sharp)
    finding = palette and ordered_finding(sharp.pairing, palette)
    if asked and asked.parameters.get("kernel") in MATRICES and not is_dither(table):
        return finding
    finding = finding or (palette and (yield from _diffusion(sharp.pairing, palette, catalog(*USUAL_KERNELS))))
    # A share that goes to a finished pixel takes it off the palette.
    is_open = not finding or finding.is_kind_only or sharp is not table
    if is_open and table.used_level_count > 4 and not table.pairing.source.is_color:
        for hidden in (maxima_of(table), NAMED_PRESETS["bw"]):
            if not (other := (yield from _diffusion(table.pairing, hidden, catalog(REACHING_BACK)))).is_kind_only:
                return other
    return finding


def solved_finding(table: Table) -> Work[Finding | None]:
    """For a dither that none of the usual kernels gives: seek its weights."""
    sharp, asked = _unblurred(table), table.pairing.asked.parameters if table.pairing.asked else {}
    pairing, palette = sharp.pairing, palette_of(sharp)
    if not (palette and palette.levels) or (asked.get("kernel") in MATRICES and not is_dither(table)):
        return None
    meant = asked["kernel"] if asked.get("kernel") in KERNELS else USUAL
    exercises = _exercises(pairing.pixels, pairing.actual, palette)
    if asked and is_within_rounding(exercises, meant):
        words = f"{KERNELS[meant].title} dithering to {palette.words}"
        step = {"op": "dither", **palette.settings, "kernel": meant}
        return Finding("dither", words, [step], lambda: pairing.actual, (Slip("values rounded in a way of its own"),))
    # A step that is set to pass on less of the error has other weights by right.
    kernels = solved_kernels(exercises[0], meant) if asked.get("strength", 1) == 1 else []
    return (yield from _diffusion(pairing, palette, catalog(*kernels))) if kernels else None


def _diffusion(pairing: Pairing, palette: NamedPalette, known: Catalog) -> Work[Finding]:
    """The cheapest guess that reproduces the result; if none does, the one that gets the furthest."""
    tried = np.flatnonzero(known.costs <= 1 + pairing.actual.size // 25)  # Few pixels can tell only a few ways apart.
    best = yield from _furthest(_exercises(pairing.pixels, pairing.actual, palette), known, tried)
    if best.visits < np.inf and pairing.actual.size >= _FEW_PIXELS:
        turned = _exercises(pairing.pixels.swapaxes(0, 1), pairing.actual.swapaxes(0, 1), palette)
        other = yield from _furthest(turned, known, tried)
        best = other._replace(slips=(*other.slips, _BY_COLUMNS)) if other.visits == np.inf else best
    guess, arithmetic = known.some([best.guess]), ARITHMETICS[known.arithmetics[best.guess]]
    kernel, serpentine, edge = known.named[guess.kernel[0]], bool(guess.serpentine[0]), EDGES[guess.edge[0]]
    plain, title = {"op": "dither", **palette.settings}, KERNELS[kernel.name].title
    step = plain | {"kernel": kernel.name, "arithmetic": arithmetic.name, "serpentine": serpentine}
    numbers = {"palette": [level for row in palette.levels for level in row]} if palette.levels else {}
    if best.visits < np.inf:
        unknown = Finding("dither", f"a dither to {palette.words}", [plain], parameters=numbers, is_kind_only=True)
        if best.visits <= 3 * pairing.actual.shape[1] + 200:  # By chance, some guess follows for a row or so.
            return replace(unknown, doubt="but by none of the known kernels and arithmetics")
        doubt = f"which follows {title} for {best.visits:,} pixels, and then departs"
        return replace(unknown, steps=[step], cost=-int(best.visits), doubt=doubt)
    words = f"{title} dithering to {palette.words}" + ", in a serpentine scan" * serpentine
    if not arithmetic.slips or arithmetic.name != "precise":
        words += f", in {_ARITHMETIC_WORDS[arithmetic.name]} arithmetic"
    slips, parameters = kernel.slips + arithmetic.slips + edge + best.slips, numbers | {"kernel": kernel.name}
    return Finding("dither", words, [step], lambda: pairing.actual, slips, parameters=parameters, doubt=palette.doubt)


def _furthest(exercises: list[Exercise], known: Catalog, tried: Array) -> Work[Progress]:
    ends = []
    for most, kept in _ROUNDS.items():
        if len(tried):
            yield 0
            reached = np.asarray(follow(exercises[0], known.some(tried), known.kernels, most).reached)
            ends.append(Progress(int(reached.max()), tried[reached.argmax()]))
            tried = tried[reached < 0][:kept]
    least = np.inf
    for guess in tried:
        if known.costs[guess] < least:  # It may need fewer slips than one that comes before it.
            ends.append(end := (yield from _to_the_end(exercises, known, guess)))
            least = min(least, known.costs[guess] + cost_of(end.slips)) if end.visits == np.inf else least
    return max(ends, key=lambda each: (each.visits, -known.costs[each.guess] - cost_of(each.slips)))


def _to_the_end(exercises: list[Exercise], known: Catalog, guess: int) -> Work[Progress]:
    slips: dict[Slip, None] = {}
    for exercise in exercises:
        yield 0
        replay = follow(exercise, known.some([guess]), known.kernels, exercise.width * exercise.height)
        if replay.reached[0] >= 0 or (found := _whole_slips(exercise, known.some([guess]), replay)) is None:
            return Progress(int(replay.reached[0]), guess)
        slips |= dict.fromkeys(found)
    return Progress(np.inf, guess, tuple(slips))


def _exercises(source: Image, result: Image, palette: NamedPalette) -> list[Exercise]:
    """One for each channel that goes its own way."""
    if not palette.levels:
        keys = color_keys(np.asarray(palette.colors))
        choices = np.argsort(keys)[np.searchsorted(np.sort(keys)[:-1], color_keys(result))]
        return [_exercise(source, result, choices, np.asarray(palette.colors))]
    parts = zip(planes_of(source), planes_of(result), map(np.array, palette.levels), strict=True)
    return [_exercise(old, new, np.searchsorted(row[:-1] + row[1:], 2.0 * new), row) for old, new, row in parts]


def _exercise(source: Image, result: Image, choices: Array, palette: Array) -> Exercise:
    # From the row before the first change, which shows whether the loops leave the top out.
    first_row = max(int((source != result).reshape(len(source), -1).any(axis=1).argmax()) - 1, 0)
    arrays = map(np.ascontiguousarray, (source, result, choices.astype(np.uint8), palette.astype(np.float64)))
    return Exercise._make([*arrays, source.shape[1], len(source), first_row, 1 if palette.ndim == 1 else 3])


def _whole_slips(exercise: Exercise, guess: Guesses, replay: Replay) -> list[Slip] | None:
    """For a guess that lasts: where it cuts between levels, and its border. None if those make no sense."""
    source, result, _, palette, values = map(np.asarray, (*exercise[:4], replay.values))
    (down, up), slips = replay.cuts, []
    if guess.ties_up[0] or abs(up) <= SLACK < -down:
        slips.append(TIES_UP)
    elif (shift := max(down, -up)) > SLACK:
        # A cut on a level itself explains nothing: all values that are clamped to it would be ties.
        if result.size < _FEW_PIXELS or shift > np.diff(palette, axis=0).max() / 2 - SLACK:
            return None
        words = f"the cut between two levels {down:+.1f} from their middle"
        words = f"white only above {math.ceil(palette.mean() + down - SLACK)}" if len(palette) == 2 else words
        slips.append(Slip(words, bool(shift > 1)))
    is_border = np.ones(result.shape[:2], np.bool_)
    is_border[guess.top[0] : -guess.bottom[0] or None, guess.left[0] : -guess.right[0] or None] = False
    if not is_border.any():
        return slips if (np.abs(values - result) < 1).all() else None
    if exercise.channels == 3:
        return None
    left_over, theirs = values[is_border], result[is_border]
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
