"""The size of a pixel, and the steps between planes, as each instrument notes them in its TIFFs."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import tifffile

from ..metadata import Metadata, density_of, spacings_of
from .tiff_series import is_kind

Sizes: TypeAlias = dict[str, tuple[Any, str]]
"""The size of one step along each axis, with its unit, as in {"X": (0.5, "µm")}. The letters are `tifffile`'s."""

_MICRO_MANAGER = 51123


def instruments_sizes(first: Any) -> Sizes | None:
    """Read the sizes that an instrument has noted on the file's first page.

    The result is empty if no known instrument wrote the file, and None if one did but its notes cannot be read.
    """
    kind = next((kind for kind in _BY_KIND if is_kind(first.parent, kind)), None)
    try:
        return _BY_KIND[kind](first) if kind else {}
    except (KeyError, IndexError, ValueError, TypeError, AttributeError, SyntaxError):
        return None


def with_sizes(metadata: Metadata, sizes: Sizes | None, ome: Mapping[str, str] | None) -> Metadata:
    """Use an instrument's or OME's sizes instead of the resolution tags, which often just say 72 dpi.

    `ome` is None if the file is no OME-TIFF, and empty if its XML is damaged or lies in another file. If the true size
    should be known but is not, the resolution is dropped, so that no wrong area is measured.
    """
    if not ome and (sizes is None or (ome is not None and not sizes and not metadata.density)):
        return replace(metadata, density=None, dropped=("pixel size",))
    sizes = (sizes or {}) | _ome(ome or {})
    x, y, z, time = (sizes.get(letter, (None, "")) for letter in "XYZT")
    metadata = replace(metadata, spacings={**metadata.spacings, **spacings_of(slice=z, time=time)})
    density = density_of((1, x[0]), (1, y[0]))
    return metadata.with_density(density, x[1], y[1]) if density else metadata


def _in_micrometers(**meters: Any) -> Sizes:
    return {letter: (float(size) * 1e6, "µm") for letter, size in meters.items()}


def _ome(pixels: Mapping[str, str]) -> Sizes:
    names = {letter: (f"PhysicalSize{letter}", "µm") for letter in "XYZ"} | {"T": ("TimeIncrement", "s")}
    return {
        letter: (pixels[name], pixels.get(f"{name}Unit", unit))
        for letter, (name, unit) in names.items()
        if name in pixels
    }


def _zeiss_lsm(page: Any) -> Sizes:
    said = page.parent.lsm_metadata
    sizes = _in_micrometers(X=said["VoxelSizeX"], Y=said["VoxelSizeY"])
    if said["VoxelSizeZ"] > 1e-12:  # A single slice has a filler here, such as 1e-19.
        sizes |= _in_micrometers(Z=said["VoxelSizeZ"])
    sizes["T"] = said.get("TimeIntervall") or _even_step(said.get("TimeStamps", ())), "s"
    # The rows of a line scan go down in depth or in time.
    down = tifffile.TIFF.CZ_LSMINFO_SCANTYPE.get(said.get("ScanType"), "YX")[-2]
    sizes["Y"] = sizes.pop(down, sizes["Y"])
    return sizes


def _even_step(times: Any) -> float | None:
    """Give the time from one plane to the next, if it is steady to within 2%."""
    steps = np.diff(np.asarray(times, np.float64))
    return float(f"{steps.mean():.7g}") if len(steps) and np.ptp(steps) <= 0.02 * steps.mean() else None


def _metamorph_stack(page: Any) -> Sizes:
    said, sizes = page.parent.stk_metadata, Sizes()
    if said.get("SpatialCalibration", 1) and (unit := said.get("CalibrationUnits")) and unit != "pixel":
        sizes = {"X": (said["XCalibration"], unit), "Y": (said["YCalibration"], unit)}
    if said["NumberPlanes"] > 1:
        sizes["Z"] = abs(float(said["ZDistance"][0])), sizes["X"][1] if sizes else "µm"
        sizes["T"] = None if sizes["Z"][0] else _even_step(said["TimeCreated"] / 1000), "s"
    return sizes


