"""Is it right? A correct program is never accused, a wrong one never passes, and a named cause gives the result."""

import json
import random

import loops
import numpy as np
import programs
import pytest
from asking import (
    COLOR,
    DITHER,
    DULL,
    EQUALIZE,
    FULL,
    GRAY,
    INVERT,
    PASSES,
    WRAPS,
    gap,
    jpeg,
    judged,
    made,
    words,
)
from images import noise, photo, real_files, row

import tonescope as ts
from tonescope.core.frame import Frame
from tonescope.core.units import Meaning
from tonescope.core.work import finish
from tonescope.lab.checking.evidence import Case, evidence_against
from tonescope.lab.checking.verdict import checking
from tonescope.recipes.step import Step

GRAYS = [photo(name) for name in ("camera.png", "coins.png", "page.png", "brick.png", "text.png")]
COLORS = [photo(name) for name in ("coffee.png", "astronaut.png")]
BRIGHTER = {"op": "adjust_levels", "white": 215, "out_low": 40}
STRETCH = {"op": "stretch", "method": "manual", "low_limit": 60, "high_limit": 200}
AT_111, HUE = {"op": "threshold", "method": "manual", "level": 111}, {"op": "threshold_hue"}
UNSURE = "it breaks no rule that correct programs keep."
WRAPPED = f"Your program did that, but with {WRAPS}. Look at where a value is stored in a byte"


def drawn_image(draw, photos, step):
    whole = draw.choice(photos)
    top, left = (draw.randrange(side - 128) for side in whole.shape[:2])
    image = np.ascontiguousarray(whole[top : top + 128 : step, left : left + 128 : step])
    return image if image.std() > 18 else drawn_image(draw, photos, step)


@pytest.mark.parametrize("last", programs.BUGS, ids=lambda program: program.__name__)
def test_random_programs_get_no_false_verdict(last):
    standings = []
    for seed in range(4):
        draw = random.Random(f"{last.__name__} {seed}")
        earlier = [programs.gray] * (seed == 3) + draw.sample(programs.TONES, (0, 0, 2, 0)[seed])
        chain = [last] if last in programs.ON_COLOR else [*earlier, last]
        image, bug = (
            drawn_image(draw, COLORS if chain[0] in programs.ON_COLOR else GRAYS, 2 if last is programs.diffuse else 4),
            draw.choice(programs.BUGS[last]),
        )
        (good, steps), (bad, _) = (programs.chain(chain, image, random.Random(seed), each) for each in (None, bug))
        verdict = judged(image, good, *steps)
        assert verdict.standing != "wrong", verdict.sentence
        standings.append(verdict.standing)
        if np.abs(good.astype(int) - bad).max() > 2:
            verdict = judged(image, bad, *steps)
            assert verdict.standing not in PASSES, (bug, verdict.sentence)
            assert verdict.best.family == "unknown" or np.array_equal(verdict.best.expected(), bad), verdict.sentence
            standings.append(verdict.standing)
    assert standings.count("unsure") <= len(standings) / 4


def evidence(image, result, step, is_expected):
    """The verdict must have it where it is expected. Where not, no cause need be sought, which takes long."""
    if is_expected:
        return judged(image, result, step).finding
    case = Case(Step.from_dict(step), [image], ts.Recipe([step]).apply(image), result, None, None)
    return evidence_against(case) or ""


def listed(levels):
    return ", ".join(map(str, levels))


