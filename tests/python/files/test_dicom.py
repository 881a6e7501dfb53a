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


@pytest.mark.parametrize(
    ("bits", "dtype"), [(4, "u1"), (7, "i1"), (8, "u1"), (8, "i1"), (9, "u2"), (15, "i2"), (16, "u2")]
)
@pytest.mark.parametrize("photometric", ["MONOCHROME1", "MONOCHROME2"])
def test_the_ends_of_any_depth_are_black_and_white(bits, dtype, photometric):
    stored = (np.array([[0, 2**bits - 1]]) - (dtype[0] == "i") * 2 ** (bits - 1)).astype(dtype)
    picture, top = ts.read(dicom(stored, bits=bits, photometric=photometric, RescaleSlope=3)), 2 ** max(bits, 8) - 1
    assert picture.pixels.tolist() == [[top, 0] if photometric == "MONOCHROME1" else [0, top]]
    assert (picture.bits, picture.pixels.itemsize) == (bits, stored.itemsize)
    assert_allclose(values_of(picture), 3.0 * stored, atol=1e-9)
    assert ["is MONOCHROME1" in fact for fact in picture.facts] == [True] * (photometric == "MONOCHROME1")


@pytest.mark.parametrize("keyword", ["HighBit", "SamplesPerPixel", "PixelRepresentation", "PhotometricInterpretation"])
def test_an_attribute_that_is_missing_takes_its_usual_value(keyword):
    assert ts.read(dicom(np.uint16([[2, 40000]]), bits=16, **{keyword: None})).pixels.tolist() == [[2, 40000]]
    assert_array_equal(
        ts.read(dicom(noise(2, 3, 3), bits=8, photometric="RGB", PlanarConfiguration=None)).pixels, noise(2, 3, 3)
    )


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"PhotometricInterpretation": "HSV"}, "color model HSV with 1 samples"),
        ({"SamplesPerPixel": 2}, "with 2 samples"),
        ({"NumberOfFrames": 2, "DataSetTrailingPadding": bytes(99)}, "cut off"),
    ],
)
def test_a_header_that_does_not_fit_is_named(fields, message):
    with pytest.raises(ts.TonescopeError, match=message):
        ts.read(dicom(CT, **fields), plane=1)


def test_padding_under_an_overlay_or_after_lossy_compression():
    stored, padding = np.uint16([[0x8005, 5, 4, 6]]), element("PixelPaddingValue", "US", 5)
    picture = ts.read(dicom(stored, padding, bits=16, BitsStored=12, HighBit=11, LossyImageCompression="01"))
    assert (counted(picture), "Lossy" in picture.notices[-1]) == ([False, False, True, True], True)
    assert ts.read(dicom(stored >> 4, LossyImageCompression="01")).notices == []
    assert ts.read(dicom(noise(2, 2, 3) | 5, padding, bits=8, photometric="RGB")).notices == []


@pytest.mark.parametrize(("count", "depth", "bits"), [(0, 16, 16), (4, 12, 12), (4, 4, 8), (4, 8, 8)])
def test_a_modality_tables_length_and_depth(count, depth, bits):
    table = np.arange(65536, dtype="u2")[::-1] if count == 0 else np.array([9, 7, 5, 3], "u1" if depth == 8 else "u2")
    fields = element("LUTDescriptor", "US", [count, 0, depth]) | element("LUTData", "OW", table.tobytes())
    picture = ts.read(dicom(np.uint16([[0, 3, 65535]]), bits=16, ModalityLUTSequence=[item(fields)]))
    assert (picture.pixels.tolist(), picture.bits) == ([table[[0, 3, -1]].tolist()], bits)


def test_odd_frames_of_8_bits_in_big_endian_words():
    stored = noise(6, 3).reshape(2, 3, 3)
    words = element("PixelData", "OW", stored.ravel().view("u2").byteswap().tobytes())
    data = dicom(stored, words, bits=8, syntax=uid.ExplicitVRBigEndian)
    for start in (0, 144 + int.from_bytes(data[140:144], "little")):
        assert_array_equal([ts.read(data[start:], plane=plane).pixels for plane in (0, 1)], stored)


