"""The manual's table of what a step was set on, for each kind of setting."""

import numpy as np
import pytest
from made_files import dicom, tiff_of_12_bits

import tonescope as ts
from tonescope.core.arrays import frame_of
from tonescope.core.work import finish

pytestmark = pytest.mark.filterwarnings("ignore::tonescope.TonescopeWarning")
PICTURES = {
    "8": np.uint8([[0, 9]]),
    "12": ts.read(tiff_of_12_bits([[0, 9]])),
    "ct": ts.read(dicom(np.uint16([[0, 9]]), RescaleIntercept=-1000, RescaleSlope=2)),
    "falling": ts.read(dicom(np.uint16([[0, 9]]), photometric="MONOCHROME1")),
    "float": ts.from_values([[0, 6553.5]]),
}
SET_ON = {
    "8": {"levels": 256},
    "16": {"levels": 65536},
    "ct": {"levels": 4096, "values": [-1000, 7190]},
    "values": "values",
}
CUT = {"op": "threshold", "method": "manual"}


def step_of(step, set_on):
    return ts.Recipe([step | {"set_on": SET_ON.get(str(set_on), set_on)}]).steps[0]


@pytest.mark.parametrize(
    ("step", "set_on", "picture", "in_levels"),
    [
        (
            CUT | {"level": -996.2, "further_levels": [-993, 1e9]},
            "values",
            "ct",
            {"level": 1, "further_levels": (3, 4095)},
        ),
        (CUT | {"level": -996.1}, "values", "ct", {"level": 2}),
        (
            CUT | {"level": 0.16, "further_levels": [0.24, 0.25]},
            "values",
            "float",
            {"level": 2, "further_levels": (2, 3)},
        ),
        (CUT | {"level": 1, "further_levels": [2]}, "8", "12", {"level": 16, "further_levels": (32,)}),
        (CUT | {"level": 8}, "8", "12", {"level": 128}),
        (CUT | {"level": 9}, "8", "12", {"level": 145}),
        (CUT | {"level": 490, "further_levels": [770, 1000]}, "16", "8", {"level": 1, "further_levels": (3, 3)}),
        ({"op": "adjust_levels", "black": 490, "out_low": 490}, "16", "8", {"black": 2, "out_low": 2}),
        ({"op": "adjust_levels", "black": -5000, "white": 9000}, "ct", "8", {"black": 0, "white": 255}),
        ({"op": "adjust_levels", "black": -5000, "white": -996.6}, "values", "ct", {"black": 0, "white": 2}),
        ({"op": "adjust_levels", "black": 0}, "values", "ct", {"black": 500, "white": None}),
        ({"op": "adjust_levels", "black": 9000}, "values", "ct", {"black": 4094, "white": 4095}),
        ({"op": "adjust_levels", "black": 1, "white": 2}, "16", "8", {"black": 0, "white": 1}),
        ({"op": "adjust_levels", "black": 95, "white": 4000}, "values", "falling", {"black": 95, "white": 4000}),
        ({"op": "curve", "points": [[0, 5], [9, 6], [65535, 0]]}, "16", "8", {"points": ((0, 0), (255, 0))}),
        ({"op": "curve", "points": [[520, 257], [530, 771]]}, "16", "8", {"points": ((2, 1), (3, 3))}),
        ({"op": "curve", "points": [[-9e3, 1], [-8e3, 2]]}, "values", "ct", {"points": ((0, 1), (1, 2))}),
        ({"op": "local_threshold", "offset": -9}, "values", "ct", {"offset": -4.5}),
        ({"op": "local_threshold", "offset": 1e9}, "values", "ct", {"offset": 65535}),
        ({"op": "local_threshold", "offset": 819}, "ct", "8", {"offset": 25.5}),
        ({"op": "local_threshold", "offset": 17}, "8", "ct", {"offset": 273}),
        ({"op": "clahe"}, "8", "12", {"bins": 256, "levels": 4096}),
        ({"op": "clahe"}, "8", "8", {"bins": None, "levels": None}),
        ({"op": "clahe"}, {"levels": 257}, "12", {"bins": None}),
        ({"op": "invert", "levels": 10}, "8", "12", {"levels": 10}),
    ],
)
def test_a_setting_in_whole_levels_of_another_picture(step, set_on, picture, in_levels):
    found = finish(step_of(step, set_on).in_levels(frame_of(PICTURES[picture])))
    assert {name: found.parameters[name] for name in in_levels} == in_levels


