"""Colors that a palette cannot mix, real inks, ordered mixes and fitted palettes."""

from itertools import combinations

import numpy as np
import pytest
from images import noise, scene
from numpy.testing import assert_allclose, assert_array_equal

import tonescope as ts
from tonescope.core.colors.presets import MEASURED_INKS, PRESETS, rgb_of
from tonescope.methods.dithering.gamut import Hull
from tonescope.methods.quantizing.nearest import AS_STORED
from tonescope.methods.quantizing.palette import Palette


def flat(color, side=64):
    return np.full((side, side, 3), color, np.uint8)


def colors_in(image):
    return {bytes(color).hex() for color in np.unique(image.reshape(-1, 3), axis=0)}


@pytest.mark.parametrize(("color", "mean"), [((0, 200, 255), (67, 133, 188)), ((255, 0, 255), (170, 85, 170))])
@pytest.mark.parametrize("kernel", ["floyd-steinberg", "bayer8"])
def test_a_color_out_of_reach_becomes_the_nearest_mix(color, mean, kernel):
    assert_allclose(
        ts.dither(flat(color), palette="eink6", gamut="nearest", kernel=kernel).mean(axis=(0, 1)), mean, atol=6
    )


def distance_to_hull(point, corners):
    """The least, over every set of up to four corners whose nearest point lies between them."""
    least = np.inf
    for size in range(1, 5):
        for first, *others in combinations(corners, size):
            edges = (np.reshape(others, (-1, 3)) - first).T
            weights = np.linalg.lstsq(edges, point - first, rcond=None)[0] if others else np.zeros(0)
            if (weights >= -1e-9).all() and weights.sum() <= 1 + 1e-9:
                least = min(least, np.linalg.norm(first + edges @ weights - point))
    return least


@pytest.mark.parametrize(
    "palette", ["eink7", "eink-red", "gameboy", ["#102030", "#e0d0a0"], MEASURED_INKS["eink6"]], ids=str
)
def test_the_hull_gives_its_nearest_point(palette):
    corners, points = rgb_of(palette).astype(float), noise(1, 25, 3)
    moved = Hull(Palette.of_entries(palette), AS_STORED).nearest(points)[0].astype(float)
    for point, end in zip(points[0].astype(float), moved, strict=True):
        assert distance_to_hull(end, corners) < 0.9
        assert np.linalg.norm(end - point) == pytest.approx(distance_to_hull(point, corners), abs=0.9)


@pytest.mark.parametrize("palette", ["eink6", "eink7", "eink-red", "gameboy", "cga", "pico8", "ega"])
@pytest.mark.parametrize(
    "settings",
    [{"gamut": "nearest"}, {"gamut": "nearest", "linear": True}, {"kernel": "bayer8"}, {"kernel": "blue-noise"}],
    ids=str,
)
def test_a_palettes_own_colors_stay(palette, settings):
    image = rgb_of(palette)[np.newaxis].repeat(8, 0).repeat(8, 1)
    assert_array_equal(ts.dither(image, palette=palette, **settings), image)


@pytest.mark.parametrize("palette", ["cga", "eink-red", "eink-yellow", "eink6", "eink7"])
def test_gray_takes_no_tint(palette):
    for gray in (60, 128, 200):
        assert_allclose(
            ts.dither(flat(gray, 128), palette=palette, gamut="compress")[32:].mean(axis=(0, 1)), gray, atol=4
        )


def test_compressing_keeps_light_grays_apart():
    results = {gray: ts.dither(flat(gray), palette="gameboy", gamut="compress") for gray in (0, 170, 210, 255)}
    assert (colors_in(results[0]), colors_in(results[255])) == ({"0f380f"}, {"9bbc0f"})
    assert_allclose(
        [results[gray][..., 1].mean() for gray in (170, 210)], [56 + 132 * gray / 255 for gray in (170, 210)], atol=2
    )
    assert_array_equal(ts.dither(scene(30, 40), gamut="compress"), ts.dither(scene(30, 40)))


@pytest.mark.parametrize("palette", ["eink6", "eink7", "eink-red", "pico8", "gameboy"])
def test_an_ordered_mix_averages_to_its_color(palette):
    corners = rgb_of(palette)
    weights = noise(60, len(corners)).astype(float) ** 4 + 1
    colors = np.rint(weights @ corners / weights.sum(axis=1, keepdims=True)).astype(np.uint8)
    result = ts.dither(colors[np.newaxis].repeat(8, 0).repeat(8, 1), palette=palette, kernel="bayer8")
    assert_allclose(result.reshape(8, -1, 8, 3).mean(axis=(0, 2)), colors, atol=6)


