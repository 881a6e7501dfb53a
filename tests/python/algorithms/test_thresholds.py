import colorsys
from itertools import combinations

import loops
import numpy as np
import pytest
from images import noise, photo, row, scene
from numpy.testing import assert_array_equal

import tonescope as ts


def test_maxima_of_photos():
    assert ts.histogram_maxima(photo("camera.png")) == [0, 5, 27, 158, 200, 207, 255]
    assert ts.histogram_maxima(photo("moon.png")) == [0, 115, 255]


@pytest.mark.parametrize("settings", [{}, {"half_window": 2, "threshold": 0.002}, {"half_window": 127}])
def test_multilevel_equals_a_plain_loop_on_each_channel(settings):
    image = scene(40, 50, 3)
    expected = np.dstack([loops.multilevel(image[..., channel], **settings) for channel in range(3)])
    assert_array_equal(ts.multilevel_threshold(image, **settings), expected)
    assert_array_equal(ts.multilevel_threshold(image.astype(np.uint16) * 257, **settings), expected)


def test_hue_thresholding_against_colorsys():
    image = np.concatenate([photo("astronaut.png")[::12, ::12], noise(9, 43, 3)])
    colorful = np.ptp(image, axis=2) > 0
    hsv = [colorsys.rgb_to_hsv(*color) for color in image[colorful].tolist()]
    hues = loops.multilevel(np.array([int(hue * 255 + 0.5 + 1e-9) for hue, _, _ in hsv]))
    kept, full = ts.threshold_hue(image), ts.threshold_hue(image, saturation_value="max")
    expected = [colorsys.hsv_to_rgb(hue / 255, s, v) for hue, (_, s, v) in zip(hues.tolist(), hsv, strict=True)]
    assert np.abs(kept[colorful] - np.array(expected)).max() <= 0.5 + 1e-9
    assert (
        np.abs(full[colorful] - np.array([colorsys.hsv_to_rgb(hue / 255, 1, 255) for hue in hues.tolist()])).max()
        < 1e-6
    )
    assert_array_equal([kept.max(axis=2), kept.min(axis=2)], [image.max(axis=2), image.min(axis=2)])
    assert_array_equal(full[~colorful], image[~colorful])


def test_a_pixel_at_the_threshold_is_dark():
    assert ts.threshold(row(99, 100, 101), method="manual", level=100).tolist() == [[0, 0, 255]]


def test_classes_spread_evenly_and_keep_sixteen_bits():
    assert ts.threshold(row(10, 11, 500, 501, 9000, dtype=np.uint16), method="multi-otsu").tolist() == [
        [0, 0, 32768, 32768, 65535]
    ]


@pytest.mark.parametrize("classes", [2, 3, 4, 6, 8])
@pytest.mark.parametrize("seed", range(3))
def test_multi_otsu_finds_the_best_of_all_splits(classes, seed):
    colors = noise(1, 12, seed=seed)
    image = colors[0][noise(6, 10, seed=seed + 9) % 12] if seed else colors

    def within(thresholds):
        class_of = np.searchsorted(thresholds, image)
        return sum(image[class_of == each].var() * (class_of == each).sum() for each in np.unique(class_of))

    best = min(map(within, combinations(np.unique(image)[:-1], classes - 1)))
    assert within(ts.thresholds(image, method="multi-otsu", classes=classes)) == pytest.approx(best)


def test_one_pixel_may_be_a_class():
    assert ts.thresholds(row(0, 150, 160, 250), method="multi-otsu", classes=2) == [0]


def test_a_further_level_may_be_the_last_but_none_beyond():
    image, settings = row(1, 4, 7), {"method": "manual", "level": 2, "levels": 8}
    assert ts.threshold(image, further_levels=[7], **settings).tolist() == [[0, 4, 4]]
    with pytest.raises(ts.TonescopeError, match="further"):
        ts.threshold(image, further_levels=[8], **settings)
