"""Numbers that a student's code hands over as a list or an array, in place of printing them."""

from collections.abc import Mapping

import numpy as np


def numbers_as_text(value: object, image_shape: tuple[int, ...] | None) -> str | None:
    """As a program would print them, so that one reader serves both. None for a picture, or anything else."""
    if isinstance(value, Mapping):
        return "\n".join(f"{level}: {number}" for level, number in value.items()) or None
    if not isinstance(value, list | tuple | range | np.ndarray | np.number | int | float):
        return None
    try:
        array = np.asarray(value)
    except ValueError:  # Such as np.histogram's counts and edges.
        parts = [numbers_as_text(each, image_shape) for each in value] if isinstance(value, tuple) else [None]
        return None if None in parts else "\n\n".join(map(str, parts))
    if array.dtype.kind not in "iuf" or not array.size or array.shape[:2] == image_shape:
        return None
    rows = np.atleast_2d(array.squeeze())
    rows = rows.T if rows.ndim == 2 and len(rows) > rows.shape[1] else rows
    # A list, or one for each channel.
    if array.ndim > 3 or rows.ndim > 2 or len(rows) > 3 or (len(rows) > 1 and rows.shape[1] < 8):
        return None
    return "\n\n".join(f"[{' '.join(map(str, row))}]" for row in rows)