@pytest.mark.parametrize(
    "reduce", [ts.quantize, ts.dither, lambda *given, **named: ts.dither(*given, kernel="bayer4", **named)]
)
def test_inks_choose_and_the_palette_is_written(reduce):
    for color, ink in zip(PRESETS["eink6"][1], rgb_of(MEASURED_INKS["eink6"]), strict=True):
        assert colors_in(reduce(flat(ink, 8), palette="eink6", inks="eink6")) == {color[1:]}
    assert reduce([[40, 120]], palette=[255, 0], inks=[120, 40]).tolist() == [[0, 255]]
    with pytest.raises(ts.TonescopeError, match="6 inks, but the palette has 7"):
        reduce(flat(0), palette="eink7", inks="eink6")


def test_error_is_measured_by_the_inks():
    assert ts.dither(np.full((64, 64), 100, np.uint8), inks=[40, 120]).mean() == pytest.approx(0.75 * 255, abs=3)


@pytest.mark.parametrize("refine", [0, 8])
def test_an_image_of_few_colors_keeps_even_a_small_mark(refine):
    image = flat(255, 1500)
    image[:700] = 0
    image[801, 802] = (255, 0, 0)
    assert_array_equal(ts.quantize(image, palette="adaptive", colors=3, refine=refine), image)


def test_refining_keeps_a_charts_colors_apart():
    bars = [(214, 39, 40), (255, 127, 14), (31, 119, 180), (44, 160, 44), (0, 0, 0)]
    chart = np.full((200, 300, 3), 255, np.uint8) - noise(200, 300, 3) // 16
    for place, color in enumerate(bars):
        chart[120:, 50 * place : 50 * place + 12] = color
    chart = ts.resize(chart, width=410)
    result = ts.quantize(chart, palette="adaptive", colors=8, refine=8)
    assert_allclose([result[-20, round((50 * place + 6) * 41 / 30)] for place in range(5)], bars, atol=20)


def test_refining_lowers_the_error():
    image = scene(90, 120, 3)
    errors = [
        ((ts.quantize(image, palette="adaptive", colors=12, refine=rounds) - image.astype(int)) ** 2).mean()
        for rounds in (0, 1, 8)
    ]
    assert errors[0] > errors[1] >= errors[2]


def test_the_retro_palettes_follow_their_hardware():
    def rgbi(code):
        color = [170 * (code >> bit & 1) + 85 * (code >> 3) for bit in (2, 1, 0)]
        return [170, 85, 0] if code == 6 else color

    assert rgb_of("ega").tolist() == [rgbi(code) for code in range(16)]
    assert rgb_of("cga").tolist() == [rgbi(code) for code in (0, 11, 13, 15)]


def test_a_clear_image_and_one_color_have_an_adaptive_palette():
    assert ts.quantize([[[9, 9, 200, 0]]], palette="adaptive").tolist() == [[[0, 0]]]
    assert ts.quantize([[[9, 9, 200], [11, 9, 100]]], palette="adaptive", colors=1).tolist() == [[[10, 9, 150]] * 2]


def test_median_cut_halves_the_box_with_the_most_error():
    image = np.uint8([[0, 0, 2, 10, 100, 200, 200, 200]])
    assert [np.unique(ts.quantize(image, palette="adaptive", colors=count)).tolist() for count in (2, 3)] == [
        [3, 175],
        [3, 100, 200],
    ]


def test_a_regions_sample_comes_from_all_its_columns():
    stripes = np.tile(np.uint8([0, 30, 240]), (600, 301))
    assert ts.quantize(stripes, palette="adaptive", colors=1, region=(1, 0, 900, 600))[0, 0] == 90


def test_an_adaptive_palette_keeps_a_single_pixels_color_and_takes_none_from_outside_its_region():
    image = np.full((900, 700, 3), (200, 30, 40), np.uint8)
    image[:300], image[-1, -1] = (0, 99, 0), (0, 0, 255)
    result = ts.quantize(image, palette="adaptive", colors=2, region=(0, 300, 700, 600))
    assert_array_equal(result[300:], image[300:])
