"""What a TIFF says about its pixels: their size, their values and their window. And ImageJ's way of writing that."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any
from xml.etree import ElementTree

from ...core.units import PLAIN, Scale
from ..metadata import (
    DATE,
    EXIF,
    RESOLUTION_UNIT,
    X_RESOLUTION,
    Y_RESOLUTION,
    Metadata,
    density_of,
    from_tags,
    spacings_of,
)
from ..metadata.axes import as_hyperstack, valid_axes
from ..picture import Details
from .tiff_sizes import instruments_sizes, with_sizes

IMAGEJ_LENGTHS = {"channel": "channels", "slice": "slices", "time": "frames"}
_ORIENTATION, _PROFILE, _GDAL = 274, 34675, 42112
_GEOREFERENCING = (33550, 33922, 34264, 34735)
_CARRIED = ("fps", "xorigin", "yorigin", "zorigin", "vunit")


def note_tags(page: Any, ome: Mapping[str, str] | None, details: Details) -> None:
    profile, exif, tiff = page.tags.valueof(_PROFILE), page.tags.valueof(EXIF), page.parent
    details.profile = profile if isinstance(profile, bytes) else None
    details.orientation = int(page.tags.valueof(_ORIENTATION, 1))
    tags = {
        code: page.tags.valueof(code)
        for code in (X_RESOLUTION, Y_RESOLUTION, RESOLUTION_UNIT, DATE)
        if code in page.tags
    }
    metadata = from_tags(tags, exif.get("DateTimeOriginal") if isinstance(exif, dict) else None)
    if entries := _imagej(page, details):
        # ImageJ reads only the first page's resolution, so other programs may leave any on the rest.
        first = tiff.pages.first
        metadata = _from_imagej(entries, page if first.software == "Tonescope" else first, metadata)
    metadata = with_sizes(metadata, details.once("sizes", lambda: instruments_sizes(tiff.pages.first)), ome)
    is_georeferenced = any(code in tiff.pages.first.tags for code in _GEOREFERENCING)
    details.metadata = replace(metadata, dropped=metadata.dropped + ("georeferencing",) * is_georeferenced)


def _imagej(page: Any, details: Details) -> dict[str, str]:
    """The lines of ImageJ's description, by their names. Empty if the file has none."""

    def unescaped(value: object) -> str:
        return re.sub(r"\\u(?![dD][89a-fA-F])([0-9A-Fa-f]{4})", lambda code: chr(int(code[1], 16)), str(value))

    entries = (page.parent.imagej_metadata or {}).items()
    return details.once(
        "imagej", lambda: {name: unescaped(value) for name, value in entries if isinstance(value, str | int | float)}
    )


def _from_imagej(entries: dict[str, str], page: Any, metadata: Metadata) -> Metadata:
    unit = entries.get("unit")
    spacings = spacings_of(
        slice=(entries.get("spacing"), entries.get("zunit") or unit or "pixel"),
        time=(entries.get("finterval"), entries.get("tunit") or "sec"),
    )
    metadata = replace(
        metadata, spacings=spacings, imagej={name: entries[name] for name in _CARRIED if name in entries}
    )
    if not unit or (unit == "um" and metadata.unit == "cm"):  # ImageJ, too, then takes the tags to be in cm.
        return metadata
    density = density_of(*(page.tags.valueof(code, 1) for code in (X_RESOLUTION, Y_RESOLUTION)))
    # ImageJ also writes "inch" for a file that merely came with a print resolution, which is a whole number of dots.
    is_measured = bool(density) and (unit != "inch" or any(abs(dots - round(dots)) > 0.02 for dots in density or ()))
    return replace(metadata.with_density(density, unit, entries.get("yunit")), is_measured_size=is_measured)


def calibration_of(page: Any, bands: range, details: Details) -> Scale:
    """What the stored values of these samples stand for, by ImageJ or by GDAL."""
    entries = _imagej(page, details)
    if entries.get("cf") == "0":
        return _scale(entries.get("c0"), entries.get("c1"))
    if "cf" in entries:
        details.notices.append(
            "ImageJ's calibration of the values is a curve, and is not applied: these are the stored levels."
        )
    items = details.once("gdal", lambda: _gdal_items(str(page.parent.pages.first.tags.valueof(_GDAL, ""))))
    scales = {_scale(items.get(("offset", str(band)), 0), items.get(("scale", str(band)), 1)) for band in bands}
    if len(scales) > 1:
        details.notices.append(
            "The colors' scales and offsets differ, and are not applied: these are the stored values."
        )
    return scales.pop() if len(scales) == 1 else PLAIN


def _gdal_items(xml: str) -> dict[tuple[str | None, str | None], str]:
    """By role and sample."""
    with suppress(ElementTree.ParseError):
        items = ElementTree.fromstring(xml).iter("Item") if xml else ()
        return {(item.get("role"), item.get("sample")): item.text or "" for item in items}
    return {}


def _scale(offset: Any, slope: Any) -> Scale:
    with suppress(TypeError, ValueError):
        if math.isfinite(float(offset) + float(slope)) and float(slope):
            return float(offset), float(slope)
    return PLAIN


def display_range(page: Any, channel: int, details: Details) -> tuple[float, float] | None:
    """ImageJ's, in stored values. A composite has one for each channel."""
    entries = _imagej(page, details)
    with suppress(KeyError, ValueError, TypeError):
        ranges = details.once("ranges", lambda: page.parent.imagej_metadata.get("Ranges", ())) if entries else ()
        low, high = ranges[2 * channel : 2 * channel + 2] or (entries["min"], entries["max"])
        return float(low), float(high)
    return None


def imagej_description(metadata: Metadata, scale: Scale, planes: int, colors: int = 1) -> str:
    """ImageJ, and most readers after it, take a stack's shape and calibration from these lines.

    The planes must follow in `imagej_order`. Each may be split into so many `colors`, which become channels.
    """
    entries: dict[str, object] = {"ImageJ": "1.11a"}
    if planes * colors > 1:
        axes = as_hyperstack(valid_axes(metadata.axes, planes) or valid_axes([("page", planes)], planes))
        axes += [("channel", colors)] * (colors > 1)
        entries["images"] = planes * colors
        for axis, name in IMAGEJ_LENGTHS.items():
            if lengths := [length for each, length in axes if each == axis]:
                entries[name] = math.prod(lengths)
        entries |= {"hyperstack": "true"} if len(axes) > 1 else {}
        entries |= {"mode": "composite"} if colors > 1 else {}
    if metadata.density:
        entries |= {"unit": metadata.unit} | ({"yunit": metadata.unit_down} if metadata.unit_down else {})
    if spacing := metadata.spacings.get("slice"):
        entries |= {"spacing": spacing.size} | ({} if spacing.unit == entries.get("unit") else {"zunit": spacing.unit})
    if spacing := metadata.spacings.get("time"):
        entries |= {"finterval": spacing.size, "tunit": spacing.unit}
    entries |= {name: value for name, value in metadata.imagej.items() if name != "vunit"}
    if scale != PLAIN:
        entries |= {
            "cf": 0,
            "c0": float(scale[0]),
            "c1": float(scale[1]),
            "vunit": metadata.imagej.get("vunit", "value"),
        }
    lines = (
        re.sub(r"[^ -~]", lambda sign: f"\\u{ord(sign[0]):04X}", f"{name}={value}") for name, value in entries.items()
    )
    return "".join(f"{line}\n" for line in lines)
