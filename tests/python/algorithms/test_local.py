"""Local thresholds, manual levels, and CLAHE on sixteen bits."""

import numpy as np
import pytest
from images import noise
from numpy.lib.stride_tricks import sliding_window_view
from numpy.testing import assert_allclose, assert_array_equal

import tonescope as ts

FORMULAS = {
    "sauvola": lambda m, s, _: m * (1 + 0.2 * (s / 0.5 - 1)),
    "niblack": lambda m, s, _: m - 0.2 * s,
    "phansalkar": lambda m, s, _: m * (1 + 2 * np.exp(-10 * m) + 0.25 * (s / 0.5 - 1)),
    "mean": lambda m, _s, _: m,
    "bernsen": lambda _m, _s, w: (w.min(axis=(2, 3)) + w.max(axis=(2, 3))) / 2,
}


@pytest.mark.parametrize("method", FORMULAS)
@pytest.mark.parametrize(("dtype", "window"), [(np.uint8, 5), (np.uint16, 9), (np.uint8, 61)])
def test_a_local_threshold_equals_its_formula(method, dtype, window):
    image, top = noise(19, 23, dtype=dtype), np.iinfo(dtype).max
    windows = sliding_window_view(np.pad(image / top, window // 2, "reflect"), (window, window))
    margin = (image + 3.0) / top - FORMULAS[method](windows.mean(axis=(2, 3)), windows.std(axis=(2, 3)), windows)
    result, is_clear = ts.local_threshold(image, method=method, window=window, offset=3), abs(margin) > 1e-5
    assert_array_equal(result[is_clear], (margin > 0)[is_clear] * top)


def test_paper_under_a_shadow_stays_white():
    is_ink = (np.indices((200, 300)) % 20 < 3).all(axis=0)
    page = (np.where(is_ink, 40, 235 - noise(200, 300) // 24) * np.linspace(0.25, 1, 300)).astype(np.uint8)
    result = ts.local_threshold(page)
    assert (result[~is_ink] == 255).mean() > 0.99
    assert not result[is_ink].any()
    assert (ts.threshold(page)[~is_ink] == 255).mean() < 0.7


@pytest.mark.parametrize("method", ["otsu", "triangle", "li", "imagej", "huang", "minimum", "multi-otsu"])
def test_a_blank_page_goes_to_the_nearer_end(method):
    for level, end in ((255, 255), (128, 255), (127, 0), (0, 0)):
        assert ts.threshold([[level] * 3], method=method).tolist() == [[end] * 3]


def test_manual_levels():
    assert ts.threshold([[0, 50, 51, 200, 201]], method="manual", level=50, further_levels=[200]).tolist() == [
        [0, 0, 128, 128, 255]
    ]
    assert ts.stretch([[0, 10, 30, 110, 200]], method="manual", low_limit=10, high_limit=110).tolist() == [
        [0, 0, 51, 255, 255]
    ]


def test_clahe_on_sixteen_bits_warns_without_bins_and_leaves_a_flat_image_with_them():
    image = np.full((64, 64), 32768, np.uint16)
    with pytest.warns(ts.TonescopeWarning, match="bins"):
        ts.clahe(image)
    assert_array_equal(ts.clahe(image, bins=256), image)


@pytest.mark.parametrize(("width", "clip_limit", "is_warned"), [(256, 2, True), (257, 2, False), (256, 0, False)])
def test_clahe_warns_only_of_tiles_with_fewer_pixels_than_levels(width, clip_limit, is_warned, recwarn):
    ts.clahe(np.zeros((2, width), np.uint16), tiles=(1, 2), levels=257, clip_limit=clip_limit)
    assert bool(recwarn) == is_warned


def test_clahe_with_linked_channels_pools_their_counts():
    image = noise(8, 8, 3)
    side_by_side = ts.clahe(image.reshape(8, 24), tiles=(1, 2))
    assert_allclose(ts.clahe(image, tiles=(1, 2), channels="linked").reshape(8, 24), side_by_side.astype(int), atol=1)


def test_a_local_threshold_goes_on_from_strip_to_strip():
    image = noise(300, 500)
    sums = np.pad(np.pad(image, 2, "reflect").astype(int).cumsum(0).cumsum(1), (1, 0))
    means = (sums[5:, 5:] - sums[:-5, 5:] - sums[5:, :-5] + sums[:-5, :-5]) / 25
    assert_array_equal(ts.local_threshold(image, method="mean", window=5) > 0, image > means)


def test_a_manual_threshold_without_a_level_is_in_the_middle():
    assert [ts.thresholds([[0]], method="manual", levels=levels) for levels in (7, 8)] == [[3], [3]]
