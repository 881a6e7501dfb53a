"""What operations declare about themselves and their parameters is what they do."""

import numpy as np
import pytest
from images import noise, scene
from numpy.testing import assert_array_equal
from PIL import Image

import tonescope as ts
from tonescope.core.colors.presets import rgb_of
from tonescope.ops import OPERATIONS

PARAMETERS = {f"{op.name} {each['name']}": each for op in OPERATIONS.values() for each in op.describe()["parameters"]}
NUMBERS = [name for name, each in PARAMETERS.items() if each["control"] == "number"]
LEVELS = [name for name, each in PARAMETERS.items() if each["control"] == "level"]
IMAGE = scene(12, 16, 3)


def step_with(name, value):
    """With whatever else it takes for that parameter to matter."""
    op, parameter = name.split()
    return {"op": op, parameter: value} | {other: values[0] for other, values in PARAMETERS[name]["when"].items()}


@pytest.mark.parametrize("name", NUMBERS)
def test_a_slider_has_notches_within_its_range_and_the_default_is_on_one(name):
    number = PARAMETERS[name]
    (low, high), step = number["slider"], number["step"]
    assert number["min"] <= low < high <= number["max"]
    for value in filter(None, (high, number["default"], number["suggested"])):
        assert (low <= value <= high, (value - low) / step) == (True, pytest.approx(round((value - low) / step)))
    assert step == {"window": 2, "degrees": 90}.get(number["name"], 1) if number["whole"] else (high - low) / step >= 40


@pytest.mark.parametrize("name", LEVELS)
def test_a_level_that_is_not_set_is_its_share_of_the_range_and_none_lies_beyond(name):
    def apply(value):
        return ts.Recipe([step_with(name, value) | {"levels": 8}]).apply([range(8)])

    assert_array_equal(apply(int(7 * PARAMETERS[name]["unset"])), apply(PARAMETERS[name]["default"]))
    for value, message in ((8, "from 0 to 7, not 8"), (-1, "from 0 to 65,535"), (1.5, "whole")):
        with pytest.raises(ts.TonescopeError, match=message):
            apply(value)
    assert (PARAMETERS[name]["step"], PARAMETERS[name]["handle"].get("isOutput", False)) == (1, " out_" in name)


def test_a_handle_stands_at_its_own_mark():
    marks = {name: each["handle"]["mark"] for name, each in PARAMETERS.items() if "mark" in (each["handle"] or {})}
    assert marks == {
        "stretch low_limit": 0,
        "stretch high_limit": 1,
        "threshold level": 0,
        "threshold further_levels": 1,
    }


@pytest.mark.parametrize(
    ("name", "taken", "refused"),
    [
        ("threshold further_levels", [[], [0, 65535], [1] * 6], [[1] * 7, [-1], [65536], [1.5], 3]),
        (
            "curve points",
            [[[0, 65535], [65535, 0]], [[x, 0] for x in range(256)]],
            [
                [[0, 0]],
                [[x, 0] for x in range(257)],
                [[0, 0], [1]],
                [[0, 0], [1, 1, 1]],
                [[0, 0], [1.5, 1]],
                [[0, 0], [1, 1.5]],
                [[0, 0], [65536, 1]],
            ],
        ),
        ("clahe tiles", [[1, 64]], [[1], [1, 1, 1], [1, 1.5], [1, 65]]),
        ("crop region", [[0, 0, 1, 1]], [[0, 0, 1], [0, 0, 1, 1, 1], [0, 0, 1, 0], [0, 0.5, 1, 1], [-1, 0, 1, 1]]),
        (
            "quantize palette",
            [[0], [0] * 256, [[0, 0, 255]]],
            [[0] * 257, [0.5], [[0, 0, 0.5]], [[0, 0, 256]], [[0, 0]]],
        ),
        ("quantize inks", [[0]], [[], "eink9"]),
        (
            "match target",
            [[1, 0], [[1e15, 1]] * 3, [1] * 65536],
            [[1], [[1, 1]] * 2, [[1, 1]] * 5, [1] * 65537, [[1], [1, 2]], ["a", "b"], [2e15, 1]],
        ),
        ("lookup tables", [[0, 1], [[1, 0]] * 3], [[0], [0, 2], [-1, 0], [[1, 0]] * 2, [0.5, 1], [0] * 65537, "?", 7]),
        ("invert levels", [2, 65536], [1, 65537]),
        ("rotate mirror", [np.True_], [1]),
    ],
)
def test_the_edges_of_what_a_parameter_takes(name, taken, refused):
    assert len(ts.Recipe([step_with(name, value) for value in taken]).steps) == len(taken)
    for value in refused:
        with pytest.raises(ts.TonescopeError):
            ts.Recipe([step_with(name, value)])


