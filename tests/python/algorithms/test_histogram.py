import numpy as np
import pytest
from images import THREE_BIT, THREE_BIT_COUNTS, noise, row
from numpy.testing import assert_allclose, assert_array_equal

import tonescope as ts


def test_the_five_by_five_exercise():
    rows = [[1, 8, 4, 3, 4], [1, 1, 1, 7, 8], [8, 8, 3, 3, 1], [2, 2, 1, 5, 2], [1, 1, 8, 5, 2]]
    h = ts.histogram(np.array(rows, np.uint8))
    assert h.counts[1:9].tolist() == [8, 4, 3, 2, 2, 0, 1, 5]
    assert_allclose(h.pdf[1:9], [0.32, 0.16, 0.12, 0.08, 0.08, 0, 0.04, 0.20])
    assert h.cumulative[1:9].tolist() == [8, 12, 15, 17, 19, 19, 20, 25]


@pytest.mark.parametrize("bins", [1, 2, 3, 7, 10, 64, 100, 255, 256])
def test_bins_equal_numpys(bins):
    image = noise(37, 53)
    assert_array_equal(ts.histogram(image, bins=bins).counts, np.histogram(image, bins, (0, 256))[0])


def test_color_and_sixteen_bits():
    image = noise(20, 30, 3, np.uint16)
    expected = [
        np.bincount((image[..., c].ravel().astype(np.int64) * 1000 // 65536).tolist(), minlength=1000) for c in range(3)
    ]
    assert_array_equal(ts.histogram(image, bins=1000).counts, expected)
    assert_array_equal(ts.histogram(image, bins=1000, channel="green").counts, expected[1])


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
@pytest.mark.parametrize("channels", [2, 4])
def test_region_mask_and_alpha_all_restrict_the_count(dtype, channels):
    image, mask = noise(20, 30, channels, dtype), noise(20, 30, seed=1) > 99
    counted = image[5:15, 2:9, 0][mask[5:15, 2:9] & (image[5:15, 2:9, -1] > 0)]
    h = ts.histogram(image, region=(2, 5, 7, 10), mask=mask)
    assert_array_equal(np.atleast_2d(h.counts)[0], np.bincount(counted, minlength=h.levels))


def test_statistics_equal_those_of_the_pixels():
    image = noise(31, 33)
    h, shares = ts.histogram(image, bins=5), np.unique(image, return_counts=True)[1] / image.size
    assert (h.min, h.max, h.median, h.mode) == (
        image.min(),
        image.max(),
        np.median(image),
        np.bincount(image.ravel()).argmax(),
    )
    assert_allclose([h.mean, h.std, h.entropy], [image.mean(), image.std(), -(shares * np.log2(shares)).sum()])
    assert (h.clipped_low, h.clipped_high) == ((image == 0).mean(), (image == 255).mean())
    assert h.percentile(12.5) == np.percentile(image, 12.5, method="inverted_cdf")
    assert h.count_between(40, 90) == ((image >= 40) & (image <= 90)).sum()


def test_fewer_levels():
    assert ts.histogram(THREE_BIT, levels=8).counts.tolist() == THREE_BIT_COUNTS
    with pytest.raises(ts.TonescopeError, match="level 7"):
        ts.histogram(THREE_BIT, levels=7)


def test_earth_movers_distance_is_the_shift():
    assert ts.compare(ts.histogram(row(10, 20)), ts.histogram(row(13, 23))).earth_movers == pytest.approx(3)


def test_plot_scales_bars_to_the_tallest():
    plot = ts.plot_histogram(ts.histogram(row(0, 0, 0, 0, 1, 3, 3), levels=4), width=8, height=100)
    assert (plot == 255).sum(axis=0).tolist() == [100, 100, 25, 25, 0, 0, 50, 50]
    assert plot[-1, 2] == 255
    assert ts.plot_histogram(ts.histogram(noise(9, 9, 3)), width=100, height=40).shape == (40, 100, 3)
