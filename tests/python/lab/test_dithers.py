"""Dithers: each way of writing one is made by a plain loop, and must be named whole."""

import math
from itertools import product

import loops
import numpy as np
import pytest
from asking import COLOR, DITHER, PASSES, WRAPS, jpeg, judged, named, with_counts, words
from images import noise, photo
from numpy.testing import assert_array_equal
from PIL import Image
from programs import clamped, diffused

import tonescope as ts

GRAY = np.uint8(np.clip(noise(28, 32) * 1.2 - 25, 0, 255))
TALL = np.uint8(np.clip(noise(240, 16, seed=3) * 1.2 - 25, 0, 255))
"""Long enough for one rounding to part from another."""
LARGE = photo("coins.png")[:256:4, :320:5]
BW, FS = [(0,), (255,)], "Floyd–Steinberg dithering to black and white"
PLACES = [(0, 1), (1, -1), (1, 0), (1, 1)]
FLOATS, UNKNOWN = {"share": float, "kept": float}, "but by none of the known kernels and arithmetics"
REACHES_BACK = [(1, 0, 7), (-1, 1, 3), (0, 1, 5), (1, 1, 1)]
TURNED = "row and column offsets swapped, so that 3/16 goes to a finished pixel"
TIES_UP = "ties going to the brighter level"


def half_away(value):
    return math.copysign(math.floor(abs(value) + 0.5), value)


@pytest.mark.parametrize(
    ("kernel", "arithmetic", "serpentine", "description"),
    [
        ("floyd-steinberg", "precise", False, f"{FS}, in precise arithmetic"),
        ("floyd-steinberg", "floor", True, f"{FS}, in a serpentine scan, in flooring 8-bit arithmetic"),
        ("stucki", "truncate", False, "Stucki dithering to black and white, in truncating 8-bit arithmetic"),
        ("atkinson", "floor", False, "Atkinson dithering to black and white, in flooring 8-bit arithmetic"),
    ],
)
def test_a_kernel_its_scan_and_its_arithmetic(kernel, arithmetic, serpentine, description):
    best = named(GRAY, result := loops.dither(GRAY, BW, kernel, arithmetic, serpentine=serpentine))
    assert (best.description, best.parameters) == (description, {"palette": [0, 255], "kernel": kernel})
    assert_array_equal(best.recipe.apply(GRAY), result)


@pytest.mark.parametrize(
    ("how", "arithmetic", "slip", "is_mistake"),
    [
        ({"share": float}, "precise", "each sum clamped", False),
        (FLOATS | {"read": clamped}, "precise", "each pixel clamped when it is read", False),
        (FLOATS | {"read": int}, "precise", "each pixel truncated when it is read", False),
        ({"share": loops.half_up}, "precise", "each share rounded", False),
        ({"share": round}, "precise", "each share rounded, half to even", False),
        ({"share": half_away}, "precise", "each share rounded, half away from zero", False),
        ({"share": float, "kept": lambda g: clamped(round(g))}, "precise", "each sum rounded, half to even", False),
        ({"share": float, "kept": int}, "floor", "each sum truncated and no clamping", False),
        ({"kept": int}, "truncate", "no clamping", False),
        ({"kept": lambda value: value % 256}, "truncate", WRAPS, True),
        (
            {"share": math.floor, "kept": lambda value: value % 256, "error": lambda error: error % 256},
            "floor",
            "the error itself kept in a byte, which wraps around",
            True,
        ),
        ({"cut": 0.5}, "truncate", "white only above 128", False),
        ({"cut": -1}, "truncate", "white only above 126", False),
        ({"cut": 1.5}, "truncate", "white only above 129", True),
        ({"cut": -27.5}, "truncate", "white only above 100", True),
        ({"cut": -127.5}, "truncate", "white only above 0", True),
        ({"leftmost": -1}, "truncate", "shares left of the image landing in its last column, as index −1 does", True),
        ({"leftmost": 1}, "truncate", "leftward shares never reaching column 0", True),
    ],
    ids=words,
)
def test_a_dithers_own_ways(how, arithmetic, slip, is_mistake):
    best = named(TALL, diffused(TALL, **how))
    assert (best.slip, best.mistake) == (slip, slip if is_mistake else None)
    assert best.recipe == ts.Recipe([DITHER | {"arithmetic": arithmetic}])
    assert ("arithmetic" in best.description) == (arithmetic != "precise")


