"""From a stream to its samples, by whichever decoder this host has that can be trusted with it."""

import struct
import sys
from dataclasses import replace
from importlib.util import find_spec

import numpy as np
from PIL import features

from ...core.errors import TonescopeError
from ...core.pixels import Array
from ..picture import Details
from ..readers.pillow import open_header, to_array
from ..readers.ycbcr import convert_to_rgb
from ..sniffing import cut_off_error
from . import libjpeg, page
from .streams import Stream

_FIRST_DEPTH = 42
"""Where a JPEG 2000 stream gives its first component's depth and sign."""


class MissingDecoderError(TonescopeError):
    pass


def decoded(stream: Stream, details: Details, *, from_ycc: bool = False) -> Array:
    """As (H, W, components), with the stream's own depth and sign. `from_ycc` makes RGB of the first three."""
    from_ycc = from_ycc and len(stream.steps) >= 3
    if stream.is_ordinary_jpeg and libjpeg.is_turbo():
        return libjpeg.by_pillow(stream, details.name, from_ycc=from_ycc)
    samples = _by_any(_unsigned(stream), details).reshape(stream.shape)
    if b"cdef" in stream.boxes:  # Each channel's kind, color before alpha, and which color it is.
        channels = sorted(struct.iter_unpack(">3H", stream.boxes[b"cdef"][2:]), key=lambda channel: channel[1:])
        samples = samples[..., [channel[0] for channel in channels]] if len(channels) == stream.shape[2] else samples
    if from_ycc:
        convert_to_rgb(samples, stream.bits)
    if stream.is_signed:
        samples = (samples - samples.dtype.type(1 << stream.bits - 1)).view(f"i{samples.itemsize}")
    return samples


def _unsigned(stream: Stream) -> Stream:
    """So marked, JPEG 2000's samples come out raised by half their range. Decoders differ on signed ones."""
    if not stream.is_signed:
        return stream
    data, count = bytearray(stream.data), len(stream.steps)
    data[_FIRST_DEPTH : _FIRST_DEPTH + 3 * count : 3] = [stream.bits - 1] * count
    return replace(stream, data=bytes(data), is_signed=False)


def _by_any(stream: Stream, details: Details) -> Array:
    is_page = sys.platform == "emscripten" and page.is_here()
    if stream.is_ordinary_jpeg and (libjpeg.is_exact(stream) or not is_page or not stream.has_huffman_tables):
        return libjpeg.decoded(stream, details)
    if not stream.is_whole:  # Decoders fill in the rest, and say nothing.
        raise cut_off_error(details.name)
    if is_page:
        return page.decoded(stream, details)
    if find_spec("imagecodecs"):
        return _by_imagecodecs(stream)
    # Pillow cuts color to 8 bits, and moves any depth to the top of 8 or 16.
    is_kept = stream.bits <= (16 if len(stream.steps) == 1 else 8) and len(stream.steps) <= 4
    if stream.family == "JPEG 2000" and is_kept and not stream.is_subsampled and features.check("jpg_2000"):
        samples = to_array(open_header(stream.data, "Jpeg2K", details.name))
        if stream.bits <= 8 * samples.itemsize:
            return samples >> 8 * samples.itemsize - stream.bits
    raise MissingDecoderError(
        f"{details.name} is compressed as {stream.coding}, which needs the optional extra tonescope[codecs]: "
        "pip install imagecodecs"
    )


def _by_imagecodecs(stream: Stream) -> Array:
    import imagecodecs

    if stream.family == "JPEG-LS":
        return np.asarray(imagecodecs.jpegls_decode(stream.data))
    if stream.family == "JPEG 2000":
        return np.asarray(imagecodecs.jpeg2k_decode(stream.data, planar=False))
    as_stored = {3: "RGB", 4: "CMYK"}.get(len(stream.steps))
    # libjpeg-turbo, at any depth. `jpeg_decode` would go on to a decoder that a damaged file can crash.
    return np.asarray(imagecodecs.jpeg8_decode(stream.data, colorspace=as_stored, outcolorspace=as_stored))
