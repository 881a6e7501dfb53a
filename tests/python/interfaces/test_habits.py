"""What people try first in Python and in a notebook."""

import typing

import numpy as np
import pytest
from images import by_pillow, noise, scene
from numpy.testing import assert_array_equal
from PIL import Image

import tonescope as ts
from tonescope.ops import OPERATIONS

GRAY = np.uint8([[1, 2], [3, 4]])


@pytest.mark.parametrize(
    "given",
    [
        GRAY.tolist(),
        GRAY.astype(np.int64),
        GRAY[..., np.newaxis],
        Image.fromarray(GRAY),
        Image.fromarray(GRAY).convert("P"),
        ts.read(by_pillow(GRAY, "png")),
    ],
    ids=["list", "int64", "one channel", "Pillow", "palette", "Picture"],
)
def test_whatever_has_one_meaning_is_an_image(given):
    result = ts.equalize(given)
    assert (type(result), result.dtype, result.tolist()) == (np.ndarray, np.uint8, [[64, 128], [191, 255]])


def test_masks_and_wide_integers():
    assert ts.invert(GRAY > 2).tolist() == ts.invert(Image.fromarray(GRAY > 2)).tolist() == [[255, 255], [0, 0]]
    assert ts.invert([[256]]).tolist() == [[65279]]
    assert ts.invert(Image.new("CMYK", (1, 1), (255, 0, 0, 0))).tolist() == [[[255, 0, 0]]]
    with pytest.raises(ts.TonescopeError, match="differ in length"):
        ts.invert([[1, 2], [3]])


def test_histograms_and_pictures_describe_themselves():
    picture = ts.from_values(np.linspace(-1, 1, 600).reshape(20, 30))
    assert repr(picture) == "<Picture: 30×20, 16-bit gray, array, values -1 to 1>"
    assert repr(ts.histogram(GRAY)) == "<Histogram: gray; 4 pixels in 256 bins, 1 to 4, mean 2.5>"


@pytest.mark.parametrize("name", OPERATIONS)
def test_editors_are_offered_the_registrys_choices(name):
    for parameter, (kind, _) in OPERATIONS[name].signature.parameters.items():
        if hasattr(kind, "choices"):
            literal = typing.get_args(typing.get_type_hints(getattr(ts, name))[parameter])[0]
            assert list(typing.get_args(literal)) == list(kind.choices)


PLANES = [scene(20, 30, 3), noise(20, 30, 3) // 2, 255 - scene(20, 30, 3)]


@pytest.mark.parametrize(
    "steps",
    [
        [{"op": "equalize"}],
        [{"op": "stretch", "channels": "each", "method": "percentile"}, {"op": "match", "target": "gaussian"}],
        [{"op": "invert"}, {"op": "threshold", "method": "multi-otsu"}],
        [{"op": "multilevel_threshold"}],
        [{"op": "quantize", "palette": "adaptive", "refine": 3}],
    ],
    ids=str,
)
def test_a_fitted_recipe_treats_planes_as_one_image(steps):
    fixed = ts.Recipe.from_link(ts.Recipe(steps).fitted(PLANES).to_link())
    assert_array_equal(
        np.concatenate([fixed.apply(plane) for plane in PLANES]), ts.Recipe(steps).apply(np.concatenate(PLANES))
    )


def test_histograms_add():
    assert_array_equal(
        (ts.histogram(PLANES[0]) + ts.histogram(PLANES[1])).counts, ts.histogram(np.concatenate(PLANES[:2])).counts
    )
    with pytest.raises(ts.TonescopeError, match="differ in channels"):
        ts.histogram(PLANES[0]) + ts.histogram(GRAY)


def test_what_cannot_be_fixed_is_refused_by_name():
    with pytest.raises(ts.TonescopeError, match="Step 2: clahe"):
        ts.Recipe([{"op": "gray"}, {"op": "clahe"}]).fitted(PLANES)
    for op in ("dither", "clahe", "crop"):
        with pytest.raises(ts.TonescopeError, match=f"{op} .* position"):
            ts.Recipe([{"op": op}]).to_cube(GRAY)
    with pytest.raises(ts.TonescopeError, match="measures an image"):
        ts.Recipe([{"op": "equalize"}]).to_cube()


def test_a_cube_runs_red_fastest():
    lines = ts.Recipe([{"op": "invert"}]).to_cube(size=2).splitlines()
    assert lines[1:4] == ["LUT_3D_SIZE 2", "1.000000 1.000000 1.000000", "0.000000 1.000000 1.000000"]
