"""Saving an image, with as much as its format keeps of what the original file said."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..core.colors.backgrounds import color_on, laid_on
from ..core.errors import TonescopeError
from ..core.frame import Frame
from ..core.histograms.histogram import usual_range
from ..core.pixels import ImageLike, divide_rounding, is_color
from ..core.units import PLAIN
from ..core.work import Work, as_part, finish
from ..registry.color_parameters import listed_colors
from ..registry.parameters import number_in
from .formats import Encoded, Output, format_named
from .metadata import Metadata
from .metadata.profiles import profile_name, profile_space
from .picture import Picture
from .results import made_from
from .writers.encoders import ENCODERS, indexed_image
from .writers.png import encode_png
from .writers.replacing import replacing

_LONGEST_SIDE = {"jpeg": 65500, "webp": 16383, "gif": 65535}
_DEEP = ("png", "tiff", "pnm", "pgm", "ppm")
_FLAT_SPAN = 48
_WITH_ALPHA = ("png", "tiff", "webp", "gif")
_WITH_METADATA = ("png", "gray-png", "tiff", "jpeg", "webp")


def encode(
    image: ImageLike,
    *,
    format: str = "png",
    quality: int | None = None,
    indexed: bool = False,
    palette: str | Sequence[str | int] | None = None,
    one_is_black: bool = False,
    name: str = "image",
    profile: bytes | None = None,
    like: Picture | None = None,
) -> Encoded:
    """Give the bytes of an image file, without saving them. `write` saves them too.

    Parameters
    ----------
    image : array, Picture, Pillow image or nested list
        The image, of 8 or 16 bits.
    format : str, default "png"
        One of the formats that `write` lists.
    quality, indexed, palette, one_is_black, profile, like : optional
        These are as in `write`.
    name : str, default "image"
        What the array is called in the format "c".

    Returns
    -------
    encoded : named tuple
        Its `data` are the file's bytes, and its `notices` say what the format could not keep.

    Examples
    --------
    >>> import tonescope as ts
    >>> ts.encode([[0, 255]]).data[:4]
    b'\\x89PNG'
    >>> ts.encode([[255, 0, 0, 0, 255, 255, 255, 255]], format="raw").data.hex()
    '8f'
    """
    picture, assumed = made_from(like or (image if isinstance(image, Picture) else None), image)
    colors = None if palette is None else listed_colors(palette)
    output = Output(format_named(format), quality, indexed or colors is not None, colors, one_is_black, name)
    if output.format != "tiff" and like is None and not isinstance(image, Picture):
        # Only a TIFF holds the calibration that a result carries. Elsewhere it would become a resolution for print.
        picture = replace(picture, metadata=Metadata())
    encoded = finish(encoding(replace(picture, profile=profile or picture.profile), output))
    return Encoded(encoded.data, assumed + encoded.notices)


def write(
    path: str | os.PathLike[str],
    image: ImageLike,
    *,
    format: str | None = None,
    quality: int | None = None,
    indexed: bool = False,
    palette: str | Sequence[str | int] | None = None,
    one_is_black: bool = False,
    profile: bytes | None = None,
    like: Picture | None = None,
) -> list[str]:
    """Save an image, and say what its format could not keep.

    An existing file is replaced only once the new one is complete, so a failure never leaves half a file.

    Parameters
    ----------
    path : str or Path
        Where to save it.
    image : array, Picture, Pillow image or nested list
        The image, of 8 or 16 bits.
    format : str, optional
        By default, the path's extension decides.

        - "png", "tiff", "pnm": These lose nothing, and keep 16 bits. Only TIFF keeps a scale of true values.
        - "jpeg", "webp", "bmp", "gif": These hold 8 bits.
        - "gray-png": A plain 8-bit gray PNG, for devices that take nothing else.
        - "raw": Packed palette codes without a header, as an e-ink panel or a printer takes them.
        - "c": The same bytes, as an array in C source code.

    quality : int from 1 to 100, optional
        For JPEG it is 95 by default. WebP is lossless by default, and at 100.
    indexed : bool, default False
        Write a PNG with a palette, which is smaller. The image must have at most 256 colors.
    palette : str or list, optional
        A named palette or a list of colors, as for `quantize`. It implies `indexed`, and sets the order of the colors.
        That order gives the codes in "raw" and "c".
    one_is_black : bool, default False
        In a 1-bit "raw" or "c" file, let a set bit mean black instead of white, as thermal printers expect.
    profile : bytes, optional
        An ICC color profile to embed. It changes no value.
    like : Picture, optional
        The picture that the image was made from. Its profile, resolution, calibration and date are kept.

    Returns
    -------
    notices : list of str
        A sentence for each thing that was lost or had to be guessed. The list is usually empty.

    Examples
    --------
    >>> import tonescope as ts
    >>> ts.write("ramp.png", [[0, 128, 255]])
    []
    >>> ts.write("deep.jpg", [[0, 65535]])
    ['JPEG holds 8 bits, so the 16-bit depth was lost. PNG and TIFF keep it.']
    """
    if not isinstance(path, str | os.PathLike):
        raise TonescopeError(f"write takes the path first and the image second, not a {type(path).__name__} first.")
    encoded = encode(
        image,
        format=format or Path(path).suffix,
        quality=quality,
        indexed=indexed,
        palette=palette,
        one_is_black=one_is_black,
        name=Path(path).name,
        profile=profile,
        like=like,
    )
    with replacing(Path(path)) as file:
        file.write(encoded.data)
    return encoded.notices


def lost_notices(picture: Picture, kind: str, *, is_indexed: bool = False) -> tuple[Picture, list[str]]:
    """The picture without what no longer applies to it, and notices of all that matters and will not be in the file."""
    image, profile, metadata = picture.pixels, picture.profile, picture.metadata
    notices = [f"The original's {what} is not in this file." for what in metadata.dropped]
    # Gray in a palette or in WebP is stored as RGB, so neither kind of profile describes it.
    space = "RGB" if is_color(image) and kind != "gray-png" else None if is_indexed or kind == "webp" else "GRAY"
    if profile and (profile_space(profile) != space or kind not in _WITH_METADATA):
        if not profile_name(profile).lower().startswith("srgb"):
            why = "no longer applies" if kind in _WITH_METADATA else f"has no place in {kind.upper()}"
            notices.append(f"The color profile {profile_name(profile)} {why}, and was left out.")
        profile = None
    if kind != "tiff" and (metadata.is_calibrated or picture.scale != PLAIN):
        notices.append(f"{kind.upper()} does not keep the calibration. TIFF does.")
    gamma = int.from_bytes(metadata.png_color.get(b"gAMA", b"")) or 45455
    if not kind.endswith("png") and gamma not in range(45000, 46000):
        notices.append(f"{kind.upper()} does not keep the original's gamma, so it may look different. PNG does.")
    return replace(picture, profile=profile), notices


def _flatness_notices(frame: Frame, levels: int) -> Work[list[str]]:
    low, high = (round(255 * level / (levels - 1)) for level in usual_range((yield from frame.counts())))
    first, last = yield from frame.occupied()
    if first == last or high - low >= _FLAT_SPAN:
        return []
    return [
        f"In 8 bits it spans only about {low} to {high}, so it will look nearly flat. Stretch its window first: "
        "with “Make it a step” on the page, or tonescope stretch --window."
    ]


def _for_png(frame: Frame, picture: Picture) -> tuple[Frame, int, list[str]]:
    """A PNG's white is 65,535 whatever the depth. Gives the frame to save, the depth that it notes, and notices."""
    if not picture.levels or picture.levels >= frame.depth:
        return frame, 0, []
    top = picture.levels - 1
    if picture.has_new_levels:
        return frame.mapped([divide_rounding(np.arange(top + 1, dtype=np.int64) * 65535, top)]), top.bit_length(), []
    notice = (
        f"The {top.bit_length()}-bit values were kept as they are, so viewers will show this PNG dark: its white is "
        f"{top:,} of 65,535. For a picture to look at, add a Stretch step, or use tonescope stretch --window."
    )
    return frame, 0, [notice]


