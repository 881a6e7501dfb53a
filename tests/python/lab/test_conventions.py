"""With steps set: each convention passes by its name, and what lies just beyond it does not."""

import colorsys
import math

import cv2
import loops
import numpy as np
import pytest
from asking import (
    COLOR,
    DULL,
    EQUALIZE,
    FULL,
    GRAY,
    INVERT,
    PASSES,
    TRUNCATED,
    hills,
    jpeg,
    judged,
    made,
    moved,
    running,
    with_counts,
    words,
)
from images import THREE_BIT, noise, photo, row
from PIL import Image
from programs import by_color, through

import tonescope as ts
from tonescope.lab.checking.colormaps import VIRIDIS

# With some pure black, which several programs count in their own ways.
TONES = np.where(DULL % 29 == 0, 0, DULL)
C, N, BRIGHT = running(TONES), TONES.size, int(TONES.max())
TARGET = [level % 7 * (30 < level < 240) for level in range(256)]
MATCH, WANTED = {"op": "match", "target": TARGET}, np.cumsum(TARGET) / sum(TARGET)
AT_100 = {"op": "threshold", "method": "manual", "level": 100}
SPAN = "bins from the darkest to the brightest level"
BINNED, EDGES = np.histogram(TONES, 256)
BINS_OF_64 = np.floor(TONES / BRIGHT * 63 + 0.5)
MATCHING = "matching to the target histogram"


def passes_as(name, original, result, *steps, **options):
    verdict = judged(original, result, *steps, **options)
    assert verdict.sentence.startswith("Right. The steps ask for ")
    assert verdict.finding.startswith(f"Your program did that in its own way: {name}. Courses and libraries differ")
    assert "pixels differ" not in verdict.sentence


def passes(original, result, *steps):
    return judged(original, result, *steps).standing in PASSES