def _metaseries(page: Any) -> Sizes:
    said = page.parent.metaseries_metadata["PlaneInfo"]
    if not said.get("spatial-calibration-state"):
        return {}
    return {axis.upper(): (said[f"spatial-calibration-{axis}"], said["spatial-calibration-units"]) for axis in "xy"}


def _fluoview(page: Any) -> Sizes:
    return {
        letter: (abs(step), unit)
        for name, _, _, step, unit in page.parent.fluoview_metadata["Dimensions"]
        if unit and (letter := tifffile.TIFF.MM_DIMENSIONS.get(name.upper()))
    }


def _scanimage(page: Any) -> Sizes:
    """Read only the steps in depth and time. Since 2016, ScanImage writes BigTIFF whose resolution tags are true."""
    if not page.parent.is_bigtiff:
        return {}
    said, _, _ = tifffile.read_scanimage_metadata(page.parent.filehandle)
    step, period = said.get("SI.hStackManager.stackZStepSize", 0), said.get("SI.hRoiManager.scanFramePeriod", 0)
    slices = said.get("SI.hStackManager.actualNumSlices", said.get("SI.hStackManager.numSlices", 1))
    return {"Z": (abs(step) * (slices > 1), "µm"), "T": (period * said.get("SI.hScan2D.logAverageFactor", 1), "s")}


def _micro_manager(page: Any) -> Sizes:
    summary = page.parent.micromanager_metadata.get("Summary", {})
    own = page.tags.valueof(_MICRO_MANAGER)
    size = (own.get("PixelSizeUm") if isinstance(own, dict) else None) or summary.get("PixelSize_um")
    step, interval = abs(float(summary.get("z-step_um") or 0)), summary.get("Interval_ms")
    return {"X": (size, "µm"), "Y": (size, "µm"), "Z": (step, "µm"), "T": (interval, "ms")}


def _aperio(page: Any) -> Sizes:
    said = tifffile.tifffile.svs_description_metadata(page.description)
    return dict.fromkeys("XY", (said.get("MPP"), "µm"))


def _olympus_sis(page: Any) -> Sizes:
    said = page.parent.sis_metadata or {}
    is_calibrated = 0 < said.get("pixelsizex", 0) < 1  # Otherwise a pixel is said to be one meter.
    return _in_micrometers(X=said["pixelsizex"], Y=said["pixelsizey"]) if is_calibrated else {}


def _fei(page: Any) -> Sizes:
    scan = page.parent.fei_metadata.get("Scan") or page.parent.fei_metadata["EScan"]
    return _in_micrometers(X=scan["PixelWidth"], Y=scan.get("PixelHeight", scan["PixelWidth"]))


def _zeiss_sem(page: Any) -> Sizes:
    said = page.parent.sem_metadata
    # "Pixel size" is that of the live view, which the saved image need not share.
    name = next((name for name in ("ap_image_pixel_size", "ap_width") if name in said), "ap_pixel_size")
    _, length, unit = said[name]
    return dict.fromkeys("XY", (length / (page.imagewidth if name == "ap_width" else 1), unit))


def _tvips(page: Any) -> Sizes:
    said = page.parent.tvips_metadata
    return {letter: (said.get(f"PixelSize{letter}"), "nm") for letter in "XY"}


def _pilatus(page: Any) -> Sizes:
    across, down = page.parent.pilatus_metadata["Pixel_size"]
    return _in_micrometers(X=across, Y=down)


_BY_KIND: dict[str, Callable[[Any], Sizes]] = {
    "lsm": _zeiss_lsm,
    "metaseries": _metaseries,  # It has the tags of a MetaMorph stack too.
    "stk": _metamorph_stack,
    "fluoview": _fluoview,
    "scanimage": _scanimage,
    "micromanager": _micro_manager,
    "svs": _aperio,
    "sem": _zeiss_sem,
    "fei": _fei,
    "sis": _olympus_sis,
    "tvips": _tvips,
    "pilatus": _pilatus,
}
