import loops
import numpy as np
import pytest
from images import noise, row, scene
from numpy.testing import assert_array_equal

import tonescope as ts
from tonescope.methods.dithering.kernels import KERNELS

ARITHMETICS = ["precise", "truncate", "floor"]
CORNERS = [(r, g, b) for r in (0, 255) for g in (0, 255) for b in (0, 255)]
ODD_COLORS = [(10, 20, 30), (200, 30, 40), (30, 180, 90), (240, 240, 200), (90, 90, 250)]


def as_hex(colors):
    return ["#" + bytes(color).hex() for color in colors]


@pytest.mark.parametrize(
    ("kernel", "arithmetic", "expected"),
    [
        ("floyd-steinberg", "truncate", "1100/1100/1010"),
        ("floyd-steinberg", "floor", "1100/1100/1001"),
        ("simple", "truncate", "1100/1010/1100"),
        ("jarvis-judice-ninke", "truncate", "1100/1100/1000"),
    ],
)
def test_the_worked_example(kernel, arithmetic, expected):
    image = np.array([[190, 230, 70, 60], [190, 200, 130, 50], [200, 130, 50, 40]], np.uint8)
    result = ts.dither(image, kernel=kernel, arithmetic=arithmetic) // 255
    assert "/".join("".join(map(str, line)) for line in result) == expected


@pytest.mark.parametrize("name", loops.KERNELS)
def test_weights_sum_to_one(name):
    assert sum(tap.weight for tap in KERNELS[name].taps) / KERNELS[name].divisor == (0.75 if name == "atkinson" else 1)


@pytest.mark.parametrize("kernel", ["floyd-steinberg", "bayer8", "blue-noise"])
def test_flat_gray_gives_its_share_of_white(kernel):
    flat = np.full((128, 128), 128, np.uint8)
    assert ts.dither(flat, kernel=kernel).mean() / 255 == pytest.approx(0.50, abs=0.01)
    assert ts.dither(flat, kernel=kernel, linear=True).mean() / 255 == pytest.approx(0.22, abs=0.01)


@pytest.mark.parametrize("serpentine", [False, True])
@pytest.mark.parametrize("arithmetic", ARITHMETICS)
@pytest.mark.parametrize("kernel", loops.KERNELS)
def test_each_kernel_equals_a_plain_loop(kernel, arithmetic, serpentine):
    settings = {"kernel": kernel, "arithmetic": arithmetic, "serpentine": serpentine}
    for shape in ((1, 30), (30, 1), (12, 2), (9, 3), (2, 12), (13, 17)):
        image = noise(*shape)
        assert_array_equal(ts.dither(image, **settings), loops.dither(image, [(0,), (255,)], **settings))
    image = noise(9, 11)
    assert_array_equal(
        ts.dither(image, palette=[150, 90, 100], **settings), loops.dither(image, [(90,), (100,), (150,)], **settings)
    )
    image = noise(9, 11, 4)
    for colors in (CORNERS, ODD_COLORS):
        expected = loops.dither(image[..., :3], colors, opaque=image[..., 3] > 0, **settings)
        assert_array_equal(ts.dither(image, palette=as_hex(colors), **settings), np.dstack([expected, image[..., 3]]))


@pytest.mark.parametrize("serpentine", [False, True])
@pytest.mark.parametrize("kernel", ["floyd-steinberg", "stucki"])
def test_error_crosses_from_strip_to_strip(kernel, serpentine, monkeypatch):
    monkeypatch.setattr("tonescope.methods.dithering.diffusion._STRIP_SAMPLES", 60)
    image, settings = noise(23, 17), {"kernel": kernel, "serpentine": serpentine}
    assert_array_equal(ts.dither(image, **settings), loops.dither(image, [(0,), (255,)], **settings))


