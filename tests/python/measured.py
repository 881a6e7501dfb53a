"""Files of known true values, and reading those back without Tonescope."""

import io

import numpy as np
import pydicom
import tifffile
from pydicom.dataset import Dataset, FileMetaDataset


def tiff(values, **options):
    file = io.BytesIO()
    tifffile.imwrite(file, values, **{"photometric": "minisblack", **options})
    return file.getvalue()


def tiff_of_12_bits(values, **options):
    return tiff(np.uint16(values), extratags=[(281, "H", 1, 4095, False)], **options)


def scan(stored, bits=12, slopes=None, **attributes):
    """A DICOM file. With `slopes`, each frame has its own."""
    stored, data = np.asarray(stored), Dataset()
    data.file_meta = FileMetaDataset()
    data.file_meta.TransferSyntaxUID = pydicom.uid.ExplicitVRLittleEndian
    data.SOPClassUID, data.SOPInstanceUID = pydicom.uid.CTImageStorage, "1.2.3"
    data.set_pixel_data(stored, attributes.pop("PhotometricInterpretation", "MONOCHROME2"), bits)
    data.update(attributes)
    if slopes:
        data.PerFrameFunctionalGroupsSequence = [Dataset() for _ in slopes]
        for frame, slope in zip(data.PerFrameFunctionalGroupsSequence, slopes, strict=True):
            frame.PixelValueTransformationSequence = [Dataset()]
            frame.PixelValueTransformationSequence[0].update({"RescaleSlope": slope, "RescaleIntercept": 0})
    file = io.BytesIO()
    data.save_as(file, enforce_file_format=True)
    return file.getvalue()


def true_values(path):
    """Of a TIFF, by ImageJ's calibration."""
    with tifffile.TiffFile(path) as file:
        notes = file.imagej_metadata or {}
        return notes.get("c0", 0) + notes.get("c1", 1) * file.asarray().astype(np.float64)
