"""What a DICOM file says about its frames: their pixels' size, and how they are laid out."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from ..metadata import Metadata, density_of, spacings_of
from ..metadata.axes import Axes, axes_of_places
from ..picture import Details

# In the patient first; then at the detector, on a scanned film, and in a radiotherapy image's plane.
_PIXEL_SIZES = ("PixelSpacing", "ImagerPixelSpacing", "NominalScannedPixelSpacing", "ImagePlanePixelSpacing")
_VECTORS = {
    "SliceVector": "slice",
    "TimeSlotVector": "time",
    "TimeSliceVector": "time",
    "EnergyWindowVector": "channel",
}
_CENTIMETERS = 3


class Attributes:
    """One frame's. An enhanced file keeps them in groups: with the frame, or with all frames."""

    def __init__(self, header: Any, frame: int) -> None:
        own, shared = (header.get(f"{kind}FunctionalGroupsSequence") or () for kind in ("PerFrame", "Shared"))
        self._header, self._groups = header, [*([own[frame]] if frame < len(own) else ()), *shared]

    def items(self, group: str) -> list[Any]:
        """Of that sequence, wherever it first stands."""
        return next(
            (list(found) for each in (*self._groups, self._header) if (found := each.get(f"{group}Sequence"))), []
        )

    def get(self, group: str, name: str) -> Any:
        items = [*(item for groups in self._groups for item in groups.get(f"{group}Sequence") or ()), self._header]
        return next((item.get(name) for item in items if item.get(name) not in (None, "")), None)

    def numbers(self, group: str, name: str) -> list[float]:
        """Empty if it is missing, or is not numbers."""
        try:
            numbers = np.ravel(np.array(self.get(group, name), np.float64))
        except (TypeError, ValueError):
            return []
        return numbers.tolist() if np.isfinite(numbers).all() else []


def note_geometry(header: Any, frame: Attributes, details: Details) -> None:
    layout = details.once("layout", lambda: _layout(header, int(header.get("NumberOfFrames") or 1)))
    sizes = [
        frame.numbers(group, name) for name in _PIXEL_SIZES for group in ("PixelMeasures", "FramePixelDataProperties")
    ]
    densities = [density_of((1, size[1]), (1, size[0])) for size in sizes if len(size) == 2]
    regions = {
        density_of((0.1, abs(region.get("PhysicalDeltaX") or 0)), (0.1, abs(region.get("PhysicalDeltaY") or 0)))
        for region in header.get("SequenceOfUltrasoundRegions") or ()
        if region.get("PhysicalUnitsXDirection") == region.get("PhysicalUnitsYDirection") == _CENTIMETERS
    }
    if density := next(filter(None, [*densities, *(regions if len(regions) == 1 else ())]), None):
        layout = layout.with_density(density, "mm")
    elif header.get("SequenceOfUltrasoundRegions"):
        details.notices.append("The ultrasound regions have no one pixel size in common, so it is lost.")
        layout = replace(layout, dropped=("pixel size",))
    details.metadata = layout


def _layout(header: Any, count: int) -> Metadata:
    first, is_enhanced = Attributes(header, 0), len(header.get("PerFrameFunctionalGroupsSequence") or ()) == count
    frames = [Attributes(header, frame) for frame in range(count if is_enhanced else 0)]
    positions = [tuple(frame.numbers("PlanePosition", "ImagePositionPatient")) for frame in frames]
    positions = positions or [(offset,) for offset in first.numbers("", "GridFrameOffsetVector")]
    stated = [
        size for name in ("SpacingBetweenSlices", "SliceThickness") for size in first.numbers("PixelMeasures", name)
    ]
    distinct = list(dict.fromkeys(filter(None, positions)))
    spacing = (
        _even(np.linalg.norm(np.diff(distinct, axis=0), axis=1)) if len(distinct) > 1 else next(filter(None, stated), 0)
    )
    interval = _even(first.numbers("", "FrameTime") or first.numbers("", "FrameTimeVector")[1:])
    return Metadata(
        axes=_axes(first, frames, positions, count),
        spacings=spacings_of(slice=(abs(spacing), "mm"), time=(interval / 1000, "sec")),
        dropped=("uneven slice spacing",) * (len(distinct) > 1 and not spacing),
    )


def _even(steps: Any) -> float:
    """Their size, if they agree but for rounding. Otherwise 0."""
    return float(f"{np.mean(steps):.7g}") if len(steps) and np.ptp(steps) <= 0.02 * np.mean(steps) else 0


def _axes(first: Attributes, frames: list[Attributes], positions: list[tuple[float, ...]], count: int) -> Axes:
    places: dict[str, list[Hashable]] = {
        axis: [*first.numbers("", name)] for name, axis in _VECTORS.items() if first.get("", name)
    }
    if frames:
        places["slice"] = [frame.get("FrameContent", "InStackPositionNumber") for frame in frames]
        places["time"] = [frame.get("FrameContent", "TemporalPositionIndex") for frame in frames]
    if any(positions):
        places["slice"] = [*positions]
    if axes := axes_of_places({axis: along for axis, along in places.items() if len(along) == count}):
        return axes
    if first.numbers("", "FrameTime") or first.numbers("", "FrameTimeVector"):
        return (("time", count),)
    return (("slice", count),) if not places and first.numbers("", "SpacingBetweenSlices") else ()
