"""From a TIFF's strips or tiles to its samples, without the compiled add-on of `tifffile`, which Pyodide lacks.

Pillow has most decompressors, but cuts 16-bit color to 8 bits. So each strip or tile goes to it
disguised as plain gray, and the bytes that come back are unpacked here.
"""

import io
import math
import struct
import sys
import zlib
from contextlib import suppress
from importlib.util import find_spec
from itertools import product
from typing import Any

import numpy as np
import tifffile
from PIL import Image as Pillow
from PIL.TiffImagePlugin import TiffImageFile

from ...core.errors import TonescopeError
from ...core.limits import check_size
from ...core.pixels import Array
from ..codecs import libjpeg
from ..codecs.decoding import decoded
from ..codecs.streams import stream_of
from ..picture import Details
from ..sniffing import cut_off_error
from .pillow import open_header, to_array
from .ycbcr import BT601, to_rgb

MIN_IS_WHITE, CMYK, YCBCR = 0, 5, 6
_PLAIN, _LZW, _OLD_JPEG, _PACKBITS, _APERIO_YCBCR, _ZSTD = 1, 5, 6, 32773, 33003, 50000
_JPEGS = (7, 33007, 34892, _APERIO_YCBCR, 33004, 33005, 34712)  # The last four are JPEG 2000.
_FAX, _WEBP = (2, 3, 4), (34927, 50001)
_DEFLATE, _LZMA = (8, 32946, 50013), 34925
_OF_BYTES = (_PLAIN, _LZW, _PACKBITS, _ZSTD, _LZMA, *_DEFLATE)
_HORIZONTAL, _FLOATING = 2, 3
_FAX_OPTIONS, _JPEG_START, _WEIGHTS, _REFERENCE, _NO_DATA = (292, 293), 513, 529, 532, 42113
_REVERSED_BITS = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


def no_data_of(page: Any) -> Any:
    """GDAL's, as a sample of the page would have it."""
    with suppress(KeyError, AttributeError, ValueError, OverflowError):
        value = float(page.tags[_NO_DATA].value.replace(",", "."))
        if page.dtype.kind != "f":
            return page.dtype.type(int(value)) if value % 1 == 0 else None
        most = float(np.finfo(page.dtype).max)  # Rounded, the lowest value may lie beyond the type.
        is_meant = math.isnan(value) or "inf" in page.tags[_NO_DATA].value.lower()
        return page.dtype.type(value if is_meant else min(max(value, -most), most))
    return None


def _bytes_at(page: Any, start: int, size: int, name: str) -> bytes:
    file = page.parent.filehandle
    if start + size > file.size:
        raise cut_off_error(name)
    file.seek(start)
    return bytes(file.read(size))


