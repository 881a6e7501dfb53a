"""Between two library calls, a result keeps its depth, its true values and its pixel size."""

import copy
import io
import pickle
import warnings
from functools import reduce

import numpy as np
import pytest
import tifffile
from made_files import dicom, gray_tiff, tiff_of_12_bits, values_in, values_of
from numpy.testing import assert_allclose, assert_array_equal

import tonescope as ts

RAMP = np.linspace(0, 4095, 64 * 48).round().astype(np.uint16).reshape(48, 64)
CT = ts.read(dicom(RAMP, RescaleIntercept=-1024, PixelSpacing=[0.5, 0.25], WindowCenter=40.5, WindowWidth=401))
BOX, PART = (8, 4, 32, 24), RAMP[4:28, 8:40]
ABOVE_300 = ts.Recipe([{"op": "threshold", "method": "manual", "level": 300, "set_on": "values"}])
PASSES = {
    "as it is": lambda array: array,
    "copy": lambda array: array.copy(),
    "deep copy": copy.deepcopy,
    "slice": lambda array: array[:, :],
    "pickle": lambda array: pickle.loads(pickle.dumps(array)),
    "turned and back": lambda array: np.rot90(np.rot90(array).copy(order="K"), -1),
    "rolled and back": lambda array: np.roll(np.roll(array, 3, axis=0), -3, axis=0),
}


def saved(image, **options):
    """Its true values, and the millimeters across and down a pixel, by tifffile."""
    data, notices = ts.encode(image, format="tiff", **options)
    page = tifffile.TiffFile(io.BytesIO(data)).pages[0]
    size = [1 / each for each in page.get_resolution()] if "unit=mm" in page.description else None
    return values_in(io.BytesIO(data)), size, notices


def test_a_later_call_knows_the_depth():
    assert (ts.dither(ts.resize(CT, width=32)) == 255).mean() == pytest.approx(0.5, abs=0.02)
    assert_array_equal(ts.quantize(ts.crop(CT, region=BOX)) == 255, PART > 2047)
    assert_array_equal(ts.invert(ts.invert(CT)), RAMP)
    assert ts.histogram(ts.crop(CT, region=BOX)).levels == 4096


@pytest.mark.parametrize("way", PASSES)
def test_equal_arrays_give_equal_results(way):
    part = PASSES[way](ts.crop(CT, region=BOX))
    assert_array_equal(ABOVE_300.apply(part) > 0, PART > 1324)
    values, size, notices = saved(part)
    assert (values.tolist(), size, notices) == ((PART - 1024.0).tolist(), [0.25, 0.5], [])


@pytest.mark.parametrize(
    ("index", "size"),
    [
        (lambda array: array[2:20, 3:27], [0.25, 0.5]),
        (lambda array: array[::2, ::-4], [1, 1]),
        (lambda array: array.T[1::3], [0.5, 0.75]),
        (lambda array: np.rot90(array)[5:], [0.5, 0.25]),
    ],
)
def test_a_stride_or_a_transpose_changes_the_pixel_size(index, size):
    whole = ts.crop(CT)
    for values, found, _ in (saved(index(whole)), saved(index(whole).copy()), saved(index(CT.pixels), like=CT)):
        assert (values.tolist(), found) == ((index(RAMP) - 1024.0).tolist(), pytest.approx(size))


def test_a_frame_follows_its_pixels_through_numpys_own_turns():
    framed = ts.Recipe([{"op": "crop", "region": BOX, "set_on": {"levels": 4096, "size": [64, 48]}}])
    assert_array_equal(framed.apply(np.rot90(ts.crop(CT)[2:, 5:])), np.rot90(PART))


def test_a_pixel_size_that_cannot_be_known_is_left_out():
    whole = ts.crop(CT)
    for values, size, _ in (saved(whole[[0, 7, 9]]), saved(whole.reshape(96, 32))):
        assert (values.min(), size) == (-1024, None)
    _, size, notices = saved(RAMP[:24, :32], like=CT)
    assert (size, "cropped or reduced" in notices[0]) == (None, True)