@pytest.mark.parametrize(
    ("result", "step", "cause", "details"),
    [
        (FULL + 40, BRIGHTER, WRAPPED, None),
        (
            FULL + 50,
            BRIGHTER,
            WRAPPED,
            [("gain", "1", "1"), ("offset", "50", "40")],
        ),
        (made(FULL, lambda g: g + 39), BRIGHTER, "used 39 as the offset, in place of 40.", None),
        (
            made(FULL, lambda g: 1.3 * g + 1e-9),
            STRETCH | {"out_low": 5, "out_high": 250},
            "used 1.3 as the gain, in place of 1.75. Look at how it gets the gain.",
            [("gain", "1.3", "1.75"), ("offset", "0", "-100")],
        ),
        (
            made(FULL, lambda g: (g - 37) * 255 / 163),
            STRETCH,
            "used 37, 200 as the darkest and brightest levels, in place of 60, 200.",
            [("limits", "37, 200", "60, 200"), ("output range", "0, 255", "0, 255")],
        ),
        (
            made(FULL, lambda g: (g - 60) % 256 * 255 / 140),
            STRETCH,
            "with the subtraction done in bytes, which wrap around.",
            None,
        ),
        ((FULL > 70) * 255, AT_111, "used 70 as the threshold, in place of 111.", [("threshold", "70", "111")]),
        ((FULL <= 111) * 255, AT_111, "with black and white swapped.", [("threshold", "111", "111")]),
        (
            made(FULL, lambda g: 255 * (g / 255) ** (1 / 0.3)),
            {"op": "adjust_levels", "gamma": 1 / 0.3},
            "used the exponent 3.333, the reciprocal of the 0.3 that is expected.",
            [("exponent", "3.333", "0.3")],
        ),
        (
            made(FULL, lambda g: 255 * (g / 255) ** 0.75),
            {"op": "adjust_levels", "gamma": 0.5},
            "used 0.75 as the exponent, in place of 2.",
            [("exponent", "0.75", "2")],
        ),
        (
            ts.quantize(FULL, palette=[3, 50, 120, 181]),
            {"op": "multilevel_threshold", "threshold": 0.001},
            f"used 3, 50, 120, 181 as the maxima, in place of {listed(loops.maxima(FULL, 5, 0.001))}.",
            None,
        ),
        (
            loops.equalize(FULL, "textbook"),
            {"op": "stretch"},
            "The steps ask for a stretch. Your program did something else: equalization by the textbook rule.",
            [],
        ),
        (
            FULL // 64 * 64,
            {"op": "quantize", "palette": "gray4"},
            "something else: quantizing to the floors of 4 equal bins.",
            [("levels", "4", "")],
        ),
    ],
    ids=words,
)
def test_a_cause_that_reproduces_the_result(result, step, cause, details):
    verdict = judged(FULL, result, step)
    assert verdict.sentence.startswith("Wrong. The steps ask for ")
    assert cause in verdict.sentence
    assert verdict.sentence.endswith(f"In all, {gap(result, ts.Recipe([step]).apply(FULL))}.")
    assert np.array_equal(verdict.best.expected(), result)
    assert details is None or list(verdict.details) == details


def test_of_several_numbers_one_is_to_be_checked():
    assert judged(FULL, FULL * 3, BRIGHTER).finding.endswith("before storing. Also check your gain.")


def test_the_numbers_are_those_of_the_last_steps_own_input():
    steps, negative = [INVERT, {"op": "threshold", "method": "mean"}], 255 - DULL
    verdict = judged(DULL, (negative > 180) * 255, *steps)
    assert verdict.details == (("threshold", "180", str(int(negative.mean()))),)


def test_whole_numbers_are_written_in_full():
    step, image = STRETCH | {"low_limit": 0, "high_limit": 1}, np.uint16([[0, 1]])
    assert ("gain", "65535", "65535") in judged(image, image * 65535, step).details


@pytest.mark.parametrize(
    ("image", "result", "step", "standing"),
    [
        (np.dstack([GRAY, GRAY * 0]), 255 - GRAY, EQUALIZE, "wrong"),
        (GRAY[:8, :8], noise(8, 8, 3), INVERT, "wrong"),
        (np.uint16(COLOR[:4, :4]) * 257, np.uint16(COLOR[4:8, :4]) * 257, HUE, "wrong"),
    ],
    ids=["all transparent", "color for gray", "hue in 16 bits"],
)
def test_unusual_images_are_judged_too(image, result, step, standing):
    assert judged(image, result, step).standing == standing


@pytest.mark.parametrize(("earlier", "is_stray"), [([], True), ([{"op": "adjust_levels", "gamma": 1.01}], False)])
def test_an_earlier_rounding_may_move_the_maxima(earlier, is_stray):
    steps = [*earlier, DITHER | {"palette": "maxima", "threshold": 0.01}]
    result = ts.Recipe(steps).apply(GRAY)
    result[9, 9] = 3
    assert ("outside the palette" in judged(GRAY, result, *steps).sentence) == is_stray


def test_another_clip_limit():
    image = photo("camera.png")[::8, ::8]
    verdict = judged(image, ts.clahe(image, clip_limit=40, tiles=(4, 4)), {"op": "clahe", "tiles": (4, 4)})
    assert (verdict.standing, verdict.details[1], verdict.details[0][2]) == ("wrong", ("tiles", "4, 4", "4, 4"), "2")


