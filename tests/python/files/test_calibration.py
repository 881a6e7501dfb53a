"""What a file says about its pixels: axes, sizes, windows and calibrated values."""

import io
from itertools import permutations

import numpy as np
import pytest
import tifffile
from images import noise
from made_files import dicom, item, tiff, values_of
from numpy.testing import assert_allclose

import tonescope as ts
from tonescope.files.metadata.axes import imagej_order
from tonescope.files.readers.tiff_metadata import imagej_description

NAMES, LENGTHS = {"T": "time", "Z": "slice", "C": "channel"}, {"T": 3, "Z": 5, "C": 2}


def described(picture):
    """What tifffile makes of the description that an export gets."""
    return tifffile.tifffile.imagej_description_metadata(
        imagej_description(picture.metadata, picture.scale, picture.planes)
    )


@pytest.mark.parametrize("kind", ["ome", "ome without places", "shaped"])
@pytest.mark.parametrize("order", ["".join(each) for each in permutations("TZC")])
def test_axes_are_read_in_any_order_and_described_in_imagejs(order, kind):
    numbers = np.arange(30, dtype=np.uint8).reshape([LENGTHS[axis] for axis in order])
    stack = numbers[..., None, None] + np.zeros((6, 7), np.uint8)
    data = tiff(stack, ome=kind != "shaped", photometric="minisblack", metadata={"axes": f"{order}YX"})
    picture = ts.read(data.replace(b"TiffData", b"TiffNone") if "without" in kind else data)
    assert picture.axes == tuple((NAMES[axis], LENGTHS[axis]) for axis in order)
    assert [described(picture)[name] for name in ("channels", "slices", "frames")] == [2, 5, 3]
    assert imagej_order(picture.axes) == np.einsum(f"{order}->TZC", numbers).ravel().tolist()


def test_omes_own_places_overrule_its_order():
    places = "".join(f'<TiffData IFD="{page}" FirstZ="{page % 3}" FirstC="{page // 3}"/>' for page in range(6))
    xml = f'<OME><Pixels DimensionOrder="XYCZT" SizeC="2" SizeZ="3" SizeT="9">{places}</Pixels></OME>'
    data = tiff(np.zeros((6, 5, 5), np.uint8), description=xml, metadata=None)
    assert ts.read(data).axes == (("channel", 2), ("slice", 3))


@pytest.mark.parametrize(
    ("shape", "options", "axes"),
    [
        ((6, 7), {}, ()),
        ((5, 6, 7), {}, (("page", 5),)),
        ((5, 2, 6, 7), {"imagej": True, "metadata": {"axes": "TCYX"}}, (("time", 5), ("channel", 2))),
        ((6, 7, 5), {"photometric": "minisblack", "planarconfig": "contig"}, (("channel", 5),)),
        ((2, 5, 6, 7), {"photometric": "minisblack", "planarconfig": "separate"}, (("page", 2), ("channel", 5))),
        ((5, 6, 7, 3), {"ome": True, "metadata": {"axes": "ZYXS"}}, (("slice", 5),)),
    ],
)
def test_axes_of_other_tiffs(shape, options, axes):
    assert ts.read(tiff(np.zeros(shape, np.uint8), **options)).axes == axes


def test_each_axis_keeps_its_own_unit():
    sizes = {"PhysicalSizeX": 100, "PhysicalSizeXUnit": "nm", "PhysicalSizeY": 0.25, "PhysicalSizeZ": 0.3}
    more = {"axes": "ZYX", "TimeIncrement": 40, "TimeIncrementUnit": "ms"}
    picture = ts.read(tiff(np.zeros((5, 6, 7), np.uint8), ome=True, metadata=sizes | more))
    assert picture.resolution == pytest.approx((25.4e6 / 100, 25.4e3 / 0.25))
    assert [described(picture)[name] for name in ("unit", "spacing", "zunit", "finterval", "tunit")] == [
        *("nm", 0.3, "\\u00B5m", 40, "ms")
    ]


def test_a_kymographs_units_turn_with_it():
    units = {"unit": "um", "yunit": "s"}
    picture = ts.read(tiff(noise(4, 5), imagej=True, resolution=(2, 8), metadata=units, extratags=[(274, "H", 1, 6)]))
    assert (picture.metadata.density, picture.resolution) == ((8, 2), None)
    assert [described(picture)[name] for name in units] == ["s", "um"]


