import io
import os
import stat

import numpy as np
import pytest
import tifffile
from decoders import plain, png_pixels
from images import LAYOUTS, by_pillow, decoded, noise
from made_files import tiff
from numpy.testing import assert_array_equal
from PIL import Image, PngImagePlugin
from specimens import COLOR, RGBA, SPECIMENS, profile_named

import tonescope as ts


@pytest.mark.parametrize(("dtype", "channels"), LAYOUTS)
@pytest.mark.parametrize("shape", [(3, 4), (400, 350)])
def test_png_and_tiff_keep_everything(dtype, channels, shape):
    image = noise(*shape, channels, dtype)
    assert_array_equal(png_pixels(ts.encode(image).data), plain(image), strict=True)
    in_tiff = image[..., [0, 0, 0, 1]] if channels == 2 else image  # ImageJ opens no gray with alpha.
    assert_array_equal(tifffile.imread(io.BytesIO(ts.encode(image, format="tiff").data)), in_tiff, strict=True)


@pytest.mark.parametrize(("colors", "bits"), [(2, 1), (3, 2), (16, 4), (200, 8)])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_indexed_png_uses_the_fewest_bits(colors, bits, channels):
    image = noise(1, 256, channels)[0][np.sort(noise(300, 301) % colors, axis=0)]
    data = ts.encode(image, indexed=True).data
    assert (data[24], data[25]) == (bits, 3)
    assert_array_equal(png_pixels(data), plain(image))


def test_too_many_colors_are_not_indexed():
    assert_array_equal(decoded(ts.encode(noise(30, 30, 3), indexed=True).data), noise(30, 30, 3))


def test_webp_is_lossless_unless_told():
    assert_array_equal(decoded(ts.encode(RGBA, format="webp").data), RGBA)


def test_jpeg_says_what_it_lost():
    data, notices = ts.encode(np.zeros((8, 8, 4), np.uint16), format="jpeg")
    assert (decoded(data) == 255).all()
    assert "8 bits" in notices[0]
    assert "white" in notices[1]


@pytest.mark.parametrize("kind", ["png", "jpeg", "webp", "tiff"])
def test_the_profile_is_kept_where_it_applies(kind):
    profile = profile_named("Display P3")
    assert Image.open(io.BytesIO(ts.encode(COLOR, format=kind, profile=profile).data)).info["icc_profile"] == profile
    data, notices = ts.encode(ts.gray(COLOR), format=kind, profile=profile)
    assert not Image.open(io.BytesIO(data)).info.get("icc_profile")
    assert "Display P3" in notices[0]


@pytest.mark.parametrize("kind", ["png", "jpeg", "webp", "tiff"])
def test_neither_orientation_nor_gps_is_written(kind):
    exif = Image.open(io.BytesIO(ts.encode(ts.read(SPECIMENS["turned6.jpg"].data).pixels, format=kind).data)).getexif()
    assert not {0x0112, 0x8825} & set(exif)


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "out.WEBP"
    path.write_bytes(b"old")
    with pytest.raises(ts.TonescopeError, match="16,383"):
        ts.write(path, noise(1, 20000))
    with pytest.raises(ts.TonescopeError, match="Unknown image format"):
        ts.write(tmp_path / "out.xyz", COLOR)
    assert [(each.name, each.read_bytes()) for each in tmp_path.iterdir()] == [("out.WEBP", b"old")]


on_posix = pytest.mark.skipif(os.name != "posix", reason="These are POSIX's")


@on_posix
@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_file_keeps_its_permissions_and_a_link_its_target(tmp_path, mode):
    target, link = tmp_path / "target", tmp_path / "link.png"
    target.touch()
    target.chmod(mode)
    link.symlink_to("target")
    ts.write(link, COLOR)
    assert (link.is_symlink(), stat.S_IMODE(target.stat().st_mode)) == (True, mode)
    assert_array_equal(decoded(target.read_bytes()), COLOR)


