"""Rarer corners of the formats."""

import io
import struct
import zlib

import numpy as np
import png
import pydicom
import pytest
import tifffile
from images import by_pillow, decoded, noise, scene
from made_files import dicom, element, item, tiff, values_of
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

import tonescope as ts
from tonescope.text.matrix import read_counts_as_image


@pytest.mark.parametrize("subsampling", ["4:2:0", "4:2:2"])
@pytest.mark.parametrize("size", [(17, 23), (32, 16), (9, 3)])
def test_subsampled_color_is_spread_as_by_libjpeg_turbo(subsampling, size, monkeypatch):
    data = by_pillow(noise(*size, 3), "jpeg", subsampling=subsampling)
    monkeypatch.setattr("tonescope.files.codecs.libjpeg.is_turbo", lambda: False)
    # The desktop's libjpeg cannot stand in exactly for Pyodide's at 4:2:2.
    assert_allclose(ts.read(data).pixels, decoded(data), atol=2 * (subsampling == "4:2:2"))


@pytest.mark.parametrize(
    ("width", "height"),
    [(1, 1), (5, 3), (9, 9), (8, 17), *((side, 1) for side in range(2, 10)), *((1, side) for side in range(2, 10))],
)
def test_an_interlaced_png_needs_its_every_byte(width, height):
    file, image = io.BytesIO(), noise(height, width)
    png.Writer(width, height, greyscale=True, interlace=True).write(file, image.tolist())
    chunks = list(png.Reader(bytes=file.getvalue()).chunks())
    assert_array_equal(ts.read(file.getvalue()).pixels, image)
    for end in range(-1, -2 * width - 3, -1):
        short = [
            (kind, zlib.compress(zlib.decompress(body)[:end]) if kind == b"IDAT" else body) for kind, body in chunks
        ]
        png.write_chunks(file := io.BytesIO(), short)
        with pytest.raises(ts.TonescopeError, match="cut off"):
            ts.read(file.getvalue())


def test_a_stack_behind_one_page_must_be_whole():
    stack = noise(12, 8).reshape(3, 4, 8)
    data = tiff(stack, imagej=True, truncate=True, metadata={"axes": "ZYX"})
    assert_array_equal(ts.read(data, plane=2).pixels, stack[2])
    with pytest.raises(ts.TonescopeError, match="cut off"):
        ts.read(data[:-40])


@pytest.mark.parametrize("compression", ["lerc", "png", "jpegxl"])
def test_a_tiffs_rare_compression_is_read_with_the_extra(compression):
    image = scene(20, 24, dtype=np.uint16)
    assert_array_equal(ts.read(tiff(image, compression=compression)).pixels, image)


def test_colors_of_different_scales_keep_their_stored_values():
    def read(*scales):
        items = "".join(f'<Item role="scale" sample="{band}">{scale}</Item>' for band, scale in enumerate(scales))
        notes = [(42112, "s", 0, f"<GDALMetadata>{items}</GDALMetadata>", False)]
        return ts.read(tiff(noise(2, 2, 3), photometric="rgb", extratags=notes))

    assert (read(2, 2, 2).scale, read(2, 2, 2).notices) == ((0, 2), [])
    assert (read(2, 2, 3).scale, "scales and offsets differ" in read(2, 2, 3).notices[0]) == ((0, 1), True)


def test_padding_of_no_declared_type_takes_two_bytes():
    data = dicom(np.uint16([[300, 44, 7]]), element("PixelPaddingValue", "OB", struct.pack("<HBB", 300, 1, 1)))
    picture = ts.read(data)
    assert (ts.histogram(picture).total, values_of(picture)[0, 1:].tolist()) == (2, [44, 7])


def test_a_dicom_without_pixels_is_told_from_one_that_is_cut_off():
    report, file = item(SOPClassUID=pydicom.uid.BasicTextSRStorage, SOPInstanceUID="1.2"), io.BytesIO()
    report.save_as(file, implicit_vr=True, little_endian=True, enforce_file_format=True)
    for data, message in [(file.getvalue(), "without an image"), (dicom(np.uint16([[1, 2]]))[:-16], "cut off")]:
        with pytest.raises(ts.TonescopeError, match=message):
            ts.read(data)


@pytest.mark.parametrize(
    ("transfer", "primaries", "named"), [(18, 9, "BT.2020, HLG"), (16, 11, "DCI-P3, PQ"), (13, 12, "Display P3")]
)
def test_an_avifs_color_space_is_named_whatever_follows_its_data(transfer, primaries, named):
    data = bytearray(by_pillow(scene(16, 16, 3), "avif"))
    struct.pack_into(">HH", data, data.index(b"nclx") + 4, primaries, transfer)
    assert f"Color space: {named}." in " ".join(ts.read(bytes(data) + b"\x7f\0\0\0a phone's own").facts)


def test_a_bmp_keeps_the_resolution():
    like = ts.read(by_pillow(noise(4, 4), "png", dpi=(254, 127)))
    for image in (like.pixels, ts.threshold(like)):
        assert struct.unpack_from("<II", ts.encode(image, format="bmp", like=like).data, 38) == (10000, 5000)


@pytest.mark.parametrize("channels", [1, 3, 4])
def test_a_tiff_is_one_page_of_interleaved_samples(channels):
    image = noise(3, 4, channels)
    with tifffile.TiffFile(io.BytesIO(ts.encode(image, format="tiff").data)) as saved:
        assert (len(saved.pages), saved.pages[0].samplesperpixel, saved.pages[0].planarconfig) == (1, channels, 1)


def test_a_png_is_indexed_only_on_request():
    image = np.uint8([[0, 255]])
    assert [Image.open(io.BytesIO(ts.encode(image, **options).data)).mode for options in ({}, {"indexed": True})] == [
        "L",
        "P",
    ]


def test_typed_counts_may_hold_one_pixel_and_rows_may_have_names():
    assert read_counts_as_image("0 1 0", levels=3).tolist() == [[1]]
    assert ts.read_target("level,0,1,2\ncount,5,6,7").tolist() == [5, 6, 7]
    with pytest.raises(ts.TonescopeError):
        ts.read_target("a,0,5,1,1\nb,1,6,1,1\nc,2,7,1,1")
