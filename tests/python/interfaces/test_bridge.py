import io
import itertools
import json
from dataclasses import replace

import loops
import numpy as np
import pytest
from images import by_pillow, decoded, scene
from numpy.testing import assert_array_equal
from PIL import Image, ImageOps
from views import view

import tonescope as ts
from tonescope.bridge import Session
from tonescope.core.work import finish
from tonescope.ops import OPERATIONS

IMAGE = scene(800, 900, 3)


@pytest.fixture
def session():
    session = Session()
    finish(session.requests.open_bytes(1, "it's\n.bmp", by_pillow(IMAGE, "bmp")))
    return session


def test_a_draft_uses_the_full_images_tables(session):
    finish(session.requests.render(view(), [100, 100]))
    draft = finish(session.requests.draft(view({"op": "equalize", "channels": "each"})))
    assert draft["result"]["width"] < 900
    assert draft["after"]["counts"] == ts.histogram(ts.equalize(IMAGE, channels="each")).counts.tolist()


def test_a_pause_in_an_operation_does_not_change_its_draft(session, monkeypatch):
    equalize = OPERATIONS["equalize"]

    def pausing(frame, **settings):
        yield 0
        return (yield from equalize.plan(frame, **settings))

    monkeypatch.setitem(OPERATIONS, "equalize", replace(equalize, plan=pausing))
    test_a_draft_uses_the_full_images_tables(session)


def test_drafts_never_leak_into_the_full_result(session):
    steps = [
        {"op": "clahe"},
        {"op": "resize", "width": 700},
        {"op": "equalize"},
        {"op": "stretch", "region": [5, 5, 600, 9]},
    ]
    for count in range(len(steps) + 1):
        finish(session.requests.draft(view(*steps[:count])))
    assert_array_equal(
        decoded(finish(session.requests.export(1, ts.Recipe(steps).to_link()))["data"]), ts.Recipe(steps).apply(IMAGE)
    )


def test_a_picture_has_the_size_that_the_page_expects(session):
    assert finish(session.requests.render(view(), [900, 100]))["result"]["width"] == 113  # Of 112.5.


def test_a_selected_step_shows_its_own_input_and_output(session):
    report = finish(
        session.requests.render(view({"op": "gray"}, {"op": "invert"}, {"op": "threshold"}, selected=1), [900, 900])
    )
    assert report["before"]["counts"][0] == np.bincount(ts.gray(IMAGE).ravel(), minlength=256).tolist()
    assert_array_equal(report["result"]["rgba"][..., 0], 255 - ts.gray(IMAGE))


def test_long_work_pauses_and_others_go_between(session):
    session.start(1, "render", json.dumps({"view": view({"op": "dither"}), "room": [50, 50]}))
    assert isinstance(session.advance(1, 0), float)
    session.start(2, "read_link", '{"link": "#recipe=x", "has_recipe": true}')
    assert "damaged" in json.loads(session.advance(2, 0))["error"]
    result = json.loads(session.advance(1, 60))["value"]["result"]
    assert (result["width"], result["rgba"]["$bytes"][1]) == (50, 50 * 44 * 4)


def test_a_fault_fails_its_own_request_alone(session, capsys):
    session.start(1, "render", json.dumps({"view": view({"op": "dither"}), "room": [50, 50]}))
    session.advance(1, 0)
    session.start(2, "put_pixels", '{"image": 9, "x": 0, "y": 0, "width": 1}', 4)
    assert "KeyError" in json.loads(session.advance(2, 0))["error"]
    assert "Traceback" in capsys.readouterr().err
    assert "value" in json.loads(session.advance(1, 60))


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_browser_gets_a_jpeg_with_nothing_to_convert_or_turn(session, orientation):
    exif = Image.Exif()
    exif[0x0112] = orientation
    file = by_pillow(scene(30, 50, 3), "jpeg", exif=exif, icc_profile=bytes(16) + b"RGB " + bytes(200))
    plain = Image.open(io.BytesIO(session.requests.prepare_for_browser(2, "a.jpg", file)["plain"]))
    assert not {"exif", "icc_profile"} & plain.info.keys()
    assert not session.requests.begin_pixels(2, 25, 15, 1)
    assert session.requests.begin_pixels(2, 50, 30, 1)
    for x, y in itertools.product((0, 25), (0, 15)):
        session.requests.put_pixels(2, x, y, 25, plain.convert("RGBA").crop((x, y, x + 25, y + 15)).tobytes())
    assert session.requests.open_pixels(2)["profile"]
    assert_array_equal(session.requests.array(2)["data"], ImageOps.exif_transpose(Image.open(io.BytesIO(file))))


