"""What Python hands to the page's decoders, and what it makes of their answers. Desktop decoders stand in for them."""

import ctypes
import io
import struct
import sys
from types import SimpleNamespace

import imagecodecs
import numpy as np
import pillow_heif
import pytest
from compressed import COMPRESSED, jpeg_2000, planar_jpeg_ls, values
from images import by_pillow, decoded, scene
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from specimens import profile_named, turned_blocks

import tonescope as ts
from tonescope.bridge import Session
from tonescope.files.codecs import decoding

IMAGE = scene(16, 24, 3)


def heic(*images, mode="RGB", **options):
    file, heif = io.BytesIO(), pillow_heif.HeifFile()
    for image in images:
        heif.add_frombytes(mode, image.shape[1::-1], image.tobytes())
    heif.save(file, quality=-1, chroma=444, matrix_coefficients=0, **options)
    return file.getvalue()


def opened(data, decode):
    """As the page opens a file that the browser decodes."""
    page = Session().requests
    pixels = np.array(decode(page.prepare_for_browser(1, "it", data)["plain"]).convert("RGBA"))
    height, width = pixels.shape[:2]
    assert page.begin_pixels(1, width, height, 1)
    page.put_pixels(1, 0, 0, width, pixels.tobytes())
    return page.open_pixels(1), page.array(1)["data"]


def by_pillows_decoder(data):
    image = Image.open(io.BytesIO(data))
    assert (image.getexif().get(0x0112, 1), image.info.get("icc_profile")) == (1, None)
    return image


@pytest.mark.parametrize("orientation", range(1, 9))
def test_an_avif_goes_unturned_and_comes_back_upright(orientation):
    data, _ = turned_blocks("avif", orientation)
    info, pixels = opened(data, by_pillows_decoder)
    assert_array_equal(pixels, ts.read(data).pixels)
    assert (info["notices"], ["rounding" in fact for fact in info["facts"]]) == ([], [True])


def test_an_avif_goes_with_nothing_to_convert_by():
    data = bytearray(by_pillow(IMAGE, "avif"))
    struct.pack_into(">HH", data, at := data.index(b"nclx") + 4, 12, 13)
    plain = Session().requests.prepare_for_browser(1, "it", bytes(data))["plain"]
    assert plain == data[:at] + b"\0\1\0\x0d" + data[at + 4 :]
    assert b"cICP\x0c\x0d\0\1" in ts.encode(ts.read(data)).data
    for wrong in ((12, 16), (9, 13)):
        struct.pack_into(">HH", data, at, *wrong)
        assert b"cICP" not in ts.encode(ts.read(data)).data
    info, _ = opened(by_pillow(IMAGE, "avif", icc_profile=profile_named("Wide")), by_pillows_decoder)
    assert (info["profile"], info["facts"][-1].partition(".")[0]) == ("Wide", "Color profile: Wide")


def test_only_what_a_browser_decodes_rightly_goes_to_it():
    page, gray, whole = Session().requests, by_pillow(IMAGE[..., 0], "jpeg"), heic(IMAGE)
    for name, data, wanted in (
        ("PNG", by_pillow(IMAGE, "png"), None),
        ("JPEG", COMPRESSED["12-bit-gray.jpg"].data, None),
        ("JPEG", COMPRESSED["cmyk-444.jpg"].data, None),
        ("JPEG", by_pillow(IMAGE[..., 0], "jpeg", comment="Hello"), gray),
        ("SVG", b"<svg >", b"<svg >"),
        ("HEIC", whole, whole),
    ):
        found = page.prepare_for_browser(1, "it", data)
        assert (found["format"], found["plain"]) == (name, wanted)
    assert_array_equal(opened(gray, by_pillows_decoder)[1], decoded(gray), strict=True)


def test_a_size_that_the_header_does_not_give_is_refused():
    page = Session().requests
    for data, answers in (
        (by_pillow(IMAGE, "avif"), [True, False, False]),
        (heic(scene(64, 96, 3)), [False] * 2 + [True]),
    ):
        page.prepare_for_browser(1, "it", data)
        assert [page.begin_pixels(1, *size, 1) for size in ((24, 16), (16, 24), (64, 96))] == answers


def test_an_animated_avif_gives_the_page_its_first_frame():
    data = by_pillow(IMAGE, "avif", save_all=True, append_images=[Image.fromarray(255 - IMAGE)])
    assert "Only the first frame" in opened(data, by_pillows_decoder)[0]["notices"][0]
    assert (ts.read(data).planes, len(ts.read(data).notices)) == (2, 1)


def test_ten_bits_of_heic_are_moved_to_the_top_of_16_in_page_and_library():
    stored = np.full((64, 64, 4), (1000, 500, 3, 1023), np.uint16)
    data, page = heic(stored << 6, mode="RGBA;16"), Session().requests
    assert page.prepare_for_browser(1, "it", data)["bits"] == 10
    info = page.open_deep_pixels(1, 60, 64, 512, 10, stored.tobytes())
    assert_array_equal(page.array(1)["data"], stored[:, :60, :3] << 6, strict=True)
    assert_array_equal(ts.read(data).pixels, stored[..., :3] << 6, strict=True)
    assert (info["notices"], ts.read(data).notices, ts.read(data).bits) == ([], [], 10)
    deep_avif = imagecodecs.avif_encode(stored[..., :3].copy(), bitspersample=10)
    assert "10 bits per channel, but was decoded to 8" in ts.read(deep_avif).notices[0]


