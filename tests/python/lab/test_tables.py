"""With no steps set: tables with a planted formula, convention or slip, and all that is said of each."""

import math

import loops
import numpy as np
import pytest
from asking import COLOR, DULL, FULL, TRUNCATED, WRAPS, hills, jpeg, made, moved, named, running, with_counts, words
from images import noise, row
from numpy.testing import assert_array_equal
from programs import through

import tonescope as ts

C, N, DARK, BRIGHT = running(DULL), DULL.size, int(DULL.min()), int(DULL.max())
NOISE, SWAPPED = "floating-point error deciding exact ties", "black and white swapped"


def is_named(image, rule, family, description, parameters, op=None):
    """Rounded, it is just that, and its recipe gives it."""
    best = named(image, result := made(image, rule))
    assert (best.family, best.description, best.parameters) == (family, description, parameters)
    assert (best.slip, best.mistake, best.doubt) == (None, None, None)
    assert_array_equal(best.recipe.apply(image), result)
    assert op is None or [step.op for step in best.recipe.steps] == [op]


def is_named_when_truncated(image, rule, description, parameters):
    best = named(image, made(image, lambda g: math.floor(rule(g) + 1e-9)))
    assert (best.description, best.parameters) == (f"{description}, with {TRUNCATED}", parameters)
    assert_array_equal(best.recipe.apply(image), made(image, rule))


def test_what_needs_no_numbers():
    is_named(FULL, lambda g: g, "unchanged", "the original, unchanged", {})
    is_named(FULL, lambda g: 255 - g, "invert", "inversion", {}, "invert")
    is_named(FULL, lambda g: 255 * math.log(1 + g, 256), "curve", "the logarithm 255·ln(1 + g)/ln(256)", {}, "curve")
    name = f"the logarithm 255·ln(1 + g)/ln({BRIGHT + 1})"
    is_named(DULL, lambda g: 255 * math.log(1 + g, BRIGHT + 1), "curve", name, {})


@pytest.mark.parametrize("offset", [1, 30, 250, -1, -30, -252])
def test_an_offset(offset):
    name = f"adding {offset}" if offset > 0 else f"subtracting {-offset}"
    is_named(FULL, lambda g: g + offset, "brightness", name, {"offset": offset}, "adjust_levels")


@pytest.mark.parametrize("gain", [0.03, 0.7, 1.3, 1.37, 7])
def test_a_gain(gain):
    name, numbers = f"multiplying by {gain}", {"gain": gain, "offset": 0}
    is_named(FULL, lambda g: gain * g + 1e-9, "brightness", name, numbers)


@pytest.mark.parametrize(("gain", "offset"), [(2, -70), (1.2, 25), (0.63, 1), (1.27, -1), (-0.8, 220), (-1.43, 300)])
def test_a_line(gain, offset):
    name = f"the line {gain}·g {'+' if offset > 0 else '−'} {abs(offset)}"
    numbers, family = {"gain": gain, "offset": offset}, "brightness" if gain > 0 else "invert"
    is_named(FULL, lambda g: gain * g + offset + 1e-9, family, name, numbers)
    if gain % 1:
        is_named_when_truncated(FULL, lambda g: gain * g + offset + 1e-9, name, numbers)


@pytest.mark.parametrize(("gain", "offset", "family"), [(0.54937, 9.43, "stretch"), (-0.71283, 231.4, "invert")])
def test_a_line_whose_numbers_nobody_would_type(gain, offset, family):
    best = named(FULL, made(FULL, lambda g: gain * g + offset))
    assert (best.family, best.slip) == (family, None)
    assert best.parameters == {"gain": pytest.approx(gain, abs=1e-4), "offset": pytest.approx(offset, abs=0.02)}
    assert best.description == "the line {gain:.4g}·g + {offset:.4g}".format(**best.parameters)


@pytest.mark.parametrize(
    "ends",
    [(37, 200, 0, 255), (0, 97, 0, 255), (101, 255, 0, 255), (50, 181, 20, 230), (3, 250, 70, 203), (31, 222, 9, 131)],
    ids=str,
)
def test_a_stretch_between_limits_of_its_own(ends):
    dark, bright, low, high = ends
    name, numbers = f"a stretch of {dark}…{bright} onto {low}…{high}", {"limits": [dark, bright]}
    numbers["output range"] = [low, high]
    is_named(FULL, lambda g: np.interp(g, ends[:2], ends[2:]), "stretch", name, numbers, "adjust_levels")
    is_named_when_truncated(FULL, lambda g: np.interp(g, ends[:2], ends[2:]), name, numbers)


