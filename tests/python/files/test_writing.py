import io
import os
import stat

import numpy as np
import pytest
import tifffile
from decoders import plain, png_pixels
from images import LAYOUTS, decoded, noise
from numpy.testing import assert_array_equal
from PIL import Image
from specimens import COLOR, RGBA, SPECIMENS, profile_named

import tonescope as ts


@pytest.mark.parametrize(("dtype", "channels"), LAYOUTS)
@pytest.mark.parametrize("shape", [(3, 4), (400, 350)])
def test_png_and_tiff_keep_everything(dtype, channels, shape):
    image = noise(*shape, channels, dtype)
    assert_array_equal(png_pixels(ts.encode(image).data), plain(image), strict=True)
    assert_array_equal(tifffile.imread(io.BytesIO(ts.encode(image, format="tiff").data)), image, strict=True)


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
