"""Cropping, turning, padding, flattening and saturating."""

import colorsys

import numpy as np
import pytest
from images import noise
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageOps

import tonescope as ts

RGBA = noise(7, 11, 4)


def test_crop_equals_pillows():
    assert_array_equal(ts.crop(RGBA, region=(2, 1, 8, 5)), Image.fromarray(RGBA).crop((2, 1, 10, 6)))
    with pytest.raises(ts.TonescopeError, match="outside the 11×7 image"):
        ts.crop(RGBA, region=(2, 1, 10, 5))


@pytest.mark.parametrize("degrees", [0, 90, 180, 270, -90])
def test_rotate_is_clockwise_and_mirrors_afterwards(degrees):
    turned = Image.fromarray(RGBA).rotate(-degrees, expand=True)
    assert_array_equal(ts.rotate(RGBA, degrees=degrees), turned)
    assert_array_equal(ts.rotate(RGBA, degrees=degrees, mirror=True), ImageOps.mirror(turned))


def test_rotate_takes_right_angles_only():
    with pytest.raises(ts.TonescopeError, match="multiple of 90"):
        ts.rotate(RGBA, degrees=45)


def test_padding_gives_exactly_the_size():
    padded = ts.resize(np.full((40, 20), 9, np.uint8), width=31, height=20, fit="pad", background="red")
    assert padded.shape == (20, 31, 3)
    assert padded[7].tolist() == [[255, 0, 0]] * 10 + [[9, 9, 9]] * 10 + [[255, 0, 0]] * 11
    assert ts.resize(np.uint16([[7]]), width=1, height=3, fit="pad").ravel().tolist() == [65535, 7, 65535]


def test_flatten_equals_pillows():
    expected = Image.alpha_composite(Image.new("RGBA", (11, 7), "#2080f0"), Image.fromarray(RGBA)).convert("RGB")
    assert_allclose(ts.flatten(RGBA, background="#2080f0"), np.array(expected, int), atol=1)
    assert ts.flatten(np.uint16([[[0, 0], [1000, 65535], [0, 32768]]])).tolist() == [[65535, 1000, 32767]]


def test_saturate_keeps_hue_and_gray_even_at_the_edge():
    image = noise(1, 300, 3)
    result = ts.saturate(image, amount=3)
    assert_allclose(ts.gray(result), ts.gray(image).astype(int), atol=2)
    for before, after in zip(image[0].tolist(), result[0].tolist(), strict=True):
        turn = abs(colorsys.rgb_to_hsv(*before)[0] - colorsys.rgb_to_hsv(*after)[0])
        assert min(turn, 1 - turn) < 0.01
        assert np.ptp(after) >= np.ptp(before)
    assert_array_equal(ts.saturate(image, amount=0)[..., 1], ts.gray(image))


@pytest.mark.parametrize("size", [(6, 6), (20, 5), (5, 20)])
def test_covering_scales_the_middle(size):
    image, across, down = noise(12, 20, 3), min(20, 12 * size[0] // size[1]), min(12, 20 * size[1] // size[0])
    left, top = (20 - across) // 2, (12 - down) // 2
    middle = Image.fromarray(image[top : top + down, left : left + across])
    assert_array_equal(ts.resize(image, width=size[0], height=size[1]), middle.resize(size, Image.Resampling.LANCZOS))


@pytest.mark.parametrize("channels", [1, 3, 4])
def test_sixteen_bits_are_scaled_as_eight_are(channels):
    image = noise(9, 12, channels) // 2 + 64
    assert_allclose(
        ts.resize(image * np.uint16(257), width=7) / 257, ts.resize(image, width=7), atol=1.1 + 3 * (channels == 4)
    )


@pytest.mark.parametrize(
    ("settings", "kept"),
    [
        ({"width": 60, "height": 80, "fit": "pad"}, np.s_[24:44, 16:32]),
        ({"width": 100, "height": 40, "fit": "pad"}, np.s_[4:24, 36:52]),
        ({"width": 40, "height": 40}, np.s_[4:24, 6:22]),
        ({"width": 60, "height": 20}, np.s_[:14, 16:32]),
    ],
)
def test_a_frame_follows_its_pixels_through_a_resize(settings, kept):
    image, frame = noise(20, 30), {"op": "crop", "region": [8, 2, 8, 10], "set_on": {"levels": 256, "size": [30, 20]}}
    assert_array_equal(
        ts.Recipe([{"op": "resize", **settings}, frame]).apply(image), ts.resize(image, **settings)[kept]
    )
