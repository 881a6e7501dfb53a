"""What may have happened to a result on its way to us: drawn in a figure, scaled, or recolored for a screen."""

from itertools import product

import numpy as np
from PIL import Image as Pillow

from ....core.colors.gray import to_gray
from ....core.pixels import Image, planes_of, to_8_bits
from ....core.tables import count_levels
from ...checking.difference import blocks, drift
from ...checking.textures import correlation
from .locating import blurred


def is_chart(figure: Image) -> bool:
    """Bars are even from top to bottom, and lines and text leave most of the paper bare. A photo does neither."""
    planes = planes_of(to_8_bits(figure))
    gray = np.maximum.reduce(planes) // 2 + np.minimum.reduce(planes) // 2
    if min(gray.shape) < 18:
        return False
    down, across = (blocks(np.diff(gray, axis=axis)[:, 1 - axis :][axis:] != 0, 16).mean(axis=1) for axis in (0, 1))
    is_inked = blocks(gray[1:, 1:] != gray[0, 0], 16).mean(axis=1) > 0.9
    # A thresholded photo is as flat as bars are, but its patches do not all stand on one axis.
    is_solid = blurred((gray != gray[0, 0]).astype(np.uint8), 7) == 49
    floors = np.count_nonzero((is_solid[:-1] & ~is_solid[1:]).any(axis=1))
    return bool(np.count_nonzero(is_inked & (down > 0.35) & (across > 0.35)) < 6 and floors < 24)


def has_repeated_lines(image: Image) -> bool:
    """As enlarging without smoothing leaves them, both across and down."""

    def repeats(lines: Image) -> bool:
        flat = lines.reshape(len(lines), -1)
        is_repeat = (flat[1:] == flat[:-1]).all(axis=1) & (flat[1:] != lines[1:, :1].max()).any(axis=1)
        return bool(is_repeat.mean() > 0.02)

    return repeats(image) and repeats(image.swapaxes(0, 1))


def is_resized(one: Image, other: Image) -> bool:
    """Whether two images show the same picture at different sizes."""
    if one.shape[:2] == other.shape[:2]:
        return False
    grays = (Pillow.fromarray(to_8_bits(each)).convert("L") for each in (one, other))
    return correlation(*(np.asarray(each.resize((24, 24), Pillow.Resampling.BOX), np.float32) for each in grays)) > 0.8


def is_smoothed(actual: Image, expected: Image) -> bool:
    """Whether a mix of neighboring pixels accounts for most of the difference, as it does after resampling."""
    if actual.shape != expected.shape or min(actual.shape[:2]) < 32:
        return False
    theirs, ours = (planes_of(each)[-1][:260, :260].astype(np.float64) for each in (actual, expected))
    height, width = (side - 4 for side in ours.shape)
    around = np.array([ours[y : y + height, x : x + width].ravel() for y, x in product(range(5), repeat=2)])
    around, wanted = around - around.mean(), theirs[2:-2, 2:-2].ravel() - theirs[2:-2, 2:-2].mean()
    weights = np.linalg.lstsq(around @ around.T, around @ wanted)[0]
    return bool(abs(weights.sum() - 1) < 0.05 and (wanted - weights @ around).var() < 0.4 * (wanted - around[12]).var())


def sharpness(image: Image) -> float:
    """Fine detail, as a share of contrast."""
    plane = planes_of(image)[-1].astype(np.float32)
    return float(np.abs(np.diff(plane, 2)).mean() / (plane.std() + 1)) if min(plane.shape) >= 32 else 0


def without_tint(image: Image) -> Image:
    """A gray part of a color JPEG takes on a little color."""
    return to_gray(image) if image.ndim == 3 and np.ptp(image, axis=2).mean() < 2.5 else image


def looks_alike(actual: Image, expected: Image, *, is_coarse: bool) -> bool:
    """From a distance. Where there are few levels, scaling the original moves them, and so more is allowed."""
    return drift(to_8_bits(actual), to_8_bits(expected)) < (16 if is_coarse else 6)


def may_be_recolored(actual: Image, expected: Image) -> bool:
    """Color management moves each level a little, and keeps their order."""
    theirs, ours = (count_levels(to_8_bits(each)) for each in (actual, expected))
    moved = np.abs(np.cumsum(theirs - ours, axis=1)).sum(axis=1).max() / ours[0].sum()
    return bool(moved < 12 and ((theirs > 0) & (ours == 0)).any())
