import numpy as np
import pytest
from images import LAYOUTS, noise, row
from numpy.testing import assert_array_equal
from PIL import Image

import tonescope as ts
from tonescope.ops import OPERATIONS


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
@pytest.mark.parametrize(
    ("method", "weights"), [("opencv", (9798, 19235, 3735)), ("average", (1, 1, 1)), ("bt709", (2126, 7152, 722))]
)
def test_gray_is_a_rounded_weighted_mean(dtype, method, weights):
    image = noise(200, 200, 3, dtype)
    assert_array_equal(
        ts.gray(image, method=method), (2 * (image.astype(np.int64) @ weights) + sum(weights)) // (2 * sum(weights))
    )


def test_gray_as_pillow():
    image = noise(200, 200, 3)
    assert_array_equal(ts.gray(image, method="pillow"), Image.fromarray(image).convert("L"))


def test_invert():
    assert ts.invert(row(0, 5, 255)).tolist() == [[255, 250, 0]]
    assert ts.invert(row(0, 5), levels=8).tolist() == [[7, 2]]


@pytest.mark.parametrize(
    ("settings", "shape"),
    [
        ({"width": 30}, (20, 30)),
        ({"height": 10}, (10, 15)),
        ({"width": 9, "height": 9}, (9, 9)),
        ({"width": 9, "height": 9, "fit": "contain"}, (6, 9)),
        ({"width": 1}, (1, 1)),
    ],
)
def test_resize_keeps_the_aspect(settings, shape):
    assert ts.resize(noise(40, 60, 4, np.uint16), **settings).shape == (*shape, 4)


def test_resize_by_strips_equals_pillows_lanczos():
    image = noise(900, 800, 3)
    assert_array_equal(ts.resize(image, width=200), Image.fromarray(image).resize((200, 225), Image.Resampling.LANCZOS))


def test_resize_by_a_factor_repeats_pixels():
    image = noise(5, 4, 3)
    assert_array_equal(ts.resize(image, factor=3), image.repeat(3, 0).repeat(3, 1))


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_resize_lets_no_hidden_color_bleed(dtype):
    top = np.iinfo(dtype).max
    result = ts.resize(np.array([[[top, 0]] * 5 + [[0, top]] * 5] * 4, dtype), width=5)
    assert not result[result[..., 1] > 0, 0].any()


@pytest.mark.parametrize("name", OPERATIONS)
@pytest.mark.parametrize(("dtype", "channels"), LAYOUTS)
def test_flat_tiny_and_clear_images_give_an_image_and_no_warning(name, dtype, channels):
    tail = (channels,) if channels > 1 else ()
    narrows = name in ("multilevel_threshold", "threshold_hue", "quantize", "dither")
    for image in (
        np.full((1, 1, *tail), 77, dtype),
        np.full((3, 5, *tail), np.iinfo(dtype).max, dtype),
        np.zeros((4, 2, *tail), dtype),
    ):
        result = getattr(ts, name)(image)
        assert result.shape[:2] == image.shape[:2][:: -1 if name == "rotate" else 1]
        assert result.dtype == (np.uint8 if narrows else dtype)
        assert result.flags.writeable
        assert not np.shares_memory(result, image)


