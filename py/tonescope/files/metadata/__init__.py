"""What a file says about its image that an export should say too. Nothing else is carried: no GPS, no patient data."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeAlias

from PIL import Image as Pillow

from ...core.errors import TonescopeError, brief
from ...core.placement import Placement
from .axes import Axes

Density: TypeAlias = tuple[float, float]
"""Pixels to a unit of length, across and down."""

X_RESOLUTION, Y_RESOLUTION, RESOLUTION_UNIT, DATE, EXIF, CAPTURE_DATE = 282, 283, 296, 306, 0x8769, 0x9003
MAX_SAMPLE_VALUE = 281

_PER_INCH = {"inch": 1, "in": 1, "m": 0.0254, "cm": 2.54, "mm": 25.4, "nm": 25.4e6, "å": 25.4e7, "pm": 25.4e9}
_PER_INCH |= dict.fromkeys(("um", "µm", "μm", "micron", "microns"), 25_400)
_FINEST_PRINT = 2.6
"""In micrometers. No printer or scanner has over 9,600 dpi, so a finer resolution is a microscope's."""


class Spacing(NamedTuple):
    """From one plane to the next, along an axis."""

    size: float
    unit: str


class PixelSize(NamedTuple):
    across: float
    down: float
    unit: str
    unit_down: str | None = None
    """Where it differs, as a kymograph's seconds do."""

    @classmethod
    def from_text(cls, text: object) -> "PixelSize":
        """As in "0.5 µm", or "0.5 x 0.25 um" for a pixel that is not square."""
        number = r"(\d+[.,]?\d*(?:e[-+ ]?\d+)?|[.,]\d+)"
        found = re.fullmatch(rf"\s*{number}(?:\s*[x×]\s*{number})?\s*([^\W\d_]{{1,20}})\s*", str(text), re.IGNORECASE)
        sides = (
            [_positive(side.replace(",", ".").replace(" ", "+")) for side in found.groups(found[1])[:2]]
            if found
            else []
        )
        if not found or not (sides[0] and sides[1]) or re.search(r"[1-9]\d*,\d{3}\b", str(text)):
            raise TonescopeError(f"A pixel size needs a positive number and a unit, such as 0.5 µm; not {brief(text)}.")
        return cls(sides[0], sides[1], _spelled(found[3]))

    def __str__(self) -> str:
        across, down = f"{self.across:.6g}", f"{self.down:.6g}"
        if self.unit_down:
            return f"{across} {self.unit} × {down} {self.unit_down}"
        return f"{across} {self.unit}" if across == down else f"{across} × {down} {self.unit}"

    def area_of(self, pixels: int, placement: Placement) -> float:
        """Of so many pixels of a result, which steps may have resized."""
        across, down = placement.density((1, 1))
        return pixels * self.across * self.down / (across * down)

    @property
    def area_unit(self) -> str:
        return f"{self.unit}·{self.unit_down}" if self.unit_down else f"{self.unit}²"


def _spelled(unit: str) -> str:
    return "µm" if _PER_INCH.get(unit.lower()) == _PER_INCH["µm"] else unit


@dataclass(frozen=True)
class Metadata:
    density: Density | None = None
    unit: str = "inch"
    """Of `density`."""
    imagej: Mapping[str, str] = field(default_factory=dict)
    """The rest of ImageJ's calibration: the origin, and the values' unit."""
    date: str | None = None
    """Of capture, as EXIF writes it."""
    png_color: Mapping[bytes, bytes] = field(default_factory=dict)
    """The chunks gAMA, cHRM, cICP and sRGB."""
    dropped: tuple[str, ...] = ()
    """What matters, and cannot be carried."""
    unit_down: str | None = None
    """Where it cannot be converted to `unit`, as for a kymograph's seconds."""
    axes: Axes = ()
    spacings: Mapping[str, Spacing] = field(default_factory=dict)
    """Along "slice" and "time"."""
    is_measured_size: bool = False
    """Whether a `density` in inches or centimeters was measured, as by ImageJ's Set Scale, and is not for print."""
    is_size_typed: bool = False
    """Whether a person gave the `density`, since the file has none."""
    has_no_data: bool = False
    """Whether its transparent pixels are missing measurements, such as NaN or padding, which a TIFF marks as NaN."""

    @property
    def resolution(self) -> Density | None:
        factor = None if self.unit_down else _PER_INCH.get(self.unit.lower())
        return (self.density[0] * factor, self.density[1] * factor) if self.density and factor else None

    @property
    def is_calibrated(self) -> bool:
        return bool(self.imagej or self.spacings or self.unit_down or self.is_measured_size) or self.unit not in (
            "inch",
            "cm",
        )

    @property
    def pixel_size(self) -> PixelSize | None:
        """The true size of a pixel. A print resolution, such as 72 or 300 dpi, says nothing of that."""
        if self.density is None or self.unit.lower() in ("pixel", "pixels", "px"):
            return None
        across, down = (1 / each for each in self.density)
        if self.is_measured_size or self.unit not in ("inch", "cm") or self.unit_down:
            return PixelSize(across, down, _spelled(self.unit), self.unit_down and _spelled(self.unit_down))
        microns = _PER_INCH["µm"] / _PER_INCH[self.unit]
        return PixelSize(across * microns, down * microns, "µm") if across * microns < _FINEST_PRINT else None

    def with_density(self, density: Density | None, unit: str, unit_down: str | None = None) -> "Metadata":
        across, down = (_PER_INCH.get(each.lower()) for each in (unit, unit_down or unit))
        if density and across and down:
            density, unit_down = (density[0], density[1] * (down / across)), None
        return replace(self, density=density, unit=unit, unit_down=None if unit_down == unit else unit_down)

    def moved(self, change: Callable[[Density], Density]) -> "Metadata":
        """After a resize, a turn or a crop."""
        imagej = {name: value for name, value in self.imagej.items() if name not in ("xorigin", "yorigin")}
        moved = replace(self, density=self.density and change(self.density), imagej=imagej)
        if self.unit_down and change((1, 0))[0] == 0:  # A quarter turn.
            return replace(moved, unit=self.unit_down, unit_down=self.unit)
        return moved


def _positive(number: Any) -> float | None:
    """From a number, its text or a fraction, if it makes sense."""
    try:
        value = float(number[0]) / float(number[1]) if isinstance(number, tuple) else float(number)
    except (TypeError, ValueError, ZeroDivisionError):
        return None
    return value if math.isfinite(value) and value > 0 else None


def density_of(across: Any, down: Any) -> Density | None:
    x, y = _positive(across), _positive(down)
    return (x, y) if x and y else None


def spacings_of(**along: tuple[Any, str]) -> dict[str, Spacing]:
    """Those of the sizes, each with its unit, that make sense."""
    return {axis: Spacing(size, unit) for axis, (given, unit) in along.items() if (size := _positive(given))}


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
