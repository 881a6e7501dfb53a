"""Small files in each kind of JPEG, JPEG-LS and JPEG 2000, with the true values that were put into them."""

import io
import struct
from functools import partial
from typing import NamedTuple

import imagecodecs
import numpy as np
from images import by_pillow, decoded, noise, scene
from made_files import dicom, tiff
from PIL import Image
from pydicom import uid
from pydicom.encaps import encapsulate


class Case(NamedTuple):
    data: bytes
    values: np.ndarray
    """Of the last plane."""
    loss: float = 0


def values(bits, channels=1, *, signed=False, frames=()):
    """Noise that reaches both ends of its range."""
    shape = (*frames, 19, 21, *[channels] * (channels > 1))
    numbers = np.random.default_rng(bits).integers(0, 1 << bits, shape)
    numbers.flat[:2] = 0, (1 << bits) - 1
    return (numbers - signed * (1 << bits - 1)).astype(f"{'ui'[signed]}{1 + (bits > 8)}")


def as_unsigned(stored, bits):
    return stored.view(f"u{stored.itemsize}") & (1 << bits) - 1


def lossless_jpeg(stored, bits, predictor=1):
    as_stored = {"colorspace": "rgb", "outcolorspace": "rgb"} if stored.shape[2:] == (3,) else {}
    options = {"lossless": True, "predictor": predictor, "bitspersample": bits, **as_stored}
    return imagecodecs.jpeg8_encode(as_unsigned(stored, bits), **options)


def jpeg_ls(stored, bits):
    return imagecodecs.jpegls_encode(as_unsigned(stored, bits))


def jpeg_2000(stored, bits, codecformat="j2k", **options):
    return imagecodecs.jpeg2k_encode(stored, codecformat=codecformat, bitspersample=bits, reversible=True, **options)


def planar_jpeg_ls(color):
    """One scan for each component."""
    scans = [bytearray((coded := jpeg_ls(color[..., at].copy(), 8))[coded.index(b"\xff\xda") : -2]) for at in range(3)]
    for number, scan in enumerate(scans, 1):
        scan[5] = number
    frame = struct.pack(">HBHHB", 17, 8, *color.shape) + bytes([1, 0x11, 0, 2, 0x11, 0, 3, 0x11, 0])
    return b"".join([b"\xff\xd8\xff\xf7", frame, *scans, b"\xff\xd9"])


CODERS = {
    uid.JPEGLosslessSV1: lossless_jpeg,
    uid.JPEGLossless: partial(lossless_jpeg, predictor=7),
    uid.JPEGLSLossless: jpeg_ls,
    uid.JPEG2000Lossless: jpeg_2000,
    uid.HTJ2KLossless: lambda stored, _bits: imagecodecs.htj2k_encode(stored, reversible=True),
}


def encapsulated(stored, syntax, frames, *, fragments=1, has_table=False, **fields):
    fields = {"photometric": "RGB" if stored.shape[-1] == 3 else "MONOCHROME2", "bits": 8 * stored.itemsize} | fields
    return dicom(stored, syntax=syntax, PixelData=encapsulate(frames, fragments, has_table), **fields)


def _lossless_dicom():
    kinds = [(8, 1, False), (8, 1, True), (10, 1, False), (12, 1, True), (16, 1, True), (8, 3, False), (16, 3, False)]
    for syntax, coder in CODERS.items():
        for number, (bits, channels, signed) in enumerate(kinds):
            stored = values(bits, channels, signed=signed, frames=(2,))
            layout = {"fragments": 1 + number % 3, "has_table": number % 2 == 0}
            data = encapsulated(stored, syntax, [coder(frame, bits) for frame in stored], bits=bits, **layout)
            yield f"{syntax.keyword}-{bits}x{channels}{'-signed' * signed}.dcm", Case(data, stored[1])
    color, signed = values(8, 3), values(13, signed=True)
    yield "planar.dcm", Case(encapsulated(color, uid.JPEGLSLossless, [planar_jpeg_ls(color)]), color)
    frames = [jpeg_2000(color, 8, "jp2")]
    yield "boxed.dcm", Case(encapsulated(color, uid.JPEG2000, frames, PhotometricInterpretation="YBR_RCT"), color)
    frames = [jpeg_2000(as_unsigned(signed, 13), 13)]
    yield "wrong-sign.dcm", Case(encapsulated(signed, uid.JPEG2000, frames, bits=13), signed)
    frames = [jpeg_ls(signed, 16)]
    yield "sign-extended.dcm", Case(encapsulated(signed, uid.JPEGLSLossless, frames, bits=13), signed)
    frames = [jpeg_2000(values(16), 16)]
    yield "deeper-than-said.dcm", Case(encapsulated(values(16), uid.JPEG2000, frames, BitsStored=12), values(16))
    frames = [lossless_jpeg(values(12) | 0x8000, 16)]
    yield "overlay.dcm", Case(encapsulated(values(12), uid.JPEGLossless, frames, bits=12), values(12))
    frames = [lossless_jpeg(np.array(Image.fromarray(color).convert("YCbCr")), 8).replace(b"Adobe", b"Other")]
    frames = [
        frames[0].replace(b"R\x11\0G\x11\0B\x11", b"\1\x11\0\2\x11\0\3\x11").replace(b"R\0G\0B\0", b"\1\0\2\0\3\0")
    ]
    yield "ybr.dcm", Case(encapsulated(color, uid.JPEGLossless, frames, photometric="YBR_FULL"), color, 3)
    frames = [jpeg_2000(np.array(Image.fromarray(color).convert("YCbCr")), 8, mct=True)]
    yield "ybr-transformed.dcm", Case(encapsulated(color, uid.JPEG2000, frames, photometric="YBR_FULL"), color, 3)


