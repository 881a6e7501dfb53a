import csv
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
import pytest
from images import by_pillow, decoded, noise, scene
from numpy.testing import assert_array_equal

import tonescope as ts
from tonescope.cli import main

RECIPE = '{"version": 1, "steps": [{"op": "equalize", "method": "opencv"}]}'
IMAGE = scene(20, 30)


class Done(NamedTuple):
    returncode: int
    stdout: str
    stderr: str


@pytest.fixture
def tonescope(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in").mkdir()
    (tmp_path / "in/a.png").write_bytes(by_pillow(IMAGE, "png"))
    return lambda *words: Done(main(words), *capsys.readouterr())


def test_histogram(tonescope, tmp_path):
    counts = np.histogram(IMAGE, 4, (0, 256))[0].tolist()
    assert json.loads(tonescope("histogram", "in/a.png", "--json", "--bins", "4").stdout)["counts"] == counts
    assert tonescope("histogram", "in/a.png", "--csv", "--bins", "4").stdout.split()[:2] == [
        "first_level,last_level,count",
        f"0,63,{counts[0]}",
    ]
    assert f"{IMAGE.mean():.6g}" in tonescope("histogram", "in/a.png", "--plot", "plot.png").stdout
    assert decoded((tmp_path / "plot.png").read_bytes()).shape == (384, 768)


@pytest.mark.parametrize(
    "recipe", [RECIPE, "recipe.json", ts.Recipe.from_json(RECIPE).to_link("https://example.org/") + "&sample=camera"]
)
def test_a_recipe_as_text_file_or_link(tonescope, tmp_path, recipe):
    (tmp_path / "recipe.json").write_text(RECIPE, encoding="utf-16")
    assert tonescope("run", recipe, "in/a.png", "-o", "out.png").returncode == 0
    assert_array_equal(decoded((tmp_path / "out.png").read_bytes()), cv2.equalizeHist(IMAGE))


@pytest.mark.usefixtures("tonescope")
def test_a_folder_with_a_bad_file_and_equal_names(tmp_path):
    (tmp_path / "in/A.bmp").write_bytes(by_pillow(noise(5, 5), "bmp"))
    (tmp_path / "in/0 bad.png").write_bytes(b"no")
    (tmp_path / "in/notes.txt").write_bytes(b"no")
    words = [sys.executable, "-m", "tonescope", "run", RECIPE, "in", "-o", "out", "--jobs", "2"]
    environment = os.environ | {"PYTHONPATH": str(Path(ts.__file__).parents[1]), "PYTHONUTF8": "1"}
    done = subprocess.run(words, env=environment, capture_output=True, encoding="utf-8")
    assert done.returncode == 1
    assert "1 of 3 failed" in done.stderr
    assert "0 bad.png" in done.stderr.splitlines()[-1]
    assert {path.name: decoded(path.read_bytes()).shape for path in (tmp_path / "out").iterdir()} == {
        "A.png": (5, 5),
        "a-2.png": (20, 30),
    }


@pytest.mark.parametrize(
    "words",
    [
        ("run", RECIPE, "in", "-o", "in"),
        ("run", RECIPE, "in/a.png", "-o", "in/../in/a.png"),
        ("histogram", "in/a.png", "--plot", "in/a.png"),
    ],
)
def test_an_input_is_never_overwritten(tonescope, tmp_path, words):
    done = tonescope(*words)
    assert (done.returncode, "overwrite" in done.stderr) == (1, True)
    assert_array_equal(decoded((tmp_path / "in/a.png").read_bytes()), IMAGE)


def test_a_class_is_marked(tonescope, tmp_path):
    results = {"=right.png": cv2.equalizeHist(IMAGE), "rounded.png": ts.equalize(IMAGE), "wrong.png": 255 - IMAGE}
    for name, pixels in results.items():
        (tmp_path / name).write_bytes(by_pillow(pixels, "png"))
    done = tonescope("identify", "in/a.png", *results, "missing.png", "--recipe", RECIPE, "--csv")
    assert [row[:3] for row in csv.reader(done.stdout.splitlines())] == [
        ["file", "verdict", "family"],
        ["'=right.png", "right", "equalize"],
        ["rounded.png", "convention", "equalize"],
        ["wrong.png", "wrong", "invert"],
        ["missing.png", "unreadable", ""],
    ]
    assert done.returncode == 1
    assert tonescope("identify", "in/a.png", "wrong.png").stdout == "wrong.png: Identical to inversion.\n"
