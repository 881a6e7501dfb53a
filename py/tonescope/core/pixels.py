"""What an image is: its type, shape, color and alpha."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .errors import TonescopeError
from .work import row_strips

Image: TypeAlias = NDArray[Any]
"""`uint8` or `uint16`, shaped (H, W), (H, W, 2) with alpha, (H, W, 3) RGB or (H, W, 4) RGBA."""
Array: TypeAlias = NDArray[Any]
Counts: TypeAlias = NDArray[np.int64]
"""Pixels per level. Always 64 bits: WebAssembly's default integer has only 32."""


def checked_image(image: object, name: str = "image") -> Image:
    """Validate a caller's array, and return it contiguous and in native byte order."""
    if not isinstance(image, np.ndarray):
        raise TonescopeError(
            f"The {name} must be a NumPy array, not {type(image).__name__}. Use tonescope.read(path).pixels."
        )
    if image.dtype.kind != "u" or image.dtype.itemsize > 2:
        raise TonescopeError(
            f"The {name} has type {image.dtype}, but must be uint8 or uint16. Scale it, then convert it with astype."
        )
    if not (image.ndim == 2 or (image.ndim == 3 and image.shape[2] in (2, 3, 4))):
        raise TonescopeError(
            f"The {name} has shape {image.shape}, but must be (H, W), (H, W, 2), (H, W, 3) or (H, W, 4)."
        )
    if image.size == 0:
        raise TonescopeError(f"The {name} is empty: its shape is {image.shape}. It needs at least one pixel.")
    return np.ascontiguousarray(image, dtype=image.dtype.newbyteorder("="))


def depth_of(image: Image) -> int:
    """The number of levels that the image's type holds."""
    return 1 << 8 * image.dtype.itemsize


def samples_of(image: Image) -> int:
    """The values to a pixel: its channels, and any alpha."""
    return image.shape[2] if image.ndim == 3 else 1


def is_color(image: Image) -> bool:
    return image.ndim == 3 and image.shape[2] >= 3


def alpha_of(image: Image) -> Image | None:
    return image[..., -1] if image.ndim == 3 and image.shape[2] != 3 else None


def color_of(image: Image) -> Image:
    """A view without alpha: (H, W) or (H, W, 3)."""
    if image.ndim == 2:
        return image
    return image[..., :3] if is_color(image) else image[..., 0]


def planes_of(image: Image) -> list[Image]:
    """Views of the one or three color channels."""
    return [image[..., channel] for channel in range(3)] if is_color(image) else [color_of(image)]


def interleave(planes: list[Image]) -> Image:
    """Join planes into an image; one plane is a gray image already."""
    if len(planes) == 1:
        return planes[0]
    image = np.empty((*planes[0].shape, len(planes)), planes[0].dtype)
    for channel, plane in enumerate(planes):
        image[..., channel] = plane
    return image


def with_alpha(color: Image, alpha: Image | None) -> Image:
    return color if alpha is None else interleave([*planes_of(color), alpha])


def divide_rounding(numerator: Array, denominator: Array | int) -> Array:
    """Divide by a positive number and round half up, in exact integers."""
    return (2 * numerator + denominator) // (2 * denominator)


def round_half_up(values: Array) -> Counts:
    """Round floats that came through a root or a power, the same way on every platform."""
    # A true half can land a last bit low, and math libraries differ in that bit.
    return np.floor(values + (0.5 + 1e-9)).astype(np.int64)


def to_8_bits(image: Image) -> Image:
    """Scale 16 bits to 8: round(g / 257)."""
    if image.dtype == np.uint8:
        return image
    return ((image.astype(np.uint32) + 128) // 257).astype(np.uint8)


def simplified(image: Image) -> Image:
    """Drop a wholly opaque alpha, and turn color whose R, G and B agree everywhere into gray."""
    alpha = alpha_of(image)
    keeps_alpha = alpha is not None and alpha.min() < depth_of(image) - 1
    planes = planes_of(image)
    if len(planes) == 3 and all(
        np.array_equal(planes[0][rows], plane[rows]) for rows in row_strips(*planes[0].shape) for plane in planes[1:]
    ):
        planes = planes[:1]
    if alpha is not None and keeps_alpha:
        planes.append(alpha)
    unchanged = image.ndim == 3 and len(planes) == image.shape[2]
    return np.ascontiguousarray(image if unchanged else interleave(planes))
