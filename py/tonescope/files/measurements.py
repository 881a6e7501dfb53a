"""Floats, and signed or wide integers, as 16-bit levels with a scale."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..core.errors import TonescopeError
from ..core.pixels import Array, Image, ImageLike, depth_of, with_alpha
from ..core.units import PLAIN, Scale
from ..core.work import row_strips
from .ignoring import Ignored, Values
from .merging import Merged, merged_data
from .picture import Details, Picture, ignoring


def composed(scale: Scale, calibration: Scale) -> Scale:
    """Join a `scale` from levels to stored numbers with a `calibration` from those to true values."""
    return calibration[0] + calibration[1] * scale[0], calibration[1] * scale[1]


def true_range(low: float, high: float, calibration: Scale) -> tuple[float, float]:
    ends = [calibration[0] + calibration[1] * end for end in (low, high)]
    return min(ends), max(ends)


def mapped(values: Array, missing: Array | None, details: Details, calibration: Scale = PLAIN) -> Image:
    """Map (H, W, channels) linearly, from the least to the greatest finite value that is not `missing` or ignored.

    `calibration` is what the values stand for.
    """
    is_float, (offset, slope) = values.dtype.kind == "f", calibration
    details.is_mapped = True
    if details.ignored:
        details.ignored_pixels = details.ignored.among(values, calibration)
        missing = details.ignored_pixels if missing is None else missing | details.ignored_pixels
    counted = np.isfinite(values) if missing is None else np.isfinite(values) & ~missing[..., np.newaxis]
    known = values.ravel() if counted.all() else values[counted]
    if known.size and not details.span:
        details.span = true_range(float(known.min()), float(known.max()), calibration)
    span = details.span or (offset, offset)
    low, high = sorted((end - offset) / slope for end in span)
    if not is_float and calibration != PLAIN:
        low, high = round(low, 4), round(high, 4)  # Whole again, so that a calibration moves no level.
    # Both ends are halved first, because high − low can overflow even a float64.
    half_range = high / 2 - low / 2
    step = half_range / 32767.5 or 1.0
    # The scale comes from the span alone. Planes that share a span then have equal scales, whatever their calibrations.
    start, end = span if slope > 0 else span[::-1]
    details.scale = (start, (end / 2 - start / 2) / 32767.5 or slope)
    what = "floating-point" if is_float else "signed" if values.dtype.kind == "i" else "wide integer"
    what, digits = what if calibration == PLAIN else "scaled", ".6g" if is_float or calibration != PLAIN else ".0f"
    details.note_fact(
        f"The file has {what} values from {span[0]:{digits}} to {span[1]:{digits}}, mapped to 16 bits: 0 to 65535."
    )
    if (is_float or step > 1) and (merged := merged_data(known, calibration, span)):
        _note_merged(merged, digits, details)
    pixels = np.empty(values.shape, np.uint16)
    for rows in row_strips(*values.shape[:2]):
        with np.errstate(over="ignore"):
            share = (values[rows].astype(np.float64) / 2 - low / 2) / (half_range or 1)
        pixels[rows] = np.nan_to_num(share.clip(0, 1)) * 65535 + 0.5
    if missing is not None:
        pixels[missing] = 0
    return pixels


def _note_merged(merged: Merged, digits: str, details: Details) -> None:
    limits = {"ignore_below": merged.below, "ignore_above": merged.above}
    details.to_ignore = {name: limit for name, limit in limits.items() if limit is not None}
    settings = " ".join(f"--{name.replace('_', '-')}={limit:.12g}" for name, limit in details.to_ignore.items())
    outliers = Ignored((), merged.below, merged.above)
    details.notices.append(
        f"Far-off outliers leave the values from {merged.low:{digits}} to {merged.high:{digits}} with only "
        f"{merged.levels} of the 65,536 levels, so their histogram and statistics are too coarse to trust. "
        + (f"Ignore the values {outliers} (as a flag: {settings})." if outliers else "Ignore the outliers.")
    )


def no_data(values: Array, marks: Mapping[str, Array], details: Details) -> Array | None:
    """Mark the pixels that have no data, and add a notice for each kind. Give None if all have data.

    Those are the pixels of (H, W, channels) that are NaN or infinite, and those in `marks`. Each key of `marks` is the
    wording for its notice, and follows a number such as "12 pixels".
    """
    missing = None
    if values.dtype.kind == "f" and not np.isfinite(values).all():
        missing = np.asarray(~np.isfinite(values).all(axis=2))
        details.note_fact(f"{missing.sum():,} pixels are NaN or infinite: they are transparent, and not counted.")
    for what, marked in marks.items():
        if marked.any():
            details.note_fact(f"{marked.sum():,} pixels {what}: they are transparent, and not counted.")
            missing = marked if missing is None else missing | marked
    details.has_no_data |= missing is not None
    return missing


def cleared(alpha: Image | None, missing: Array | None, like: Image) -> Image | None:
    """Give an alpha channel in which the missing pixels are transparent. It has the type of `like`."""
    if missing is None:
        return alpha
    return np.where(missing, like.dtype.type(0), like.dtype.type(depth_of(like) - 1) if alpha is None else alpha)


def from_values(
    values: ImageLike,
    *,
    low: float | None = None,
    high: float | None = None,
    ignore: Values = None,
    ignore_below: float | None = None,
    ignore_above: float | None = None,
) -> Picture:
    """Make a `Picture` of floats, or of signed or wide integers, by mapping them to 16-bit levels.

    Parameters
    ----------
    values : array of shape (H, W) or (H, W, 3)
        NaN, infinite and masked values become transparent, and are not counted.
    low, high : float, optional
        The values that become levels 0 and 65535. By default, they are the least and the greatest that is counted.
    ignore, ignore_below, ignore_above : optional
        Values that are not data, as in `read`. They are left out before the range is found.

    Returns
    -------
    picture : Picture
        Its `scale` says which value each level stands for. Its `notices` warn if outliers crowd out the rest.

    Examples
    --------
    >>> import tonescope as ts
    >>> picture = ts.from_values([[0.0, 0.25, 1.0]])
    >>> picture.pixels.tolist()
    [[0, 16384, 65535]]
    >>> round(ts.histogram(picture).value_statistics()["mean"][0], 3)
    0.417
    >>> ts.histogram(ts.from_values([[-9999, 3, 5]], ignore=-9999)).value_statistics()["min"]
    [3.0]
    """
    array = np.ma.filled(values.astype(np.float64), np.nan) if np.ma.isMaskedArray(values) else np.asarray(values)
    if array.dtype.kind not in "iuf" or not array.size or array.ndim < 2 or array.shape[2:] not in ((), (1,), (3,)):
        raise TonescopeError(
            f"from_values takes numbers of shape (H, W) or (H, W, 3), not {array.dtype} of {array.shape}."
        )
    array, details = np.atleast_3d(array), Details("The array", "array")
    details.ignored = Ignored.checked(ignore, ignore_below, ignore_above)
    if low is not None or high is not None:
        finite = array[np.isfinite(array) & ~details.ignored.among(array, PLAIN)[..., np.newaxis]]
        details.span = (
            float(finite.min(initial=np.inf)) if low is None else low,
            float(finite.max(initial=-np.inf)) if high is None else high,
        )
        if not (np.isfinite(details.span).all() and details.span[0] < details.span[1]):
            raise TonescopeError(f"low ({details.span[0]}) must be below high ({details.span[1]}), and both finite.")
    missing = no_data(array, {}, details)
    color = mapped(array, missing, details)
    pixels = with_alpha(color[..., 0] if color.shape[2] == 1 else color, cleared(None, missing, color))
    details.notices, details.facts = (
        [each.replace("The file", "The array") for each in said] for said in (details.notices, details.facts)
    )
    return ignoring(details.picture_of(pixels), details.ignored, details.ignored_pixels)
