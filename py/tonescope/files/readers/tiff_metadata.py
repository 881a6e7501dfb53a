"""What a TIFF's tags and its description say: resolution, date, and the calibration of ImageJ and of OME."""

import math
import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ...core.units import PLAIN, Scale
from ..metadata import DATE, EXIF, RESOLUTION_UNIT, X_RESOLUTION, Y_RESOLUTION, Metadata, density_of, from_tags
from ..picture import Details

_ORIENTATION, _PROFILE = 274, 34675
_GEOREFERENCING = (33550, 33922, 34264, 34735)
_CALIBRATION = ("yunit", "zunit", "spacing", "finterval", "tunit", "fps", "xorigin", "yorigin", "zorigin", "vunit")
_SHAPE = ("channels", "slices", "frames")


def note_tags(page: Any, details: Details) -> None:
    profile, exif, first = page.tags.valueof(_PROFILE), page.tags.valueof(EXIF), page.parent.pages.first
    details.profile = profile if isinstance(profile, bytes) else None
    details.orientation = int(page.tags.valueof(_ORIENTATION, 1))
    tags = {
        code: page.tags.valueof(code)
        for code in (X_RESOLUTION, Y_RESOLUTION, RESOLUTION_UNIT, DATE)
        if code in page.tags
    }
    metadata = from_tags(tags, exif.get("DateTimeOriginal") if isinstance(exif, dict) else None)
    if first.description.startswith("ImageJ="):
        entries = dict(re.findall(r"(?m)^(\w+)=([ -~µμ]*)", first.description))
        metadata = replace(
            metadata, imagej={name: entries[name] for name in (*_CALIBRATION, *_SHAPE) if name in entries}
        )
        if entries.get("unit"):
            density = density_of(*(first.tags.valueof(code, 1) for code in (X_RESOLUTION, Y_RESOLUTION)))
            metadata = replace(metadata, density=density, unit=entries["unit"])
        _note_values(entries, details)
    elif pixels := re.search(r"<(?:\w+:)?Pixels\b[^>]*>", first.description):
        metadata = _from_ome(dict(re.findall(r'(\w+)="([^"\n]*)"', pixels[0])), metadata)
    is_georeferenced = any(code in first.tags for code in _GEOREFERENCING)
    details.metadata = replace(metadata, dropped=("georeferencing",) * is_georeferenced)


def _note_values(entries: dict[str, str], details: Details) -> None:
    if entries.get("cf") == "0":
        with suppress(KeyError, ValueError):
            offset, slope = float(entries["c0"]), float(entries["c1"])
            details.scale = (offset, slope) if math.isfinite(offset + slope) and slope else PLAIN
    elif "cf" in entries:
        details.notices.append(
            "ImageJ's calibration of the values is a curve, and is not applied: these are the stored levels."
        )


def _from_ome(pixels: dict[str, str], metadata: Metadata) -> Metadata:
    imagej = {
        ours: pixels[theirs]
        for theirs, ours in (("PhysicalSizeZ", "spacing"), ("TimeIncrement", "finterval"))
        if theirs in pixels
    }
    imagej |= {
        ours: pixels[theirs]
        for theirs, ours in (("PhysicalSizeZUnit", "zunit"), ("TimeIncrementUnit", "tunit"))
        if theirs in pixels
    }
    sizes = {axis: pixels.get(f"Size{axis}", "1") for axis in "CZT"}
    order = [axis for axis in pixels.get("DimensionOrder", "") if sizes.get(axis, "1") != "1"]
    if order == [axis for axis in "CZT" if axis in order]:  # The one order that ImageJ has.
        imagej |= {name: size for name, size in zip(_SHAPE, sizes.values(), strict=True) if size != "1"}
    try:
        density = density_of(*((1, float(pixels[f"PhysicalSize{axis}"])) for axis in "XY"))
    except (KeyError, ValueError):
        return replace(metadata, imagej=imagej)
    return replace(metadata, density=density, unit=pixels.get("PhysicalSizeXUnit", "µm"), imagej=imagej)


def imagej_description(metadata: Metadata, scale: Scale, planes: int) -> str:
    """ImageJ, and most readers after it, take a stack's shape and calibration from these lines."""
    entries = {name: value for name, value in metadata.imagej.items() if name not in _SHAPE}
    shape = {name: metadata.imagej[name] for name in _SHAPE if metadata.imagej.get(name, "").isdecimal()}
    if planes > 1:
        fits = math.prod(map(int, shape.values())) == planes
        entries = {"images": str(planes), **(shape if fits else {"slices": str(planes)}), **entries}
        entries |= {"hyperstack": "true"} if fits and len(shape) > 1 else {}
    if metadata.density:
        entries["unit"] = metadata.unit
    if scale == PLAIN:
        entries.pop("vunit", None)
    else:
        entries |= {
            "cf": "0",
            "c0": repr(float(scale[0])),
            "c1": repr(float(scale[1])),
            "vunit": entries.get("vunit", "value"),
        }
    text = "".join(f"{name}={value}\n" for name, value in {"ImageJ": "1.11a", **entries}.items())
    return re.sub(r"[^\n -~]", lambda letter: f"\\u{ord(letter[0]):04X}", text)
