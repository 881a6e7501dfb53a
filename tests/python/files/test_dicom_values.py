"""DICOM's curved windows, real-world values and masks of one bit, beside pydicom and the standard's formulas."""

import copy
import io
import pickle
import struct
import zlib

import imagecodecs
import numpy as np
import pydicom
import pytest
from images import by_pillow, noise, scene
from made_files import dicom, element, item, values_of
from numpy.testing import assert_allclose, assert_array_equal
from pydicom import uid
from pydicom.encaps import encapsulate
from pydicom.pixels import apply_modality_lut, apply_voi_lut

import tonescope as ts
from tonescope.bridge.drawing.layers import drawing, shown_span
from tonescope.core.arrays import frame_of
from tonescope.core.work import finish

RAMP = np.arange(4096, dtype=np.uint16).reshape(16, 256)
SIGMOID = {"WindowCenter": 40, "WindowWidth": 400, "VOILUTFunction": "SIGMOID"}
CT = {"RescaleIntercept": -1024, "RescaleSlope": 1}
ENTRIES = (np.linspace(0, 1, 900) ** 0.5 * 16383).astype(np.uint16)


def voi_table(first, kind="OW"):
    descriptor = element("LUTDescriptor", "SS" if first < 0 else "US", [len(ENTRIES), first, 14])
    return [item(descriptor | element("LUTData", kind, ENTRIES.tobytes() if kind == "OW" else ENTRIES.tolist()))]


def shown(picture):
    """As shares of white."""
    return np.atleast_3d(ts.stretch(picture, method="window"))[..., 0] / ((picture.levels or 65536) - 1)


@pytest.mark.parametrize("photometric", ["MONOCHROME2", "MONOCHROME1"])
@pytest.mark.parametrize(
    "fields",
    [
        SIGMOID,
        {"VOILUTSequence": voi_table(-300)},
        {"VOILUTSequence": voi_table(100, "US"), "WindowCenter": 40, "WindowWidth": 400},
    ],
    ids=["sigmoid", "table", "table and window"],
)
def test_a_window_follows_its_curve(fields, photometric):
    data = dicom(RAMP, photometric=photometric, **CT, **fields)
    header = pydicom.dcmread(io.BytesIO(data))
    peers = apply_voi_lut(apply_modality_lut(RAMP, header).astype(int), header)
    expected = peers / 16383 if "VOILUTSequence" in fields else (peers + 1024) / 4095
    expected = 1 - expected if photometric == "MONOCHROME1" else expected
    picture = ts.read(data)
    for each in (picture, copy.deepcopy(picture), pickle.loads(pickle.dumps(picture))):
        assert_allclose(shown(each), expected, atol=0.501 / 4095)
    frame = frame_of(picture)
    on_screen = finish(drawing(frame, finish(shown_span(frame, brighten=True))))["rgba"][..., 0]
    assert_allclose(on_screen, 255 * expected, atol=0.501)
    assert_array_equal(values_of(picture), RAMP - 1024.0)


def test_an_enhanced_frames_sigmoid_on_floats():
    values = np.linspace(-900, 900, 64, dtype=np.float32).reshape(8, 8)
    header = pydicom.dcmread(io.BytesIO(dicom(RAMP[:8, :8])))
    del header.PixelData
    header.update({"BitsAllocated": 32, "BitsStored": 32, "HighBit": 31, "FloatPixelData": values.tobytes()})
    header.SharedFunctionalGroupsSequence = [item(FrameVOILUTSequence=[item(**SIGMOID)])]
    header.save_as(file := io.BytesIO())
    assert_allclose(shown(ts.read(file.getvalue())), 1 / (1 + np.exp(-4 * (values - 40) / 400)), atol=1e-4)


def test_a_table_of_a_file_without_types_may_start_below_zero():
    tables = [item(element("LUTDescriptor", "US", [900, 65236, 14]) | element("LUTData", "OW", ENTRIES.tobytes()))]
    picture = ts.read(dicom(RAMP, syntax=uid.ImplicitVRLittleEndian, VOILUTSequence=tables, **CT))
    assert picture.window == (-300, 599)


def test_a_window_shows_high_values_bright_though_the_slope_is_negative():
    fields = {"WindowCenter": -1000, "WindowWidth": 2000, "VOILUTFunction": "LINEAR_EXACT"}
    picture = ts.read(dicom(RAMP, RescaleIntercept=0, RescaleSlope=-1, **fields))
    assert_allclose(shown(picture), (1 - RAMP / 2000).clip(0, 1), atol=0.501 / 4095)


def mapping(first, last, unit="ms", **fields):
    ends = element("RealWorldValueFirstValueMapped", "US", first) | element("RealWorldValueLastValueMapped", "US", last)
    return item(ends, MeasurementUnitsCodeSequence=[item(CodeValue=unit)], **fields)


def line(first, last, intercept, slope, unit="ms"):
    return mapping(first, last, unit, RealWorldValueIntercept=intercept, RealWorldValueSlope=slope)


