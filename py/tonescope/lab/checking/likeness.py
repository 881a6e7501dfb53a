"""What kind of thing a result is that follows no table: a dither, a local change of contrast, or a JPEG."""

import io
from collections.abc import Iterator, Sequence

import numpy as np
from PIL import Image as Pillow

from ...core.color import to_gray
from ...core.pixels import Array, Image, color_of, planes_of
from ...core.tables import count_levels
from ...core.work import Work
from ...recipes.recipe import Recipe
from .candidate import Finding
from .difference import difference
from .tables.table import Table

_CLIP_LIMITS = (2, 3, 4, 1, 40, 1.5, 2.5, 5, 8, 10, 20, 0.5, 0)
_GRIDS = (8, 4, 16, 2, 6, 10, 12)
_CROP = 128


def _blocks(plane: Array, side: int) -> Array:
    """A row of values for each whole block."""
    rows, columns = plane.shape[0] // side, plane.shape[1] // side
    whole = plane[: rows * side, : columns * side].reshape(rows, side, columns, side)
    return whole.swapaxes(1, 2).reshape(rows * columns, side * side).astype(np.float32)


def _correlation(a: Array, b: Array) -> float:
    a, b = a - a.mean(), b - b.mean()
    return float((a * b).sum() / (np.sqrt((a * a).sum()) * np.sqrt((b * b).sum()) or 1))