def test_errors_may_grow_without_bound_where_the_palette_lacks_black_and_white():
    image = np.hstack([GRAY // 8, GRAY, 255 - GRAY // 8])
    bounded = diffused(image, levels=(80, 170), error=lambda error: min(max(error, -128), 128), **FLOATS)
    assert named(image, bounded).slip is None
    assert named(image, diffused(image, levels=(80, 170), **FLOATS)).slip == "no bound on the error"


@pytest.mark.parametrize("image", [GRAY, COLOR], ids=["gray", "color"])
def test_pillows_dither(image):
    best = named(image, np.array(Image.fromarray(image).convert("1").convert("L")))
    assert "the shares summed and truncated once, as in Pillow" in best.slip
    assert best.mistake is None


@pytest.mark.parametrize(
    ("how", "slip", "is_mistake"),
    [
        ({}, None, False),
        ({"ties_up": True}, TIES_UP, False),
        ({"cut": 1}, "the cut between two levels +1.0 from their middle", False),
        ({"cut": -9}, "the cut between two levels -9.0 from their middle", True),
    ],
    ids=words,
)
def test_where_a_dither_cuts_between_several_levels(how, slip, is_mistake):
    levels = list(range(0, 241, 30))
    best = named(image := GRAY // 8 * 7, diffused(image, levels=levels, **how))
    assert (best.parameters["palette"], best.slip, bool(best.mistake), best.doubt) == (levels, slip, is_mistake, None)
    assert f"to the levels {str(levels)[1:-1]}, in" in best.description


@pytest.mark.parametrize("border", ["0111", "1111", "0011", "0001", "1000", "0222", "2222"])
def test_loops_that_leave_a_border_out(border):
    best = named(TALL, diffused(TALL, border=[*map(int, border)]))
    assert (best.slip, best.mistake) == ("the border left undithered", None)


@pytest.mark.parametrize(
    ("fill", "slip"),
    [
        (lambda _: GRAY, "the border left as it was"),
        (lambda _: 0, "the border left black"),
        (lambda left: (left > 127) * 255, "no error passed on from the border"),
        (lambda left: (left > 128) * 255, "no error passed on from the border"),
        (lambda left: (left > 160) * 255, None),
        (lambda left: left ^ (left == left[0, 5]), None),
    ],
    ids=words,
)
def test_what_the_border_is_left_as(fill, slip):
    result, is_inside = diffused(GRAY, border=(1, 1, 1, 1)), np.pad(np.ones_like(GRAY[2:, 2:]), 1)
    best = ts.identify(GRAY, np.uint8(np.where(is_inside, result, fill(result))))[0]
    assert (best.family, best.slip, best.fits) == ("dither", slip, bool(slip))


@pytest.mark.parametrize(("side", "is_told"), [(8, True), (7, False)])
def test_a_scan_by_columns_and_a_moved_cut_need_64_pixels(side, is_told):
    image = noise(8, side, seed=1) // 2 + 64
    columns, cut = (ts.identify(image, each)[0] for each in (diffused(image.T).T, diffused(image, cut=-40)))
    assert (columns.slip == "the image scanned column by column", cut.fits) == (is_told, is_told)


@pytest.mark.parametrize(("height", "fits"), [(25, True), (24, False)])
def test_a_small_exercise_is_given_only_the_nearer_explanations(height, fits):
    image = noise(height, 2)
    assert ts.identify(image, diffused(image, serpentine=True, kept=lambda value: value % 256))[0].fits == fits


@pytest.mark.parametrize(("shape", "fits"), [((5, 5), True), ((4, 6), False)])
def test_a_border_needs_25_pixels(shape, fits):
    image = noise(*shape)
    result = np.pad(diffused(image, border=(1, 1, 1, 1))[1:-1, 1:-1], 1)
    assert (ts.identify(image, result)[0].slip == "the border left black") == fits


@pytest.mark.parametrize(
    ("how", "slips"),
    [
        ({}, []),
        ({"share": round, "border": (1, 1, 1, 1)}, ["each share rounded, half to even", "the border left undithered"]),
    ],
)
def test_shares_that_reach_finished_pixels(how, slips):
    best = named(GRAY, diffused(GRAY, taps=REACHES_BACK, **how))
    assert (best.slip, best.mistake) == (" and ".join([TURNED, *slips]), TURNED)


@pytest.mark.parametrize("ties_up", [False, True])
def test_shares_that_reach_finished_pixels_of_the_maxima(ties_up):
    best = named(GRAY, result := diffused(GRAY, taps=REACHES_BACK, levels=loops.maxima(GRAY), ties_up=ties_up))
    assert (best.slip, best.parameters["palette"]) == (TURNED + f" and {TIES_UP}" * ties_up, loops.maxima(GRAY))
    result[-1, -1] ^= 1
    assert not ts.identify(GRAY, result)[0].fits


@pytest.mark.parametrize(
    ("levels", "name", "doubt"),
    [
        (loops.maxima(GRAY), "the histogram's maxima", None),
        ([3, 129, 254], "the levels 3, 129, 254", None),
        ([3, 130, 255], "the levels 3, 130, 255", "which are not the histogram's maxima"),
    ],
    ids=words,
)
def test_a_palette_of_levels(levels, name, doubt):
    best = named(GRAY, result := diffused(GRAY, levels=levels))
    assert best.description.startswith(f"Floyd–Steinberg dithering to {name}, ")
    assert (best.doubt and best.doubt.partition(" (")[0]) == doubt
    assert_array_equal(best.recipe.apply(GRAY), result)


def test_the_maxima_of_another_window():
    image = with_counts([1 + 30 * (g == 120) + 20 * (g == 122) for g in range(256)], 17)
    levels = loops.maxima(image, 1)
    best = named(image, diffused(image, levels=levels))
    assert "the histogram's maxima (half window 1, threshold 0.0003), in" in best.description
    assert best.parameters["palette"] == levels


@pytest.mark.parametrize(("count", "is_dither"), [(130, True), (131, False)])
def test_a_dither_has_few_levels(count, is_dither):
    image = noise(48, 48)
    levels = np.rint(np.linspace(0, 255, count)).astype(int).tolist()
    planes = [diffused(image, levels=own, **FLOATS) for own in ((0, 255), levels, (0, 255))]
    best = ts.identify(np.dstack([image] * 3), np.dstack(planes))[0]
    assert best.fits == is_dither


COLORS = [(0, 0, 0), (90, 60, 20), (200, 30, 40), (240, 200, 90), (255, 255, 255)]


def test_a_dither_onto_colors():
    best = named(COLOR, result := loops.dither(COLOR, COLORS, "burkes", "floor"))
    assert best.description == "Burkes dithering to the 5 colors of the result, in flooring 8-bit arithmetic"
    assert_array_equal(best.recipe.apply(COLOR), result)
    result[-3, -3] = COLORS[0] if result[-3, -3].any() else COLORS[-1]
    assert not ts.identify(COLOR, result)[0].fits


@pytest.mark.parametrize(
    ("palettes", "name"), [([(0, 255)] * 3, "the 8 corner colors"), ([(0, 90, 255), (0, 70, 200), (0, 40, 99)], None)]
)
def test_each_channel_dithered_apart(palettes, name):
    result = np.dstack([diffused(COLOR[..., at], levels=own) for at, own in enumerate(palettes)])
    best = named(COLOR, result)
    name = name or f"the {len(np.unique(result[2:-2, 2:-2].reshape(-1, 3), axis=0))} colors of the result"
    assert best.description == f"Floyd–Steinberg dithering to {name}, in truncating 8-bit arithmetic"
    assert best.parameters["palette"] == [*sum(palettes, ())]


def test_a_dither_onto_colors_that_have_a_name():
    colors = [(0, 0, 0), (255, 0, 0), (255, 255, 255)]
    verdict = judged(COLOR, loops.dither(COLOR, colors, arithmetic="floor"), DITHER | {"palette": colors})
    assert "own way: Floyd–Steinberg dithering to the palette that is set, in flooring" in verdict.sentence


def test_a_dither_onto_colors_is_not_followed_within_a_border():
    result = np.pad(loops.dither(COLOR[1:-1, 1:-1], COLORS), ((1, 1), (1, 1), (0, 0)))
    assert not ts.identify(COLOR, result)[0].fits


def test_a_gray_image_dithered_onto_colors():
    named(GRAY, loops.dither(np.dstack([GRAY] * 3), COLORS, arithmetic="truncate"))


def test_a_dither_is_followed_past_black_rows():
    image = np.vstack([TALL[:60] * 0, TALL])
    assert named(image, diffused(image, share=round)).slip == "each share rounded, half to even"


@pytest.mark.parametrize("visits", [3 * 36 + 200, 3 * 36 + 201, 1100])
def test_a_dither_that_departs_late_is_followed_that_far(visits):
    image = noise(32, 36)
    result = loops.dither(image, BW, "stucki", "floor")
    image.flat[visits] = 0 if result.flat[visits] else 255
    best = ts.identify(image, result)[0]
    doubt = f"which follows Stucki for {visits:,} pixels, and then departs" if visits > 308 else UNKNOWN
    assert (best.description, best.fits) == (f"a dither to black and white, {doubt}", False)
    assert best.recipe.steps[0].parameters["kernel"] == ("stucki" if visits > 308 else "floyd-steinberg")


@pytest.mark.parametrize("step", [255, 5])
def test_scattered_dots_are_a_dither_of_no_known_kind(step):
    even = loops.equalize(LARGE[:48, :48], "textbook")
    y, x = np.indices(even.shape)
    best = ts.identify(even, np.uint8((even + (0.7549 * x + 0.5698 * y) % 1 * step) // step * step))[0]
    assert (best.family, best.fits, best.doubt) == ("dither", False, UNKNOWN)


@pytest.mark.parametrize("quality", [80, 97])
def test_a_dither_is_seen_through_jpeg(quality):
    best = ts.identify(GRAY, jpeg(diffused(GRAY), quality))[0]
    assert best.description == f"{FS}, in truncating 8-bit arithmetic, then saved as JPEG (quality about {quality})"


@pytest.mark.parametrize(
    ("weights", "how", "cause"),
    [
        ((7, 3, 5, 0), {}, "no share of 1/16 passed on"),
        ((7, 0, 5, 0), FLOATS, "no share of 3/16 or 1/16 passed on"),
        ((7, 1, 5, 3), {"share": math.floor}, "the 3/16 and 1/16 weights swapped"),
        ((7, 3, 3, 1), {"serpentine": True}, "the weight 3/16 at (x, y+1) in place of 5/16"),
        ((7, 3, 5, 1), {"divisor": 20}, "the weights divided by 20, not by 16"),
        (
            (6, 4, 5, 1),
            FLOATS,
            "the weight 6/16 at (x+1, y) in place of 7/16 and the weight 4/16 at (x−1, y+1) in place of 3/16",
        ),
        ((7, 3, 5, 1, 2), FLOATS | {"divisor": 18}, "the weight 2/18 at (x+2, y+2) in place of 0/16"),
    ],
    ids=words,
)
def test_weights_are_solved_for(weights, how, cause):
    taps = [(*place, weight) for place, weight in zip([*PLACES, (2, 2)], weights, strict=False)]
    verdict = judged(LARGE, diffused(LARGE, taps=taps, **how), DITHER)
    assert (verdict.standing, verdict.finding.endswith(f"{cause}. Look at the weights.")) == ("wrong", True), (
        verdict.sentence
    )
    assert len(weights) > 4 or verdict.best.mistake == cause


@pytest.mark.parametrize(("rows", "mistake"), [(64, "no share of 1/16 passed on"), (63, None)])
def test_weights_are_solved_for_without_steps_from_4096_pixels(rows, mistake):
    result = diffused(LARGE[:rows], taps=[(0, 1, 7), (1, -1, 3), (1, 0, 5)], **FLOATS)
    assert ts.identify(LARGE[:rows], result)[0].mistake == mistake


def test_weights_are_those_of_the_kernel_that_is_set():
    result = loops.dither(LARGE, BW, (4, "2 0 / 0 0 1 1 0"))
    cause = "the weight 0/4 at (x−1, y+1) in place of 1/4 and the weight 1/4 at (x+1, y+1) in place of 0/4"
    assert judged(LARGE, result, DITHER | {"kernel": "sierra-lite"}).best.mistake == cause


@pytest.mark.parametrize(
    ("weights", "cause"),
    [
        ("8 4 / 2 4 5 4 2 / 1 2 4 2 1", "the weight 5/42 at (x, y+1) in place of 8/42"),
        ("7 4 / 2 4 8 4 2 / 1 2 4 2 1", "the weight 7/42 at (x+1, y) in place of 8/42"),
        ("8 4 / 2 4 8 4 2 / 1 1 4 2 1", "the weight 1/42 at (x−1, y+2) in place of 2/42"),
    ],
)
def test_one_wrong_weight_is_found_although_flooring_blurs_the_others(weights, cause):
    result = loops.dither(LARGE, BW, (42, weights), "floor")
    assert judged(LARGE, result, DITHER | {"kernel": "stucki"}).best.mistake == cause


def test_a_weaker_dither_is_not_blamed_for_its_weights():
    result = diffused(LARGE, divisor=32)
    assert judged(LARGE, result, DITHER | {"strength": 0.5}).standing == "unsure"


@pytest.mark.parametrize(
    ("off", "how", "passes"), [(0.4, FLOATS, True), (0.4, {"serpentine": True}, True), (3, FLOATS, False)]
)
def test_values_may_be_rounded_otherwise_before_they_are_dithered(off, how, passes):
    result = diffused(LARGE + off * (noise(64, 64) / 127.5 - 1) * (1 if passes else 4), **how)
    sentence = judged(LARGE, result, DITHER).sentence
    assert ("own way: Floyd–Steinberg" in sentence, "rounded in a way of its own" in sentence) == (passes,) * 2


def test_rounding_must_account_for_the_last_pixels_too():
    result = diffused(LARGE + 0.4 * (noise(64, 64) / 127.5 - 1), **FLOATS)
    result[-1, -9:] ^= 255
    assert judged(LARGE, result, DITHER).standing == "unsure"


def test_rounding_does_not_account_for_one_channel_off_the_palette():
    image, step = np.dstack([LARGE, LARGE.T, 255 - LARGE]), DITHER | {"palette": [*product((0, 255), repeat=3)]}
    result = np.dstack([diffused(image[..., at] + 0.4 * (noise(64, 64) / 127.5 - 1), **FLOATS) for at in range(3)])
    assert judged(image, result, step).standing == "convention"
    result[-1, -1, 1] ^= 1
    assert judged(image, result, step).standing not in PASSES


def test_between_near_levels_there_is_less_room_for_rounding():
    result = diffused(LARGE + 3.0 * (noise(64, 64) % 2), levels=range(0, 256, 17), **FLOATS)
    assert judged(LARGE, result, DITHER | {"palette": "gray16"}).standing == "unsure"


def test_a_convention_of_a_dither_passes_and_a_mistake_or_another_kernel_does_not():
    def says(result, standing, words):
        verdict = judged(GRAY, result, DITHER)
        assert (verdict.standing, words in verdict.finding) == (standing, True), verdict.sentence

    says(diffused(GRAY, serpentine=True), "convention", "to black and white, in a serpentine scan, in truncating 8-bit")
    says(diffused(GRAY, cut=-27.5), "wrong", "Your program did that, but with white only above 100.")
    says(loops.dither(GRAY, BW, "stucki"), "wrong", "Your program did Stucki dithering to black and white")
    says(
        diffused(GRAY, levels=(0, 85, 170, 255)),
        "wrong",
        "to 4 grays, in truncating 8-bit arithmetic. Look at the levels",
    )
    says((GRAY > 127) * 255, "wrong", "did no dithering, only thresholding at level 127.")


BAYER = np.array([[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]])
ORDERED = {"op": "dither", "kernel": "bayer4"}


def ramp(side):
    """Has every level at every place of a matrix."""
    return np.tile(np.arange(256, dtype=np.uint8).repeat(side), (side, 1))


def ordered(cuts, image=None):
    image = ramp(len(cuts)) if image is None else image
    return np.uint8(image > np.tile(cuts, (len(image), image.shape[1]))[: len(image), : image.shape[1]]) * 255


@pytest.mark.parametrize(("kernel", "title"), [("bayer4", "Bayer 4×4"), ("blue-noise", "Blue noise")])
def test_our_own_ordered_dithers(kernel, title):
    best = named(GRAY, ts.dither(GRAY, kernel=kernel, palette="gray4"))
    assert (best.parameters, best.slip) == ({"kernel": kernel}, None)
    assert best.description.startswith(f"ordered dithering ({title}) to ")
    assert best.recipe == ts.Recipe([{"op": "dither", "kernel": kernel, "palette": "gray4"}])


@pytest.mark.parametrize(
    ("side", "kernel"), [(2, "bayer2"), (3, "bayer4"), (4, "bayer4"), (8, "bayer8"), (16, "bayer8")]
)
def test_a_matrix_of_its_own(side, kernel):
    ranks = np.argsort(noise(1, side**2, dtype=np.uint16)[0]).reshape(side, side)
    image = noise(4 * side, 8 * side)
    best = named(image, ordered((ranks + 0.4) / side**2 * 255, image))
    name = f"ordered dithering ({side}×{side}) to black and white, with a matrix or thresholds of its own"
    assert (best.description, best.parameters, best.mistake) == (name, {"kernel": kernel}, None)


def test_a_matrix_needs_32_pixels_for_each_place():
    image = noise(16, 31)
    assert not ts.identify(image, ordered(BAYER.T * 16 + 3, image))[0].fits


@pytest.mark.parametrize(
    "cuts",
    [BAYER * 16, BAYER.T * 16 + 15, (15 - BAYER) * 15 + 15, np.roll(BAYER, -1, (0, 1)) * 16 + 8],
    ids=["low", "turned and high", "reversed", "counted from 1"],
)
def test_bayers_matrix_may_be_turned_and_cut_anywhere_within_a_rank(cuts):
    sentence = judged(ramp(4), ordered(np.minimum(cuts, 254)), ORDERED).sentence
    assert "own way: ordered dithering with Bayer's 4×4 matrix turned, or other cuts, to within rounding" in sentence


@pytest.mark.parametrize(
    ("rank", "cut", "cause"),
    [
        (5, 78, None),
        (5, 77, "uneven thresholds: that of rank 5 is below 31% of the way, where 34% is due"),
        (5, 96, None),
        (5, 98, "uneven thresholds: that of rank 5 is above 38% of the way, where 34% is due"),
        (0, -1, "a threshold that puts dots on pure black"),
    ],
)
def test_a_cut_may_be_a_level_beyond_its_rank(rank, cut, cause):
    verdict = judged(ramp(4), ordered(np.where(rank == BAYER, cut, BAYER * 16 + 8)), ORDERED)
    assert (verdict.standing, verdict.best.mistake) == ("wrong" if cause else "convention", cause)


def test_a_cut_that_is_neither_within_the_band_nor_surely_uneven():
    assert judged(ramp(4), ordered(np.where(BAYER == 5, 97, BAYER * 16 + 8)), ORDERED).standing == "unsure"


def test_another_matrix_is_not_bayers():
    assert judged(GRAY, ts.dither(GRAY, kernel="bayer8"), ORDERED).details[-1] == ("kernel", "bayer8", "bayer4")
    verdict = judged(ramp(4), ordered(np.arange(16).reshape(4, 4) * 16 + 8), ORDERED)
    assert (verdict.standing in PASSES, verdict.best.mistake) == (False, None)
    assert judged(GRAY, diffused(GRAY), ORDERED).details[-1] == ("kernel", "floyd-steinberg", "bayer4")


@pytest.mark.parametrize(("apart", "passes"), [(3, True), (4, False)])
def test_one_place_of_the_matrix_has_one_cut(apart, passes):
    result = np.vstack([ordered(BAYER * 16 + 6 + more) for more in (0, 0, 0, 0, apart)])
    verdict = judged(np.vstack([ramp(4)] * 5), result, ORDERED)
    assert verdict.finding.endswith("No 4×4 matrix of thresholds gives it.") != passes


def test_an_ordered_dither_between_several_levels_in_color():
    cuts = np.tile(BAYER.T, (6, 6))[..., np.newaxis] / 16 * 85
    result = (COLOR // 85 + (cuts < COLOR % 85)) * 85
    palette = [
        [red, green, blue] for red in range(0, 256, 85) for green in range(0, 256, 85) for blue in range(0, 256, 85)
    ]
    assert judged(COLOR, result, ORDERED | {"palette": palette}).standing == "convention"
