import loops
import numpy as np
import pytest
from images import THREE_BIT, by_pillow, decoded, noise, photo
from numpy.testing import assert_array_equal

import tonescope as ts
from tonescope.lab.verdict import verdict

GRAY = photo("camera.png")[::5, ::5]
COLOR = photo("coffee.png")[::8, ::8]
BW = [(0,), (255,)]


def named(original, result, **expected):
    best = ts.identify(original, result)[0]
    assert best.differing_pixels == 0, best
    last = best.recipe.to_dict()["steps"][-1]
    assert {name: last[name] for name in expected} == expected
    return best


@pytest.mark.parametrize("method", loops.RULES)
def test_every_equalization_rule(method):
    image = photo("moon.png")[::2, ::2]
    result = loops.equalize(image, method)
    assert_array_equal(named(image, result, op="equalize", method=method).recipe.apply(image), result)


def test_a_three_bit_exercise():
    named(THREE_BIT, loops.equalize(THREE_BIT, "truncate", 8), method="truncate", levels=8)


@pytest.mark.parametrize("settings", [{}, {"half_window": 10, "threshold": 0.001}])
def test_multilevel_thresholding(settings):
    named(GRAY, loops.multilevel(GRAY, **settings), op="multilevel_threshold")


@pytest.mark.parametrize("arithmetic", ["truncate", "floor"])
@pytest.mark.parametrize("kernel", ["floyd-steinberg", "stucki"])
def test_integer_dithering(kernel, arithmetic):
    named(GRAY, loops.dither(GRAY, BW, kernel, arithmetic), kernel=kernel, arithmetic=arithmetic)


def test_dithering_onto_the_maxima():
    named(GRAY, loops.dither(GRAY, [(level,) for level in loops.maxima(GRAY)], arithmetic="floor"), palette="maxima")


def test_gray_and_then_equalized():
    gray = ((COLOR.sum(axis=2) + 1) // 3).astype(np.uint8)
    assert (
        named(COLOR, loops.equalize(gray, "textbook"), op="equalize").recipe.steps[0].parameters["method"] == "average"
    )


def test_red_and_blue_swapped():
    result = np.dstack([loops.equalize(COLOR[..., channel], "textbook") for channel in (2, 1, 0)])
    assert "red and blue" in named(COLOR, result, op="equalize", channels="each").slip
    assert "red and blue" in named(COLOR, ts.gray(COLOR[..., ::-1]), op="gray").slip


def test_wrap_around():
    image = photo("moon.png")
    stretched = (np.floor((image - 96.0) * 255 / 27 + 0.5) % 256).astype(np.uint8)
    assert "wrap" in named(image, stretched, op="stretch", method="percentile").slip
    assert "adding 50" in named(GRAY, GRAY + 50).description
    assert "wrap" in named(GRAY, loops.dither(GRAY, BW, arithmetic="truncate", wrap=True), op="dither").slip


def test_swapped_weights():
    assert "3/16" in named(GRAY, loops.dither(GRAY, BW, (16, "7 0 / 0 1 5 3 0"), "floor"), arithmetic="floor").slip


@pytest.mark.parametrize("quality", [75, 95])
@pytest.mark.parametrize("name", ["camera.png", "coffee.png"])
def test_a_result_saved_as_jpeg(name, quality):
    image = photo(name)
    best = ts.identify(image, decoded(by_pillow(ts.equalize(image), "jpeg", quality=quality)))[0]
    assert (best.fits, best.recipe.steps[0].op) == (True, "equalize")
    assert "JPEG" in best.slip


def test_the_verdict_compares_with_the_textbook():
    result = loops.equalize(GRAY, "truncate")
    share = (result != loops.equalize(GRAY, "textbook")).mean()
    assert verdict(ts.identify(GRAY, result)[0], GRAY, result, None).sentence == (
        f"Identical to equalization with truncation; the textbook rule rounds, so {share:.0%} of pixels are 1 lower."
    )


@pytest.mark.parametrize("result", [noise(*GRAY.shape), GRAY[::-1], noise(*GRAY.shape, 3, np.uint16)])
def test_nothing_fits(result):
    best = ts.identify(GRAY, result)[0]
    assert not best.fits
    assert verdict(best, GRAY, result, None).sentence.startswith("Nothing fits")


def test_another_size_is_an_error():
    with pytest.raises(ts.TonescopeError, match="same size"):
        ts.identify(GRAY, GRAY[1:])