@pytest.mark.parametrize("name", OPERATIONS)
def test_any_memory_layout_gives_the_same(name):
    view = noise(12, 18, 4, np.uint16).astype(">u2")[::-1, ::2, :3]
    assert_array_equal(getattr(ts, name)(view), getattr(ts, name)(np.array(view.tolist(), np.uint16)))


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("equalize", {"method": "opnecv"}, "Did you mean 'opencv'"),
        ("equalize", {"metod": "opencv"}, "Did you mean 'method'"),
        ("equalize", {"region": (0, 0, 0, 3)}, "empty"),
        ("equalize", {"region": (2, 2, 9, 9)}, "outside the 4×4 image"),
        ("equalize", {"mask": np.zeros((4, 4), bool)}, "empty"),
        ("equalize", {"mask": np.ones((3, 4), bool)}, "shape"),
        ("equalize", {"levels": 300}, "only 256"),
        ("stretch", {"low": float("nan")}, "low must be a number from 0 to 100"),
        ("stretch", {"low": "5"}, "low must be a number"),
        ("stretch", {"low": True}, "low must be a number"),
        ("stretch", {"method": "percentile", "low": 60, "high": 40}, "above"),
        ("stretch", {"out_high": 256}, "0 to 255"),
        ("adjust_levels", {"black": 9, "white": 9}, "below"),
        ("curve", {"points": [(1, 2), (1, 3)]}, "same input"),
        ("clahe", {"tiles": (0, 8)}, "1 to 64"),
        ("match", {"target": [1, 2, 3]}, "3 levels"),
        ("match", {"target": [0] * 256}, "empty"),
        ("match", {"target": [1, -1]}, "negative"),
        ("threshold", {"classes": 9}, "2 to 8"),
        ("quantize", {"palette": []}, "empty"),
        ("quantize", {"palette": ["#12"]}, "not a color"),
        ("dither", {"palette": [256]}, "0 to 255"),
        ("resize", {"width": 20000}, "limit is 120 megapixels"),
        ("equalize", {"region": (0, 1, 4, 4)}, "outside the 4×4 image"),
        ("equalize", {"levels": 10**41}, "not a number of over 40 digits"),
        ("equalize", {"method": "x" * 59}, f"'{'x' * 56}[.]{{3}}[.] Choose"),
        ("equalize", {"method": "x" * 58}, f"'{'x' * 58}'"),
        ("stretch", {"method": "manual", "low_limit": 9, "high_limit": 9}, "must be below"),
        ("stretch", {"out_low": 9, "out_high": 8}, "is above"),
        ("local_threshold", {"window": 4}, "Use 3 or 5"),
        ("resize", {"factor": 2, "height": 3}, "not both"),
        ("match", {"reference": [[1]], "target": "gaussian"}, "not both"),
        ("match", {"reference": [[[1, 0]]]}, "wholly transparent"),
        ("histogram", {"bins": 257}, "1 to 256"),
        ("histogram", {"bins": 2.5}, "whole number"),
    ],
)
def test_bad_parameters_name_the_cause(name, settings, message):
    with pytest.raises(ts.TonescopeError, match=message):
        getattr(ts, name)(noise(4, 4), **settings)


@pytest.mark.parametrize(
    "image",
    ["photo.png", [[-1]], [[65536]], np.zeros((2, 2)), np.zeros((2, 2, 5), np.uint8), np.zeros((0, 2), np.uint8)],
)
def test_what_is_no_image_is_refused(image):
    with pytest.raises(ts.TonescopeError, match="The image"):
        ts.equalize(image)


def test_a_result_is_the_callers_own():
    image = noise(3, 4)
    image.flags.writeable = False
    for result in (ts.crop(image), ts.resize(image), ts.saturate(image), ts.Recipe().apply(image)):
        assert (result.flags.writeable, np.shares_memory(result, image)) == (True, False)


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_a_masked_array_comes_back_masked_unless_it_has_alpha(channels):
    image = noise(1, 2, channels) | 1
    result = ts.invert(np.ma.array(image, mask=np.arange(image.size).reshape(image.shape) == 0))
    if channels % 2:
        assert (result.mask.reshape(2, -1).T.tolist(), result.shape) == ([[True, False]] * channels, image.shape)
    else:
        assert result[0, :, -1].tolist() == [0, image[0, 1, -1]]


@pytest.mark.parametrize("name", ["multilevel_threshold", "threshold_hue", "quantize", "dither"])
@pytest.mark.parametrize("levels", [257, 4096, 65535])
def test_eight_bits_are_taken_from_the_stated_levels(name, levels):
    image = noise(6, 6, 3)
    deep = np.rint(image * ((levels - 1) / 255)).astype(np.uint16)
    assert_array_equal(getattr(ts, name)(deep, levels=levels), getattr(ts, name)(image))


@pytest.mark.parametrize("shape", [(2, 140_000), (3000, 200)])
def test_an_image_of_any_shape_is_taken_by_strips(shape):
    image = noise(*shape)
    assert_array_equal(ts.rotate(image), np.rot90(image, -1))
    size = (shape[1] // 2, shape[0] // 2)
    narrow = Image.fromarray(image).resize((size[0], shape[0]), Image.Resampling.LANCZOS)
    assert_array_equal(ts.resize(image, width=size[0]), narrow.resize(size, Image.Resampling.LANCZOS))
