"""What the headers of BMP, Netpbm, PNG, WebP, JPEG and JPEG 2000 may say, and how each is taken."""

import io
import struct
import sys
import zlib

import imagecodecs
import numpy as np
import png
import pytest
from compressed import COMPRESSED, jpeg_2000, values
from images import by_pillow, decoded, noise, scene
from made_files import values_of
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from specimens import bmp, by_pypng, profile_named

import tonescope as ts


def refused(data, message):
    with pytest.raises(ts.TonescopeError, match=message):
        ts.read(data)


def bmp_of_fields(words, bits, masks, *, header=40, coding=3, sign=1):
    rows = np.pad(words.astype(f"<u{bits // 8}").view(np.uint8), ((0, 0), (0, -words.shape[1] * bits // 8 % 4)))
    info = struct.pack("<IiiHHIIii8x", header, words.shape[1], sign * len(words), 1, bits, coding, 0, 1000, 2000)
    info = (info + struct.pack(f"<{len(masks)}I", *masks)).ljust(header, b"\0")
    return b"BM" + struct.pack("<III", 0, 0, 14 + len(info)) + info + rows[::-sign].tobytes()


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("bits", "widths", "layout"),
    [
        (16, (4, 4, 4), {}),
        (16, (4, 4, 4, 4), {"coding": 6}),
        (16, (5, 5, 5, 1), {"header": 56}),
        (32, (8, 8, 8), {"header": 52}),
        (32, (9, 8, 8), {}),
        (32, (10, 10, 10, 2), {"header": 108}),
    ],
)
def test_a_bmps_bit_fields_are_scaled_to_their_range(bits, widths, layout, sign):
    words, shifts, tops = (
        noise(2, 66, dtype=np.uint16).view(np.uint32),
        np.cumsum([0, *widths[:-1]]),
        2 ** np.array(widths) - 1,
    )
    picture = ts.read(bmp_of_fields(words, bits, (tops << shifts).tolist(), sign=sign, **layout))
    shares = (words[..., None] >> shifts & tops) / tops
    assert_array_equal(picture.pixels, np.floor(shares * (255 if max(widths) <= 8 else 65535) + 0.5))
    assert (picture.bits, picture.resolution) == (max(widths), pytest.approx((25.4, 50.8)))


def test_a_bmps_usual_fields_and_its_oldest_header():
    words = noise(2, 3, dtype=np.uint16)
    data = bmp_of_fields(words, 16, [0xF800, 0x7E0, 0x1F])
    assert_array_equal(ts.read(data).pixels, decoded(data))
    assert ts.read(bmp_of_fields(np.array([[0x11223344]]), 32, [0] * 3)).pixels.tolist() == [[[0x22, 0x33, 0x44, 0x11]]]
    old = b"BM" + struct.pack("<IIIIHHHH", 0, 0, 26, 12, 1, 1, 1, 24) + b"\1\2\3\0"
    assert ts.read(old).pixels.tolist() == [[[3, 2, 1]]]


def test_a_bmp_that_cannot_be_read_is_named():
    words = np.zeros((2, 3), int)
    for layout, message in (
        ({"coding": 4}, "holds a JPEG"),
        ({"coding": 5}, "holds a PNG"),
        ({"coding": 4, "header": 64}, "has coding 4 at 32 bits"),
        ({"coding": 3, "header": 64}, "has coding 3 at 32 bits"),
    ):
        refused(bmp_of_fields(words, 32, [], **layout), message)
    refused(bmp_of_fields(words, 64, [], coding=0), "coding 0 at 64 bits")
    refused(bmp(np.uint8([[1]]), 2, [0, 9]), "coding 0 at 2 bits")
    for end in (53, -1):
        refused(bmp_of_fields(words, 16, [15, 240, 3840])[:end], "cut off")


@pytest.mark.parametrize("largest", [1, 2, 254, 255, 256, 511, 32767, 65534, 65535])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_a_pam_of_any_range(largest, channels):
    stored = noise(3, 4, channels, np.uint16) % np.int64(largest + 1)
    header = f"P7\nWIDTH 4\nHEIGHT 3\nDEPTH {channels}\nMAXVAL {largest}\nENDHDR\n".encode()
    picture = ts.read(header + stored.astype(">u2" if largest > 255 else "u1").tobytes())
    wanted = stored if largest > 255 else np.floor(stored * 255 / largest + 0.5)
    if largest > 255 and channels % 2 == 0:  # Alpha always runs over the whole type.
        wanted = np.dstack([stored[..., :-1], np.floor(stored[..., -1] * 65535 / largest + 0.5)])
    assert_array_equal(picture.pixels, wanted)
    assert picture.levels == {256: 512, 511: 512, 32767: 32768}.get(largest)
    assert (len(picture.notices), len(picture.facts)) == (largest not in (1, 255, 65535), 255 < largest < 65535)


def test_netpbm_images_may_follow_one_another():
    data = b"P4 9 2\n\x80\0\0\x80P5 1 1 256\n\1\0\nP6 1 1 255\n\1\2\3"
    assert [ts.read(data, plane=plane).pixels.tolist() for plane in range(3)] == [
        [[0, *[255] * 8], [*[255] * 8, 0]],
        [[256]],
        [[[1, 2, 3]]],
    ]
    assert (ts.read(data).axes, ts.read(data, plane=0).notices) == ((("page", 3),), [])


def test_a_netpbm_header_from_windows_shifts_no_pixel():
    assert [ts.read(b"P5 2 1 255\r\n" + rest).pixels.tolist() for rest in (b"\1\2", b"\1")] == [[[1, 2]], [[10, 1]]]
    assert ts.read(b"P5 2 1 255\n\1\2\n").pixels.tolist() == [[1, 2]]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"P2 2 1 9 1 10", "outside its stated range, 0 to 9"),
        (b"P2 2 1 9 1", "cut off"),
        (b"P2 2 1 9 1 2 3", "more values"),
        (b"P2 2 1 9 1 -2", "whole numbers"),
        (b"P2 2 1 65536 1 2", "0 to 65536"),
        (b"P2 2 1 0 0 0", "0 to 0"),
        (b"P7\nWIDTH 1\nHEIGHT 1\nDEPTH 5\nMAXVAL 9\nENDHDR\n", "5 channels"),
        (b"P5 2", "header is incomplete"),
        (b"P5 0 1 9\n", "no pixels"),
    ],
)
def test_a_damaged_netpbm_is_named(data, message):
    refused(data, message)