@pytest.mark.parametrize("is_enhanced", [False, True])
@pytest.mark.parametrize(
    ("mappings", "expected"),
    [
        ([line(0, 4095, -5, 0.25)], RAMP / 4 - 5),
        ([line(0, 4095, 9, -2), line(0, 4095, 0, 1, "s")], 9 - 2.0 * RAMP),
        ([line(10, 2000, 0, 3)], np.where((RAMP >= 10) & (RAMP <= 2000), 3.0 * RAMP, np.nan)),
        ([line(0, 999, 0, 1), line(1000, 4095, -1000, 2)], np.where(RAMP < 1000, RAMP, 2.0 * RAMP - 1000)),
        ([mapping(0, 4095, RealWorldValueLUTData=(RAMP.ravel() ** 1.2).tolist())], RAMP**1.2),
    ],
    ids=["line", "alternatives", "part", "pieces", "table"],
)
def test_real_world_values_take_the_place_of_the_modalitys(mappings, expected, is_enhanced):
    fields = {"RealWorldValueMappingSequence": mappings}
    fields = {"SharedFunctionalGroupsSequence": [item(**fields)]} if is_enhanced else fields
    window = {"WindowCenter": 0, "WindowWidth": 1000, "VOILUTFunction": "LINEAR_EXACT"}
    picture, is_known = ts.read(dicom(RAMP, **CT, **window, **fields)), np.isfinite(expected)
    assert_allclose(values_of(picture)[is_known], expected[is_known], atol=np.nanmax(abs(expected)) / 100_000)
    assert np.ravel(ts.histogram(picture).counts).sum() == is_known.sum()
    assert "real-world value mapping, and are in ms" in " ".join(picture.facts)
    # The window is still about the modality's values.
    assert_allclose(shown(picture)[is_known], ((RAMP - 524.0) / 1000).clip(0, 1)[is_known], atol=2e-4)
    assert picture.window == pytest.approx(sorted(expected.flat[[524, 1524]]))


def test_a_mapping_that_repeats_the_rescale_changes_nothing():
    picture = ts.read(dicom(RAMP, RealWorldValueMappingSequence=[line(0, 4095, -1024, 1)], **CT))
    assert (picture.scale, picture.notices) == ((-1024, 1), [])


def in_fragments(frames, syntax, coded, bits):
    header = pydicom.dcmread(io.BytesIO(dicom(frames, bits=8 * frames.itemsize)))
    header.update({"BitsAllocated": bits, "BitsStored": bits, "HighBit": bits - 1})
    header.PixelData = encapsulate([*map(coded, frames)])
    header["PixelData"].is_undefined_length, header["PixelData"].VR = True, "OB"
    header.file_meta.TransferSyntaxUID = syntax
    pydicom.dcmwrite(file := io.BytesIO(), header, implicit_vr=False, little_endian=True, force_encoding=True)
    return file.getvalue()


def packed(frame):
    return np.packbits(frame, bitorder="little").tobytes()


def rle(data):
    return struct.pack("<2I56x", 1, 64) + imagecodecs.packbits_encode(data)


@pytest.mark.parametrize("shape", [(3, 16, 16), (3, 7, 5), (2, 510, 511)])
@pytest.mark.parametrize(
    ("syntax", "coded"),
    [
        (uid.RLELossless, lambda frame: rle(packed(frame))),
        (uid.RLELossless, lambda frame: rle(frame.tobytes())),
        ("1.2.840.10008.1.2.8.1", lambda frame: zlib.compress(packed(frame), wbits=-15)),
    ],
    ids=["rle", "rle of bytes", "deflate"],
)
def test_a_mask_of_one_bit_may_be_compressed(syntax, coded, shape):
    masks = (noise(shape[0] * shape[1], shape[2]) > 240).astype(np.uint8).reshape(shape)
    data = in_fragments(masks, syntax, coded, 1)
    assert_allclose([values_of(ts.read(data, plane=plane)) for plane in range(shape[0])], masks)


@pytest.mark.parametrize(
    ("syntax", "coded"),
    [("1.2.840.10008.1.2.8.1", lambda frame: zlib.compress(frame, wbits=-15)), ("1.2.840.10008.1.2.1.98", bytes)],
    ids=["deflated", "plain"],
)
def test_deep_frames_may_be_fragments(syntax, coded):
    frames = RAMP.reshape(4, 4, 256)
    assert_array_equal(ts.read(in_fragments(frames, syntax, coded, 16), plane=2).pixels, frames[2])
    with pytest.raises(ts.TonescopeError, match="cut off"):
        ts.read(in_fragments(frames, syntax, lambda frame: coded(frame)[:50], 16))


def test_a_jpeg_frame_that_stops_early_is_refused():
    frames = scene(128, 64).reshape(2, 64, 64)
    data = in_fragments(frames, uid.JPEGBaseline8Bit, lambda frame: by_pillow(frame, "jpeg")[:-99] + b"\xff\xd9", 8)
    with pytest.raises(ts.TonescopeError, match="cut off"):
        ts.read(data)
