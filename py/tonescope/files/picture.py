"""What reading a file gives, and the last steps that all formats share."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, TypeVar

import numpy as np

from ..core.arrays import frame_of
from ..core.errors import TonescopeError
from ..core.limits import MAX_PLANES
from ..core.origins import Origin, traceable
from ..core.pixels import Array, Image, alpha_of, color_of, depth_of, samples_of, simplified, with_alpha
from ..core.units import PLAIN, Scale, meaning_of, value_text
from .ignoring import NOTHING, Ignored
from .metadata import Density, Metadata
from .metadata.axes import Axes, valid_axes
from .metadata.profiles import profile_name, profile_space

T = TypeVar("T")


@dataclass(frozen=True, eq=False, repr=False)
class Picture:
    """An image together with what its file says about it. `read` and `from_values` make one.

    Give the picture itself to an operation, and not its `pixels`, so that its depth and its true values go along. In a
    notebook, a picture draws itself. It cannot be changed, but `dataclasses.replace` makes a changed copy.

    Attributes
    ----------
    pixels : ndarray of uint8 or uint16
        The image, turned upright. Its shape is (H, W) for gray, (H, W, 2) for gray with alpha, (H, W, 3) for RGB, or
        (H, W, 4) for RGBA.
    notices : list of str
        What a person should know about how the file was read.
    format : str
        The kind of file, such as "PNG" or "DICOM".
    profile : bytes or None
        The ICC color profile. It is carried along for saving, and changes no value.
    planes : int
        How many pages, frames, slices or channels the file has. The picture is one of them.
    scale : (float, float)
        An offset and a slope: level g stands for the true value offset + slope·g. A photo has (0, 1), and a CT may have
        (−1024, 1).
    bits : int
        The depth that the file declares, such as 8, 12 or 32.
    levels : int or None
        The number of levels, if the depth leaves some of the 16 bits unused: 4,096 for a 12-bit file.
    metadata : Metadata
        What `write` keeps when it is given this picture as `like`, such as the pixel size and the date.
    window : (float, float) or None
        The true values that the file asks to be shown as black and as white, the lower first.
    facts : list of str
        Those of the `notices` that only inform, and tell of nothing lost or changed.
    is_mapped : bool
        Whether the levels were rounded from floats, or from signed or wide integers.
    has_new_levels : bool
        Whether a step such as Stretch made the levels, so that they are no longer measurements.
    to_ignore : dict
        If outliers have left the real data with few levels, this has the `ignore_below` or `ignore_above` that would
        leave them out. Use it as in `read(path, **picture.to_ignore)`.

    Examples
    --------
    >>> import tonescope as ts
    >>> picture = ts.read(b"P2 3 1 4095  0 700 4095")
    >>> picture
    <Picture: 3×1, 12-bit gray, Netpbm>
    >>> picture.pixels.tolist(), picture.levels
    ([[0, 700, 4095]], 4096)
    """

    pixels: Image
    notices: list[str]
    format: str
    profile: bytes | None = None
    planes: int = 1
    scale: Scale = PLAIN
    bits: int = 0
    levels: int | None = None
    metadata: Metadata = field(default_factory=Metadata)
    window: tuple[float, float] | None = None
    facts: list[str] = field(default_factory=list)
    is_mapped: bool = False
    has_new_levels: bool = False
    to_ignore: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not self.bits:
            object.__setattr__(self, "bits", 8 * self.pixels.itemsize)
        if type(self.pixels) is np.ndarray and (origin := self._origin):
            object.__setattr__(self, "pixels", traceable(self.pixels, origin))

    @property
    def _origin(self) -> Origin | None:
        """What the results of operations inherit from this picture. It is None for a photo without a resolution."""
        depth, metadata = depth_of(self.pixels), self.metadata
        meaning = meaning_of(self, depth)
        carried = metadata if metadata.density or metadata.is_calibrated or metadata.has_no_data else None
        if carried is None and meaning == meaning_of(None, depth):
            return None
        return Origin(meaning, (self.pixels.shape[1], self.pixels.shape[0]), metadata=carried)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Image:
        return np.array(self.pixels, dtype, copy=copy)

    def __repr__(self) -> str:
        kind = ("gray", "gray and alpha", "RGB", "RGBA")[samples_of(self.pixels) - 1]
        facts = [f"{self.pixels.shape[1]}×{self.pixels.shape[0]}", f"{self.bits}-bit {kind}", self.format]
        facts += [f"{self.planes} planes"] * (self.planes > 1)
        ends = (value_text(level, self.scale) for level in (0, (self.levels or depth_of(self.pixels)) - 1))
        return f"<Picture: {', '.join(facts)}{'' if self.scale == PLAIN else ', values ' + ' to '.join(ends)}>"

    def _repr_png_(self) -> bytes:
        from ..core.figures.pictures import in_a_notebook  # Only now, as it imports matplotlib.

        return in_a_notebook(frame_of(self))

    @property
    def resolution(self) -> Density | None:
        """The dots per inch across and down, or None if the file does not say."""
        return self.metadata.resolution

    @property
    def axes(self) -> Axes:
        """How the planes are laid out, as pairs of a name and a length, such as (("slice", 5), ("channel", 2)).

        The last axis changes fastest from one plane to the next. The names are "channel", "slice" and "time", or "page"
        or "frame" if the file does not say which. A file of one plane has no axes.
        """
        return valid_axes(self.metadata.axes, self.planes) or valid_axes([("page", self.planes)], self.planes)


@dataclass
class Details:
    """What a reader is asked for, and all that it learns about a file besides the pixels.

    A `Picture` cannot be changed, so the readers fill in this draft of one. A field that has the name of one of
    `Picture`'s is explained there, and `picture_of` hands it over.
    """

    name: str
    format: str
    plane: int | None = None
    """The plane to read. None means the first, with a notice if the file has more."""
    span: tuple[float, float] | None = None
    """The true values that become 0 and 65535, if they must be mapped. A reader fills it in if it is not given."""
    kept: dict[str, Any] = field(default_factory=dict)
    """What need not be worked out again for the file's next plane, such as a TIFF's list of pages. See `once`."""
    notices: list[str] = field(default_factory=list)
    profile: bytes | None = None
    orientation: int = 1
    planes: int = 1
    scale: Scale = PLAIN
    bits: int = 0
    levels: int | None = None
    metadata: Metadata = field(default_factory=Metadata)
    window: tuple[float, float] | None = None
    facts: list[str] = field(default_factory=list)
    axis: str = "page"
    """What the planes are called if `metadata` does not say: "page" or "frame"."""
    ignored: Ignored = NOTHING
    ignored_pixels: Array | None = None
    """Which pixels are ignored, if values were mapped to 16 bits. The rounded levels can no longer tell that."""
    is_mapped: bool = False
    has_no_data: bool = False
    to_ignore: Mapping[str, float] = field(default_factory=dict)

    def picture_of(self, pixels: Image) -> Picture:
        """Make the picture. Each field that `Details` and `Picture` both have is handed over by its name."""
        shared = {each.name: getattr(self, each.name) for each in fields(Picture) if hasattr(self, each.name)}
        return Picture(pixels, **shared | {"metadata": replace(self.metadata, has_no_data=self.has_no_data)})

    def once(self, key: str, make: Callable[[], T]) -> T:
        if key not in self.kept:
            self.kept[key] = make()
        made: T = self.kept[key]
        return made

    def choose(self, count: int, what: str) -> int:
        """Note that the file has `count` planes, each called `what`, such as "page". Give the number of the one to
        read.
        """
        self.planes, self.axis = min(count, MAX_PLANES), "frame" if what == "frame" else "page"
        if count > MAX_PLANES:
            self.notices.append(f"The file has over {MAX_PLANES:,} {what}s, which is the limit. The rest are left out.")
        if count > 1 and self.plane is None:
            self.note_fact(f"The file has {self.planes:,} {what}s, as planes. This is the first {what}.")
        self.check_plane()
        return self.plane or 0

    def check_plane(self) -> None:
        if (self.plane or 0) >= self.planes:
            has = "only plane 0" if self.planes == 1 else f"planes 0 to {self.planes - 1}"
            raise TonescopeError(f"{self.name} has {has}, so there is no plane {self.plane}.")

    def declare(self, bits: int) -> None:
        """Note the depth of values that are kept as they are stored. A 12-bit file then has 4,096 levels."""
        self.bits, self.levels = bits, 1 << bits if 8 < bits < 16 else None

    def note_fact(self, notice: str) -> None:
        """Add a notice that only informs, such as the name of a color profile. The page shows no warning for it."""
        self.notices.append(notice)
        self.facts.append(notice)

    def note_more(self, what: str) -> None:
        self.notices.append(f"The file has several {what}s. Only the first {what} is used.")

    def note_cmyk(self) -> None:
        self.notices.append("The file is CMYK. It was converted to RGB by the plain formula, without a color profile.")

    def note_inexact_color(self) -> None:
        notice = "This JPEG's color was decoded by another method than the usual one, and may be some levels off."
        self.notices += [notice] * (notice not in self.notices)  # Each strip or tile says it.

    def note_lost_depth(self) -> None:
        if self.bits > 8:
            self.notices.append(
                f"The file has {self.bits} bits per channel, but was decoded to 8 bits: some depth is lost."
            )


def upright(pixels: Image, orientation: int) -> Image:
    """Undo an EXIF orientation."""
    if orientation in (5, 6, 7, 8):
        pixels = pixels.swapaxes(0, 1)
    return pixels[:: -1 if orientation in (3, 4, 7, 8) else 1, :: -1 if orientation in (2, 3, 6, 7) else 1]


def assemble(pixels: Image, details: Details, *, is_upright: bool = False) -> Picture:
    """Take the last steps that all formats share: turn the pixels upright, drop what is invalid, and ignore values."""
    details.check_plane()
    if details.format in ("AVIF", "HEIC") and pixels.dtype == np.uint8:
        details.note_lost_depth()
    profile = details.profile if details.profile and profile_space(details.profile) in ("RGB", "GRAY") else None
    if profile and not (name := profile_name(profile)).lower().startswith("srgb"):
        details.note_fact(f"Color profile: {name}. The stored values are counted and saved, not converted.")
    metadata, planes, window = details.metadata, details.planes, details.window
    if details.orientation in (5, 6, 7, 8):
        metadata = metadata.moved(lambda density: density[::-1])
    axes = valid_axes(metadata.axes, planes) or valid_axes([(details.axis, planes)], planes)
    window = window if window and -np.inf < window[0] < window[1] < np.inf else None
    pixels = np.require(simplified(pixels if is_upright else upright(pixels, details.orientation)), requirements="W")
    picture = replace(details, profile=profile, metadata=replace(metadata, axes=axes), window=window).picture_of(pixels)
    found = details.ignored_pixels
    return ignoring(picture, details.ignored, None if found is None else upright(found, details.orientation))


def ignoring(picture: Picture, ignored: Ignored, found: Array | None = None) -> Picture:
    """Make the ignored pixels transparent, so that nothing counts them. `found` marks them, if that is known."""
    if not ignored:
        return picture
    color, alpha = color_of(picture.pixels), alpha_of(picture.pixels)
    found = ignored.among(np.atleast_3d(color), picture.scale) if found is None else found
    count = int((found if alpha is None else found & (alpha > 0)).sum())
    said = f"{count:,} pixels are {ignored}: they are ignored, which makes them transparent and not counted."
    if count == 0:
        said = f"No pixel is {ignored}, so none is ignored."
    else:
        pixels = with_alpha(color, np.full(found.shape, depth_of(color) - 1, color.dtype) if alpha is None else alpha)
        pixels[found] = 0
        picture = replace(picture, pixels=pixels, metadata=replace(picture.metadata, has_no_data=True))
    return replace(picture, notices=[*picture.notices, said], facts=[*picture.facts, *[said] * (count < found.size)])
