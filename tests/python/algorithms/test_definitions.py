"""The manual's formulas for color and for auto tone, written out again; and the ends of each parameter's range."""

import colorsys

import numpy as np
import pytest
from images import noise
from numpy.testing import assert_allclose

import tonescope as ts
from tonescope.ops import OPERATIONS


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


@pytest.mark.parametrize(
    ("op", "name"),
    [
        ("curve", "points"),
        ("adjust_levels", "white"),
        ("adjust_levels", "out_high"),
        ("threshold", "level"),
        ("threshold", "further_levels"),
    ],
)
def test_a_level_may_be_the_last_and_no_more(op, name):
    def run(level):
        value = {"points": [(0, 0), (level, 1)], "further_levels": [level]}.get(name, level)
        return getattr(ts, op)(
            [[0, 7]], levels=8, **{name: value}, **({"method": "manual"} if op == "threshold" else {})
        )

    assert run(7).shape == (1, 2)
    with pytest.raises(ts.TonescopeError, match="from 0 to 7, not 8"):
        run(8)


def test_a_slider_stays_within_its_parameters_range():
    numbers = [
        each for op in OPERATIONS.values() for each in op.describe()["parameters"] if each["control"] == "number"
    ]
    assert [
        each["name"] for each in numbers if not each["min"] <= each["slider"][0] < each["slider"][1] <= each["max"]
    ] == []
    assert ts.invert([[0, 1]], levels=3).tolist() == [[2, 1]]
    assert {each["step"] for each in numbers if each["name"] == "levels"} == {1}
