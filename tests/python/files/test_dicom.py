"""What DICOM's stored numbers mean, by the standard's formulas."""

import io
from pathlib import Path

import numpy as np
import pydicom
import pytest
from images import noise
from made_files import dicom, element, item, values_of
from numpy.testing import assert_allclose, assert_array_equal
from pydicom import uid

import tonescope as ts
from tonescope.files.reading import Planes

BUNDLED = Path(pydicom.__file__).parent / "data" / "test_files"
CT = np.int16([[-2000, -1999, -1500, 0, 2047]])


def counted(picture):
    return (picture.pixels[..., 1] > 0).ravel().tolist()


def test_signed_values_are_shifted_by_half_their_range():
    picture = ts.read(dicom(np.int16([[-2048, -1, 0, 2047]]), RescaleIntercept=-1024, RescaleSlope=2))
    assert picture.pixels.tolist() == [[0, 2047, 2048, 4095]]
    assert values_of(picture).tolist() == [[-5120, -1026, -1024, 3070]]


@pytest.mark.parametrize(("stored", "high_bit"), [([0x8005, 0x0FFF], 11), ([0x0050, 0xFFF0], 15), ([5, 0x0FFF], 15)])
def test_only_the_bits_in_use_are_read(stored, high_bit):
    data = dicom(np.uint16([stored]), bits=16, BitsStored=12, HighBit=high_bit)
    assert ts.read(data).pixels.tolist() == [[5, 4095]]


@pytest.mark.parametrize("photometric", ["MONOCHROME1", "MONOCHROME2"])
@pytest.mark.parametrize(
    ("fields", "left_out"),
    [
        (element("PixelPaddingValue", "SS", -2000), 1),
        (element("PixelPaddingValue", "US", 63536), 1),
        (element("PixelPaddingValue", "SS", -1500) | element("PixelPaddingRangeLimit", "US", 63536), 3),
    ],
)
def test_padding_is_not_counted(fields, left_out, photometric):
    picture = ts.read(dicom(CT, fields, photometric=photometric, RescaleIntercept=-1024))
    assert counted(picture) == [False] * left_out + [True] * (5 - left_out)
    assert ts.histogram(picture).value_statistics()["mean"] == [pytest.approx(CT[0, left_out:].mean() - 1024)]
    assert f"{left_out} pixels are padding" in picture.facts[0]


def test_padding_beyond_the_bits_in_use_takes_no_data_with_it():
    padding = element("PixelPaddingValue", "SS", -32768)
    data = dicom(np.int16([[-32768, 0, 7]]), padding, bits=16, BitsStored=12, HighBit=11)
    assert counted(ts.read(data)) == [False, True, True]


def test_float_padding_leaves_the_range_to_the_rest():
    image, file = pydicom.dcmread(io.BytesIO(dicom(np.zeros((1, 3), np.uint16)))), io.BytesIO()
    del image.PixelData, image.BitsStored, image.HighBit, image.PixelRepresentation
    image.update({"BitsAllocated": 32, "FloatPixelData": np.float32([-1e9, 1, 2]).tobytes()})
    image.FloatPixelPaddingValue = -1e9
    image.save_as(file)
    assert ts.read(file.getvalue()).pixels.tolist() == [[[0, 0], [0, 65535], [65535, 65535]]]


def test_a_dose_is_in_gray():
    dose = pydicom.dcmread(BUNDLED / "rtdose.dcm")
    assert_allclose(values_of(ts.read(BUNDLED / "rtdose.dcm", plane=7)), dose.pixel_array[7] * 1e-6, atol=1e-5)
    assert_allclose(values_of(ts.read(dicom(np.uint16([[0, 795]]), DoseGridScaling=0.001))), [[0, 0.795]])


@pytest.mark.parametrize("table", [[7, 500, 60000], np.uint16([7, 500, 60000]).tobytes()], ids=["US", "OW"])
@pytest.mark.parametrize("first", [-1, 65535])
def test_a_modality_table_gives_the_values(table, first):
    fields = element("LUTDescriptor", "SS" if first < 0 else "US", [3, first, 16])
    fields |= element("LUTData", "OW" if isinstance(table, bytes) else "US", table)
    picture = ts.read(dicom(np.int16([[-9, -1, 0, 1, 9]]), ModalityLUTSequence=[item(fields)]))
    assert values_of(picture).tolist() == [[7, 7, 500, 60000, 60000]]


