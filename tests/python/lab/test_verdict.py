"""Is it right? A correct program is never accused, and a wrong one never passes."""

import random

import loops
import numpy as np
import pytest
from images import by_pillow, decoded, noise, photo
from programs import PROGRAMS, through

import tonescope as ts
from tonescope.core.work import finish
from tonescope.lab.checking.verdict import checking

PHOTOS = [photo(name) for name in ("camera.png", "coins.png", "page.png", "brick.png", "text.png")]
GRAY = photo("coins.png")[::3, ::3]
BW = [(0,), (255,)]


def drawn_image(draw):
    whole = draw.choice(PHOTOS)
    top, left = (draw.randrange(side - 150) for side in whole.shape)
    return np.ascontiguousarray(whole[top : top + 150 : 2, left : left + 150 : 2])


def judged(result, *steps, original=GRAY):
    return finish(checking(original, result, None, ts.Recipe(steps)))[0]


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("program", PROGRAMS, ids=lambda program: program.__name__)
def test_a_correct_program_is_named_and_never_accused(program, seed):
    draw = random.Random(f"{program.__name__} {seed}")
    image = drawn_image(draw)
    while np.ptp(image) < 100:
        image = drawn_image(draw)
    result, families, step = program(image, draw)
    candidates = ts.identify(image, result)
    best = candidates[0]
    assert (best.family in families, best.differing_pixels, best.mistake) == (True, 0, None), best.description
    assert "JPEG" not in best.description
    assert best.slip or np.array_equal(best.recipe.apply(image), result)
    if step:
        verdict = judged(result, step, original=image)
        is_same = np.array_equal(ts.Recipe([step]).apply(image), result)
        assert verdict.standing == ("right" if is_same else "convention"), verdict.sentence


@pytest.mark.parametrize("seed", range(30))
def test_an_unrelated_pair_never_fits(seed):
    draw = random.Random(seed)
    image, other = drawn_image(draw), drawn_image(draw)[::-1]
    result = PROGRAMS[seed % len(PROGRAMS)](other, draw)[0] if np.ptp(other) > 70 else noise(75, 75)
    assert [each.description for each in ts.identify(image, result) if each.fits] == []


@pytest.mark.parametrize("side", [2, 3, 5, 8])
def test_small_unrelated_matrices_do_not_fit(side):
    pairs = [(noise(side, side, seed=seed), noise(side, side, seed=seed + 50)) for seed in range(10)]
    # Four random values rise together one time in 24, and that is a curve.
    assert [best.description for pair in pairs if (best := ts.identify(*pair)[0]).fits and side > 2] == []


@pytest.mark.parametrize(
    ("result", "step", "cause"),
    [
        (GRAY + 40, {"op": "adjust_levels", "white": 215, "out_low": 40}, "wrap-around"),
        (through(GRAY, lambda g: g + 41), {"op": "adjust_levels", "white": 215, "out_low": 40}, "offset: 41, where 40"),
        ((GRAY > 27) * np.uint8(255), {"op": "threshold", "method": "manual", "level": 111}, "27, where 111"),
        ((GRAY <= 111) * np.uint8(255), {"op": "threshold", "method": "manual", "level": 111}, "black and white swap"),
        (through(GRAY, lambda g: int(255 * (g / 255) ** 2)), {"op": "adjust_levels", "gamma": 2}, "reciprocal"),
        (ts.quantize(GRAY, palette=[0, 50, 120, 180, 255]), {"op": "multilevel_threshold"}, "0, 50, 120, 180, 255, wh"),
        (loops.dither(GRAY, BW, (16, "7 0 / 0 1 5 3 0")), {"op": "dither"}, "3/16 and 1/16"),
        (loops.dither(GRAY, BW, "stucki"), {"op": "dither"}, "stucki, where floyd-steinberg"),
        (loops.equalize(GRAY, "textbook"), {"op": "stretch"}, "the steps ask for a stretch"),
        (noise(*GRAY.shape), {"op": "equalize"}, "no known operation"),
        (GRAY * 0, {"op": "equalize"}, "every pixel is 0"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_result_is_told_its_cause(result, step, cause):
    verdict = judged(result, step)
    assert (verdict.standing, verdict.sentence[:5]) == ("wrong", "Wrong")
    assert cause in verdict.sentence


@pytest.mark.parametrize("result", [(GRAY > 27) * np.uint8(255), ts.quantize(GRAY, palette=[0, 50, 120, 180, 255])])
def test_without_steps_numbers_that_no_method_gives_do_not_read_as_a_pass(result):
    sentence = judged(result).sentence
    assert "Identical" not in sentence
    assert "no automatic method gives" in sentence or "not the histogram's maxima" in sentence


def test_a_convention_is_seen_in_a_chain_of_steps_and_through_jpeg():
    steps = [{"op": "invert"}, {"op": "resize", "width": 90}, {"op": "equalize"}]
    result = loops.equalize(ts.resize(255 - GRAY, width=90), "opencv")
    assert judged(result, *steps).standing == "convention"
    verdict = judged(decoded(by_pillow(loops.equalize(GRAY, "textbook"), "jpeg")), {"op": "equalize"})
    assert (verdict.standing, "JPEG" in verdict.sentence) == ("convention", True)


def test_a_dither_that_cannot_be_followed_is_not_called_wrong():
    random_dots = (noise(*GRAY.shape) < GRAY) * np.uint8(255)
    assert judged(random_dots, {"op": "dither"}).standing == "unsure"
    assert judged(random_dots, {"op": "dither", "palette": "gray4"}).standing != "right"
