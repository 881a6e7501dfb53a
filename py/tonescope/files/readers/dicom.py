"""Reading DICOM: what a frame's stored numbers mean. Of all its attributes, only those about the pixels are used."""

from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np
from pydicom.pixels.processing import apply_color_lut

from ...core.pixels import Array, Image, depth_of, with_alpha
from ...core.units import PLAIN, Scale
from ..measurements import cleared, composed, mapped, no_data
from ..picture import Details
from .dicom_frames import Frames, used_bits
from .dicom_metadata import Attributes, note_geometry
from .dicom_values import Values, first_mapped


def read_dicom(file: BinaryIO, details: Details) -> Image:
    frames = details.once("frames", lambda: Frames(file, details.name))
    header, number = frames.header, details.choose(frames.count, "frame")
    attributes = Attributes(header, number)
    note_geometry(header, attributes, details)
    stored, bits = frames.read(number, details)
    values = used_bits(_moved_down(stored, header), bits)
    is_gray = frames.model != "PALETTE COLOR" and values.shape[2] == 1
    meant = Values(attributes, values.dtype, bits, is_little_endian=frames.is_little_endian) if is_gray else None
    marks = _padding(stored, values, header) | (meant.unmapped(values[..., 0]) if meant else {})
    missing = no_data(values, marks, details)
    if "PixelPaddingValue" in header and header.get("LossyImageCompression") == "01":
        details.notices.append("Lossy compression may have changed some of the padding, which is then counted as data.")
    if frames.model == "PALETTE COLOR":
        palette = details.once("palette", lambda: _palette(frames))
        pixels = palette[_entries(values[..., 0], header.RedPaletteColorLookupTableDescriptor, len(palette))]
    elif meant is None:
        pixels = _pixels_of(values, bits, missing, PLAIN, details)
    else:
        values, bits, calibration = meant.calibrated(values)
        pixels = _pixels_of(values, bits, missing, calibration, details)[..., 0]
        _note_real_unit(meant.real_unit, details)
        is_inverted = frames.model == "MONOCHROME1" or header.get("PresentationLUTShape") == "INVERSE"
        details.window = meant.window(is_inverted=is_inverted)
        if is_inverted:
            top = (details.levels or depth_of(pixels)) - 1
            pixels, details.scale = top - pixels, composed((top, -1), details.scale)
            why = "is MONOCHROME1" if frames.model == "MONOCHROME1" else "asks to be shown inverted"
            details.note_fact(f"The file {why}, so its highest values are the darkest levels.")
    return with_alpha(pixels, cleared(None, missing, pixels))


def _moved_down(stored: Array, header: Any) -> Array:
    """Old files may keep their bits at the top. Others only say so, and then the bits below are in use."""
    below = (header.get("HighBit") or 0) + 1 - header.BitsStored
    is_high = stored.dtype.kind != "f" and 0 < below < 8 * stored.itemsize and not (stored & (1 << below) - 1).any()
    return stored >> below if is_high else stored


def _padding(stored: Array, values: Array, header: Any) -> dict[str, Array]:
    """What lies outside the image proper, as the corners of a CT do."""
    kind = {"float32": "Float", "float64": "DoubleFloat"}.get(stored.dtype.name, "")
    given = (header.get(f"{kind}PixelPadding{name}") for name in ("Value", "RangeLimit"))
    ends = [int.from_bytes(end[:2], "little") if isinstance(end, bytes) else end for end in given]
    if ends[0] is None or stored.shape[2] > 1:
        return {}
    numbers = np.array([end for end in ends if end is not None]).ravel()
    if not kind:  # Many scanners write it with the wrong sign, as 63536 for -2000.
        numbers = numbers.astype(np.int16 if stored.dtype.kind == "i" else np.uint16)
    low, high = numbers.min(), numbers.max()
    # It may lie beyond the bits in use.
    return {"are padding": (((low <= stored) & (stored <= high)) | ((low <= values) & (values <= high)))[..., 0]}


def _note_real_unit(unit: str | None, details: Details) -> None:
    if unit is None:
        return
    is_named = unit not in ("", "1")
    details.note_fact(f"The values follow the file's real-world value mapping{f', and are in {unit}' * is_named}.")
    details.metadata = replace(details.metadata, imagej={"vunit": unit} if is_named else {})


def _pixels_of(values: Array, bits: int, missing: Array | None, calibration: Scale, details: Details) -> Image:
    """Signed values are shifted by half their range, which keeps all frames of a series alike."""
    if values.dtype.kind == "f" or values.itemsize > 2:
        details.bits = bits
        return mapped(values, missing, details, calibration)
    details.declare(bits)
    shift = 1 << bits - 1 if values.dtype.kind == "i" else 0
    shifted, top = values.astype(np.int32) + shift, (1 << bits) - 1
    details.scale = composed((-shift, top / 255 if bits < 8 else 1), calibration)
    return (shifted * 255 // top if bits < 8 else shifted).astype(np.uint8 if bits <= 8 else np.uint16)


def _entries(values: Array, descriptor: Any, length: int) -> Array:
    """Each value's place in a table. Those beyond its ends take the first and the last."""
    first = first_mapped(descriptor[1], is_signed=values.dtype.kind == "i")
    return (values.astype(np.int64) - first).clip(0, length - 1).astype(np.intp)


def _palette(frames: Frames) -> Image:
    """As (entries, colors)."""
    header = frames.header
    count, first, _ = header.RedPaletteColorLookupTableDescriptor
    for color in ("Red", "Green", "Blue", "Alpha"):
        name = f"{color}PaletteColorLookupTableData"
        if name in header and not frames.is_little_endian:  # pydicom would read the words in the wrong order.
            setattr(header, name, np.frombuffer(header.get(name), np.uint16).byteswap().tobytes())
    palette = np.asarray(apply_color_lut(np.arange(first, first + (count or 65536)), header))
    return palette.astype(np.uint8) if palette.max() < 256 else palette  # 8-bit colors, in entries of 16.
