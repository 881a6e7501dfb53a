"""With no steps set: what a program worked on, how it saved its result, and what is said when little is known."""

import itertools
import json
from dataclasses import FrozenInstanceError, fields, replace

import loops
import numpy as np
import pytest
from asking import COLOR, DULL, FULL, GRAY, WRAPS, gap, jpeg, judged, made, moved, named, words
from images import THREE_BIT, noise, photo, real_files, row
from numpy.testing import assert_array_equal
from PIL import Image, ImageFilter

import tonescope as ts
from tonescope.lab.checking.colormaps import VIRIDIS

TEXTBOOK, EVEN = "equalization by the textbook rule", loops.equalize(DULL, "textbook")


@pytest.mark.parametrize(
    ("result", "usual", "against", "sentence"),
    [
        (EVEN, EVEN, TEXTBOOK, f"Identical to {TEXTBOOK}."),
        (
            loops.equalize(DULL, "truncate"),
            EVEN,
            "the usual convention",
            "Identical to equalization with truncation; the textbook rule rounds, so {}.",
        ),
        (
            loops.equalize(DULL, "minus-one"),
            EVEN,
            "the usual convention",
            "Identical to equalization by the minus-one rule; the textbook rule is round((L − 1)·C/N), so {}.",
        ),
        (
            DULL + 99,
            made(DULL, lambda g: g + 99),
            "the same steps without the slip",
            f"This is adding 99, with {WRAPS}; because of that, {{}}.",
        ),
        (moved(EVEN, 9, 50), EVEN, TEXTBOOK, f"Close to {TEXTBOOK}, but {{}}."),
        (
            jpeg(EVEN, 75),
            EVEN,
            f"{TEXTBOOK}, then saved as JPEG (quality about 75)",
            f"This is {TEXTBOOK}, then saved as JPEG (quality about 75). JPEG is lossy, so {{}}. "
            "Save as PNG to compare exactly.",
        ),
        (
            DULL // 3 + DULL // 50 * 9,
            DULL // 3 + DULL // 50 * 9,
            "the usual steps",
            "This is a rising curve, which is none of the usual ones.",
        ),
        (DULL * 0 + 9, DULL, "the original", "Nothing fits this result. It is no known operation: every pixel is 9."),
    ],
    ids=words,
)
def test_the_sentence_and_what_it_compares_with(result, usual, against, sentence):
    verdict = judged(DULL, result)
    assert (verdict.sentence, verdict.against, verdict.standing) == (sentence.format(gap(result, usual)), against, None)
    assert_array_equal(verdict.expected, usual)


def test_a_candidate_is_a_value_that_shows_only_its_public_fields():
    one, other = (ts.identify(FULL, FULL + 30)[0] for _ in range(2))
    assert one == replace(other, parameters={}, _cost=99) != replace(other, slip=None)
    assert hash(one.difference) == hash(other.difference)
    shown = {field.name for field in fields(one) if f" {field.name}=" in repr(one).replace("Candidate(", " ")}
    assert shown == {"recipe", "description", "slip", "difference", "family", "mistake", "parameters", "doubt"}
    with pytest.raises(FrozenInstanceError):
        one.slip = None


def test_a_dither_is_compared_with_precise_arithmetic():
    floored, precise = (loops.dither(GRAY, [(0,), (255,)], arithmetic=each) for each in ("floor", "precise"))
    assert judged(GRAY, floored).sentence.endswith(
        f"; precise arithmetic keeps the fractions, so {gap(floored, precise)}."
    )


@pytest.mark.parametrize(
    ("top", "given", "levels"), [(7, None, 8), (5, None, 6), (2, None, 3), (31, None, 32), (40, 41, 41)]
)
def test_an_exercise_in_few_levels(top, given, levels):
    image = row(*range(top + 1), 1, 1, 1, 0)
    best = named(image, top - image, levels=given)
    assert best.recipe == ts.Recipe([{"op": "invert", "levels": levels}])


