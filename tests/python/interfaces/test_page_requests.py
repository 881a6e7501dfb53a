"""The page's requests that open, keep and save, and the drafts that stand in while it waits."""

import ctypes
import json
from dataclasses import replace

import numpy as np
import pytest
from images import by_pillow, decoded, noise, scene
from made_files import dicom, gray_tiff, tiff_of_12_bits
from numpy.testing import assert_allclose, assert_array_equal
from views import view

import tonescope as ts
from tonescope.bridge import Session, catalog
from tonescope.core.work import finish
from tonescope.ops import OPERATIONS

IMAGE = scene(40, 60, 3)


def page_with(data):
    page = Session().requests
    finish(page.open_bytes(1, "a.b.png", data if isinstance(data, bytes) else by_pillow(data, "png")))
    return page


def link(*steps, settings=""):
    return ts.Recipe(steps).to_link() + settings


@pytest.fixture
def small_drafts(monkeypatch):
    for module in ("chain", "requests.views"):
        monkeypatch.setattr(f"tonescope.bridge.{module}.DRAFT_PIXELS", 600)


@pytest.mark.usefixtures("small_drafts")
def test_a_draft_of_a_guess_is_scaled_up_and_gives_way_to_the_truth():
    page, shown = page_with(IMAGE), view({"op": "clahe"}, {"op": "threshold"})
    draft = finish(page.draft(shown, True))
    assert [draft[pane]["rgba"].shape[:2] for pane in ("original", "result")] == [(20, 30)] * 2
    assert (draft["after"]["total"], draft["stages"][2]["notes"]) == (2400, [])
    assert draft["before"]["counts"] == (4 * ts.histogram(IMAGE[1::2, 1::2]).counts).tolist()
    full, again = finish(page.render(shown, [9, 9])), finish(page.draft(shown))
    assert [again[key] for key in ("before", "after", "stages")] == [full[key] for key in ("before", "after", "stages")]
    assert (again["original"], again["result"]["rgba"].shape[:2]) == (None, (20, 30))


@pytest.mark.usefixtures("small_drafts")
@pytest.mark.parametrize(
    ("step", "pixels"),
    [
        ({"op": "quantize", "palette": "gray4"}, 600),
        ({"op": "dither"}, 600),
        ({"op": "dither", "palette": "pico8"}, 300),
        ({"op": "dither", "palette": "pico8", "gamut": "nearest"}, 200),
        ({"op": "quantize", "palette": "pico8"}, 200),
    ],
)
def test_a_slow_step_gets_a_smaller_draft(step, pixels):
    page = page_with(IMAGE)
    drawn = finish(page.draft(view(step)))["result"]
    assert (drawn["size"], drawn["width"] * drawn["height"]) == ((60, 40), pytest.approx(pixels, rel=0.05))
    assert finish(page.clipped(view(step), [0, 0, 1, 1], 99))["width"] == drawn["width"]


@pytest.mark.usefixtures("small_drafts")
@pytest.mark.parametrize(
    "step",
    [
        {"op": "crop", "region": [10, 4, 40, 30]},
        {"op": "resize", "width": 30, "height": 30},
        {"op": "resize", "width": 60, "height": 80, "fit": "pad"},
        {"op": "local_threshold", "method": "mean", "window": 21},
        {"op": "rotate", "mirror": True},
    ],
    ids=str,
)
def test_a_draft_looks_like_the_result(step):
    waves = np.uint8(127 + 120 * np.sin(np.arange(60) / 5) * np.cos(np.arange(40) / 7)[:, np.newaxis])
    drawn = finish(page_with(waves).draft(view(step)))["result"]["rgba"][..., 0]
    wanted = ts.resize(ts.Recipe([step]).apply(waves), width=drawn.shape[1])
    assert abs(drawn - wanted.astype(int)).mean() < (25 if step["op"] == "local_threshold" else 9)


@pytest.mark.parametrize(("room", "runs"), [(10**9, [4, 1, 0]), (4 * 7200, [4, 1, 1]), (0, [4, 1, 2])])
def test_steps_before_an_edit_run_again_only_if_memory_is_short(room, runs, monkeypatch):
    def counted(frame, **settings):
        calls.append(settings)
        return rotate.plan(frame, **settings)

    rotate, calls, page, turn = OPERATIONS["rotate"], [], page_with(IMAGE), {"op": "rotate"}
    monkeypatch.setitem(OPERATIONS, "rotate", replace(rotate, plan=counted))
    monkeypatch.setattr("tonescope.bridge.chain._MOST_CACHED_BYTES", room)
    found = []
    for shown in (
        view(*[turn] * 4),
        view(*[turn] * 3, turn | {"mirror": True}),
        view(*[turn] * 4, selected=1 - (room > 0), opened=None),
    ):
        finish(page.render(shown, [9, 9]))
        found.append(len(calls) - sum(found))
    assert found == runs