@pytest.mark.parametrize(
    ("tag", "text", "nanometers"),
    [
        (34682, "[Scan]\r\nPixelWidth=2.5e-009\r\nPixelHeight=5e-009\r\n", (2.5, 5)),
        (34118, "AP_PIXEL_SIZE\r\nPixel Size = 8.0 nm\r\nAP_IMAGE_PIXEL_SIZE\r\nImage Pixel Size = 4.0 nm\r\n", (4, 4)),
        (34118, "AP_PIXEL_SIZE\r\nPixel Size = 8.0 nm\r\nAP_WIDTH\r\nWidth = 1.0 µm\r\n", (200, 200)),
        (34682, "[System]\r\nType=SEM\r\n", None),
    ],
)
def test_an_electron_microscopes_pixel_size_is_kept_or_said_to_be_lost(tag, text, nanometers):
    picture = ts.read(tiff(noise(4, 5), resolution=(64, 64), extratags=[(tag, "s", 0, text.encode("cp1252"))]))
    for kind in ("png", "jpeg", "webp", "bmp", "tiff"):
        saved = ts.encode(picture, format=kind)
        assert ("pixel size" in " ".join(saved.notices)) == (not nanometers)
    expected = nanometers and pytest.approx([25.4e6 / size for size in nanometers])
    assert picture.resolution == expected
    assert ts.read(saved.data).resolution == expected


@pytest.mark.parametrize("photometric", ["minisblack", "miniswhite"])
@pytest.mark.parametrize(("calibration", "values"), [("cf=0\nc0=-7\nc1=2\n", [-7, 393]), ("", [0, 200])])
def test_imagejs_values_are_what_imagej_measures(photometric, calibration, values):
    data = tiff(
        np.uint8([[0, 200]]), photometric=photometric, description=f"ImageJ=1.53t\n{calibration}", metadata=None
    )
    picture = ts.read(data)
    assert picture.pixels.tolist() == [[255, 55] if photometric == "miniswhite" else [0, 200]]
    assert (
        values_of(picture).tolist() == values_of(ts.read(ts.encode(picture, format="tiff").data)).tolist() == [values]
    )


def test_imagejs_calibration_is_written_as_offset_and_slope():
    saved = tifffile.TiffFile(io.BytesIO(ts.encode(ts.from_values([[-7, 131_063]]), format="tiff").data))
    assert [saved.imagej_metadata[name] for name in ("cf", "c0", "c1")] == [0, -7, 2]


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.int16, np.float32])
def test_gdals_scale_and_offset_apply_to_each_band(dtype):
    scales, stored = [(-273.15, 0.02), (5, -3)], noise(4, 5, 2).astype(dtype)
    items = "".join(
        f'<Item name="{role.upper()}" sample="{band}" role="{role}">{number}</Item>'
        for band, scale in enumerate(scales)
        for role, number in zip(("offset", "scale"), scale, strict=True)
    )
    tags = [(42112, "s", 0, f"<GDALMetadata>{items}</GDALMetadata>")]
    data = tiff(stored, photometric="minisblack", planarconfig="contig", extrasamples=[0], extratags=tags)
    for band, (offset, slope) in enumerate(scales):
        expected = offset + slope * stored[..., band].astype(float)
        assert_allclose(values_of(ts.read(data, plane=band)), expected, atol=abs(slope) / 400)


@pytest.mark.parametrize(
    ("entries", "windows"),
    [
        ({}, [None, None]),
        ({"min": 100, "max": 900}, [None, None]),
        ({"min": 0, "max": 65535}, [None, None]),
        ({"min": 150, "max": 400}, [(150, 400)] * 2),
        ({"min": 150, "max": 400, "cf": 0, "c0": 10, "c1": -2}, [(-790, -290)] * 2),
        ({"axes": "CYX", "Ranges": (100.0, 900.0, 3.0, 8.0)}, [None, (3, 8)]),
    ],
)
def test_imagejs_display_range_is_a_window_if_someone_chose_it(entries, windows):
    data = tiff(np.uint16([[[100, 900]], [[1, 9]]]), imagej=True, metadata={"axes": "ZYX", **entries})
    assert [ts.read(data, plane=plane).window for plane in (0, 1)] == windows


