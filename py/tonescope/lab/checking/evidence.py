"""Evidence that a result is wrong although nothing reproduces it: it lacks what every correct result has."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...core.frame import Frame
from ...core.histograms.histogram import RGB
from ...core.pixels import Array, Image, color_keys, colors_of_keys, depth_of
from ...core.work import finish
from ...methods.dithering.ordered import MATRICES, rank_matrix
from ...recipes.step import Step
from .bands import BAYERS, MANY_LEVELS, mixes_channels
from .difference import drift, inside, signed_errors
from .dithers.ordered import cuts_of
from .jpeg import as_jpeg
from .pairings import Pairing
from .tables.table import Table, read_table


class Case(NamedTuple):
    """The last step, and what went in and came out."""

    step: Step
    inputs: list[Image]
    """Ours, and those of other correct programs."""
    expected: Image
    actual: Image
    quality: int | None
    """If the result was saved as JPEG."""
    outside: Array | None
    """As in `Trial`, if all correct programs are known."""

    @property
    def unit(self) -> float:
        """One level of 256; or 0 where there are so few that each counts."""
        count = self.step.parameters.get("levels") or depth_of(self.expected)
        return max(1, count / 256) * (count >= MANY_LEVELS)

    def tables(self) -> tuple[Table, Table] | None:
        """The expected one and the student's, if the step is a table."""
        source, images = self.inputs[0], (self.expected, self.actual)
        if self.quality or any((each.shape, each.dtype) != (source.shape, source.dtype) for each in images):
            return None
        ours, theirs = (read_table(Pairing(Frame(source), each, None)) for each in images)
        return (ours, theirs) if ours.is_exact and not mixes_channels(self.step, Frame(source)) else None


def evidence_against(case: Case) -> str | None:
    if np.ptp(case.actual) == 0 and np.mean(case.expected != np.median(case.expected)) > 0.05:
        return f"Nothing of the picture is left: every pixel is {case.actual.max()}."
    if case.actual.dtype != case.expected.dtype:
        return None
    checks = (_means, _definition) if case.quality else (_palette, _rising, _color, _means, one_matrix, _definition)
    return next(filter(None, (check(case) for check in checks)), None)


def _palette(case: Case) -> str | None:
    name, allowed = case.step.parameters.get("palette"), None
    if case.step.op in ("dither", "quantize"):
        allowed = finish(case.step.plan(Frame(case.inputs[0]))).colors
    elif case.expected.dtype == np.uint8 and case.step.op in ("threshold", "local_threshold") and np.ptp(case.expected):
        allowed = np.unique(case.expected)[:, np.newaxis]
    if allowed is None:
        return None
    used = colors_of_keys(np.unique(color_keys(np.atleast_3d(inside(case.actual))))).astype(np.int16)
    if name == "maxima" and len(case.inputs) > 1:  # Another rounding may move the maxima, but cannot make so many.
        is_many = case.actual.ndim == 2 and len(used) > max(MANY_LEVELS, 3 * len(allowed))
        return f"It has {len(used)} levels, where the histogram has {len(allowed)} maxima." * is_many
    if name == "adaptive":
        return f"It has {len(used):,} colors, where {len(allowed)} are asked for." * (len(used) > len(allowed))
    # A level such as 127.5 may be rounded either way.
    strays = (color for color in used if np.abs(allowed - color).max(axis=1).min() > 1)
    return next((f"It has colors outside the palette, such as {tuple(color.tolist())}." for color in strays), None)


def _rising(case: Case) -> str | None:
    ours, theirs = (case.outside is not None and len(case.inputs) == 1 and case.tables()) or (None, None)
    if ours and theirs and ours.rises and theirs.is_exact:
        for at in np.flatnonzero((np.diff(theirs.outputs) < -theirs.unit) & (np.diff(theirs.channels) == 0)):
            one, other = (f"level {theirs.inputs[each]} became {theirs.outputs[each]}" for each in (at, at + 1))
            return f"The table must rise, but {one}, and {other}."
    return None


