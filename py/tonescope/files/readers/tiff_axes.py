"""The axes of a TIFF's images, as ImageJ, OME or a microscope's own tags give them."""

import html
import math
import re
from contextlib import suppress
from typing import Any

from ..metadata.axes import Axes, axes_of_places, fitting

_BY_LETTER = {"C": "channel", "Z": "slice", "T": "time"}
IMAGEJ_LENGTHS = {"channel": "channels", "slice": "slices", "time": "frames"}


def imagej_entries(description: str) -> dict[str, str]:
    """Empty if it is not ImageJ's."""
    if not description.startswith("ImageJ="):
        return {}
    text = re.sub(r"\\u(?![dD][89a-fA-F])([0-9A-Fa-f]{4})", lambda code: chr(int(code[1], 16)), description)
    return dict(re.findall(r"(?m)^(\w+)=([^\0-\x1f]*)", text))


def ome_elements(description: str, name: str) -> list[dict[str, str]]:
    """The attributes of each element of that name."""
    return [_attributes(found) for found in re.findall(rf"<(?:\w+:)?{name}\b([^<>]*)>", description)]


def _attributes(text: str) -> dict[str, str]:
    return {name: html.unescape(value) for name, _, value in re.findall(r"""\b(\w+)\s*=\s*(["'])(.*?)\2""", text)}


def image_axes(tiff: Any, images: int) -> Axes:
    """An image is a page, or one of several behind it. Its samples are no axis here."""
    description = tiff.pages.first.description
    with suppress(Exception):  # Whatever is wrong with these words, the images can still be read, as pages.
        if ome_elements(description, "Pixels"):
            return _placed_by_ome(description, images) or _ordered_by_ome(tiff.pages.first, images)
        if entries := imagej_entries(description):
            names = (_BY_LETTER[letter] for letter in entries.get("order", "czt").upper()[::-1])
            return fitting(((name, int(entries.get(IMAGEJ_LENGTHS[name], 1))) for name in names), images)
        if images > 1 and (tiff.is_shaped or tiff.is_lsm or tiff.is_stk or tiff.is_fluoview):
            series = tiff.series[0]
            axes = [(_BY_LETTER.get(letter, "page"), n) for letter, n in zip(series.axes, series.shape, strict=True)]
            return next(
                filter(None, (fitting(axes[:count], images) for count in range(series.axes.index("Y") + 1))), ()
            )
    return ()


def _placed_by_ome(description: str, images: int) -> Axes:
    """Where each page is given its place, that overrules the stated order. Other files may hold further planes."""
    own = next((root.get("UUID") for root in ome_elements(description, "OME")), None)
    places = {}
    for text, uuid in re.findall(r"<(?:\w+:)?TiffData\b([^<>]*)>\s*(?:<(?:\w+:)?UUID\b[^<>]*>([^<]*))?", description):
        if "IFD" in (place := _attributes(text)) and (not own or uuid.strip() in ("", own)):
            places[int(place["IFD"])] = place
    if sorted(places) != list(range(images)):
        return ()
    return axes_of_places(
        {name: [places[page].get(f"First{axis}", "0") for page in range(images)] for axis, name in _BY_LETTER.items()}
    )


def _ordered_by_ome(first: Any, images: int) -> Axes:
    layouts = set()
    for pixels in ome_elements(first.description, "Pixels"):
        lengths = {axis: int(pixels.get(f"Size{axis}", 1)) for axis in _BY_LETTER}
        lengths["C"] //= first.samplesperpixel
        layouts.add(tuple((_BY_LETTER[axis], lengths[axis] or 1) for axis in pixels["DimensionOrder"][:1:-1]))
    (axes,) = layouts  # Several series, such as stage positions, make a grid only if they are alike.
    return fitting([("page", images // math.prod(length for _, length in axes)), *axes], images)
