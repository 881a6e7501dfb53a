"""Reading TIFF: `tifffile` finds the samples, and this file says what they mean."""

import io
from typing import Any

import numpy as np
import tifffile

from ..core.errors import TonescopeError
from ..core.limits import check_size
from ..core.pixels import Array, Image, depth_of, divide_rounding, interleave, with_alpha
from ..core.work import row_strips
from .picture import Details
from .pillow import open_header, true_colors
from .sniffing import cut_off_error, raw_error
from .tiff_segments import JPEG, decode_samples, has_own_decoder

MIN_IS_WHITE, MIN_IS_BLACK, RGB, PALETTE, CMYK, YCBCR = 0, 1, 2, 3, 5, 6
_COLOR_SAMPLES = {MIN_IS_WHITE: 1, MIN_IS_BLACK: 1, RGB: 3, PALETTE: 1, CMYK: 4, YCBCR: 3}
_RAW_PHOTOMETRICS = (32803, 34892)
_RAW_COMPRESSIONS = (32767, 32769, 32770, 34713, 65000, 65535)
_DNG_VERSION, _ORIENTATION, _PROFILE = 50706, 274, 34675
_PREMULTIPLIED, _ALPHA = 1, 2
_FAX = (2, 3, 4)


def read_tiff(data: bytes, details: Details) -> Image:
    with tifffile.TiffFile(io.BytesIO(data)) as file:
        if not file.pages:
            raise cut_off_error(details.name)
        page = file.pages.first
        _check(page, len(data), details.name)
        if page.imagedepth > 1 or _has_next(file):
            details.note_more("page")
        profile = page.tags.valueof(_PROFILE)
        details.profile = profile if isinstance(profile, bytes) else None
        if page.compression in _FAX or (page.photometric == YCBCR and page.compression != JPEG):
            return true_colors(open_header(data, "Tiff", details.name), details)  # Pillow turns it upright itself.
        details.orientation = int(page.tags.valueof(_ORIENTATION, 1))
        return _interpreted(_samples(page, data, details.name), page, details)


def _has_next(file: Any) -> bool:
    try:
        return not file.pages[1].is_reduced
    except (IndexError, tifffile.TiffFileError):
        return False


