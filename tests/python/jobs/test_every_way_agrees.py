"""A job set on one picture and run on another: Download, the ZIP, the command and the script give one right result."""

import io
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
import tifffile
from made_files import dicom, gray_tiff, tiff_of_12_bits
from numpy.testing import assert_allclose, assert_array_equal

import tonescope as ts
from tonescope.bridge import Session
from tonescope.cli import main
from tonescope.core.work import finish

KINDS = ("8 bits", "12 bits", "16 bits", "signed", "float", "rescaled")


class Drawn(NamedTuple):
    kind: str
    data: bytes
    values: np.ndarray
    """(planes, height, width) and any channels."""
    ends: tuple[float, float]
    """The true values of the first and the last level."""
    levels: int

    @property
    def size(self):
        return self.values.shape[2:0:-1]


def draw_picture(random, size=None):
    kind, planes = random.choice(KINDS), random.choice([1, 1, 3])
    is_color = kind in ("8 bits", "16 bits") and random.random() < 0.4
    width, height = size or random.integers(6, 14, 2).tolist()
    shape = (planes, height, width, *[3] * is_color)
    options = {"photometric": "rgb"} if is_color else {}
    if kind == "float":
        low = random.integers(-50, 1000)
        values = random.uniform(low, low + random.integers(500, 3000), shape).astype(np.float32)
        values *= np.float32([1, 0.5, 0.75][:planes])[:, None, None]
        return Drawn(kind, gray_tiff(values.squeeze()), values, (values.min(), values.max()), 65536)
    if kind == "signed":
        values = random.integers(-1500, 2000, shape, np.int16)
        return Drawn(kind, dicom(values.squeeze(), bits=16), values, (-32768, 32767), 65536)
    levels = {"8 bits": 256, "16 bits": 65536}.get(kind, 4096)
    values = random.integers(0, min(levels, 4000), shape).astype(np.uint8 if levels == 256 else np.uint16)
    if kind == "rescaled":
        data = dicom(values.squeeze(), RescaleIntercept=-1024, RescaleSlope=2)
        return Drawn(kind, data, 2.0 * values - 1024, (-1024, 2 * 4095 - 1024), levels)
    data = (tiff_of_12_bits if kind == "12 bits" else gray_tiff)(values.squeeze(), **options)
    return Drawn(kind, data, values, (0, levels - 1), levels)


def by_the_table(value, first, second):
    """What a value that was set on the first picture is on the second."""
    if "8 bits" not in (first.kind, second.kind):
        return value
    share = (value - first.ends[0]) / (first.ends[1] - first.ends[0])
    return second.ends[0] + share * (second.ends[1] - second.ends[0])


def planes_in(file):
    """A stack of 16-bit colors is saved with red, green and blue as channels."""
    with tifffile.TiffFile(file) as saved:
        return np.moveaxis(saved.asarray(), 1, -1) if "C" in saved.series[0].axes else saved.asarray()


def results(link, picture, plane, folder, monkeypatch):
    monkeypatch.chdir(folder)
    Path("in.dat").write_bytes(picture.data)
    session = Session().requests
    finish(session.open_bytes(1, "in.dat", picture.data))
    found = {"batch": finish(session.export(1, link))["data"]}
    finish(session.open_plane(2, 1, plane, None))
    found["download"] = finish(session.export(2, link))["data"]
    assert main(["run", link, "in.dat", "-o", "out.tif"]) == 0
    exec(finish(session.script(2, link)), {})
    found |= {"command": Path("out.tif").read_bytes(), "script": Path("result.tif").read_bytes()}
    return {way: planes_in(io.BytesIO(data)) for way, data in found.items()}