@pytest.mark.parametrize(
    ("photometric", "shape", "levels"),
    [
        ("MONOCHROME2", "IDENTITY", [0, 4000]),
        ("MONOCHROME2", "INVERSE", [4095, 95]),
        ("MONOCHROME1", "INVERSE", [4095, 95]),
    ],
)
def test_a_presentation_shape_inverts_once(photometric, shape, levels):
    picture = ts.read(dicom(np.uint16([[0, 4000]]), photometric=photometric, PresentationLUTShape=shape))
    assert (picture.pixels.tolist(), values_of(picture).tolist()) == ([levels], [[0, 4000]])


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("factor", [1, 256])
def test_a_palette_is_looked_up_in_either_byte_order(order, factor):
    palette, indices = np.uint16([[250, 3, 9], [10, 128, 77], [0, 255, 40]]) * factor, np.uint16([[0, 5, 6, 7, 900]])
    fields = {"PixelData": indices.astype(f"{order}u2").tobytes()}
    for color, table in zip(("Red", "Green", "Blue"), palette.T, strict=True):
        fields |= element(f"{color}PaletteColorLookupTableDescriptor", "US", [3, 5, 16])
        fields[f"{color}PaletteColorLookupTableData"] = table.astype(f"{order}u2").tobytes()
    syntax = uid.ExplicitVRBigEndian if order == ">" else uid.ImplicitVRLittleEndian
    pixels = ts.read(dicom(indices, fields, photometric="PALETTE COLOR", syntax=syntax)).pixels
    assert_array_equal(pixels, palette[np.newaxis, [0, 0, 1, 2, 2]].astype(f"u{1 + (factor > 1)}"), strict=True)


@pytest.mark.parametrize("syntax", [uid.ImplicitVRLittleEndian, uid.ExplicitVRLittleEndian])
def test_a_file_needs_no_preamble_and_no_meta_information(syntax):
    data = dicom(CT, syntax=syntax)
    for start in (128, 132, 144 + int.from_bytes(data[140:144], "little")):
        assert_array_equal(values_of(ts.read(data[start:])), CT)


def test_frames_of_one_bit_need_not_start_on_a_byte():
    bits = noise(9, 5).reshape(3, 3, 5) >> 7
    packed = np.packbits(bits, bitorder="little").tobytes()
    data = dicom(bits, bits=1, BitsAllocated=1, PixelData=packed)
    assert_array_equal([ts.read(data, plane=plane).pixels for plane in range(3)], bits * 255)


def test_deflated_frames_are_read_in_any_order():
    stored = noise(30, 7, dtype=np.uint16).reshape(6, 5, 7)
    data = dicom(stored, bits=16, syntax=uid.DeflatedExplicitVRLittleEndian)
    planes = Planes(data)
    for plane in (3, 4, 0, 5, 1):
        assert_array_equal(planes.read_detailed(plane, None)[0].pixels, stored[plane])


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "name",
    [
        *(
            "ExplVR_BigEnd",
            "MR_small_expb",
            "MR_small_RLE",
            "image_dfl",
            "liver_expb_1frame",
            "SC_rgb_rle_16bit_2frame",
        ),
        *("SC_rgb_small_odd_big_endian", "SC_ybr_full_422_uncompressed", "examples_ybr_color", "examples_jpeg2k"),
        *("SC_jpeg_no_color_transform", "SC_rgb_dcmtk_+eb+cr", "J2K_pixelrep_mismatch", "SC_rgb_jpeg"),
    ],
)
def test_pydicoms_samples_equal_its_own_decoding(name):
    image, path = pydicom.dcmread(BUNDLED / f"{name}.dcm"), BUNDLED / f"{name}.dcm"
    picture = ts.read(path, plane=int(image.get("NumberOfFrames", 1)) - 1)
    expected = pydicom.pixels.apply_rescale(pydicom.pixels.pixel_array(image, index=picture.planes - 1), image)
    found = picture.scale[0] + picture.scale[1] * picture.pixels if expected.ndim == 3 else values_of(picture)
    assert_allclose(found, expected)
