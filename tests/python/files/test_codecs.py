"""JPEG of every kind, JPEG-LS and JPEG 2000: alone, in TIFF and in DICOM."""

import os
import random
import struct
import sys
from pathlib import Path

import numpy as np
import pydicom
import pytest
from compressed import COMPRESSED, encapsulated, jpeg_2000, lossless_jpeg, values
from images import by_pillow, decoded
from made_files import dicom, values_of
from numpy.testing import assert_allclose, assert_array_equal

import tonescope as ts

CASES = Path(os.environ.get("TONESCOPE_IMAGES", "/none/none")).parent / "cases" / "files"


def last_values(data):
    picture = ts.read(data, plane=ts.read(data).planes - 1)
    return picture.scale[0] + picture.scale[1] * picture.pixels.astype(float)


@pytest.mark.parametrize("name", COMPRESSED)
def test_compressed_files_give_back_what_was_put_in(name):
    data, expected, loss = COMPRESSED[name]
    assert_allclose(last_values(data), expected, rtol=0, atol=loss)


@pytest.mark.parametrize("name", [name for name in COMPRESSED if "16x1" in name or "12-bit-gray" in name])
def test_a_stream_that_ends_early_is_not_filled_in(name):
    data = COMPRESSED[name].data
    end = data.rindex(b"\xff\xd9")
    for damaged in (data[: end - 20], data[: end - 20] + bytes(22) + data[end + 2 :]):
        with pytest.raises(ts.TonescopeError, match="cut off"):
            last_values(damaged)


def test_without_the_extra_it_is_named_unless_pillow_can_do_the_same(monkeypatch):
    monkeypatch.setitem(sys.modules, "imagecodecs", None)
    for name in ("JPEG2000Lossless-12x1-signed.dcm", "JPEG2000Lossless-8x3.dcm", "12x1.jp2", "alpha-uint8x2.jp2"):
        assert_array_equal(last_values(COMPRESSED[name].data), COMPRESSED[name].values)
    for name in ("JPEGLSLossless-10x1.dcm", "12-bit-gray.dcm", "12-bit-gray.tif", "lossless-16x1.jpg", "16x3.jp2"):
        with pytest.raises(ts.TonescopeError, match=r"compressed as .*JPEG.*tonescope\[codecs\]"):
            ts.read(COMPRESSED[name].data)


def test_a_frame_of_another_size_than_its_header_is_refused():
    stored = values(16)
    with pytest.raises(ts.TonescopeError, match="21×19×1 does not match"):
        ts.read(encapsulated(stored.T.copy(), pydicom.uid.JPEG2000, [jpeg_2000(stored, 16)]))


def test_video_in_dicom_is_named():
    with pytest.raises(ts.TonescopeError, match="compressed as MPEG-4"):
        ts.read(dicom(values(12), syntax=pydicom.uid.MPEG4HP41, PixelData=pydicom.encaps.encapsulate([bytes(20)])))


def with_boxes(jp2, **boxes):
    more = b"".join(struct.pack(">I4s", 8 + len(body), kind.ljust(4).encode()) + body for kind, body in boxes.items())
    at = jp2.index(b"jp2h") - 4
    size = int.from_bytes(jp2[at : at + 4])
    return jp2[:at] + (size + len(more)).to_bytes(4) + jp2[at + 4 : at + size] + more + jp2[at + size :]


def test_a_jp2s_palette_channel_order_and_resolution():
    color, palette = values(8, 3), np.uint8([[9, 8, 7], [200, 100, 50]])
    paletted = with_boxes(jpeg_2000(color[..., 0] >> 7, 8, "jp2"), pclr=b"\0\2\3\7\7\7" + palette.tobytes())
    assert_array_equal(ts.read(paletted).pixels, palette[color[..., 0] >> 7])
    order, resolution = struct.pack(">10H", 3, 0, 0, 2, 1, 0, 3, 2, 0, 1), struct.pack(">4H2b", 4, 1, 1, 2, 3, 4)
    picture = ts.read(with_boxes(jpeg_2000(color, 8, "jp2"), cdef=order, res=b"\0\0\0\x12resc" + resolution))
    assert_array_equal(picture.pixels, color[..., [2, 0, 1]])
    assert picture.resolution == pytest.approx((127, 101.6))


