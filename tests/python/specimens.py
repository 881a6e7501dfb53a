"""Small files of every awkward kind, each with the pixels that it must open as.

Independent encoders write them. The page's tests use them too.
"""

import io
import struct
import zlib
from functools import cache
from typing import NamedTuple

import cv2
import numpy as np
import pillow_heif
import png
import tifffile
from images import by_pillow, decoded, noise, scene
from PIL import Image, ImageCms


class Specimen(NamedTuple):
    data: bytes
    pixels: np.ndarray
    notice: str = ""


def by_pypng(pixels, **options):
    file = io.BytesIO()
    png.Writer(pixels.shape[1], pixels.shape[0], **options).write(file, pixels.reshape(len(pixels), -1).tolist())
    return file.getvalue()


def by_tifffile(pixels, **options):
    file = io.BytesIO()
    tifffile.imwrite(file, pixels, **options)
    return file.getvalue()


def by_opencv(pixels, extension, *options):
    return cv2.imencode(extension, pixels[..., ::-1] if pixels.ndim == 3 else pixels, options)[1].tobytes()


@cache
def profile_named(name):
    """Little CMS's sRGB profile under another name. It holds the time at which it was made."""
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    return profile.replace("sRGB built-in".encode("utf-16-be"), name.ljust(13).encode("utf-16-be"))


def png_header(width, height):
    """The start of a PNG that claims a size."""
    body = b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 0, 0, 0, 0)
    return b"\x89PNG\r\n\x1a\n\0\0\0\x0d" + body + struct.pack(">I", zlib.crc32(body))


def bmp(indices, bits, palette, *, top_down=False):
    digits = np.unpackbits(indices[..., np.newaxis], axis=2)[..., 8 - bits :].reshape(len(indices), -1)
    rows = np.packbits(np.pad(digits, ((0, 0), (0, -digits.shape[1] % 32))), axis=1)[:: 1 if top_down else -1]
    colors = b"".join(bytes([level] * 3 + [0]) for level in palette)
    height = -len(indices) if top_down else len(indices)
    info = struct.pack("<IiiHHIIiiII", 40, indices.shape[1], height, 1, bits, 0, 0, 0, 0, len(palette), 0)
    start = 54 + len(colors)
    return b"BM" + struct.pack("<III", start + rows.size, 0, start) + info + colors + rows.tobytes()


GRAY, COLOR, RGBA = noise(6, 9), noise(6, 9, 3), noise(6, 9, 4)
RGBA[0, 0] = (200, 100, 50, 25)
FOUR_LEVELS = np.array([[0, 256, 32768, 65535]], np.uint16)
COLOR_16 = noise(20, 37, 3, np.uint16)
COLOR_16[0, :2, 0] = (0x1200, 0x12FF)
BITS = GRAY >> 7