def test_a_heics_main_image_comes_first_with_its_own_profile_and_date():
    exif, images = Image.Exif(), [np.full((64, 64, 3), (level, 0, 0), np.uint8) for level in (10, 20, 30)]
    exif[306] = "2020:01:02 03:04:05"
    data = heic(*images, primary_index=1, exif=exif.tobytes(), icc_profile=profile_named("Main"))
    assert [ts.read(data, plane=plane).pixels[0, 0, 0] for plane in range(3)] == [20, 10, 30]
    assert (ts.read(data).profile, ts.read(data).metadata.date) == (profile_named("Main"), exif[306])


@pytest.fixture
def in_the_page(monkeypatch):
    def decode(family, start, size, target, length, bits):
        coded = ctypes.string_at(start, size)
        if family == "JPEG 2000" and b"cmap" in coded[:200]:
            header = struct.unpack_from(">IIH4B", coded, coded.index(b"ihdr") + 4)
            samples = imagecodecs.jpeg2k_decode(coded[coded.index(b"jp2c") + 4 :], planar=False)
            component, *direct = struct.unpack_from(">HBB", coded, coded.index(b"cmap") + 4)
            assert (header, direct) == ((*samples.shape, 8 * samples.itemsize - 1, 7, 0, 0), [0, 0])
            assert coded[coded.index(b"pclr") - 1 :][:9] == struct.pack(
                ">B4sHBB", 12 + bits // 8, b"pclr", 1, 1, bits - 1
            )
            samples = samples[..., component]
        else:
            decoders = {"JPEG": imagecodecs.jpeg8_decode, "JPEG-LS": imagecodecs.jpegls_decode}
            samples = decoders.get(family, imagecodecs.jpeg2k_decode)(coded)
            samples = np.moveaxis(samples, 2, 0) if coded.count(b"\xff\xda") == 3 else samples
        assert (samples.nbytes, 8 * samples.itemsize) == (length, bits)
        ctypes.memmove(target, samples.tobytes(), length)
        asked.append(family)

    asked = []
    monkeypatch.setitem(sys.modules, "tonescope_codecs", SimpleNamespace(decode=decode))
    monkeypatch.setattr(decoding, "sys", SimpleNamespace(platform="emscripten"))
    return asked


@pytest.mark.parametrize(
    ("name", "calls"),
    [
        ("8x3.jp2", 1),
        ("12x1.jp2", 1),
        ("alpha-uint8x2.jp2", 2),
        ("alpha-uint16x4.jp2", 4),
        ("16x3.jls", 1),
        ("12-bit-gray.jpg", 1),
    ],
)
def test_a_stream_goes_whole_or_by_components(name, calls, in_the_page):
    data, expected, loss = COMPRESSED[name]
    assert_allclose(ts.read(data).pixels, expected.astype(int), atol=loss)
    assert (len(in_the_page), ts.read(data).notices) == (calls, [])


@pytest.mark.usefixtures("in_the_page")
def test_planes_come_back_interleaved_and_what_the_page_cannot_decode_is_named():
    assert_array_equal(ts.read(planar_jpeg_ls(values(8, 3))).pixels, values(8, 3))
    with pytest.raises(ts.TonescopeError, match="17-bit JPEG 2000, which the page cannot"):
        ts.read(jpeg_2000(np.zeros((4, 4), np.uint32), 17))


@pytest.mark.parametrize(("sampling", "calls", "notices"), [("420", 0, 0), ("422", 1, 0), ("440", 1, 1)])
def test_the_pages_own_libjpeg_gives_way_where_its_color_would_differ(
    sampling, calls, notices, in_the_page, monkeypatch
):
    monkeypatch.setattr("tonescope.files.codecs.libjpeg.is_turbo", lambda: False)
    picture = ts.read(imagecodecs.jpeg8_encode(IMAGE, subsampling=sampling))
    assert (len(in_the_page), len(picture.notices)) == (calls, notices)


def test_a_containers_description_may_follow_its_data():
    data = by_pillow(IMAGE, "avif")
    start, end = data.index(b"meta") - 4, data.index(b"mdat") - 4
    page = Session().requests
    page.prepare_for_browser(1, "it", data[:start] + data[end:] + data[start:end])
    assert [page.begin_pixels(1, *size, 1) for size in ((16, 24), (24, 16))] == [False, True]


def test_a_file_that_asks_to_be_cropped_may_come_in_another_size():
    page, data = Session().requests, heic(scene(15, 23, 3))
    assert b"clap" in data
    page.prepare_for_browser(1, "it", data)
    assert page.begin_pixels(1, 23, 15, 1)
