"""What a file says about its image that an export should say too. Nothing else is carried: no GPS, no patient data."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

from PIL import Image as Pillow

Density: TypeAlias = tuple[float, float]
"""Pixels to a unit of length, across and down."""

X_RESOLUTION, Y_RESOLUTION, RESOLUTION_UNIT, DATE, EXIF, CAPTURE_DATE = 282, 283, 296, 306, 0x8769, 0x9003
_PER_INCH = {"inch": 1, "m": 0.0254, "cm": 2.54, "mm": 25.4, "nm": 25_400_000}
_PER_INCH |= dict.fromkeys(("um", "µm", "μm", "\\u00b5m", "micron", "microns"), 25_400)


@dataclass(frozen=True)
class Metadata:
    density: Density | None = None
    unit: str = "inch"
    """Of `density`."""
    imagej: Mapping[str, str] = field(default_factory=dict)
    """The rest of ImageJ's calibration, and a hyperstack's shape."""
    date: str | None = None
    """Of capture, as EXIF writes it."""
    png_color: Mapping[bytes, bytes] = field(default_factory=dict)
    """The chunks gAMA, cHRM, cICP and sRGB."""
    dropped: tuple[str, ...] = ()
    """What matters, and cannot be carried."""

    @property
    def resolution(self) -> Density | None:
        factor = _PER_INCH.get(self.unit.lower())
        return (self.density[0] * factor, self.density[1] * factor) if self.density and factor else None

    @property
    def is_calibrated(self) -> bool:
        return bool(self.imagej) or self.unit not in ("inch", "cm")

    def moved(self, change: Callable[[Density], Density]) -> "Metadata":
        """After a resize, a turn or a crop."""
        imagej = {name: value for name, value in self.imagej.items() if name not in ("xorigin", "yorigin")}
        return replace(self, density=self.density and change(self.density), imagej=imagej)


def density_of(across: Any, down: Any) -> Density | None:
    """From numbers or fractions, if they make sense."""
    try:
        x, y = (each[0] / each[1] if isinstance(each, tuple) else float(each) for each in (across, down))
    except (TypeError, ValueError, ZeroDivisionError):
        return None
    return (x, y) if all(math.isfinite(each) and each > 0 for each in (x, y)) else None


def from_tags(tags: Mapping[int, Any], capture_date: object = None) -> Metadata:
    """Of TIFF or EXIF."""
    unit = {2: "inch", 3: "cm"}.get(tags.get(RESOLUTION_UNIT, 2))
    density = density_of(tags.get(X_RESOLUTION), tags.get(Y_RESOLUTION)) if unit else None
    dates = (
        re.match(r"[12]\d{3}:\d\d:\d\d \d\d:\d\d:\d\d", str(each), re.ASCII) for each in (capture_date, tags.get(DATE))
    )
    return Metadata(density, unit or "inch", date=next((found[0] for found in dates if found), None))


def as_exif(metadata: Metadata, *, with_resolution: bool = False) -> bytes:
    """Empty if there is nothing to say."""
    exif = Pillow.Exif()
    if metadata.date:
        exif[DATE] = exif.get_ifd(EXIF)[CAPTURE_DATE] = metadata.date
    if with_resolution and metadata.resolution:
        exif.update({X_RESOLUTION: metadata.resolution[0], Y_RESOLUTION: metadata.resolution[1], RESOLUTION_UNIT: 2})
    return exif.tobytes() if len(exif) else b""
