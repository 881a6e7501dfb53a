import json

import pytest
from images import noise, scene
from numpy.testing import assert_array_equal

import tonescope as ts


def recipe_text(*steps, version=1):
    return json.dumps({"version": version, "steps": steps}, indent=1)


def test_written_recipes_spell_out_every_parameter():
    written = json.loads(ts.Recipe([{"op": "equalize"}]).to_json())
    assert written == {
        "version": 1,
        "steps": [{"op": "equalize", "method": "textbook", "channels": "luma", "region": None, "levels": None}],
    }


def test_saved_forms_read_the_same():
    text = recipe_text({"op": "dither", "palette": ["#ff00aa", 7], "kernel": "stucki"})
    for saved in (
        ("\ufeff" + text.replace("\n", "\r\n")).encode(),
        text.encode("utf-16"),
        text.encode("utf-16-be"),
        text.upper(),
    ):
        assert ts.Recipe.from_json(saved) == ts.Recipe.from_json(text)


def test_a_step_that_is_off_is_kept_but_not_run():
    recipe = ts.Recipe.from_json(ts.Recipe([{"op": "invert", "enabled": False}]).to_json())
    assert len(recipe.steps) == 1
    assert_array_equal(recipe.apply(noise(3, 3)), noise(3, 3))


@pytest.mark.parametrize("channels", ["each", "linked", "luma"])
def test_a_reference_is_stored_as_its_histogram(channels):
    image, reference = noise(9, 9, 3), scene(9, 9, 3)
    text = ts.Recipe([{"op": "match", "reference": reference, "channels": channels}]).to_json()
    assert_array_equal(ts.Recipe.from_json(text).apply(image), ts.match(image, reference=reference, channels=channels))


def test_sixty_four_steps_are_allowed():
    assert_array_equal(ts.Recipe([{"op": "invert"}] * 64).apply(noise(3, 3)), noise(3, 3))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            recipe_text({"op": "gray"}, {"op": "equalise"}),
            "Step 2: Unknown operation 'equalise'. Did you mean 'equalize'",
        ),
        (recipe_text({"op": "__import__"}), "Unknown operation"),
        (recipe_text({"op": "equalize", "mask": [[True]]}), "mask"),
        (recipe_text({"op": "stretch", "low": float("nan")}), "low must be"),
        (recipe_text({}), 'no "op"'),
        (recipe_text(version=3), "newer"),
        (recipe_text({"op": "threshold", "level": -160}), "level must be a whole number"),
        (recipe_text({"op": "threshold", "set_on": "hounsfield"}), 'set_on must be "values"'),
        (recipe_text({"op": "threshold", "set_on": {"level": 256}}), "Did you mean 'levels'"),
        (recipe_text({"op": "threshold", "set_on": {"levels": 256, "values": [3, 3]}}), "empty range"),
        (recipe_text({"op": "threshold", "level": "20", "set_on": "values"}), "level must be a number"),
        (recipe_text(*[{"op": "invert"}] * 65), "limit is 64"),
        (recipe_text() + " " * 1_000_000, "limit is 1 MB"),
        ('{"steps": []}', "version"),
        ('{"version": 1, "steps": [], "step": []}', "Did you mean 'steps'"),
        ('{"version": 1, "steps": [{"op": "gray", "OP": "invert"}]}', "twice"),
        ('{"version": 1,\n"steps": [}', "line 2"),
        ("[" * 100_000, "not valid"),
        ("[]", "must be an object"),
    ],
    ids=lambda value: value[:30],
)
def test_bad_recipes_name_the_cause(text, message):
    with pytest.raises(ts.TonescopeError, match=message):
        ts.Recipe.from_json(text)


@pytest.mark.parametrize("link", ["#recipe=%%%", "#recipe=é", ts.Recipe([{"op": "gray"}]).to_link()[:-9]])
def test_damaged_links(link):
    with pytest.raises(ts.TonescopeError, match="damaged"):
        ts.Recipe.from_link(link)


def test_recipes_are_equal_by_their_steps_and_take_only_a_list():
    assert [ts.Recipe([{"op": "gray"}]) == other for other in (ts.Recipe([{"op": "gray"}]), ts.Recipe(), "gray")] == [
        True,
        False,
        False,
    ]
    for wrong in ("gray", {"op": "gray"}, 7):
        with pytest.raises(ts.TonescopeError, match="must be a list"):
            ts.Recipe(wrong)
    for version in (True, "1", 0):
        with pytest.raises(ts.TonescopeError, match='needs a "version"'):
            ts.Recipe.from_dict({"version": version, "steps": []})


def test_brackets_may_be_many_but_not_deep():
    steps = [{"op": "curve", "points": [[x, x] for x in range(40)]}]
    assert ts.Recipe.from_json(recipe_text(*steps)) == ts.Recipe(steps)
    for depth, message in ((32, "must be an object"), (33, "nested too deeply")):
        with pytest.raises(ts.TonescopeError, match=message):
            ts.Recipe.from_json("[" * depth + "]" * depth)


def test_a_cube_has_2_to_129_points_a_side_and_the_depth_of_its_last_step():
    steps = [{"op": "invert", "levels": 1024}]
    lines = ts.Recipe(steps).to_cube(ts.read(b"P2 1 1 1023 5"), size=3).splitlines()
    assert [float(line.split()[0]) for line in lines[2:5]] == pytest.approx([1, 511 / 1023, 0], abs=1e-6)
    for size in (1, 130):
        with pytest.raises(ts.TonescopeError, match="from 2 to 129"):
            ts.Recipe().to_cube(size=size)


def test_a_version_in_quotes_is_told_to_lose_them():
    with pytest.raises(ts.TonescopeError, match=r"has the text '1'\. Write the number without quotes"):
        ts.Recipe.from_json('{"version": "1", "steps": []}')
