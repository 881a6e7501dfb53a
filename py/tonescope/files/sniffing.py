"""Telling a file's format from its content. The name is never asked."""

import re

from ..core.errors import TonescopeError
from ..core.limits import MAX_FILE_BYTES

_FORMATS = {
    "DICOM": rb".{128}DICM",  # First, because its preamble may be a TIFF's header.
    "PNG": rb"\x89PNG",
    "JPEG": rb"\xff\xd8\xff",
    "JPEG 2000": rb"\0\0\0\x0cjP  \r\n\x87\n|\xff\x4f\xff\x51",
    "GIF": rb"GIF8[79]a",
    "WebP": rb"RIFF....WEBP",
    "BMP": rb"BM.{12}[\x0c-\x7c]\0\0\0",
    "TIFF": rb"II[*+]\0|MM\0[*+]",
    "Netpbm": rb"P[1-7][\s#]|\xef\xbb\xbfP[1-3]|\xff\xfeP\0[1-3]|\xfe\xff\0P\0[1-3]",
    "AVIF": rb"....ftyp(....){0,8}avi[fs]",
    "HEIC": rb"....ftyp(hei[cxms]|hev[cx]|(....){0,8}(mif[1-3]|msf1)|vvi[cs]|avc[is]|j2[ki][is]|jpeg|jpgs|ev[bm][is])",
    "SVG": rb"(\xef\xbb\xbf)?\s*((<\?[^>]*>|<!--((?!-->).)*-->|<!DOCTYPE\s+svg[^>\[]*(\[[^\]]*\]\s*)?>)\s*)*<svg[\s>]",
}
# Without its preamble, DICOM starts with a low element of group 2 or 8: its type, or else a short length.
_BARE_DICOM = rb"(DICM)?[\x02\x08]\0[\0-\x70]\0(UL|UI|OB|CS|SH|DA|TM|SQ|.\0\0\0)|\0\x08\0[\0-\x70](UL|UI|CS|DA)"
_RAW = (
    rb"II\*\0....CR|II[RU][OS\0]|MMOR|FUJIFILMCCD-RAW|\0MRM|FOVb|II\x1a\0\0\0HEAPCCDR|....ftypcrx "
    rb"|((II\*\0|MM\0\*).{4,20})?(IIII.waR|MMMMRaw)"  # Phase One's lies in a TIFF that holds only a thumbnail.
)
_WITH_FIJI = "Open it in Fiji, whose Bio-Formats reads it, and save it as TIFF, which keeps its values and sizes"
_KEEPING_VALUES = "Convert it to TIFF first, which can keep its values"
# By a short name: how such a file starts, what it is, and what to do.
_UNREAD = {
    "ND2": (rb"\xda\xce\xbe\x0a", "a Nikon ND2 microscope file", _WITH_FIJI),
    "CZI": (rb"ZISRAW(FILE|SUBBLOCK|DIRECTORY)", "a Zeiss CZI microscope file", _WITH_FIJI),
    "LIF": (rb"\x70\0\0\0....\x2a....(<\0|L\0M\0S\0)", "a Leica LIF microscope file", _WITH_FIJI),
    "OIR": (rb"OLYMPUSRAWFORMAT", "an Olympus OIR microscope file", _WITH_FIJI),
    "MRC": (rb".{208}MAP ", "an MRC electron microscope file", _WITH_FIJI),
    "HDF5": (rb"\x89HDF\r\n", "an HDF5 file", _KEEPING_VALUES),
    "NIfTI": (rb".{344}n[+i]1\0|....n[+i]2\0", "a NIfTI volume", _KEEPING_VALUES),
    "FITS": (rb"SIMPLE  =", "FITS", _KEEPING_VALUES),
    "EXR": (rb"\x76\x2f\x31\x01", "OpenEXR", _KEEPING_VALUES),
    "XCF": (rb"gimp xcf ", "a GIMP XCF document", "Export it as PNG or TIFF first"),
    "JPEG XL": (rb"\xff\x0a|\0\0\0\x0cJXL ", "JPEG XL", "Convert it to PNG or TIFF first"),
}
_OTHERS = {
    rb"%PDF": "a PDF document, not an image. Export the page as PNG or TIFF first",
    rb"PK\x03\x04": "a ZIP archive or an office document, not an image. Take the images out of it first",
    rb"8BPS": "a Photoshop document. Export it as PNG or TIFF first",
    rb"....(ftyp|moov)|\x1a\x45\xdf\xa3": "a video, not an image. Save one frame as PNG first",
}


def raw_error(name: str) -> TonescopeError:
    return TonescopeError(f"{name} is a camera RAW file. Develop it first, and export it as 16-bit TIFF or as JPEG.")


def unread_error(name: str, kind: str) -> TonescopeError:
    _, what, remedy = _UNREAD[kind]
    return TonescopeError(f"{name} is {what}, which Tonescope does not read. {remedy}.")


def cut_off_error(name: str) -> TonescopeError:
    return TonescopeError(f"{name} is cut off: the file is truncated before the image ends. Copy or download it again.")


def check_file_size(size: int, name: str) -> None:
    if size > MAX_FILE_BYTES:
        raise TonescopeError(
            f"{name} has {-(-size // 10**6):,} MB; the limit is {MAX_FILE_BYTES // 10**6} MB. Crop or reduce it first."
        )


def sniff(data: bytes, name: str) -> str:
    """The format's name, or an error that says what the file is instead."""
    check_file_size(len(data), name)
    if not data:
        raise TonescopeError(f"{name} is empty (0 bytes). Copy or download it again.")
    head = data[:8192]
    if re.match(_RAW, head, re.DOTALL):
        raise raw_error(name)
    for kind, pattern in _FORMATS.items():
        if re.match(pattern, head, re.DOTALL):
            return kind
    if re.match(_BARE_DICOM, head, re.DOTALL):
        return "DICOM"
    for kind, (pattern, _, _) in _UNREAD.items():
        if re.match(pattern, head, re.DOTALL):
            raise unread_error(name, kind)
    for pattern, what in _OTHERS.items():
        if re.match(pattern, head, re.DOTALL):
            raise TonescopeError(f"{name} is {what}.")
    raise TonescopeError(f"{name} is not an image that Tonescope reads. Use one of: {', '.join(_FORMATS)}.")