def stretched(image, name, limits, ends=(0, 255)):
    numbers = {"limits": limits, "output range": list(ends)}
    is_named(image, lambda g: np.interp(g, limits, ends) + 1e-9, "stretch", name, numbers, "stretch")


def test_a_min_max_stretch():
    stretched(DULL, "a min-max stretch", [DARK, BRIGHT])
    stretched(DULL, "a min-max stretch onto 20…230", [DARK, BRIGHT], (20, 230))
    stretched(DULL, "a min-max stretch onto 0…254", [DARK, BRIGHT], (0, 254))
    short = made(DULL, lambda g: int(np.interp(g, (DARK, BRIGHT), (10, 250)) + 1e-9) - (g == BRIGHT))
    assert named(DULL, short).description == f"a min-max stretch onto 10…250, with {TRUNCATED}; with {NOISE}"


@pytest.mark.parametrize("percent", [0.1, 0.5, 1, 2, 3, 5, 10])
def test_a_stretch_between_percentiles(percent):
    image = with_counts([0] * 20 + [1] * 40 + [7] * 130 + [1] * 50)
    ordered, beyond = sorted(image.ravel().tolist()), round(10 * percent)
    stretched(
        image, f"a stretch between percentiles {percent} and {100 - percent}", [ordered[beyond], ordered[~beyond]]
    )


def test_a_stretch_between_percentiles_onto_part_of_the_range():
    image = with_counts([0] * 20 + [1] * 40 + [7] * 130 + [1] * 50)
    stretched(image, "a stretch between percentiles 0.1 and 99.9 onto 10…240", [21, 238], (10, 240))


@pytest.mark.parametrize("cutoff", [1, 5, 10])
def test_a_stretch_with_a_peak_cut_off(cutoff):
    image = with_counts([0] * 30 + [*range(1, 14), *[14] * 50, 100, *[12] * 53, *range(13, 0, -1)], 2)
    tall = [g for g, count in enumerate(loops.count(image)) if count > cutoff]
    found = {each.description: each.parameters for each in ts.identify(image, made(image, ramp(tall[0], tall[-1])))}
    assert found[f"a stretch with a {cutoff}% peak cut-off"]["limits"] == [tall[0], tall[-1]]


def ramp(dark, bright):
    return lambda g: (g - dark) * 255 / (bright - dark)


@pytest.mark.parametrize(
    ("image", "scale", "exponent", "written"),
    [
        (FULL, 255, 2.2, "2.2"),
        (FULL, 255, 0.455, "0.455"),
        (FULL, 255, 1 / 1.8, "(1/1.8)"),
        (FULL, 255, 0.02, "0.02"),
        (DULL, BRIGHT, 3, "3"),
        (row(0, 1, 2, 128, 254, 255), 255, 0.5, "0.5"),
    ],
    ids=words,
)
def test_a_power_law_has_its_exponent_as_it_was_typed(image, scale, exponent, written):
    name, numbers = f"the power law 255·(g/{scale})^{written}", {"exponent": exponent}
    op = "adjust_levels" if exponent > 0.1 else "curve"
    is_named(image, lambda g: 255 * (g / scale) ** exponent, "gamma", name, numbers, op)
    is_named_when_truncated(image, lambda g: 255 * (g / scale) ** exponent, name, numbers)


@pytest.mark.parametrize("shift", [0, 0.5])
def test_an_exponent_that_nobody_would_type(shift):
    best = named(FULL, made(FULL, lambda g: 255 * (g / 255) ** 1.2379 - shift))
    assert (best.parameters, best.slip) == ({"exponent": pytest.approx(1.2379, abs=1e-3)}, TRUNCATED if shift else None)


