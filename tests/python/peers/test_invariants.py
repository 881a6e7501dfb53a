"""Properties that hold for every image, on seeded Hypothesis examples."""

import loops
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_array_equal

import tonescope as ts

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=80)
sides = st.integers(1, 9)


def images(tails=((), (2,), (3,), (4,)), dtypes=(np.uint8, np.uint16)):
    shapes = st.builds(lambda height, width, tail: (height, width, *tail), sides, sides, st.sampled_from(tails))
    return arrays(st.sampled_from(dtypes), shapes)


def step(op, **parameters):
    return st.fixed_dictionaries({"op": st.just(op), **parameters})


def one_of(*values):
    return st.sampled_from(values)


channels = one_of("each", "linked", "luma")
palettes = st.lists(st.tuples(*[st.integers(0, 255)] * 3), min_size=1, max_size=6)
kernels = one_of(*loops.KERNELS, "bayer2", "bayer8", "blue-noise")
rising_steps = st.one_of(
    step("equalize", method=one_of(*loops.RULES), channels=channels),
    step(
        "stretch",
        method=one_of("minmax", "percentile", "peak"),
        low=st.floats(0, 50),
        cutoff=st.floats(0, 100),
        channels=channels,
    ),
    step(
        "match",
        target=one_of("uniform", "gaussian", "rayleigh", "exponential"),
        spread=st.floats(0.02, 1),
        channels=channels,
    ),
    step("adjust_levels", black=st.integers(0, 200), gamma=st.floats(0.1, 10)),
    step(
        "threshold",
        method=one_of("otsu", "multi-otsu", "triangle", "li", "yen", "isodata", "mean"),
        classes=st.integers(2, 8),
    ),
    step("multilevel_threshold", half_window=st.integers(1, 127)),
    step("avheq", strength=st.floats(0, 1)),
)
steps = st.one_of(
    rising_steps,
    step("gray"),
    step("invert"),
    step("clahe", tiles=st.tuples(one_of(1, 3), one_of(1, 2)), channels=channels),
    step("threshold_hue", saturation_value=one_of("keep", "max")),
    step("quantize", palette=palettes | one_of("adaptive", "maxima")),
    step(
        "dither",
        palette=palettes | one_of("adaptive", "maxima"),
        kernel=kernels,
        linear=st.booleans(),
        arithmetic=one_of("precise", "floor"),
    ),
)


def run(image, op, **parameters):
    return getattr(ts, op)(image, **parameters)


in_any_order = pytest.mark.filterwarnings("ignore:.* blends the few colors")


@seeded
@given(images(), st.integers(1, 256))
def test_counts_sum_to_the_counted_pixels(image, bins):
    counted = np.count_nonzero(image[..., -1]) if image.shape[2:] in ((2,), (4,)) else image.shape[0] * image.shape[1]
    assert (ts.histogram(image, bins=bins).counts.sum(axis=-1) == counted).all()


@seeded
@given(images(tails=[()]), rising_steps)
def test_tables_are_monotone(image, step):
    assert (np.diff(run(image, **step).ravel()[image.ravel().argsort()].astype(int)) >= 0).all()


@seeded
@given(images(tails=[(), (3,)]), palettes, kernels, st.booleans())
def test_output_colors_are_in_the_palette(image, palette, kernel, linear):
    for result in (
        ts.quantize(image, palette=palette),
        ts.dither(image, palette=palette, kernel=kernel, linear=linear),
    ):
        colors = np.dstack([result] * 3) if result.ndim == 2 else result
        assert set(map(tuple, colors.reshape(-1, 3).tolist())) <= set(palette)


@seeded
@given(images(tails=[(2,), (4,)]), steps)
def test_input_and_alpha_are_untouched(image, step):
    before = image.copy()
    result = run(image, **step)
    assert_array_equal(image, before)
    assert_array_equal(
        result[..., -1], before[..., -1] if result.dtype == image.dtype else np.round(before[..., -1] / 257)
    )


@in_any_order
@seeded
@given(images(), st.lists(steps, min_size=2, max_size=4))
def test_composed_tables_equal_step_by_step_results(image, steps):
    expected = image
    for each in steps:
        expected = run(expected, **each)
    assert_array_equal(ts.Recipe(steps).apply(image), expected, strict=True)


@in_any_order
@seeded
@given(images(dtypes=[np.uint8]), st.lists(steps, max_size=3))
def test_a_recipe_survives_json_and_links(image, steps):
    recipe = ts.Recipe(steps)
    for copy in (ts.Recipe.from_json(recipe.to_json()), ts.Recipe.from_link(recipe.to_link("https://example.org/a#b"))):
        assert copy == recipe
        assert_array_equal(copy.apply(image), recipe.apply(image))
