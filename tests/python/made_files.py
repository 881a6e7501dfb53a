"""TIFF and DICOM files made to order, by libraries that the page's Python has too."""

import io

import numpy as np
import pydicom
import tifffile


def tiff(array, **options):
    file = io.BytesIO()
    tifffile.imwrite(file, array, **options)
    return file.getvalue()


def item(**fields):
    dataset = pydicom.Dataset()
    dataset.update(fields)
    return dataset


def dicom(stored, *, photometric="MONOCHROME2", bits=12, **fields):
    image, file = pydicom.Dataset(), io.BytesIO()
    image.set_pixel_data(stored, photometric, bits)
    image.update(
        {"SOPClassUID": pydicom.uid.CTImageStorage, "PatientName": "Secret^Patient", "StudyDate": "19990102", **fields}
    )
    image.file_meta.TransferSyntaxUID = pydicom.uid.ExplicitVRLittleEndian
    image.save_as(file, enforce_file_format=True)
    return file.getvalue()


def values_of(picture):
    return picture.scale[0] + picture.scale[1] * np.atleast_3d(picture.pixels)[..., 0].astype(float)