def _pngs():
    yield "rgba.png", Specimen(by_pillow(RGBA, "png"), RGBA)
    yield "gray-alpha.png", Specimen(by_pillow(noise(6, 9, 2), "png"), noise(6, 9, 2))
    yield "gray16.png", Specimen(by_pypng(FOUR_LEVELS, greyscale=True, bitdepth=16), FOUR_LEVELS)
    yield "color16.png", Specimen(by_opencv(COLOR_16, ".png"), COLOR_16)
    for channels in (2, 4):
        pixels = noise(9, 11, channels, np.uint16)
        yield (
            f"alpha16-{channels}.png",
            Specimen(by_pypng(pixels, greyscale=channels == 2, alpha=True, bitdepth=16, interlace=True), pixels),
        )
    for bits in (1, 2, 4, 8, 16):
        stored, top = noise(6, 9, dtype=np.uint16) >> 16 - bits, 65535 if bits == 16 else 255
        pixels = np.dstack([stored * (top // (2**bits - 1)), (stored != stored[0, 0]) * top]).astype(
            np.min_scalar_type(top)
        )
        yield (
            f"key{bits}.png",
            Specimen(by_pypng(stored, greyscale=True, bitdepth=bits, transparent=int(stored[0, 0])), pixels),
        )
    keyed = np.dstack([COLOR_16, (COLOR_16[0, 0] != COLOR_16).any(axis=2) * np.uint16(65535)])
    yield (
        "key-color16.png",
        Specimen(by_pypng(COLOR_16, greyscale=False, bitdepth=16, transparent=tuple(COLOR_16[0, 0].tolist())), keyed),
    )
    palette = [(9, 8, 7, 0), (200, 100, 50, 25), (1, 2, 250, 255), (77, 0, 3, 255)]
    yield (
        "palette.png",
        Specimen(by_pypng(GRAY >> 6, palette=palette, bitdepth=2), np.array(palette, np.uint8)[GRAY >> 6]),
    )
    yield "really-gray.png", Specimen(by_pillow(np.dstack([GRAY, GRAY, GRAY, GRAY | 255]), "png"), GRAY)
    yield "profile.png", Specimen(by_pillow(COLOR, "png", icc_profile=profile_named("Display P3")), COLOR, "Display P3")


def _tiffs():
    yield "gray16.tif", Specimen(by_tifffile(FOUR_LEVELS, byteorder=">"), FOUR_LEVELS)
    yield (
        "deflate.tif",
        Specimen(by_tifffile(COLOR_16, photometric="rgb", compression="zlib", predictor=True), COLOR_16),
    )
    yield (
        "lzw16.tif",
        Specimen(
            by_opencv(COLOR_16, ".tif", cv2.IMWRITE_TIFF_COMPRESSION, 5, cv2.IMWRITE_TIFF_ROWSPERSTRIP, 7), COLOR_16
        ),
    )
    yield "packbits.tif", Specimen(by_pillow(RGBA, "tiff", compression="packbits"), RGBA)
    yield (
        "planar-tiled.tif",
        Specimen(
            by_tifffile(
                np.moveaxis(COLOR_16, 2, 0), photometric="rgb", planarconfig="separate", tile=(16, 16), bigtiff=True
            ),
            COLOR_16,
        ),
    )
    yield "min-is-white.tif", Specimen(by_tifffile(GRAY, photometric="miniswhite"), 255 - GRAY)
    yield "min-is-white16.tif", Specimen(by_tifffile(FOUR_LEVELS, photometric="miniswhite"), 65535 - FOUR_LEVELS)
    for compression in ("raw", "group4", "tiff_lzw", "tiff_adobe_deflate"):
        yield f"bits-{compression}.tif", Specimen(by_pillow(BITS > 0, "tiff", compression=compression), BITS * 255)
    indexed = Image.fromarray(COLOR).quantize(7)
    yield "palette.tif", Specimen(by_pillow(indexed, "tiff", compression="tiff_lzw"), np.array(indexed.convert("RGB")))
    ink = Image.frombytes("CMYK", (9, 6), RGBA.tobytes())
    yield "cmyk.tif", Specimen(by_pillow(ink, "tiff"), np.array(ink.convert("RGB")), "CMYK")
    flat = np.full((16, 16, 3), (200, 100, 50), np.uint8)
    yield "jpeg.tif", Specimen(by_pillow(flat, "tiff", compression="jpeg", quality=100), flat)
    floats = np.array([[-1.5, 0.5, 2.5, np.nan]], np.float32)
    mapped = np.array([[[0, 65535], [32768, 65535], [65535, 65535], [0, 0]]], np.uint16)
    yield "float.tif", Specimen(by_tifffile(floats), mapped, "-1.5 to 2.5")
    yield (
        "float-predictor.tif",
        Specimen(by_pillow(floats, "tiff", compression="tiff_adobe_deflate", tiffinfo={317: 3}), mapped, "NaN"),
    )
    yield (
        "signed.tif",
        Specimen(
            by_tifffile(np.array([[-1000, 0, 3000]], np.int16)),
            np.array([[0, 16384, 65535]], np.uint16),
            "-1000 to 3000",
        ),
    )
    yield "pages.tif", Specimen(by_tifffile(np.array([GRAY, 255 - GRAY])), GRAY, "first page")


def _others():
    yield "gray16.pgm", Specimen(by_opencv(FOUR_LEVELS, ".pgm"), FOUR_LEVELS)
    yield "color16.ppm", Specimen(by_opencv(COLOR_16, ".ppm"), COLOR_16)
    yield "text.ppm", Specimen(by_opencv(COLOR, ".ppm", cv2.IMWRITE_PXM_BINARY, 0), COLOR)
    yield (
        "text.pbm",
        Specimen(b"P1\r\n# a comment\r\n3 2\r\n101\r\n0 1 0", np.array([[0, 255, 0], [255, 0, 255]], np.uint8)),
    )
    for encoding in ("utf-8-sig", "utf-16"):
        yield f"{encoding}.pgm", Specimen("P2\r\n2 1 255\r\n7 200".encode(encoding), np.array([[7, 200]], np.uint8))
    yield "bits.pbm", Specimen(by_pillow(BITS > 0, "ppm"), BITS * 255)
    yield "twelve.pgm", Specimen(b"P2 2 1 4095 17 4095\n", np.array([[17, 4095]], np.uint16), "0 to 4095")
    yield "fifteen.pgm", Specimen(b"P5 2 1 15\n\x01\x0f", np.array([[17, 255]], np.uint8), "scaled")
    yield "two-of-256.bmp", Specimen(bmp(BITS, 8, [0, 255]), BITS * 255)
    yield "gray4.bmp", Specimen(bmp(GRAY >> 4, 4, range(16), top_down=True), GRAY >> 4)
    yield "inverted.bmp", Specimen(bmp(BITS, 1, [255, 0]), 255 - BITS * 255)
    yield "gray8.bmp", Specimen(by_pillow(GRAY, "bmp"), GRAY)
    yield "alpha.bmp", Specimen(cv2.imencode(".bmp", RGBA[..., [2, 1, 0, 3]])[1].tobytes(), RGBA)
    yield "alpha.webp", Specimen(by_pillow(RGBA, "webp", lossless=True, exact=True), RGBA)
    more = {"save_all": True, "append_images": [Image.fromarray(255 - GRAY)]}
    for kind in ("gif", "png", "webp"):
        yield f"animated.{kind}", Specimen(by_pillow(GRAY, kind, lossless=True, **more), GRAY, "first frame")
    data = by_pillow(Image.fromarray(COLOR).quantize(7), "gif", transparency=2)
    yield "clear.gif", Specimen(data, decoded(data, "RGBA"))
    data = by_pillow(Image.new("CMYK", (16, 16), (0, 200, 200, 40)), "jpeg", quality=100)
    yield "cmyk.jpg", Specimen(data, decoded(data, "RGB"), "CMYK")


def turned(image, orientation):
    half = np.rot90(image, 2)
    upright = [image, np.fliplr(image), half, np.flipud(image)]
    sideways = [image.swapaxes(0, 1), np.rot90(image, -1), half.swapaxes(0, 1), np.rot90(image)]
    return (upright + sideways)[orientation - 1]


def turned_blocks(kind, orientation):
    """A lossy "heif" or "avif" file of flat 32×32 blocks, and the upright blocks' colors."""
    blocks = RGBA[:2, :3] | np.uint8([0, 0, 0, 16])
    pixels, exif = blocks.repeat(32, axis=0).repeat(32, axis=1), Image.Exif()
    exif[0x0112] = orientation
    file, options = io.BytesIO(), {"quality": 100, "exif": exif.tobytes()}
    if kind == "heif":
        pillow_heif.from_bytes("RGBA", (96, 64), pixels.tobytes()).save(file, **options)
    else:
        Image.fromarray(pixels).save(file, kind, **options)
    return file.getvalue(), turned(blocks, orientation)


def _orientations():
    for orientation in range(1, 9):
        exif = Image.Exif()
        exif[0x0112] = orientation
        exif.get_ifd(0x8825)[1] = "N"
        data = by_pillow(scene(24, 40, 3), "jpeg", exif=exif)
        yield (
            f"turned{orientation}.jpg",
            Specimen(data, cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_COLOR_RGB)),
        )
        for kind in ("png", "tiff", "webp"):
            options = {"tiffinfo": {274: orientation}} if kind == "tiff" else {"exif": exif, "lossless": True}
            yield f"turned{orientation}.{kind}", Specimen(by_pillow(COLOR, kind, **options), turned(COLOR, orientation))


SPECIMENS = dict([*_pngs(), *_tiffs(), *_others(), *_orientations()])
REFUSED = {
    "empty.png": (b"", "is empty"),
    "notes.png": (b"Dear reader,", "not an image"),
    "paper.jpg": (b"%PDF-1.7\n", "PDF"),
    "galaxy.fit": (b"SIMPLE  =                    T", "FITS"),
    "canon.cr2": (b"II*\0\x10\0\0\0CR\2\0" + bytes(40), "RAW"),
    "phone.tif": (by_tifffile(COLOR, photometric="rgb", extratags=[(50706, "B", 4, (1, 4, 0, 0))]), "RAW"),
    "huge.png": (png_header(12000, 10001), "limit is 120 megapixels"),
    "huge.pgm": (b"P5 90000 90000 255\n", "limit is 120 megapixels"),
    "huge.gif": (b"GIF89a\xff\xff\xff\xff", "limit is 120 megapixels"),
    **{
        f"half.{kind}": ((data := by_pillow(noise(64, 64, 3), kind))[: len(data) * 2 // 3], "cut off")
        for kind in ("png", "jpeg", "gif", "bmp", "tiff", "webp", "ppm", "avif")
    },
}


def wide_gamut_profile():
    """Display P3, as a matrix and a curve: sRGB's profile with other primaries."""
    profile = bytearray(profile_named("Display P3"))
    primaries = {
        b"rXYZ": (0.5151, 0.2412, -0.0011),
        b"gXYZ": (0.2920, 0.6922, 0.0419),
        b"bXYZ": (0.1571, 0.0666, 0.7841),
    }
    for tag, xyz in primaries.items():
        start = int.from_bytes(profile[profile.index(tag) + 4 :][:4])
        struct.pack_into(">3i", profile, start + 8, *(round(65536 * value) for value in xyz))
    return bytes(profile)
