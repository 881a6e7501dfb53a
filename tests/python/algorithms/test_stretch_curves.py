"""Stretching by square root, logarithm and asinh, against astropy."""

import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

import tonescope as ts

SKY = np.random.default_rng(1).lognormal(5, 1.2, (60, 80)).clip(0, 65535).astype(np.uint16)
CURVES = [
    ({"curve": "sqrt"}, "SqrtStretch", ()),
    ({"curve": "log"}, "LogStretch", ()),
    ({"curve": "log", "gain": 12.5}, "LogStretch", (12.5,)),
    ({"curve": "asinh"}, "AsinhStretch", ()),
    ({"curve": "asinh", "softening": 0.004}, "AsinhStretch", (0.004,)),
]


@pytest.mark.skipif(sys.platform == "emscripten", reason="astropy is only on the desktop")
@pytest.mark.parametrize(("settings", "name", "arguments"), CURVES)
@pytest.mark.parametrize("image", [SKY, np.uint8(SKY.clip(0, 230))], ids=["16 bits", "8 bits"])
def test_it_is_astropys_to_the_nearest_level(image, settings, name, arguments):
    from astropy import visualization

    stretch, top = getattr(visualization, name)(*arguments), np.iinfo(image.dtype).max
    whole = stretch(visualization.MinMaxInterval()(image.astype(float)))
    assert_allclose(ts.stretch(image, **settings), top * whole, rtol=0, atol=0.500001)
    part = stretch(visualization.ManualInterval(40, 200)(image.astype(float)))
    found = ts.stretch(image, method="manual", low_limit=40, high_limit=200, out_low=10, out_high=110, **settings)
    assert_allclose(found, 10 + 100 * part, rtol=0, atol=0.500001)


def test_a_quarter_of_the_way_becomes_half_under_the_square_root():
    assert ts.stretch([[100, 125, 200]], curve="sqrt", out_high=200).tolist() == [[0, 100, 200]]


@pytest.mark.parametrize("curve", ["sqrt", "log", "asinh"])
def test_a_flat_image_stays_as_it_is(curve):
    assert ts.stretch([[70, 70]], curve=curve).tolist() == [[70, 70]]


def test_an_image_that_fills_its_range_is_still_bent():
    assert ts.stretch([[0, 64, 255]], curve="sqrt").tolist() == [[0, round(255 * (64 / 255) ** 0.5), 255]]
