"""Improving a palette that was found in an image."""

import numpy as np

from ...core.pixels import Array, color_keys, colors_of_keys, divide_rounding
from ...core.work import Work
from ...wasm import Floats, Ints, loop
from .nearest import AS_STORED, ENTRIES, Choices, choices_of, nearest_of_all
from .palette import Palette

_MANY_COLORS = 20_000
# Of a cluster's variance along one axis, cutting it in two there removes about this share.
_SPLIT_GAIN = 0.64


def thinned(keys: Array, weights: Array, side: int) -> tuple[Array, Array]:
    """Where there are many colors, those in a cell of `side` levels become their mean."""
    if len(keys) <= _MANY_COLORS:
        return keys, weights
    cells = np.unique(keys & (256 - side) * 0x010101, return_inverse=True)[1]
    totals, *sums = (np.bincount(cells, weights * part).astype(np.int64) for part in (1, *colors_of_keys(keys).T))
    return color_keys(divide_rounding(np.stack(sums, axis=1), totals[:, np.newaxis]).astype(np.uint8)), totals


def refined(palette: Palette, keys: Array, weights: Array, rounds: int) -> Work[Palette]:
    """Each round moves every color to the mean of those that are nearest to it."""
    colors, centers = colors_of_keys(keys), np.asarray(palette.colors)
    for done in range(rounds):
        yield done / rounds
        moments = np.zeros((ENTRIES, 7))
        _gather(colors, weights.astype(np.float64), choices_of(Palette(centers), AS_STORED), moments)
        counts, sums, squares = np.split(moments[: len(centers)], [1, 4], axis=1)
        means = np.where(counts > 0, sums / np.maximum(counts, 1), centers)
        if done < rounds - 2:  # A color that has jumped needs rounds to settle.
            _relocate(means, counts[:, 0], np.maximum(squares - sums * means, 0))
        centers = np.rint(means).clip(0, 255).astype(np.uint8)
    return Palette.of_colors(centers)


def _relocate(means: Array, counts: Array, errors: Array) -> None:
    """Where that pays, merge two close clusters to split a wide one. Plain k-means never gets out of such a state."""
    distances = sum((channel[:, np.newaxis] - channel) ** 2 for channel in means.T)
    costs = distances * np.outer(counts, counts) / np.maximum(np.add.outer(counts, counts), 1)
    np.fill_diagonal(costs, np.inf)
    gains = _SPLIT_GAIN * errors.max(axis=1) + (errors.sum(axis=1) - errors.max(axis=1)) / 4
    for _ in range(1 + len(means) // 12):
        wide = int(gains.argmax())
        costs[wide] = costs[:, wide] = np.inf
        pair = list(divmod(int(costs.argmin()), len(means)))
        if costs[pair[0], pair[1]] >= gains[wide]:
            return
        axis = int(errors[wide].argmax())
        shift = np.eye(3)[axis] * np.sqrt(_SPLIT_GAIN * errors[wide, axis] / counts[wide])
        merged = (means[pair] * (counts[pair, np.newaxis] + 1)).sum(axis=0) / (counts[pair].sum() + 2)
        means[[*pair, wide]] = merged, means[wide] - shift, means[wide] + shift
        costs[pair] = costs[:, pair] = np.inf
        gains[[*pair, wide]] = 0


@loop
def _gather(rgb: Ints, weights: Floats, choices: Choices, moments: Floats) -> None:
    """For each of the palette's colors: the weight of those nearest to it, their sums, and their sums of squares."""
    assert len(rgb) == 3 * len(weights) and len(moments) == 7 * ENTRIES
    for at in range(len(weights)):
        color = [float(rgb[3 * at + channel] & 255) for channel in range(3)]
        row = 7 * nearest_of_all(choices, color)
        moments[row] += weights[at]
        for channel in range(3):
            moments[row + 1 + channel] += weights[at] * color[channel]
            moments[row + 4 + channel] += weights[at] * color[channel] * color[channel]
