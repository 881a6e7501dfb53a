"""Recipes and links of format version 1, with the results that they gave when it was released.

The other tests show that the results are right. These show that they stay the same: from release to release,
and between the desktop and Pyodide. Change a digest only to correct a wrong result.
"""

import hashlib
import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from images import LAYOUTS, noise, scene

import tonescope as ts
from tonescope.ops import OPERATIONS

KEPT = [json.loads(line) for line in Path(__file__).with_name("version-1.jsonl").read_text().splitlines()]


@cache
def images(kind):
    if kind == "large":  # 360,000 pixels: a count times 65,535 is far past 32 bits.
        return [scene(600, 600, dtype=np.uint16), scene(240, 300, 3, np.uint16)]
    return [scene(37, 53, channels, dtype) for dtype, channels in LAYOUTS] + [noise(31, 29, 3)]


def digest(recipe, kind):
    results = [recipe.apply(image) for image in images(kind)]
    parts = [f"{result.dtype}{result.shape}".encode() + result.tobytes() for result in results]
    return hashlib.sha256(b"".join(parts)).hexdigest()[:16]


@pytest.mark.parametrize("kept", KEPT, ids=lambda kept: f"{kept['images']} {kept['recipe']['steps']}"[:100])
def test_a_stored_recipe_gives_the_same_bytes(kept):
    recipe = ts.Recipe.from_json(json.dumps(kept["recipe"]))
    assert digest(recipe, kept["images"]) == kept["digest"]
    if "link" in kept and (linked := ts.Recipe.from_link(kept["link"])) != recipe:
        assert digest(linked, kept["images"]) == kept["digest"]


def test_every_operation_has_a_stored_link_and_a_large_case():
    for is_wanted in (lambda kept: "link" in kept, lambda kept: kept["images"] == "large"):
        assert {kept["recipe"]["steps"][0]["op"] for kept in KEPT if is_wanted(kept)} == set(OPERATIONS)
