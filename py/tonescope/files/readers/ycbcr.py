"""YCbCr to RGB, in the whole numbers of libjpeg and libtiff."""

from collections.abc import Sequence

import numpy as np

from ...core.pixels import Array, Image, interleave

BT601 = (0.299, 0.587, 0.114)


def to_rgb(y: Array, cb: Array, cr: Array, weights: Sequence[float] = BT601) -> Image:
    """Cb and Cr are signed."""
    red, green, blue = weights
    from_cr, from_cb = 2 - 2 * red, 2 - 2 * blue
    a, b, c, d = (
        round(65536 * round(each, 5)) for each in (from_cr, red * from_cr / green, blue * from_cb / green, from_cb)
    )
    offsets = (a * cr, -b * cr - c * cb, d * cb)
    return interleave([(y + (offset + 32768 >> 16)).clip(0, 255).astype(np.uint8) for offset in offsets])