def encoding(picture: Picture, output: Output) -> Work[Encoded]:
    kind, frame = output.format, Frame(picture.pixels)
    if output.quality is not None:
        output = output._replace(quality=number_in("quality", output.quality, 1, 100, whole=True))
    if max(frame.size) > _LONGEST_SIDE.get(kind, math.inf):
        raise TonescopeError(f"{kind.upper()} holds at most {_LONGEST_SIDE[kind]:,} pixels a side. Use PNG or TIFF.")
    table = (yield from indexed_image(frame.base, output)) if kind == "png" and output.indexed else None
    picture, notices = lost_notices(picture, kind, is_indexed=table is not None)
    if kind == "png":
        frame, real_bits, said = _for_png(frame, picture)
        pixels, colors = table[:2] if table else ((yield from as_part(frame.pixels(), 0, 0)), None)
        work = encode_png(pixels, colors, picture.profile, picture.metadata, real_bits)
        return Encoded((yield from as_part(work, 0.5 if table else 0, 1)), notices + said)
    if frame.depth > 256 and kind not in _DEEP:
        bits = (picture.levels or 65536).bit_length() - 1
        notices.append(f"{kind.upper()} holds 8 bits, so the {bits}-bit depth was lost. PNG and TIFF keep it.")
        notices += yield from as_part(_flatness_notices(frame, picture.levels or frame.depth), 0, 0)
        frame, picture = (yield from as_part(frame.in_8_bits(picture.levels), 0, 0.2)), replace(picture, levels=None)
    if frame.has_alpha and kind not in _WITH_ALPHA:
        # A scan's padding is no paper.
        name, color = ("black", "#000000") if picture.format == "DICOM" else ("white", "#ffffff")
        notices.append(f"{kind.upper()} has no transparency, so {name} was put behind the image.")
        pixels, behind = frame.base, color_on(color, picture.levels or frame.depth)
        frame = yield from as_part(frame.build(lambda rows: laid_on(pixels[rows], behind)), 0.2, 0.4)
    if kind == "gray-png":
        notices += ["The colors became their grays."] * frame.is_color
        gray = yield from as_part(frame.gray(), 0.4, 0.4)
        return Encoded(
            (yield from as_part(encode_png(gray.base, None, picture.profile, picture.metadata), 0.4, 1)), notices
        )
    data, more = yield from as_part(ENCODERS[kind](replace(picture, pixels=frame.base), output), 0.4, 1)
    return Encoded(data, notices + more)