@pytest.mark.parametrize("photometric", ["YBR_FULL", "YBR_FULL_422"])
@pytest.mark.parametrize("bits", [8, 16])
def test_ybr_with_every_sample_becomes_rgb(photometric, bits):
    stored = noise(2, 4, 3, np.dtype(f"u{bits // 8}").type)
    y, cb, cr = np.moveaxis(stored - [0, 2 ** (bits - 1), 2 ** (bits - 1)], 2, 0)
    wanted = np.dstack([y + 1.402 * cr, y - 0.34414 * cb - 0.71414 * cr, y + 1.772 * cb]).clip(0, 2**bits - 1)
    data = dicom(stored, bits=bits, photometric="RGB", PhotometricInterpretation=photometric)
    assert_allclose(ts.read(data).pixels, wanted, atol=0.8)


@pytest.mark.parametrize(
    ("fields", "axis", "spacings", "is_lost"),
    [
        ({"GridFrameOffsetVector": [0, 2, 4.02]}, "slice", {"slice": (2.01, "mm")}, False),
        ({"GridFrameOffsetVector": [0, 2, 4.1]}, "slice", {}, True),
        ({"FrameTimeVector": [0, 30, 30]}, "time", {"time": (0.03, "sec")}, False),
        ({"SpacingBetweenSlices": 2}, "slice", {"slice": (2, "mm")}, False),
        ({"SliceThickness": 2, "TimeSlotVector": [1, 2]}, "frame", {"slice": (2, "mm")}, False),
        ({"EnergyWindowVector": [1, 2, 3]}, "channel", {}, False),
    ],
)
def test_a_spacing_counts_only_if_it_is_even(fields, axis, spacings, is_lost):
    picture = ts.read(dicom(np.zeros((3, 2, 2), np.uint16), **fields))
    assert (picture.axes, picture.metadata.spacings) == (((axis, 3),), spacings)
    assert ("uneven" in "".join(ts.encode(picture, format="tiff").notices)) == is_lost


@pytest.mark.parametrize("shift", [1, 15])
def test_bits_at_the_top_are_moved_down_by_any_distance(shift):
    data = dicom(np.uint16([[0, 1 << shift]]), bits=16, BitsStored=16 - shift, HighBit=15)
    assert values_of(ts.read(data)).tolist() == [[0, 1]]


def test_a_command_before_the_data_is_passed_over():
    data = dicom(CT)
    start = 144 + int.from_bytes(data[140:144], "little")
    assert_array_equal(values_of(ts.read(data[:start] + b"\0\0\0\1\2\0\0\0\1\0" + data[start:])), CT)


def test_frames_of_halved_color_lie_end_to_end():
    stored = noise(4, 8).reshape(2, 2, 2, 4) // 2 + 64  # Two values of Y, then Cb and Cr.
    fields = {"PhotometricInterpretation": "YBR_FULL_422", "PixelData": stored.tobytes()}
    data = dicom(np.zeros((2, 2, 4, 3), np.uint8), bits=8, photometric="RGB", **fields)
    wanted = pydicom.dcmread(io.BytesIO(data)).pixel_array
    assert_array_equal([ts.read(data, plane=plane).pixels for plane in (0, 1)], wanted)


def test_a_palette_may_have_65536_entries():
    fields, table = {}, np.arange(65536, dtype="<u2")
    for color, entries in (("Red", table), ("Green", table[::-1]), ("Blue", table // 2)):
        fields |= element(f"{color}PaletteColorLookupTableDescriptor", "US", [0, 0, 16])
        fields[f"{color}PaletteColorLookupTableData"] = entries.tobytes()
    picture = ts.read(dicom(np.uint16([[0, 65535]]), fields, bits=16, photometric="PALETTE COLOR"))
    assert picture.pixels.tolist() == [[[0, 65535, 0], [65535, 0, 32767]]]


def test_wide_values_are_mapped_by_their_true_range():
    stored = np.uint32([[3, 100_003, 400_003]])
    fields = {"PixelData": stored.tobytes(), "BitsAllocated": 32, "BitsStored": 32, "HighBit": 31, "RescaleSlope": -0.1}
    picture = ts.read(dicom(np.uint16([[0] * 3]), **fields))
    assert (picture.pixels.tolist(), picture.bits, picture.is_mapped) == ([[0, 16384, 65535]], 32, True)
    assert picture.facts[0].startswith("The file has scaled values from -40000.3 to -0.3,")