def samples_in(page: Any, depth: int, details: Details) -> Array:
    """One image of a page, as (H, W, samples). YCbCr comes as RGB."""
    planes, images, height, width, samples = page.shaped
    if page.compression == _OLD_JPEG:
        return _old_jpeg(page, details)
    if min(len(page.dataoffsets), len(page.databytecounts)) < math.prod(page.chunked):
        raise cut_off_error(details.name)
    if page.compression not in (*_OF_BYTES, *_FAX, *_WEBP, *_JPEGS):
        return _by_tifffile(page, depth, details.name)
    down, across = (page.tilelength, page.tilewidth) if page.is_tiled else (min(page.rowsperstrip, height), width)
    result = np.empty((height, width, planes * samples), np.uint8 if page.bitspersample < 8 else page.dtype)
    # A volume has segments for each layer of images. A stack behind one directory has them for its first image only.
    (layer, inside), behind = divmod(depth % images, page.tiledepth), depth // images
    corners = list(product(range(0, height, down), range(0, width, across)))
    for plane, (place, (top, left)) in product(range(planes), enumerate(corners)):
        index = (plane * -(-images // page.tiledepth) + layer) * len(corners) + place
        start, size = page.dataoffsets[index] + behind * page.nbytes, page.databytecounts[index]
        shape = (down * page.tiledepth if page.is_tiled else min(down, height - top), across, samples)
        part = result[top : top + down, left : left + across, plane * samples : (plane + 1) * samples]
        if size:
            coded = _bytes_at(page, start, min(size, page.nbytes) if behind else size, details.name)
            part[...] = _segment(page, coded, shape, details)[inside * down :][: len(part), : part.shape[1], :samples]
        else:  # A sparse file leaves out what is empty.
            part[...] = 0 if (no_data := no_data_of(page)) is None else no_data
    if page.photometric == YCBCR and (page.compression not in _JPEGS or planes > 1):
        result[..., :3] = _as_rgb(page, result, details.name)
    return result


def _unknown_coding(page: Any, name: str) -> TonescopeError:
    method = getattr(page.compression, "name", f"method {page.compression}")
    return TonescopeError(
        f"{name} is compressed by {method}, which cannot be decoded here. Use LZW or Deflate; "
        "on the desktop, the extra tonescope[codecs] reads more."
    )


def _by_tifffile(page: Any, depth: int, name: str) -> Array:
    if page.compression not in tifffile.TIFF.DECOMPRESSORS:
        raise _unknown_coding(page, name)
    check_size(page.imagewidth, page.imagelength * page.imagedepth, name)
    planes: Array = page.asarray(squeeze=False, maxworkers=1)[:, depth]
    return planes[0] if len(planes) == 1 else np.moveaxis(planes[..., 0], 0, -1)


def _segment(page: Any, coded: bytes, shape: tuple[int, int, int], details: Details) -> Array:
    (rows, columns, samples), bits = shape, page.bitspersample
    if page.compression in _JPEGS:
        return _jpeg_segment(page, coded, shape, details)
    if page.compression in _WEBP:
        return np.asarray(open_header(coded, "WebP", details.name).convert("RGBA"))
    coded = coded.translate(_REVERSED_BITS) if page.fillorder == 2 else coded
    if page.compression in _FAX:
        options = {code: page.tags.valueof(code) for code in _FAX_OPTIONS if code in page.tags}
        return np.atleast_3d(_through_pillow(coded, page.compression, columns, rows, {258: 1, **options}))
    across, down = page.subsampling or (2, 2) if page.photometric == YCBCR else (1, 1)
    if (across, down) != (1, 1):
        return _subsampled(page, coded, shape, (across, down), details.name)
    plain = _inflated(page, coded, -(-columns * samples * bits // 8), rows, details.name)
    if page.predictor == _FLOATING:
        # Differences of bytes, with each row's bytes sorted by significance.
        summed: Array = np.cumsum(plain.reshape(rows, -1, samples), axis=1, dtype=np.uint8).reshape(rows, bits // 8, -1)
        floats: Array = summed.swapaxes(1, 2).copy().view(page.dtype.newbyteorder(">"))
        return floats.reshape(shape)
    if page.predictor not in (1, _HORIZONTAL) or (bits == 24 and page.dtype.kind == "f"):
        raise TonescopeError(
            f"{details.name} has {bits}-bit samples with predictor {page.predictor}, which Tonescope does not read."
        )
    if bits in (8, 16, 32, 64):
        values = plain.view(f"{page.parent.byteorder}u{bits // 8}").reshape(shape).astype(f"u{bits // 8}", copy=False)
    else:
        values = _unpacked(plain, shape, bits, page.parent.byteorder).astype(f"u{page.dtype.itemsize}")
    if page.predictor == _HORIZONTAL:
        values = np.cumsum(values, axis=1, dtype=values.dtype) & (1 << bits) - 1
    if page.dtype.kind == "i":
        spare = 8 * values.itemsize - bits
        values = (values << spare).view(page.dtype) >> spare
    return values.view(page.dtype) if bits >= 8 else values


def _unpacked(plain: Array, shape: tuple[int, int, int], bits: int, byte_order: str) -> Array:
    if bits == 24:  # Whole bytes follow the file's order; other depths are a stream of bits.
        plain = plain.reshape(len(plain), -1, 3)[..., :: -1 if byte_order == "<" else 1].reshape(plain.shape)
    digits = np.unpackbits(plain, axis=1, count=shape[1] * shape[2] * bits).reshape(*shape, bits)
    return digits[..., 0] if bits == 1 else digits @ (1 << np.arange(bits, dtype=np.uint32)[::-1])


def _inflated(page: Any, coded: bytes, row_bytes: int, rows: int, name: str) -> Array:
    """No more than those rows, however much the segment holds."""
    if page.compression == _PLAIN:
        plain: Any = coded
    elif inflater := _inflater(page.compression):
        plain = inflater.decompress(coded, rows * row_bytes)
    elif page.compression == _ZSTD and find_spec("imagecodecs"):
        plain = tifffile.TIFF.DECOMPRESSORS[_ZSTD](coded, out=rows * row_bytes)
    else:
        try:
            return _through_pillow(coded, page.compression, row_bytes, rows)
        except OSError:
            if page.compression in (_LZW, _PACKBITS):
                raise
            raise _unknown_coding(page, name) from None
    if len(plain) < rows * row_bytes:
        raise cut_off_error(name)
    return np.frombuffer(plain, np.uint8, rows * row_bytes).reshape(rows, row_bytes)


def _inflater(method: int) -> Any:
    """Python's own, if it has one."""
    if method == _LZMA:
        import lzma

        return lzma.LZMADecompressor()
    if method == _ZSTD and sys.version_info >= (3, 14):
        from compression import zstd

        return zstd.ZstdDecompressor()
    return zlib.decompressobj() if method in _DEFLATE else None


def _through_pillow(
    coded: bytes, compression: int, width: int, height: int, more: dict[int, int] | None = None
) -> Array:
    tags = {256: width, 257: height, 258: 8, 259: compression, 262: 1, 273: 0, 278: height, 279: len(coded)}
    tags |= more or {}
    tags[273] = 8 + 2 + 12 * len(tags) + 4
    entries = b"".join(struct.pack("<HHII", tag, 4, 1, value) for tag, value in sorted(tags.items()))
    image = TiffImageFile(io.BytesIO(b"II*\0" + struct.pack("<IH", 8, len(tags)) + entries + bytes(4) + coded))
    image.im = Pillow.new(image.mode, image.size, None).im  # Or it would hold these bytes against a limit on pixels.
    return to_array(image).astype(np.uint8, copy=False)


def _subsampled(page: Any, coded: bytes, shape: tuple[int, int, int], block: tuple[int, int], name: str) -> Array:
    """Each block of pixels has its values of Y, then one Cb and one Cr."""
    if (shape[2], page.bitspersample, page.predictor) != (3, 8, 1):
        raise TonescopeError(
            f"{name} is subsampled YCbCr in planes, above 8 bits or predicted, which Tonescope does not read."
        )
    across, down = block
    rows, columns = -(-shape[0] // down), -(-shape[1] // across)
    blocks = _inflated(page, coded, columns * (across * down + 2), rows, name).reshape(rows, columns, -1)
    luma = blocks[..., :-2].reshape(rows, columns, down, across).swapaxes(1, 2).reshape(rows * down, -1)
    return np.dstack([luma, blocks[..., -2:].repeat(down, axis=0).repeat(across, axis=1)])


def _as_rgb(page: Any, samples: Array, name: str) -> Array:
    if page.bitspersample != 8:
        raise TonescopeError(
            f"{name} is YCbCr of {page.bitspersample} bits, which Tonescope does not read. Save it as RGB."
        )

    def numbers(code: int, usual: tuple[float, ...]) -> Any:
        given = page.tags.valueof(code, usual)
        return np.divide(given[::2], given[1::2]) if len(given) == 2 * len(usual) else given

    ends = np.reshape(numbers(_REFERENCE, (0, 255, 128, 255, 128, 255)), (3, 2))
    y, cb, cr = (
        ((np.arange(256) - int(black)) * size / (white - black or 1)).astype(np.int32)[samples[..., channel]]
        for channel, ((black, white), size) in enumerate(zip(ends, (255, 127, 127), strict=True))
    )
    return to_rgb(y, cb, cr, numbers(_WEIGHTS, BT601))


def _jpeg_segment(page: Any, coded: bytes, shape: tuple[int, int, int], details: Details) -> Array:
    tables = (page.jpegtables or b"")[2:-2] if coded.startswith(b"\xff\xd8") else b""
    stream = stream_of(coded[:2] + tables + coded[2:], details.name)
    # A last strip may be coded as tall as the others, and any as whole blocks.
    if math.prod(stream.shape) > (max(shape[0], page.rowsperstrip) + 32) * (shape[1] + 32) * shape[2]:
        raise ValueError(f"a strip or tile claims {stream.width}×{stream.height} pixels, more than its tags allow")
    if stream.bits > 8 * page.dtype.itemsize:
        raise ValueError(f"a strip or tile has {stream.bits} bits, more than its tags allow")
    is_ycc = page.photometric == YCBCR or page.compression == _APERIO_YCBCR if stream.is_ycc is None else stream.is_ycc
    samples = decoded(stream, details, from_ycc=is_ycc)
    if is_ycc and page.photometric == CMYK and shape[2] == 4:  # YCCK holds the inks' opposites.
        samples[..., :3] ^= (1 << stream.bits) - 1
    # Lossless JPEG may pack neighbors as one pixel's components.
    return samples.reshape(shape) if samples.size == math.prod(shape) else samples


def _old_jpeg(page: Any, details: Details) -> Array:
    """Of TIFF 6.0's own JPEG, the usual form: one whole stream. The desktop's Pillow reads the others too."""
    whole = _bytes_at(page, 0, page.parent.filehandle.size, details.name)
    start = page.tags.valueof(_JPEG_START, page.dataoffsets[0])
    start = int(np.ravel(start)[0])
    with suppress(OSError, SyntaxError, ValueError):
        if len(page.dataoffsets) == 1 and page.photometric == YCBCR and whole[start : start + 2] == b"\xff\xd8":
            samples = libjpeg.decoded(stream_of(whole[start:] + b"\xff\xd9", details.name), details, smooths=False)
            return _as_rgb(page, samples, details.name)[: page.imagelength, : page.imagewidth]
    try:
        image = open_header(whole, "Tiff", details.name)
        image.seek(page.index)
        details.orientation = 1  # Pillow turns it upright itself.
        return np.atleast_3d(np.asarray(image.convert("RGB" if page.samplesperpixel > 1 else "L")))
    except OSError:
        raise TonescopeError(
            f"{details.name} holds a form of old-style JPEG that cannot be decoded here. Save it again with LZW."
        ) from None
