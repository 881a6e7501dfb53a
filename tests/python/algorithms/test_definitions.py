"""The manual's formulas for color and for auto tone, written out again."""

import colorsys

import numpy as np
import pytest
from images import noise
from numpy.lib.stride_tricks import sliding_window_view
from numpy.testing import assert_allclose

import tonescope as ts


def gray_of(image):
    return ((image.astype(int) @ [9798, 19235, 3735] + 16384) >> 15)[..., np.newaxis]


@pytest.mark.parametrize("gamma", [0.5, 3])
def test_luma_moves_color_by_the_least_of_three_gains(gamma):
    image = np.concatenate([noise(8, 8, 3), noise(8, 8, 3) // 16])
    old = gray_of(image)
    new, chroma = np.floor(255 * (old / 255) ** (1 / gamma) + 0.5), image - old
    room = (255.25 - new) / (chroma.max(axis=2, keepdims=True) + 0.25)
    gain = np.minimum(np.minimum((new + 1) / (old + 1), (new + 8) / (old + 8)), room)
    assert_allclose(ts.adjust_levels(image, gamma=gamma, channels="luma"), (new + gain * chroma).clip(0), atol=0.501)


@pytest.mark.parametrize("amount", [0.3, 2.5])
def test_saturation_stops_where_a_channel_would_clip(amount):
    image = noise(9, 9, 3)
    gray = gray_of(image)
    chroma = image - gray
    room = np.where(chroma > 0, 255 - gray, gray) / np.maximum(abs(chroma), 1e-9)
    gain = np.minimum(amount, np.where(chroma == 0, np.inf, room).min(axis=2, keepdims=True))
    assert_allclose(ts.saturate(image, amount=amount), gray + gain * chroma, atol=0.501)


def test_hues_at_their_maximum_are_pure():
    image = np.uint8([[[40, 120, 40]] * 5 + [[90, 60, 120]] * 5 + [[77] * 3]])
    result = ts.threshold_hue(image, saturation_value="max")[0, [0, 5, 10]]
    pure = [255 * np.array(colorsys.hsv_to_rgb(hue / 255, 1, 1)) for hue in (85, 191)]
    assert_allclose(result, [*pure, [77] * 3], atol=1e-6)


@pytest.mark.parametrize("strength", [0.3, 1])
def test_auto_tone_bends_the_mixtures_ranks(strength):
    image = np.uint8([[0] * 5 + [1] * 20 + [40] * 30 + [90] * 25 + [200] * 15 + [255] * 5])
    running = np.cumsum(strength * np.bincount(image[0]) / 100 + (1 - strength) / 256)
    x = ((running - running[0]) / (running[-1] - running[0]))[image[0]]
    bent = [255 * k * x / (k * x + 1 - x) for k in np.geomspace(0.01, 100, 4000)]
    assert_allclose(
        ts.avheq(image, strength=strength)[0], min(bent, key=lambda y: abs(y.mean() - image.mean())), atol=1
    )


@pytest.mark.parametrize("space", ["lab", "hsv", "ycrcb"])
@pytest.mark.parametrize("levels", [1024, 65536])
def test_a_color_space_does_to_deep_color_what_it_does_to_8_bits(space, levels):
    image = np.concatenate([noise(8, 8, 3) // 2 + 64, noise(2, 8, 3) // 32, np.zeros((1, 8, 3), np.uint8)])
    deep, top = np.rint(image * ((levels - 1) / 255)).astype(np.uint16), levels - 1
    result = ts.lookup(deep, tables=np.arange(levels) * 3 // 4 + top // 8, channels=space, levels=levels) * (255 / top)
    wanted = ts.lookup(image, tables=np.rint(np.arange(256) * 0.75 + 255 / 8).astype(int), channels=space)
    assert abs(result - wanted).mean() < (2.5 if space == "hsv" else 0.7)
    assert_allclose(ts.lookup(deep, channels=space, levels=levels), deep.astype(int), atol=1 + top // 5000)


def test_clahe_with_bins_reads_the_capped_running_sum_between_its_edges():
    image = np.uint16([[1000] * 6 + [1003, 1004, 1009, 1015]])
    shares = np.minimum([0.7, 0.1, 0.1, 0.1], 2 / 4)
    running = np.cumsum([0, *(shares + (1 - shares.sum()) / 4)])
    wanted = 65535 * np.interp(image + 1, [1000, 1004, 1008, 1012, 1016], running)
    assert_allclose(ts.clahe(image, bins=4, tiles=(1, 1)), wanted, atol=0.51)
    assert_allclose(
        ts.clahe(image, bins=99, tiles=(1, 1), clip_limit=0)[0, 5:], 65535 * np.arange(6, 11) / 10, atol=0.51
    )


@pytest.mark.parametrize("rounds", [1, 2])
def test_a_round_of_refining_moves_each_color_to_the_mean_of_its_pixels(rounds):
    image = noise(12, 12, 3)
    colors, points = (
        np.unique(ts.quantize(image, palette="adaptive", colors=5).reshape(-1, 3), axis=0),
        image.reshape(-1, 3),
    )
    for _ in range(rounds):
        nearest = ((points[:, np.newaxis].astype(int) - colors) ** 2).sum(axis=2).argmin(axis=1)
        colors = np.rint([points[nearest == each].mean(axis=0) for each in range(5)]).astype(int)
    refined = ts.quantize(image, palette="adaptive", colors=5, refine=rounds)
    assert np.unique(refined.reshape(-1, 3), axis=0).tolist() == sorted(colors.tolist())


@pytest.mark.parametrize("method", ["sauvola", "mean", "bernsen"])
def test_a_local_window_leaves_out_clear_pixels(method):
    image = noise(9, 11, 2)
    image[:4, :, 0] >>= 7
    image[:4, :5, 0] = 0
    windows = sliding_window_view(np.pad(np.where(image[..., 1] > 0, image[..., 0], np.nan), 2, "reflect"), (5, 5))
    mean, deviation, least, most = (
        each(windows, axis=(2, 3)) for each in (np.nanmean, np.nanstd, np.nanmin, np.nanmax)
    )
    cut = {"sauvola": mean * (1 + 0.2 * (deviation / 127.5 - 1)), "mean": mean, "bernsen": (least + most) / 2}[method]
    result, shows = ts.local_threshold(image, method=method, window=5, offset=0.3), image[..., 1] > 0
    assert (result[shows, 0] == 255).tolist() == (image[..., 0] + 0.3 > cut)[shows].tolist()


@pytest.mark.parametrize(
    ("settings", "counts", "limits"),
    [
        ({"method": "peak", "cutoff": 20}, [9, 2, 3, 0, 10, 3, 2, 9], (2, 5)),
        ({"method": "peak", "cutoff": 20}, [0, 3, 10, 0, 0, 0, 3, 0], (1, 6)),
        ({"method": "percentile", "low": 0.1, "high": 99.9}, [1, 1, 0, 996, 0, 0, 1, 1], (1, 6)),
        ({"method": "window"}, [2, 1, 0, 394, 0, 0, 1, 2], (1, 6)),
        ({"method": "window"}, [1, 1, 0, 96, 0, 0, 1, 1], (1, 6)),
        ({"method": "window"}, [1, 1, 0, 95, 0, 0, 1, 1], (0, 7)),
        ({"method": "window"}, [0, 1, 0, 198, 0, 1, 0, 0], (1, 5)),
    ],
)
def test_a_stretchs_limits_at_the_edge_of_their_definition(settings, counts, limits):
    image = np.repeat(np.arange(8), counts)[np.newaxis]
    assert_allclose(ts.stretch(image, **settings), np.interp(image, limits, (0, 255)), atol=0.5)


def test_a_clear_pixel_does_not_lower_the_midrange_of_white():
    image = np.uint8([[[255, 255], [0, 0], [255, 255]]] * 3)
    assert not ts.local_threshold(image, method="bernsen", window=3, offset=0)[:, ::2, 0].any()
