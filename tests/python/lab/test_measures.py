"""The measures that the checks rest on, each on both sides of its tolerance."""

import colorsys
import math

import numpy as np
import pytest
from asking import COLOR, GRAY, jpeg, words
from images import noise, photo
from programs import by_color, diffused
from skimage import color as spaces

import tonescope as ts
from tonescope.core.frame import Frame
from tonescope.core.work import finish
from tonescope.lab.checking.bands import EXACT, ROUNDED, pixels_of, ways_of, whole
from tonescope.lab.checking.clahe import clahe_findings
from tonescope.lab.checking.color_bands import BRIGHTNESSES, hue_ways
from tonescope.lab.checking.colormaps import VIRIDIS, from_viridis
from tonescope.lab.checking.difference import Difference, difference, difference_map, drift, first_departure
from tonescope.lab.checking.evidence import Case, evidence_against
from tonescope.lab.checking.jpeg import jpeg_misfit, jpeg_quality
from tonescope.lab.checking.pairings import Pairing
from tonescope.lab.checking.tables.table import read_table
from tonescope.lab.checking.textures import is_coarse, is_dither, is_threshold
from tonescope.recipes.step import Step


def test_every_field_of_a_difference():
    gray, color = np.uint8([[5, 5, 5], [5, 5, 5]]), np.full((2, 3, 3), 5, np.uint8)
    color[0, 2], color[1, 0] = (5, 7, 4), (2, 5, 5)
    assert difference(color, gray) == Difference(2, 2 / 6, -3, 2, pytest.approx(14 / 18 / 255**2), (2, 0))
    assert difference(gray, color, 8) == Difference(2, 2 / 6, -2, 3, pytest.approx(14 / 18 / 49), (2, 0))
    assert (difference(color, gray).largest_error, difference(gray, color, 8).psnr) == (
        3,
        pytest.approx(10 * math.log10(63)),
    )
    assert (difference(gray, gray).first, difference(gray, gray).psnr) == (None, math.inf)


@pytest.mark.parametrize(
    ("errors", "said"),
    [
        ([1], "1 of the pixels are 1 higher"),
        ([-1] * 2, "1% of pixels are 1 lower"),
        ([1, -1] * 99, "99% of pixels differ, by up to 1"),
        ([2] * 199, "199 of the pixels differ, by up to 2"),
        ([1] * 200, "100% of pixels are 1 higher"),
        ([-1] * 200, "100% of pixels are 1 lower"),
    ],
    ids=words,
)
def test_a_share_is_not_rounded_to_none_or_all(errors, said):
    expected = np.full((1, 200), 9, np.uint8)
    assert difference(np.uint8(expected + np.pad(errors, (0, 200 - len(errors)))), expected).in_words() == said


def test_the_map_shows_each_pixels_worst_channel():
    expected = np.full((1, 6, 3), 100, np.uint8)
    errors = [[(0, 0, 0), (-80, 9, 0), (80, -80, 0), (1, 0, 0), (0, -40, 3), (0, 0, 20)]]
    stops = np.array([[40, 130, 255], [48, 48, 48], [255, 150, 30]])
    colors = [[int(np.interp(at, (-8, 0, 8), stop)) for stop in stops.T] for at in (0, -8, 8, 4, -6, 5)]
    assert difference_map(np.uint8(expected + np.array(errors)), expected).tolist() == [colors]
    assert difference_map(expected + 1, expected)[0, 0].tolist() == [255, 150, 30]


@pytest.mark.parametrize(("y", "serpentine", "x"), [(1, False, 1), (1, True, 4), (2, True, 1)])
def test_the_first_departure_follows_the_scan(y, serpentine, x):
    expected = np.zeros((4, 6), np.uint8)
    result = expected.copy()
    result[y:, [1, 2, 4]] = 1
    assert first_departure(result, expected, serpentine=serpentine) == (x, y)


def test_drift_is_of_the_means_of_whole_blocks():
    one, other = noise(35, 50, 3), noise(35, 50, 3, seed=1)
    errors = one.astype(int) - other
    means = [errors[y : y + 16, x : x + 16].mean(axis=(0, 1)) for y in (0, 16) for x in (0, 16, 32)]
    assert drift(one, other) == pytest.approx(np.abs(means).mean())
    assert drift(one[:3, :4], other[:3, :4]) == pytest.approx(np.abs(errors[:3, :3].mean(axis=(0, 1))).mean())


