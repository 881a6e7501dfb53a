"""What reading a file gives, and the last steps that all formats share."""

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
    pixels: Image
    """Upright, with the values that the file stores."""
    notices: list[str]
    """What a person should know about how the file was read."""
    format: str
    profile: bytes | None = None
    """The ICC profile. It is carried along, and changes no value."""
    planes: int = 1
    """How many the file has: pages, frames, slices or channels."""
    scale: Scale = PLAIN
    """Offset and slope: level g stands for offset + slope·g."""
    bits: int = 0
    """The depth that the file declares."""
    levels: int | None = None
    """Where that depth leaves most of the 16 bits unused: the number of levels, for an operation's `levels`."""
    metadata: Metadata = field(default_factory=Metadata)
    window: tuple[float, float] | None = None
    """The true values between which the file asks to be shown, the lower first."""
    facts: list[str] = field(default_factory=list)
    """Those of the notices that tell of nothing lost or changed."""
    is_mapped: bool = False
    """Whether the levels are rounded from floats, or from signed or wide integers."""
    has_new_levels: bool = False
    """Whether a step such as Stretch made the levels, so that they are shares of the range and no measurements."""
    to_ignore: Mapping[str, float] = field(default_factory=dict)
    """If outliers left the rest with few levels: the `ignore_below` or `ignore_above` that would leave them out."""

    def __post_init__(self) -> None:
        if not self.bits:
            object.__setattr__(self, "bits", 8 * self.pixels.itemsize)
        if type(self.pixels) is np.ndarray and (origin := self._origin):
            object.__setattr__(self, "pixels", traceable(self.pixels, origin))

    @property
    def _origin(self) -> Origin | None:
        """What results made from it carry along. An ordinary photo without a resolution has nothing."""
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
        """Across and down, in dots per inch."""
        return self.metadata.resolution

    @property
    def axes(self) -> Axes:
        """Of the planes, the slowest first: "channel", "slice" or "time", else "page" or "frame", and its length."""
        return valid_axes(self.metadata.axes, self.planes) or valid_axes([("page", self.planes)], self.planes)


@dataclass
class Details:
    """What a reader is asked for, and all that it learns besides the pixels."""

    name: str
    format: str
    plane: int | None = None
    """None is the first, with a notice if there are more."""
    span: tuple[float, float] | None = None
    """The true values that become 0 and 65535, if they must be mapped. A reader fills it in if it is not given."""
    kept: dict[str, Any] = field(default_factory=dict)
    """Lasts from one plane of a file to the next."""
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
    """What the planes are, if `metadata` does not say."""
    ignored: Ignored = NOTHING
    ignored_pixels: Array | None = None
    """Found before the values were mapped to 16 bits, if they had to be."""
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
        """The plane to read, of so many pages, frames or the like."""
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
        """For values that are kept as they are stored."""
        self.bits, self.levels = bits, 1 << bits if 8 < bits < 16 else None

    def note_fact(self, notice: str) -> None:
        """A notice that tells of nothing lost or changed."""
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
    """With the ignored pixels made transparent, so that nothing counts them. `found` are those pixels, if known."""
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