@pytest.mark.parametrize("name", OPERATIONS)
def test_an_operations_facts(name, tmp_path):
    operation, picture = OPERATIONS[name], ts.from_values(IMAGE / 7)
    moves, recipe = name in ("crop", "rotate", "resize"), ts.Recipe([{"op": name}])
    assert (ts.histogram(recipe.apply(picture)).scale == picture.scale) == (moves or name in ("gray", "flatten"))
    assert recipe.reduces_colors == (operation.family == "Fewer levels")
    assert operation.is_offered == (name != "lookup")
    assert operation.needs_tones == (name == "saturate" or (operation.family == "Tone" and operation.is_offered))
    job = ts.Job(ts.Recipe([{"op": "quantize", "palette": "ega"}, {"op": name}]))
    job.run(ts.encode(IMAGE).data, tmp_path / "a.png")
    with Image.open(tmp_path / "a.png") as saved:
        assert (saved.getpalette() == rgb_of("ega").ravel().tolist()) == (moves or name == "flatten")


@pytest.mark.parametrize("name", [name for name, each in OPERATIONS.items() if each.reach == "pixel"])
def test_a_step_measures_if_other_pixels_can_change_what_one_becomes(name):
    recipe, colors = ts.Recipe([{"op": name}]), noise(8, 8, 3)
    beside = [
        np.concatenate([colors, other.repeat(9, axis=0)]) for other in (colors // 4 + 90, colors[:, :1].repeat(8, 1))
    ]
    if name == "stretch":
        beside = [colors // 2, np.concatenate([colors // 2, colors])]
    first, second = (recipe.apply(image)[:8] for image in beside)
    assert recipe.steps[0].measures == (not np.array_equal(first, second))


@pytest.mark.parametrize("name", OPERATIONS)
def test_a_step_that_can_multiply_a_palettes_colors_says_so(name):
    few = ts.quantize(scene(40, 60, 4), palette="rgb8")
    few[..., 3] = noise(40, 60)
    result = ts.Recipe([{"op": name} | ({"width": 25} if name == "resize" else {})]).apply(few)
    colors = Image.fromarray(result).convert("RGB").getcolors(10_000)
    assert OPERATIONS[name].reduces_colors or (len(colors) > 8) == bool(OPERATIONS[name].blends_colors)


def test_what_the_page_folds_away_or_offers_only_at_times():
    def named(flag):
        return {each["name"] for each in PARAMETERS.values() if each.get(flag)}

    assert named("advanced") == {
        *("region", "levels", "out_low", "out_high", "further_levels", "arithmetic", "linear", "reference_bits")
    }
    assert all(each["colorOnly"] == (each["name"] == "channels") for each in PARAMETERS.values())
    assert (named("deepOnly"), named("isMethod"), named("isFrame")) == ({"bins"}, {"kernel"}, {"region"})
    assert named("dependsOnPicture") == {PARAMETERS[name]["name"] for name in LEVELS} | {
        *("region", "bins", "points", "further_levels", "offset", "target", "tables")
    }
    assert [name for name, each in PARAMETERS.items() if each.get("isFrame")] == ["crop region"]
    assert PARAMETERS["match spread"]["when"] == {"target": ["gaussian", "rayleigh", "exponential"]}
