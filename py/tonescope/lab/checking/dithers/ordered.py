"""Solving for the thresholds of an ordered dither."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....core.pixels import Array, Image, color_of, planes_of
from ....methods.dithering.ordered import MATRICES
from ....recipes.recipe import Recipe
from ..candidate import Finding, Slip
from ..pairings import Pairing
from .palettes import NamedPalette


def ordered_finding(pairing: Pairing, palette: NamedPalette) -> Finding | None:
    def finding(kernel: str, title: str) -> Finding:
        words = f"ordered dithering ({title}) to {palette.words}"
        step = {"op": "dither", **palette.settings, "kernel": kernel}
        return Finding("dither", words, [step], lambda: pairing.actual, parameters={"kernel": kernel})

    for name, title in MATRICES.items():
        if np.array_equal(color_of(Recipe(finding(name, title).steps).apply(pairing.source.base)), pairing.actual):
            return finding(name, title)
    for side in (side for side in (2, 3, 4, 8, 16) if palette.levels and pairing.actual.size >= 32 * side**2):
        down, up = cuts_of(pairing.pixels, pairing.actual, palette.levels or [], side)
        if (down < up).all() and down.max() > up.min():
            own = finding(f"bayer{min(8, side + side % 2)}", f"{side}×{side}")
            mistake = _mistake(np.sort(down), np.sort(up))
            slip = Slip(mistake or "a matrix or thresholds of its own", bool(mistake))
            return replace(own, slips=(slip,), doubt=None if mistake or not pairing.asked else "unlike Bayer's")
    return None


def matrix_places(image: Image, side: int) -> Array:
    return np.add.outer(np.arange(image.shape[0]) % side * side, np.arange(image.shape[1]) % side)


def cuts_of(source: Image, result: Image, palette: Sequence[Sequence[int]], side: int) -> tuple[Array, Array]:
    """For each place in the matrix: the furthest toward the next level that went down, and the least that rose."""
    places, down, up = matrix_places(result, side).ravel(), np.full(side**2, -np.inf), np.full(side**2, np.inf)
    for before, after, row in zip(planes_of(source), planes_of(result), palette, strict=False):
        standing = np.interp(np.arange(256), row, np.arange(len(row)))  # 1.25 is a quarter past the second level.
        old, new = standing[before.ravel()], np.rint(standing)[after.ravel()]
        np.maximum.at(down, places, np.where(new < len(row) - 1, old - new, -np.inf))
        np.minimum.at(up, places, np.where(new > 0, old - new + 1, np.inf))
    return down, up


def _mistake(down: Array, up: Array) -> str | None:
    """Of n thresholds, that of rank i must lie from i/n to (i + 1)/n, give or take a level."""
    ranks = np.arange(len(down))
    is_off = np.maximum(down - (ranks + 1) / len(down), ranks / len(down) - up) > 0.006
    if is_off.any():
        at = int(np.argmax(is_off))
        found = f"below {up[at]:.0%}" if up[at] < at / len(down) else f"above {down[at]:.0%}"
        return f"uneven thresholds: that of rank {at} is {found} of the way, where {(at + 0.5) / len(down):.0%} is due"
    return "a threshold that puts dots on pure black" if up[0] <= 0 else None