def _lossy():
    deep = scene(24, 40, 3).astype(np.uint16) << 4
    for name, stored in (("gray", deep[..., 0].copy()), ("color", deep)):
        data = imagecodecs.jpeg8_encode(stored, level=100, bitspersample=12, subsampling="444")
        yield f"12-bit-{name}.jpg", Case(data, stored, 4)
        yield f"12-bit-{name}.dcm", Case(encapsulated(stored, uid.JPEGExtended12Bit, [data], bits=12), stored, 4)
        options = {"compression": "jpeg", "compressionargs": {"level": 100}, "subsampling": (1, 1)}
        yield f"12-bit-{name}.tif", Case(tiff(stored, bitspersample=12, **options), stored, 4)
    color = noise(19, 21, 3)
    for sampling in ("444", "422", "420", "411"):
        data = imagecodecs.jpeg8_encode(color, level=90, subsampling=sampling)
        file = encapsulated(color, uid.JPEGBaseline8Bit, [data], PhotometricInterpretation="YBR_FULL_422")
        yield f"{sampling}.dcm", Case(file, decoded(data, "RGB"), 1)
    for sampling in ((2, 1), (2, 2)):
        data = tiff(color, compression="jpeg", subsampling=sampling, tile=(16, 16))
        yield f"{sampling}.tif", Case(data, imagecodecs.tiff_decode(data)[..., :3])
    ink = noise(19, 21, 4)
    for model, sampling in (("cmyk", "444"), ("ycck", "444"), ("ycck", "420")):
        data = imagecodecs.jpeg8_encode(ink, level=90, colorspace="cmyk", outcolorspace=model, subsampling=sampling)
        yield f"{model}-{sampling}.jpg", Case(data, decoded(data, "RGB"))
    data = by_pillow(Image.frombytes("CMYK", (21, 19), ink.tobytes()), "jpeg")
    data = data.replace(b"C\x11\0M\x11\0Y\x11\0K\x11", b"\1\x11\0\2\x11\0\3\x11\0\4\x11")
    data = data.replace(b"C\0M\0Y\0K\0", b"\1\0\2\0\3\0\4\0")
    yield "cmyk-numbered.jpg", Case(data, decoded(data, "RGB"))
    data = by_pillow(Image.frombytes("CMYK", (21, 19), ink.tobytes()), "tiff", compression="jpeg")
    yield "cmyk.tif", Case(data, decoded(data, "RGB"))


def _plain_and_tiff():
    for bits, channels in ((8, 1), (8, 3), (12, 1), (16, 1), (16, 3)):
        stored = values(bits, channels)
        yield f"lossless-{bits}x{channels}.jpg", Case(lossless_jpeg(stored, bits, 4), stored)
        yield f"{bits}x{channels}.jls", Case(jpeg_ls(stored, bits), stored)
        yield f"{bits}x{channels}.jp2", Case(jpeg_2000(stored, bits, "jp2"), stored)
        yield f"jp2-{bits}x{channels}.tif", Case(tiff(stored, compression="jpeg2000", tile=(16, 16)), stored)
    for stored in (values(8, 2), values(8, 4), values(16, 4)):
        yield f"alpha-{stored.dtype}x{stored.shape[2]}.jp2", Case(jpeg_2000(stored, 8 * stored.itemsize, "jp2"), stored)
    stored = values(8, 3)
    yield "planar.jls", Case(planar_jpeg_ls(stored), stored)
    yield "bands.j2k", Case(jpeg_2000(values(16, 5), 16, planar=False), values(16, 5)[..., 4])
    yield "signed.j2k", Case(jpeg_2000(values(12, signed=True), 12), values(12, signed=True), 0.04)
    yield "high-throughput.j2c", Case(imagecodecs.htj2k_encode(stored, reversible=True), stored)
    file = io.BytesIO()
    Image.fromarray(stored).convert("YCbCr").save(file, "jpeg2000")
    yield "sycc.jp2", Case(file.getvalue(), stored, 3)
    options = {"compression": "jpeg", "compressionargs": {"lossless": True, "bitspersample": 16}, "rowsperstrip": 16}
    yield "lossless.tif", Case(tiff(values(16), bitspersample=16, **options), values(16))


COMPRESSED = dict([*_lossless_dicom(), *_lossy(), *_plain_and_tiff()])