@pytest.mark.parametrize(
    ("step", "family", "details"),
    [
        (STRETCH, "stretch", {"limits": "60, 200", "output range": "0, 255", "gain": "1.821", "offset": "-109.3"}),
        (
            STRETCH | {"low_limit": 0, "high_limit": 1, "out_high": 9},
            "stretch",
            {"limits": "0, 1", "output range": "0, 9", "gain": "9", "offset": "0"},
        ),
        ({"op": "adjust_levels", "gamma": 4}, "gamma", {"exponent": "0.25"}),
        (DITHER | {"palette": "gray4"}, "dither", {"kernel": "floyd-steinberg", "palette": "0, 85, 170, 255"}),
        ({"op": "quantize", "palette": [7, 99]}, "quantize", {"maxima": "7, 99"}),
        ({"op": "quantize", "palette": "gameboy"}, "quantize", {}),
        ({"op": "rotate"}, "unknown", {}),
    ],
    ids=words,
)
def test_a_right_result_shows_its_numbers(step, family, details):
    verdict = judged(FULL, ts.Recipe([step]).apply(FULL), step, INVERT | {"enabled": False})
    assert (verdict.finding, verdict.best.family) == ("Your program did that: every pixel is as expected.", family)
    assert verdict.details == tuple((name, value, value) for name, value in details.items())


def test_a_stretch_of_three_channels_has_no_one_gain():
    step = {"op": "stretch", "channels": "each"}
    details = judged(COLOR, ts.Recipe([step]).apply(COLOR), step).details
    assert [name for name, *_ in details] == ["limits", "output range"]


@pytest.mark.parametrize(("others", "is_lost"), [(5, False), (6, True)])
def test_a_flat_result_loses_the_picture_if_over_a_twentieth_should_differ(others, is_lost):
    image = row(*[50] * (100 - others), *[200] * others)
    sentence = judged(image, image * 0 + 9, INVERT).sentence
    assert ("Nothing of the picture is left: every pixel is 9." in sentence) == is_lost


@pytest.mark.parametrize(
    ("step", "level", "is_stray"),
    [(AT_111, 2, True), (DITHER, 2, True), (DITHER, 1, False), ({"op": "quantize", "palette": "gray4"}, 83, True)],
)
def test_a_level_may_be_one_from_the_palette(step, level, is_stray):
    result = ts.Recipe([step]).apply(GRAY)
    result[9, 9] = level
    sentence = judged(GRAY, result, step).sentence
    assert (f"It has colors outside the palette, such as {(level,) * 3}." in sentence) == is_stray


@pytest.mark.parametrize(("colors", "sentence"), [(5, "It has 5 colors, where 4 are asked for."), (4, UNSURE)])
def test_an_adaptive_palette_is_judged_by_its_size(colors, sentence):
    result = np.uint8([[40 * at, 9, 200 - 30 * at] for at in range(colors)])[noise(*COLOR.shape[:2]) % colors]
    assert sentence in judged(COLOR, result, {"op": "quantize", "palette": "adaptive", "colors": 4}).finding


def test_what_c_or_n_would_have_to_be():
    image = row(*[10] * 60, *[20] * 20, *[30] * 10, *[40] * 5, *[50] * 5)
    verdict = judged(image, made(image, {10: 0, 20: 205, 30: 51, 40: 240, 50: 200}.get), EQUALIZE)
    rows = [
        ("level 10", "0 (which needs C = 0)", "153 (from C = 60 and N = 100)"),
        ("level 30", "51 (which needs C = 20, or N = 450)", "230 (from C = 90 and N = 100)"),
        ("level 40", "240 (which needs C = 94, or N = 101)", "242 (from C = 95 and N = 100)"),
    ]
    assert list(verdict.details) == rows
    assert verdict.sentence == (
        "Wrong. The steps ask for an equalization. Your program gave a result that no correct one gives. The table "
        "must rise, but level 20 became 205, and level 30 became 51. Look first at level 10: yours is {1}, where {2} "
        "is expected. In all, 100% of pixels differ, by up to 179.".format(*rows[0])
    )


def test_a_table_departs_in_one_channel():
    image = np.uint8([[[10, 20, 30], [40, 50, 60], [70, 50, 90], [99, 80, 99]] * 2])
    result = np.uint8([[[64, 64, 64], [128, 102, 128], [191, 102, 191], [255, 255, 255]] * 2])
    verdict = judged(image, result, EQUALIZE | {"channels": "each"})
    assert verdict.details == (
        ("level 50 of green", "102 (which needs C = 3, or N = 15)", "191 (from C = 6 and N = 8)"),
    )
    assert "must rise" not in verdict.sentence


