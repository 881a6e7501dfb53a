import colorsys
from fractions import Fraction

import loops
import numpy as np
import pytest
from images import THREE_BIT, noise, photo, row, scene
from numpy.testing import assert_array_equal

import tonescope as ts

RAMP = np.arange(256, dtype=np.uint8)[np.newaxis]


def table_of(before, after):
    return [int(after[before == level][0]) for level in np.unique(before)]


def test_minmax_stretch():
    assert ts.stretch(row(50, 60, 100, 150)).tolist() == [[0, 26, 128, 255]]
    assert ts.stretch(row(50, 60, 150), out_low=10, out_high=20).tolist() == [[10, 11, 20]]
    assert ts.stretch(row(7, 7)).tolist() == [[7, 7]]


@pytest.mark.parametrize(
    ("name", "method", "dark", "bright"),
    [
        ("camera.png", "percentile", 12, 213),
        ("moon.png", "percentile", 96, 123),
        ("camera.png", "peak", 3, 58),
        ("moon.png", "peak", 101, 125),
    ],
)
def test_stretch_limits_on_photos(name, method, dark, bright):
    image = photo(name)
    table = [min(255, max(0, loops.half_up(Fraction(255 * (g - dark), bright - dark)))) for g in range(256)]
    assert_array_equal(ts.stretch(image, method=method), np.array(table)[image])


def test_stretch_links_channels_unless_told():
    image = np.array([[[10, 20, 30], [60, 40, 110]]], np.uint8)
    assert ts.stretch(image).tolist() == [[[0, 26, 51], [128, 77, 255]]]
    assert ts.stretch(image, channels="each").tolist() == [[[0, 0, 0], [255, 255, 255]]]


def test_a_regions_table_covers_the_whole_image():
    assert ts.stretch(row(0, 100, 150, 200, 250), region=(1, 0, 3, 1)).tolist() == [[0, 0, 128, 255, 255]]


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("textbook", [1, 3, 5, 6, 6, 7, 7, 7]),
        ("truncate", [1, 3, 4, 5, 6, 6, 6, 7]),
        ("minus-one", [0, 2, 4, 5, 6, 6, 6, 7]),
    ],
)
def test_the_three_bit_table(method, expected):
    assert table_of(THREE_BIT, ts.equalize(THREE_BIT, method=method, levels=8)) == expected


def test_four_pixels_and_an_exact_share():
    assert ts.equalize(row(10, 20, 30, 40)).tolist() == [[64, 128, 191, 255]]
    assert ts.equalize(row(10, 20, 30, 40), method="opencv").tolist() == [[0, 85, 170, 255]]
    assert ts.equalize(row(1, 2, 3, 4, 5), method="truncate")[0, 2] == 153


@pytest.mark.parametrize("method", loops.RULES)
def test_each_rule_equals_its_plain_loop(method):
    for image, levels in ((scene(40, 60), 256), (THREE_BIT, 8), (scene(60, 70, dtype=np.uint16) >> 6, 1024)):
        assert_array_equal(ts.equalize(image, method=method, levels=levels), loops.equalize(image, method, levels))


def test_counts_times_65535_do_not_overflow_32_bits():
    image = np.repeat(np.array([5, 6, 7, 8], np.uint16), 250_000).reshape(1000, 1000)
    assert np.unique(ts.equalize(image)).tolist() == [16384, 32768, 49151, 65535]
    assert np.unique(ts.match(image, reference=image[::-1] + 60000)).tolist() == [60005, 60006, 60007, 60008]
    assert ts.histogram(image + 60000).mean == 60006.5


def test_luma_equalization_keeps_hue_and_hits_the_luma():
    image = photo("coffee.png")[::8, ::8]
    result = ts.equalize(image)
    assert np.abs(ts.gray(result).astype(int) - loops.equalize(ts.gray(image), "textbook")).max() <= 1
    for before, after in zip(image.reshape(-1, 3).tolist(), result.reshape(-1, 3).tolist(), strict=True):
        if (chroma := max(after) - min(after)) > 8:
            turn = abs(colorsys.rgb_to_hsv(*before)[0] - colorsys.rgb_to_hsv(*after)[0])
            assert min(turn, 1 - turn) <= 1 / (6 * chroma) * 1.5


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_an_identity_on_luma_changes_nothing(dtype):
    image = noise(60, 60, 3, dtype)
    assert_array_equal(ts.curve(image, channels="luma"), image)