@pytest.mark.parametrize(
    ("rule", "name", "parameters"),
    [
        (lambda g: g // 64 * 64, "to the floors of 4 equal bins", {"levels": 4}),
        (lambda g: g // 2 * 2, "to the floors of 128 equal bins", {"levels": 128}),
        (lambda g: g * 7 // 256 * 256 / 7, "to the floors of 7 equal bins", {"levels": 7}),
        (lambda g: g // 32 * 32 + 16, "to the middles of 8 equal bins", {"levels": 8}),
        (lambda g: g // 64 * 85, "to 4 equal bins, spread over 0…255", {"levels": 4}),
        (lambda g: round(g / 51) * 51, "to the nearest of 6 evenly spaced levels", {"levels": 6}),
        (lambda g: g // 51 * 51, "to the next lower of 6 evenly spaced levels", {"levels": 6}),
        (lambda g: g // 20 * 20, "down to multiples of 20", {"bin width": 20}),
        (lambda g: (g + 10) // 20 * 20, "to the nearest multiple of 20", {"bin width": 20}),
        (lambda g: round(g / 100) * 100, "to the nearest multiple of 100, ties to even", {"bin width": 100}),
        (lambda g: g // 20 * 20 + 10, "to the middles of bins 20 wide", {"bin width": 20}),
        (lambda g: g // 20 * 20 + 19, "to the tops of bins 20 wide", {"bin width": 20}),
    ],
    ids=words,
)
def test_bins(rule, name, parameters):
    is_named(FULL, rule, "quantize", f"quantizing {name}", parameters, "quantize" if "nearest of" in name else "curve")


def test_bins_of_which_some_are_empty_or_in_color():
    image = row(*range(20), *range(64, 84), *range(128, 200))
    is_named(image, lambda g: g // 32 * 32, "quantize", "quantizing to the floors of 8 equal bins", {"levels": 8})
    name = "quantizing to the nearest of 4 evenly spaced levels"
    is_named(COLOR, lambda g: round(g / 85) * 85, "quantize", name, {"levels": 4})
    is_named(COLOR, lambda g: g // 128 * 128, "quantize", "quantizing to the floors of 2 equal bins", {"levels": 2})


@pytest.mark.parametrize("method", loops.RULES)
def test_every_equalization_rule(method):
    image = with_counts(np.add(hills((85, 18, 23), (150, 22, 11)), [9 * (g == 20) for g in range(256)]))
    best = named(image, loops.equalize(image, method))
    assert (best.recipe, best.family, best.slip) == (
        ts.Recipe([{"op": "equalize", "method": method}]),
        "equalize",
        None,
    )


@pytest.mark.parametrize(
    ("target", "family", "weight"),
    [("uniform", "equalize", lambda _: 1), ("gaussian", "curve", lambda x: math.exp(-((x - 0.5) ** 2) / 0.08))],
)
def test_matching_to_a_shape(target, family, weight):
    wanted = np.cumsum([weight(level / 255) for level in range(256)])
    rule = lambda g: np.abs(wanted / wanted[-1] - C[g] / N).argmin()  # noqa: E731
    is_named(DULL, rule, family, f"matching to a {target} histogram", {}, "match")


@pytest.mark.parametrize(
    ("image", "rule", "meant", "slip", "is_mistake"),
    [
        (FULL, lambda g: (g + 30) % 256, lambda g: g + 30, WRAPS, True),
        (FULL, lambda g: (g - 1) % 256, lambda g: g - 1, WRAPS, True),
        (FULL, lambda g: 3 * g % 256, lambda g: 3 * g, WRAPS, True),
        (FULL, lambda g: (2 * g + 251) % 256, lambda g: 2 * g + 251, WRAPS, True),
        (FULL, lambda g: abs(2 * g - 90), lambda g: 2 * g - 90, "negative values mirrored instead of clamped", True),
        (FULL, lambda g: 255 * (g <= 127), lambda g: 255 * (g > 127), SWAPPED, True),
        (FULL, lambda g: 255 * (g == 0), lambda g: 255 * (g > 0), SWAPPED, True),
        (FULL, lambda g: g > 128, lambda g: 255 * (g > 128), "the levels 0, 1 for the classes", False),
        (FULL, lambda g: 200 * (g > 127), lambda g: 255 * (g > 127), "the levels 0, 200 for the classes", True),
    ],
    ids=words,
)
def test_a_slip_is_named_and_the_recipe_is_without_it(image, rule, meant, slip, is_mistake):
    best = named(image, made(image, rule))
    assert (best.slip, best.mistake) == (slip, slip if is_mistake else None)
    assert_array_equal(best.recipe.apply(image), made(image, meant))


@pytest.mark.parametrize("whole", [int, math.floor])
def test_negative_values_may_be_cut_either_way_before_they_wrap(whole):
    ordered = sorted(DULL.ravel().tolist())
    line = ramp(ordered[N // 20], ordered[~(N // 20)])
    best = named(DULL, made(DULL, lambda g: whole(line(g)) % 256))
    assert (best.description, best.mistake) == (
        f"a stretch between percentiles 5 and 95, with {TRUNCATED}; with {WRAPS}",
        WRAPS,
    )


@pytest.mark.parametrize(("lowered", "is_noise"), [(1, True), (32, True), (33, False)])
def test_floating_point_error_moves_at_most_half_of_the_levels(lowered, is_noise):
    image = np.tile(row(*range(100, 164)), (2, 1))
    is_lowered = np.argsort(noise(1, 64)[0], kind="stable") < lowered
    found = [each.description for each in ts.identify(image, 255 - image - is_lowered)]
    assert (f"inversion, with {TRUNCATED}; with {NOISE}" in found) == is_noise


def test_floating_point_error_decides_halves_either_way():
    best = named(FULL, made(FULL, lambda g: round(g / 2)))
    assert best.description == f"multiplying by 0.5, with {NOISE}"


@pytest.mark.parametrize(("times", "shift"), [(3, 0), (2, 0.5), (0.75, 0), (13 / 12, 0.5), (1.03, 0.5), (0.97, 0)])
def test_another_n_is_solved_for(times, shift):
    best = named(DULL, made(DULL, lambda g: math.floor(255 * C[g] / (times * N) + 0.5 - shift + 1e-9)))
    divisor, ratio = best.mistake.removeprefix("C divided by ").split(", which is ")
    assert (best.family, ratio, TRUNCATED in best.slip) == ("equalize", f"{times:.3g} times N", bool(shift))
    assert int(divisor.replace(",", "")) == pytest.approx(times * N, abs=0.5 if 12 * times % 1 == 0 else 1.5)


def test_an_n_within_two_percent_is_not_blamed():
    best = ts.identify(DULL, made(DULL, lambda g: 255 * C[g] / (1.015 * N)))[0]
    assert (best.family, best.mistake) == ("equalize", None)


@pytest.mark.parametrize("total", [N, DULL[1:-1, 1:-1].size])
def test_a_histogram_without_the_border(total):
    inner = running(DULL[1:-1, 1:-1])
    best = named(DULL, made(DULL, lambda g: 255 * inner[g] / total))
    assert (best.family, best.mistake) == ("equalize", "the border left out of the histogram")


@pytest.mark.parametrize("method", ["opencv", "bt709"])
def test_one_table_from_the_gray_version(method):
    gray = running(ts.gray(COLOR, method=method))
    best = named(COLOR, made(COLOR, lambda g: 255 * gray[g] / gray[-1]))
    slip = "one table for all channels, from the gray version's histogram"
    assert (best.description, best.mistake) == (f"equalization, with linked channels, with {slip}", None)


def otsu(image):
    splits = [(image[image <= level], image[image > level], level) for level in np.unique(image)[:-1].tolist()]
    return max(splits, key=lambda s: len(s[0]) * len(s[1]) * (s[0].mean() - s[1].mean()) ** 2)[2]


SKEWED = with_counts(hills((40, 15, 40), (110, 40, 6), (215, 20, 7)))


@pytest.mark.parametrize(
    ("level", "by"),
    [
        (otsu(SKEWED), " by Otsu's method,"),
        (int(SKEWED.mean()), " by the mean,"),
        (127, ""),
    ],
)
def test_a_threshold_by_its_method(level, by):
    name = f"thresholding{by} at level {level}"
    is_named(SKEWED, lambda g: 255 * (g > level), "threshold", name, {"threshold": [level]}, "threshold")


@pytest.mark.parametrize(
    ("method", "name"), [("triangle", "Triangle's method"), ("max-entropy", "Max entropy's method")]
)
def test_a_threshold_by_a_rarer_method(method, name):
    result = ts.threshold(SKEWED, method=method)
    assert named(SKEWED, result).description == f"thresholding by {name}, at level {SKEWED[result == 0].max()}"


def test_imagejs_many_methods_are_tried_only_on_an_exact_result():
    result = ts.threshold(SKEWED, method="max-entropy")
    name = f"thresholding at level {SKEWED[result == 0].max()}, which no usual method gives"
    assert ts.identify(SKEWED, jpeg(result, 90))[0].description.startswith(name)


@pytest.mark.parametrize("is_swapped", [False, True])
def test_a_threshold_that_no_usual_method_gives(is_swapped):
    best = named(SKEWED, made(SKEWED, lambda g: 255 * ((g > 201) != is_swapped)))
    others = f"Otsu's gives {otsu(SKEWED)}, and the iterative one {loops.iterative(SKEWED)}"
    assert (best.parameters, best.doubt) == ({"threshold": [201]}, f"which no usual method gives ({others})")
    assert best.mistake == (SWAPPED if is_swapped else None)


@pytest.mark.parametrize(
    ("shades", "slip"), [((0, 128, 255), None), ((10, 99, 200), "the levels 10, 99, 200 for the classes")]
)
def test_three_classes_by_otsu(shades, slip):
    image = row(*[10, 11, 12] * 5, *[100, 101, 102] * 4, *[180, 181, 182] * 3)
    best = named(image, made(image, lambda g: shades[g // 80]))
    assert (best.family, best.parameters, best.slip, best.mistake) == (
        "threshold",
        {"threshold": [12, 102]},
        slip,
        None,
    )


def peaked(*pairs):
    counts = [0] * 256
    for level, count in pairs:
        counts[level] = count
    return counts


@pytest.mark.parametrize("half_window", [1, 5, 15, 20, 25])
def test_the_window_of_a_multilevel_threshold_is_found(half_window):
    """One peak is just within the reach of a taller one, and another just beyond it."""
    counts = np.add(peaked((100, 300), (100 - half_window, 200), (101 + half_window, 200)), 1)
    image, maxima = with_counts(counts), [0, 100, 101 + half_window, 255]
    name = f"multilevel thresholding (half window {half_window}, threshold 0.0003)"
    is_named(image, lambda g: min(maxima, key=lambda peak: abs(peak - g)), "multilevel", name, {"maxima": maxima})


@pytest.mark.parametrize("threshold", [0, 0.0001, 0.0002, 0.0005, 0.001, 0.002])
def test_the_threshold_of_a_multilevel_threshold_is_found(threshold):
    """Peaks of which each threshold lets another number stand out, in 20,000 pixels."""
    peaks = list(zip(range(30, 240, 30), (1, 3, 5, 8, 15, 30, 60), strict=True))
    image = with_counts(np.add(peaked(*peaks), 78), 10)
    maxima = [0, *(level for level, height in peaks if height * 10 / 11 > threshold * image.size), 255]
    best = named(image, made(image, lambda g: min(maxima, key=lambda peak: abs(peak - g))))
    name = f"multilevel thresholding (half window 5, threshold {threshold})"
    assert (best.description, best.parameters) == (name, {"maxima": maxima})


def test_even_levels_are_a_palette_unless_they_are_the_maxima():
    best = named(image := row(*range(256), *[85, 170] * 20), made(image, lambda g: round(g / 85) * 85))
    assert (best.family, best.parameters) == ("multilevel", {"maxima": [0, 85, 170, 255]})


SPIKED = with_counts(np.add(peaked((60, 40), (200, 40)), 1))
NOT_MAXIMA = "which are not the histogram's maxima (0, 60, 200, 255)"


@pytest.mark.parametrize(("order", "slip"), [(1, None), (-1, "ties going to the brighter level")])
def test_the_nearest_of_levels_of_its_own(order, slip):
    best = named(SPIKED, made(SPIKED, lambda g: min((10, 50, 220)[::order], key=lambda level: abs(level - g))))
    assert best.description.startswith(f"sending each pixel to the nearest of 10, 50, 220, {NOT_MAXIMA}")
    assert (best.family, best.parameters, best.slip) == ("multilevel", {"maxima": [10, 50, 220]}, slip)
    assert best.recipe == ts.Recipe([{"op": "quantize", "palette": [10, 50, 220]}])


def test_levels_of_its_own_in_each_channel():
    palettes = (10, 50, 221), (0, 99, 180), (5, 30, 255)
    planes = [made(SPIKED, lambda g, own=own: min(own, key=lambda level: abs(level - g))) for own in palettes]
    best = named(image := np.dstack([SPIKED] * 3), np.dstack(planes))
    assert (best.parameters, best.doubt) == ({"maxima": [*sum(palettes, ())]}, "which are not the histogram's maxima")
    assert_array_equal(best.recipe.apply(image), np.dstack(planes))


def test_levels_of_its_own_are_at_least_three_in_each_channel():
    planes = [
        made(SPIKED, lambda g, own=own: min(own, key=lambda level: abs(level - g))) for own in [(9, 50, 221), (0, 99)]
    ]
    assert named(np.dstack([SPIKED] * 3), np.dstack([*planes, planes[0]])).family == "curve"


def stairs(count):
    return [step + step * step // 6 for step in range(count)]


@pytest.mark.parametrize(
    ("outputs", "description"),
    [
        ((5, 20, 170, 190), f"a staircase onto 5, 20, 170, 190, {NOT_MAXIMA}"),
        (
            (0, 60, 200, 255),
            "a staircase onto 0, 60, 200, 255, which are the histogram's maxima; "
            "but not each pixel goes to the nearest",
        ),
        (stairs(24), f"a staircase onto {str(stairs(24))[1:-1]}, {NOT_MAXIMA}"),
        (stairs(25), f"a staircase onto 25 levels, {NOT_MAXIMA}"),
        (stairs(32), f"a staircase onto 32 levels, {NOT_MAXIMA}"),
        (stairs(33), "a rising curve, which is none of the usual ones"),
        ((5, 170, 20, 190), "a curve that does not rise throughout, which is none of the usual ones"),
    ],
    ids=words,
)
def test_only_a_few_rising_steps_are_a_staircase(outputs, description):
    best = named(SPIKED, result := made(SPIKED, lambda g: outputs[g * len(outputs) // 256]))
    assert best.description == description
    assert_array_equal(best.recipe.apply(SPIKED), result)


@pytest.mark.parametrize(
    ("inputs", "outputs", "family"),
    [
        ((10, 12, 14, 90, 92, 94, 200, 202), (7, 7, 7, 31, 31, 31, 99, 99), "multilevel"),
        ((10, 12, 14, 90, 92, 94, 200), (7, 7, 7, 31, 31, 31, 99), "curve"),
        ((40, 81, 200), (47, 133, 161), "curve"),
        ((40, 200), (47, 161), "threshold"),
        ((40, 81, 200) * 6 + (40,), (147, 33, 161) * 6 + (147,), "curve"),
        ((40, 81, 200) * 6, (147, 33, 161) * 6, "unknown"),
        ((40, 80, 200), (47, 87, 207), "brightness"),
        ((40, 80, 100, 110), (87, 167, 207, 227), "stretch"),
        ((40, 80, 100), (87, 167, 207), "curve"),
        ((40, 80, 100, 110), (60, 120, 150, 165), "brightness"),
        ((40, 80, 200), (6, 25, 157), "gamma"),
    ],
    ids=words,
)
def test_a_name_must_explain_more_than_was_read_off(inputs, outputs, family):
    assert ts.identify(row(*inputs), row(*outputs))[0].family == family


@pytest.mark.parametrize(("count", "family"), [(2, "invert"), (3, "curve")])
def test_a_table_is_near_a_formula_if_one_pixel_in_500_is_more_than_a_level_off(count, family):
    image = with_counts([count, *[4] * 249, 4 - count])
    best = ts.identify(image, made(image, lambda g: 253 if g == 0 else 255 - g + (g * g % 7 == 1)))[0]
    assert best.family == family


@pytest.mark.parametrize(("off", "family"), [(2, "equalize"), (3, "curve")])
def test_a_table_is_near_an_equalization_if_it_bends_alike(off, family):
    result = made(DULL, lambda g: 255 * C[g] / N + (off if g % 2 else -off))
    assert ts.identify(DULL, result)[0].family == family


@pytest.mark.parametrize(("count", "family"), [(8, "invert"), (7, "curve")])
def test_coming_near_a_few_levels_says_nothing(count, family):
    image = np.tile(row(*range(20, 20 + 13 * count, 13)), (8, 1))
    offs = [1, -1, 0, 1, -1, -1, 1, 0]
    assert ts.identify(image, made(image, lambda g: 255 - g + offs[(g - 20) // 13]))[0].family == family


@pytest.mark.parametrize(
    ("rule", "description"),
    [
        (lambda g: g // 64 * 64 + 32, "quantizing to the middles of 4 equal bins"),
        (lambda g: g // 16 * 16 + 15, "quantizing to the tops of bins 16 wide"),
        (lambda g: g // 32 * 32 + 31, "quantizing to the tops of bins 32 wide"),
        (lambda g: g // 64 * 64 + 63, "quantizing to the tops of bins 64 wide"),
        (lambda g: 255 * (g / 255) ** 0.6, "the power law 255·(g/255)^0.6"),
        (lambda g: 0.8 * g + 30, "the line 0.8·g + 30"),
        (lambda g: 255 * (g > 90), "thresholding at level 90"),
    ],
    ids=words,
)
def test_a_formula_is_seen_through_jpeg(rule, description):
    best = ts.identify(FULL, jpeg(made(FULL, rule), 92))[0]
    assert best.description.startswith(description)
    assert (best.description.endswith(", then saved as JPEG (quality about 92)"), best.fits) == (True, True)
    assert (best.slip, best.mistake, best.standard) == ("the result saved as JPEG", None, None)


@pytest.mark.parametrize(("width", "quality"), [(16, 95), (32, 85), (64, 85)])
def test_a_usual_width_of_bins_is_tried_where_jpeg_has_blurred_the_gaps(width, quality):
    found = ts.identify(FULL, jpeg(FULL | (width - 1), quality))[0].description
    assert found == f"quantizing to the tops of bins {width} wide, then saved as JPEG (quality about {quality})"


def test_a_staircase_with_a_stray_patch_is_still_one():
    result = made(image := np.tile(row(*range(256)), (16, 1)), lambda g: (5, 20, 170, 190)[g * g // 16384])
    result[:4, :4] = 20
    assert ts.identify(image, result)[0].description.startswith("a staircase onto 5, 20, 170, 190, which are not")


def test_any_other_table_is_a_curve_through_jpeg_too():
    best = ts.identify(FULL, jpeg(FULL // 3 + FULL // 50 * 9, 92))[0]
    assert (best.family, best.slip, best.doubt) == (
        "curve",
        "the result saved as JPEG",
        "which is none of the usual ones",
    )


def test_a_formula_is_seen_through_strays_but_a_mistake_is_not_guessed():
    best = ts.identify(FULL, moved(made(FULL, lambda g: 1.3 * g + 1e-9), 6, 40))[0]
    assert (best.description, best.differing_pixels) == ("multiplying by 1.3", 6)
    assert ts.identify(FULL, moved(FULL + 30, 6, 40))[0].mistake == WRAPS
    assert [each.mistake for each in ts.identify(FULL, FULL + 30 + (FULL == 99) * np.uint8(2))] == [None]


GRAYS = np.uint8(np.linspace(0, 1, 256) * 255)
SAVED, SCALED = "the result saved through Matplotlib's gray colormap", "imsave scaling it to its own range"


@pytest.mark.parametrize(
    ("whole", "slips"),
    [
        (loops.half_up, [SAVED]),
        (float, [SAVED]),
        (math.floor, [SAVED, TRUNCATED]),
    ],
)
def test_what_imsave_does_to_a_power_law(whole, slips):
    values = through(DULL, lambda g: whole(255 * (g / 255) ** 1.5))
    best = named(DULL, GRAYS[(values / 255 * 256).astype(int)])
    assert (best.parameters, best.slip) == ({"exponent": 1.5}, " and ".join(slips))


def test_imsave_scales_a_result_to_its_own_range():
    values = made(DULL, lambda g: 255 - g).astype(float)
    best = named(DULL, GRAYS[np.minimum((values - values.min()) / np.ptp(values) * 256, 255).astype(int)])
    assert (best.family, best.slip, best.mistake) == ("invert", f"{SAVED} and {SCALED}", None)
