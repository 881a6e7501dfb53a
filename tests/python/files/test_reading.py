import io
import random
import struct
import sys
import zlib

import numpy as np
import pillow_heif
import pytest
from decoders import true_pixels
from images import by_pillow, real_files, scene
from numpy.testing import assert_array_equal
from specimens import GRAY, REFUSED, SPECIMENS, png_header, turned_blocks

import tonescope as ts


@pytest.mark.parametrize("name", SPECIMENS)
def test_specimens_open_with_their_true_values(name):
    picture = ts.read(SPECIMENS[name].data)
    assert_array_equal(picture.pixels, SPECIMENS[name].pixels, strict=True)
    assert SPECIMENS[name].notice in " ".join(picture.notices)
    assert bool(picture.notices) == bool(SPECIMENS[name].notice)


@pytest.mark.parametrize("path", real_files("*/*"))
def test_real_files_equal_an_independent_decoders(path):
    pixels, expected = ts.read(path).pixels, true_pixels(path)
    assert pixels.dtype == expected.dtype
    assert np.array_equal(pixels, expected)


@pytest.mark.parametrize("path", real_files("formats/*"))
def test_real_files_have_their_notices(path):
    expected = {
        "adobe-rgb.jpg": "Adobe RGB",
        "iphone.heic": "Display P3",
        "10bit-hdr.avif": "10 bits",
        "multipage.tif": "first page",
        "animated.gif": "first frame",
        "animated.webp": "first frame",
        "cmyk.jpg": "CMYK",
        "float32.tif": "mapped to 16 bits",
    }
    notices = " ".join(ts.read(path).notices)
    assert expected[path.name] in notices if path.name in expected else not notices


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("kind", ["heif", "avif"])
def test_heic_and_avif_are_turned_once(kind, orientation):
    data, blocks = turned_blocks(kind, orientation)
    assert np.abs(ts.read(data).pixels[9::32, 9::32] - blocks.astype(int)).max() < 3


@pytest.mark.parametrize("name", REFUSED)
def test_what_cannot_be_read_is_named(name):
    data, message = REFUSED[name]
    with pytest.raises(ts.TonescopeError, match=f"{name}.*{message}"):
        ts.read(data, name=name)


def test_a_png_whose_rows_end_early_is_not_padded_with_black():
    def chunk(body):
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    with pytest.raises(ts.TonescopeError, match="cut off"):
        ts.read(png_header(2, 3) + chunk(b"IDAT" + zlib.compress(b"\0ab\0cd")) + chunk(b"IEND"))


def test_paths_files_and_folders(tmp_path):
    path = tmp_path / "Élan <b>.JPG"
    path.write_bytes(by_pillow(GRAY, "png"))
    for source in (path, str(path), io.BytesIO(path.read_bytes())):
        assert_array_equal(ts.read(source).pixels, GRAY)
    for source, message in ((tmp_path, "folder"), (tmp_path / "none", "Cannot read"), (7, "int")):
        with pytest.raises(ts.TonescopeError, match=message):
            ts.read(source)


def test_a_file_over_the_limit_is_not_read(tmp_path):
    with (tmp_path / "big").open("wb") as file:
        file.truncate(500_000_001)
    with pytest.raises(ts.TonescopeError, match="limit is 500 MB"):
        ts.read(tmp_path / "big")


def test_heic_names_the_extra_when_it_is_missing(monkeypatch):
    file = io.BytesIO()
    pillow_heif.from_bytes("RGB", (64, 64), scene(64, 64, 3).tobytes()).save(file)
    assert ts.read(file.getvalue()).pixels.shape == (64, 64, 3)
    monkeypatch.setitem(sys.modules, "pillow_heif", None)
    with pytest.raises(ts.TonescopeError, match=r"tonescope\[heic\]"):
        ts.read(file.getvalue())


@pytest.mark.parametrize("name", [name for name in SPECIMENS if "turned" not in name or "6" in name])
def test_damaged_files_give_a_result_or_a_clear_error(name):
    chance = random.Random(name)
    for _ in range(25):
        data = bytearray(SPECIMENS[name].data)
        for _ in range(chance.randint(1, 3)):
            data[chance.randrange(min(len(data), chance.choice([200, len(data)])))] = chance.randrange(256)
        try:
            pixels = ts.read(data[: chance.choice([None, None, chance.randrange(len(data))])]).pixels
        except ts.TonescopeError:
            continue
        assert ts.histogram(pixels).total <= pixels.size
