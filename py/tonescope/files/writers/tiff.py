"""Writing TIFF, a plane at a time."""

from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np
import tifffile

from ...core.pixels import Array, Image, alpha_of, color_of, depth_of, interleave, is_color, samples_of, with_alpha
from ...core.units import PLAIN
from ..metadata import MAX_SAMPLE_VALUE, Density, Metadata
from ..metadata.axes import NAMED
from ..picture import Picture
from ..readers.tiff_metadata import imagej_description


class StackWriter:
    """Writes only what ImageJ opens. Planes of one shape lie end to end, as it needs them."""

    def __init__(self, file: BinaryIO, planes: int, *, as_floats: bool = False) -> None:
        self._tiff, self._planes, self._as_floats = tifffile.TiffWriter(file), planes, as_floats
        self._last: object = None
        self._first: Metadata | None = None
        self._plain_description: str | None = None

    def add(self, picture: Picture) -> list[str]:
        """Gives notices of how the plane had to be stored."""
        image, notices = picture.pixels, []
        first = self._first = self._first or picture.metadata
        if first.is_calibrated and (density := _density_in(first, picture.metadata)) != first.density:
            picture = replace(picture, metadata=replace(first, density=density))
            notices.append(
                "The planes differ in pixel size. Each page of the TIFF has its own, but ImageJ takes the first for "
                "all. To measure lengths there, save the planes one by one."
            )
        elif not first.is_calibrated and picture.metadata.density != first.density:
            notices.append("The planes differ in pixel size, and a TIFF stack has only one: that of its first plane.")
        if self._as_floats or _needs_floats(picture):
            if alpha_of(image) is not None:
                notices.append("The TIFF holds floats, so that the pixels without data can be NaN.")
            picture = replace(picture, pixels=_true_values(picture), scale=PLAIN, levels=None)
        elif samples_of(image) == 2:  # ImageJ opens no gray with alpha.
            picture = replace(
                picture, pixels=with_alpha(interleave([color_of(image)] * 3), alpha_of(image)), profile=None
            )
        image = picture.pixels
        if image.ndim == 2 or image.dtype == np.uint8 or (image.dtype == np.uint16 and self._planes == 1):
            self._write(picture, [image])
            return notices
        self._write(replace(picture, profile=None), [image[..., sample] for sample in range(image.shape[2])])
        names = "Red, green, blue and alpha" if image.shape[2] == 4 else "Red, green and blue"
        lost = " The color profile was left out." * bool(picture.profile)
        return [*notices, f"{names} were saved as separate channels, the only way that ImageJ opens them here.{lost}"]

    def _write(self, picture: Picture, pages: list[Image]) -> None:
        metadata = picture.metadata
        has_shape = len(pages) > 1 or (self._planes > 1 and any(name in NAMED for name, _ in metadata.axes))
        has_unit = metadata.unit in ("inch", "cm") and not metadata.unit_down
        options: dict[str, Any] = {"datetime": metadata.date, "iccprofile": picture.profile}
        if metadata.density:
            unit = {"inch": "inch", "cm": "centimeter"}[metadata.unit] if has_unit else "none"
            options |= {"resolution": metadata.density, "resolutionunit": unit}
        if picture.levels:
            options["extratags"] = [(MAX_SAMPLE_VALUE, "H", 1, picture.levels - 1, False)]
        if self._last is None and (metadata.is_calibrated or picture.scale != PLAIN or has_shape):
            options["description"] = imagej_description(metadata, picture.scale, self._planes, len(pages))
            self._plain_description = imagej_description(metadata, picture.scale, 1)
        for page in pages:
            form = page.shape, page.dtype, metadata.is_calibrated and metadata.density
            is_alike = self._last in (None, form)
            if self._plain_description and not is_alike:
                # With a count of images, ImageJ would read the rest as if they had the first one's size.
                self._tiff.overwrite_description(self._plain_description)
                self._plain_description = None
            self._tiff.write(
                page, **_layout(page), **options, contiguous=is_alike, metadata=None, software="Tonescope", maxworkers=1
            )
            self._last = form
            options.pop("description", None)

    def close(self) -> None:
        self._tiff.close()


def _density_in(first: Metadata, own: Metadata) -> Density | None:
    """A TIFF has one unit, which is its first plane's. 0 says that a plane's pixels have no known size in it."""
    if (own.unit, own.unit_down) == (first.unit, first.unit_down) and own.density:
        return own.density
    if first.density and first.resolution and own.resolution:
        factor = first.density[0] / first.resolution[0]
        return own.resolution[0] * factor, own.resolution[1] * factor
    return (0, 0) if first.density or own.density else None


def _needs_floats(picture: Picture) -> bool:
    """ImageJ knows missing data only as NaN, and gives 8-bit color no scale."""
    image, is_scaled = picture.pixels, picture.scale != PLAIN
    if alpha_of(image) is None:
        return is_scaled and is_color(image) and image.dtype == np.uint8
    return is_scaled or (picture.metadata.has_no_data and not is_color(image))


def _true_values(picture: Picture) -> Array:
    """NaN where there is no data."""
    (offset, slope), alpha = picture.scale, alpha_of(picture.pixels)
    table = offset + slope * np.arange(depth_of(picture.pixels), dtype=np.float64)
    # ImageJ and Pillow want 32 bits, so 64 are only for values that are huge, or that lie in a very narrow range.
    fits = abs(table).max() < min(float(np.finfo(np.float32).max), (1 << 16) * np.ptp(table))
    values: Array = table.astype(np.float32 if fits else np.float64)[color_of(picture.pixels)]
    if alpha is not None:
        values[alpha == 0] = np.nan
    return values


def _layout(image: Image) -> dict[str, Any]:
    return {
        "photometric": "rgb" if is_color(image) else "minisblack",
        "planarconfig": "contig" if image.ndim == 3 else None,
        "extrasamples": None if alpha_of(image) is None else ["unassalpha"],
    }