def test_a_wrong_dither_opens_at_the_pixel_where_it_departs(session):
    image = scene(40, 60)
    right = loops.dither(image, [(0,), (255,)])
    wrong = right.copy()
    wrong[21, 33] ^= 255
    for number, pixels in ((2, image), (3, wrong)):
        finish(session.requests.open_bytes(number, "a.png", by_pillow(pixels, "png")))
    against = {"original": 2, "storedGray": None, "task": None, "steps": [{"op": "dither"}]}
    checked = finish(session.requests.check(against, "a.png", True, 3))["findings"][0]["comparison"]
    assert (checked["first"]["x"], checked["first"]["y"]) == (33, 21)
    visits = checked["trace"]["visits"]
    assert (33, 21) in [(each["x"], each["y"]) for each in visits]
    for each in visits:
        assert (each["new"], each["old"] - each["error"]) == (right[each["y"], each["x"]], pytest.approx(each["new"]))


@pytest.mark.parametrize(("kind", "palette"), [("png", "eink7"), ("raw", "adaptive")])
def test_the_script_reproduces_the_export(kind, palette, session, tmp_path, monkeypatch):
    steps = [
        {"op": "curve", "points": [[0, 9], [200, 255]]},
        {"op": "invert", "enabled": False},
        {"op": "quantize", "palette": palette},
    ]
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(ts, "read", lambda name, read=ts.read: read(by_pillow(IMAGE, "bmp"), name=name))
    link = f"{ts.Recipe(steps).to_link()}&format={kind}"
    exec(script := finish(session.requests.script(1, link)), {})
    assert "image = ts.curve(image, points=" in script
    assert (tmp_path / f"result.{kind}").read_bytes() == finish(session.requests.export(1, link))["data"]


def test_a_range_is_counted_per_channel_and_may_pass_the_last_level(session):
    counts = finish(session.requests.count_range(view({"op": "invert"}), "after", [180, 999]))
    assert counts == (255 - IMAGE >= 180).sum(axis=(0, 1)).tolist()
    assert finish(session.requests.count_range(view(), "before", [300, 999])) == [0, 0, 0]


def test_few_colors_are_counted_and_shown_in_their_inks(session):
    step = {
        "op": "dither",
        "palette": ["white", "black", "red", "blue"],
        "inks": ["#c8c8c0", "#111111", "#901010", "#202080"],
    }
    result, report = ts.Recipe([step]).apply(IMAGE), finish(session.requests.render(view(step), [900, 900]))
    colors = [(255, 255, 255), (0, 0, 0), (255, 0, 0), (0, 0, 255)]
    assert [each["count"] for each in report["swatches"]] == [(result == color).all(axis=2).sum() for color in colors]
    counts = finish(session.images[1].chain.known(ts.Recipe([step]).steps)[-1].frame.counts())
    assert_array_equal(counts, [np.bincount(plane.ravel(), minlength=256) for plane in result.T])
    assert (report["result"]["rgba"][(result == colors[2]).all(axis=2)] == (0x90, 16, 16, 255)).all()
    assert_array_equal(
        finish(session.requests.render(view(step, showsInks=False), [900, 900]))["result"]["rgba"][..., :3], result
    )


def test_the_gray_eyedropper_makes_its_pixel_neutral_and_a_new_pick_replaces_the_last(session):
    pixels, steps = np.uint8([[[150, 120, 70], [60, 90, 130]]]), [{"op": "adjust_levels"}, {"op": "invert"}]
    finish(session.requests.open_bytes(1, "a.png", by_pillow(pixels, "png")))
    for x in (0, 0, 1):
        picked = finish(session.requests.pick(view(*steps, opened=0), "gamma", "original", x / 2, 0.5))
        steps[1 : 1 + picked["replaced"]] = picked["balance"]
        assert (np.ptp(ts.Recipe(steps).apply(pixels)[0, x]) <= 1, len(steps) <= 5) == (True, True)


def test_a_pixel_is_picked_across_a_turn(session):
    steps = [{"op": "rotate"}, {"op": "gray"}, {"op": "adjust_levels"}]
    picked = finish(session.requests.pick(view(*steps, opened=2), "black", "original", 100.5 / 900, 30.5 / 800))
    assert picked["value"] == ts.gray(IMAGE)[30, 100]


def test_a_point_is_not_read_across_a_turn(session):
    turned = view({"op": "rotate", "degrees": 180})
    assert not finish(session.requests.render(turned, [50, 50]))["isAligned"]
    readings = session.requests.probe(turned, "result", 0, 0)
    assert (readings["original"], readings["after"]["samples"]) == (None, IMAGE[-1, -1].tolist())


@pytest.mark.parametrize(
    "steps",
    [
        [{"op": "crop", "region": [100, 50, 701, 333]}, {"op": "rotate"}],
        [{"op": "resize", "width": 3000, "height": 400, "fit": "pad"}, {"op": "flatten"}, {"op": "saturate"}],
        [{"op": "crop", "region": [899, 799, 1, 1]}, {"op": "resize", "width": 50, "height": 9, "fit": "pad"}],
    ],
    ids=str,
)
def test_a_draft_has_the_results_size_and_shape(session, steps):
    drawn, (height, width) = (
        finish(session.requests.draft(view(*steps)))["result"],
        ts.Recipe(steps).apply(IMAGE).shape[:2],
    )
    assert drawn["size"] == (width, height)
    assert drawn["width"] / drawn["height"] == pytest.approx(width / height, rel=0.02)
