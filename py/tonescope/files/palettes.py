"""A palette from text, or from an image of swatches."""

from __future__ import annotations

import numpy as np

from ..core.colors.presets import hex_of
from ..core.errors import TonescopeError
from ..core.frame import Frame
from ..core.limits import MAX_COLORS
from ..core.pixels import Image, color_keys, colors_of_keys
from ..core.work import finish
from ..text.palette import palette_in_text
from .reading import read
from .sniffing import sniff


def read_palette(text: str | bytes) -> list[str | int]:
    """Read a palette that a person has typed or saved, for `quantize` or `dither`.

    Parameters
    ----------
    text : str or bytes
        The text itself, or the content of a file, but not a path. It may list hex colors, color names, or triples of R,
        G and B. A flat list of numbers is read as gray levels. Palette files of GIMP, Paint.NET and JASC are read too,
        and so is an image of swatches.

    Returns
    -------
    palette : list
        The colors in their order, each as "#rrggbb" or as a gray level.

    Examples
    --------
    >>> import tonescope as ts
    >>> ts.read_palette("black, #f00, white")
    ['#000000', '#ff0000', '#ffffff']
    >>> ts.read_palette("0 85 170 255")
    [0, 85, 170, 255]
    """
    return (
        _swatches(read(text, name="The palette").pixels)
        if isinstance(text, bytes) and is_image(text)
        else palette_in_text(text)
    )


def is_image(data: bytes) -> bool:
    try:
        return bool(sniff(data[:8192], ""))
    except TonescopeError:
        return False


def _swatches(image: Image) -> list[str | int]:
    """In the order in which they first appear, row by row."""
    frame = finish(finish(Frame(image).in_8_bits()).in_color())
    count = len(finish(frame.all_colors(MAX_COLORS)))
    if not 1 <= count <= MAX_COLORS:
        raise TonescopeError(
            f"An image of swatches must have 1 to {MAX_COLORS} colors, but this has {'more' if count else 'none'}. "
            "Use a PNG or a GIF without smooth edges."
        )
    keys = color_keys(frame.base[frame.base[..., 3] > 0][:, :3] if frame.has_alpha else frame.base.reshape(-1, 3))
    return [*hex_of(colors_of_keys(keys[np.sort(np.unique(keys, return_index=True)[1])]))]