def test_the_page_gets_true_values_and_no_end_that_was_not_set():
    step = step_of({"op": "adjust_levels", "white": 51}, "8")
    found = finish(step.restated(frame_of(PICTURES["ct"]))).to_dict()
    assert (found["black"], found["white"], found["set_on"]) == (None, 638, SET_ON["ct"] | {"size": [2, 1]})
    frame, _ = finish(ts.Recipe([{"op": "rotate"}]).steps[0].run(frame_of(PICTURES["8"])))
    turned = finish(step.restated(frame)).to_dict()
    assert (turned["black"], turned["set_on"]) == (0, {"levels": 256, "size": [2, 1], "placement": [0, -1, 1, 1, 0, 0]})
    assert (
        repr([step_of(CUT | {"level": level}, "values").parameters["level"] for level in (2.0, 2.5, 1e15)])
        == "[2, 2.5, 1000000000000000.0]"
    )


@pytest.mark.filterwarnings("error")
def test_only_a_setting_in_use_is_worth_a_notice_and_a_check():
    for step in ({"op": "threshold", "level": 9}, {"op": "local_threshold"}, {"op": "adjust_levels", "out_low": 1}):
        ts.Recipe([step_of(step, "8")]).apply(PICTURES["ct"])
    ts.Recipe([step_of({"op": "threshold", "level": 300}, "values")]).apply(PICTURES["8"])
    with pytest.raises(ts.TonescopeError, match="from 0 to 255, not 300"):
        ts.Recipe([step_of(CUT | {"level": 300}, "values")]).apply(PICTURES["8"])
    with pytest.warns(ts.TonescopeWarning, match="set on 256 plain levels, but this picture has true values") as caught:
        ts.Recipe([step_of(CUT | {"level": 9}, "8")]).apply(PICTURES["ct"])
    with pytest.warns(ts.TonescopeWarning, match="bins") as direct:
        ts.clahe(PICTURES["12"])
    assert [caught[0].filename, direct[0].filename] == [__file__] * 2


@pytest.mark.parametrize(
    ("given", "picture", "kept"),
    [
        (256, "12", {0: 1, 48: 2}),
        (65536, "12", {0: 1, 3: 2}),
        (1024, "float", {0: 1, 3: 2}),
        (1024, "8", {0: 1, 1: 2}),
    ],
)
def test_a_target_keeps_its_levels_where_it_has_room_and_else_its_shares(given, picture, kept):
    step = step_of({"op": "match", "target": np.bincount([0, 3, 3], minlength=given)}, "8")
    (target,) = finish(step.in_levels(frame_of(PICTURES[picture]))).parameters["target"]
    assert {level: target[level] for level in np.flatnonzero(target)} == kept


def test_a_target_keeps_its_levels_from_257_on():
    step = step_of({"op": "match", "target": np.bincount([0, 3], minlength=1024), "levels": 257}, "8")
    assert ts.Recipe([step]).apply(PICTURES["12"]).tolist() == [[0, 3]]


def test_a_table_brings_a_picture_to_its_own_scale():
    table = {"op": "lookup", "tables": np.arange(4096)[::-1]}
    assert ts.Recipe([step_of(table, "ct")]).apply(PICTURES["12"]).tolist() == [[3595, 3590]]
    narrow = {"op": "lookup", "tables": np.arange(256)[::-1]}
    assert ts.Recipe([step_of(narrow, "8")]).apply(ts.read(tiff_of_12_bits([[0, 819]]))).tolist() == [[255, 204]]
    with pytest.raises(ts.TonescopeError, match="4096 levels, but the image has 256"):
        ts.Recipe([step_of(table, "ct")]).apply(PICTURES["8"])


@pytest.mark.parametrize(
    ("set_on", "is_taken"),
    [
        *(({"levels": levels}, levels in (2, 65536)) for levels in (1, 2, 2.5, 65536, 65537)),
        *(({"levels": 9, "size": [side, 1]}, side == 1) for side in (0, 1, 1.5)),
        ({"levels": 9, "values": [-0.5, 0.5]}, True),
        ({"levels": 9, "size": [1, 1], "placement": [0.5, 1, -3, 2, 3, 0]}, True),
        ({"levels": 9, "placement": [2, 3, 0, 4, 6, 0]}, False),
    ],
)
def test_set_on_is_checked(set_on, is_taken):
    if is_taken:
        assert step_of({"op": "invert"}, set_on).to_dict()["set_on"] == set_on
    else:
        with pytest.raises(ts.TonescopeError, match="set_on"):
            step_of({"op": "invert"}, set_on)