def test_new_numbers_lose_the_meaning():
    part, edited = ts.crop(CT, region=BOX), ts.crop(CT, region=BOX)
    edited[:5] //= 2
    others = [part + 1, part.clip(0, 9), np.where(part > 5, part, 0), np.zeros_like(part), np.asarray(part), edited]
    assert [ts.histogram(each).scale for each in [*others, part.astype(np.uint32), part.view(np.int16)]] == [(0, 1)] * 8
    assert (part.scale, part.levels, edited.scale, edited.levels) == ((-1024, 1), 4096, (0, 1), None)
    assert (type(part.mean()), type(part.max()), repr(part)) == (np.float64, np.uint16, repr(PART))


def test_plain_arrays_stay_plain():
    assert {type(each) for each in (CT.pixels, ts.crop(RAMP), ts.equalize(ts.read(gray_tiff(RAMP))))} == {np.ndarray}
    for plain in (RAMP, CT.pixels, ts.crop(CT.pixels)):
        assert_array_equal(ts.invert(plain), 65535 - RAMP)


@pytest.mark.parametrize(
    "call",
    [
        ts.equalize,
        ts.stretch,
        ts.threshold,
        lambda image: ts.adjust_levels(image, white=4000),
        lambda image: ts.curve(image, points=[(0, 0), (4095, 65535)]),
        lambda image: ts.clahe(image, bins=256),
        lambda image: ts.match(image, target="gaussian"),
        lambda image: ts.local_threshold(image, method="mean"),
    ],
)
def test_what_filled_16_bits_still_does(call):
    result = call(ts.crop(CT, region=BOX))
    assert_array_equal(result, call(PART))
    assert_array_equal(ts.invert(ts.crop(result, region=(0, 0, 2, 1))), 65535 - np.asarray(result)[:1, :2])


def test_a_writer_takes_the_scale_of_the_image_and_the_rest_from_like():
    heights = np.linspace(-5, 5, RAMP.size).reshape(RAMP.shape)
    values, size, _ = saved(ts.from_values(heights), like=CT)
    assert_allclose(values, heights, atol=1e-4)
    assert size == [0.25, 0.5]


def test_only_a_tiff_gets_the_pixel_size_without_like():
    mask = ts.dither(CT)
    assert saved(mask)[1] == [0.25, 0.5]
    for kind in ("png", "jpeg", "bmp"):
        assert ts.encode(mask, format=kind) == ts.encode(np.asarray(mask), format=kind)


def test_flatten_keeps_the_scale():
    assert_array_equal(saved(ts.flatten(CT))[0], RAMP - 1024.0)


def test_a_masked_result_keeps_its_scale():
    masked = np.ma.masked_less(ts.crop(CT), 1024)
    assert ts.histogram(ts.rotate(masked)).value_statistics()["min"] == [RAMP[RAMP >= 1024].min() - 1024]


@pytest.mark.parametrize("given", [[CT], CT, ts.histogram(CT), [ts.crop(CT).copy()]], ids=range(4))
def test_a_fitted_recipe_fixes_true_values(given):
    shifted = ts.read(dicom(np.int16(RAMP) - 1024, bits=16))
    cut, window = (
        ts.Recipe.from_link(ts.Recipe([step]).fitted(given).to_link())
        for step in ({"op": "threshold", "method": "mean"}, {"op": "stretch", "method": "window"})
    )
    for image in (CT, shifted, CT.pixels, RAMP):
        assert_array_equal(cut.apply(image), 65535 * (RAMP.mean() < RAMP))
        assert_allclose(window.apply(image), 65535 * np.clip((RAMP - 1024.0 + 160) / 400, 0, 1), atol=0.5)


SOFT_TISSUE = np.linspace(-100, 200, 301).astype(np.int16).reshape(7, 43)


