"""Seeing through JPEG: at what quality a result was saved, and whether an image that is saved so gives it."""

import io

import numpy as np
from PIL import Image as Pillow

from ...core.colors.gray import to_gray
from ...core.pixels import Array, Image, planes_of, to_8_bits
from ...core.tables import count_levels
from .difference import blocks

_QUALITIES = [*range(100, 75, -1), *range(75, 5, -5)]
_BLOCK, _BLOCKS_TRIED, _SIDE_TRIED = 8, 96, 256


def as_jpeg(image: Image, quality: int) -> Image:
    Pillow.fromarray(np.ascontiguousarray(image)).save(file := io.BytesIO(), "jpeg", quality=quality)
    return np.asarray(Pillow.open(file))


def black_and_white(image: Array) -> Image:
    return (image > 127) * np.uint8(255)


def _luma(image: Image) -> Array:
    """All encoders treat it alike; they subsample color each in their own way."""
    return (to_gray(image) if image.ndim == 3 else image).astype(np.float32)


def jpeg_quality(actual: Image, like: Image) -> int | None:
    """Saving a JPEG again, or an image `like` it, comes much nearer to it at its own quality than at a higher one."""
    is_ringing = np.count_nonzero(count_levels(actual)[0]) > _BLOCK
    if actual.dtype != np.uint8 or min(actual.shape[:2]) < 2 * _BLOCK or not is_ringing:
        return None
    theirs, ours = (blocks(_luma(each), _BLOCK) for each in (actual, like if like.dtype == np.uint8 else actual))
    is_varied = np.ptp(theirs, axis=1) > 0
    # A block that was clipped to black or white changes when it is saved again.
    is_whole = blocks(np.atleast_3d(actual % 255).min(axis=2), _BLOCK).all(axis=1)
    for before, is_used in ((theirs, is_varied & is_whole), (black_and_white(theirs), is_varied), (ours, is_varied)):
        used = np.flatnonzero(is_used)[:: 1 + is_used.sum() // _BLOCKS_TRIED]
        strip, after = before[used].reshape(-1, _BLOCK).astype(np.uint8), theirs[used].reshape(-1, _BLOCK)
        if len(used) >= _BLOCK and np.abs(strip - after).mean() < 16:
            saved = [strip, *(as_jpeg(strip, quality) for quality in _QUALITIES)]
            errors = np.square(saved - after).mean(axis=(1, 2)) + 0.02
            worst_so_far = np.maximum.accumulate(errors)
            best = int((errors / worst_so_far).argmin())
            if errors[best] < 0.55 * min(worst_so_far[best], max(errors[0], 1)):
                return int(_QUALITIES[best - 1])
    return _quality_in_color(actual, like) if actual.ndim == 3 and like.shape == actual.shape else None


def _quality_in_color(actual: Image, like: Image) -> int | None:
    """Pure colors are clipped in nearly every block, which spoils their luma. So they are saved as they are."""
    top, left = (max(side - _SIDE_TRIED, 0) // (4 * _BLOCK) * 2 * _BLOCK for side in actual.shape[:2])
    theirs, ours = (each[top : top + _SIDE_TRIED, left : left + _SIDE_TRIED] for each in (actual, to_8_bits(like)))
    saved = [ours, *(as_jpeg(ours, quality) for quality in _QUALITIES)]
    unsaved, *errors = (np.square(_luma(each) - _luma(theirs)).mean() for each in saved)
    return _QUALITIES[int(np.argmin(errors))] if min(errors) < 0.25 * unsaved else None


def jpeg_misfit(image: Image, actual: Image, quality: int) -> float | None:
    """How far `image`, saved so, is from the result. None if that is more than JPEG's noise accounts for."""
    saved = as_jpeg(image, quality)
    gap, noise = _luma(actual) - _luma(saved), np.square(_luma(saved) - _luma(image)).mean()
    # However much its pixels ring, a block keeps its mean to within one step of the encoder, and a level of rounding.
    room = max(1, 100 / quality if quality < 50 else 4 - quality / 25) + 1.25
    pairs = zip(planes_of(actual), planes_of(saved), strict=False)
    tints = [blocks(theirs.astype(np.int16) - ours, 2 * _BLOCK).mean(axis=1) for theirs, ours in pairs]
    drift = max(np.abs(blocks(gap, _BLOCK).mean(axis=1)).max(), np.abs(tints).mean(axis=1).max())
    error = float(np.square(gap).mean())
    return error if error <= 2.5 * noise + 0.5 and drift <= room else None
