"""An OME-TIFF's XML, reduced to what concerns this one file."""

import math
import re
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ...core.limits import MAX_PLANES

MOST_DESCRIBED_PLANES = 100 * MAX_PLANES
"""The most planes that a data set may claim, over all its files. `tifffile` makes a list of that length."""


def is_ome(page: Any) -> bool:
    return bool(page.description.lstrip().startswith("<") and re.search(r"<(\w+:)?OME[\s>]", page.description))


def ome_pixels(first: Any, name: str) -> list[Element]:
    """Give the Pixels element of each series, less the planes that lie in other files. Damaged XML gives none."""
    try:
        root = ElementTree.fromstring(first.description.strip())
    except ElementTree.ParseError:
        return []
    all_pixels = root.findall(".//{*}Pixels")
    files = {uuid.text: uuid.get("FileName") for uuid in root.iterfind(".//{*}TiffData/{*}UUID")}
    own = root.get("UUID") or next((uuid for uuid, file in files.items() if file == name), None)
    is_placed = root.find(".//{*}TiffData") is not None
    usual = {"SizeX": first.imagewidth, "SizeY": first.imagelength, "SizeC": 1, "SizeZ": 1, "SizeT": 1}
    page = 0
    for pixels in all_pixels:
        pixels.attrib = {key: str(size) for key, size in usual.items()} | pixels.attrib
        count = math.prod(int(pixels.attrib[f"Size{letter}"]) for letter in "CZT")
        if not is_placed:  # The series then simply follow one another.
            count //= first.samplesperpixel
            ElementTree.SubElement(pixels, "TiffData", IFD=str(page), PlaneCount=str(count))
        for data in pixels.findall("{*}TiffData"):
            if (uuid := data.find("{*}UUID")) is None:
                continue
            if uuid.text == own or (own not in files and len(files) == 1):
                data.remove(uuid)
            else:
                pixels.remove(data)
        page += count
    stated = (int(data.get(key, 0)) for data in root.iterfind(".//{*}TiffData") for key in ("PlaneCount", "NumPlanes"))
    return all_pixels if max(page, sum(stated)) <= MOST_DESCRIBED_PLANES else []


def numbered_xml(all_pixels: list[Element]) -> str:
    """XML for `tifffile`, in which each series is named by its number, so that its own sizes can be found again."""
    root = Element("OME")
    for number, pixels in enumerate(all_pixels):
        ElementTree.SubElement(root, "Image", Name=str(number)).append(pixels)
    return ElementTree.tostring(root, "unicode")