@pytest.mark.parametrize("seed", range(120))
def test_a_job_means_the_same_everywhere(seed, tmp_path, monkeypatch):
    random = np.random.default_rng(seed)
    first = draw_picture(random)
    second = draw_picture(random, first.size if random.random() < 0.4 else None)
    noted = finish(Session().requests.open_bytes(1, "first", first.data))["setOn"]
    low, high = np.sort(random.choice(np.unique(first.values).round(), 2, replace=False)).tolist()
    high += low == high
    op = random.choice(["threshold", "stretch", "adjust_levels", "curve", "equalize"])
    settings = {
        "threshold": {"method": "manual", "level": low},
        "stretch": {"method": "manual", "low_limit": low, "high_limit": high},
        "adjust_levels": {"black": low, "white": high},
        "curve": {"points": [[low, 0], [high, first.levels - 1]]},
        "equalize": {"channels": "each"},
    }[op]
    steps = [{"op": "crop", "region": [1, 2, 4, 3]}] * (random.random() < 0.5) + [{"op": op, **settings}]
    plane, planes = int(random.integers(3)), random.choice(["", "each", "pooled"])
    link = ts.Recipe([step | {"set_on": noted} for step in steps]).to_link()
    link += f"&format=tiff&plane={plane}" + f"&planes={planes}" * bool(planes)

    found = results(link, second, plane, tmp_path, monkeypatch)
    for way, pixels in found.items():
        assert_array_equal(pixels, found["download"], way)

    values = second.values if planes else second.values[[plane % len(second.values)]]
    values = np.float64(values[:, 2:5, 1:5] if len(steps) > 1 and first.size == second.size else values)
    top, one_level = second.levels - 1, (second.ends[1] - second.ends[0]) / (second.levels - 1)
    low, high = (by_the_table(each, first, second) for each in (low, high))
    result = np.float64(found["download"])
    if op == "threshold":
        gray = values @ [0.299, 0.587, 0.114] if values.ndim == 4 else values
        is_clear = abs(gray - low) > one_level * (
            1.5 if "8 bits" in (first.kind, second.kind) or values.ndim == 4 else 0.5
        )
        assert_array_equal(result.reshape(gray.shape)[is_clear], np.where(gray > low, top, 0)[is_clear])
    elif op == "equalize":
        flat = values.reshape(1 if planes == "pooled" else len(values), -1, 1 + 2 * (values.ndim == 4))
        ranks = (flat[:, :, None] >= flat[:, None]).mean(axis=2)
        # Two floats may round to one level.
        assert_allclose(
            result.reshape(flat.shape), top * ranks, atol=0.5 + (second.kind == "float") * top / flat.shape[1]
        )
    else:
        # A share is rounded to a level, and so is a float: the line may be that far to either side.
        slack = one_level * ("8 bits" in (first.kind, second.kind) or second.kind == "float")
        lowest, highest = (top * np.clip((values + side * slack - low) / (high - low), 0, 1) for side in (-1, 1))
        result = result.reshape(values.shape)
        assert ((lowest - 0.5 <= result) & (result <= highest + 0.5)).all()


@pytest.mark.parametrize("seed", range(40))
def test_a_pooled_stack_is_measured_as_one_image(seed, tmp_path):
    random = np.random.default_rng(seed)
    picture = next(each for each in iter(lambda: draw_picture(random), None) if len(each.values) > 1)
    measuring = [
        {"op": "equalize"},
        {"op": "stretch", "method": "percentile", "channels": "each"},
        {"op": "stretch", "method": "window"},
        {"op": "match", "target": "gaussian"},
        {"op": "threshold", "method": "multi-otsu", "classes": 2},
        {"op": "multilevel_threshold"},
        {"op": "quantize", "palette": "adaptive", "colors": 5},
    ]
    steps = [{"op": "invert"}] * (seed % 3 == 0) + [{"op": "equalize"}] * (seed % 5 == 0) + [measuring[seed % 7]]
    recipe = ts.Recipe([step | {"set_on": {"levels": 256}} for step in steps])
    ts.Job(recipe, plane="all", pooled=True).run(picture.data, tmp_path / "out.tif")
    planes = [ts.read(picture.data, plane=plane) for plane in range(3)]
    whole = replace(planes[0], pixels=np.concatenate([each.pixels for each in planes]))
    whole = ts.from_values(np.concatenate(picture.values)) if picture.kind == "float" else whole
    assert_array_equal(np.concatenate(planes_in(tmp_path / "out.tif")), recipe.apply(whole))
