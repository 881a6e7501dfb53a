"""Page, command and library give the same table, the same figure and the same pooled result."""

import csv
import io
import json
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import tifffile
from images import decoded, noise
from made_files import dicom, gray_tiff, tiff
from numpy.testing import assert_array_equal
from PIL import Image
from views import view

import tonescope as ts
from tonescope.bridge import Session
from tonescope.cli import main
from tonescope.core.work import finish
from tonescope.ops import OPERATIONS

STACK = np.float32(noise(3 * 20, 30).reshape(3, 20, 30)) * np.float32([0.3, 0.7, 1.1])[:, None, None]
CELLS = tiff(STACK, imagej=True, resolution=(2, 2), metadata={"axes": "ZYX", "unit": "um"})
OTSU = ts.Recipe([{"op": "threshold", "set_on": "values"}])
LOOK = {"pictures": True, "bins": None, "shares": False, "cumulative": False, "log": False, "region": None}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("cells.tif").write_bytes(CELLS)
    Path("otsu.json").write_text(OTSU.to_json())


@pytest.fixture
def page():
    requests = Session().requests
    finish(requests.open_bytes(1, "cells.tif", CELLS))
    finish(requests.open_plane(2, 1, 2, None))
    return requests


def run(line):
    return main(shlex.split(line))


@pytest.mark.parametrize("is_pooled", [False, True])
def test_all_three_save_the_same_csv(is_pooled, page):
    wanted = ts.measure("cells.tif", OTSU, pooled=is_pooled, region=(1, 2, 20, 10)).to_csv()
    link = OTSU.to_link() + ("&planes=pooled" if is_pooled else "&planes=each")
    measured = finish(page.measure(2, "cells.tif", link, {"region": [1, 2, 20, 10], "size": [30, 20]}))
    forms = page.table_forms(json.loads(json.dumps(measured)), "cells.tif", ",")
    planes = "--pooled" if is_pooled else "--plane all"
    assert run(f"measure --region 1 2 20 10 cells.tif --recipe otsu.json {planes} -o a.csv") == 0
    assert run(f"measure cells.tif --recipe {link} --region 1,2,20,10 -o b.csv") == 0
    assert {Path("a.csv").read_bytes(), Path("b.csv").read_bytes(), forms["csv"]["data"]} == {
        wanted.encode("utf-8-sig")
    }
    assert forms["forClipboard"].replace(",", ".") == wanted.replace(",", "\t")
    assert (len({row["threshold"] for row in measured["rows"]}), "white pixels" in forms["about"]) == (
        3 - 2 * is_pooled,
        True,
    )


def test_a_region_of_another_size_of_image_is_not_used(page):
    found = finish(page.measure(1, "it", ts.Recipe().to_link(), {"region": [0, 0, 5, 5], "size": [9, 9]}))
    assert (found["rows"][0]["pixels"], "another size" in found["notices"][0]) == (600, True)


def test_the_command_goes_on_past_a_bad_file_and_names_a_plane_left_out(capsys):
    Path("bad.tif").write_bytes(CELLS[:50])
    assert run("measure cells.tif bad.tif") == 1
    printed = capsys.readouterr()
    assert [(row["file"], row["pixels"]) for row in csv.DictReader(io.StringIO(printed.out))] == [
        ("bad.tif", ""),
        ("cells.tif", "600"),
    ]
    assert ["failed: bad.tif" in printed.err, "--plane all" in printed.err] == [True, True]
    assert (run("measure cells.tif --plane 1 --json"), json.loads(capsys.readouterr().out)[0]["slice"]) == (0, 2)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("measure cells.tif --plane 3", "no plane 3"),
        ("measure cells.tif -o t.xlsx", "should end in .csv"),
        ("measure cells.tif --recipe otsu.json -o otsu.json", "overwrite an input"),
        ("figure cells.tif -o f.jpg", "SVG, PDF or PNG"),
        ("figure cells.tif --plane all -o f.svg", "one plane"),
        ("figure cells.tif --bins 0 -o f.svg", "bins must be"),
    ],
)
def test_a_bad_request_is_named(line, message, capsys):
    assert (run(line), message in capsys.readouterr().err, len(list(Path().iterdir()))) == (1, True, 2)


def test_the_histogram_takes_a_region(capsys):
    for flags, total in (("", 50), ("--pooled", 150)):
        assert run(f"histogram --region 2 3 10 5 cells.tif --json {flags}") == 0
        assert json.loads(capsys.readouterr().out)["total"] == total


def test_all_three_draw_the_same_figure(page):
    options = {"bins": 20, "shares": True, "cumulative": True, "log": True, "pictures": False}
    Path("b.tif").write_bytes(other := gray_tiff(np.uint16([[0, 65535]])))
    finish(page.open_bytes(3, "b.tif", other))
    wanted, _ = ts.figure("cells.tif", OTSU, plane=2, pooled=True, compare="b.tif", **options).encoded("svg")
    flags = "--plane 2 --pooled --compare b.tif --bins 20 --shares --cumulative --log --no-pictures"
    assert run(f"figure cells.tif --recipe otsu.json {flags} -o f.svg") == 0
    saved = finish(page.figure(2, f"{OTSU.to_link()}&planes=pooled", LOOK | options, 3, "svg"))
    assert (saved["name"], {saved["data"], Path("f.svg").read_bytes()}) == ("cells-figure.svg", {wanted})
    assert (run("figure cells.tif -o f.png"), run("figure cells.tif -o f.pdf")) == (0, 0)
    with Image.open("f.png") as image:
        assert (image.width >= 1200, Path("f.pdf").read_bytes()[:5]) == (True, b"%PDF-")


