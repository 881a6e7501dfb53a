"""Pillow keeps RGB in four bytes. The quick ways into that and out of it move no value."""

import numpy as np
import pytest
from images import noise
from numpy.testing import assert_array_equal
from specimens import turned

from tonescope.core.pixels import padded_rgb, simplified

SIZES = [(1, 1), (1, 5), (7, 1), (300, 530)]


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("channels", [slice(0, 3), slice(1, 4), slice(2, None, -1)], ids=str)
def test_three_of_four_bytes_are_packed_however_they_are_turned(channels, orientation, size):
    view = turned(noise(*size, 4)[..., channels], orientation)
    packed = simplified(view)
    assert_array_equal(packed, view, strict=True)
    assert packed.flags.c_contiguous


@pytest.mark.parametrize("size", SIZES)
def test_rgb_is_padded(size):
    image = noise(*size, 3)
    assert_array_equal(np.asarray(padded_rgb(image).convert("RGB")), image)
