from dataclasses import replace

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


def test_a_plot_loses_no_spike_and_no_small_bar():
    counts = np.bincount([0] * 999 + [5] + [7] * 500, minlength=8)
    plot = ts.plot_histogram(ts.histogram([np.repeat(range(8), counts)], levels=8), width=4, height=10)
    assert (plot > 0).sum(axis=0).tolist() == [10, 0, 1, 5]
    assert not ts.plot_histogram(ts.histogram(np.zeros((1, 1, 2), np.uint8))).any()


def test_shares_and_running_sums_by_bins_and_of_nothing():
    h = ts.histogram([[0, 1, 2, 5]], levels=6, bins=4)
    assert [each.tolist() for each in (h.edges, h.counts, h.cumulative, h.cdf)] == [
        [0, 2, 3, 5, 6],
        [2, 1, 0, 1],
        [2, 3, 3, 4],
        [0.5, 0.75, 0.75, 1],
    ]
    assert [ts.histogram([[7]]).pdf[7], ts.histogram([[7]]).cdf[7], h.count_between(0, 0), h.count_between(5, 5)] == [
        1
    ] * 4
    empty = ts.histogram(np.zeros((1, 1, 2), np.uint8))
    assert (empty.pdf.any(), empty.cdf.any(), set(np.ravel([*empty.statistics().values()]))) == (False, False, {0})
    assert repr(empty) == "<Histogram: gray; 0 pixels in 256 bins>"
    assert repr(ts.histogram([[[1, 2, 6]]])) == "<Histogram: red, green, blue; 1 pixels in 256 bins, 1 to 6, mean 3>"


def test_statistics_in_values_that_fall():
    values = 10 - 2.0 * np.array([1, 1, 4, 9, 9, 9, 20])
    found = replace(ts.histogram([[1, 1, 4, 9, 9, 9, 20]]), scale=(10, -2)).value_statistics()
    wanted = [values.min(), values.max(), values.mean(), np.median(values), -8, values.std()]
    assert_allclose([found[name][0] for name in ("min", "max", "mean", "median", "mode", "std")], wanted)


def test_compare_takes_weights_and_color():
    found = ts.compare([[1, 1], [0, 2], [1, 3]], [[1, 1], [2, 0], [1, 0]])
    assert_allclose([found.correlation, found.chi_square, found.earth_movers], [[1, -1, -1], [0, 2, 3], [0, 1, 0.75]])


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda h: h.percentile(100.5), "0 to 100"),
        (lambda h: h.percentile(-0.5), "0 to 100"),
        (lambda h: h.percentile("5"), "0 to 100"),
        (lambda h: h.count_between(0, 256), "255"),
        (lambda h: h.count_between(2, 1), "whole levels"),
        (lambda h: h.count_between(0, 1.5), "whole levels"),
        (lambda h: ts.compare(h, [1, 2]), "same bins"),
        (lambda h: ts.compare(h, h.counts * 0), "empty"),
        (lambda h: ts.compare(h, -h.counts), "not negative"),
        (lambda h: ts.compare(h, [[[1]]]), "arrays of counts"),
        (lambda h: ts.plot_histogram(h.counts), "takes the result"),
        (lambda h: ts.plot_histogram(h, width=9.5), "whole numbers"),
        (lambda h: ts.plot_histogram(h, height=0), "no pixels"),
        (lambda h: ts.plot_histogram(h, width=12000, height=10001), r"120\.1 megapixels"),
    ],
)
def test_a_bad_question_is_named(ask, message):
    with pytest.raises(ts.TonescopeError, match=message):
        ask(ts.histogram([[1, 2]]))
