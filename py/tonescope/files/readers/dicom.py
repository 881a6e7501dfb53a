"""Reading DICOM, by `pydicom`. Of all its attributes, only those about the pixels are looked at."""

from typing import Any, BinaryIO

import numpy as np
import pydicom
from pydicom.pixels.decoders.base import get_decoder
from pydicom.pixels.processing import apply_color_lut
from pydicom.pixels.utils import pixel_array

from ...core.errors import TonescopeError
from ...core.limits import check_size
from ...core.pixels import Array, Image, with_alpha
from ..measurements import cleared, mapped, not_numbers
from ..picture import Details
from ..sniffing import cut_off_error
from .dicom_metadata import Attributes, note_geometry, window_of

_PIXELS = ("PixelData", "FloatPixelData", "DoubleFloatPixelData")


def read_dicom(file: BinaryIO, details: Details) -> Image:
    header = details.once("header", lambda: _header(file, details.name))
    frame, syntax = details.choose(int(header.get("NumberOfFrames") or 1), "frame"), header.file_meta.TransferSyntaxUID
    file.seek(0)
    try:
        source = details.once("whole", lambda: pydicom.dcmread(file)) if syntax.is_deflated else file
        values: Array = pixel_array(source, index=frame)
    except (RuntimeError, NotImplementedError) as error:
        raise _coding_error(details.name, syntax) from error
    except ValueError as error:
        if not syntax.is_compressed and any(word in str(error) for word in ("less than expected", "reshape", "buffer")):
            raise cut_off_error(details.name) from error
        raise
    attributes = Attributes(header, frame)
    note_geometry(header, attributes, details)
    details.window = window_of(attributes)
    if header.PhotometricInterpretation == "PALETTE COLOR":
        return np.asarray(apply_color_lut(values, header))
    if "ModalityLUTSequence" in header:
        details.notices.append("The file's table of modality values is not applied: these are the stored values.")
    pixels = _levels(values, int(header.get("BitsStored") or header.BitsAllocated), details)
    offset, slope = details.scale
    if header.PhotometricInterpretation == "MONOCHROME1" and pixels.ndim == 2:
        top = (details.levels or 1 << 8 * pixels.itemsize) - 1
        pixels, offset, slope = top - pixels, offset + slope * top, -slope
        details.note_fact("The file is MONOCHROME1, so its highest values are the darkest levels.")
    intercept, factor = (
        float(attributes.get("PixelValueTransformation", name) or default)
        for name, default in (("RescaleIntercept", 0), ("RescaleSlope", 1))
    )
    details.scale = (intercept + (factor or 1) * offset, (factor or 1) * slope)
    return pixels


def _header(file: BinaryIO, name: str) -> Any:
    file.seek(0)
    header = pydicom.dcmread(file, defer_size=4096)
    if "Columns" not in header or not any(kind in header for kind in _PIXELS):
        raise cut_off_error(name) if "Rows" in header else TonescopeError(f"{name} is a DICOM file without an image.")
    check_size(header.Columns, header.Rows, name)
    syntax = header.file_meta.TransferSyntaxUID
    try:
        is_known = get_decoder(syntax).is_available
    except NotImplementedError:
        is_known = False
    if not is_known:
        raise _coding_error(name, syntax)
    return header


def _coding_error(name: str, syntax: Any) -> TonescopeError:
    return TonescopeError(
        f"{name} is compressed as {syntax.name}, which cannot be decoded here. "
        "Decompress it first, as with gdcmconv --raw; on the desktop, pydicom's plug-ins add more."
    )


def _levels(values: Array, bits: int, details: Details) -> Image:
    """Signed values are shifted by half their range, which keeps all frames of a series alike."""
    if values.dtype.kind == "f" or values.itemsize > 2:
        details.bits, samples = bits, np.atleast_3d(values)
        missing = not_numbers(samples, details)
        levels = mapped(samples, missing, details).reshape(values.shape)
        return with_alpha(levels, cleared(None, missing, levels))
    details.declare(bits)
    if bits < 8:
        details.scale = (0, ((1 << bits) - 1) / 255)
        return (values.astype(np.uint16) * 255 // ((1 << bits) - 1)).astype(np.uint8)
    shift = 1 << bits - 1 if values.dtype.kind == "i" else 0
    details.scale = (-shift, 1)
    return (values.astype(np.int32) + shift).astype(np.uint8 if bits == 8 else np.uint16)
