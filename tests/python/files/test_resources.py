"""Reading takes the memory that the image needs, and leaves the rest of the program as it was."""

import io
import os
import struct
import subprocess
import sys
import threading
import warnings
import zlib

import numpy as np
import pytest
import tifffile
from made_files import dicom, tiff
from pydicom.uid import DeflatedExplicitVRLittleEndian

import tonescope as ts

MEGABYTES = 1600


def deflated(start):
    """That, and then 1.6 GB of zeros, as a bare stream."""
    deflater = zlib.compressobj(9, wbits=-15)
    first, zeros = (deflater.compress(part) + deflater.flush(zlib.Z_FULL_FLUSH) for part in (start, bytes(10**6)))
    return first + zeros * MEGABYTES + deflater.flush()


def swollen_tiff():
    file = io.BytesIO()
    tifffile.imwrite(file, iter([b"\x78\xda" + deflated(b"\7")]), shape=(1, 1), dtype="u1", compression="zlib")
    return file.getvalue()


def swollen_dicom(*, in_header=False):
    data = dicom(np.uint8([[7]]), bits=8, syntax=DeflatedExplicitVRLittleEndian)
    start = 144 + int.from_bytes(data[140:144], "little")
    header = zlib.decompressobj(-15).decompress(data[start:])[:-14]
    element = struct.pack("<HH2s2xI", 0x7FD1 if in_header else 0x7FE0, 0x10, b"OB", MEGABYTES * 10**6)
    return data[:start] + deflated(header + element + b"\7")


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces the cap")
def test_nothing_is_inflated_further_than_the_header_allows(tmp_path):
    for name, data in (("a", swollen_tiff()), ("b", swollen_dicom()), ("c", swollen_dicom(in_header=True))):
        (tmp_path / name).write_bytes(data)
    code = """
import resource, sys
sys.modules["imagecodecs"] = None
import tonescope as ts
resource.setrlimit(resource.RLIMIT_AS, (700_000_000, 700_000_000))
print(ts.read("a").pixels, ts.read("b").pixels)
ts.read("c")
"""
    env = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, env=env, capture_output=True, text=True)
    assert done.stdout == "[[7]] [[7]]\n", done.stderr
    assert "c inflates to over 32 MB" in done.stderr


def test_a_strip_may_hold_more_bytes_than_an_image_may_have_pixels():
    row, file = b"\x81\7" * (8256 * 6 // 128), io.BytesIO()  # PackBits: runs of 128 sevens.
    layout = {"shape": (3700, 8256, 3), "dtype": "u2", "rowsperstrip": 3700}
    tifffile.imwrite(file, iter([row * 3700]), compression="packbits", photometric="rgb", **layout)
    pixels = ts.read(file.getvalue()).pixels
    assert (pixels.shape, pixels[-1, -1]) == ((3700, 8256), 0x0707)


def test_reading_in_threads_leaves_warnings_on(monkeypatch):
    """The first to begin is the first to end, which is the order that `catch_warnings` gets wrong."""
    data, before, inside = tiff(np.uint8([[7]])), list(warnings.filters), threading.Semaphore(0)
    opening, may_end = tifffile.TiffFile, {name: threading.Event() for name in "ab"}

    def pausing(file, name, **options):
        inside.release()
        may_end[name].wait(10)
        warnings.warn("A decoder's own", stacklevel=1)
        return opening(file, **options)

    monkeypatch.setattr(tifffile, "TiffFile", pausing)
    threads = {name: threading.Thread(target=ts.read, args=[data], kwargs={"name": name}) for name in may_end}
    for thread in threads.values():
        thread.start()
        assert inside.acquire(timeout=10)
    try:
        with pytest.raises(UserWarning):  # The tests make errors of them.
            warnings.warn("The program's own", stacklevel=1)
    finally:
        for name, thread in threads.items():
            may_end[name].set()
            thread.join()
    assert warnings.filters == before
