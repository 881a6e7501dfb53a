"""What Tonescope does not read is named, in the library and before the page decodes it."""

import io
import struct

import imagecodecs
import pillow_heif
import pytest
from images import by_pillow, scene
from made_files import tiff
from PIL import Image

import tonescope as ts
from tonescope.files.for_browser import for_browser

IMAGE = scene(16, 24, 3)


def heif(codec, brand):
    file = io.BytesIO()
    pillow_heif.from_bytes("RGB", (24, 16), IMAGE.tobytes()).save(file)
    return file.getvalue().replace(b"hvc1", codec).replace(b"heic", brand)


def phase_one(order, mark):
    data = tiff(IMAGE, byteorder=order, metadata=None)
    (start,) = struct.unpack_from(f"{order}I", data, 4)
    return data[:4] + struct.pack(f"{order}I", len(data)) + mark + data[start + len(mark) :] + data[start:]


FILES = {
    "Nikon ND2": b"\xda\xce\xbe\x0a\x20\0\0\0\x40" + bytes(7) + b"ND2 FILE SIGNATURE CHUNK NAME01!Ver3.0",
    "ND2": imagecodecs.jpeg2k_encode(IMAGE) + b"LABORATORY IMAGING ND BOX MAP 00" + bytes(8),
    "Zeiss CZI": b"ZISRAWFILE" + bytes(100),
    "Leica LIF": b"\x70\0\0\0\x99\0\0\0\x2a\x4a\0\0\0" + "<LMSDataContainerHeader".encode("utf-16-le"),
    "GIMP XCF": b"gimp xcf v011\0" + bytes(100),
    "NIfTI": struct.pack("<I340x4s", 348, b"n+1"),
    "MRC": bytes(208) + b"MAP " + bytes(812),
    "camera RAW": phase_one("<", b"IIIICwaR"),
    "RAW": phase_one(">", b"MMMMRawC"),
    "HEIF file that holds VVC": heif(b"vvc1", b"vvic"),
    "HEIF file that holds JPEG 2000": heif(b"j2k1", b"j2ki"),
    "HEIF file that holds uncompressed": heif(b"unci", b"mif1"),
    "HEIF file that holds H.264": heif(b"avc1", b"avci"),
    "HEIF file that holds images of the type 'next'": heif(b"next", b"next"),
    "a video": b"\0\0\0\x18ftypisom\0\0\0\0isomavc1" + bytes(100),
}


@pytest.mark.parametrize("named", FILES)
def test_a_file_that_is_not_read_is_named(named):
    with pytest.raises(ts.TonescopeError, match=f"^it is .*{named}"):
        ts.read(FILES[named], name="it")
    if named != "ND2":  # That one is left to Python to decode.
        with pytest.raises(ts.TonescopeError, match=f"^it is .*{named}"):
            for_browser(FILES[named], "it")


def test_a_thermal_cameras_colors_are_said_not_to_be_temperatures():
    plain, exif = by_pillow(IMAGE, "jpeg"), Image.Exif()
    exif[271] = "FLIR Systems AB"
    for data in (plain[:2] + b"\xff\xe1\0\x0eFLIR\0\1\0\0FFF\0" + plain[2:], by_pillow(IMAGE, "jpeg", exif=exif)):
        assert "not temperatures" in ts.read(data).notices[0]
        assert for_browser(data, "it").details.notices == ts.read(data).notices
    assert ts.read(plain).notices == []
