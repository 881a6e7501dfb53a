"""What is said of steps that run, but would surprise: their order, an ignored depth, and a stretch on screen only."""

import numpy as np
import pytest
from images import by_pillow, scene
from made_files import dicom, gray_tiff, tiff_of_12_bits
from views import view

import tonescope as ts
from tonescope.bridge import Session
from tonescope.core.work import finish

RAMP = np.tile(np.arange(0, 4096, 16), (16, 1))
ON_A_PHOTO = {"set_on": {"levels": 256}}
QUANTIZE, SHRINK = {"op": "quantize", "palette": "ega"}, {"op": "resize", "width": 25}


def opened(data):
    page = Session().requests
    finish(page.open_bytes(1, "image", data))
    return page


def rendered(data, *steps):
    return finish(opened(data).render(view(*steps), (300, 300)))


def white_share(data, *steps):
    return (ts.Recipe(steps).apply(ts.read(data)) > 0).mean()


@pytest.mark.parametrize(
    ("steps", "is_noted"),
    [
        ([QUANTIZE, SHRINK], True),
        ([{"op": "threshold"}, {"op": "rotate"}, SHRINK], True),
        ([SHRINK, QUANTIZE], False),
        ([QUANTIZE, SHRINK, QUANTIZE], False),
        ([QUANTIZE | {"enabled": False}, SHRINK], False),
        ([QUANTIZE, {"op": "resize", "factor": 3}], False),
        ([QUANTIZE, {"op": "resize"}, {"op": "flatten"}], False),
    ],
)
def test_blending_after_reducing_is_noted_on_screen_and_in_every_way_out(steps, is_noted, tmp_path):
    data, recipe = by_pillow(scene(40, 60, 3), "png"), ts.Recipe(steps)
    on_screen = [note for stage in rendered(data, *steps)["stages"] for note in stage["notes"]]
    downloaded = finish(opened(data).export(1, recipe.to_link()))["notices"]
    for said in (on_screen, downloaded, ts.Job(recipe).run(data, tmp_path / "a.png")):
        assert sum("Move Resize before" in each for each in said) == is_noted


def test_an_old_dither_on_12_bits_is_drawn_as_it_is_applied_and_can_be_mended():
    data, old = tiff_of_12_bits(RAMP), {"op": "dither"}
    report = rendered(data, old)
    advice = report["stages"][0]["advice"]
    assert (set(report["overlay"]["curves"][0]), advice["action"], advice["replaces"]) == ({0}, "Use 12 bits", True)
    assert white_share(data, old) < 0.04

    mended = rendered(data, advice["step"])
    (curve,), at = mended["overlay"]["curves"], mended["overlay"]["at"]
    assert (at[curve.index(255)], mended["stages"][0]["advice"]) == (2048, None)
    assert white_share(data, advice["step"]) == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize(
    "step",
    [{"op": "equalize"}, {"op": "rotate"}, {"op": "adjust_levels", "out_high": 60000}, {"op": "invert"} | ON_A_PHOTO],
)
def test_a_step_that_the_depth_does_not_spoil_gets_no_advice(step):
    assert rendered(tiff_of_12_bits(RAMP), step)["stages"][0]["advice"] is None


@pytest.mark.parametrize(
    "data",
    [gray_tiff(np.uint16(RAMP)), dicom(np.int16(RAMP // 10 - 160), bits=16, WindowCenter=45, WindowWidth=410)],
    ids=["faint", "ct"],
)
def test_a_dither_of_data_that_is_stretched_on_screen_is_offered_that_stretch(data):
    steps = [{"op": "flatten"} | ON_A_PHOTO, {"op": "dither"} | ON_A_PHOTO]
    advice = rendered(data, *steps)["stages"][1]["advice"]
    assert (advice["at"], advice["replaces"]) == (0, False)
    steps.insert(0, advice["step"] | ON_A_PHOTO)
    assert [stage["advice"] for stage in rendered(data, *steps)["stages"]] == [None] * 4
    dots = ts.Recipe(steps).apply(ts.read(data)) > 0
    assert [half.mean() for half in np.hsplit(dots, 2)] == pytest.approx([0.25, 0.75], abs=0.03)
