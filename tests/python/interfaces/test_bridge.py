import json
from dataclasses import replace

import numpy as np
import pytest
from images import by_pillow, decoded, scene
from numpy.testing import assert_array_equal

import tonescope as ts
from tonescope.bridge import Jobs
from tonescope.core.work import finish
from tonescope.ops import OPERATIONS

IMAGE = scene(800, 900, 3)


@pytest.fixture
def jobs():
    jobs = Jobs()
    jobs.session.open_bytes(1, "it's\n.bmp", by_pillow(IMAGE, "bmp"))
    return jobs


def view(*steps, selected=None):
    return {"image": 1, "steps": steps, "selected": selected, "brighten": True, "chart": {}}


def test_a_draft_uses_the_full_images_tables(jobs):
    finish(jobs.session.render(view(), [100, 100]))
    draft = finish(jobs.session.draft(view({"op": "equalize", "channels": "each"})))
    assert draft["result"]["width"] < 900
    assert draft["after"]["counts"] == ts.histogram(ts.equalize(IMAGE, channels="each")).counts.tolist()


def test_a_pause_in_an_operation_does_not_change_its_draft(jobs, monkeypatch):
    equalize = OPERATIONS["equalize"]

    def pausing(frame, **settings):
        yield 0
        return (yield from equalize.plan(frame, **settings))

    monkeypatch.setitem(OPERATIONS, "equalize", replace(equalize, plan=pausing))
    test_a_draft_uses_the_full_images_tables(jobs)


def test_drafts_never_leak_into_the_full_result(jobs):
    steps = [
        {"op": "clahe"},
        {"op": "resize", "width": 700},
        {"op": "equalize"},
        {"op": "stretch", "region": [5, 5, 600, 9]},
    ]
    for count in range(len(steps) + 1):
        finish(jobs.session.draft(view(*steps[:count])))
    assert_array_equal(
        decoded(finish(jobs.session.export(1, steps, "png", None))["data"]), ts.Recipe(steps).apply(IMAGE)
    )


def test_a_selected_step_shows_its_own_input_and_output(jobs):
    report = finish(
        jobs.session.render(view({"op": "gray"}, {"op": "invert"}, {"op": "threshold"}, selected=1), [900, 900])
    )
    assert report["before"]["counts"][0] == np.bincount(ts.gray(IMAGE).ravel(), minlength=256).tolist()
    assert_array_equal(report["result"]["rgba"][..., 0], 255 - ts.gray(IMAGE))


def test_long_work_pauses_and_others_go_between(jobs):
    jobs.start(1, "render", json.dumps({"view": view({"op": "dither"}), "room": [50, 50]}))
    assert isinstance(jobs.advance(1, 0), float)
    jobs.start(2, "read_link", '{"link": "#recipe=x"}')
    assert "damaged" in json.loads(jobs.advance(2, 0))["error"]
    assert json.loads(jobs.advance(1, 60))["value"]["result"]["width"] == 50
    assert len(jobs.take_buffer()) == 50 * 44 * 4


def test_the_script_reproduces_the_export(jobs, tmp_path, monkeypatch):
    steps = [
        {"op": "curve", "points": [[0, 9], [200, 255]]},
        {"op": "invert", "enabled": False},
        {"op": "quantize", "palette": "adaptive"},
    ]
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(ts, "read", lambda name, read=ts.read: read(by_pillow(IMAGE, "bmp"), name=name))
    exec(jobs.session.script(1, steps, "png", None), {})
    assert (tmp_path / "result.png").read_bytes() == finish(jobs.session.export(1, steps, "png", None))["data"]


def test_a_range_is_counted_per_channel_and_may_pass_the_last_level(jobs):
    counts = finish(jobs.session.count_range(view({"op": "invert"}), "after", [180, 999]))
    assert counts == (255 - IMAGE >= 180).sum(axis=(0, 1)).tolist()
    assert finish(jobs.session.count_range(view(), "before", [300, 999])) == [0, 0, 0]


def test_the_drawn_curve_passes_through_its_points(jobs):
    points = [[0, 10], [60, 200], [255, 240]]
    shape = jobs.session.curve_shape(points, 256)
    assert [shape[x] for x, _ in points] == points
