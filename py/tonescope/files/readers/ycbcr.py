"""YCbCr to RGB, in the whole numbers of libjpeg and libtiff."""

from collections.abc import Sequence

import numpy as np

from ...core.pixels import Array, Image, interleave
from ...core.work import row_strips

BT601 = (0.299, 0.587, 0.114)


def to_rgb(y: Array, cb: Array, cr: Array, weights: Sequence[float] = BT601, bits: int = 8) -> Image:
    """Cb and Cr are signed."""
    red, green, blue = weights
    from_cr, from_cb = 2 - 2 * red, 2 - 2 * blue
    a, b, c, d = (
        round(65536 * round(each, 5)) for each in (from_cr, red * from_cr / green, blue * from_cb / green, from_cb)
    )
    offsets, top = (a * cr, -b * cr - c * cb, d * cb), (1 << bits) - 1
    return interleave([(y + (offset + 32768 >> 16)).clip(0, top).astype(np.min_scalar_type(top)) for offset in offsets])


def convert_to_rgb(samples: Array, bits: int) -> None:
    """The first three of (H, W, samples), in place."""
    for rows in row_strips(*samples.shape[:2]):
        y, cb, cr = (samples[rows, :, channel].astype(np.int32 if bits <= 12 else np.int64) for channel in range(3))
        samples[rows, :, :3] = to_rgb(y, cb - (1 << bits - 1), cr - (1 << bits - 1), bits=bits)
