"""Is it right? A correct program is never accused, a wrong one never passes, and a named cause gives the result."""

import json
import random

import cv2
import loops
import numpy as np
import programs
import pytest
from images import THREE_BIT, by_pillow, decoded, noise, photo, real_files

import tonescope as ts
from tonescope.core.frame import Frame
from tonescope.core.units import Meaning
from tonescope.core.work import finish
from tonescope.lab.checking.verdict import checking

GRAYS = [photo(name) for name in ("camera.png", "coins.png", "page.png", "brick.png", "text.png")]
COLORS = [photo(name) for name in ("coffee.png", "astronaut.png")]
GRAY, COLOR = photo("coins.png")[::3, ::3], photo("coffee.png")[::6, ::6]
BW, PASSES = [(0,), (255,)], ("right", "convention")
BAYER = np.tile([[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]], (40, 40))[: len(GRAY), : GRAY.shape[1]]
RANKS = np.bincount(GRAY.ravel(), minlength=256).cumsum() / GRAY.size
RAMP = np.tile(np.arange(256, dtype=np.uint8).repeat(4), (8, 1))
BRIGHTER = {"op": "adjust_levels", "white": 215, "out_low": 40}
STRETCH = {"op": "stretch", "method": "manual", "low_limit": 60, "high_limit": 200}
AT_111 = {"op": "threshold", "method": "manual", "level": 111}
EQUALIZE, DITHER, ORDERED = {"op": "equalize"}, {"op": "dither"}, {"op": "dither", "kernel": "bayer4"}


def judged(result, *steps, original=GRAY, levels=None):
    return finish(checking(Frame(original), np.uint8(result), levels, ts.Recipe(steps)))


def drawn_image(draw, photos):
    whole = draw.choice(photos)
    top, left = (draw.randrange(side - 140) for side in whole.shape[:2])
    image = np.ascontiguousarray(whole[top : top + 140 : 2, left : left + 140 : 2])
    return image if image.std() > 18 else drawn_image(draw, photos)


@pytest.mark.parametrize("last", programs.BUGS, ids=lambda program: program.__name__)
def test_random_programs_get_no_false_verdict(last):
    standings = []
    for seed in range(4):
        draw = random.Random(f"{last.__name__} {seed}")
        earlier = [programs.gray] * (seed == 3) + draw.sample(programs.TONES, (0, 0, 2, 0)[seed])
        chain = [last] if last in programs.ON_COLOR else [*earlier, last]
        image, bug = (
            drawn_image(draw, COLORS if chain[0] in programs.ON_COLOR else GRAYS),
            draw.choice(programs.BUGS[last]),
        )
        (good, steps), (bad, _) = (programs.chain(chain, image, random.Random(seed), each) for each in (None, bug))
        verdict = judged(good, *steps, original=image)
        assert verdict.standing != "wrong", verdict.sentence
        standings.append(verdict.standing)
        if np.abs(good.astype(int) - bad).max() > 2:
            verdict = judged(bad, *steps, original=image)
            assert verdict.standing not in PASSES, (bug, verdict.sentence)
            assert verdict.best.family == "unknown" or np.array_equal(verdict.best.expected(), bad), verdict.sentence
            standings.append(verdict.standing)
    assert standings.count("unsure") <= len(standings) / 4


