"""From a DICOM file to its header, and to the numbers that each frame stores."""

import io
import math
import struct
from bisect import bisect_left
from contextlib import suppress
from itertools import pairwise
from typing import Any, BinaryIO, cast

import numpy as np
from PIL import Image as Pillow
from pydicom import encaps, filereader, uid
from pydicom.pixels.decoders.base import get_decoder
from pydicom.pixels.processing import convert_color_space
from pydicom.pixels.utils import as_pixel_options

from ...core.errors import TonescopeError
from ...core.limits import check_size
from ...core.pixels import Array
from ..codecs.decoding import MissingDecoderError, decoded
from ..codecs.early_end import undecoded
from ..codecs.streams import STARTS, stream_of
from ..picture import Details
from ..sniffing import cut_off_error
from .inflating import Inflating
from .ycbcr import convert_to_rgb

_PIXELS = {0x7FE00010: "PixelData", 0x7FE00008: "FloatPixelData", 0x7FE00009: "DoubleFloatPixelData"}
_UNDEFINED_LENGTH = 0xFFFFFFFF
_MOST_DEFLATED_HEADER = 32_000_000
_MODELS = ("MONOCHROME1", "MONOCHROME2", "PALETTE COLOR", "RGB", "YBR_FULL", "YBR_FULL_422", "YBR_ICT", "YBR_RCT")
_NATIVE = ("", *uid.UncompressedTransferSyntaxes)
_PLAIN_FRAGMENTS, _DEFLATED_FRAGMENTS = "1.2.840.10008.1.2.1.98", "1.2.840.10008.1.2.8.1"
_ONE_FRAGMENT_EACH = (uid.RLELossless, _PLAIN_FRAGMENTS, _DEFLATED_FRAGMENTS)
_UNREAD = "1.2.840.10008.1.2.4.1"
"""How the syntaxes of video and JPEG XL start."""


