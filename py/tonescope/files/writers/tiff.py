"""Writing TIFF, a plane at a time."""

from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np
import tifffile

from ...core.pixels import Array, Image, alpha_of, color_of, is_color
from ...core.units import PLAIN
from ..metadata import MAX_SAMPLE_VALUE
from ..metadata.axes import NAMED
from ..picture import Picture
from ..readers.tiff_metadata import imagej_description


class StackWriter:
    """Planes of one shape lie end to end, as ImageJ needs them."""

    def __init__(self, file: BinaryIO, planes: int, *, as_floats: bool = False) -> None:
        self._tiff, self._planes, self._as_floats = tifffile.TiffWriter(file), planes, as_floats
        self._last: object = None

    def add(self, picture: Picture) -> None:
        if self._as_floats:
            picture = replace(picture, pixels=_true_values(picture), scale=PLAIN, levels=None)
        image, metadata = picture.pixels, picture.metadata
        has_shape = self._planes > 1 and any(name in NAMED for name, _ in metadata.axes)
        is_imagej = metadata.is_calibrated or picture.scale != PLAIN or has_shape
        has_unit = metadata.unit in ("inch", "cm") and not metadata.unit_down
        options: dict[str, Any] = {"datetime": metadata.date, "iccprofile": picture.profile}
        if metadata.density:
            unit = {"inch": "inch", "cm": "centimeter"}[metadata.unit] if has_unit else "none"
            options |= {"resolution": metadata.density, "resolutionunit": unit}
        if picture.levels:
            options["extratags"] = [(MAX_SAMPLE_VALUE, "H", 1, picture.levels - 1, False)]
        if is_imagej and self._last is None:
            options["description"] = imagej_description(metadata, picture.scale, self._planes)
        form = image.shape, image.dtype
        self._tiff.write(
            image,
            **_layout(image),
            **options,
            contiguous=self._last in (None, form),
            metadata=None,
            software="Tonescope",
            maxworkers=1,
        )
        self._last = form

    def close(self) -> None:
        self._tiff.close()


def _true_values(picture: Picture) -> Array:
    """NaN where there is no data."""
    (offset, slope), alpha = picture.scale, alpha_of(picture.pixels)
    values: Array = (offset + slope * color_of(picture.pixels).astype(np.float64)).astype(np.float32)
    if alpha is not None:
        values[alpha == 0] = np.nan
    return values


def _layout(image: Image) -> dict[str, Any]:
    return {
        "photometric": "rgb" if is_color(image) else "minisblack",
        "planarconfig": "contig" if image.ndim == 3 else None,
        "extrasamples": None if alpha_of(image) is None else ["unassalpha"],
    }