def _check(page: Any, file_size: int, name: str) -> None:
    # A RAW file is a TIFF whose first page is only a thumbnail.
    parts = [page, *(page.pages or ())]
    if _DNG_VERSION in page.tags or any(
        part.photometric in _RAW_PHOTOMETRICS or part.compression in _RAW_COMPRESSIONS for part in parts
    ):
        raise raw_error(name)
    check_size(page.imagewidth, page.imagelength, name)
    if page.is_tiled:
        check_size(page.tilewidth, page.tilelength, f"A tile of {name}")
    check_size(page.imagewidth, page.imagelength * page.imagedepth * -(-page.samplesperpixel // 5), name)
    if page.photometric not in _COLOR_SAMPLES:
        model = getattr(page.photometric, "name", page.photometric)
        raise TonescopeError(f"{name} uses the color model {model}, which Tonescope does not read. Save it as RGB.")
    segments = list(zip(page.dataoffsets, page.databytecounts, strict=False))
    if len(segments) < np.prod(page.chunked) or any(not size or start + size > file_size for start, size in segments):
        raise cut_off_error(name)


def _samples(page: Any, data: bytes, name: str) -> Array:
    """The first image, as (H, W, samples)."""
    if has_own_decoder(page):
        return decode_samples(page, data)
    if page.compression not in tifffile.TIFF.DECOMPRESSORS:
        method = getattr(page.compression, "name", page.compression)
        raise TonescopeError(f"{name} is compressed by {method}, which Tonescope does not read. Use LZW or Deflate.")
    planes: Array = page.asarray(squeeze=False, maxworkers=1)[:, 0]
    return planes[0] if len(planes) == 1 else np.moveaxis(planes[..., 0], 0, -1)


def _interpreted(samples: Array, page: Any, details: Details) -> Image:
    colors = _COLOR_SAMPLES[page.photometric]
    extras = list(page.extrasamples)
    # Four samples in RGB with no word on the fourth is how OpenCV, for one, writes alpha.
    has_alpha = samples.shape[2] > colors and (extras[0] in (_PREMULTIPLIED, _ALPHA) if extras else colors == 3)
    if samples.shape[2] > colors + has_alpha:
        details.notices.append(f"The file has {samples.shape[2]} channels. The first {colors + has_alpha} are used.")
    color, alpha = samples[..., :colors], samples[..., colors] if has_alpha else None
    if color.shape[2] != colors:
        raise ValueError("it has too few channels for its color model")

    if page.photometric == PALETTE:
        colormap = page.colormap.T
        color = (colormap >> 8 if colormap.max() > 255 else colormap).astype(np.uint8)[color[..., 0].astype(np.intp)]
    elif samples.dtype.kind in "fi" or samples.dtype.itemsize > 2:
        color, alpha = _measurements(color, alpha, details, min_is_white=page.photometric == MIN_IS_WHITE)
    else:
        largest = (1 << page.bitspersample) - 1
        color = color.astype(np.uint16 if largest > 255 else np.uint8, copy=False)
        color = largest - color if page.photometric == MIN_IS_WHITE else color
        color = color * (255 // largest) if largest in (1, 3, 15) else color
    top = depth_of(color) - 1
    if page.photometric == CMYK:
        details.note_cmyk()
        paper = (top - color[..., 3]).astype(np.int64)
        color = interleave(
            [divide_rounding((top - color[..., ink]) * paper, top).astype(color.dtype) for ink in range(3)]
        )
    if has_alpha and alpha is not None and extras[:1] == [_PREMULTIPLIED]:
        details.notices.append("The file's colors are premultiplied by alpha. They were divided by it again.")
        divided = divide_rounding(color.astype(np.int64) * top, np.maximum(alpha, 1)[..., np.newaxis].astype(np.int64))
        color = np.minimum(divided, top).astype(color.dtype)
    return with_alpha(color[..., 0] if color.shape[2] == 1 else color, alpha)


def _measurements(
    values: Array, alpha: Array | None, details: Details, *, min_is_white: bool
) -> tuple[Image, Array | None]:
    """Map floats, and signed or wide integers, linearly onto 16 bits. A NaN becomes transparent."""
    is_float = values.dtype.kind == "f"
    finite = np.isfinite(values)
    known = values if finite.all() else values[finite]
    low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 0.0)
    what = "floating-point" if is_float else "signed" if values.dtype.kind == "i" else "wide integer"
    digits = ".6g" if is_float else ".0f"
    details.notices.append(
        f"The file has {what} values from {low:{digits}} to {high:{digits}}, mapped to 16 bits: 0 to 65535."
    )
    if min_is_white:
        details.notices.append("It is marked min-is-white, but measured values are not inverted. Add Invert if needed.")
    mapped = np.empty(values.shape, np.uint16)
    for rows in row_strips(*values.shape[:2]):
        # In halves, because the whole range of float64 overflows.
        share = (values[rows].astype(np.float64) / 2 - low / 2) / (high / 2 - low / 2 or 1)
        mapped[rows] = np.nan_to_num(share.clip(0, 1)) * 65535 + 0.5
    if alpha is not None:
        alpha = (np.nan_to_num(alpha / (1 if is_float else np.iinfo(alpha.dtype).max)).clip(0, 1) * 65535 + 0.5).astype(
            np.uint16
        )
    if not finite.all():
        missing = np.isnan(values).any(axis=2)
        details.notices.append(
            f"{missing.sum():,} pixels are NaN: they are transparent, and not counted. Infinite values go to the ends."
        )
        alpha = np.where(missing, np.uint16(0), np.uint16(65535) if alpha is None else alpha)
    return mapped, alpha