@pytest.mark.parametrize("room", [600, 1 << 19])
def test_dithering_to_many_colors_equals_trying_each(room, monkeypatch):
    monkeypatch.setattr("tonescope.methods.quantizing.nearest._LIST_BYTES", room)
    image, colors = noise(20, 30, 3), (noise(1, 200, 3, seed=5)[0] // 2 + 40).tolist()
    assert_array_equal(ts.dither(image, palette=as_hex(colors)), loops.dither(image, colors))


def test_dithering_onto_each_channels_maxima():
    image = scene(20, 30, 3)
    planes = [image[..., channel] for channel in range(3)]
    expected = [loops.dither(plane, [(level,) for level in loops.maxima(plane)]) for plane in planes]
    assert_array_equal(ts.dither(image, palette="maxima"), np.dstack(expected))
    assert_array_equal(ts.quantize(image, palette="maxima"), np.dstack([loops.multilevel(plane) for plane in planes]))


def test_error_that_the_palette_cannot_reach_does_not_smear():
    image = np.full((30, 120), 100, np.uint8)
    image[:, :60] = 255
    assert (ts.dither(image, palette=[0, 100, 150])[:, 70:] == 100).mean() > 0.97


@pytest.mark.parametrize("kernel", ["stucki", "bayer4", "blue-noise"])
@pytest.mark.parametrize("palette", ["gray4", "rgb8", "pico8"])
def test_no_strength_is_quantizing(kernel, palette):
    image = noise(15, 20, 3)
    assert_array_equal(
        ts.dither(image, palette=palette, kernel=kernel, strength=0), ts.quantize(image, palette=palette)
    )


def test_bayer_patterns():
    assert (ts.dither(np.full((2, 4), 128, np.uint8), kernel="bayer2") // 255).tolist() == [[1, 0, 1, 0], [0, 1, 0, 1]]
    for sixteenths in range(17):
        assert (
            ts.dither(np.full((4, 4), 255 * sixteenths // 16, np.uint8), kernel="bayer4") == 255
        ).sum() == sixteenths


@pytest.mark.parametrize("level", [30, 128, 220])
def test_blue_noise_has_little_low_frequency_power(level):
    dots = ts.dither(np.full((64, 64), level, np.uint8), kernel="blue-noise") / 255
    # White noise keeps 1/64 of its variance in means of 8×8 blocks.
    assert dots.reshape(8, 8, 8, 8).mean(axis=(1, 3)).var() < dots.var() / 64 / 3


@pytest.mark.parametrize("side", [20, 300])
@pytest.mark.parametrize("count", [5, 256])
def test_quantize_finds_the_nearest_color(side, count):
    image, colors = noise(side, side, 3), noise(1, count, 3, seed=3)[0]
    result = ts.quantize(image, palette=as_hex(colors.tolist()))
    points, corners = image.astype(np.float32), colors.astype(np.float32)
    least = (points**2).sum(axis=2) + np.array(
        [((corners**2).sum(axis=1) - 2 * row @ corners.T).min(axis=1) for row in points]
    )
    assert_array_equal(((image - result.astype(np.int32)) ** 2).sum(axis=2), least)


def test_ties_go_to_the_darker_color_in_any_order():
    for colors in (["#640000", "#000064"], ["#000064", "#640000"]):
        assert ts.quantize(np.array([[[50, 0, 50]]], np.uint8), palette=colors).tolist() == [[[0, 0, 100]]]
    assert ts.quantize(row(15), palette=[20, 10]).tolist() == [[10]]


@pytest.mark.parametrize("level", [8, 64, 96])
def test_a_tie_goes_to_the_darker_color_where_the_search_changes_cells(level):
    colors = [(0, 0, 0), (2 * level,) * 3, (255, 0, 0)]
    assert not ts.quantize(np.full((300, 300, 3), level, np.uint8), palette=colors).any()


def test_the_palette_decides_between_gray_and_color():
    assert ts.quantize(noise(3, 3, 3), palette=["#000000", "#808080"]).shape == (3, 3)
    assert ts.quantize(noise(3, 3, 2), palette="gameboy").shape == (3, 3, 4)


def test_adaptive_palettes():
    few = np.array(ODD_COLORS, np.uint8)[noise(20, 20) % 5]
    assert_array_equal(ts.quantize(few, palette="adaptive", colors=5), few)
    assert len(np.unique(ts.quantize(scene(40, 40, 3), palette="adaptive").reshape(-1, 3), axis=0)) == 16


@pytest.mark.parametrize(
    ("level", "colors"),
    [(255, [(0, 0, 9), (60, 50, 40), (90, 20, 70)]), (0, [(255, 255, 240), (190, 200, 180), (160, 250, 220)])],
)
def test_the_largest_error_still_finds_its_nearest_color(level, colors):
    image = np.full((6, 9, 3), level, np.uint8)
    assert_array_equal(ts.dither(image, palette=as_hex(colors)), loops.dither(image, colors))


@pytest.mark.parametrize(
    "colors",
    [[(0, 100, 0), (192, 0, 12)], [(194, 0, 6), (0, 100, 0)], [(0, 48, 4), (0, 0, 252)], [(0, 0, 246), (0, 48, 0)]],
)
def test_of_two_colors_the_darker_is_told_by_bt_601(colors):
    middle = np.uint8([[np.mean(colors, axis=0)]])
    assert tuple(ts.quantize(middle, palette=as_hex(colors))[0, 0]) == min(
        colors, key=lambda color: np.dot(color, [299, 587, 114])
    )
