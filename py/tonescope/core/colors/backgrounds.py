"""A plain color behind an image."""

import numpy as np

from ..pixels import Array, Image, alpha_of, color_of, depth_of


def color_on(color: str, levels: int) -> Array:
    """Scale the color "#rrggbb" to an image's levels. A gray gives one number, so white on 4,096 levels is [4095]."""
    parts = [(part * (levels - 1) + 127) // 255 for part in bytes.fromhex(color[1:])]
    return np.array(parts[:1] if len(set(parts)) == 1 else parts, np.uint32)


def laid_on(image: Image, background: Array) -> Image:
    alpha, top = alpha_of(image), depth_of(image) - 1
    if alpha is None:
        return image
    cover = alpha[..., np.newaxis].astype(np.uint32)
    weighted = np.atleast_3d(color_of(image)) * cover + background * (top - cover)
    mixed: Image = ((weighted + top // 2) // top).astype(image.dtype)
    return mixed[..., 0] if mixed.shape[2] == 1 else mixed
