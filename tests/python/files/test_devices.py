"""Indexed and packed files, read back by Pillow or unpacked by hand."""

import io
import struct

import numpy as np
import pytest
from images import decoded, noise, scene
from numpy.testing import assert_array_equal
from PIL import Image

import tonescope as ts

BLACK, WHITE, YELLOW, RED, BLUE, GREEN, ORANGE = COLORS = [
    (0, 0, 0),
    (255, 255, 255),
    (255, 255, 0),
    (255, 0, 0),
    (0, 0, 255),
    (0, 255, 0),
    (255, 128, 0),
]


def encoded(pixels, kind, **options):
    return ts.encode(np.uint8(pixels), format=kind, **options).data


@pytest.mark.parametrize("kind", ["png", "gif"])
@pytest.mark.parametrize(
    ("palette", "listed"),
    [
        (["white", "black", "red"], [WHITE, BLACK, RED]),
        ("eink6", COLORS[:6]),
        ("eink7", [BLACK, WHITE, GREEN, BLUE, RED, YELLOW, ORANGE]),
    ],
    ids=str,
)
def test_an_indexed_file_lists_the_whole_palette_in_its_order(kind, palette, listed):
    file = Image.open(io.BytesIO(encoded([[RED, BLACK]], kind, palette=palette)))
    assert file.getpalette()[: None if kind == "png" else 3 * len(listed)] == np.ravel(listed).tolist()
    assert np.array(file).tolist() == [[listed.index(RED), listed.index(BLACK)]]


def test_packed_bytes_have_the_panels_codes():
    assert encoded([[*COLORS[:6], RED]] * 2, "raw", palette="eink6").hex() == "01235630" * 2
    assert encoded([COLORS], "raw").hex() == "01543260"
    assert encoded([[BLACK, RED] + [WHITE] * 7], "raw", palette="eink-red", one_is_black=True).hex() == "80004000"
    assert encoded([[BLACK, YELLOW] + [WHITE] * 6], "raw").hex() == "7fbf"
    assert encoded([[0, 85, 170, 255, 255]], "raw").hex() == "1bc0"


@pytest.mark.parametrize("one_is_black", [False, True])
def test_one_bit_is_packed_as_numpy_does(one_is_black):
    image = ts.dither(scene(9, 21))
    assert (
        encoded(image, "raw", one_is_black=one_is_black) == np.packbits((image == 0) == one_is_black, axis=1).tobytes()
    )


def test_packing_refuses_what_has_no_palette():
    with pytest.raises(ts.TonescopeError, match="Dither"):
        encoded(scene(30, 30, 3), "raw")
    with pytest.raises(ts.TonescopeError, match="not in the palette"):
        encoded([[ORANGE]], "c", palette="eink6")


def test_bmp_has_one_bit_for_black_and_white_and_else_24():
    image = ts.dither(scene(480, 800))
    data = encoded(image, "bmp")
    assert (len(data), struct.unpack_from("<I10xH", data, 14), data[54:62].hex()) == (
        48_062,
        (40, 1),
        "00000000ffffff00",
    )
    assert_array_equal(decoded(data, "L"), image)
    assert_array_equal(decoded(encoded(image[:5, :9], "bmp", palette=[255, 0]), "L"), image[:5, :9])
    assert encoded([[BLACK, WHITE]], "bmp", palette="eink6")[28] == 24
    assert_array_equal(decoded(encoded(noise(5, 7, 3), "bmp")), noise(5, 7, 3))


@pytest.mark.parametrize(
    ("image", "magic"),
    [
        (ts.dither(scene(5, 11)), b"P4"),
        (noise(5, 7), b"P5"),
        (noise(5, 7, 3), b"P6"),
        (noise(5, 7, dtype=np.uint16), b"P5"),
    ],
    ids=range(4),
)
def test_pnm_is_the_smallest_kind_that_holds_the_image(image, magic):
    data = ts.encode(image, format="pnm").data
    assert data[:2] == magic
    assert_array_equal(decoded(data, "L" if magic == b"P4" else None), image)


def test_gif_keeps_clear_pixels_and_says_what_it_loses():
    image = noise(30, 30, 4)
    data, notices = ts.encode(image, format="gif")
    assert_array_equal(decoded(data, "RGBA")[..., 3], (image[..., 3] > 127) * 255)
    assert ["partly transparent" in notices[0], "256 colors" in notices[1]] == [True, True]


@pytest.mark.parametrize("kind", ["bmp", "pnm"])
def test_a_clear_logo_is_laid_on_white(kind):
    data, notices = ts.encode([[[0, 0], [0, 255]]], format=kind)
    assert decoded(data, "L").tolist() == [[255, 0]]
    assert "white was put behind" in notices[0]


def test_a_one_bit_bmp_may_list_white_first():
    header = struct.pack("<2sI4xIIiiHHIIiiII", b"BM", 70, 62, 40, 9, 2, 1, 1, 0, 8, 0, 0, 2, 2)
    image = [[0] * 8 + [255], [255] * 9]
    assert encoded(image, "bmp", palette=[255, 0]) == header + bytes.fromhex("ffffff00 00000000 00000000 ff000000")
    assert encoded(image, "bmp") == header + bytes.fromhex("00000000 ffffff00 ff800000 00800000")


def test_packing_says_what_a_driver_must_know():
    def said(pixels, **options):
        return ts.encode(np.uint8(pixels), format="raw", **options).notices

    assert said([[0, 255]], one_is_black=True) == ["1 bit a pixel: 0 is #ffffff, 1 is #000000."]
    assert said([[BLACK, RED]]) == [
        "No palette was given, so it was taken to be eink-red (E-ink: black, white, red).",
        "Two planes of 1 bit: black, then #ff0000. Ink is 0.",
    ]
    assert said([[3]], palette=range(17)) == ["8 bits a pixel: its place in the palette."]
    assert said([[3]], palette=range(8))[0].endswith("7 is #070707.")
    assert encoded([[255, 7]], "raw", palette=range(255, -1, -1)) == bytes([0, 248])


@pytest.mark.parametrize(
    ("name", "array"),
    [("my cat.v2.c", "my_cat_v2"), ("cat", "cat"), ("9.h", "image_9"), ("é.c", "image"), ("a" * 60, "a" * 48)],
)
def test_a_c_array_is_named_after_its_file(name, array):
    lines = encoded([[0] * 17] * 6, "c", name=name).decode().splitlines()
    assert lines[2:5] == [
        f"#define {array.upper()}_PIXELS_WIDTH 17",
        f"#define {array.upper()}_PIXELS_HEIGHT 6",
        f"const unsigned char {array}_pixels[18] = {{",
    ]
    assert [line.count("0x00,") for line in lines[5:]] == [16, 2, 0]
