"""JPEG of every kind, JPEG-LS and JPEG 2000: alone, in TIFF or in DICOM, and with the same values on any host."""