def _middle_planes(table: Table) -> tuple[Image, Image]:
    before, after = (planes_of(image) for image in (table.pairing.pixels, table.pairing.actual))
    return before[len(before) // 2], after[len(after) // 2]


def _unexplained(before: Image, after: Image) -> Array:
    """What is left of a result once the mean output of each level is taken away."""
    means = np.bincount(before.ravel(), after.ravel()) / np.maximum(np.bincount(before.ravel()), 1)
    rest: Array = after - means.astype(np.float32)[before]
    return rest


def is_coarse(table: Table) -> bool:
    """Whether most of the result lies on a few levels."""
    counts = np.sort(count_levels(table.pairing.actual), axis=1)
    return bool((counts[:, -32:].sum(axis=1) >= 0.8 * counts.sum(axis=1)).all())


def is_dither(table: Table) -> bool:
    """Its local means follow the original's, and what a table leaves over is fine grain."""
    before, after = _middle_planes(table)
    if min(before.shape) < 16:
        return False
    rest = _blocks(_unexplained(before, after), 4)
    means = [_blocks(plane, 8).mean(axis=1) for plane in (before, after)]
    keeps_means = np.abs(means[0] - means[1]).mean() < 0.1 * rest.std()
    is_grain = _correlation(*means) > 0.7 and rest.mean(axis=1).var() < rest.var() / 9
    return bool(keeps_means or (is_grain and is_coarse(table)))


def is_threshold(table: Table) -> bool:
    """For a result of two levels: whether it is bright where the original is, or is brighter than its surroundings."""
    before, after = (_blocks(plane, 8) for plane in _middle_planes(table))
    if len(before) < 16:
        return False
    local = (plane - plane.mean(axis=1, keepdims=True) for plane in (before, after))
    return abs(_correlation(*local)) > 0.3


def is_local_contrast(table: Table) -> bool:
    """Within a small block it rises with the original, but whole blocks lie above or below any one table."""
    before, after = _middle_planes(table)
    side = min(16, min(before.shape) // 8)
    if side < 4:
        return False
    x, y, rest = (_blocks(plane, side) for plane in (before, after, _unexplained(before, after)))
    x, y = (each - each.mean(axis=1, keepdims=True) for each in (x, y))
    likeness = (x * y).sum(axis=1) / np.maximum(np.sqrt((x * x).sum(axis=1) * (y * y).sum(axis=1)), 1)
    return bool(
        np.median(likeness) > 0.8 and rest.mean(axis=1).var() > 0.2 * rest.var() and rest.std() > 0.6 * table.unit
    )


def likely_clahe(tables: Sequence[Table]) -> list[Table]:
    """Those worth a search, the likeliest first. One trial tells in which color space it was done."""
    local = [table for table in tables if is_local_contrast(table)]
    if len(local) < 2:
        return local

    def distance(table: Table) -> float:
        pairing = table.pairing
        trial = Recipe([{"op": "clahe", "clip_limit": 2.5, "channels": "each", "levels": pairing.levels}])
        made = color_of(trial.apply(pairing.source.base))
        return 1 - _correlation(*(_unexplained(pairing.pixels, each) for each in (made, pairing.actual)))

    distances = [*map(distance, local)]
    order = sorted(range(len(local)), key=distances.__getitem__)
    return [local[index] for index in order if distances[index] <= 1.5 * min(distances)]


def clahe_findings(table: Table) -> Work[list[Finding]]:
    """Seek the grid, then the limit."""
    pairing, errors = table.pairing, dict[tuple[float, tuple[int, ...]], float]()

    def step(limit: float, tiles: Sequence[int], mode: str) -> dict[str, object]:
        return {"op": "clahe", "clip_limit": limit, "tiles": tiles, "channels": mode, "levels": pairing.levels}

    def output(limit: float, tiles: Sequence[int]) -> Image:
        return color_of(Recipe([step(limit, tiles, "each")]).apply(pairing.source.base))

    def tried(settings: Sequence[tuple[float, tuple[int, ...]]]) -> Work[tuple[float, tuple[int, ...]]]:
        for each in settings:
            if each not in errors and 0 not in errors.values():
                yield 0
                errors[each] = difference(pairing.actual, output(*each)).squared_error
        return min(errors, key=errors.__getitem__)

    asked = pairing.asked.parameters if pairing.asked and pairing.asked.op == "clahe" else None
    limit, tiles = yield from tried([(asked["clip_limit"], tuple(asked["tiles"]))] if asked else [(2, (8, 8))])
    limit, tiles = yield from tried([(each, tiles) for each in _CLIP_LIMITS[:5]])
    limit, tiles = yield from tried([(limit, (side, side)) for side in _GRIDS[:3]])
    limit, tiles = yield from tried(
        [(each, tiles) for each in _CLIP_LIMITS if limit / 2.5 <= (each or 40) <= 2.5 * limit]
    )
    limit, tiles = yield from tried([(limit, (side, side)) for side in _GRIDS])
    if errors[limit, tiles] < 1e-4:
        limit, tiles = yield from tried(
            [(round(limit + tenths / 10, 1), tiles) for tenths in range(-4, 5) if limit > 0.4]
        )
    mode, on = ("each", ", on each channel") if pairing.source.is_color else (pairing.space or "luma", "")
    steps, words = [step(limit, tiles, mode)], f"CLAHE with clip limit {limit:g} on {tiles[0]}×{tiles[1]} tiles{on}"
    parameters = {"clip limit": limit, "tiles": list(tiles)}
    doubt = "but not OpenCV's at any usual setting (scikit-image's equalize_adapthist is another)"
    return [
        Finding("clahe", words, steps, lambda: output(limit, tiles), parameters=parameters),
        Finding(
            "clahe",
            "a local equalization like CLAHE",
            steps,
            lambda: output(limit, tiles),
            doubt=doubt,
            is_kind_only=True,
        ),
    ]


def jpeg_losses(images: Sequence[Image], actual: Image) -> Iterator[tuple[int, int, float]]:
    """Which of the images, saved as JPEG, become the result: the index, the quality, and what distance is left."""
    height, width = actual.shape[:2]
    if actual.dtype != np.uint8 or min(height, width) < 16 or not images:
        return
    top, left = max(0, height - _CROP) // 32 * 16, max(0, width - _CROP) // 32 * 16  # On JPEG's grid of blocks.

    def middle(image: Image) -> Image:
        # By luma, which all encoders treat alike; they subsample color each in their own way.
        crop = np.ascontiguousarray(image[top : top + _CROP, left : left + _CROP])
        return to_gray(crop) if crop.ndim == 3 else crop

    def distance(crop: Image, quality: int | None = None) -> float:
        if quality:
            file = io.BytesIO()
            Pillow.fromarray(crop).save(file, "jpeg", quality=quality)
            crop = np.asarray(Pillow.open(file))
        return float(np.square(crop.astype(np.float32) - theirs).mean())

    theirs, crops = middle(actual), [middle(image) for image in images]
    nearest = min(crops, key=distance)
    quality = min(range(10, 101), key=lambda quality: distance(nearest, quality))
    for index, crop in enumerate(crops):
        # Saving a JPEG again changes it little, which tells it from a result that is merely smooth.
        if distance(crop, quality) < 0.5 * distance(crop) and distance(theirs, quality) < 0.35 * distance(crop):
            yield index, quality, distance(crop, quality)
