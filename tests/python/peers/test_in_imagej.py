"""Every kind of TIFF that Tonescope writes opens in ImageJ, with its true values and its calibration."""

import io
from typing import NamedTuple

import numpy as np
import pytest
import tifffile
from imagej import ask_imagej, needs_imagej
from images import noise
from made_files import dicom, element, gray_tiff, tiff, tiff_of_12_bits
from numpy.testing import assert_allclose
from PIL import Image

import tonescope as ts

pytestmark = needs_imagej


class Kind(NamedTuple):
    data: bytes
    values: np.ndarray
    """As ImageJ lists them: plane by plane, with the channels fastest among the planes."""
    channels_slices_frames: tuple[int, int, int] = (1, 1, 1)
    size: tuple[float, float] | None = None
    unit: str = "um"
    job: dict | None = None
    steps: tuple = ()


def calibrated(array, axes):
    return tiff(array, imagej=True, resolution=(2, 4), metadata={"axes": axes, "unit": "um", "spacing": 3})


def in_ome(array, axes, **options):
    sizes = {"PhysicalSizeX": 0.5, "PhysicalSizeY": 0.25, "PhysicalSizeZ": 3}
    return tiff(array, ome=True, metadata={"axes": axes, **sizes}, **options)


def two_sizes():
    file = io.BytesIO()
    with tifffile.TiffWriter(file) as writer:
        for page in (DEEP[0], DEEP[1, :2]):
            writer.write(page, resolution=(2, 4), resolutionunit="none", metadata=None, description=None)
    return file.getvalue()


def holed(values, where):
    return np.where(where, np.nan, values)


def by_channel(colors):
    return np.moveaxis(colors, -1, -3)


GRAY, DEEP = (noise(12, 5, dtype=dtype).reshape(3, 4, 5) for dtype in (np.uint8, np.uint16))
RGB, DEEP_RGB = (noise(8, 5, 3, dtype).reshape(2, 4, 5, 3) for dtype in (np.uint8, np.uint16))
RGBA, DEEP_RGBA = (noise(8, 5, 4, dtype).reshape(2, 4, 5, 4) for dtype in (np.uint8, np.uint16))
TWELVE, FLOATS = DEEP >> 4, np.float32(DEEP) / 7 - 900
HOLE = np.arange(60).reshape(3, 4, 5) == 27
SIZE, CT = (0.5, 0.25), {"RescaleIntercept": -1024, "PixelSpacing": [0.25, 0.5]}
PADDING = element("PixelPaddingValue", "US", int(TWELVE[0, 0, 0]))
FLOAT_RGB = np.float32(DEEP_RGB[0]) / 7