@pytest.mark.parametrize(
    ("rule", "step", "name"),
    [
        (lambda g: 255 * C[g] // N, EQUALIZE, "equalization with truncation"),
        (lambda g: max(0, 256 * C[g] // N - 1), EQUALIZE, "equalization by the minus-one rule"),
        (lambda g: 255 * C[g] / N, EQUALIZE | {"method": "opencv"}, "equalization by the textbook rule"),
        (lambda g: 256 * C[g] / N, EQUALIZE, "equalization, with L in place of L − 1"),
        (
            lambda g: 255 * np.interp(g, EDGES[:-1], BINNED.cumsum() / N),
            EQUALIZE,
            f"equalization, with 256 {SPAN}, read by interpolation",
        ),
        (
            lambda g: 255 * np.interp(g, EDGES[:-1] + BRIGHT / 512, BINNED.cumsum() / N),
            EQUALIZE,
            f"equalization, with 256 {SPAN}, read at their middles",
        ),
        (
            lambda g: 255 * np.mean(math.floor(g / BRIGHT * 63 + 0.5) >= BINS_OF_64),
            EQUALIZE,
            f"equalization, with 64 {SPAN}, as in Octave's histeq",
        ),
        (
            lambda g: int(255 * (g / 255) ** 0.5),
            {"op": "adjust_levels", "gamma": 2},
            f"a power law as it is set, with {TRUNCATED}",
        ),
        (lambda g: g * 255 // BRIGHT, {"op": "stretch"}, f"a min-max stretch, with {TRUNCATED}"),
        (
            lambda g: int(np.interp(g, (60, 255), (10, 240)) + 1e-9),
            {"op": "stretch", "method": "manual", "low_limit": 60, "out_low": 10, "out_high": 240},
            f"a stretch onto 10…240, with {TRUNCATED}",
        ),
        (
            lambda g: next(z for z in range(256) if WANTED[z] >= C[g] / N),
            MATCH,
            f"{MATCHING}, with the first level whose share is as large",
        ),
        (
            lambda g: np.interp(C[g] / N, WANTED[np.flatnonzero(TARGET)], np.flatnonzero(TARGET)),
            MATCH,
            f"{MATCHING}, with the target's shares interpolated",
        ),
        (
            lambda g: np.interp(C[g] / N, WANTED, range(256)),
            MATCH,
            f"{MATCHING}, with the target's shares interpolated over all levels",
        ),
        (
            lambda g: min(np.flatnonzero(TARGET), key=lambda z: abs(round(255 * WANTED[z]) - round(255 * C[g] / N))),
            MATCH,
            f"{MATCHING}, with the shares rounded, to within rounding",
        ),
        (
            lambda g: 255 * (g >= 100),
            AT_100,
            "thresholding at level 100, with the level at the threshold turning white",
        ),
        (
            lambda g: 255 * (g > int(TONES.mean()) + 1),
            {"op": "threshold", "method": "mean"},
            f"thresholding by the mean, at level {int(TONES.mean()) + 1}, with the level above the split taken",
        ),
        (
            lambda g: min(loops.maxima(TONES, 3)[::-1], key=lambda peak: abs(peak - g)),
            {"op": "multilevel_threshold", "half_window": 3},
            "multilevel thresholding (half window 3, threshold 0.0003), with ties going to the brighter level",
        ),
        (
            lambda g: min((200, 100, 0), key=lambda level: abs(level - g)),
            {"op": "quantize", "palette": [0, 100, 200]},
            "quantizing with ties settled otherwise, to within rounding",
        ),
        (lambda g: math.ceil(255 * C[g] / N), EQUALIZE, "equalization by the textbook rule, to within rounding"),
    ],
    ids=words,
)
def test_a_convention_that_reproduces_a_table_is_named(rule, step, name):
    passes_as(name, TONES, made(TONES, rule), step)


def test_level_0_may_be_left_out():
    image = with_counts([70, 40, *[3, 1, 7, 2, 9] * 50, 2], 1)
    ranks = [count - 70 for count in running(image)]
    found = [each.slip for each in ts.identify(image, made(image, lambda g: 255 * ranks[g] / ranks[-1]))]
    assert "level 0 left out of the count" in found


# In 16 bits, level 1 just reaches a whole output. In the second, level 2 just misses one.
@pytest.mark.parametrize("counts", [(3, 2, 761), (92, 92, 625)])
def test_imagemagick_equalizes_in_16_bits(counts):
    image = with_counts([70, *counts[:2], *[0] * 252, counts[2]], 1)
    ranks = [count - 70 for count in running(image)]
    result = made(image, lambda g: round(65535 * ranks[g] / ranks[-1]) // 257)
    name = f"equalization, with level 0 left out, and 16 bits in between, as in ImageMagick, with {TRUNCATED}"
    passes_as(name, image, result, EQUALIZE)


def test_three_histograms_may_be_averaged_in_whole_numbers():
    counts = [count // 3 for count in loops.count(COLOR)]
    result = made(COLOR, lambda g: 255 * sum(counts[: g + 1]) / (COLOR.size / 3))
    name = "equalization, with the three histograms averaged in whole numbers, to within rounding"
    passes_as(name, COLOR, result, EQUALIZE | {"channels": "linked"})
    assert not passes(COLOR, np.maximum(result, 2) - 2, EQUALIZE | {"channels": "linked"})


def test_a_rule_that_is_another_operation_has_only_its_own_way():
    assert not passes(DULL, loops.equalize(DULL, "textbook"), EQUALIZE | {"method": "bbhe"})
    assert not passes(DULL, loops.equalize(DULL, "bbhe"), EQUALIZE)


SPARSE = np.uint8([[g * g // 260 + g // 2 for g in range(10, 190, 3)]])
PERCENTILES = {"op": "stretch", "method": "percentile", "low": 7, "high": 91}


def test_percentiles_may_be_interpolated():
    result = made(SPARSE, lambda g: np.interp(g, np.percentile(SPARSE, [7, 91]), (0, 255)))
    passes_as(
        "a stretch between percentiles 7 and 91, with percentiles interpolated, as in NumPy",
        SPARSE,
        result,
        PERCENTILES,
    )


@pytest.mark.parametrize(("dark", "bright"), [(0, -1), (0, 1), (-1, 0), (1, 0), (1, -1), (2, 0), (0, -2), (0, 2)])
def test_a_percentile_may_be_taken_at_the_next_level(dark, bright):
    ordered = sorted(DULL.ravel().tolist())
    limits = ordered[DULL.size * 7 // 100] + dark, ordered[DULL.size * 91 // 100] + bright
    result = made(DULL, lambda g: np.interp(g, limits, (0, 255)) + 1e-9)
    sentence = judged(DULL, result, PERCENTILES).sentence
    assert ("with a percentile taken at the next level." in sentence) == (max(abs(dark), abs(bright)) == 1)
    assert sentence.startswith("Right") or "used {}, {} as the darkest and brightest".format(*limits) in sentence


@pytest.mark.parametrize(("shift", "is_near"), [(0.9, True), (-0.9, True), (1.9, False), (-3, False)])
def test_a_match_may_be_off_by_one_rounded_share(shift, is_near):
    ranks = running(DULL)
    shares = [rank / ranks[-1] + shift / 255 * (70 < g < 170) for g, rank in enumerate(ranks)]
    result = made(DULL, lambda g: next(z for z in range(256) if WANTED[z] >= shares[g]))
    assert passes(DULL, result, MATCH) == is_near


@pytest.mark.parametrize(
    ("bends", "off", "is_near"), [(5, 1, True), (5, -1, True), (5, 2, False), (5, -2, False), (4, 1, False)]
)
def test_a_lookup_with_many_bends_was_rounded_and_may_be_a_level_off(bends, off, is_near):
    table = np.cumsum([9, *(g // 40 % 2 if g < 40 * bends else bends % 2 for g in range(255))])
    assert passes(DULL, table[DULL] + off, {"op": "lookup", "tables": table.tolist()}) == is_near


def test_the_iterative_threshold_may_stop_on_either_side():
    image = with_counts(hills((128, 60, 5)), 24)

    def next_level(level, whole):
        return whole((whole(image[image <= level].mean()) + whole(image[image > level].mean())) / 2)

    def stops(tolerance):
        """From any start in the level, before or after the last move; and either side of it may turn white."""
        moves = [(old, next_level(old, whole)) for old in range(60, 200) for whole in (float, int)]
        still = [move for move in moves if -tolerance < move[1] - move[0] < tolerance + (move[1] % 1 > 0)]
        return {int(level) - is_white for move in still for level in move for is_white in (0, 1)}

    def standing(level):
        return judged(image, (image > level) * 255, {"op": "threshold", "method": "iterative"}).standing

    tight, loose = stops(1), stops(3)
    for end, outward in ((min, -1), (max, 1)):
        levels = end(tight), end(tight) + outward, end(loose), end(loose) + outward
        assert [standing(level) for level in levels] == ["convention", "unsure", "unsure", "wrong"]


def test_a_convention_of_another_method_does_not_pass():
    image = row(*[20] * 50, *[58, 60] * 10, *[200] * 30)  # The iterative rule stops below 60 too, from a low start.
    assert judged(image, (image > 60) * 255, {"op": "threshold"}).standing == "right"
    assert judged(image, (image > 20) * 255, {"op": "threshold"}).standing == "wrong"


@pytest.mark.parametrize(("levels", "standing"), [(8, "unsure"), (63, "unsure"), (64, "convention")])
def test_on_few_levels_one_level_off_does_not_pass(levels, standing):
    image = THREE_BIT if levels == 8 else FULL % levels
    ranks = running(image)
    result = made(
        image,
        lambda g: math.ceil((levels - 1) * ranks[g] / ranks[-1]) if g % 2 else (levels - 1) * ranks[g] // ranks[-1],
    )
    assert judged(image, result, EQUALIZE | {"levels": levels}, levels=levels).standing == standing


@pytest.mark.parametrize(
    ("weights", "method", "name"),
    [
        ((299, 587, 114), "opencv", "BT.601, as OpenCV"),
        ((299, 587, 114), "pillow", "BT.601, as Pillow"),
        ((30, 59, 11), "opencv", "0.3, 0.59 and 0.11"),
        ((1, 1, 1), "average", "Average"),
    ],
)
def test_a_truncated_gray_is_named(weights, method, name):
    result = COLOR.astype(int) @ weights // sum(weights)
    passes_as(f"conversion to gray ({name}), truncated", COLOR, result, {"op": "gray", "method": method})


@pytest.mark.parametrize(("shift", "is_near"), [(0.99, True), (-0.04, True), (1.3, False), (-0.4, False)])
def test_a_gray_may_round_either_way(shift, is_near):
    assert passes(COLOR, COLOR @ [0.2126, 0.7152, 0.0722] + shift, {"op": "gray", "method": "bt709"}) == is_near


def test_where_the_steps_name_no_gray_any_will_do():
    average, name = COLOR.sum(axis=2) // 3, "conversion to gray (Average), truncated, then thresholding at level 100"
    passes_as(name, COLOR, (average > 100) * 255, AT_100)
    assert not passes(COLOR, (average > 100) * 255, {"op": "gray"}, AT_100)
    assert judged(COLOR, (COLOR[..., 1] > 100) * 255, AT_100).best.mistake == "only the green channel taken as gray"


def test_only_a_steep_table_widens_the_band():
    steps = [{"op": "adjust_levels", "out_high": 100}, {"op": "adjust_levels", "white": 20}]
    in_floats = np.uint8((FULL * (100 / 255) * (255 / 20)).clip(0, 255))
    passes_as("a stretch as it is set, then a stretch as it is set, to within rounding", FULL, in_floats, *steps)
    assert not passes(FULL, np.minimum(in_floats + 14.0, 255), *steps)
    assert not passes(FULL, FULL * (100 / 255) + 1.1, steps[0])
    assert not passes(FULL, (FULL * (100 / 255) - 0.1).clip(0), steps[0])


def test_a_band_is_carried_through_a_falling_table_and_a_measured_one():
    steps = [{"op": "adjust_levels", "gamma": 0.6}, INVERT, {"op": "stretch"}]
    values = 255 - 255 * (DULL / 255) ** (1 / 0.6)
    result = np.rint((values - values.min()) / np.ptp(values) * 255)
    passes_as(
        "a power law as it is set, then an inversion as it is set, then a min-max stretch, to within rounding",
        DULL,
        result,
        *steps,
    )


def test_a_convention_is_seen_after_a_change_of_size():
    steps = [INVERT, {"op": "resize", "width": 30}, EQUALIZE]
    name = "an inversion as it is set, then the step Resize, then equalization with truncation"
    passes_as(name, GRAY, loops.equalize(ts.resize(255 - GRAY, width=30), "truncate"), *steps)


def test_a_slip_is_found_after_an_earlier_steps_convention():
    first = np.uint8(through(GRAY, lambda g: 255 * (g / 255) ** 2))
    below = [0, *running(first)]
    verdict = judged(
        GRAY, made(first, lambda g: 255 * below[g] / GRAY.size), {"op": "adjust_levels", "gamma": 0.5}, EQUALIZE
    )
    assert (verdict.standing, verdict.best.mistake) == ("wrong", "the running sum stopping one level short")
    assert verdict.best.recipe == ts.Recipe([{"op": "adjust_levels", "gamma": 0.5}, EQUALIZE])


def test_a_slip_that_hides_within_the_band_is_still_a_slip():
    image = with_counts([0, 0, 2, *[5, 4] * 120])
    ranks = running(image)
    verdict = judged(image, made(image, lambda g: 255 * (ranks[g] - 2) / ranks[-1]), EQUALIZE)
    assert (verdict.standing, verdict.best.mistake) == (
        "wrong",
        "the darkest level's count left out of the running sum, but not out of the number of pixels",
    )


@pytest.mark.parametrize(
    ("result", "step", "name"),
    [
        (np.uint8(GRAY > 100), AT_100, "thresholding at level 100, with 0 and 1 for black and white"),
        (np.uint16(255 - GRAY) * 257, INVERT, "an inversion as it is set, with the result saved in 16 bits"),
        (
            jpeg(loops.equalize(GRAY, "textbook"), 75),
            EQUALIZE,
            "equalization by the textbook rule, then saved as JPEG (quality about 75)",
        ),
        (jpeg((GRAY > 100) * 255, 95), AT_100, "thresholding at level 100, then saved as JPEG (quality about 95)"),
        (
            VIRIDIS[(GRAY > 100) * 255],
            AT_100,
            "thresholding at level 100, with the result saved through Matplotlib's viridis colormap",
        ),
    ],
    ids=words,
)
def test_how_a_result_is_saved_is_a_convention(result, step, name):
    passes_as(name, GRAY, result, step)


@pytest.mark.parametrize(("offset", "is_near"), [(-0.5, True), (1, True), (-1.2, False), (1.7, False)])
def test_a_local_mean_may_be_whole(offset, is_near):
    step = {"op": "local_threshold", "method": "mean", "window": 5, "offset": 4}
    image = GRAY // 8
    means = cv2.blur(image.astype(float), (5, 5), borderType=cv2.BORDER_CONSTANT)
    sentence = judged(image, (image > means - 4 - offset) * 255, step).sentence
    assert ("own way: a local threshold with its own border or a whole mean, to within rounding" in sentence) == is_near


@pytest.mark.parametrize(
    ("place", "rows", "standing"),
    [((2, 9), 9, "convention"), ((9, -3), 32, "convention"), ((3, 9), 9, "wrong"), ((2, 9), 8, "unsure")],
)
def test_any_border_will_do_unless_nearly_all_is_border(place, rows, standing):
    step, image = {"op": "local_threshold", "method": "mean", "window": 7, "offset": 0}, noise(rows, 20) // 128 * 200
    result = ts.Recipe([step]).apply(image)
    result[place] ^= 255
    assert judged(image, result, step).standing == standing


@pytest.mark.parametrize(("off", "is_near"), [(1, True), (2, False)])
def test_clahe_may_be_a_level_off(off, is_near):
    assert passes(GRAY, moved(ts.clahe(GRAY, tiles=(2, 2)), 99, off), {"op": "clahe", "tiles": (2, 2)}) == is_near


@pytest.mark.parametrize(("limit", "off", "is_near"), [(2, 3, True), (2, 4, False), (0, 9, True), (0, 10, False)])
def test_clahes_limit_bounds_what_it_makes_of_an_earlier_rounding(limit, off, is_near):
    settings = {"clip_limit": limit, "tiles": (2, 2)}
    sides = [ts.clahe(np.uint8(whole(GRAY / 3 - 0.001)), **settings) for whole in (np.floor, np.ceil)]
    steps = {"op": "adjust_levels", "out_high": 85}, {"op": "clahe", **settings}
    assert passes(GRAY, (np.max(sides, axis=0) + float(off)).clip(0, 255), *steps) == is_near


def test_a_local_threshold_of_a_gray_in_floats():
    gray = (faint := COLOR // 16) @ [0.299, 0.587, 0.114]
    result = (gray > cv2.blur(gray, (3, 3))) * 255
    assert passes(faint, result, {"op": "local_threshold", "method": "mean", "window": 3, "offset": 0})


def by_way_of(image, there, back, channel, change=cv2.equalizeHist):
    planes = cv2.cvtColor(image, there)
    planes[..., channel] = change(planes[..., channel].copy())
    return cv2.cvtColor(planes, back)


@pytest.mark.parametrize(
    ("there", "back", "channel", "name"),
    [(cv2.COLOR_RGB2HLS, cv2.COLOR_HLS2RGB, 1, "L of HLS"), (cv2.COLOR_RGB2YUV, cv2.COLOR_YUV2RGB, 0, "Y of Y")],
    ids=words,
)
def test_any_brightness_channel_will_do(there, back, channel, name):
    verdict = judged(COLOR, by_way_of(COLOR, there, back, channel), EQUALIZE)
    assert (verdict.standing, f", on {name}" in verdict.sentence) == ("convention", True), verdict.sentence


def test_a_change_to_other_channels_than_those_asked_for_does_not_pass():
    verdict = judged(COLOR, ts.equalize(COLOR, channels="hsv"), EQUALIZE | {"channels": "each"})
    assert (verdict.standing, "on V of HSV" in verdict.sentence) == ("wrong", True)
    assert judged(COLOR, ts.equalize(ts.gray(COLOR)), EQUALIZE).standing == "wrong"
    red = {"op": "adjust_levels", "gamma": 2, "channels": "red"}
    assert judged(COLOR, ts.adjust_levels(COLOR, gamma=2), red).standing == "wrong"
    passes_as(
        f"a power law as it is set, with {TRUNCATED}",
        COLOR,
        np.dstack([np.uint8(255 * (COLOR[..., 0] / 255) ** 0.5), COLOR[..., 1:]]),
        red,
    )


VIVID = photo("astronaut.png")[::20, ::20]


def thresholded_hues(hsv, scale):
    peaks = loops.maxima(hsv[..., 0])
    hsv[..., 0] = through(hsv[..., 0], lambda hue: min(peaks, key=lambda peak: abs(peak - hue)) % scale)
    return hsv


@pytest.mark.parametrize(
    ("result", "scale"),
    [
        (cv2.cvtColor(thresholded_hues(cv2.cvtColor(VIVID, cv2.COLOR_RGB2HSV), 180), cv2.COLOR_HSV2RGB), 180),
        (
            np.array(
                Image.frombytes(
                    "HSV",
                    VIVID.shape[:2],
                    thresholded_hues(np.array(Image.fromarray(VIVID).convert("HSV")), 256).tobytes(),
                ).convert("RGB")
            ),
            255,
        ),
    ],
    ids=["OpenCV", "Pillow"],
)
def test_a_hue_may_go_through_a_librarys_bytes(result, scale):
    name = f"hue thresholding by way of H on 0…{scale}, S and V, to within rounding"
    passes_as(name, VIVID, result, {"op": "threshold_hue"})


@pytest.mark.parametrize("mode", ["keep", "max"])
@pytest.mark.parametrize(("turn", "is_near"), [(0, True), (6, False)])
def test_a_hue_may_be_rounded_but_not_turned(mode, turn, is_near):
    pale = COLOR // 4 + 180
    hsv = thresholded_hues(np.uint8(by_color(pale / 255, colorsys.rgb_to_hsv) * 255), 255)
    hsv = np.add(hsv, [turn, 0, 0])
    hsv[..., 1:] = 255 if mode == "max" else hsv[..., 1:]
    result = np.rint(by_color(hsv / 255, colorsys.hsv_to_rgb) * 255)
    assert passes(pale, result, {"op": "threshold_hue", "saturation_value": mode}) == is_near
