"""The page's decoders, which `engine/decoding/codecs.ts` holds."""

import struct
import sys
from importlib import import_module
from importlib.util import find_spec

import numpy as np

from ...core.errors import TonescopeError
from ...core.pixels import Array
from ..boxes import box
from ..picture import Details
from .streams import JP2_SIGNATURE, Stream

_MODULE = "tonescope_codecs"


def is_here() -> bool:
    """Another site's Pyodide has none."""
    return _MODULE in sys.modules or find_spec(_MODULE) is not None


def decoded(stream: Stream, details: Details) -> Array:
    height, width, count = stream.shape
    if stream.family == "JPEG 2000":
        if stream.bits > 16 or stream.is_subsampled:
            kind = "subsampled" if stream.is_subsampled else f"{stream.bits}-bit"
            raise TonescopeError(
                f"{details.name} is {kind} JPEG 2000, which the page cannot decode. "
                "The library can, with the extra tonescope[codecs]."
            )
        if count not in (1, 3):
            return np.dstack([_run(stream, _only(component, stream), (height, width)) for component in range(count)])
    if stream.is_lossy_jpeg and (1, 2) in stream.steps:  # The one layout that the IJG's library spreads otherwise.
        details.note_inexact_color()
    if stream.is_planar:
        return np.moveaxis(_run(stream, stream.data, (count, height, width)), 0, -1)
    return _run(stream, stream.data, stream.shape)


def _run(stream: Stream, data: bytes, shape: tuple[int, ...]) -> Array:
    coded, samples = np.frombuffer(data, np.uint8), np.empty(shape, np.uint8 if stream.bits <= 8 else np.uint16)
    places = coded.ctypes.data, coded.nbytes, samples.ctypes.data, samples.nbytes
    if failure := import_module(_MODULE).decode(stream.family, *places, 8 * samples.itemsize):
        raise ValueError(failure)
    return samples


def _only(component: int, stream: Stream) -> bytes:
    """The decoder gives one or three components. So this is a JP2 file whose one channel is the one that we want."""
    depth = stream.bits - 1
    header = [
        box(b"ihdr", struct.pack(">IIH4B", *stream.shape, depth, 7, 0, 0)),
        box(b"colr", b"\1\0\0\0\0\0\x11"),
        box(b"pclr", bytes([0, 1, 1, depth]), bytes(1 + depth // 8)),  # Unused, but a map needs one.
        box(b"cmap", struct.pack(">HBB", component, 0, 0)),
    ]
    return b"".join(
        [JP2_SIGNATURE, box(b"ftyp", b"jp2 \0\0\0\0jp2 "), box(b"jp2h", *header), box(b"jp2c", stream.data)]
    )
