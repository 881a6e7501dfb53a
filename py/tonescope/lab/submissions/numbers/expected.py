"""The lists that programs print of a picture: those that are right, and those that a known slip gives."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice, product
from typing import Literal, NamedTuple

import numpy as np

from ....core.colors.hue import to_hue
from ....core.errors import TonescopeError
from ....core.histograms.histogram import RGB
from ....core.pixels import Array, Counts, Image, depth_of
from ....core.tables import count_levels
from ....methods.thresholding.maxima import find_maxima
from ....ops.threshold import find_thresholds
from ....recipes.step import Step
from ...checking.candidate import TRUNCATED, WRAPS, Slip
from ...checking.pairings import gray_versions
from ...checking.tables.variants import GIVEN, MEASURED, variants
from ..originals import STORED_GRAY, Original

Kind = Literal["counts", "shares", "table", "maxima", "threshold"]
_BOUNDS = "Look at the bounds of your loops."
_LAST_LOST = Slip("the brightest level left out", True, "Look at the end of the range, which is not itself included.")
_BYTES = Slip(
    "the bytes of a three-channel picture read as gray pixels, so that only its left third is counted",
    True,
    "Load the picture as gray, or convert it, before you count.",
)
_INTEGER_DIVISION = Slip("a division of whole numbers", True, "Convert the count to floating point before you divide.")


class Counted(NamedTuple):
    """A histogram that a program may have taken."""

    counts: Counts
    words: str = ""
    """Of what, if the picture has more than one."""
    slips: tuple[Slip, ...] = ()
    task: str = "histogram"


class Expected(NamedTuple):
    values: Array
    kind: Kind
    task: str
    noun: str
    """Such as "the counts"."""
    of: Counted
    slips: tuple[Slip, ...] = ()
    unit: str = "level"
    band: tuple[Array, Array] | None = None
    """The least and the most that will do, where floating point may settle a tie either way."""

    @property
    def all_slips(self) -> tuple[Slip, ...]:
        return self.of.slips + self.slips

    @property
    def mistakes(self) -> list[Slip]:
        return [each for each in self.all_slips if each.is_mistake]


def histograms_of(original: Original) -> list[Counted]:
    """The usual first."""
    pixels = original.pixels
    size = original.level_count or original.frame.meaning.levels or depth_of(pixels)

    def counted(image: Image, words: str, *slips: Slip) -> Counted:
        return Counted(count_levels(np.ascontiguousarray(image)).sum(axis=0)[:size], words, slips)

    if pixels.ndim == 2:
        found = [counted(pixels, "")]
        found.append(Counted(3 * found[0].counts, "of all three channels of the picture, loaded in color"))
        planes, color = [(pixels, "")], np.dstack([pixels] * 3)
    else:
        grays = [each for each in gray_versions(pixels) if not any("only" in slip.words for slip in each[2])]
        found = [counted(gray, "of the gray version", *slips) for _, gray, slips in grays]
        found[1:1] = [] if original.stored_gray is None else [counted(original.stored_gray, f"of {STORED_GRAY}")]
        channels = [(pixels[..., at], f"of the {name} channel") for at, name in enumerate(RGB)]
        found += [counted(*each) for each in (*channels, (pixels, "of all three channels together"))]
        found.append(counted(pixels.max(axis=2), "of the V of HSV"))
        found += [counted(to_hue(pixels), "of the hue")._replace(task="hue")] if pixels.dtype == np.uint8 else []
        planes, color = [(grays[0][1], "of the gray version"), *channels], pixels[..., ::-1]
    if min(pixels.shape[:2]) > 2 and size > 16:
        parts = {"the last row and column": np.s_[:-1, :-1], "the first row and column": np.s_[1:, 1:]}
        parts |= {"the last row": np.s_[:-1, :], "the last column": np.s_[:, :-1], "the border": np.s_[1:-1, 1:-1]}
        parts |= {"the first row": np.s_[1:, :], "the first column": np.s_[:, 1:]}
        for (plane, words), (name, part) in product(planes, parts.items()):
            found.append(counted(plane[part], words, Slip(f"{name} of pixels left out", True, _BOUNDS)))
        found.append(counted(color.reshape(len(color), -1)[:, : color.shape[1]], "", _BYTES))
    return list({each.counts.tobytes(): each for each in reversed(found)}.values())[::-1]


def _binnings(counts: Counts, bins: int) -> Iterator[tuple[Array, tuple[Slip, ...]]]:
    size, used = len(counts), np.flatnonzero(counts)
    every = np.arange(size, dtype=np.int64)

    def by(places: Array) -> Array:
        return np.bincount(places.astype(np.intp), counts, bins + 1)[:bins]

    if bins > size or not len(used):
        return
    yield (usual := by(every * bins // size)), ()
    if used[-1] + 1 == bins < size:
        yield counts[:bins], (Slip("the list ending at the brightest level that a pixel has"),)
    if len(used) == bins < size:
        yield counts[used], (Slip("only the levels that pixels have"),)
    for span, words in (((0, size - 1), f"0 to {size - 1}"), (used[[0, -1]], "the darkest level to the brightest")):
        yield np.histogram(every, bins, tuple(span), weights=counts)[0], (Slip(f"bins that span {words}"),)
    if 1 < bins <= size // 2:
        yield by(every * (bins - 1) / (size - 1) + 0.5), (Slip("bins centered as in MATLAB's imhist"),)
        yield by(every // -(-size // bins)), (Slip("the bins' width rounded up"),)
        yield by(np.minimum(every // (size // bins), bins - 1)), (Slip("the remaining levels in the last bin"),)
        yield by(every // (size // bins)), (Slip("the levels beyond the last whole bin left out", True, _BOUNDS),)
    yield by(np.where(every < size - 1, every * bins // (size - 1), bins)), (_LAST_LOST,)
    yield (
        usual % 256,
        (WRAPS._replace(words="the counts kept in bytes, which wrap around", advice="Use a wider type."),),
    )
    yield np.minimum(usual, 255), (Slip("the counts kept in bytes, which stop at 255", True, "Use a wider type."),)
    yield usual + 1, (Slip("each count starting at 1", True, "Look at how the counts are set before the loop."),)
    if bins == size:
        index = "Look at the index: MATLAB counts from 1, and the others from 0."
        yield by(every + 1), (Slip("each pixel counted one level too high", True, index),)
        for low in (np.append(counts[1:], 0), by(np.maximum(every - 1, 0)), np.roll(counts, -1)):
            yield low, (Slip("each pixel counted one level too low", True, index),)
        saturated = f"level {size - 1} counted as {size - 2}, because adding 1 to it saturates"
        yield by(np.minimum(every, size - 2)), (Slip(saturated, True, "Convert the level to double first."),)


def counts_of(of: Counted, bins: int, *, is_plain: bool) -> Iterator[Expected]:
    """If it `is_plain`, only in the usual bins, and with no further slip."""
    total, size = max(int(of.counts.sum()), 1), len(of.counts)
    for counts, slips in islice(_binnings(of.counts, bins), 1 if is_plain else None):
        unit, sums = "level" if bins == size or "ending" in str(slips) else "bin", np.cumsum(counts)
        usual = Expected(counts, "counts", of.task, "the counts", of, slips, unit)
        yield usual
        yield usual._replace(values=sums, noun="the cumulative counts")
        shares = usual._replace(kind="shares")
        for values, noun in ((counts, "the PDF"), (sums, "the CDF")):
            yield shares._replace(values=values / total, noun=noun)
            yield shares._replace(values=100 * values / total, noun=f"{noun} in percent")
        if slips or is_plain:
            continue
        yield shares._replace(values=counts / max(counts.max(), 1), noun="the counts as shares of the largest")
        yield shares._replace(values=counts / total * bins / size, noun="the density per level")
        short = Slip("the running sum stopping one level short", True, "The sum for a level includes that level.")
        yield usual._replace(values=sums - counts, noun="the cumulative counts", slips=(short,))
        yield shares._replace(values=(sums - counts) / total, noun="the CDF", slips=(short,))
        for values, noun in ((counts, "the PDF"), (sums, "the CDF")):
            yield usual._replace(values=values // total, noun=noun, slips=(_INTEGER_DIVISION,))
            for divisor, words in ((size, size), (size - 1, size - 1), (3 * total, "three times as many pixels")):
                slip = Slip(f"a division by {words}", True, f"Divide by the number of pixels, which is {total:,}.")
                yield shares._replace(values=values / divisor, noun=noun, slips=(slip,))


def tables_of(of: Counted, step: Step, task: str) -> Iterator[Expected]:
    """The new level for each old one."""
    top = len(of.counts) - 1
    if step.op not in (*GIVEN, *MEASURED) or not of.counts.any():
        return
    settings = (
        step.to_dict() | {"levels": top + 1} | ({"channels": "each"} if step.op in ("equalize", "stretch") else {})
    )
    with suppress(TonescopeError):  # The step has other levels, or finds no threshold.
        for each in variants(settings, of.counts[np.newaxis]):
            if each.upto is not None or each.doubt or (each.slips and any(slip.is_mistake for slip in of.slips)):
                continue
            values = each.values[0].clip(0, top)
            usual = Expected(values, "table", task, f"the table of {each.words}", of, each.slips)
            for rounding in [each.rounding] if each.rounding else ("round", "floor"):
                shifted = values + 0.5 * (rounding == "round")
                slips = each.slips + (TRUNCATED,) * (rounding != (each.rounding or "round"))
                least, exact, most = (np.floor(shifted + noise).clip(0, top) for noise in (-1e-3, 1e-9, 1e-3))
                yield usual._replace(values=exact, band=(least, most), slips=slips)
            yield usual._replace(kind="shares", noun=f"{usual.noun}, before rounding")


def levels_found_by(of: Counted, step: Step, task: str) -> Iterator[Expected]:
    """Maxima, or a threshold."""
    settings, top = step.parameters, len(of.counts) - 1
    from_one = Slip("levels counted from 1, as in MATLAB")
    if "half_window" in settings and settings.get("palette", "maxima") == "maxima" and top < 256:
        windows = {(settings["half_window"], settings["threshold"]): None}
        for half, share in product((settings["half_window"], *range(1, 12)), (settings["threshold"], 0, 0.003, 0.001)):
            is_one_off = (half == settings["half_window"]) != (share == settings["threshold"])
            windows |= {(half, share): None} if is_one_off and not of.slips else {}
        for place, (half, share) in enumerate(windows):
            words = f"a half window of {half} and a threshold of {share:g}"
            slips = (Slip(words, True, "Look at those two numbers, and at the bounds of the window."),) * bool(place)
            maxima = np.array(find_maxima(of.counts, half, share))
            usual = Expected(maxima, "maxima", task, "the maxima of the histogram", of, slips)
            ends = (Slip(f"0 and {top} not yet added"),)
            for values, more in ((maxima, ()), (maxima[1:-1], ends), (maxima[:-1], ends), (maxima + 1, (from_one,))):
                yield usual._replace(values=values, slips=slips + more)
    elif step.op == "threshold" and settings["method"] not in ("manual", "multi-otsu"):
        with suppress(TonescopeError):
            level = np.array(find_thresholds(of.counts, settings["method"], 2, None))
            usual = Expected(level, "threshold", task, "the threshold", of)
            yield usual
            yield usual._replace(values=level + 1, slips=(Slip("the first bright level taken as the threshold"),))
            yield usual._replace(values=level / top, slips=(Slip("levels from 0 to 1, as in MATLAB's graythresh"),))


def after(tables: Sequence[Expected]) -> Iterator[Counted]:
    """The histograms of the results."""
    made: dict[bytes, Counted] = {}
    for table in tables:
        if table.band and not table.mistakes:
            counts = np.bincount(table.values.astype(np.intp), table.of.counts, len(table.values)).astype(np.int64)
            words = f"after {table.noun.removeprefix('the table of ')}"
            made.setdefault(counts.tobytes(), Counted(counts, f"{table.of.words} {words}".strip(), (), table.task))
    yield from made.values()