def test_match_gives_the_references_true_values():
    reference = ts.read(dicom(SOFT_TISSUE, bits=16))
    stored = ts.Recipe.from_link(ts.Recipe([{"op": "match", "reference": reference, "set_on": "values"}]).to_link())
    for result in (
        ts.match(CT, reference=reference),
        ts.match(ts.crop(CT), reference=ts.crop(reference)),
        stored.apply(CT),
        stored.fitted([CT]).apply(CT),
    ):
        values = saved(result)[0]
        assert_array_equal(np.unique(values), SOFT_TISSUE.ravel())
        assert_allclose(values, -100 + RAMP * (300 / 4095), atol=1.5)


def test_a_step_after_a_pooled_match_sees_the_references_values():
    steps = [{"op": "match", "reference": ts.read(dicom(SOFT_TISSUE, bits=16))}, {"op": "threshold", "method": "mean"}]
    fixed = ts.Recipe([step | {"set_on": "values"} for step in steps]).fitted([CT, CT])
    assert fixed.steps[1].parameters["level"] in (49, 50)
    assert (fixed.apply(CT) > 0).mean() == pytest.approx(0.5, abs=0.01)


def test_a_photo_takes_the_shares_of_a_deep_reference():
    photo = np.arange(256, dtype=np.uint8).reshape(16, 16)
    for options in ({"reference": CT}, {"reference": RAMP, "reference_bits": 12}):
        assert_allclose(ts.match(photo, **options), photo, atol=1)
    assert_allclose(ts.match(CT, reference=photo), RAMP, atol=1.5 * 4095 / 255)
    with pytest.raises(ts.TonescopeError, match="level 4095, which 10 bits cannot hold"):
        ts.match(photo, reference=RAMP, reference_bits=10)


def test_an_8_bit_reference_with_a_scale_gives_its_values_too():
    reference = ts.read(dicom(np.uint8([[10, 20]]), bits=8, RescaleIntercept=-50, RescaleSlope=2))
    assert_allclose(np.unique(saved(ts.match(CT, reference=reference))[0]), [-30, -10], atol=0.07)


@pytest.mark.parametrize(
    "target", [{"counts": [[1, -70000, 1]]}, {"counts": 5}, {"counts": [[1, 2]], "scale": [0, 0]}, {"rows": []}]
)
def test_a_damaged_reference_is_refused(target):
    with pytest.raises(ts.TonescopeError, match=r"damaged|no range|Unknown field"):
        ts.match(RAMP, target=target)


def test_compare_goes_by_true_values():
    heights = np.random.default_rng(1).normal(0, 50, (40, 40))
    apart = ts.compare(*(ts.histogram(ts.from_values(each)) for each in (heights, heights + 1000)))
    assert (apart.intersection, apart.bhattacharyya, apart.earth_movers) == pytest.approx((0, 1, 1000), abs=0.01)
    for twin in (ts.read(dicom(np.int16(RAMP) - 1024, bits=16)), ts.from_values(RAMP - 1024.0)):
        same = ts.compare(ts.histogram(CT), ts.histogram(twin))
        assert (same.intersection, same.earth_movers) == (RAMP.size, 0)
    coarse = ts.compare(*(ts.histogram(ts.from_values(each), bins=64) for each in (heights, heights + 100)))
    assert coarse.earth_movers == pytest.approx(100, abs=2)


@pytest.mark.parametrize(("color", "light"), [((255, 0, 0), 0.2126), ((0, 0, 255), 0.0722), ((188, 188, 188), 0.503)])
@pytest.mark.parametrize("kernel", ["floyd-steinberg", "blue-noise"])
def test_a_linear_dither_keeps_a_colors_light(color, light, kernel):
    dots = ts.dither(np.full((128, 128, 3), color, np.uint8), linear=True, kernel=kernel)
    assert (dots == 255).mean() == pytest.approx(light, abs=0.006)


@pytest.mark.parametrize("pixel", [(200, 120, 40, 2), (77, 1), (9, 250, 33, 130)])
def test_a_resize_keeps_a_faint_color(pixel):
    flat = np.full((20, 30, len(pixel)), pixel, np.uint8)
    assert np.unique(ts.resize(flat, width=13).reshape(-1, len(pixel)), axis=0).tolist() == [list(pixel)]