def test_viridis_is_read_back_only_if_every_pixel_is_in_it():
    image = VIRIDIS[np.arange(256).reshape(2, 128)]
    assert np.array_equal(VIRIDIS[from_viridis(image)], image)
    image[1, 9] = 255
    assert from_viridis(image) is None


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_a_table_has_the_middle_output_of_each_level(dtype):
    before, after = np.array([[[7, 7, 7, 7, 2, 2, 2, 255]], [[9, 1, 5, 3, 8, 200, 8, 0]]], dtype)
    table = read_table(Pairing(Frame(before), after, None))
    assert [each.tolist() for each in (table.inputs, table.outputs, table.weights)] == [
        [2, 7, 255],
        [8, 3, 0],
        [3, 4, 1],
    ]
    assert (table.agreement, table.used_level_count, table.rises) == (0.5, 7, False)


PHOTO = photo("camera.png")[100:164, 200:264]
UNRELATED = noise(64, 64)


@pytest.mark.parametrize("quality", [10, 35, 70, 75, 76, 77, 92, 97])
def test_a_jpegs_quality_shows_in_itself(quality):
    assert jpeg_quality(jpeg(PHOTO // 2 + 64, quality), UNRELATED) == quality


@pytest.mark.parametrize("quality", [60, 95])
def test_where_all_blocks_are_clipped_it_shows_against_black_and_white_or_the_original(quality):
    dots, harsh = diffused(PHOTO), np.uint8(np.clip(UNRELATED * 1.5 - 64, 0, 255))
    assert jpeg_quality(jpeg(dots, quality), PHOTO) == jpeg_quality(jpeg(harsh, quality), harsh) == quality


def test_flat_blocks_do_not_hide_the_quality():
    image = np.pad(PHOTO[:8] // 2 + 64, ((0, 800), (0, 0)), constant_values=128)
    assert jpeg_quality(jpeg(image, 80), np.uint16(image)) == 80
    assert jpeg_quality(jpeg(image[:, 8:], 80), np.uint16(image[:, 8:])) is None


@pytest.mark.parametrize(
    "image",
    [
        GRAY,
        COLOR,
        UNRELATED,
        diffused(PHOTO),
        PHOTO // 32 * 32,
        jpeg(PHOTO[:15], 80),
        np.uint16(jpeg(PHOTO, 80)),
        np.uint8(np.add.outer(range(64), range(64)) + 9),
    ],
    ids=["gray", "color", "noise", "dots", "steps", "too small", "16 bits", "ramp"],
)
def test_what_is_no_jpeg(image):
    assert jpeg_quality(image, image) is None


@pytest.mark.parametrize(("count", "is_one"), [(8, False), (9, True)])
def test_a_jpeg_has_over_eight_levels(count, is_one):
    faint = (jpeg(np.uint8(PHOTO * (tenths / 2550) + 99), 80) for tenths in range(40, 120))
    saved = next(each for each in faint if len(np.unique(each)) == count)
    assert bool(jpeg_quality(saved, np.uint8(noise(64, 64) % 9 + 99))) == is_one


def test_the_smallest_jpeg():
    assert jpeg_quality(jpeg(PHOTO[:16] // 2 + 64, 80), PHOTO[:16]) == 80


@pytest.mark.parametrize(("quality", "most"), [(100, 2), (75, 2), (55, 3), (40, 3), (25, 5), (10, 11)])
def test_a_block_keeps_its_mean_to_within_a_step(quality, most):
    image = UNRELATED // 2 + 64
    saved, block = jpeg(image, quality), np.pad(np.ones((8, 8), np.uint8), (8, 48))
    assert jpeg_misfit(image, saved + most * block, quality) == most**2 / 64
    assert jpeg_misfit(image, saved - (most + 1) * block, quality) is None


def test_a_misfit_may_be_two_and_a_half_times_the_noise_and_half_a_level():
    signs, flat = (-1) ** np.add.outer(range(64), range(64)), np.full((64, 64), 128, np.uint8)
    assert jpeg_misfit(flat, np.uint8(flat + signs * (np.arange(64) < 32)), 75) == 0.5
    assert jpeg_misfit(flat, np.uint8(flat + signs * (np.arange(64) < 33)), 75) is None
    image = UNRELATED // 4 + 96
    saved = jpeg(image, 50)
    most = int(math.sqrt(2.5 * np.mean((saved - image.astype(float)) ** 2) + 0.5))
    assert [jpeg_misfit(image, np.uint8(saved + signs * off), 50) for off in (most, most + 1)] == [most**2, None]


@pytest.mark.parametrize(("tint", "fits"), [((2, -1, 0), True), ((3, -1, 0), False), ((0, 0, -3), False)])
def test_a_tint_is_no_noise(tint, fits):
    image = COLOR // 2 + 64
    assert (jpeg_misfit(image, np.uint8(jpeg(image, 75) + np.array(tint)), 75) is not None) == fits


def table_of(before, after):
    return read_table(Pairing(Frame(np.uint8(before)), np.uint8(after), None))


@pytest.mark.parametrize(("others", "is_so"), [(16, True), (17, False)])
def test_a_coarse_result_has_four_fifths_on_32_levels(others, is_so):
    result = [[*range(32), *range(32), *range(100, 100 + others)]]
    assert is_coarse(table_of(result, result)) == is_so


SMOOTH = np.add.outer(np.arange(64), np.arange(64)) + 64


@pytest.mark.parametrize(
    ("before", "after", "is_so"),
    [
        (PHOTO, diffused(PHOTO), True),
        (PHOTO[:16], diffused(PHOTO[:16]), True),
        (PHOTO[:15], diffused(PHOTO[:15]), False),
        (SMOOTH, SMOOTH + 40 * (-1) ** np.arange(64) + (UNRELATED % 2), True),
        (SMOOTH, SMOOTH + 40 * (-1) ** np.arange(64) + 5, False),
        (SMOOTH, diffused(np.uint8(SMOOTH // 2)), True),
        (SMOOTH, diffused(np.uint8(255 - SMOOTH)), False),
        (SMOOTH, (UNRELATED > 127) * 255, False),
        (SMOOTH, (SMOOTH + UNRELATED[::8, ::8].repeat(8, 0).repeat(8, 1) // 8 > 140) * 255, False),
        (np.dstack([PHOTO] * 3), np.dstack([PHOTO * 0, diffused(PHOTO), PHOTO * 0]), True),
    ],
    ids=[
        "dither",
        "small",
        "too small",
        "means kept",
        "means moved",
        "darker",
        "negative",
        "noise",
        "patches",
        "green",
    ],
)
def test_the_texture_of_a_dither(before, after, is_so):
    assert is_dither(table_of(before, after)) == is_so


@pytest.mark.parametrize(("run", "is_so"), [(2, True), (4, False)])
def test_grain_is_hardly_coarser_than_noise(run, is_so):
    """With runs of 2 or 4 dots in half of the rows, the means of 4×4 pixels spread 0.31 or 0.4 as far as the dots."""
    dots = np.where(np.arange(64)[:, np.newaxis] < 32, UNRELATED[:, ::run].repeat(run, axis=1), UNRELATED)
    image = np.uint8(np.tile(np.arange(64) // 16 * 50 + 60, (64, 1)))
    assert is_dither(table_of(image, (image > dots) * 200)) == is_so


@pytest.mark.parametrize(("rows", "is_so"), [(26, True), (18, False), (0, False)])
def test_a_local_threshold_follows_the_detail_in_enough_of_the_image(rows, is_so):
    follows = np.where(np.arange(64)[:, np.newaxis] < rows, UNRELATED, noise(64, 64, seed=1))
    assert is_threshold(table_of(UNRELATED, (follows > 127) * 255)) == is_so


@pytest.mark.parametrize(
    ("limit", "side"),
    [(1, 2), (40, 16), (0, 10), (0.5, 4), (2, 10), (4, 12), (5, 2), (8, 2), (10, 2), (20, 2), (3.4, 4), (3.6, 4)],
)
def test_the_search_for_a_clahes_settings(limit, side):
    image = photo("moon.png")[::5, ::5][:96, :96] if side < 10 and limit % 0.5 == 0 else photo("moon.png")[:240, :240]
    found = finish(clahe_findings(table_of(image, ts.clahe(image, clip_limit=limit, tiles=(side, side)))))
    assert found[0].parameters == {"clip limit": limit, "tiles": [side, side]}


COLORS = np.uint8([[[200, 40, 90], [60, 90, 70], [120, 120, 120], [30, 160, 220], [180, 170, 100]]])
LUMA = [0.299, 0.587, 0.114]


def through_colorsys(there, back, channel):
    def relit(new):
        planes = by_color(COLORS / 255, there)
        old, planes[..., channel] = planes[..., channel] * 255, new / 255
        return old, by_color(planes, back) * 255

    return relit


def through_skimage(there, back, top):
    def relit(new):
        planes = there(COLORS)
        old, planes[..., 0] = planes[..., 0] * 255 / top, new * top / 255
        return old, back(planes) * 255

    return relit


def scaled(weights):
    return lambda new: (COLORS @ weights, COLORS * float(new) / (COLORS @ weights)[..., np.newaxis])


@pytest.mark.parametrize(
    ("name", "relit", "slack"),
    [
        ("luma", lambda new: (ts.gray(COLORS), ts.lookup(COLORS, tables=[new] * 256, channels="luma")), 1),
        ("Y of YCrCb or YIQ", through_skimage(spaces.rgb2yiq, spaces.yiq2rgb, 1), 3.2),
        ("Y of YUV", through_skimage(spaces.rgb2yuv, spaces.yuv2rgb, 1), 3.2),
        ("Y of YCbCr", through_skimage(spaces.rgb2ycbcr, spaces.ycbcr2rgb, 255), 3.2),
        ("L of Lab", through_skimage(spaces.rgb2lab, spaces.lab2rgb, 100), 1.5),
        ("V of HSV", through_colorsys(colorsys.rgb_to_hsv, colorsys.hsv_to_rgb, 2), None),
        ("L of HLS", through_colorsys(colorsys.rgb_to_hls, colorsys.hls_to_rgb, 1), None),
        ("I of HSI", scaled([1 / 3] * 3), None),
        ("luma, scaling R, G and B", scaled(LUMA), None),
    ],
    ids=words,
)
def test_a_brightness_is_that_of_its_color_space(name, relit, slack):
    """Where colors are scaled, the slack has a level of hue, one of saturation, and the old brightness's rounding."""
    (old, expected), space = relit(150), BRIGHTNESSES[name]
    measured = space.measure(255, COLORS)
    assert measured == pytest.approx(old, abs=0.05)
    colors, room = space.rebuild(COLORS, measured[..., np.newaxis], np.full((1, 5, 1), 150, np.uint8), 255)
    assert colors == pytest.approx(expected, abs=0.05)
    if slack is None:
        before, after = (np.minimum(old, 255 - old), 105) if "HLS" in name else (old, 150)
        slack = (1.5 + np.ptp(expected, axis=2) / 28 + after / 128 + after / before / 2)[..., np.newaxis]
    assert room == pytest.approx(slack, abs=1e-3)


def test_a_pure_red_does_not_fit_the_v_of_yuv():
    red, space = np.uint8([[[255, 0, 0]]]), BRIGHTNESSES["Y of YUV"]
    y, u, _ = spaces.rgb2yuv(red)[0, 0]
    old = space.measure(255, red)[..., np.newaxis]
    assert space.rebuild(red, old, old, 255)[0][0, 0] == pytest.approx(
        spaces.yuv2rgb(np.array([y, u, 0.5])) * 255, abs=0.3
    )


@pytest.mark.parametrize("mode", ["keep", "max"])
def test_the_band_around_a_thresholded_hue(mode):
    """Each scale of hues has its own maxima, since a hue of 100° is on another level of each."""
    image = np.uint8([[[100, 220, 40]] * 20 + [[90, 90, 90]]])
    ways = {}
    for name, bounds in hue_ways(image, {"half_window": 5, "threshold": 0.0003, "saturation_value": mode}):
        ways.setdefault(int(name.partition("…")[2].partition(",")[0]), bounds)
    assert list(ways) == [255, 256, 180, 360]
    for scale, bounds in ways.items():
        hue, found = round(100 / 360 * scale) / scale, np.array(bounds(image))[:, 0]
        color = np.array(colorsys.hsv_to_rgb(hue, *((180 / 220, 220) if mode == "keep" else (1, 255))))
        slack = 2.6 + 180 / 36 if mode == "keep" else 9.7
        assert (found[:, 0].min(axis=0), found[:, 0].max(axis=0)) == (
            pytest.approx(color - slack),
            pytest.approx(color + slack),
        )
        assert np.ptp(found[:, -1], axis=0) == pytest.approx([5.2 if mode == "keep" else 510] * 3, rel=0.05)


def test_a_hue_goes_to_the_nearer_maximum_unless_rounding_could_take_it_past_the_middle():
    """On 360 levels, with maxima at 100 and 110."""
    image = np.uint8([[[85, 255, 0]] * 20 + [[42, 255, 0]] * 20])
    settings = {"half_window": 2, "threshold": 0.0003, "saturation_value": "max"}
    bounds = next(bounds for name, bounds in hue_ways(image, settings) if "360" in name)
    reds = np.array(
        bounds(np.uint8([[[round(255 * (120 - hue) / 60), 255, 0] for hue in (103.5, 104.5, 105.5, 106.5)]]))
    )
    assert np.ptp(reds[:, 0, :, 0], axis=0) == pytest.approx(np.array([0, 42.5, 42.5, 0]) + 2 * 9.7)


def band(step, low, high, slack=ROUNDED):
    way = next(way for way in ways_of(Step.from_dict(step), Frame(low), Frame(high)) if way.slack == slack)
    return [pixels_of(side) for side in way.bounds(whole)]


def test_a_falling_table_makes_its_least_of_the_most_that_went_in():
    low, step = np.uint8([[10, 101, 200]]), {"op": "curve", "points": [[0, 85], [255, 0]]}
    assert [side.tolist() for side in band(step, low, low + 6)] == [[[79, 49, 16]], [[82, 52, 19]]]
    assert [side.tolist() for side in band({"op": "invert"}, low, low + 6, EXACT)] == [
        [[239, 148, 49]],
        [[245, 154, 55]],
    ]


def test_a_local_mean_may_be_a_level_further_off_after_a_rounding():
    low, step = noise(12, 12) // 32, {"op": "local_threshold", "method": "mean", "window": 3, "offset": 0}
    above = low[1:-1, 1:-1] - sum(low[y : y + 10, x : x + 10] for y in range(3) for x in range(3)) / 9
    least, most = (side[1:-1, 1:-1] == 255 for side in band(step, low, low + 1))
    assert (least.tolist(), most.tolist()) == ((above > 1.5).tolist(), (above >= -2).tolist())


def is_evidence(step, image, quality, count, beyond):
    """If so many of 100 pixels are that far beyond every correct way."""
    outside = np.zeros((100, 6), int)
    outside[:count, 2] = beyond
    return bool(evidence_against(Case(Step.from_dict(step), [image], image, image, quality, outside)))


def test_how_far_beyond_jpegs_noise_is_evidence():
    errors = np.abs(jpeg(UNRELATED, 20) - UNRELATED.astype(int))
    one, many = 2 + int(1.5 * errors.max()), 2 + int(np.percentile(errors, 95))
    tried = [(1, one), (1, one + 1), (31, many), (30, many + 1), (31, many + 1)]
    found = [is_evidence({"op": "invert"}, UNRELATED, 20, *each) for each in tried]
    assert found == [False, True, False, False, True]


def test_how_far_beyond_is_evidence_where_channels_mix():
    tried = [(21, 2), (20, 3), (21, 3), (3, 24), (2, 25), (3, 25)]
    assert [is_evidence({"op": "equalize"}, COLOR, None, *each) for each in tried] == [False, False, True] * 2
    assert not is_evidence({"op": "threshold_hue"}, COLOR, None, 20, 99)  # A hue on a boundary may go far either way.
