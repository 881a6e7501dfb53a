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
