"""What a TIFF says about its pixels: their size, their values and their window. And ImageJ's way of writing that."""

import html
import math
import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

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
from ..metadata.axes import as_hyperstack, fitting
from ..picture import Details
from .tiff_axes import IMAGEJ_LENGTHS, imagej_entries, ome_elements

_ORIENTATION, _PROFILE, _GDAL = 274, 34675, 42112
_GEOREFERENCING = (33550, 33922, 34264, 34735)
_CARRIED = ("fps", "xorigin", "yorigin", "zorigin", "vunit")


def note_tags(page: Any, details: Details) -> None:
    profile, exif, tiff = page.tags.valueof(_PROFILE), page.tags.valueof(EXIF), page.parent
    details.profile = profile if isinstance(profile, bytes) else None
    details.orientation = int(page.tags.valueof(_ORIENTATION, 1))
    tags = {
        code: page.tags.valueof(code)
        for code in (X_RESOLUTION, Y_RESOLUTION, RESOLUTION_UNIT, DATE)
        if code in page.tags
    }
    metadata = from_tags(tags, exif.get("DateTimeOriginal") if isinstance(exif, dict) else None)
    pixels = details.once("ome", lambda: ome_elements(tiff.pages.first.description, "Pixels"))
    if entries := _imagej(page, details):
        metadata = _from_imagej(entries, tiff.pages.first, metadata)
    elif pixels:
        metadata = _from_ome(pixels[0], metadata)
    elif tiff.is_fei or tiff.is_sem or tiff.is_lsm:
        metadata = _from_microscope(page, metadata)
    is_georeferenced = any(code in tiff.pages.first.tags for code in _GEOREFERENCING)
    details.metadata = replace(metadata, dropped=metadata.dropped + ("georeferencing",) * is_georeferenced)


def _imagej(page: Any, details: Details) -> dict[str, str]:
    return details.once("imagej", lambda: imagej_entries(page.parent.pages.first.description))


def _from_imagej(entries: dict[str, str], first: Any, metadata: Metadata) -> Metadata:
    unit = entries.get("unit")
    spacings = spacings_of(
        slice=(entries.get("spacing"), entries.get("zunit") or unit or "pixel"),
        time=(entries.get("finterval"), entries.get("tunit") or "sec"),
    )
    metadata = replace(
        metadata, spacings=spacings, imagej={name: entries[name] for name in _CARRIED if name in entries}
    )
    if not unit:
        return metadata
    density = density_of(*(first.tags.valueof(code, 1) for code in (X_RESOLUTION, Y_RESOLUTION)))
    return metadata.with_density(density, unit, entries.get("yunit"))


def _from_ome(pixels: dict[str, str], metadata: Metadata) -> Metadata:
    x, y, z = ((pixels.get(f"PhysicalSize{axis}"), pixels.get(f"PhysicalSize{axis}Unit", "µm")) for axis in "XYZ")
    time = pixels.get("TimeIncrement"), pixels.get("TimeIncrementUnit", "s")
    metadata = replace(metadata, spacings=spacings_of(slice=z, time=time))
    density = density_of((1, x[0]), (1, y[0]))
    return metadata.with_density(density, x[1], y[1]) if density else metadata


def _from_microscope(page: Any, metadata: Metadata) -> Metadata:
    """FEI's and Zeiss's. Their resolution tags are about a screen."""
    tiff = page.parent
    with suppress(KeyError, ValueError, TypeError):
        if tiff.is_sem:
            said = tiff.sem_metadata
            # "Pixel size" is that of the live view, which the saved image need not share.
            name = next((name for name in ("ap_image_pixel_size", "ap_width") if name in said), "ap_pixel_size")
            _, length, unit = said[name]
            across = down = (page.imagewidth if name == "ap_width" else 1, length)
        elif tiff.is_fei:
            scan = tiff.fei_metadata.get("Scan") or tiff.fei_metadata["EScan"]
            unit, across, down = "µm", (1e-6, scan["PixelWidth"]), (1e-6, scan.get("PixelHeight", scan["PixelWidth"]))
        else:
            said = tiff.lsm_metadata
            unit, across, down = "µm", (1e-6, said["VoxelSizeX"]), (1e-6, said["VoxelSizeY"])
            spacings = spacings_of(slice=(said["VoxelSizeZ"] * 1e6, unit), time=(said.get("TimeIntervall"), "s"))
            metadata = replace(metadata, spacings=spacings)
        if density := density_of(across, down):
            return metadata.with_density(density, unit)
    return replace(metadata, density=None, dropped=("pixel size",))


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
    items = re.findall(r"(<Item\b[^<>]*>)([^<]*)", xml)
    return {
        (item.get("role"), item.get("sample")): html.unescape(text)
        for tag, text in items
        for item in ome_elements(tag, "Item")
    }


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


def imagej_description(metadata: Metadata, scale: Scale, planes: int) -> str:
    """ImageJ, and most readers after it, take a stack's shape and calibration from these lines.

    The planes must follow in `imagej_order`.
    """
    entries: dict[str, object] = {"ImageJ": "1.11a"}
    if planes > 1:
        axes = as_hyperstack(fitting(metadata.axes, planes) or (("page", planes),))
        entries["images"] = planes
        for axis, name in IMAGEJ_LENGTHS.items():
            if lengths := [length for each, length in axes if each == axis]:
                entries[name] = math.prod(lengths)
        entries |= {"hyperstack": "true"} if len(axes) > 1 else {}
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
