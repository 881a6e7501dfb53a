"""Saving an image. No metadata is written but the color profile: no EXIF, so no GPS and no stale orientation."""

import io
import os
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from PIL import Image as Pillow

from ..core.errors import TonescopeError, unknown_name
from ..core.frame import Frame
from ..core.pixels import Image, alpha_of, checked_image, color_of, is_color
from ..core.work import Work, as_part, finish
from ..registry.parameters import number_in
from .placing import write_atomically
from .png_writer import as_indices, encode_png
from .profiles import profile_name, profile_space

Format: TypeAlias = Literal["png", "jpeg", "webp", "tiff"]
FORMATS = {"png": "png", "jpg": "jpeg", "jpeg": "jpeg", "webp": "webp", "tif": "tiff", "tiff": "tiff"}
EXTENSIONS = {"png": "png", "jpeg": "jpg", "webp": "webp", "tiff": "tif"}
_LONGEST_SIDE = {"jpeg": 65500, "webp": 16383}


class Encoded(NamedTuple):
    data: bytes
    notices: list[str]
    """What the format could not keep."""


def format_named(name: str) -> str:
    key = str(name).lower().lstrip(".")
    if key not in FORMATS:
        raise unknown_name("image format", key, FORMATS)
    return FORMATS[key]


def encode(
    image: Image,
    *,
    format: str = "png",
    quality: int | None = None,
    indexed: bool = False,
    profile: bytes | None = None,
) -> Encoded:
    """Encode an image as PNG, JPEG, WebP or TIFF.

    `quality` (1 to 100) is 95 for JPEG if not given; WebP is lossless without it, and at 100.
    `indexed` writes a PNG of at most 256 colors with a palette. `profile` is a `Picture`'s.
    """
    return finish(encoding(checked_image(image), format_named(format), quality, indexed, profile))


def write(
    path: str | os.PathLike[str],
    image: Image,
    *,
    format: str | None = None,
    quality: int | None = None,
    indexed: bool = False,
    profile: bytes | None = None,
) -> list[str]:
    """Save an image as `encode` does, in the format of the path's extension. Returns notices of what was lost."""
    if not isinstance(path, str | os.PathLike):
        raise TonescopeError(f"write takes the path first and the image second, not a {type(path).__name__} first.")
    encoded = encode(image, format=format or Path(path).suffix, quality=quality, indexed=indexed, profile=profile)
    write_atomically(Path(path), encoded.data)
    return encoded.notices


def encoding(image: Image, kind: str, quality: int | None, indexed: bool, profile: bytes | None) -> Work[Encoded]:
    if quality is not None:
        quality = number_in("quality", quality, 1, 100, whole=True)
    if kind in _LONGEST_SIDE and max(image.shape[:2]) > _LONGEST_SIDE[kind]:
        raise TonescopeError(f"{kind.upper()} holds at most {_LONGEST_SIDE[kind]:,} pixels a side. Use PNG or TIFF.")
    notices = []
    palette = None
    is_rgb = is_color(image)
    if kind == "png" and indexed and image.dtype == np.uint8:
        image, palette = (yield from as_part(as_indices(image), 0, 0.5)) or (image, None)
    # Gray in a palette or in WebP is stored as RGB, so neither kind of profile describes it.
    space = "RGB" if is_rgb else None if palette is not None or kind == "webp" else "GRAY"
    if profile and profile_space(profile) != space:
        if not profile_name(profile).lower().startswith("srgb"):
            notices.append(f"The color profile {profile_name(profile)} no longer applies, and was left out.")
        profile = None
    if kind == "png":
        return Encoded(
            (yield from as_part(encode_png(image, palette, profile), 0 if palette is None else 0.5, 1)), notices
        )

    yield 0
    file = io.BytesIO()
    if kind == "tiff":
        _save_tiff(file, image, profile)
        return Encoded(file.getvalue(), notices)
    frame = Frame(image)
    if frame.depth > 256:
        notices.append(f"{kind.upper()} holds 8 bits, so the 16-bit depth was lost. PNG and TIFF keep it.")
        frame = yield from as_part(frame.in_8_bits(), 0, 0.2)
    options: dict[str, Any] = {"icc_profile": profile} if profile else {}
    if kind == "jpeg":
        options |= {"quality": quality or 95, "subsampling": 0}
        if frame.has_alpha:
            notices.append("JPEG has no transparency, so white was put behind the image.")
            pixels = frame.base
            frame = yield from as_part(frame.build(lambda rows: _on_white(pixels[rows])), 0.2, 0.4)
    elif quality in (None, 100):
        options |= {"lossless": True, "exact": True, "method": 1, "quality": 20}
    else:
        options |= {"quality": quality, "method": 2}
    yield 0.4
    Pillow.fromarray(frame.base).save(file, kind, **options)
    return Encoded(file.getvalue(), notices)


def _on_white(image: Image) -> Image:
    white = np.full_like(color_of(image), 255)
    layers = (np.ascontiguousarray(layer) for layer in (color_of(image), white, alpha_of(image)))
    return np.asarray(Pillow.composite(*map(Pillow.fromarray, layers)))


def _save_tiff(file: io.BytesIO, image: Image, profile: bytes | None) -> None:
    import tifffile  # The page fetches it only when it is needed.

    tifffile.imwrite(
        file,
        image,
        photometric="rgb" if is_color(image) else "minisblack",
        planarconfig="contig" if image.ndim == 3 else None,
        extrasamples=None if alpha_of(image) is None else ["unassalpha"],
        iccprofile=profile,
        metadata=None,
        software="Tonescope",
        maxworkers=1,
    )
