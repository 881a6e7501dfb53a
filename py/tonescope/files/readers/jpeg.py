"""Reading a file of JPEG of any kind, of JPEG-LS, or of JPEG 2000."""

import re
import struct
from dataclasses import replace

import numpy as np

from ...core.errors import TonescopeError
from ...core.limits import check_size
from ...core.pixels import Array, Image, depth_of, with_alpha
from ..boxes import boxes_in
from ..codecs.decoding import decoded
from ..codecs.early_end import lacks_scans, undecoded
from ..codecs.streams import EXIF, JFIF, PROFILE, Stream, segments_of, stream_of
from ..measurements import cleared, mapped
from ..metadata import Metadata, density_of
from ..picture import Details
from ..sniffing import cut_off_error, unread_error
from .pillow import note_exif
from .samples import rgb_of_inks, widened

_MAKE = 271
_JP2_MODELS = {12: "CMYK", 16: "RGB", 17: "gray", 18: "RGB", 20: "RGB", 21: "RGB"}


def open_jpeg(data: bytes, details: Details) -> Stream:
    """Note all that the file says, without decoding it."""
    if b"LABORATORY IMAGING ND BOX MAP" in data[-40:]:  # An old ND2 file starts as JPEG 2000, with its first frame.
        raise unread_error(details.name, "ND2")
    stream = stream_of(data, details.name)
    check_size(stream.width, stream.height, details.name)
    check_size(stream.width, stream.height * -(-len(stream.steps) // 5), details.name)
    if not stream.is_whole:  # Browsers fill a missing end with gray, and say nothing.
        raise cut_off_error(details.name)
    details.format = stream.family
    (_note_boxes if stream.family == "JPEG 2000" else _note_segments)(stream, details)
    return stream


def read_jpeg(data: bytes, details: Details) -> Image:
    stream = open_jpeg(data, details)
    count, bits = len(stream.steps), stream.bits
    is_ycc = stream.is_lossy_jpeg and count == 3 if stream.is_ycc is None else stream.is_ycc
    if count > 4:
        samples = details.once("channels", lambda: decoded(stream, details))[..., [details.choose(count, "channel")]]
        details.metadata = replace(details.metadata, axes=(("channel", count),))
        return _pixels_of(samples, bits, details)
    samples = decoded(stream, details, from_ycc=is_ycc)
    lost = lost_pixels(stream, samples[-1, -1], details)
    if b"pclr" in stream.boxes:
        samples, bits = _looked_up(samples, stream.boxes[b"pclr"])
    elif count == 4 and (stream.is_lossy_jpeg or _model(stream, details.name) == "CMYK"):
        details.note_cmyk()
        if stream.is_lossy_jpeg:  # As Adobe has it, 0 is all ink; but YCCK's colors are inverted once more.
            samples = samples ^ np.array([not is_ycc] * 3 + [True], samples.dtype) * ((1 << bits) - 1)
        samples = rgb_of_inks(samples, (1 << bits) - 1)
    return without(lost, _pixels_of(samples, bits, details))


def lost_pixels(stream: Stream, last_pixel: Array, details: Details) -> Array | None:
    """Those that a JPEG's data stops short of, as they are stored. `last_pixel` is what a decoder made of the last."""
    lost = undecoded(stream, last_pixel, details.name)
    if lost is not None:
        if lost.all():
            raise cut_off_error(details.name)
        details.notices.append(
            f"The file is cut off: its data stops early, so {lost.sum():,} of its {lost.size:,} pixels could not be "
            "decoded. They are transparent, and not counted. Copy or download it again."
        )
    elif lacks_scans(stream):
        details.notices.append(
            "The file is cut off: its data stops early, before the passes that bring the finer detail or the color. "
            "So its values are only approximate. Copy or download it again."
        )
    return lost


def without(lost: Array | None, pixels: Image) -> Image:
    return pixels if lost is None else with_alpha(pixels, cleared(None, lost, pixels))


def _pixels_of(samples: Array, bits: int, details: Details) -> Image:
    colors = 3 if samples.shape[2] >= 3 else 1
    color, alpha = samples[..., :colors], None
    if samples.dtype.kind == "i" or bits > 16:
        color, details.bits = mapped(color, None, details), bits
    else:
        color = widened(color, (1 << bits) - 1) if bits < 8 else color
        details.declare(bits)
    if samples.shape[2] > colors:
        shift = 2 ** (bits - 1) if samples.dtype.kind == "i" else 0
        share = (samples[..., colors].astype(np.float32) + shift) / (2**bits - 1)
        alpha = (share * (depth_of(color) - 1) + 0.5).astype(color.dtype)
    return with_alpha(color[..., 0] if colors == 1 else color, alpha)


def _note_segments(stream: Stream, details: Details) -> None:
    segments = list(segments_of(stream.data))

    def bodies(wanted: int, start: bytes) -> list[bytes]:
        return [body[len(start) :] for marker, _, body in segments if marker == wanted and body.startswith(start)]

    exif = note_exif(b"".join(bodies(EXIF, b"Exif\0\0")), details)
    if bodies(EXIF, b"FLIR\0") or re.search(r"\bFLIR\b", str(exif.get(_MAKE))):
        details.notices.append(
            "This JPEG is from a FLIR thermal camera. Its colors are only a picture for the eye, and are not "
            "temperatures. To measure those, export them from FLIR's software as a TIFF."
        )
    parts = sorted(bodies(PROFILE, b"ICC_PROFILE\0"))  # Each starts with its number, and with how many there are.
    if parts and list(parts[0][1:2]) == [len(parts)]:
        details.profile = b"".join(part[2:] for part in parts)
    for body in bodies(JFIF, b"JFIF\0"):
        density = density_of(int.from_bytes(body[3:5]), int.from_bytes(body[5:7]))
        if density and (unit := {1: "inch", 2: "cm"}.get(body[2])):
            details.metadata = details.metadata.with_density(density, unit)


def _note_boxes(stream: Stream, details: Details) -> None:
    if _model(stream, details.name) == "profile":
        details.profile = bytes(stream.boxes[b"colr"][3:])
    resolutions = dict(boxes_in(stream.boxes.get(b"res ", memoryview(b"")), details.name))
    if stated := resolutions.get(b"resc") or resolutions.get(b"resd"):
        y, per_y, x, per_x, y_power, x_power = struct.unpack(">4H2b", stated)
        details.metadata = Metadata(
            density_of((x * 10.0**x_power, per_x * 100), (y * 10.0**y_power, per_y * 100)), "cm"
        )


def _model(stream: Stream, name: str) -> str | None:
    """What a JP2 file says its colors are."""
    color = stream.boxes.get(b"colr")
    if not color or color[0] != 1:
        return "profile" if color else None
    number = int.from_bytes(color[3:7])
    if number and number not in _JP2_MODELS:
        raise TonescopeError(
            f"{name} uses JPEG 2000's color space {number}, which Tonescope does not read. Save it as RGB."
        )
    return _JP2_MODELS.get(number)


def _looked_up(samples: Array, palette: memoryview) -> tuple[Array, int]:
    """And the colors' depth."""
    entries, columns, depth = struct.unpack_from(">HBB", palette)
    table = np.frombuffer(palette, ">u2" if depth > 7 else "u1", entries * columns, 3 + columns).reshape(entries, -1)
    colors = table.astype(table.dtype.newbyteorder("="))[samples[..., 0]]
    return np.dstack([colors, samples[..., 1:]]), depth + 1
