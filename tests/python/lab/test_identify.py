import itertools
import json

import loops
import numpy as np
import pytest
from images import THREE_BIT, by_pillow, decoded, noise, photo, real_files, row
from numpy.testing import assert_array_equal
from PIL import Image, ImageFilter
from programs import through

import tonescope as ts
from tonescope.core.frame import Frame
from tonescope.core.work import finish
from tonescope.lab.checking.saving import VIRIDIS
from tonescope.lab.checking.verdict import checking

GRAY = photo("camera.png")[::5, ::5]
COLOR = photo("coffee.png")[::8, ::8]
BW = [(0,), (255,)]


def sentence(result):
    return finish(checking(Frame(GRAY), result, None, None)).sentence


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
    assert sentence(result) == (
        f"Identical to equalization with truncation; the textbook rule rounds, so {share:.0%} of pixels are 1 lower."
    )


@pytest.mark.parametrize("result", [noise(*GRAY.shape), GRAY[::-1], noise(*GRAY.shape, 3, np.uint16)])
def test_nothing_fits(result):
    best = ts.identify(GRAY, result)[0]
    assert not best.fits
    assert sentence(result).startswith("Nothing fits")


def test_another_size_is_an_error():
    with pytest.raises(ts.TonescopeError, match="same size"):
        ts.identify(GRAY, GRAY[1:])


def test_a_rising_table_is_a_curve():
    original, result = row(40, 80, 81, 81, 81, 200), row(47, 133, 133, 133, 133, 161)
    best = ts.identify(original, result)[0]
    assert (best.family, best.fits) == ("curve", True)
    assert_array_equal(best.recipe.apply(original), result)


def test_the_exponent_is_written_as_it_was_typed():
    best = named(GRAY, (255 * (GRAY / 255) ** 0.5).astype(np.uint8), op="adjust_levels", gamma=2)
    assert ("255·(g/255)^0.5" in best.description, best.parameters) == (True, {"exponent": 0.5})


@pytest.mark.parametrize("image", [GRAY, COLOR])
def test_pillows_dither(image):
    assert "Pillow" in named(image, np.array(Image.fromarray(image).convert("1").convert("L")), op="dither").slip


@pytest.mark.parametrize("kernel", ["bayer4", "blue-noise"])
def test_ordered_dithers(kernel):
    named(GRAY, ts.dither(GRAY, kernel=kernel, palette="gray4"), kernel=kernel, palette="gray4")


def test_a_dither_onto_colors():
    colors = [(0, 0, 0), (200, 30, 40), (240, 200, 90), (255, 255, 255), (90, 60, 20)]
    named(COLOR, loops.dither(COLOR, colors, "burkes", "floor"), kernel="burkes", arithmetic="floor")


def test_a_dither_that_leaves_its_border_out():
    work = GRAY.astype(float)
    for y, x in itertools.product(range(len(work) - 1), range(1, work.shape[1] - 1)):
        old, work[y, x] = work[y, x], 255 * (work[y, x] >= 128)
        work[y, x + 1] += (old - work[y, x]) * 7 / 16
        work[y + 1, x - 1 : x + 2] += (old - work[y, x]) * np.array([3, 5, 1]) / 16
    assert "border" in named(GRAY, work.clip(0, 255).astype(np.uint8), kernel="floyd-steinberg").slip


@pytest.mark.parametrize("space", ["ycrcb", "hsv", "lab"])
def test_one_channel_of_a_color_space(space):
    named(COLOR, ts.equalize(COLOR, channels=space), op="equalize", channels=space)
    image = photo("coffee.png")[::3, ::3]
    named(image, ts.clahe(image, channels=space, clip_limit=3, tiles=(4, 4)), clip_limit=3, channels=space)


@pytest.mark.parametrize("colormap", ["gray", "viridis"])
def test_matplotlibs_imsave(colormap):
    equalized = loops.equalize(GRAY, "opencv")
    saved = VIRIDIS[equalized] if colormap == "viridis" else np.uint8(np.linspace(0, 1, 256) * 255)[equalized]
    assert f"{colormap} colormap" in named(GRAY, saved, op="equalize", method="opencv").slip


def test_sixteen_bits():
    image = GRAY.astype(np.uint16) * 100 + noise(*GRAY.shape) // 3
    named(image, ts.equalize(image), op="equalize")
    named(image, ts.dither(image), op="dither")
    assert named(image, image + 500, op="adjust_levels").parameters == {"offset": 500}


@pytest.mark.parametrize("result", [(GRAY > 27) * np.uint8(255), ts.quantize(GRAY, palette=[0, 50, 120, 180, 255])])
def test_numbers_that_no_method_gives_do_not_read_as_a_pass(result):
    assert "Identical" not in sentence(result)
    assert "no automatic method gives" in sentence(result) or "not the histogram's maxima" in sentence(result)


@pytest.mark.parametrize(
    ("rule", "family"),
    [
        (lambda g: 1.5 * g - 20, "brightness"),
        (lambda g: (g - 40) * 255 / 170, "stretch"),
        (lambda g: g // 32 * 32 + 16, "quantize"),
        (lambda g: round(g / 255 * 4) * 255 / 4, "quantize"),
    ],
)
def test_a_formula_is_named_by_its_family(rule, family):
    best = ts.identify(GRAY, np.uint8(through(GRAY, rule).clip(0, 255)))[0]
    assert (best.family, best.differing_pixels, best.mistake) == (family, 0, None)


@pytest.mark.parametrize("side", [3, 5, 8, 75])
def test_unrelated_images_do_not_fit(side):
    pairs = [(noise(side, side, seed=seed), noise(side, side, seed=seed + 50)) for seed in range(6)]
    assert [best.description for pair in pairs if (best := ts.identify(*pair)[0]).fits] == []


def test_what_is_only_near_is_not_offered():
    blurred = np.array(Image.fromarray(GRAY).filter(ImageFilter.GaussianBlur(1)))
    assert [(each.family, each.fits) for each in ts.identify(GRAY, blurred)] == [("unknown", False)]


@pytest.mark.parametrize("index", real_files("../cases/programs/index.json"))
def test_real_programs(index):
    cases = json.loads(index.read_text())
    bests = [
        ts.identify(*(ts.read(index.with_name(case[side])).pixels for side in ("original", "result")))[0]
        for case in cases
    ]
    unfair = [best for best, case in zip(bests, cases, strict=True) if best.family not in case["families"]]
    assert len(unfair) <= 0.05 * len(cases)
    assert not any(best.fits for best in unfair)
    assert sum(not (best.differing_pixels or best.doubt) for best in bests) >= 0.75 * len(cases)