def test_how_many_levels_an_exercise_has():
    best = named(THREE_BIT, loops.equalize(THREE_BIT, "truncate", 8))
    assert best.recipe == ts.Recipe([{"op": "equalize", "method": "truncate", "levels": 8}])
    assert named(row(1, 2, 5, 6), row(6, 5, 2, 1)).recipe == ts.Recipe([{"op": "invert", "levels": 8}])
    assert named(row(*range(33)), row(*range(32, -1, -1))).description == "the line -1·g + 32"
    for_the_screen = named(THREE_BIT, loops.equalize(THREE_BIT, "textbook"), levels=8)
    assert for_the_screen.recipe == ts.Recipe([{"op": "equalize"}])
    assert named(row(0, 1, 1), row(1, 0, 0), levels=2).recipe == ts.Recipe([{"op": "invert", "levels": 2}])
    with pytest.raises(ts.TonescopeError, match=r"from 2 to 65,?536"):
        ts.identify(THREE_BIT, THREE_BIT, levels=1)


@pytest.mark.parametrize(
    ("gray", "method", "slip", "is_mistake"),
    [
        ((COLOR.sum(axis=2) + 1) // 3, "average", None, False),
        (COLOR.astype(int) @ [299, 587, 114] // 1000, "pillow", "the gray value truncated", False),
        (COLOR.sum(axis=2) // 3, "average", "the gray value truncated", False),
        (COLOR.astype(int) @ [2126, 7152, 722] // 10000, "bt709", "the gray value truncated", False),
        (COLOR[..., 1], "opencv", "only the green channel taken as gray", True),
        (ts.gray(COLOR[..., ::-1]), "opencv", "red and blue swapped", True),
    ],
    ids=words,
)
def test_a_gray_of_its_own(gray, method, slip, is_mistake):
    best = named(COLOR, np.uint8(gray))
    assert (best.family, best.slip, bool(best.mistake)) == ("gray", slip, is_mistake)
    assert best.recipe == ts.Recipe([{"op": "gray", "method": method}])


def test_gray_and_then_equalized():
    best = named(COLOR, loops.equalize(np.uint8((COLOR.sum(axis=2) + 1) // 3), "textbook"))
    assert (best.family, best.description) == ("equalize", f"conversion to gray (Average), then {TEXTBOOK}")


def test_red_and_blue_swapped():
    best = named(COLOR, np.dstack([loops.equalize(COLOR[..., channel], "textbook") for channel in (2, 1, 0)]))
    assert (best.description, best.mistake) == (f"{TEXTBOOK}, on each channel, with red and blue swapped", best.slip)
    best = named(COLOR, ts.equalize(COLOR[..., ::-1], channels="ycrcb")[..., ::-1])
    assert best.mistake == "red and blue swapped in the conversion"


@pytest.mark.parametrize(
    ("step", "description"),
    [
        ({"op": "equalize"}, f"{TEXTBOOK}, on brightness"),
        ({"op": "equalize", "channels": "ycrcb"}, f"{TEXTBOOK}, on Y of YCrCb"),
        ({"op": "equalize", "channels": "hsv"}, f"{TEXTBOOK}, on V of HSV"),
        ({"op": "equalize", "channels": "lab"}, f"{TEXTBOOK}, on L of Lab"),
        ({"op": "equalize", "channels": "linked"}, f"{TEXTBOOK}, with linked channels"),
        ({"op": "stretch", "channels": "luma"}, "a min-max stretch, on brightness"),
        ({"op": "clahe", "channels": "lab", "tiles": (4, 4)}, "CLAHE with clip limit 2 on 4×4 tiles, on L of Lab"),
        ({"op": "clahe", "channels": "each", "tiles": (4, 4)}, "CLAHE with clip limit 2 on 4×4 tiles, on each channel"),
        ({"op": "threshold_hue"}, "hue thresholding"),
        ({"op": "threshold_hue", "saturation_value": "max"}, "hue thresholding at full saturation and value"),
        ({"op": "avheq"}, "the pipeline after AVHEQ"),
        (
            {"op": "quantize", "palette": [[9, 9, 9], [200, 30, 40], [240, 200, 90]]},
            "quantizing to the 3 colors of the result",
        ),
    ],
    ids=words,
)
def test_operations_on_color(step, description):
    image = photo("coffee.png")[::6, ::9] if step["op"] == "clahe" else COLOR // 2 + 50
    best = named(image, result := ts.Recipe([step]).apply(image))
    assert (best.description, best.slip) == (description, None)
    assert_array_equal(best.recipe.apply(image), result)


def test_a_change_in_a_space_that_the_step_lacks_is_a_slip():
    table = made(np.arange(256), lambda g: 255 * (g / 255) ** 2).tolist()
    best = named(COLOR, ts.Recipe([{"op": "lookup", "tables": table, "channels": "hsv"}]).apply(COLOR))
    assert (best.description, best.mistake) == ("the power law 255·(g/255)^2, with the change made on V of HSV", None)


def test_the_settings_of_a_clahe():
    image = photo("coins.png")[:288:2, :288:2]
    best = named(image, result := ts.clahe(image, clip_limit=1.5, tiles=(6, 6)))
    assert (best.family, best.parameters) == ("clahe", {"clip limit": 1.5, "tiles": [6, 6]})
    assert_array_equal(best.recipe.apply(image), result)


def test_a_clahe_is_sought_in_each_space_that_the_colors_allow():
    best = ts.identify(COLOR, moved(ts.clahe(COLOR, channels="ycrcb"), 3, 40))[0]
    assert (best.description, best.differing_pixels) == ("CLAHE with clip limit 2 on 8×8 tiles, on Y of YCrCb", 3)


def test_another_local_equalization_is_known_by_its_kind():
    image = photo("coins.png")[::3, ::4]
    best = ts.identify(image, ts.clahe(image, clip_limit=3, tiles=(7, 5)))[0]
    assert (best.family, best.fits, best.parameters) == ("clahe", False, {})
    assert best.description.startswith("a local equalization like CLAHE, but not OpenCV's")


@pytest.mark.parametrize("colormap", ["gray", "viridis"])
def test_matplotlibs_imsave(colormap):
    equalized = loops.equalize(GRAY, "opencv")
    saved = VIRIDIS[equalized] if colormap == "viridis" else np.uint8(np.linspace(0, 1, 256) * 255)[equalized]
    best = named(GRAY, saved)
    assert (best.slip.count("colormap"), f"{colormap} colormap" in best.slip) == (1, True)
    assert best.recipe == ts.Recipe([{"op": "equalize", "method": "opencv"}])


@pytest.mark.parametrize(
    ("original", "result", "slip"),
    [
        (FULL, np.uint16(255 - FULL), None),
        (FULL, np.uint16(255 - FULL) * 257, "the result saved in 16 bits"),
        (np.uint16(FULL) * 257, 255 - FULL, "the image read at 8 bits"),
        (np.dstack([DULL, np.uint8(DULL > 90) * 255]), EVEN, "transparent pixels counted"),
    ],
    ids=words,
)
def test_what_reading_and_saving_did(original, result, slip):
    best = named(original, result)
    assert (best.slip, best.mistake) == (slip, None)


def test_sixteen_bits():
    image = GRAY.astype(np.uint16) * 100 + noise(*GRAY.shape) // 3
    assert named(image, ts.equalize(image)).recipe == ts.Recipe([{"op": "equalize"}])
    assert named(image, ts.dither(image)).family == "dither"
    assert named(image, image + 500).parameters == {"offset": 500}
    near = ts.identify(coarse := np.uint16(FULL) * 200, moved(coarse + 500, 3, 300))[0]
    assert (near.parameters, near.differing_pixels) == ({"offset": 500}, 3)


@pytest.mark.parametrize(
    "rule", [lambda g: g + g // 500 * 3000, lambda g: g * 7 % 1000 * 50], ids=["rising", "falling"]
)
def test_the_recipe_of_a_curve_in_sixteen_bits(rule):
    image = np.uint16([[*range(0, 3000, 12 if rule(150) < rule(100) else 5)] * 2])
    best = named(image, rule(image))
    assert best.family == "curve"
    assert_array_equal(best.recipe.apply(image), rule(image))


def test_a_flat_image_or_channel():
    flat = np.full((2, 2), 9, np.uint8)
    assert named(flat, flat).family == "unchanged"
    assert ts.identify(row(9, 10), row(9, 9))[0].description == "no known operation: every pixel is 9"
    image = np.dstack([FULL, FULL * 0, FULL * 0 + 77])
    best = named(image, result := np.dstack([FULL // 3 + FULL // 50 * 9, FULL * 0 + 5, FULL * 0 + 200]))
    assert_array_equal(best.recipe.apply(image), result)
    assert named(np.dstack([FULL, FULL * 0]), 255 - FULL).family == "invert"


@pytest.mark.parametrize(("count", "fits"), [(10, True), (11, False)])
def test_a_hundredth_of_the_pixels_may_stray(count, fits):
    best = ts.identify(FULL[:25], moved(255 - FULL[:25], count, 30))[0]
    assert (best.family, best.differing_pixels, best.fits) == ("invert", count, fits)


@pytest.mark.parametrize(("count", "fits"), [(220, True), (235, False)])
def test_what_is_within_45_decibels_fits(count, fits):
    best = ts.identify(FULL[:25], moved(255 - FULL[:25], count, 3))[0]
    assert (best.family, best.difference.psnr >= 45, best.fits) == ("invert", fits, fits)


@pytest.mark.parametrize(
    ("rule", "count", "by", "family"),
    [
        (lambda g: 255 - g, 50, 100, "invert"),
        (lambda g: 255 - g, 51, 100, "unknown"),
        (lambda g: 255 - g, 100, 20, "invert"),
        (lambda g: 255 - g, 100, 21, "unknown"),
        (lambda g: g + 20, 100, 10, "brightness"),
        (lambda g: g + 20, 100, 12, "unknown"),
    ],
    ids=words,
)
def test_what_does_not_fit_is_offered_only_if_it_accounts_for_nearly_all(rule, count, by, family):
    image = np.tile(np.arange(100, dtype=np.uint8) * 2 + 20, (10, 1)).T.copy()
    best = ts.identify(image, moved(made(image, rule), count, by))[0]
    assert (best.family, best.fits) == (family, False)


def test_far_strays_hide_no_formula_but_do_make_a_curve_unknown():
    faint = FULL[:25] // 16 + 120
    assert ts.identify(faint, moved(255 - faint, 30, 110))[0].family == "invert"
    assert ts.identify(FULL, moved(FULL // 2 + FULL // 50 * 20, 30, 20))[0].family == "unknown"


@pytest.mark.parametrize("result", [noise(*GRAY.shape), GRAY[::-1], noise(*GRAY.shape, 3, np.uint16)])
def test_nothing_fits(result):
    verdict = judged(GRAY, result)
    assert [(each.family, each.fits) for each in verdict.candidates] == [("unknown", False)]
    assert verdict.sentence.startswith("Nothing fits")


def test_what_is_only_near_is_not_offered():
    blurred = np.array(Image.fromarray(GRAY).filter(ImageFilter.GaussianBlur(1)))
    learned = "pixels that were equal no longer are, so it is no table; nor is it a dither"
    assert [each.description for each in ts.identify(GRAY, blurred)] == [
        f"no known operation: it has {len(np.unique(blurred))} levels, and {learned}"
    ]


@pytest.mark.parametrize("side", [3, 5, 8, 64])
def test_unrelated_images_do_not_fit(side):
    pairs = [(noise(side, side, seed=seed), noise(side, side, seed=seed + 50)) for seed in range(6)]
    assert [best.description for pair in pairs if (best := ts.identify(*pair)[0]).fits] == []


def test_another_size_is_an_error():
    with pytest.raises(ts.TonescopeError, match="The original is 40×32, but the result is 40×31"):
        ts.identify(GRAY, GRAY[1:])


@pytest.mark.parametrize(("rows", "sign", "family"), [(32, 1, "threshold"), (32, -1, "threshold"), (31, 1, "unknown")])
def test_an_adaptive_threshold_is_known_by_its_kind(rows, sign, family):
    image = photo("camera.png")[::16, ::16][:rows]
    around = sum(np.roll(image.astype(int), shift, (0, 1)) for shift in itertools.product(range(-2, 3), repeat=2)) / 25
    best = ts.identify(image, np.uint8(sign * image.astype(int) > sign * around) * 255)[0]
    assert (best.family, best.fits, "it is adaptive" in best.description) == (family, False, family == "threshold")


def test_the_candidates_differ_and_are_at_most_eight():
    found = ts.identify(image := np.uint8([[[0, 0, 0], [90, 90, 80], [255, 255, 250]]]), row(0, 0, 255))
    assert len({each.description for each in found}) == len(found) == 8
    assert all(np.array_equal(each.expected(), row(0, 0, 255)) for each in found), image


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


@pytest.mark.parametrize("black", [0, 256])
def test_a_result_in_16_bits_holds_8_bit_levels_only_up_to_255(black):
    image = np.uint8([range(0, 256, 5)] * 4)
    result = np.uint16(255 - image)
    result[0, -1] = black
    assert any(each.family == "invert" for each in ts.identify(image, result)[:1]) == (black == 0)