@pytest.mark.parametrize(
    ("data", "least", "facts"),
    [
        (by_pillow(IMAGE, "png"), None, 0),
        (gray_tiff(np.uint16([[0, 3]])), 8, 0),
        (tiff_of_12_bits([[0, 512]]), 10, 0),
        (gray_tiff(np.float32([[0, 3]])), None, 1),
        (dicom(np.uint16([[0, 3]]), RescaleSlope=2), None, 0),
    ],
    ids=range(5),
)
def test_a_depth_may_be_chosen_for_raw_counts_alone(data, least, facts):
    page = page_with(data)
    info = finish(page.open_plane(2, 1, 0, 11))
    assert (info["leastBits"], info["bits"] == 11, info["notices"], len(info["facts"])) == (
        least,
        bool(least),
        [],
        facts,
    )
    page.close(1)
    assert finish(page.open_plane(3, 1, 0, None)) is None
    with pytest.raises(ts.TonescopeError, match="no longer open"):
        page.array(1)


def test_a_typed_exercise_has_its_own_levels_and_is_not_brightened():
    page = Session().requests
    for kind, text, levels, noted in (
        ("counts", "1 0 1", 3, 3),
        ("matrix", "0 2", 256, None),
        ("matrix", "0 2", 1024, 1024),
    ):
        info = page.open_exercise(1, kind, text, levels)
        assert (page.array(1)["data"].tolist(), info["exerciseLevels"]) == ([[0, 2]], noted)
        assert (info["leastBits"], info["plane"], info["planes"], info["setOn"]["levels"]) == (None, 0, 1, levels)
        assert finish(page.render(view(), [9, 9]))["result"]["span"] == (0, levels - 1)
    assert "image = np.array([[0, 2]], np.uint16)" in finish(page.script(1, link()))


def test_a_download_has_the_plane_and_depth_of_its_link():
    stack = np.uint16([[[1, 200]], [[3, 250]]])
    page = page_with(gray_tiff(stack))
    for settings, name, pixels, notices in (
        ("", "a.b-tonescope.png", stack[0], []),
        ("&plane=1&bits=8&format=bmp", "a.b-tonescope.bmp", stack[1], []),
        ("&plane=2", "a.b-tonescope.png", stack[0], ["There is no plane 2 among its 2, so the first is used."]),
        ("&planes=each", "a.b-tonescope.tif", stack[0], ["All 2 planes were saved."]),
    ):
        saved = finish(page.export(1, link(settings=settings)))
        assert (saved["name"], ts.read(saved["data"]).pixels.tolist(), saved["notices"]) == (
            name,
            pixels.tolist(),
            notices,
        )
    finish(page.open_plane(2, 1, 1, None))
    assert ts.read(finish(page.export(2, link()))["data"]).pixels.tolist() == stack[0].tolist()
    assert finish(page_with(IMAGE).export(1, link(settings="&planes=each&plane=3")))["notices"] == []
    assert page.output_names(["é.tif", "E\u0301.png", "é", "../x", ""], "jpeg") == [
        "é.jpg",
        "E\u0301-2.jpg",
        "é-3.jpg",
        "image.jpg",
        "image-2.jpg",
    ]


def test_a_cube_and_a_histogram_are_files_too():
    page, steps = page_with(IMAGE), [{"op": "invert"}]
    cubes = [finish(page.cube(image, steps, 2)) for image in (1, None)]
    assert [(each["name"], each["data"].decode()) for each in cubes] == [
        (name, ts.Recipe(steps).to_cube(size=2)) for name in ("a.b.cube", "tonescope.cube")
    ]
    table, plot = (finish(page.histogram_file(view(*steps), "after", kind)) for kind in ("csv", "png"))
    assert (table["name"], table["data"].split()[0]) == ("a.b-histogram-after.csv", b"level,red,green,blue")
    assert_array_equal(ts.read_target(table["data"]), ts.histogram(255 - IMAGE).counts)
    assert_array_equal(decoded(plot["data"]), ts.plot_histogram(ts.histogram(255 - IMAGE)))


