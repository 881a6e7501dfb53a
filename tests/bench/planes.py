"""Stacks of any length, and the time to read them. It runs in the page's Python."""

import io
import time
import tracemalloc

import numpy as np
import pydicom
import tifffile
from PIL import Image

import tonescope as ts
from tonescope.files.reading import Planes


def item(**fields):
    dataset = pydicom.Dataset()
    dataset.update(fields)
    return dataset


def enhanced_dicom(stack, file, syntax=pydicom.uid.ExplicitVRLittleEndian):
    image = item(SOPClassUID=pydicom.uid.EnhancedCTImageStorage)
    image.set_pixel_data(stack, "MONOCHROME2", 8)
    image.PerFrameFunctionalGroupsSequence = [
        item(
            PixelValueTransformationSequence=[item(RescaleSlope=1, RescaleIntercept=-frame)],
            PlanePositionSequence=[item(ImagePositionPatient=[0, 0, frame])],
        )
        for frame in range(len(stack))
    ]
    image["PerFrameFunctionalGroupsSequence"].is_undefined_length = True
    if syntax.is_compressed:
        frames = [saved(lambda one, to: animated(one, to, "jpeg"), frame[np.newaxis]) for frame in stack]
        image.PixelData = pydicom.encaps.encapsulate(frames, has_bot=False)
    image.file_meta.TransferSyntaxUID = syntax
    image.save_as(file, enforce_file_format=True)


def animated(stack, file, kind):
    first, *more = map(Image.fromarray, stack)
    first.save(file, kind, save_all=bool(more), append_images=more)


def saved(write, stack):
    file = io.BytesIO()
    write(stack, file)
    return file.getvalue()


STACKS = {
    "Enhanced DICOM": enhanced_dicom,
    "Enhanced DICOM, JPEG": lambda *given: enhanced_dicom(*given, pydicom.uid.JPEGBaseline8Bit),
    "Enhanced DICOM, deflated": lambda *given: enhanced_dicom(*given, pydicom.uid.DeflatedExplicitVRLittleEndian),
    "APNG": lambda *given: animated(*given, "png"),
    "GIF": lambda *given: animated(*given, "gif"),
    "OME-TIFF": lambda stack, file: tifffile.imwrite(file, stack, ome=True, metadata={"axes": "ZYX"}),
    "Netpbm": lambda stack, file: file.writelines(b"P5 64 64 255\n" + plane.tobytes() for plane in stack),
}


def seconds_to_read(kind, count):
    """The least of three times, from opening the file to its last plane."""
    data = saved(STACKS[kind], np.random.default_rng(0).integers(0, 256, (count, 64, 64), np.uint8))
    times = []
    for _ in range(3):
        start, planes = time.perf_counter(), Planes(data)
        for plane in range(count):
            planes.read_detailed(plane, None)
        times.append(time.perf_counter() - start)
    return min(times)


def to_measure(count, *, pooled):
    """Milliseconds for a stack's table, the least of three; and the most megabytes held besides the file."""
    stack = np.random.default_rng(0).integers(0, 4096, (count, 512, 512), np.uint16)
    data = saved(lambda planes, file: tifffile.imwrite(file, planes, imagej=True, metadata={"axes": "ZYX"}), stack)
    times = []
    for is_traced in (False, False, False, True):
        if is_traced:
            tracemalloc.start()
        start = time.perf_counter()
        assert len(ts.measure(data, [{"op": "threshold"}], pooled=pooled)) == count
        times.append(time.perf_counter() - start)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return [1000 * min(times), peak / 1e6]
