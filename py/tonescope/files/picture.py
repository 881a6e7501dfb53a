"""What reading a file gives, and the last steps that all formats share."""

from dataclasses import dataclass, field

import numpy as np

from ..core.pixels import Image, simplified
from .profiles import profile_name, profile_space


@dataclass(frozen=True, eq=False)
class Picture:
    pixels: Image
    """Upright, with the values that the file stores."""
    notices: list[str]
    """What a person should know about how the file was read."""
    format: str
    profile: bytes | None = None
    """The ICC profile. It is carried along, never applied."""


@dataclass
class Details:
    """All that a reader learns besides the pixels."""

    name: str
    format: str
    notices: list[str] = field(default_factory=list)
    profile: bytes | None = None
    orientation: int = 1

    def note_more(self, what: str) -> None:
        self.notices.append(f"The file has several {what}s. Only the first {what} is used.")

    def note_cmyk(self) -> None:
        self.notices.append("The file is CMYK. It was converted to RGB by the plain formula, without a color profile.")

    def note_lost_depth(self, bits: int) -> None:
        self.notices.append(f"The file has {bits} bits per channel, but was decoded to 8 bits: some depth is lost.")


def upright(pixels: Image, orientation: int) -> Image:
    """Undo an EXIF orientation."""
    if orientation in (5, 6, 7, 8):
        pixels = pixels.swapaxes(0, 1)
    return pixels[:: -1 if orientation in (3, 4, 7, 8) else 1, :: -1 if orientation in (2, 3, 6, 7) else 1]


def assemble(pixels: Image, details: Details) -> Picture:
    profile = details.profile if details.profile and profile_space(details.profile) in ("RGB", "GRAY") else None
    notices = list(details.notices)
    if profile and not (name := profile_name(profile)).lower().startswith("srgb"):
        notices.append(f"Color profile: {name}. The stored values are counted and shown, not converted.")
    pixels = np.require(simplified(upright(pixels, details.orientation)), requirements="W")
    return Picture(pixels, notices, details.format, profile)