def test_matching_the_three_bit_table():
    result = ts.match(THREE_BIT, target=[0, 0, 0, 0.15, 0.20, 0.30, 0.20, 0.15], levels=8)
    assert table_of(THREE_BIT, result) == [3, 4, 5, 6, 6, 7, 7, 7]


def test_a_tie_in_matching_goes_to_the_darker_level():
    assert ts.match(row(0, 0, 0, 1, 1, 1, 1, 1, 1, 1), target=[0.2, 0.2, 0.6], levels=3)[0, 0] == 0


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
@pytest.mark.parametrize("channels", ["each", "linked", "luma"])
@pytest.mark.parametrize("planes", [1, 2, 3, 4])
def test_an_image_matched_to_itself_is_unchanged(dtype, channels, planes):
    image = scene(20, 30, planes, dtype)
    assert_array_equal(ts.match(image, reference=image, channels=channels), image, strict=True)


def test_matching_across_depths():
    assert ts.match(row(1, 2, dtype=np.uint16), reference=row(1, 255)).tolist() == [[257, 65535]]


@pytest.mark.parametrize(
    ("shape", "mean"), [("uniform", 0.5), ("gaussian", 0.5), ("rayleigh", 0.1253), ("exponential", 0.1)]
)
def test_named_shapes_have_their_distributions_mean(shape, mean):
    assert ts.match(noise(80, 80, dtype=np.uint16), target=shape, spread=0.1).mean() / 65535 == pytest.approx(
        mean, abs=0.003
    )


def test_levels():
    result = ts.adjust_levels(RAMP, black=20, white=220, gamma=2, out_low=10, out_high=250)
    assert result[0].tolist() == [loops.half_up(10 + 240 * min(1, max(0, (g - 20) / 200)) ** 0.5) for g in range(256)]
    assert ts.adjust_levels(np.full((1, 1, 3), 100, np.uint8), white=200, channels="blue").tolist() == [
        [[100, 100, 128]]
    ]


def test_a_curve_passes_through_its_points_without_overshoot():
    result = ts.curve(RAMP, points=[(200, 250), (10, 5), (60, 240), (100, 240)])[0].astype(int)
    assert result[[0, 10, 60, 80, 100, 200, 255]].tolist() == [5, 5, 240, 240, 240, 250, 250]
    assert (np.diff(result) >= 0).all()


@pytest.mark.parametrize("name", ["camera.png", "moon.png", "coffee.png", "astronaut.png", "chelsea.png"])
def test_avheq_keeps_the_brightness(name):
    image = photo(name)
    before, kept, equalized = (ts.gray(each).mean() for each in (image, ts.avheq(image), ts.equalize(image)))
    assert abs(kept - before) <= min(2, abs(equalized - before))


def test_avheq_doubles_the_moons_contrast():
    assert ts.avheq(photo("moon.png")).std() >= 2 * photo("moon.png").std()


def test_avheq_shrinks_a_color_cast():
    neutral = np.dstack([photo("camera.png")] * 3)
    cast = (neutral * [0.9, 0.8, 0.6] + [20, 0, 0]).astype(np.uint8)
    assert np.ptp(ts.avheq(cast).mean(axis=(0, 1))) < np.ptp(cast.mean(axis=(0, 1))) / 10


def test_clahe_does_not_count_transparent_pixels():
    image = scene(32, 32, 2)
    other = image.copy()
    other[image[..., 1] == 0, 0] = 255
    seen = image[..., 1] > 0
    assert_array_equal(ts.clahe(image, tiles=(2, 2))[seen], ts.clahe(other, tiles=(2, 2))[seen])


def test_a_target_of_the_whole_type_serves_fewer_levels_if_it_leaves_the_rest_empty():
    for dtype, levels in ((np.uint8, 8), (np.uint16, 4096)):
        assert ts.match(row(0, 1, dtype=dtype), reference=row(3, 7, dtype=dtype), levels=levels).tolist() == [[3, 7]]
    with pytest.raises(ts.TonescopeError, match="256 levels, but the image has 8"):
        ts.match(row(0, 1), reference=row(3, 8), levels=8)
