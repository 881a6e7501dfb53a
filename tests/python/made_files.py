"""TIFF and DICOM files made to order, by libraries that the page's Python has too."""

import io

import numpy as np
import pydicom
import tifffile


def tiff(array, **options):
    file = io.BytesIO()
    tifffile.imwrite(file, array, **options)
    return file.getvalue()


def element(keyword, representation, value):
    """For a field whose type matters."""
    return {pydicom.tag.Tag(keyword): pydicom.DataElement(keyword, representation, value)}


def item(elements=(), **fields):
    dataset = pydicom.Dataset()
    dataset.update(dict(elements) | fields)
    return dataset


def dicom(
    stored, elements=(), *, photometric="MONOCHROME2", bits=12, syntax=pydicom.uid.ExplicitVRLittleEndian, **fields
):
    image, file = pydicom.Dataset(), io.BytesIO()
    image.set_pixel_data(stored, photometric, bits)
    image.update(
        {"SOPClassUID": pydicom.uid.CTImageStorage, "PatientName": "Secret^Patient", "StudyDate": "19990102", **fields}
    )
    image.update(dict(elements))
    image.file_meta.TransferSyntaxUID = syntax
    pydicom.dcmwrite(file, image, enforce_file_format=True)
    return file.getvalue()


def values_of(picture):
    return picture.scale[0] + picture.scale[1] * np.atleast_3d(picture.pixels)[..., 0].astype(float)


def gray_tiff(values, **options):
    """Three planes are not taken for colors."""
    return tiff(values, **{"photometric": "minisblack", **options})


def tiff_of_12_bits(values, **options):
    return gray_tiff(np.uint16(values), extratags=[(281, "H", 1, 4095, False)], **options)


def values_in(path):
    """Of a TIFF, by ImageJ's calibration, and without Tonescope."""
    with tifffile.TiffFile(path) as file:
        notes = file.imagej_metadata or {}
        return notes.get("c0", 0) + notes.get("c1", 1) * file.asarray().astype(np.float64)
