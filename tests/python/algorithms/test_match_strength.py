"""Matching a part of the way."""

import numpy as np
import pytest
from images import scene
from numpy.testing import assert_allclose, assert_array_equal

import tonescope as ts


def true_values(result):
    offset, slope = ts.histogram(result).scale
    return offset + slope * np.asarray(result, np.float64)


def test_each_level_moves_by_that_share_of_its_way():
    image, reference = [[10, 10, 20, 20]], [[50, 220]]
    found = [ts.match(image, reference=reference, strength=each).tolist() for each in (0, 0.25, 1)]
    assert found == [image, [[20, 20, 70, 70]], [[50, 50, 220, 220]]]


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_it_is_a_blend_of_the_image_and_its_full_match(dtype):
    image, reference = scene(30, 40, 3, dtype), scene(20, 20, 3, dtype)[..., ::-1] // 2
    blend = 0.6 * image + 0.4 * np.asarray(ts.match(image, reference=reference))
    assert_allclose(ts.match(image, reference=reference, strength=0.4), blend, atol=0.5)
    assert_array_equal(ts.match(image, reference=reference, strength=0), image)


@pytest.mark.parametrize("strength", [0, 0.5, 0.99])
def test_between_two_scales_the_way_is_measured_in_true_values(strength):
    own, theirs = np.array([[-1000.0, 0.5, 900]]), np.array([[2.0, 3.5, 4]])
    result = ts.match(ts.from_values(own), reference=ts.from_values(theirs), strength=strength)
    assert_allclose(true_values(result), own + strength * (theirs - own), atol=0.04)