@pytest.mark.skipif(not CASES.exists(), reason="TONESCOPE_IMAGES does not name the real images")
@pytest.mark.parametrize("name", ["CT1_RLE", "CT1_JPLL", "CT1_JLSL", "CT1_J2KR"])
def test_a_real_ct_is_the_same_in_every_compression_and_its_corners_are_not_counted(name):
    stored, picture = pydicom.dcmread(CASES / "CT1_RLE").pixel_array, ts.read(CASES / name)
    assert_array_equal(values_of(picture), stored - 1024)
    assert ts.histogram(picture).value_statistics()["mean"] == [pytest.approx(stored[stored != -2000].mean() - 1024)]


@pytest.mark.parametrize("name", list(COMPRESSED)[::5])
def test_damaged_files_give_a_result_or_a_clear_error(name):
    chance = random.Random(name)
    for _ in range(10):
        data = bytearray(COMPRESSED[name].data)
        data[chance.randrange(min(len(data), 900))] = chance.randrange(256)
        try:
            pixels = ts.read(data).pixels
        except ts.TonescopeError:
            continue
        assert ts.histogram(pixels).total <= pixels.size


def test_a_bogus_huffman_table_is_refused():
    data = bytearray(COMPRESSED["lossless-16x1.jpg"].data)
    data[data.index(b"\xff\xc4") + 5] = 200  # More codes of one bit than there can be.
    with pytest.raises(ts.TonescopeError, match="Huffman"):
        ts.read(data)


@pytest.mark.parametrize(("stored", "bits"), [([-2048, 2047], 12), ([-2049, 0], 16), ([0, 4095], 12), ([0, 4096], 16)])
def test_a_stream_is_as_deep_as_its_header_says_if_its_values_fit(stored, bits):
    stored = np.array([stored], np.int16 if stored[0] else np.uint16)
    data = encapsulated(stored, pydicom.uid.JPEG2000, [jpeg_2000(stored, 16)], BitsStored=12, HighBit=11)
    assert (ts.read(data).bits, values_of(ts.read(data)).tolist()) == (bits, stored.tolist())


def test_a_jp2s_palette_may_be_deep_or_have_alpha_beside_it():
    palette, stored = np.array([[9, 8, 4095], [200, 100, 50]], ">u2"), np.uint8([[[1, 255], [0, 255]]])
    picture = ts.read(with_boxes(jpeg_2000(stored[..., 0], 8, "jp2"), pclr=b"\0\2\3\x0b\x0b\x0b" + palette.tobytes()))
    assert (picture.pixels.tolist(), picture.bits) == ([palette[::-1].tolist()], 12)
    stored[0, 0, 1] = 77
    picture = ts.read(with_boxes(jpeg_2000(stored, 8, "jp2"), pclr=b"\0\2\3\7\7\7" + bytes(range(6))))
    assert picture.pixels.tolist() == [[[3, 4, 5, 77], [0, 1, 2, 255]]]


def test_a_jpeg_2000_may_lie_off_its_origin():
    stored = values(8)
    data = by_pillow(stored, "jpeg2000", offset=(3, 5), tile_size=(32, 32))
    assert_array_equal(ts.read(data).pixels, stored)


def test_a_color_jpeg_that_does_not_name_its_model_is_ycbcr():
    data = by_pillow(values(8, 3), "jpeg")
    assert_array_equal(ts.read(data.replace(b"JFIF", b"Else")).pixels, decoded(data, "RGB"))


def test_a_lossless_jpeg_may_have_two_bits():
    picture = ts.read(lossless_jpeg(values(2), 2))
    assert picture.bits == 2
    assert_array_equal(picture.pixels, 85 * values(2))
