"""The table has the numbers of ImageJ's Measure, with "Limit to threshold"."""

import numpy as np
import pytest
from imagej import ask_imagej, needs_imagej
from images import scene
from made_files import tiff

import tonescope as ts

pytestmark = needs_imagej
DEEP = np.stack([scene(41, 53, dtype=np.uint16) // part for part in (16, 11, 8)])
REGION = (5, 7, 31, 22)
LINE = {"cf": 0, "c0": -1024, "c1": 2, "vunit": "HU"}
# The stored planes, more of ImageJ's notes, the last stored value below the threshold, and its true value.
CASES = {
    "8 bits": (np.uint8(DEEP >> 5), {}, 30, 30),
    "16 bits": (DEEP, {}, 1000, 1000),
    "calibrated values": (DEEP, LINE, 1000, 976),
    "floats": (np.float32(DEEP) / 8 - 50, {}, 75.06, 75.06),
}


@pytest.fixture(scope="module")
def measured(tmp_path_factory):
    asked, found = {}, {}
    for name, (planes, notes, cut, _) in CASES.items():
        path = tmp_path_factory.mktemp("measure") / "stack.tif"
        path.write_bytes(tiff(planes, imagej=True, resolution=(2, 4), metadata={"axes": "ZYX", "unit": "um", **notes}))
        low, high = (cut, 1e30) if name == "floats" else (cut + 1, np.iinfo(planes.dtype).max)
        asked |= {(name, region): ("measure", path, low, high, *(region or ())) for region in (None, REGION)}
    for (case, words), rows in zip(asked.items(), ask_imagej(asked.values()), strict=True):
        found[case] = words[1], rows
    return found


@pytest.mark.parametrize("region", [None, REGION])
@pytest.mark.parametrize("name", CASES)
def test_it_agrees_with_imagej(name, region, measured):
    path, wanted = measured[name, region]
    steps = [{"op": "threshold", "method": "manual", "level": CASES[name][3], "set_on": "values"}]
    found = [{column: row[column] for column in wanted[0]} for row in ts.measure(path, steps, region=region)]
    # Floats come within half of one of their 65,536 levels.
    assert found == [pytest.approx(row, abs=0.01 if name == "floats" else 1e-5) for row in wanted]
    assert all(0 < row["pixels"] < 41 * 53 for row in found[:2])
