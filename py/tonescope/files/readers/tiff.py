"""Reading TIFF: which planes its images hold, and what their samples mean."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from ...core.errors import TonescopeError
from ...core.limits import MAX_PLANES, check_size
from ...core.pixels import Array, Image, depth_of, divide_rounding, with_alpha
from ...core.units import PLAIN, Scale
from ..ignoring import equal_to
from ..measurements import cleared, composed, mapped, no_data, true_range
from ..metadata import MAX_SAMPLE_VALUE
from ..metadata.axes import NAMED, Axes, axes_of_places
from ..picture import Details
from .samples import rgb_of_inks, widened
from .tiff_metadata import calibration_of, display_range, note_tags
from .tiff_segments import CMYK, MIN_IS_WHITE, YCBCR, no_data_of, samples_in
from .tiff_series import Contents, Stored, contents_of

MIN_IS_BLACK, RGB, PALETTE = 1, 2, 3
_COLOR_SAMPLES = {MIN_IS_WHITE: 1, MIN_IS_BLACK: 1, RGB: 3, PALETTE: 1, CMYK: 4, YCBCR: 3}
_PREMULTIPLIED, _ALPHA = 1, 2
_SIGNED, _LSM_FLOATS = 2, 5


class Plane(NamedTuple):
    image: Stored
    model: int
    """The image's color model, which for an instrument may not be the one that its tags give."""
    band: int | None
    """A sample beyond the image's color."""

    @property
    def page(self) -> Any:
        return self.image.page


def read_tiff(file: BinaryIO, details: Details) -> Image:
    with _quietly():
        contents = details.once("contents", lambda: contents_of(file, details.name))
        planes = details.once("planes", lambda: _planes(contents))
        has_bands = len(planes) > 1 and planes[-1].image is planes[0].image
        number = details.choose(len(planes), "channel" if has_bands else "page")
        details.notices += contents.notices + contents.facts
        details.facts += contents.facts
        plane = planes[number]
        samples = _samples(plane, details)
        details.metadata = replace(details.metadata, axes=details.once("axes", lambda: _axes(planes)))
        first = plane.band or 0
        bands = range(first, first + (3 if plane.model in (RGB, YCBCR) and not first else 1))
        calibration = calibration_of(plane.page, bands, details)
        if window := _chosen_window(planes, number, samples, details):
            details.window = true_range(*window, calibration)
        return _interpreted(samples, plane, calibration, details, is_measured=contents.is_measured)


def _samples(plane: Plane, details: Details) -> Array:
    page = plane.page
    if page.sampleformat == _SIGNED and page.bitspersample in range(9, 32):  # `tifffile` has a type for 16 alone.
        page.dtype = np.dtype(np.int16 if page.bitspersample <= 16 else np.int32)
    if page.bitspersample == 32 and page.parent.is_lsm and page.parent.lsm_metadata["DataType"] == _LSM_FLOATS:
        page.dtype = np.dtype(np.float32)
    _check(page, details.name)
    note_tags(page, plane.image.ome, details)
    samples = samples_in(page, plane.image.depth, details)
    return plane.image.transform(samples) if plane.image.transform else samples


def _axes(planes: list[Plane]) -> Axes:
    is_placed = all(plane.image.place for plane in planes)
    places = [plane.image.place if is_placed else {"page": id(plane.image)} for plane in planes]
    along = {name: [place.get(name) for place in places] for name in ("page", *NAMED)}
    along["channel"] = [*zip(along["channel"], (plane.band for plane in planes), strict=True)]
    return axes_of_places(along)


def _chosen_window(planes: list[Plane], number: int, samples: Array, details: Details) -> tuple[float, float] | None:
    """ImageJ saves a display range even if nobody set one. It is then the type's range, or the first plane's."""
    axes = dict(details.metadata.axes)
    channel = number % axes["channel"] if list(axes)[-1:] == ["channel"] else 0
    shown = display_range(planes[number].page, channel, details)

    def is_chosen() -> bool:
        first = samples if number == channel else _samples(planes[channel], Details(details.name, details.format))
        own = [np.fmin.reduce(first, axis=None), np.fmax.reduce(first, axis=None)]
        is_full = first.dtype.kind == "u" and shown == (0, np.iinfo(first.dtype).max)
        return not (is_full or np.allclose(own, shown or own, rtol=1e-6, atol=0))

    return shown if shown and details.once(f"is chosen for {channel}", is_chosen) else None


@contextmanager
def _quietly() -> Iterator[None]:
    """It logs what we check ourselves."""

    def nothing(_record: object) -> bool:
        return False

    logging.getLogger("tifffile").addFilter(nothing)
    try:
        yield
    finally:
        logging.getLogger("tifffile").removeFilter(nothing)


def _planes(contents: Contents) -> list[Plane]:
    planes: list[Plane] = []
    for image in contents.images:
        page = image.page
        # Zeiss marks any channels as RGB.
        is_gray = page.parent.is_lsm or (page.photometric == PALETTE and contents.is_measured)
        model = MIN_IS_BLACK if is_gray else page.photometric
        extras = range(_COLOR_SAMPLES.get(model, 1), page.samplesperpixel)
        bands = [None, *(band for band in extras if band != _alpha_of(page, model))]
        planes += [Plane(image, model, band) for band in bands]
        if len(planes) > MAX_PLANES:
            break
    return planes


