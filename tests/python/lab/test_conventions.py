"""With steps set: where a convention ends and a mistake begins, on images small enough to try many."""

import colorsys
import itertools
import math

import loops
import numpy as np
import pytest
from images import by_pillow, decoded, noise, photo
from programs import by_color, diffused, through

import tonescope as ts
from tonescope.core.frame import Frame
from tonescope.core.work import finish
from tonescope.lab.checking.verdict import checking

GRAY, COLOR = photo("coins.png")[::6, ::8], photo("coffee.png")[::16, ::16]
C, N = list(itertools.accumulate(loops.count(GRAY))), GRAY.size
LOW, HIGH = np.percentile(GRAY, [3, 97])
EQUALIZE, DITHER, PASSES = {"op": "equalize"}, {"op": "dither"}, ("right", "convention")
TARGET = [level % 7 * (level > 30) for level in range(256)]
MATCH, WANTED = {"op": "match", "target": TARGET}, np.cumsum(TARGET) / sum(TARGET)


def judged(original, result, *steps):
    return finish(checking(Frame(original), np.uint8(result), None, ts.Recipe(steps)))


def words(value):
    return value if isinstance(value, str) else ""


@pytest.mark.parametrize(
    ("rule", "step", "name"),
    [
        (lambda g: 255 * C[g] // N, EQUALIZE, "equalization with truncation"),
        (lambda g: max(0, 256 * C[g] // N - 1), EQUALIZE, "equalization by the minus-one rule"),
        (lambda g: 256 * C[g] / N + 0.5, EQUALIZE, "equalization, with L in place of L − 1"),
        (
            lambda g: (g - LOW) * 255 / (HIGH - LOW),
            {"op": "stretch", "method": "percentile", "low": 3, "high": 97},
            "a stretch between percentiles 3 and 97, with truncation instead of rounding",
        ),
        (
            lambda g: 255 * (g / 255) ** 0.5,
            {"op": "adjust_levels", "gamma": 2},
            "a power law as it is set, with truncation instead of rounding",
        ),
        (
            lambda g: next(z for z in range(256) if WANTED[z] >= C[g] / N),
            MATCH,
            "matching to the target histogram, with the first level whose share is as large",
        ),
        (
            lambda g: np.interp(C[g] / N, WANTED[np.flatnonzero(TARGET)], np.flatnonzero(TARGET)) + 0.5,
            MATCH,
            "matching to the target histogram, with the target's shares interpolated",
        ),
        (
            lambda g: 255 * (g >= 100),
            {"op": "threshold", "method": "manual", "level": 100},
            "thresholding at level 100, with the level at the threshold turning white",
        ),
        (
            lambda g: min(loops.maxima(GRAY)[::-1], key=lambda peak: abs(peak - g)),
            {"op": "multilevel_threshold"},
            "multilevel thresholding (half window 5, threshold 0.0003), with ties going to the brighter level",
        ),
    ],
    ids=words,
)
def test_a_convention_that_reproduces_a_table_is_named(rule, step, name):
    verdict = judged(GRAY, through(GRAY, rule).clip(0, 255), step)
    assert verdict.sentence.startswith(f"Right, but for a convention. Yours is {name}, so ")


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
    verdict = judged(COLOR, COLOR.astype(int) @ weights // sum(weights), {"op": "gray", "method": method})
    assert f"convention. Yours is conversion to gray ({name}), truncated, so " in verdict.sentence


def test_a_slip_is_found_after_an_earlier_steps_convention():
    first = np.uint8(through(GRAY, lambda g: 255 * (g / 255) ** 2))
    running = [0, *itertools.accumulate(loops.count(first))]
    result = through(first, lambda g: math.floor(255 * running[g] / N + 0.5))
    verdict = judged(GRAY, result, {"op": "adjust_levels", "gamma": 0.5}, EQUALIZE)
    assert (verdict.standing, verdict.best.mistake) == ("wrong", "the running sum stopping one level short")


def test_the_iterative_threshold_may_stop_on_either_side():
    image = np.uint8([[g for g in range(256) for _ in range(1 + round(30 * math.exp(-(((g - 128) / 60) ** 2))))]])

    def stopped(level, tolerance):
        while abs((new := (image[image <= level].mean() + image[image > level].mean()) / 2) - level) >= tolerance:
            level = new
        return int(new)

    def standing(level):
        return judged(image, (image > level) * 255, {"op": "threshold", "method": "iterative"}).standing

    assert {standing(level) for level in {stopped(start, 1) for start in range(10, 250, 7)}} <= {*PASSES}
    assert [standing(level) for level in (stopped(240, 3), 150, 105)] == ["unsure", "wrong", "wrong"]


@pytest.mark.parametrize("mode", ["keep", "max"])
@pytest.mark.parametrize(("turn", "passes"), [(0, True), (12, False)])
def test_a_hue_may_be_rounded_but_not_turned(mode, turn, passes):
    pale = COLOR // 4 + 180
    hsv = np.floor(by_color(pale / 255, colorsys.rgb_to_hsv) * 255)
    peaks = loops.maxima(np.uint8(hsv[..., 0]))
    hsv[..., 0] = through(hsv[..., 0], lambda hue: min(peaks, key=lambda peak: abs(peak - hue)) + turn / 2) % 255
    hsv[..., 1:] = 255 if mode == "max" else hsv[..., 1:]
    result = np.rint(by_color(hsv / 255, colorsys.hsv_to_rgb) * 255)
    assert (judged(pale, result, {"op": "threshold_hue", "saturation_value": mode}).standing in PASSES) == passes


@pytest.mark.parametrize(("more", "passes"), [(0, True), (6, False)])
def test_jpegs_noise_does_not_hide_a_shift(more, passes):
    result = np.uint8((loops.equalize(GRAY, "textbook") + float(more)).clip(0, 255))
    assert (judged(GRAY, decoded(by_pillow(result, "jpeg", quality=70)), EQUALIZE).standing in PASSES) == passes


@pytest.mark.parametrize(
    ("weights", "cause"),
    [
        ((7, 3, 5, 0), "no share of 1/16 passed on"),
        ((5, 3, 7, 1), "the 7/16 and 5/16 weights swapped"),
        ((6, 3, 4, 1), "the weight 6/16 at (x+1, y) in place of 7/16 and the weight 4/16 at (x, y+1) in place of 5/16"),
    ],
    ids=words,
)
def test_a_dithers_weights_are_solved_for(weights, cause):
    image = photo("coins.png")[::4, ::6]
    taps = [(*place, weight) for place, weight in zip([(0, 1), (1, -1), (1, 0), (1, 1)], weights, strict=True)]
    assert judged(image, diffused(image, taps=taps), DITHER).sentence.endswith(f"The likely cause is {cause}.")


@pytest.mark.parametrize(("side", "standing"), [(31, "unsure"), (32, "wrong")])
def test_local_means_are_evidence_only_in_an_image_that_has_a_few(side, standing):
    image = GRAY[:side, :side] // 3
    verdict = judged(image, 255 - diffused(image), DITHER)
    assert (verdict.standing, verdict.best.mistake) == (standing, None)


def test_a_jpegs_grays_are_not_outside_the_palette():
    dots = np.uint8(noise(*GRAY.shape) < GRAY) * 255
    assert judged(GRAY, decoded(by_pillow(dots, "jpeg", quality=90)), DITHER).standing == "unsure"


def test_a_difference_on_the_border_is_said_to_be_there():
    def sentence(y, x):
        result = 255 - GRAY
        result[y, x] = GRAY[y, x] // 4
        return judged(GRAY, result, {"op": "invert"}).sentence

    places = [(1, 9), (9, 1), (-2, 9), (9, -2), (2, 2), (-3, -3)]
    assert ["all on the border" in sentence(*place) for place in places] == [True] * 4 + [False] * 2


def test_a_broken_rule_points_to_its_pixel():
    color = np.uint8([[[200, 40, 90], [10, 20, 30], [90, 90, 90], [30, 160, 220]]])
    result = color.copy()
    result[0, 3] = 30, 160, 180
    assert judged(color, result, {"op": "threshold_hue"}).sentence.endswith(
        "A change of hue keeps saturation and value, but [30, 160, 220] at x 3, y 0 became [30, 160, 180]."
    )
    result = 255 - GRAY
    result[12, 5] = 255
    was = GRAY[12, 5]
    assert judged(GRAY, result, {"op": "invert"}).sentence.endswith(
        f"the pixel at x 5, y 12, which was {was}, gets {255 - was}; yours has 255."
    )


@pytest.mark.parametrize(
    ("result", "levels", "message"),
    [(GRAY[1:], None, "The steps give 48×51, but the result is 48×50"), (GRAY * 0 + 8, 8, "level 8, but .* 0 to 7")],
    ids=words,
)
def test_a_result_that_cannot_be_compared(result, levels, message):
    with pytest.raises(ts.TonescopeError, match=message):
        finish(checking(Frame(GRAY // 32), result, levels, ts.Recipe([EQUALIZE])))


def test_numbers_are_set_side_by_side_with_the_digits_that_they_need():
    verdict = judged(GRAY, np.rint(255 * (GRAY / 255) ** 0.75), {"op": "adjust_levels", "gamma": 0.5})
    assert verdict.details == (("exponent", "0.75", "2"),)


def test_a_table_of_sixteen_bits_must_rise_too():
    deep, result = np.uint16([[1000, 2000, 3000, 4000] * 9]), np.uint16([[16384, 32768, 49151, 70] * 9])
    verdict = finish(checking(Frame(deep), result, None, ts.Recipe([EQUALIZE])))
    assert "The table must rise, but level 3000 became 49151, and level 4000 became 70." in verdict.sentence


def test_a_few_rows_that_are_far_off_make_a_color_result_wrong():
    result = ts.equalize(COLOR)
    result[5:7] = 0
    assert "By any convention and rounding" in judged(COLOR, result, EQUALIZE).sentence