@pytest.mark.parametrize(
    ("result", "step", "cause"),
    [
        (GRAY + 40, BRIGHTER, "wrap-around"),
        ((GRAY + 39.0).clip(0, 255), BRIGHTER, "offset: 39, where 40"),
        (((GRAY - 60) * (255 / 140)).clip(0, 255), STRETCH, "the subtraction done in bytes"),
        ((GRAY > 70) * 255, AT_111, "70, where 111"),
        ((GRAY <= 111) * 255, AT_111, "black and white swap"),
        (np.where(GRAY == 111, 111, (GRAY > 111) * 255), AT_111, "outside the palette"),
        (255 * (GRAY / 255) ** 2, {"op": "adjust_levels", "gamma": 2}, "reciprocal"),
        (ts.quantize(GRAY, palette=[0, 50, 120, 180, 255]), {"op": "multilevel_threshold"}, "0, 50, 120, 180, 255, wh"),
        (loops.dither(GRAY, BW, (16, "7 0 / 0 1 5 3 0")), DITHER, "the 3/16 and 1/16 weights swapped"),
        (loops.dither(GRAY, BW, (16, "7 0 / 0 3 3 1 0"), "truncate"), DITHER, "3/16 at (x, y+1) in place of 5/16"),
        (loops.dither(GRAY, BW, (20, "7 0 / 0 3 5 1 0")), DITHER, "divided by 20, not by 16"),
        (loops.dither(GRAY, BW, "stucki"), DITHER, "stucki, where floyd-steinberg"),
        (255 - loops.dither(GRAY, BW), DITHER, "A dither keeps local means"),
        (ts.dither(GRAY, kernel="bayer8"), ORDERED, "bayer8, where bayer4"),
        (ts.quantize(GRAY), DITHER, "the steps ask for a dither"),
        ((GRAY > BAYER * 12) * 255, ORDERED, "uneven thresholds"),
        (loops.equalize(GRAY, "textbook"), {"op": "stretch"}, "the steps ask for a stretch"),
        (np.rint(255 * RANKS / 3)[GRAY], EQUALIZE, f"C divided by {3 * GRAY.size:,}, which is 3 times N"),
        (np.where(GRAY.max() == GRAY, 0, loops.equalize(GRAY, "textbook")), EQUALIZE, "The table must rise"),
        (noise(*GRAY.shape), EQUALIZE, "By any convention and rounding"),
        (GRAY * 0, EQUALIZE, "every pixel is 0"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_result_is_given_its_evidence(result, step, cause):
    verdict = judged(result, step)
    assert (verdict.standing, verdict.sentence[:5]) == ("wrong", "Wrong")
    assert cause in verdict.sentence


def test_black_must_stay_black():
    cuts = np.tile(BAYER[:4, :4], (2, 256)) * 16
    assert judged((cuts < RAMP) * 255, ORDERED, original=RAMP).standing == "convention"
    assert "dots on pure black" in judged((cuts <= RAMP) * 255, ORDERED, original=RAMP).sentence


def test_a_table_that_departs_says_what_c_or_n_would_have_to_be():
    image = np.uint8([[10] * 60 + [20] * 20 + [30] * 20])
    verdict = judged([[51] * 60 + [230] * 20 + [240] * 20], EQUALIZE, original=image)
    needs = "51 (which needs C = 20, or N = 300)", "153 (from C = 60 and N = 100)"
    assert (verdict.standing, verdict.details[0]) == ("wrong", ("level 10", *needs))


def by_way_of(there, back, channel):
    planes = cv2.cvtColor(COLOR, there)
    planes[..., channel] = cv2.equalizeHist(planes[..., channel].copy())
    return cv2.cvtColor(planes, back)


@pytest.mark.parametrize(
    ("original", "result", "step", "words"),
    [
        (COLOR, by_way_of(cv2.COLOR_RGB2HLS, cv2.COLOR_HLS2RGB, 1), EQUALIZE, "L of HLS"),
        (COLOR, by_way_of(cv2.COLOR_RGB2YUV, cv2.COLOR_YUV2RGB, 0), EQUALIZE, "Y of Y"),
        (COLOR, loops.dither(COLOR @ [0.299, 0.587, 0.114], BW), DITHER, "rounded in a way of its own"),
        (GRAY, decoded(by_pillow(loops.equalize(GRAY, "opencv"), "jpeg")), EQUALIZE, "saved as JPEG"),
        (GRAY, decoded(by_pillow((GRAY >= 111) * np.uint8(255), "jpeg", quality=95)), AT_111, "saved as JPEG"),
        (GRAY, GRAY > 111, AT_111, "0 and 1"),
        (
            GRAY,
            cv2.adaptiveThreshold(GRAY, 255, cv2.ADAPTIVE_THRESH_MEAN_C, cv2.THRESH_BINARY, 7, 4),
            {"op": "local_threshold", "method": "mean", "window": 7, "offset": 4},
            "border",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_convention_passes_by_name(original, result, step, words):
    verdict = judged(result, step, original=original)
    assert (verdict.standing, words in verdict.sentence) == ("convention", True), verdict.sentence


def test_a_change_to_other_channels_than_those_asked_for_does_not_pass():
    on_value = ts.equalize(COLOR, channels="hsv")
    assert "on V of HSV" in judged(on_value, EQUALIZE | {"channels": "each"}, original=COLOR).sentence
    assert judged(on_value, EQUALIZE | {"channels": "each"}, original=COLOR).standing == "wrong"
    assert judged(ts.equalize(ts.gray(COLOR)), EQUALIZE, original=COLOR).standing == "wrong"
    red = {"op": "adjust_levels", "gamma": 2, "channels": "red"}
    assert judged(ts.adjust_levels(COLOR, gamma=2), red, original=COLOR).standing == "wrong"


def test_only_a_steep_table_widens_the_band():
    steps = [{"op": "adjust_levels", "out_high": 100}, {"op": "adjust_levels", "white": 20}]
    in_floats = (RAMP * (100 / 255) * (255 / 20)).clip(0, 255)
    verdict = judged(in_floats, *steps, original=RAMP)
    assert (verdict.standing, verdict.difference.largest_error > 5) == ("convention", True)
    assert judged(RAMP * (100 / 255) + 5, steps[0], original=RAMP).standing == "wrong"


def test_a_convention_of_another_method_does_not_pass():
    image = np.uint8(
        [[20] * 50 + [58, 60] * 10 + [200] * 30]
    )  # The iterative rule stops below 60 too, from a low start.
    assert judged((image > 60) * 255, {"op": "threshold"}, original=image).standing == "right"
    assert judged((image > 20) * 255, {"op": "threshold"}, original=image).standing == "wrong"


def test_on_few_levels_one_level_off_does_not_pass():
    result = np.uint8([2, 3, 5, 6, 6, 7, 7, 7])[THREE_BIT]
    assert judged(result, EQUALIZE | {"levels": 8}, original=THREE_BIT, levels=8).standing not in PASSES


def test_a_convention_is_seen_after_a_change_of_size():
    steps = [{"op": "invert"}, {"op": "resize", "width": 90}, EQUALIZE]
    assert judged(loops.equalize(ts.resize(255 - GRAY, width=90), "opencv"), *steps).standing == "convention"


def test_a_dither_that_cannot_be_followed_is_not_called_wrong():
    random_dots = (noise(*GRAY.shape) < GRAY) * 255
    assert judged(random_dots, DITHER).sentence.startswith("Unsure")


def test_steps_are_fitted_to_the_picture_and_its_numbers_are_true_values():
    deep = GRAY.astype(np.uint16) * 257
    steps = ts.Recipe.from_link(ts.Recipe([AT_111]).to_link() + "&set_on=256")
    assert finish(checking(Frame(deep), (GRAY > 111) * np.uint16(65535), None, steps)).standing == "right"
    ct = Frame(GRAY.astype(np.uint16) * 8, meaning=Meaning(4096, (-1024, 1), True))
    steps = ts.Recipe([AT_111 | {"level": -168, "set_on": "values"}])
    assert finish(checking(ct, (ct.base > 856) * np.uint16(4095), 4096, steps)).standing == "right"
    assert "-224, where -168" in finish(checking(ct, (ct.base > 800) * np.uint16(4095), 4096, steps)).sentence


@pytest.mark.parametrize("index", real_files("../cases/assignments/index.json"))
def test_real_assignments(index):
    found = []
    for case in json.loads(index.read_text()):
        original, result = (ts.read(index.with_name(case[side])).pixels for side in ("original", "result"))
        found.append((case["truth"], judged(result, *case["recipe"]["steps"], original=original).standing))
    assert not {("correct", "wrong"), ("wrong", "right"), ("wrong", "convention")} & set(found)
    assert sum(standing == "unsure" for _, standing in found) <= 0.05 * len(found)