@pytest.mark.parametrize(
    ("fields", "window"),
    [
        ({}, None),
        ({"WindowCenter": [40, 600], "WindowWidth": [400, 2000]}, (-160, 239)),
        ({"WindowCenter": 40, "WindowWidth": 400, "VOILUTFunction": "LINEAR_EXACT"}, (-160, 240)),
        ({"WindowCenter": 0.25, "WindowWidth": 0.5}, (0, 0.5)),
        ({"WindowCenter": 40, "WindowWidth": 0}, None),
    ],
)
def test_dicoms_window(fields, window):
    assert ts.read(dicom(np.uint16([[0, 4095]]), RescaleIntercept=-1024, **fields)).window == window


def test_each_enhanced_frame_has_its_own_values_window_and_place():
    groups = [
        item(
            PixelValueTransformationSequence=[item(RescaleSlope=frame + 1, RescaleIntercept=-frame)],
            FrameVOILUTSequence=[item(WindowCenter=frame, WindowWidth=10)],
            PlanePositionSequence=[item(ImagePositionPatient=[0, 3 * (frame // 2), 4 * (frame // 2)])],
            FrameContentSequence=[item(TemporalPositionIndex=1 + frame % 2)],
        )
        for frame in range(6)
    ]
    shared = [item(PixelMeasuresSequence=[item(PixelSpacing=[0.5, 0.25], SliceThickness=1)])]
    stored = np.full((6, 1, 2), 100, np.uint16)
    data = dicom(stored, PerFrameFunctionalGroupsSequence=groups, SharedFunctionalGroupsSequence=shared)
    picture = ts.read(data, plane=3)
    assert (values_of(picture).tolist(), picture.window) == ([[397, 397]], (-2, 7))
    assert (picture.axes, picture.resolution) == ((("slice", 3), ("time", 2)), pytest.approx((101.6, 50.8)))
    assert [described(picture)[name] for name in ("spacing", "unit")] == [5, "mm"]


@pytest.mark.parametrize(
    ("fields", "axis", "entries"),
    [
        ({}, "frame", {"slices": 3}),
        ({"FrameTime": 40}, "time", {"frames": 3, "finterval": 0.04, "tunit": "sec"}),
        ({"GridFrameOffsetVector": [0, -2.5, -5], "SliceThickness": 1}, "slice", {"spacing": 2.5, "zunit": "mm"}),
        ({"SliceVector": [1, 2, 3], "SpacingBetweenSlices": -4}, "slice", {"slices": 3, "spacing": 4}),
    ],
)
def test_axes_of_classic_dicom(fields, axis, entries):
    picture = ts.read(dicom(np.zeros((3, 2, 2), np.uint16), **fields))
    assert picture.axes == ((axis, 3),)
    assert entries.items() <= described(picture).items()


def region(across, down, unit=3):
    return item(PhysicalDeltaX=across, PhysicalDeltaY=down, PhysicalUnitsXDirection=unit, PhysicalUnitsYDirection=3)


@pytest.mark.parametrize(
    ("fields", "is_kept"),
    [
        ({"ImagePlanePixelSpacing": [0.5, 0.25]}, True),
        ({"ImagerPixelSpacing": [0.5, 0.25]}, True),
        ({"PixelSpacing": [0.5, 0.25], "ImagerPixelSpacing": [9, 9]}, True),
        ({"SequenceOfUltrasoundRegions": [region(0.025, 0.05), region(0.004, 1, unit=4)]}, True),
        ({"SequenceOfUltrasoundRegions": [region(0.025, 0.05), region(0.01, 0.01)]}, False),
        ({"SequenceOfUltrasoundRegions": [region(None, 0.05)]}, False),
        ({"SequenceOfUltrasoundRegions": [region(0.025, None)]}, False),
    ],
)
def test_dicoms_pixel_size_is_kept_or_said_to_be_lost(fields, is_kept):
    picture = ts.read(dicom(np.uint16([[0, 4095]]), **fields))
    assert picture.resolution == (pytest.approx((101.6, 50.8)) if is_kept else None)
    assert ("pixel size" in " ".join(picture.notices)) != is_kept


def test_plain_facts_are_told_from_warnings():
    values = np.stack([noise(40, 40).astype(np.float32)] * 2)
    values[0, 0, :2] = 1e9, np.nan
    picture = ts.read(tiff(values))
    assert (len(picture.facts), picture.is_mapped) == (3, True)
    assert [notice[:16] for notice in picture.notices if notice not in picture.facts] == ["Far-off outliers"]
