"""Recipes of format version 2, and links with a job's settings. The results follow from the formulas."""

import json
from pathlib import Path

import numpy as np
import pytest

import tonescope as ts

KEPT = [json.loads(line) for line in Path(__file__).with_name("version-2.jsonl").read_text().splitlines()]


@pytest.mark.parametrize("kept", KEPT, ids=lambda kept: kept["recipe"]["steps"][-1]["op"])
def test_a_stored_recipe_gives_the_same_pixels(kept):
    image = ts.from_values(kept["values"]) if "values" in kept else np.array(kept["levels"], kept["type"])
    recipe = ts.Recipe.from_json(json.dumps(kept["recipe"]))
    assert recipe.apply(image).tolist() == ts.Recipe.from_link(recipe.to_link()).apply(image).tolist() == kept["result"]


def test_a_links_settings_keep_their_meaning():
    link = "#recipe=eyJ2ZXJzaW9uIjoxLCJzdGVwcyI6W3sib3AiOiJpbnZlcnQifV19&set_on=256"
    recipe = ts.Recipe([{"op": "invert", "set_on": {"levels": 256}}])
    for settings, job in {
        "plane=3&bits=12&format=jpeg&quality=40": ts.Job(recipe, plane=3, bits=12, format="jpeg", quality=40),
        "plane=3&planes=each&format=tiff": ts.Job(recipe, plane="all", format="tiff"),
        "planes=pooled&format=tiff": ts.Job(recipe, plane="all", pooled=True, format="tiff"),
        "ignore=0,-9999&ignore_below=-1e%2B30&ignore_above=4000&pixel_size=0.5+%C2%B5m": ts.Job(
            recipe, ignore=[0, -9999], ignore_below=-1e30, ignore_above=4000, pixel_size="0.5 µm"
        ),
        "format=raw&one=black": ts.Job(recipe, format="raw", one_is_black=True),
    }.items():
        assert ts.Job.from_link(f"{link}&{settings}") == job
