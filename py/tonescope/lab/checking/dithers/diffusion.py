"""Naming a dither: its palette, and its error diffusion or its matrix."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ....core.pixels import Array, Image, color_keys, color_of, planes_of
from ....core.work import Work
from ....methods.kernels import KERNELS
from ....methods.ordered import MATRICES
from ....recipes.recipe import Recipe
from ..candidate import Finding, Slip, StepJson
from ..pairings import Pairing
from ..tables.table import Table, read_table
from .guesses import ARITHMETICS, EDGES, KERNEL_GUESSES, catalog
from .palettes import Chosen, maxima_of, palette_of
from .replay import SLACK, Exercise, Guesses, follow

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


def dither_finding(table: Table) -> Work[Finding | None]:
    """None if the result has too many levels to be one."""
    pairing, chosen = table.pairing, palette_of(table)
    is_blurred = table.most_levels > 4 and np.mean(pairing.actual % 255 > 0) > 0.1
    if is_blurred and np.mean((pairing.actual < 64) | (pairing.actual > 191)) > 0.98:  # As after JPEG.
        table = read_table(replace(pairing, actual=(pairing.actual > 127) * np.uint8(255)))
        chosen = palette_of(table)
    finding = chosen and (_ordered(table, chosen) or (yield from _diffusion(table, chosen)))
    if (finding and not finding.is_kind_only) or pairing.source.is_color:
        return finding
    # A share that goes to a finished pixel takes it off the palette.
    for hidden in (maxima_of(table), Chosen([[0, 255]], None, "black and white", {"palette": "bw"})):
        other = yield from _diffusion(table, hidden, reaches_back=True)
        if not other.is_kind_only:
            return other
    return finding


def _diffusion(table: Table, chosen: Chosen, *, reaches_back: bool = False) -> Work[Finding]:
    """The cheapest guess that reproduces the result; if none does, the one that gets the furthest."""
    pairing, known = table.pairing, catalog()
    # A small exercise can tell only the usual ways apart.
    is_tried = known.costs <= 1.2 + pairing.actual.size / 25
    is_tried &= (np.asarray(known.kernels.reaches_back)[known.guesses[0]] == 1) == reaches_back
    if not is_tried.any():
        return Finding("dither", "", [], is_kind_only=True)
    best = yield from _furthest(pairing.pixels, pairing.actual, chosen, np.flatnonzero(is_tried))
    if best.visits < np.inf and pairing.actual.size >= 64 and not reaches_back:
        source, result = (np.ascontiguousarray(image.swapaxes(0, 1)) for image in (pairing.pixels, pairing.actual))
        other = yield from _furthest(source, result, chosen, np.flatnonzero(is_tried & (known.costs <= 5)))
        best = other._replace(slips=(*other.slips, _BY_COLUMNS)) if other.visits == np.inf else best
    guess = Guesses._make(known.guesses[:, best.guess].tolist())
    kernel, arithmetic = KERNEL_GUESSES[known.guesses[0, best.guess]], ARITHMETICS[known.arithmetics[best.guess]]
    step = {
        "op": "dither",
        **chosen.settings,
        "kernel": kernel.name,
        "arithmetic": arithmetic.name,
        "serpentine": bool(guess.serpentine),
    }
    parameters: dict[str, Any] = {"palette": [level for row in chosen.levels for level in row]} if chosen.levels else {}
    if best.visits < np.inf:
        # By chance, some guess follows any dither for a row or so.
        is_far = best.visits > 3 * pairing.actual.shape[1] + 200
        doubt = (
            f"which follows {KERNELS[kernel.name].title} for {best.visits:,} pixels, and then departs"
            if is_far
            else "but by none of the known kernels and arithmetics"
        )
        step = step if is_far else {"op": "dither", **chosen.settings}
        return Finding(
            "dither",
            f"a dither to {chosen.words}",
            [step],
            cost=-best.visits * is_far,
            parameters=parameters,
            doubt=doubt,
            is_kind_only=True,
        )
    scan = ", in a serpentine scan" if guess.serpentine else ""
    is_own = not arithmetic.slips or arithmetic.name != "precise"
    words = (
        f"{KERNELS[kernel.name].title} dithering to {chosen.words}{scan}"
        + is_own * f", in {_ARITHMETIC_WORDS[arithmetic.name]} arithmetic"
    )
    slips = (*filter(None, [kernel.slip]), *arithmetic.slips, *EDGES[known.guesses[4, best.guess]], *best.slips)
    cost = float(known.costs[best.guess])
    return Finding(
        "dither", words, [step], lambda: pairing.actual, slips, cost, parameters | {"kernel": kernel.name}, chosen.doubt
    )


def _furthest(source: Image, result: Image, chosen: Chosen, tried: Array) -> Work[Progress]:
    if chosen.levels:
        parts = list(zip(planes_of(source), planes_of(result), (np.array(row) for row in chosen.levels), strict=True))
    else:
        parts = [(source, result, np.asarray(chosen.colors))]
    exercises = [_exercise(*part) for part in parts]
    best, most = Progress(int(tried[0]), 0), _FIRST_VISITS
    while len(tried) and most < result.shape[0] * result.shape[1]:
        yield 0
        tried = tried[
            : max(
                _FEWEST_GUESSES, 8 * _VISITS_PER_ROUND // most if most == _FIRST_VISITS else _VISITS_PER_ROUND // most
            )
        ]
        reached = _followed(exercises[0], tried, most)[0]
        best = max(best, Progress(int(tried[reached.argmax()]), int(reached.max())), key=lambda each: each.visits)
        tried, most = tried[reached < 0], 8 * most
    if most == _FIRST_VISITS:
        tried = tried[_followed(exercises[0], tried, most)[0] < 0]
    for guess in tried[: 3 * _FEWEST_GUESSES].tolist():
        slips: dict[Slip, None] = {}
        for exercise in exercises:
            yield 0
            reached, cuts, work = _followed(exercise, np.array([guess]), 1 << 40)
            found = None if reached[0] >= 0 else _whole_slips(exercise, guess, cuts, work)
            if found is None:
                best = max(best, Progress(guess, int(reached[0])), key=lambda each: each.visits)
                break
            slips |= dict.fromkeys(found)
        else:
            return Progress(guess, np.inf, tuple(slips))
    return best


def _exercise(source: Image, result: Image, palette: Array) -> Exercise:
    if palette.ndim == 1:
        choices = np.searchsorted(palette[:-1] + palette[1:], 2 * np.arange(256)).astype(np.uint8)[result]
    else:
        keys, own = color_keys(palette), color_keys(result)
        choices = np.argsort(keys)[np.searchsorted(np.sort(keys)[:-1], own)].astype(np.uint8)
    first_row = int((source != result).reshape(len(source), -1).any(axis=1).argmax())
    arrays = (np.ascontiguousarray(each) for each in (source, result, choices, palette.astype(np.float64)))
    return Exercise._make([*arrays, source.shape[1], len(source), max(first_row - 1, 0), 1 if palette.ndim == 1 else 3])


def _followed(exercise: Exercise, tried: Array, most: int) -> tuple[Array, Array, Array]:
    """How far each guess gets, its cuts, and the values that the last one leaves."""
    rows = slice(exercise.first_row + most // max(exercise.width - 4, 1) + 6)
    source, result, choices = (np.asarray(image)[rows] for image in exercise[:3])
    work, stamps = source.astype(np.float64), np.full(choices.shape, -1, np.int32)
    reached, cuts, known = np.zeros(len(tried), np.int64), np.zeros(2 * len(tried)), catalog()
    part, guesses = (
        Exercise._make([source, result, choices, *exercise[3:]]),
        Guesses._make(known.guesses[:, tried].copy()),
    )
    follow(part, guesses, known.kernels, most, work, stamps, reached, cuts)
    return reached, cuts, work


def _whole_slips(exercise: Exercise, guess: int, cuts: Array, work: Array) -> list[Slip] | None:
    """For a guess that lasts: its rule of choice and its border. None if those make no sense."""
    source, result, palette = (np.asarray(each) for each in (exercise.source, exercise.result, exercise.palette))
    top, left, right, bottom, ties_up = catalog().guesses[5:, guess].tolist()
    down, up = cuts.tolist()
    gaps, slips = np.diff(palette, axis=0), []
    if ties_up or (-SLACK <= up <= SLACK and down < -SLACK):
        slips.append(Slip("ties going to the brighter level"))
    elif down > SLACK or up < -SLACK:
        if result.size < 64 or max(down, -up) > gaps.max() / 2 + SLACK:
            return None
        is_small, cut = max(down, -up) <= 1, (palette[0] + palette[1]) / 2 + down
        words = (
            f"white only above {np.ceil(cut - SLACK):g}"
            if len(palette) == 2
            else f"the cut between two levels {down:+.1f} from their middle"
        )
        slips.append(Slip(words, not is_small))
    is_border = np.ones(result.shape[:2], np.bool_)
    is_border[top : len(result) - bottom, left : exercise.width - right] = False
    if exercise.channels == 3 and is_border.any():
        return None
    if not is_border.any():
        return slips if (np.abs(work - result) < 1).all() else None
    left_over, theirs = work[is_border], result[is_border]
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


def _ordered(table: Table, chosen: Chosen) -> Finding | None:
    """In an ordered dither, each place in the matrix has a rising table of its own."""
    pairing = table.pairing
    for name, title in MATRICES.items():
        step = {"op": "dither", **chosen.settings, "kernel": name}
        if _gives(pairing, step):
            return Finding(
                "dither", f"ordered dithering ({title}) to {chosen.words}", [step], cost=1, parameters={"kernel": name}
            )
    for side in (2, 3, 4, 8, 16):
        if pairing.actual.size >= 32 * side**2 and _repeats(pairing, side):
            step = {"op": "dither", **chosen.settings, "kernel": f"bayer{min(8, side + side % 2)}"}
            words, slip = (
                f"ordered dithering ({side}×{side}) to {chosen.words}",
                Slip("a matrix or thresholds of its own"),
            )
            return Finding("dither", words, [step], lambda: pairing.actual, (slip,), 3, {"kernel": step["kernel"]})
    return None


def _gives(pairing: Pairing, step: StepJson) -> bool:
    return np.array_equal(color_of(Recipe([step]).apply(pairing.source.base)), pairing.actual)


def _repeats(pairing: Pairing, side: int) -> bool:
    y, x = np.ogrid[: pairing.actual.shape[0], : pairing.actual.shape[1]]
    places = (y % side * side + x % side) * 256
    for before, after in zip(planes_of(pairing.pixels), planes_of(pairing.actual), strict=True):
        tables = np.full(side * side * 256, -1, np.int16)
        tables[places + before] = after
        rows = tables.reshape(-1, 256)
        if (
            not np.array_equal(tables[places + before], after)
            or ((rows >= 0) & (rows < np.maximum.accumulate(rows, axis=1))).any()
        ):
            return False
    return True
