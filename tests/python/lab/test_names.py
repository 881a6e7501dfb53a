"""With no steps set: programs with a planted formula, convention or slip, and the very words that name each."""

import itertools
import math

import loops
import numpy as np
import pytest
from images import by_pillow, decoded, photo
from numpy.testing import assert_array_equal
from programs import diffused, through

import tonescope as ts

GRAY = photo("camera.png")[::10, ::10].copy()
GRAY[0, :3] = 0, 1, 255
DULL = GRAY // 2 + 40
SMALL = photo("coins.png")[::8, ::10]
COLOR = photo("coffee.png")[::16, ::16]
C = list(itertools.accumulate(loops.count(DULL)))
DARK, BRIGHT, N = int(DULL.min()), int(DULL.max()), DULL.size
WRAPS, TRUNCATED = "8-bit wrap-around instead of clamping", "truncation instead of rounding"


def words(value):
    return value if isinstance(value, str) else ""


def made(image, rule):
    """Rounded and clamped, unless the rule has done otherwise."""
    return np.uint8(through(image, lambda g: min(255, max(0, math.floor(rule(g) + 0.5)))))


@pytest.mark.parametrize(
    ("image", "rule", "family", "description", "parameters"),
    [
        (GRAY, lambda g: g, "unchanged", "the original, unchanged", {}),
        (GRAY, lambda g: 255 - g, "invert", "inversion", {}),
        (GRAY, lambda g: g + 30, "brightness", "adding 30", {"offset": 30}),
        (GRAY, lambda g: g - 30, "brightness", "subtracting 30", {"offset": -30}),
        (GRAY, lambda g: 1.3 * g, "brightness", "multiplying by 1.3", {"gain": 1.3, "offset": 0}),
        (GRAY, lambda g: 2 * g - 70, "brightness", "the line 2·g − 70", {"gain": 2, "offset": -70}),
        (GRAY, lambda g: 1.2 * g + 25, "brightness", "the line 1.2·g + 25", {"gain": 1.2, "offset": 25}),
        (GRAY, lambda g: 220 - 0.8 * g, "invert", "the line -0.8·g + 220", {"gain": -0.8, "offset": 220}),
        (
            GRAY,
            lambda g: (g - 37) * 255 / 163,
            "stretch",
            "a stretch of 37…200 onto 0…255",
            {"limits": [37, 200], "output range": [0, 255]},
        ),
        (
            DULL,
            lambda g: (g - DARK) * 255 / (BRIGHT - DARK),
            "stretch",
            "a min-max stretch",
            {"limits": [DARK, BRIGHT], "output range": [0, 255]},
        ),
        (
            DULL,
            lambda g: 20 + (g - DARK) * 210 / (BRIGHT - DARK),
            "stretch",
            "a min-max stretch onto 20…230",
            {"limits": [DARK, BRIGHT], "output range": [20, 230]},
        ),
        (GRAY, lambda g: 255 * (g / 255) ** 2.2, "gamma", "the power law 255·(g/255)^2.2", {"exponent": 2.2}),
        (GRAY, lambda g: 255 * (g / 255) ** 0.4, "gamma", "the power law 255·(g/255)^0.4", {"exponent": 0.4}),
        (
            GRAY // 32 * 32,
            lambda g: 255 * (g / 255) ** (1 / 1.8),
            "gamma",
            "the power law 255·(g/255)^(1/1.8)",
            {"exponent": 1 / 1.8},
        ),
        (DULL, lambda g: 255 * (g / BRIGHT) ** 3, "gamma", f"the power law 255·(g/{BRIGHT})^3", {"exponent": 3}),
        (GRAY, lambda g: 255 * math.log(1 + g, 256), "curve", "the logarithm 255·ln(1 + g)/ln(256)", {}),
        (DULL, lambda g: 255 * C[g] / N, "equalize", "equalization by the textbook rule", {}),
        (GRAY, lambda g: g // 64 * 64, "quantize", "quantizing to the floors of 4 equal bins", {"levels": 4}),
        (GRAY, lambda g: g // 32 * 32 + 16, "quantize", "quantizing to the middles of 8 equal bins", {"levels": 8}),
        (GRAY, lambda g: g // 64 * 85, "quantize", "quantizing to 4 equal bins, spread over 0…255", {"levels": 4}),
        (
            GRAY,
            lambda g: round(g / 51) * 51,
            "quantize",
            "quantizing to the nearest of 6 evenly spaced levels",
            {"levels": 6},
        ),
        (
            GRAY,
            lambda g: g // 51 * 51,
            "quantize",
            "quantizing to the next lower of 6 evenly spaced levels",
            {"levels": 6},
        ),
        (GRAY, lambda g: g // 20 * 20, "quantize", "quantizing down to multiples of 20", {"bin width": 20}),
        (
            GRAY,
            lambda g: (g + 10) // 20 * 20,
            "quantize",
            "quantizing to the nearest multiple of 20",
            {"bin width": 20},
        ),
        (
            GRAY,
            lambda g: round(g / 20) * 20,
            "quantize",
            "quantizing to the nearest multiple of 20, ties to even",
            {"bin width": 20},
        ),
        (GRAY, lambda g: g // 20 * 20 + 10, "quantize", "quantizing to the middles of bins 20 wide", {"bin width": 20}),
        (GRAY, lambda g: g // 20 * 20 + 19, "quantize", "quantizing to the tops of bins 20 wide", {"bin width": 20}),
    ],
    ids=words,
)
def test_a_formula_is_named_with_its_numbers_and_its_recipe_gives_it(image, rule, family, description, parameters):
    result = made(image, rule)
    best = ts.identify(image, result)[0]
    assert (best.family, best.description, best.parameters, best.slip) == (family, description, parameters, None)
    assert_array_equal(best.recipe.apply(image), result)


@pytest.mark.parametrize(
    ("image", "rule", "meant", "slip", "is_mistake"),
    [
        (GRAY, lambda g: (g + 30) % 256, lambda g: g + 30, WRAPS, True),
        (GRAY, lambda g: (g - 1) % 256, lambda g: g - 1, WRAPS, True),
        (GRAY, lambda g: 3 * g % 256, lambda g: 3 * g, WRAPS, True),
        (GRAY, lambda g: abs(2 * g - 90), lambda g: 2 * g - 90, "negative values mirrored instead of clamped", True),
        (GRAY, lambda g: g * 3 // 4, lambda g: 0.75 * g, TRUNCATED, False),
        (DULL, lambda g: 256 * C[g] / N, lambda g: 255 * C[g] / N, "L in place of L − 1", False),
        (
            DULL,
            lambda g: 255 * C[g - 1] / N,
            lambda g: 255 * C[g] / N,
            "the running sum stopping one level short",
            True,
        ),
        (
            DULL,
            lambda g: 255 * C[g] / (2 * N),
            lambda g: 255 * C[g] / N,
            f"C divided by {2 * N:,}, which is 2 times N",
            True,
        ),
        (SMALL, lambda g: 255 * (g <= 127), lambda g: 255 * (g > 127), "black and white swapped", True),
        (SMALL, lambda g: g > 127, lambda g: 255 * (g > 127), "the levels 0, 1 for the classes", False),
        (SMALL, lambda g: 200 * (g > 127), lambda g: 255 * (g > 127), "the levels 0, 200 for the classes", True),
        (GRAY, lambda g: 255 * (g == 0), lambda g: 255 * (g > 0), "black and white swapped", True),
    ],
    ids=words,
)
def test_a_slip_is_named_and_the_recipe_is_without_it(image, rule, meant, slip, is_mistake):
    best = ts.identify(image, made(image, rule))[0]
    assert (best.slip, best.mistake, best.differing_pixels) == (slip, slip if is_mistake else None, 0)
    assert_array_equal(best.recipe.apply(image), made(image, meant))


def test_even_levels_are_a_palette_unless_they_are_the_maxima():
    def best(image):
        return ts.identify(image, made(image, lambda g: round(g / 85) * 85))[0]

    assert best(GRAY).recipe.steps[0].op == "quantize"
    peaked = np.uint8([[*range(256), *[85, 170] * 20]])
    assert (best(peaked).family, best(peaked).parameters) == ("multilevel", {"maxima": [0, 85, 170, 255]})


@pytest.mark.parametrize(
    ("target", "family", "weight"),
    [("uniform", "equalize", lambda _: 1), ("gaussian", "curve", lambda x: math.exp(-((x - 0.5) ** 2) / 0.08))],
)
def test_matching_to_a_shape(target, family, weight):
    wanted = list(itertools.accumulate(weight(level / 255) for level in range(256)))
    result = made(DULL, lambda g: min(range(256), key=lambda z: abs(wanted[z] / wanted[-1] - C[g] / N)))
    found = {each.description: each.family for each in ts.identify(DULL, result)}
    assert found[f"matching to a {target} histogram"] == family


@pytest.mark.parametrize(
    ("gray", "slip", "is_mistake"),
    [
        (COLOR.astype(int) @ [299, 587, 114] // 1000, "the gray value truncated", False),
        (COLOR.sum(axis=2) // 3, "the gray value truncated", False),
        (COLOR.astype(int) @ [2126, 7152, 722] // 10000, "the gray value truncated", False),
        (COLOR[..., 1], "only the green channel taken as gray", True),
    ],
    ids=words,
)
def test_a_gray_of_its_own(gray, slip, is_mistake):
    best = ts.identify(COLOR, np.uint8(gray))[0]
    assert (best.family, best.slip, bool(best.mistake), best.differing_pixels) == ("gray", slip, is_mistake, 0)


def test_imsave_scales_a_result_to_its_own_range():
    values = made(DULL, lambda g: 255 - g).astype(float)
    places = np.minimum((values - values.min()) / np.ptp(values) * 256, 255).astype(int)
    best = ts.identify(DULL, np.uint8(np.linspace(0, 1, 256) * 255)[places])[0]
    saved = "the result saved through Matplotlib's gray colormap and imsave scaling it to its own range"
    assert (best.family, best.slip, best.differing_pixels) == ("invert", saved, 0)


@pytest.mark.parametrize(
    ("how", "slip", "is_mistake"),
    [
        ({"share": lambda share: math.floor(share + 0.5)}, "each share rounded", False),
        ({"share": round}, "each share rounded, half to even", False),
        ({"share": float, "kept": lambda value: min(255, max(0, value))}, "each sum clamped", False),
        ({"share": int, "kept": int}, "no clamping", False),
        ({"share": int, "kept": lambda value: value % 256}, WRAPS, True),
        ({"cut": 128}, "white only above 128", False),
        ({"cut": 100}, "white only above 100", True),
        ({"cut": 0}, "white only above 0", True),
        ({"leftmost": -1}, "shares left of the image landing in its last column, as index −1 does", True),
        ({"leftmost": 1}, "leftward shares never reaching column 0", True),
        ({"border": 1}, "the border left undithered", False),
        ({"is_turned": True}, "the image scanned column by column", False),
    ],
    ids=words,
)
def test_a_dithers_own_ways(how, slip, is_mistake):
    best = ts.identify(GRAY, diffused(GRAY, **how))[0]
    assert (best.parameters, best.slip) == ({"palette": [0, 255], "kernel": "floyd-steinberg"}, slip)
    assert best.mistake == (slip if is_mistake else None)


@pytest.mark.parametrize("how", [{}, {"share": round, "border": 1}])
def test_a_dither_whose_shares_reach_finished_pixels(how):
    best = ts.identify(GRAY, diffused(GRAY, taps=[(1, 0, 7), (-1, 1, 3), (0, 1, 5), (1, 1, 1)], **how))[0]
    assert (best.fits, best.mistake) == (True, "row and column offsets swapped, so that 3/16 goes to a finished pixel")


@pytest.mark.parametrize("step", [255, 5])
def test_scattered_dots_are_a_dither_of_no_known_kind(step):
    even = loops.equalize(GRAY, "textbook")
    y, x = np.indices(even.shape)
    best = ts.identify(even, np.uint8((even + (0.7549 * x + 0.5698 * y) % 1 * step) // step * step))[0]
    assert (best.family, best.fits, best.doubt) == ("dither", False, "but by none of the known kernels and arithmetics")


@pytest.mark.parametrize("quality", [50, 80, 92])
def test_a_jpegs_quality_is_found_although_much_is_clipped(quality):
    image = photo("coins.png")[::3, ::4]
    best = ts.identify(image, decoded(by_pillow(made(image, lambda g: 2 * g), "jpeg", quality=quality)))[0]
    assert (best.fits, best.description.endswith(f"then saved as JPEG (quality about {quality})")) == (True, True)


@pytest.mark.parametrize(
    ("original", "result", "slip"),
    [
        (GRAY, np.uint16(255 - GRAY), None),
        (GRAY, np.uint16(255 - GRAY) * 257, "the result saved in 16 bits"),
        (np.uint16(GRAY) * 257, 255 - GRAY, "the image read at 8 bits"),
        (np.dstack([DULL, np.uint8(DULL > 90) * 255]), loops.equalize(DULL, "textbook"), "transparent pixels counted"),
    ],
    ids=words,
)
def test_what_reading_and_saving_did(original, result, slip):
    best = ts.identify(original, result)[0]
    assert (best.slip, best.mistake, best.differing_pixels) == (slip, None, 0)


@pytest.mark.parametrize(
    ("step", "description"),
    [
        ({"op": "threshold_hue"}, "hue thresholding"),
        ({"op": "threshold_hue", "saturation_value": "max"}, "hue thresholding at full saturation and value"),
        ({"op": "avheq"}, "the pipeline after AVHEQ"),
        (
            {"op": "quantize", "palette": [[9, 9, 9], [200, 30, 40], [240, 200, 90]]},
            "quantizing to the 3 colors of the result",
        ),
        ({"op": "equalize", "channels": "linked"}, "equalization by the textbook rule, with linked channels"),
    ],
    ids=words,
)
def test_operations_that_mix_channels(step, description):
    best = ts.identify(COLOR, ts.Recipe([step]).apply(COLOR))[0]
    assert (best.description, best.differing_pixels) == (description, 0)


def test_an_adaptive_threshold_is_known_by_its_kind():
    image = GRAY.astype(int)
    around = sum(np.roll(image, shift, (0, 1)) for shift in itertools.product(range(-4, 5), repeat=2)) / 81
    best = ts.identify(GRAY, np.uint8(image > around + 3) * 255)[0]
    assert (best.family, best.fits, "it is adaptive" in best.doubt) == ("threshold", False, True)


@pytest.mark.parametrize(
    ("outputs", "description"),
    [((5, 20, 170, 190), "a staircase onto 5, 20, 170, 190, "), ((5, 170, 20, 190), "a curve that does not rise")],
)
def test_only_rising_steps_are_a_staircase(outputs, description):
    best = ts.identify(GRAY, made(GRAY, lambda g: outputs[g // 64]))[0]
    assert (best.description.startswith(description), best.differing_pixels) == (True, 0)


def test_red_and_blue_swapped_only_in_the_conversion():
    best = ts.identify(COLOR, ts.equalize(COLOR[..., ::-1], channels="ycrcb")[..., ::-1])[0]
    assert (best.mistake, best.differing_pixels) == ("red and blue swapped in the conversion", 0)