@on_posix
def test_a_pipe_is_written_to(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe.png")
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        ts.write(pipe, COLOR)
        assert_array_equal(decoded(reader.read()), COLOR)
    assert pipe.is_fifo()


@pytest.mark.parametrize(("colors", "bits"), [(1, 1), (4, 2), (5, 4), (17, 8), (256, 8), (257, None)])
def test_colors_that_first_appear_far_down_are_indexed_too(colors, bits):
    table = np.uint8([[index % 256, index // 256, 9] for index in range(colors)])
    image = table[::-1][np.arange(900) * colors // 900][:, np.newaxis].repeat(300, axis=1)
    data = ts.encode(image, indexed=True).data
    assert ((data[24], data[25]), b"tRNS" in data) == ((bits, 3) if bits else (8, 2), False)
    assert_array_equal(decoded(data, "RGB"), image)


def test_jpeg_and_webp_have_the_quality_that_is_asked():
    def opened(kind, quality):
        return Image.open(io.BytesIO(ts.encode(COLOR, format=kind, quality=quality).data))

    for quality in (None, 1, 100):
        wanted = Image.open(io.BytesIO(by_pillow(COLOR, "jpeg", quality=quality or 95, subsampling=0)))
        assert (opened("jpeg", quality).quantization, opened("jpeg", quality).layer) == (
            wanted.quantization,
            wanted.layer,
        )
    assert [np.array_equal(opened("webp", quality), COLOR) for quality in (99, 100)] == [False, True]
    for quality in (0, 101, 50.5):
        with pytest.raises(ts.TonescopeError, match="whole number from 1 to 100"):
            opened("jpeg", quality)


@pytest.mark.parametrize("dots", [(1, 300), (0.5, 300), (72.5, 72), (70000, 300)])
@pytest.mark.parametrize("kind", ["jpeg", "webp"])
def test_a_resolution_that_is_not_whole_is_kept_in_exif(dots, kind):
    data = ts.encode(ts.read(tiff(COLOR, resolution=dots, resolutionunit="inch")), format=kind).data
    assert ts.read(data).resolution == pytest.approx(dots)
    assert (b"Exif" in data or b"EXIF" in data) == (dots != (1, 300) or kind == "webp")


def test_each_netpbm_extension_forces_its_kind():
    assert [ts.encode([[0, 255]], format=kind).data for kind in ("pbm", "pgm", "ppm")] == [
        b"P4\n2 1\n\x80",
        b"P5\n2 1\n255\n\0\xff",
        b"P6\n2 1\n255\n\0\0\0\xff\xff\xff",
    ]
    assert ts.encode(ts.read(b"P2 1 1 4095 7"), format="pgm").data == b"P5\n1 1\n4095\n\0\7"
    for kind, message in (("pbm", "only black and white"), ("pgm", "only gray")):
        with pytest.raises(ts.TonescopeError, match=message):
            ts.encode(COLOR, format=kind)


@pytest.mark.parametrize(("alpha", "is_said"), [(0, False), (1, True), (127, True), (128, True), (254, True)])
def test_a_gifs_pixel_is_clear_or_keeps_its_color(alpha, is_said):
    data, notices = ts.encode([[[9, 80, 7, alpha], [1, 2, 3, 255]]], format="gif")
    shown = decoded(data, "RGBA")[0].tolist()
    assert (shown[0][3], shown[1], bool(notices)) == (255 * (alpha > 127), [1, 2, 3, 255], is_said)
    assert alpha < 128 or shown[0] == [9, 80, 7, 255]


def test_a_gif_of_many_colors_uses_its_whole_palette():
    shown = decoded(ts.encode(noise(40, 40, 3), format="gif").data, "RGB")
    assert (
        len(np.unique(shown.reshape(-1, 3), axis=0)) > 250,
        abs(shown - noise(40, 40, 3).astype(int)).mean() < 12,
    ) == (True, True)


@pytest.mark.parametrize(
    ("kind", "options", "notice"),
    [
        ("png", {}, ""),
        ("gray-png", {}, ""),
        ("jpeg", {}, ""),
        ("png", {"indexed": True}, "no longer applies"),
        ("webp", {}, "no longer applies"),
        ("bmp", {}, "has no place in BMP"),
    ],
)
def test_a_gray_profile_is_kept_only_where_gray_is_stored(kind, options, notice):
    data, notices = ts.encode(
        [[1, 2]], format=kind, profile=profile_named("Dot gain").replace(b"RGB ", b"GRAY"), **options
    )
    assert notices == [f"The color profile Dot gain {notice}, and was left out."] * bool(notice)
    assert (ts.read(data).profile is None) == bool(notice)


def test_a_lost_gamma_depth_or_calibration_is_named():
    def said(picture, kind):
        return [notice.partition(".")[0].partition(",")[0] for notice in ts.encode(picture, format=kind).notices]

    for gamma, notices in ((45455, []), (100_000, ["JPEG does not keep the original's gamma"])):
        (chunks := PngImagePlugin.PngInfo()).add(b"gAMA", gamma.to_bytes(4))
        picture = ts.read(by_pillow(COLOR, "png", pnginfo=chunks))
        assert (said(picture, "jpeg"), said(picture, "png")) == (notices, [])
    for picture in (ts.from_values([[0.5, 1]]), ts.read(tiff(COLOR, imagej=True, metadata={"unit": "um"}))):
        assert (said(picture, "png"), said(picture, "tiff")) == (["PNG does not keep the calibration"], [])
    assert "the 12-bit depth was lost" in ts.encode(ts.read(b"P2 2 1 4095 0 4095"), format="gif").notices[0]
    assert [len(said(np.uint16([[0, level * 257]]), "bmp")) for level in (0, 47, 48)] == [1, 2, 1]


@pytest.mark.parametrize(
    ("shape", "dots", "how"),
    [
        ((20, 30), (100, 200), None),
        ((40, 60), (200, 400), "resized"),
        ((27, 40), (400 / 3, 270), "resized"),
        ((60, 40), (400, 200), "turned"),
        ((20, 27), (100, 200), "cropped or padded"),
    ],
)
def test_an_array_from_elsewhere_is_told_by_its_size(shape, dots, how):
    like = ts.read(tiff(noise(20, 30), resolution=(100, 200), resolutionunit="inch"))
    data, notices = ts.encode(noise(*shape, seed=1), format="tiff", like=like)
    assert ts.read(data).resolution == pytest.approx(dots)
    assert [notice.partition("seems ")[2] for notice in notices] == [
        f"{how} from 30×20 to {shape[1]}×{shape[0]}."
    ] * bool(how)


@on_posix
def test_a_new_file_has_the_usual_permissions(tmp_path):
    (tmp_path / "usual").touch()
    ts.write(tmp_path / "new.png", COLOR)
    assert (tmp_path / "new.png").stat().st_mode == (tmp_path / "usual").stat().st_mode


def test_a_full_palette_has_no_room_for_a_clear_color():
    image = np.uint8([[[7, 255], [9, 0]]])
    assert_array_equal(decoded(ts.encode(image, palette=range(256)).data, "LA"), image)
    assert Image.open(io.BytesIO(ts.encode(image, palette=range(255)).data)).getpixel((1, 0)) == 255


@pytest.mark.parametrize("dots", [(300, 0.001), (300, 1e8)])
def test_a_resolution_that_a_png_cannot_hold_is_left_out(dots):
    assert b"pHYs" not in ts.encode(ts.read(tiff(COLOR, resolution=dots, resolutionunit="inch"))).data


def test_twelve_bits_stay_twelve_in_a_tiff_unless_a_step_has_left_them():
    picture = ts.read(b"P2 2 1 4095 0 9")
    saved = [
        ts.encode(image, format="tiff", like=picture).data for image in (ts.invert(picture), ts.invert(picture.pixels))
    ]
    assert [tifffile.TiffFile(io.BytesIO(data)).pages[0].tags.valueof(281) for data in saved] == [4095, None]
