"""True values, no-data, declared depths, planes and calibration."""

import io

import numpy as np
import pytest
from images import by_pillow, decoded, noise
from made_files import dicom, tiff, values_of
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, PngImagePlugin

import tonescope as ts


def test_no_data_is_transparent_and_leaves_the_range_to_the_rest():
    picture = ts.read(tiff(np.float32([[-9999, 0, 0.1, 0.25]]), extratags=[(42113, "s", 0, "-9999", True)]))
    assert picture.pixels[0, :, 1].tolist() == [0, 65535, 65535, 65535]
    assert_allclose(values_of(picture)[0, 1:], [0, 0.1, 0.25], atol=4e-6)
    assert ts.histogram(picture).value_statistics()["max"] == [pytest.approx(0.25)]


def test_outliers_are_pointed_out():
    values = noise(40, 40).astype(np.float32)
    values[0, 0] = 1e9
    assert "outliers" in " ".join(ts.read(tiff(values)).notices)


def test_twelve_bits_are_worked_on_and_saved_as_such():
    picture = ts.read(dicom(np.uint16([[0, 2048, 4095]])))
    assert (picture.bits, ts.invert(picture).tolist(), ts.histogram(picture).clipped_high) == (
        12,
        [[4095, 2047, 0]],
        1 / 3,
    )
    assert decoded(ts.encode(picture, format="bmp").data, "L").tolist() == [[0, 128, 255]]


@pytest.mark.parametrize("photometric", ["MONOCHROME1", "MONOCHROME2"])
def test_dicom_has_true_values_and_leaks_no_patient(photometric):
    stored = noise(6, 5, dtype=np.uint16).reshape(2, 3, 5) >> 4
    picture = ts.read(
        dicom(stored, photometric=photometric, RescaleSlope=2, RescaleIntercept=-1024, PixelSpacing=[0.5, 0.25]),
        plane=1,
    )
    assert (picture.planes, picture.resolution) == (2, pytest.approx((101.6, 50.8)))
    assert_array_equal(values_of(picture), stored[1] * 2.0 - 1024)
    assert (picture.pixels.flat[stored[1].argmax()] == picture.pixels.max()) == (photometric == "MONOCHROME2")
    for kind in ("png", "tiff", "jpeg", "webp"):
        data = ts.encode(picture, format=kind).data
        assert [b"Secret" in data, b"1999" in data] == [False, False]


@pytest.mark.parametrize(
    "options", [{}, {"imagej": True}, {"imagej": True, "truncate": True}, {"compression": "zlib"}], ids=str
)
def test_every_plane_of_a_stack_is_read(options):
    stack = noise(30, 7, dtype=np.uint16).reshape(6, 5, 7)
    data = tiff(stack, **options)
    assert "6" in ts.read(data).notices[0]
    assert_array_equal([ts.read(data, plane=plane).pixels for plane in range(ts.read(data).planes)], stack)
    with pytest.raises(ts.TonescopeError, match="planes 0 to 5"):
        ts.read(data, plane=6)


def test_frames_are_planes():
    frames = [Image.new("L", (3, 2), level) for level in (10, 200)]
    for kind in ("gif", "png"):
        assert ts.read(by_pillow(frames[0], kind, save_all=True, append_images=frames[1:]), plane=1).pixels.max() == 200


def test_imagejs_lookup_table_leaves_an_image_gray():
    fire = np.stack([np.arange(256), np.zeros(256), np.arange(256)[::-1]]).astype(np.uint16) * 256
    assert_array_equal(ts.read(tiff(noise(4, 5), imagej=True, colormap=fire)).pixels, noise(4, 5))


@pytest.mark.parametrize("kind", ["png", "jpeg", "tiff", "webp"])
def test_exports_keep_resolution_and_date_but_no_place(kind):
    exif = Image.Exif()
    exif.get_ifd(0x8769)[0x9003] = "2020:01:02 03:04:05"
    exif.get_ifd(0x8825)[2] = (48.0, 8.0, 1.0)
    picture = ts.read(by_pillow(noise(8, 6, 3), "jpeg", dpi=(204, 98), exif=exif))
    saved = Image.open(io.BytesIO(ts.encode(ts.invert(picture), format=kind, like=picture).data))
    tags = saved.getexif()
    assert [float(dots) for dots in saved.info.get("dpi") or (tags[282], tags[283])] == pytest.approx(
        [204, 98], abs=0.02
    )
    assert (tags[306], 0x8825 in tags) == ("2020:01:02 03:04:05", False)