class Frames:
    """Made once for a file, so that a frame costs the same however many there are."""

    def __init__(self, file: BinaryIO, name: str) -> None:
        self._name = name
        self._file, self._syntax, self.header = _read_header(file, name)
        header, (is_implicit, self.is_little_endian) = self.header, self.header.original_encoding
        layout = struct.Struct("><"[self.is_little_endian] + ("2xH0sI" if is_implicit else "2xH2s2xI"))
        if len(start := self._file.read(layout.size)) < layout.size or "Columns" not in header:
            has_image = "Rows" in header
            raise cut_off_error(name) if has_image else TonescopeError(f"{name} is a DICOM file without an image.")
        element, representation, self._length = layout.unpack(start)
        self._start, self._keyword = self._file.tell(), _PIXELS[0x7FE00000 + element]
        # Of big-endian words, even 8-bit pixels are swapped in pairs.
        self._is_swapped = not self.is_little_endian and representation == b"OW" and header.BitsAllocated <= 8

        check_size(header.Columns, header.Rows, name)
        usual = {"SamplesPerPixel": 1, "PixelRepresentation": 0, "PlanarConfiguration": 0}
        for keyword, value in (usual | {"BitsStored": header.BitsAllocated}).items():
            setattr(header, keyword, header.get(keyword) or value)
        self.model = str(header.get("PhotometricInterpretation") or "MONOCHROME2").strip().upper()
        if self.model not in _MODELS or header.SamplesPerPixel not in (1, 3):
            model = f"{self.model} with {header.SamplesPerPixel} samples to a pixel"
            raise TonescopeError(f"{name} uses the color model {model}, which Tonescope does not read.")
        self.count = max(int(header.get("NumberOfFrames") or 1), 1)
        self._check_syntax()
        self._fragments = self._find_fragments() if self._length == _UNDEFINED_LENGTH else None

    def _check_syntax(self) -> None:
        syntax = self._syntax
        is_known = not syntax.startswith(_UNREAD) if self._length == _UNDEFINED_LENGTH else syntax in _NATIVE
        if not is_known:
            raise TonescopeError(
                f"{self._name} is compressed as {syntax.name}, in a form that Tonescope does not read. "
                "Decompress it first, as with gdcmconv --raw."
            )

    def _find_fragments(self) -> list[list[int]]:
        """Where each frame's fragments lie."""
        self._file.seek(self._start)
        table = encaps.parse_basic_offsets(self._file)
        _, places = encaps.parse_fragments(self._file)
        if self.count == 1:
            return [places]
        if len(places) == self.count or self._syntax in _ONE_FRAGMENT_EACH:
            return [[place] for place in places]
        if len(table) == self.count and places:
            firsts = [bisect_left(places, places[0] + offset) for offset in table]
        else:
            firsts = [index for index, place in enumerate(places) if self._fragment(place, 12).startswith(STARTS)]
        return [places[first:following] for first, following in pairwise([*firsts, len(places)])]

    def _fragment(self, place: int, most: int = _UNDEFINED_LENGTH) -> bytes:
        self._file.seek(place + 4)
        return self._bytes_at(place + 8, min(int.from_bytes(self._file.read(4), "little"), most))

    def _bytes_at(self, start: int, size: int) -> bytes:
        if isinstance(self._file, Inflating) or start + size <= self._file.seek(0, io.SEEK_END):
            self._file.seek(start)
            if len(data := self._file.read(size)) == size:
                return data
        raise cut_off_error(self._name)

    def read(self, frame: int, details: Details) -> tuple[Array, int]:
        """As (H, W, samples), color as RGB, and with whatever the unused bits hold. And how many bits are used."""
        bits, is_ycc = self.header.BitsStored, self.model.startswith("YBR_FULL")
        if self._fragments is None:
            stored = self._native(frame)
        elif frame >= len(self._fragments) or not self._fragments[frame]:
            raise cut_off_error(self._name)
        else:
            coded = b"".join(map(self._fragment, self._fragments[frame]))
            if self._syntax == uid.RLELossless:
                stored = (
                    self._rle_bits(coded) if self.header.BitsAllocated == 1 else self._by_pydicom(coded, self._syntax)
                )
            elif self._syntax in _ONE_FRAGMENT_EACH:
                stored = self._plain_fragment(coded)
            else:
                stored, bits, is_ycc = self._decompressed(coded, is_ycc, details)
        if is_ycc and stored.dtype == np.uint8 and stored.shape[2] == 3:
            stored = convert_color_space(stored, "YBR_FULL", "RGB")
        elif is_ycc and stored.shape[2] == 3:
            convert_to_rgb(stored, bits)
        return stored, bits

    def _native(self, frame: int) -> Array:
        header = self.header
        pixels = header.Rows * header.Columns
        # Some files say YBR_FULL_422, and hold every sample.
        is_halved = self.model == "YBR_FULL_422" and 8 * self._length < self.count * pixels * 3 * header.BitsAllocated
        # Frames follow each other without padding, so these are in bits.
        size = pixels * (2 if is_halved else header.SamplesPerPixel) * header.BitsAllocated
        word = 16 if self._is_swapped else 8
        skipped = frame * size % word
        start, length = (frame * size - skipped) // 8, -(-(skipped + size) // word) * word // 8
        if start + length > self._length:
            raise cut_off_error(self._name)
        data = np.frombuffer(self._bytes_at(self._start + start, length), np.uint8)
        data = data.view(np.uint16).byteswap().view(np.uint8) if self._is_swapped else data
        if header.BitsAllocated == 1:
            return self._bits(data, skipped)
        syntax = uid.ExplicitVRLittleEndian if self.is_little_endian else uid.ExplicitVRBigEndian
        return self._by_pydicom(data[skipped // 8 :][: size // 8].data, syntax, is_halved=is_halved)

    def _plain_fragment(self, coded: bytes) -> Array:
        """A frame as a native one is, but starting on a byte, and perhaps deflated."""
        header = self.header
        size = -(-header.Rows * header.Columns * header.SamplesPerPixel * header.BitsAllocated // 8)
        data = Inflating(io.BytesIO(coded)).read(size) if self._syntax == _DEFLATED_FRAGMENTS else coded[:size]
        if len(data) < size:
            raise cut_off_error(self._name)
        return self._bits(data) if header.BitsAllocated == 1 else self._by_pydicom(data, uid.ExplicitVRLittleEndian)

    def _rle_bits(self, coded: bytes) -> Array:
        """`pydicom` refuses these. The one segment is PackBits, of eight pixels to a byte, or in older files of one."""
        shape, segment = (self.header.Rows, self.header.Columns), coded[int.from_bytes(coded[4:8], "little") :]

        def unpacked(size: int) -> bytes:
            return Pillow.frombytes("L", (size, 1), segment, "packbits", "L").tobytes()

        with suppress(ValueError):  # It holds fewer bytes than that.
            return np.frombuffer(unpacked(shape[0] * shape[1]), np.uint8).reshape(*shape, 1).clip(0, 1)
        return self._bits(unpacked(-(-shape[0] * shape[1] // 8)))

    def _bits(self, data: Any, skipped: int = 0) -> Array:
        shape = self.header.Rows, self.header.Columns, self.header.SamplesPerPixel
        bits = np.unpackbits(np.frombuffer(data, np.uint8), bitorder="little")
        return bits[skipped : skipped + math.prod(shape)].reshape(shape)

    def _by_pydicom(self, frame: bytes | memoryview, syntax: uid.UID, *, is_halved: bool = False) -> Array:
        model = self.model if is_halved else self.model.removesuffix("_422")
        options = as_pixel_options(self.header, photometric_interpretation=model, number_of_frames=1)
        options |= {"pixel_keyword": self._keyword, "pixel_vr": "OB", "extended_offsets": None}
        options |= {"raw": True, "correct_unused_bits": False}
        source = encaps.encapsulate([bytes(frame)]) if syntax.is_encapsulated else frame
        stored, _ = get_decoder(syntax).as_array(source, index=0, **options)
        return np.atleast_3d(stored.astype(stored.dtype.newbyteorder("="), copy=False))

    def _decompressed(self, coded: bytes, is_ycc: bool, details: Details) -> tuple[Array, int, bool]:
        """Of depth and color model, the stream's word counts over the header's. Of the sign, the header's does."""
        header, stream = self.header, stream_of(coded, self._name)
        if stream.shape != (header.Rows, header.Columns, header.SamplesPerPixel):
            size = f"{stream.width}×{stream.height}×{stream.shape[2]}"
            raise ValueError(f"its compressed frame of {size} does not match its header")
        try:
            stored = decoded(stream, details)
        except MissingDecoderError:
            with suppress(RuntimeError, NotImplementedError):  # It may have a plug-in of its own.
                return self._by_pydicom(coded, self._syntax), header.BitsStored, is_ycc
            raise
        if undecoded(stream, stored[-1, -1], self._name) is not None:
            raise cut_off_error(self._name)
        kind, bits = "i" if header.PixelRepresentation else "u", header.BitsStored
        stored = stored.view(f"{kind}{stored.itemsize}")
        if stream.family != "JPEG":
            stored = used_bits(stored, stream.bits)
        # Lossless JPEG may carry an overlay above the bits in use. In the others, what lies there is data.
        may_overflow = stream.family != "JPEG" or stream.is_lossy_jpeg
        if bits > 8 * stored.itemsize or (
            may_overflow and not -(1 << bits - 1) <= stored.min() <= stored.max() < 1 << bits
        ):
            bits = stream.bits
        # JPEG 2000's own color transform gives back what it was given, which may have been YCbCr already.
        is_unsaid = stream.is_ycc is None or (stream.family == "JPEG 2000" and not stream.is_subsampled)
        return stored, bits, bool(stream.is_ycc) or (is_ycc and is_unsaid)


def _read_header(file: BinaryIO, name: str) -> tuple[BinaryIO, uid.UID, Any]:
    """The file, inflated if need be, and at the start of its pixels' element; its syntax; and all that comes before."""
    file.seek(0)
    start = file.read(132)
    file.seek(132 if start[128:] == b"DICM" else 4 if start[:4] == b"DICM" else 0)
    meta = filereader.read_dataset(file, False, True, stop_when=lambda tag, *_: tag.group != 2)
    syntax = uid.UID(meta.get("TransferSyntaxUID") or "")
    head = file
    if syntax == uid.DeflatedExplicitVRLittleEndian:
        file = cast(BinaryIO, Inflating(file))
        head = io.BytesIO(file.read(_MOST_DEFLATED_HEADER))
    else:  # Some keep the command that sent them over the network.
        filereader.read_dataset(file, True, True, stop_when=lambda tag, *_: tag.group != 0)
    is_big_endian = syntax == uid.ExplicitVRBigEndian or (not syntax and start[:2] == b"\0\x08")
    # Whether types are implicit, it finds out for itself.
    header = filereader.read_dataset(head, False, not is_big_endian, stop_when=lambda tag, *_: tag in _PIXELS)
    if head is not file and head.tell() >= _MOST_DEFLATED_HEADER:
        raise TonescopeError(f"{name} inflates to over 32 MB before its pixels begin, which is the limit.")
    file.seek(head.tell())
    return file, syntax, header


def used_bits(stored: Array, bits: int) -> Array:
    """The values in the low bits, with their sign if the type has one."""
    spare = 8 * stored.itemsize - bits
    return stored << spare >> spare if spare > 0 and stored.dtype.kind != "f" else stored