def _color(case: Case) -> str | None:
    source, actual = case.inputs[0].astype(np.int32), case.actual.astype(np.int32)
    if not mixes_channels(case.step, Frame(case.inputs[0])) or actual.ndim == 2 or case.inputs[0].dtype != np.uint8:
        return None
    if case.step.op != "threshold_hue":
        old, new = (each - np.roll(each, 1, axis=2) for each in (source, actual))
        kept, is_broken = "brightness keeps the hue", ((old * new < 0) & (abs(old) > 24) & (abs(new) > 64)).any(axis=2)
    else:
        gaps = np.abs(np.sort(source, axis=2) - np.sort(actual, axis=2))[..., ::2].max(axis=2)
        is_kept = case.step.parameters["saturation_value"] == "keep" and len(case.inputs) == 1
        kept, is_broken = "hue keeps saturation and value", (gaps > 6) & is_kept
    for y, x in np.argwhere(is_broken)[:1]:
        return f"A change of {kept}, but {source[y, x].tolist()} at x {x}, y {y} became {actual[y, x].tolist()}."
    return None


def _means(case: Case) -> str | None:
    if case.step.op != "dither" or min(case.actual.shape[:2]) < 32 or case.actual.dtype != case.inputs[0].dtype:
        return None
    kernel, ours = case.step.parameters["kernel"], drift(case.expected, case.inputs[0])
    theirs = min(drift(case.actual, source) for source in case.inputs)
    # Flooring loses up to half a level with each share, and a small matrix has few shades.
    allowed = 2 * ours + 8 + (128 / (int(rank_matrix(kernel).max()) + 1) if kernel in MATRICES else 0)
    words = f"A dither keeps local means, but yours drift by {theirs:.0f} levels, where the steps' drift by {ours:.0f}."
    return words if theirs > allowed else None


def one_matrix(case: Case) -> str | None:
    side, source = BAYERS.get(case.step.parameters.get("kernel", "")), case.inputs[0]
    if not side or case.quality or source.shape != case.actual.shape or source.dtype != np.uint8:
        return None
    palette = [each.marks for each in finish(case.step.plan(Frame(source))).transfers]
    down, up = (cuts_of(ends(case.inputs, axis=0), case.actual, palette, side) for ends in (np.min, np.max))
    is_broken = palette and (down[0] > up[1] + 0.004 * len(palette[0])).any()
    return f"No {side}×{side} matrix of thresholds gives it." if is_broken else None


def _definition(case: Case) -> str | None:
    if case.outside is None:
        return None
    source, beyond = case.inputs[0], case.outside[:, 2]
    # Room for conventions that we do not know. They are likelier where channels mix, and JPEG adds its noise.
    margin, share = 2 * case.unit, 0.2 * mixes_channels(case.step, Frame(source))
    noise = np.abs(signed_errors(as_jpeg(case.expected, case.quality), case.expected) if case.quality else 0)
    surely = beyond - 1.5 * noise.max()
    is_off = np.mean(surely > margin) > share
    is_off |= np.mean(beyond > margin + np.percentile(noise, 95)) > 0.3
    is_off |= case.step.op != "threshold_hue" and np.mean(surely > 12 * margin) > 0.02
    x, y, _, least, most, yours = case.outside[beyond.argmax()].tolist()
    was = f", which was {source[y, x].tolist()}," if source.shape[:2] == case.actual.shape[:2] else ""
    allowed = f"{least} to {most}" if most > least else least
    words = f"By any convention and rounding, the pixel at x {x}, y {y}{was} gets {allowed}; yours has {yours}."
    return words if is_off else None


def departures(case: Case) -> Iterator[tuple[str, str, str]]:
    """The first levels at which a table is more than one off; for an equalization, what C or N would have to be."""
    ours, theirs = case.tables() or (None, None)
    if not (ours and theirs and theirs.is_exact):
        return
    counts = finish(case.step.plan(Frame(case.inputs[0]))).counts if case.step.op == "equalize" else None
    for at in np.flatnonzero(np.abs(theirs.outputs - ours.outputs) > case.unit)[:3]:
        level, yours, expected = ours.inputs[at], str(theirs.outputs[at]), str(ours.outputs[at])
        if counts is not None:
            row, share = counts[ours.channels[at] % len(counts)], theirs.outputs[at] / (counts.shape[1] - 1)
            count, total = row[: level + 1].sum(), row.sum()
            yours += f" (which needs C = {share * total:,.0f}" + (f", or N = {count / share:,.0f})" if share else ")")
            expected += f" (from C = {count:,} and N = {total:,})"
        yield f"level {level}" + f" of {RGB[ours.channels[at]]}" * (case.actual.ndim == 3), yours, expected