def test_matplotlib_is_imported_only_for_a_figure():
    code = "import sys, tonescope as ts, tonescope.bridge, tonescope.cli as c; ts.measure([[1]]); ts.figure; c.parser()"
    path = str(Path(ts.__file__).parents[1])
    subprocess.run(
        [
            sys.executable,
            "-c",
            f"import sys; sys.path.insert(0, {path!r}); {code}; assert 'matplotlib' not in sys.modules",
        ],
        check=True,
    )


@pytest.mark.parametrize(
    "steps",
    [
        [{"op": "threshold"}],
        [{"op": "stretch", "method": "percentile"}, {"op": "invert", "enabled": False}, {"op": "equalize"}],
        [{"op": "invert"}, {"op": "quantize", "palette": "adaptive", "colors": 3}],
    ],
)
def test_the_screen_shows_what_a_pooled_download_saves(steps, page):
    steps = [step | {"set_on": "values"} for step in steps]
    link, asked = f"{ts.Recipe(steps).to_link()}&plane=2&planes=pooled", view(*steps, image=2) | {"brighten": False}
    saved = tifffile.imread(io.BytesIO(finish(page.export(2, link))["data"]))[2]
    wanted = np.rint(saved / (np.iinfo(saved.dtype).max / 255))
    for request in (page.draft, lambda each: page.render(each, [999, 999])):
        assert_array_equal(finish(request(asked | {"isPooled": True}))["result"]["rgba"][..., 0], wanted)
    assert not np.array_equal(finish(page.render(asked, [999, 999]))["result"]["rgba"][..., 0], wanted)
    copied = finish(page.shown_png(2, link))
    assert_array_equal(decoded(copied, "L") if saved.itemsize == 1 else ts.read(copied).pixels, saved)


def test_the_card_has_the_pooled_threshold_its_area_and_a_stretchs_limits(page):
    steps = [{"op": "threshold", "method": "mean", "set_on": "values"}]
    found, area = finish(page.render(view(*steps, image=2) | {"isPooled": True}, [99, 99]))["stages"][1]["notes"]
    assert float(found.split("Threshold ")[1].split(":")[0]) == pytest.approx(STACK.mean(), abs=0.01)
    assert area == f"The white pixels cover {(STACK[2] > STACK.mean()).sum() / 4:g} µm² in all."
    finish(page.open_plane(3, 1, 0, None))
    stretched = finish(page.render(view({"op": "stretch"}, image=3) | {"isPooled": True}, [99, 99]))
    assert stretched["stages"][1]["marks"] == [0, 65535]
    with pytest.raises(ts.TonescopeError, match=r"Step 1: clahe .* without pooling"):
        finish(page.render(view({"op": "clahe"}, image=3) | {"isPooled": True}, [99, 99]))


def test_the_steps_as_a_sentence():
    page, data = Session().requests, gray_tiff(np.uint16([[[0, 100, 300, 900]], [[0, 5, 6, 7]]]))
    finish(page.open_bytes(1, "a.tif", data))
    finish(page.open_plane(2, 1, 0, None, ignore=[0], pixel_size="2 um"))
    steps = [{"op": "rotate", "mirror": True}, {"op": "gray", "enabled": False}, {"op": "stretch"}, {"op": "threshold"}]
    link = f"{ts.Recipe(steps).to_link()}&ignore=0&pixel_size=2um"
    assert finish(page.methods(2, link, "9.9")) == (
        "The image a.tif was processed with Tonescope 9.9 in 3 steps: (1) Rotate (degrees: 90, mirror: on); "
        "(2) Stretch (limits: Darkest to brightest, curve: Straight), which found the limits 100 and 900; "
        "(3) Threshold (method: Otsu), which found the threshold 16384. Pixels equal to 0 were ignored. "
        "The original's pixel size was 2 µm. Each plane was measured by itself; the values here are for page 1 of 2."
    )
    assert finish(page.methods(None, OTSU.to_link(), "9.9")).endswith("9.9 in one step: Threshold (method: Otsu).")


@pytest.mark.parametrize("name", OPERATIONS)
def test_every_step_can_be_told_in_words(name):
    page, step = Session().requests, {"op": name, "set_on": {"levels": 256}}
    finish(page.open_bytes(1, "a.png", ts.encode(noise(30, 30, 3)).data))
    said = finish(page.methods(1, ts.Recipe([step]).to_link(), "1"))
    assert (OPERATIONS[name].title in said, "None" in said, "()" in said) == (True, False, False)


def test_the_limits_in_the_sentence_are_true_values():
    page = Session().requests
    finish(page.open_bytes(1, "ct", dicom(np.uint16([[24, 1064]]), RescaleIntercept=-1024)))
    assert "the limits -1000 and 40." in finish(page.methods(1, ts.Recipe([{"op": "stretch"}]).to_link(), "1"))