def test_png_keeps_its_gamma_and_a_large_profile():
    chunks = PngImagePlugin.PngInfo()
    chunks.add(b"gAMA", (100_000).to_bytes(4))
    assert (
        Image.open(io.BytesIO(ts.encode(ts.read(by_pillow(noise(2, 2), "png", pnginfo=chunks))).data)).info["gamma"]
        == 1
    )
    profile = bytes(16) + b"RGB " + bytes(2_000_000)
    assert ts.read(ts.encode(noise(2, 2, 3), profile=profile).data).profile == profile


def test_floats_have_one_way_in():
    values = np.array([[-1.5, np.nan, 2.5, 0.5]])
    with pytest.raises(ts.TonescopeError, match="from_values"):
        ts.equalize(values)
    assert ts.from_values(values).pixels[0].tolist() == [[0, 65535], [0, 0], [65535, 65535], [32768, 65535]]
    assert_allclose(values_of(ts.from_values([[0.2, 7]], low=0, high=1)), [[0.2, 1]], atol=1e-5)


@pytest.mark.parametrize(
    ("dtype", "stored", "tag"),
    [
        (np.float32, -3.4028234663852886e38, "-3.40282e+38"),
        (np.float32, 3.4028234663852886e38, "3.402824e+38"),
        (np.float32, -3.4028234663852886e38, "-1.79769e+308"),
        (np.float64, -1.7976931348623157e308, "-1.797693134862316e+308"),
        (np.float64, 9.969209968386869e36, "9.96921e+36"),
        (np.float32, -np.inf, "-inf"),
        (np.float32, -9999.9, "-9999.9"),
    ],
)
def test_a_rounded_no_data_value_is_found(dtype, stored, tag):
    picture = ts.read(tiff(np.array([[stored, -9999.8, 1]], dtype), extratags=[(42113, "s", 0, tag, True)]))
    assert picture.pixels.tolist() == [[[0, 0], [0, 65535], [65535, 65535]]]


@pytest.mark.parametrize("layout", [{"rowsperstrip": 8}, {"tile": (2, 16, 16)}, {"tile": (1, 16, 16)}], ids=str)
def test_every_slice_of_a_volume_is_read(layout):
    volume = noise(3 * 5 * 19, 21).reshape(3, 5, 19, 21)
    data = tiff(volume, volumetric=True, photometric="rgb", planarconfig="separate", compression="zlib", **layout)
    assert_array_equal([ts.read(data, plane=plane).pixels for plane in range(5)], np.moveaxis(volume, 0, -1))


@pytest.mark.parametrize(("outlier", "left"), [(20_000, None), (65_535, 97), (655_350, 11)])
@pytest.mark.parametrize("dtype", [np.float32, np.int32])
def test_outliers_are_pointed_out_with_the_levels_that_they_leave(outlier, left, dtype):
    # Without the 2% at each end, the values run from 2 to 98 hundreds.
    values = np.array([[*range(0, 10_001, 10), 100 * outlier]], dtype)
    notices = ts.from_values(values).notices[1:]
    wanted = f"Far-off outliers leave the values from 200 to 9800 with only {left} of the 65,536 levels"
    assert [notice.partition(", so")[0] for notice in notices] == [wanted] * bool(left)


def test_the_fact_names_the_kind_and_the_range_of_values():
    for values, words in (
        (np.float64([[1 / 3, 1234567]]), "floating-point values from 0.333333 to 1.23457e+06"),
        (np.uint32([[5, 1234567]]), "wide integer values from 5 to 1234567"),
        (np.int32([[*[0, 9] * 50, 9000]]), "signed values from 0 to 9000"),
    ):
        assert ts.from_values(values).notices == [f"The array has {words}, mapped to 16 bits: 0 to 65535."]
    flat = ts.from_values([[2.5, 2.5]])
    assert (flat.pixels.tolist(), flat.scale, flat.bits) == ([[0, 0]], (2.5, 1), 16)


def test_one_end_of_the_range_may_be_given():
    values = [[-10.0, -8.0, -6.0, np.inf]]
    assert ts.from_values(values, low=-14).pixels[..., 0].tolist() == [[32768, 49151, 65535, 0]]
    assert ts.from_values(values, high=-2).pixels[..., 0].tolist() == [[0, 16384, 32768, 0]]
    for ends in ({"low": -6}, {"high": np.inf}):
        with pytest.raises(ts.TonescopeError, match="must be below"):
            ts.from_values(values, **ends)
    assert [ts.from_values(np.ones((1, 2, channels))).pixels.shape for channels in (1, 3)] == [(1, 2), (1, 2, 3)]
    for wrong in ([1.0], [["a"]], np.ones((0, 2)), np.ones((1, 1, 2)), np.ones((1, 1, 4))):
        with pytest.raises(ts.TonescopeError, match="takes numbers of shape"):
            ts.from_values(wrong)