@pytest.mark.parametrize(("scale", "drop", "falls"), [(1, 1, False), (1, 2, True), (257, 257, False), (257, 258, True)])
def test_a_table_may_fall_by_one_level_of_256(scale, drop, falls):
    kind = np.uint8 if scale == 1 else np.uint16
    image, outputs = np.array([[10, 20, 30, 40] * 9], kind), [64 * scale, 191 * scale + drop, 191 * scale, 255 * scale]
    sentence = judged(image, np.array([outputs * 9], kind), EQUALIZE).sentence
    assert (f"must rise, but level 20 became {outputs[1]}, and level 30 became {outputs[2]}." in sentence) == falls


@pytest.mark.parametrize(
    ("levels", "off", "standing"),
    [
        (256, 2, "unsure"),
        (256, 3, "wrong"),
        (256, -3, "wrong"),
        (64, 2, "unsure"),
        (63, 1, "wrong"),
        (1024, 8, "unsure"),
        (1024, 9, "wrong"),
    ],
)
def test_one_pixel_beyond_every_convention(levels, off, standing):
    image = (GRAY % 40 + 10).astype(np.uint8 if levels <= 256 else np.uint16)
    result, was = levels - 1 - image, int(image[13, 6])
    result[13, 6] = levels - 1 - was + off
    verdict = judged(image, result, INVERT | {"levels": levels}, levels=levels)
    pixel = f"the pixel at x 6, y 13, which was {was}, gets {levels - 1 - was}; yours has {result[13, 6]}."
    assert verdict.standing == standing
    assert (f"By any convention and rounding, {pixel}" if standing == "wrong" else UNSURE) in verdict.finding


def test_the_range_that_conventions_allow_is_given():
    result = FULL // 3
    result[4, 7], was = 200, int(FULL[4, 7])
    sentence = judged(FULL, result, {"op": "adjust_levels", "out_high": 85}).finding
    assert sentence.endswith(f"which was {was}, gets {was // 3} to {was // 3 + 1}; yours has 200.")


def test_a_few_rows_that_are_far_off_make_a_color_result_wrong():
    result = ts.equalize(COLOR)
    result[5:7] = 0
    assert "By any convention and rounding" in judged(COLOR, result, EQUALIZE).sentence


@pytest.mark.parametrize(
    ("old", "new", "is_broken"), [(25, -65, True), (24, -65, False), (25, -64, False), (25, 65, False)]
)
def test_a_change_of_brightness_keeps_the_hue(old, new, is_broken):
    image = np.uint8([[[10, 20, 30], [100 + old, 100, 100], [200, 190, 180]]])
    result = ts.equalize(image)
    result[0, 1] = 150 + new, 150, 150
    said = (
        f"A change of brightness keeps the hue, but {image[0, 1].tolist()} at x 1, y 0 became {[150 + new, 150, 150]}."
    )
    assert evidence(image, result, EQUALIZE, is_broken).endswith(said) == is_broken


@pytest.mark.parametrize(
    ("color", "is_broken"),
    [([190, 205, 213], True), ([197, 205, 220], True), ([196, 205, 214], False), ([220, 190, 200], False)],
)
def test_a_change_of_hue_keeps_saturation_and_value(color, is_broken):
    image = np.uint8([[[200, 40, 90], [10, 20, 30], [220, 190, 205], [190, 205, 220]]])
    result = np.uint8([[*image[0, :3], color]])
    said = f"A change of hue keeps saturation and value, but [190, 205, 220] at x 3, y 0 became {color}."
    assert evidence(image, result, HUE, is_broken).endswith(said) == is_broken


@pytest.mark.parametrize(
    ("step", "side", "drift", "is_broken"),
    [
        (DITHER, 32, 9, True),
        (DITHER, 32, 8, False),
        (DITHER, 31, 30, False),
        (DITHER | {"kernel": "bayer2"}, 32, 41, True),
        (DITHER | {"kernel": "bayer2"}, 32, 40, False),
    ],
)
def test_a_dither_keeps_local_means(step, side, drift, is_broken):
    """Of black and white, the steps change nothing. Some black pixels of each block turn white."""
    block = np.where(np.arange(256) % 3 == 0, 255, 0)
    brighter = np.where(np.cumsum(block == 0) <= drift, 255, block)
    image, result = (np.uint8(np.tile(each.reshape(16, 16), (2, 2))[:side]) for each in (block, brighter))
    said = f"A dither keeps local means, but yours drift by {drift} levels, where the steps' drift by 0."
    assert evidence(image, result, step, is_broken).endswith(said) == is_broken