def draw_picture(random):
    stored = np.uint16(4095 * random.beta(2, 3, (int(random.integers(24, 40)), int(random.integers(24, 40)))))
    return [
        lambda: ts.read(dicom(stored, RescaleIntercept=-1024, RescaleSlope=2)),
        lambda: ts.read(dicom(np.int16(stored) - 2000, bits=12)),
        lambda: ts.read(tiff_of_12_bits(stored)),
        lambda: ts.from_values(stored / 7 - 3),
    ][random.integers(4)]()


KEEPING = [
    {"op": "crop", "region": (2, 1, 17, 19)},
    {"op": "rotate", "degrees": 270, "mirror": True},
    {"op": "resize", "factor": 2},
    {"op": "resize", "width": 31, "height": 23},
    {"op": "gray"},
    {"op": "flatten"},
]
TONING = [
    {"op": "invert"},
    {"op": "equalize"},
    {"op": "equalize", "method": "bbhe"},
    {"op": "stretch", "method": "percentile"},
    {"op": "adjust_levels", "gamma": 1.5},
    {"op": "match", "reference": ts.from_values(SOFT_TISSUE / 3)},
]
ENDING = [
    {"op": "threshold", "method": "percentile"},
    {"op": "threshold", "method": "manual"},
    {"op": "quantize", "palette": "gray16"},
    {"op": "dither", "palette": "gray4", "kernel": "bayer4"},
    {"op": "local_threshold"},
    {"op": "avheq"},
]


@pytest.mark.parametrize("seed", range(150))
def test_a_chain_of_calls_agrees_with_one_job(seed):
    random = np.random.default_rng(seed)
    picture, ways = draw_picture(random), list(PASSES.values())
    steps = [KEEPING[at] for at in sorted(random.choice(len(KEEPING), 2, replace=False))]
    for kind in (TONING, KEEPING[1:3], ENDING):
        steps += [kind[random.integers(len(kind))]] * (random.random() < 0.6)

    def call(image, step):
        result = getattr(ts, step["op"])(image, **{name: value for name, value in step.items() if name != "op"})
        return ways[random.integers(len(ways))](result)

    def read_back(result):
        found = ts.read(ts.encode(result, format="tiff").data)
        top = (found.levels or 256**found.pixels.itemsize) - 1
        return (found.pixels / top, 1 / 4095) if found.scale == (0, 1) else (values_of(found), abs(found.scale[1]))

    with warnings.catch_warnings(action="ignore", category=ts.TonescopeWarning):
        whole = ts.Recipe([step | {"set_on": {"levels": 256}} for step in steps]).apply(picture)
    (chained, _), (wanted, level) = read_back(reduce(call, steps, picture)), read_back(whole)
    # A pixel that rounding put on the other side of a cut differs by a whole class.
    is_off = abs(chained - wanted) > level * (8 if steps[-1]["op"] == "avheq" else 1.01)
    assert is_off.mean() <= (0.02 if steps[-1] in ENDING else 0), steps


def test_a_plain_deep_reference_deepens_the_result_only_if_it_must():
    twelve = ts.read(tiff_of_12_bits(RAMP))
    assert [ts.invert(ts.match(twelve, reference=RAMP * factor)).max() for factor in (1, 2)] == [4095, 65535]


def test_compare_sets_no_photo_beside_deep_data_but_any_two_scales():
    small = ts.read(dicom(np.uint8([[10, 20]]), bits=8, RescaleIntercept=-50))
    assert ts.compare(ts.histogram(small), ts.histogram(ts.read(dicom(np.int16([[-40, -30]]))))).intersection == 2
    with pytest.raises(ts.TonescopeError, match="same bins and channels"):
        ts.compare(ts.histogram(np.uint8([[1]])), ts.histogram(CT))


def test_compare_takes_narrow_values_that_lie_far_apart():
    far = ts.compare(*(ts.histogram(ts.from_values([[low, low + 1]])) for low in (0, 1e7)))
    assert far.earth_movers == pytest.approx(1e7, rel=1e-5)