@pytest.mark.parametrize(
    ("step", "settings", "line"),
    [
        (
            {"op": "stretch"},
            "",
            "image = ts.stretch(image, method='minmax', curve='linear', out_low=0, channels='linked')",
        ),
        ({"op": "stretch", "set_on": {"levels": 256}}, "", "ts.write('result.png', image, like=picture)"),
        ({"op": "stretch", "out_low": 1, "set_on": {"levels": 256}}, "", "job = ts.Job(ts.Recipe(steps))"),
        ({"op": "invert"}, "&plane=1", "job = ts.Job(ts.Recipe(steps), plane=1)"),
        ({"op": "invert"}, "&format=gray-png", "ts.write('result.png', image, format='gray-png', like=picture)"),
        ({"op": "dither"}, "&format=jpeg&quality=9", "ts.write('result.jpg', image, quality=9, like=picture)"),
        ({"op": "threshold"}, "", "ts.write('result.png', image, indexed=True, like=picture)"),
        (
            {"op": "dither"},
            "&format=raw&one=black",
            "ts.write('result.raw', image, one_is_black=True, palette=['#000000', '#ffffff'], like=picture)",
        ),
    ],
)
def test_a_script_is_plain_calls_where_those_say_it_all(step, settings, line):
    assert line in finish(page_with(IMAGE).script(1, link(step, settings=settings))).splitlines()


def test_what_is_typed_or_linked_is_read_for_the_page():
    page = Session().requests
    assert [page.read_palette(text)["asColors"] for text in (b"1 2 3 4 5 6", b"1 2 3 4", b"red 2 3")] == [
        ["#010203", "#040506"],
        None,
        None,
    ]
    assert (page.read_target(b"1 3", None), page.read_link("#bits=12", False)) == ([1, 3], {"bits": 12})
    with pytest.raises(ts.TonescopeError, match="format for the page"):
        page.read_link("#format=pbm", False)


def test_a_reference_that_is_too_large_for_a_link_is_kept_more_coarsely():
    for side, off_by in ((40, 0), (500, 4)):
        page, image = Session().requests, noise(side, side, 3, np.uint16)
        page.open_array(1, image.shape, "uint16", image.tobytes())
        found = finish(page.target_of(1))
        matched = ts.Recipe.from_link(ts.Recipe([{"op": "match", "target": found["target"]}]).to_link()).apply(image)
        assert np.percentile(abs(np.int32(matched) - image), 99) <= off_by
        assert bool(found["notices"]) == bool(off_by)


def test_bytes_cross_by_their_addresses():
    session = Session()
    address = session.start(1, "open_array", '{"image": 5, "shape": [1, 3], "dtype": "uint8"}', 3)
    ctypes.memmove(address, b"\1\2\3", 3)
    assert (session.advance_in_place(1, 9), session.start(2, "array", '{"image": 5}')) == (None, 0)
    session.advance_in_place(2, 9)
    outcome = json.loads(ctypes.string_at(session.outcome_at, session.outcome_size))
    assert ctypes.string_at(*outcome["value"]["data"]["$bytes"]) == b"\1\2\3"
    assert json.loads(catalog())["limits"] == {
        "pixels": 120e6,
        "fileBytes": 500e6,
        "steps": 64,
        "recipeBytes": 1e6,
        "colors": 256,
    }


@pytest.mark.parametrize("asked", ["render", "export"])
@pytest.mark.parametrize("name", OPERATIONS)
def test_progress_only_rises(asked, name):
    steps = [{"op": "gray"}, {"op": "stretch"}, {"op": name}]
    page = page_with(gray_tiff(np.stack([IMAGE] * 3), photometric="rgb"))
    planes = "each" if name in ("clahe", "avheq", "local_threshold", "threshold_hue") else "pooled"
    work = (
        page.render(view(*steps, opened=1), [9, 9])
        if asked == "render"
        else page.export(1, link(*steps, settings=f"&planes={planes}"))
    )
    shares = list(work)
    assert_allclose(shares, np.clip(np.maximum.accumulate(shares), 0, 1), atol=0.1)
    assert (shares[0] < 0.7, shares[-1] > 0.7) == (True, True)


@pytest.mark.parametrize(
    ("scale", "text"), [((-3, 2), "11"), ((0.5, 1), "7.5"), ((0, 1 / 3), "2.33"), ((0, 100 / 3), "233"), ((-7, 1), "0")]
)
def test_a_value_has_the_digits_that_tell_levels_apart(scale, text):
    words = "ImageJ=1\ncf=0\nc0={}\nc1={}".format(*scale)
    page = page_with(gray_tiff(np.uint8([[7]]), description=words, metadata=None))
    assert page.probe(view(), "original", 0, 0)["original"]["text"] == [text]