@pytest.mark.parametrize(
    ("kind", "size"),
    [
        (b"VP8X", bytes(4) + (15999).to_bytes(3, "little") + (69999).to_bytes(3, "little")),
        (b"VP8L", b"/" + (15999 | 8999 << 14 | 1 << 28).to_bytes(4, "little") + bytes(5)),
        (b"VP8 ", bytes(6) + struct.pack("<HH", 16000 | 1 << 14, 9000 | 1 << 15)),
    ],
)
def test_a_huge_webp_is_refused_from_its_header(kind, size):
    refused(b"RIFF\x16\0\0\0WEBP" + kind + bytes(4) + size, "16000×70000" if kind == b"VP8X" else "16000×9000")


def with_chunks(data, **chunks):
    header, *rest = png.Reader(bytes=data).chunks()
    png.write_chunks(file := io.BytesIO(), [header, *((name.encode(), body) for name, body in chunks.items()), *rest])
    return file.getvalue()


def test_a_png_declares_its_depth_and_may_have_long_text():
    for bits in (1, 2, 4, 8, 16):
        data = by_pypng(np.array([[0, 1] * 9]), greyscale=True, bitdepth=bits)
        assert ts.read(with_chunks(data, zTXt=b"a\0\0" + zlib.compress(bytes(2_000_000)))).bits == bits
    assert ts.read(by_pypng(np.array([[0, 1]]), palette=[(0, 0, 0), (1, 2, 3)], bitdepth=1)).bits == 8


def test_a_pngs_damage_is_named():
    data = by_pillow(noise(4, 4), "png")
    refused(data[:-1], "cut off")
    refused(data[:45] + b"?" + data[46:], "checksum is wrong")
    assert (
        "profile is incomplete" in ts.read(with_chunks(data, iCCP=b"a\0\0" + zlib.compress(bytes(99))[:-6])).notices[0]
    )
    assert "EXIF data is damaged" in ts.read(with_chunks(data, eXIf=b"no such thing")).notices[0]
    assert ts.read(with_chunks(data, pHYs=struct.pack(">IIB", 9, 9, 0))).resolution is None


def test_later_frames_of_a_16_bit_png_are_read_if_gray():
    frames = [Image.fromarray(noise(2, 2, dtype=np.uint16, seed=seed)) for seed in (0, 1)]
    data = by_pillow(frames[0], "png", save_all=True, append_images=frames[1:])
    assert_array_equal(ts.read(data, plane=1).pixels, frames[1])
    assert (ts.read(data).axes, repr(ts.read(data))) == ((("frame", 2),), "<Picture: 2×2, 16-bit gray, PNG, 2 planes>")
    with pytest.raises(ts.TonescopeError, match="only the first frame"):
        ts.read(imagecodecs.apng_encode(noise(8, 4, 3, np.uint16).reshape(2, 4, 4, 3)), plane=1)