def test_a_dither_that_cannot_be_followed_is_not_called_wrong():
    dots = np.uint8(noise(*GRAY.shape) < GRAY) * 255
    assert UNSURE in judged(GRAY, dots, DITHER).finding
    assert judged(GRAY, jpeg(dots, 90), DITHER).standing == "unsure"  # Its grays are not outside the palette.
    assert "local means" in judged(GRAY // 3, jpeg(dots, 90), DITHER).sentence


@pytest.mark.parametrize(
    ("rows", "off", "standing"),
    [(0, 0, "convention"), (32, 25, "wrong"), (8, 20, "unsure"), (8, 90, "wrong")],
)
def test_jpegs_noise_does_not_hide_a_shift(rows, off, standing):
    image = GRAY // 2 + 110
    result = 255 - image
    result[:rows] += np.uint8(off * (np.arange(40) // 8 % 2 + 1) // 2)
    assert judged(image, jpeg(result, 75), INVERT).standing == standing


def test_a_difference_on_the_border_is_said_to_be_there():
    def is_on_border(y, x, image=DULL[:16, :16]):
        result = 255 - image
        result[y, x] = 0
        return f"by up to {255 - image[y, x]}, all on the border." in judged(image, result, INVERT).sentence

    places = [(1, 9), (9, 1), (-2, 9), (9, -2), (2, 2), (-3, -3)]
    assert [is_on_border(*place) for place in places] == [True] * 4 + [False] * 2
    assert not is_on_border(0, 0, DULL[:15])


BRIGHTEN = {"op": "adjust_levels", "gamma": 2}


@pytest.mark.parametrize(
    ("image", "steps", "standing"),
    [
        (GRAY, [BRIGHTEN, INVERT], "wrong"),
        (GRAY, [{"op": "resize", "width": 30}, INVERT], "unsure"),
        (GRAY, [BRIGHTEN, {"op": "multilevel_threshold"}], "unsure"),
        (
            np.dstack([GRAY[:6, :6], GRAY[:6, :6], GRAY[:6, :6] + 1]),
            [BRIGHTEN, {"op": "lookup", "tables": [*range(256)], "channels": "luma"}],
            "unsure",
        ),
        (np.uint16(GRAY[:8, :8]) * 257, [EQUALIZE, INVERT], "wrong"),
    ],
    ids=["known", "resized", "maxima after rounding", "color after rounding", "only rare ways untried"],
)
def test_a_pixel_is_evidence_only_where_all_correct_programs_are_known(image, steps, standing):
    result = ts.Recipe(steps).apply(image)
    result[2] = np.iinfo(image.dtype).max // 2 + result[2]
    assert judged(image, result, *steps).standing == standing


@pytest.mark.parametrize(
    ("result", "levels", "message"),
    [(GRAY[1:], None, "The steps give 40×32, but the result is 40×31"), (GRAY * 0 + 8, 8, "level 8, but .* 0 to 7")],
    ids=words,
)
def test_a_result_that_cannot_be_compared(result, levels, message):
    with pytest.raises(ts.TonescopeError, match=message):
        judged(GRAY // 32, result, EQUALIZE, levels=levels)


@pytest.mark.parametrize("white", [np.uint8(255), np.uint16(65535)])
def test_an_exercise_may_be_scaled_up_to_white(white):
    assert judged(GRAY // 32, (GRAY > 95) * white, levels=8).best.parameters == {"threshold": [2]}


def test_steps_are_fitted_to_the_picture_and_its_numbers_are_true_values():
    deep = GRAY.astype(np.uint16) * 257
    steps = ts.Recipe.from_link(ts.Recipe([AT_111]).to_link() + "&set_on=256")
    assert finish(checking(Frame(deep), (GRAY > 111) * np.uint16(65535), None, steps)).standing == "right"
    ct = Frame(GRAY.astype(np.uint16) * 8, meaning=Meaning(4096, (-1024, 1), True))
    steps = ts.Recipe([AT_111 | {"level": -168, "set_on": "values"}])
    assert finish(checking(ct, (ct.base > 856) * np.uint16(4095), 4096, steps)).standing == "right"
    assert (
        "-224 as the threshold, in place of -168"
        in finish(checking(ct, (ct.base > 800) * np.uint16(4095), 4096, steps)).sentence
    )


@pytest.mark.parametrize("index", real_files("../cases/assignments/index.json"))
def test_real_assignments(index):
    found = []
    for case in json.loads(index.read_text()):
        original, result = (ts.read(index.with_name(case[side])).pixels for side in ("original", "result"))
        found.append((case["truth"], judged(original, result, *case["recipe"]["steps"]).standing))
    assert not {("correct", "wrong"), ("wrong", "right"), ("wrong", "convention")} & set(found)
    assert sum(standing == "unsure" for _, standing in found) <= 0.05 * len(found)