KINDS = {
    "8-bit gray": Kind(calibrated(GRAY[0], "YX"), GRAY[0], size=SIZE),
    "16-bit gray": Kind(gray_tiff(DEEP[0]), DEEP[0]),
    "12-bit stack": Kind(tiff_of_12_bits(TWELVE), TWELVE, (1, 3, 1)),
    "time series": Kind(calibrated(DEEP, "TYX"), DEEP, (1, 1, 3), SIZE),
    "hyperstack": Kind(
        in_ome(DEEP.reshape(3, 2, 2, 5), "CZYX"), DEEP.reshape(3, 2, 2, 5).swapaxes(0, 1), (3, 2, 1), SIZE
    ),
    "ct": Kind(dicom(TWELVE[0], **CT), TWELVE[0] - 1024.0, size=SIZE, unit="mm"),
    "signed ct": Kind(dicom(np.int16(TWELVE[0]) - 900, bits=16), TWELVE[0] - 900.0),
    "inverted x-ray": Kind(dicom(TWELVE[0], photometric="MONOCHROME1"), TWELVE[0]),
    "padded ct": Kind(
        dicom(TWELVE[0], PADDING, **CT), holed(TWELVE[0] - 1024.0, TWELVE[0] == TWELVE[0, 0, 0]), size=SIZE, unit="mm"
    ),
    "floats": Kind(calibrated(FLOATS, "ZYX"), FLOATS, (1, 3, 1), SIZE),
    "floats with NaN in one plane": Kind(calibrated(holed(FLOATS, HOLE), "ZYX"), holed(FLOATS, HOLE), (1, 3, 1), SIZE),
    "float channels": Kind(calibrated(FLOATS, "CYX"), FLOATS, (3, 1, 1), SIZE),
    "a mask of floats with NaN": Kind(
        gray_tiff(holed(FLOATS, HOLE)[1]),
        holed(65535 * (FLOATS > 3000), HOLE)[1],
        steps=({"op": "threshold", "method": "manual", "level": 3000, "set_on": "values"},),
    ),
    "ignored values": Kind(gray_tiff(GRAY), holed(GRAY, GRAY < 30), (1, 3, 1), job={"ignore_below": 30}),
    "a typed pixel size": Kind(gray_tiff(GRAY[0]), GRAY[0], size=SIZE, job={"pixel_size": "0.5 x 0.25 µm"}),
    "resized": Kind(
        calibrated(GRAY[0], "YX"),
        GRAY[0].repeat(2, 0).repeat(2, 1),
        size=(0.25, 0.125),
        steps=({"op": "resize", "factor": 2},),
    ),
    "8-bit RGB": Kind(tiff(RGB[0]), RGB[0]),
    "8-bit RGB stack": Kind(calibrated(RGB, "ZYXS"), RGB, (1, 2, 1), SIZE),
    "8-bit RGBA": Kind(tiff(RGBA[0]), RGBA[0, ..., :3]),
    "8-bit gray and alpha": Kind(ts.encode(RGBA[0, ..., :2]).data, RGBA[0, ..., [0, 0, 0]].transpose(1, 2, 0)),
    "16-bit gray and alpha": Kind(ts.encode(DEEP_RGBA[0, ..., :2]).data, DEEP_RGBA[0, ..., [0, 0, 0, 1]], (4, 1, 1)),
    "16-bit RGB": Kind(in_ome(DEEP_RGB[0], "YXS"), by_channel(DEEP_RGB[0]), (3, 1, 1), SIZE),
    "16-bit RGB stack": Kind(in_ome(DEEP_RGB, "ZYXS"), by_channel(DEEP_RGB), (3, 2, 1), SIZE),
    "16-bit RGBA pages": Kind(tiff(DEEP_RGBA), by_channel(DEEP_RGBA), (4, 2, 1)),
    "float RGB": Kind(tiff(FLOAT_RGB, photometric="rgb"), by_channel(FLOAT_RGB), (3, 1, 1)),
    "float RGB with NaN": Kind(
        tiff(holed(FLOAT_RGB, HOLE[1, ..., None]), photometric="rgb"), holed(by_channel(FLOAT_RGB), HOLE[1]), (3, 1, 1)
    ),
    "planes of two sizes": Kind(two_sizes(), DEEP[0], size=SIZE, job={"pixel_size": "0.5 x 0.25 um"}),
}


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    paths = [tmp_path_factory.mktemp("imagej") / "saved.tif" for _ in KINDS]
    for kind, path in zip(KINDS.values(), paths, strict=True):
        ts.Job(ts.Recipe(kind.steps), plane="all", **kind.job or {}).run(kind.data, path)
    return dict(zip(KINDS, zip(paths, ask_imagej(("open", path) for path in paths), strict=True), strict=True))


@pytest.mark.parametrize("name", KINDS)
def test_imagej_opens_it_with_its_values_and_calibration(name, opened):
    kind, (path, found) = KINDS[name], opened[name]
    assert tuple(found["dimensions"][2:]) == kind.channels_slices_frames
    # Floats come within one of their 65,536 levels.
    assert_allclose(np.ravel(found["values"]), np.ravel(kind.values), atol=0.15 * ("float" in name))
    if kind.size:
        assert (found["size"][:2], found["unit"]) == (pytest.approx(kind.size), kind.unit)
    if kind.size and kind.channels_slices_frames[1] > 1:
        assert found["size"][2] == 3
    with Image.open(path) as in_pillow:
        assert in_pillow.size == tuple(found["dimensions"][:2])