@pytest.mark.parametrize(("unit", "dots"), [(0, None), (1, (300, 600)), (2, (762, 1524))])
def test_a_jpegs_density_and_a_profile_in_several_parts(unit, dots):
    profile = profile_named("Long") + bytes(70_000)
    data = bytearray(by_pillow(noise(8, 8, 3), "jpeg", icc_profile=profile, dpi=(300, 600)))
    data[13] = unit
    assert (ts.read(data).resolution, ts.read(data).profile) == (dots and pytest.approx(dots), profile)


def test_a_damaged_jpeg_header_is_named():
    data = by_pillow(noise(8, 8), "jpeg")
    frame = data.index(b"\xff\xc0")
    for bits in (1, 17):
        refused(data[: frame + 4] + bytes([bits]) + data[frame + 5 :], f"claims {bits} bits")
    refused(data.replace(b"\xff\xc0", b"\xff\xe9"), "no frame header")
    refused(data[:frame], "cut off")


@pytest.mark.parametrize("bits", [2, 7, 8, 9, 16, 17])
def test_jpeg_2000_of_any_depth_with_alpha(bits):
    stored = np.array([[[0, 0], [1, 1], [2**bits - 1] * 2]], "u1" if bits <= 8 else "u2" if bits <= 16 else "u4")
    picture, top = ts.read(jpeg_2000(stored, bits, "jp2")), 255 if bits <= 8 else 65535
    scaled = np.floor(stored / (2**bits - 1) * top + 0.5)
    assert_array_equal(picture.pixels[..., 0], (stored if 8 <= bits <= 16 else scaled)[..., 0])
    assert (picture.bits, picture.pixels[..., 1].tolist()) == (bits, scaled[..., 1].tolist())


def test_signed_jpeg_2000_in_color_and_with_alpha():
    stored = values(12, 4, signed=True)
    picture = ts.read(jpeg_2000(stored, 12, "jp2"))
    assert_allclose(values_of(picture), stored[..., 0], atol=0.04)
    assert_allclose(picture.pixels[..., 3], (stored[..., 3] + 2048) / 4095 * 65535, atol=0.51)


def test_a_jp2s_color_box_and_its_boxes_of_any_length():
    color, profile = values(8, 3), profile_named("Boxed")
    data = jpeg_2000(color, 8, "jp2")
    header, at, stream = data.index(b"jp2h") - 4, data.index(b"colr") - 4, data.index(b"jp2c") - 4

    def with_color(body):
        boxes = data[header + 8 : at] + struct.pack(">I4s", 8 + len(body), b"colr") + body
        return data[:header] + struct.pack(">I4s", 8 + len(boxes), b"jp2h") + boxes + data[stream:]

    assert ts.read(with_color(b"\2\0\0" + profile)).profile == profile
    refused(with_color(b"\1\0\0\0\0\0\x0e"), "color space 14")
    for start in (b"\0\0\0\0jp2c", struct.pack(">I4sQ", 1, b"jp2c", len(data) - stream + 8)):
        assert_array_equal(ts.read(data[:stream] + b"\0\0\0\x08free" + start + data[stream + 8 :]).pixels, color)
    refused(data[:stream] + b"\0\0\0\x07jp2c" + data[stream + 8 :], "cut off")


@pytest.mark.parametrize("name", ["16x1.jp2", "8x3.jp2", "alpha-uint8x4.jp2", "jp2-8x1.tif"])
def test_pillow_alone_reads_these_jpeg_2000(name, monkeypatch):
    monkeypatch.setitem(sys.modules, "imagecodecs", None)
    assert_array_equal(ts.read(COMPRESSED[name].data).pixels, COMPRESSED[name].values)


@pytest.mark.parametrize(("sampling", "is_exact"), [("444", True), ("420", True), ("422", False), ("411", False)])
def test_another_libjpeg_says_where_its_color_may_differ(sampling, is_exact, monkeypatch):
    data = imagecodecs.jpeg8_encode(scene(400, 360, 3), level=90, subsampling=sampling)
    monkeypatch.setattr("tonescope.files.codecs.libjpeg.is_turbo", lambda: False)
    picture = ts.read(data)
    assert_allclose(picture.pixels, decoded(data).astype(int), atol=4 * (not is_exact))
    assert ["another method" in notice for notice in picture.notices] == [True] * (not is_exact)


def test_a_source_is_named_in_its_errors(tmp_path):
    (path := tmp_path / "a.png").write_text("no")
    with path.open("rb") as file:
        for source, name, wanted in (
            (path, None, "a.png"),
            (path, "b", "b"),
            (file, None, "a.png"),
            (b"no", None, "The file"),
        ):
            with pytest.raises(ts.TonescopeError, match=f"^{wanted} is not an image"):
                ts.read(source, name=name)
    for plane, message in ((1, "only plane 0"), (19999, "only plane 0"), (20000, "0 to 19,999"), (0.5, "whole")):
        with pytest.raises(ts.TonescopeError, match=message):
            ts.read(b"P2 1 1 9 1", plane=plane)