def _alpha_of(page: Any, model: int) -> int | None:
    colors, extras = _COLOR_SAMPLES.get(model, 1), [] if page.parent.is_lsm else list(page.extrasamples)
    if not extras:  # Four samples in RGB with no word on the fourth is how OpenCV, for one, writes alpha.
        return 3 if colors == 3 and page.samplesperpixel > 3 else None
    found = next((colors + place for place, kind in enumerate(extras) if kind in (_PREMULTIPLIED, _ALPHA)), None)
    return found if found is not None and found < page.samplesperpixel else None


def _check(page: Any, name: str) -> None:
    check_size(page.imagewidth, page.imagelength, name)
    if page.is_tiled:
        check_size(page.tilewidth, page.tilelength * page.tiledepth, f"A tile of {name}")
    check_size(page.imagewidth, page.imagelength * page.tiledepth * -(-page.samplesperpixel // 5), name)
    if page.photometric not in _COLOR_SAMPLES:
        model = getattr(page.photometric, "name", page.photometric)
        raise TonescopeError(f"{name} uses the color model {model}, which Tonescope does not read. Save it as RGB.")
    if page.sampleformat > 4 or not isinstance(page.bitspersample, int) or page.dtype is None:
        kind = "complex numbers" if page.sampleformat > 4 else f"samples of {page.bitspersample} bits"
        raise TonescopeError(f"{name} holds {kind}, which Tonescope does not read. Save it with plain samples.")


def _interpreted(samples: Array, plane: Plane, calibration: Scale, details: Details, *, is_measured: bool) -> Image:
    page, alpha_at = plane.page, _alpha_of(plane.page, plane.model)
    model = MIN_IS_BLACK if plane.band else plane.model
    first = plane.band or 0
    color = samples[..., first : first + _COLOR_SAMPLES[model]]
    alpha = None if alpha_at is None else samples[..., alpha_at]
    if color.shape[2] != _COLOR_SAMPLES[model]:
        raise ValueError("it has too few channels for its color model")
    missing, details.bits = _missing(color, plane, details), page.bitspersample

    if model == PALETTE:
        colormap = page.colormap.T
        color = (colormap >> 8 if colormap.max() > 255 else colormap).astype(np.uint8)[color[..., 0].astype(np.intp)]
        details.bits = 8
    elif samples.dtype.kind in "fi" or samples.dtype.itemsize > 2:
        color = mapped(color, missing, details, calibration)
        if model == MIN_IS_WHITE:
            details.notices.append(
                "It is marked min-is-white, but measured values are not inverted. Add Invert if needed."
            )
    else:
        color = _whole_levels(
            color, page, calibration, details, is_inverted=model == MIN_IS_WHITE, is_measured=is_measured
        )
    top = depth_of(color) - 1
    if alpha is not None:
        full = 1 if alpha.dtype.kind == "f" else (1 << page.bitspersample - (alpha.dtype.kind == "i")) - 1
        alpha = alpha if full == top else (np.nan_to_num(alpha / full).clip(0, 1) * top + 0.5).astype(color.dtype)
    if model == CMYK:
        details.note_cmyk()
        color = rgb_of_inks(color, (details.levels or top + 1) - 1)
    if alpha is not None and _PREMULTIPLIED in page.extrasamples:
        details.notices.append("The file's colors are premultiplied by alpha. They were divided by it again.")
        divided = divide_rounding(color.astype(np.int64) * top, np.maximum(alpha, 1)[..., np.newaxis].astype(np.int64))
        color = np.minimum(divided, (details.levels or top + 1) - 1).astype(color.dtype)
    return with_alpha(color[..., 0] if color.shape[2] == 1 else color, cleared(alpha, missing, color))


def _whole_levels(
    color: Array, page: Any, calibration: Scale, details: Details, *, is_inverted: bool, is_measured: bool
) -> Image:
    largest = (1 << page.bitspersample) - 1
    color = color.astype(np.uint16 if largest > 255 else np.uint8, copy=False)
    color = largest - color if is_inverted else color
    # In a scan or a fax, the brightness is the value. To an instrument, an inverting table is for the display.
    if calibration != PLAIN or (is_inverted and is_measured):
        step = min(largest / 255, 1)
        details.scale = composed((largest, -step) if is_inverted else (0, step), calibration)
        if is_inverted:
            details.note_fact("The file has an inverting table, so its highest stored values are the darkest levels.")
    if largest < 255:
        return widened(color, largest)
    stated = int(np.max(page.tags.valueof(MAX_SAMPLE_VALUE, largest)))
    is_depth = 255 < stated < largest and (stated + 1).bit_count() == 1 and color.max() <= stated
    details.declare((stated if is_depth else largest).bit_length())
    return color


def _missing(color: Array, plane: Plane, details: Details) -> Array | None:
    """NaN, GDAL's no-data value in all channels, and what a mask excludes."""
    marks, stated = dict[str, Any](), no_data_of(plane.page)
    if stated is not None and not np.isnan(stated):
        marks[f"have the no-data value {stated:g}"] = equal_to(color, stated).all(axis=2)
    if plane.image.mask:
        marks["lie outside the file's mask"] = samples_in(plane.image.mask, 0, details)[..., 0] == 0
    return no_data(color, marks, details)
