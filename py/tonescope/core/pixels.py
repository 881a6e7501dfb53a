"""What an image is: its type, shape, color and alpha."""

from itertools import product
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL import Image as Pillow

from .errors import TonescopeError
from .work import row_strips

Image: TypeAlias = NDArray[Any]
"""`uint8` or `uint16`, shaped (H, W), (H, W, 2) with alpha, (H, W, 3) RGB or (H, W, 4) RGBA."""
Array: TypeAlias = NDArray[Any]
Counts: TypeAlias = NDArray[np.int64]
"""Pixels per level. Always 64 bits: WebAssembly's default integer has only 32."""


ImageLike: TypeAlias = ArrayLike | Pillow.Image
"""What a program may pass as an image: an array, a `Picture`, a Pillow image or nested lists."""
_TILE = 256


def has_masked_pixels(image: object) -> bool:
    """Tell whether it is a masked array with any pixel masked. This avoids `np.ma`, which is slow to import."""
    return isinstance(image, np.ndarray) and bool(np.any(getattr(image, "mask", False)))


def checked_image(image: object, name: str = "image") -> Image:
    """Turn a program's image into a contiguous array of 8 or 16 bits.

    Booleans become 0 and 255, and other integers take the smaller type that holds them. Floats and negative numbers are
    refused, because nothing says which of their values is white.
    """
    if has_masked_pixels(image):
        return _masked_as_clear(image, name)
    array = _as_array(image, name)
    array = array[..., 0] if array.shape[2:] == (1,) else array
    if not (array.ndim == 2 or (array.ndim == 3 and array.shape[2] in (2, 3, 4))):
        raise TonescopeError(
            f"The {name} has shape {array.shape}, but must be (H, W), (H, W, 2), (H, W, 3) or (H, W, 4)."
        )
    if array.size == 0:
        raise TonescopeError(f"The {name} is empty: its shape is {array.shape}. It needs at least one pixel.")
    if array.dtype == np.bool_:
        return array.astype(np.uint8) * np.uint8(255)
    if array.dtype.kind == "u" and array.itemsize <= 2:
        return np.ascontiguousarray(array, dtype=array.dtype.newbyteorder("="))
    if array.dtype.kind in "iu" and array.min() >= 0 and (top := array.max()) < 65536:
        return np.ascontiguousarray(array, np.uint8 if top < 256 else np.uint16)
    reach = f" and values from {array.min()} to {array.max()}" if array.dtype.kind in "iu" else ""
    raise TonescopeError(
        f"The {name} has type {array.dtype}{reach}, but must be uint8 or uint16, or fit them. "
        "Use tonescope.from_values(array), which maps any numbers to 16 bits and keeps their scale."
    )


def _masked_as_clear(image: Any, name: str) -> Image:
    """Make masked pixels transparent. Every operation then leaves them out, without having to know about masks."""
    pixels = checked_image(image.filled(0), name)
    alpha = alpha_of(pixels)
    shown = np.full(pixels.shape[:2], depth_of(pixels) - 1, pixels.dtype) if alpha is None else alpha
    return with_alpha(color_of(pixels), shown * ~np.atleast_3d(image.mask).any(axis=2))


def _as_array(image: object, name: str) -> Array:
    if (
        isinstance(image, Pillow.Image)
        and image.mode not in ("1", "L", "LA", "RGB", "RGBA")
        and image.mode[0] not in "IF"
    ):
        return simplified(np.asarray(image.convert("RGBA")))  # It stores palette indices, CMYK or the like.
    try:
        array = np.asarray(image)
    except ValueError:
        raise TonescopeError(f"The rows of the {name} differ in length. Give each the same number of pixels.") from None
    if array.dtype.kind in "OUSV" and not isinstance(image, np.ndarray):
        raise TonescopeError(
            f"The {name} must be a NumPy array, a Pillow image or rows of numbers, not {type(image).__name__}. "
            "For a file, use tonescope.read(path)."
        )
    return array


def depth_of(image: Image) -> int:
    """The number of levels that the image's type holds."""
    return 1 << 8 * image.dtype.itemsize


def samples_of(image: Image) -> int:
    """Give how many numbers each pixel has: 1 for gray, 3 for RGB, and one more with alpha."""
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


def color_keys(colors: Array) -> Array:
    """Pack each 8-bit color along the last axis into one number, 0xRRGGBB. The gray 0x80 becomes 0x808080."""
    red, green, blue = (colors[..., channel % colors.shape[-1]].astype(np.int32) for channel in range(3))
    return red << 16 | green << 8 | blue


def colors_of_keys(keys: Array) -> Array:
    return np.asarray(keys[..., np.newaxis] >> np.array([16, 8, 0], np.int32) & 255, np.uint8)


def divide_rounding(numerator: Array, denominator: Array | float) -> Array:
    """Divide by a positive number and round half up, in exact integers."""
    return (2 * numerator + denominator) // (2 * denominator)


def round_half_up(values: Array) -> Counts:
    """Round floats that came through a root or a power, the same way on every platform."""
    # An exact 2.5 may be computed as 2.4999999999999996 on one platform and not on another. The 1e-9 rounds both up.
    return np.floor(values + (0.5 + 1e-9)).astype(np.int64)


def to_8_bits(image: Image, levels: int | None = None) -> Image:
    """Scale 16 bits to 8: round(g / 257). With `levels` above 256, color is scaled from that many instead."""
    if image.dtype == np.uint8:
        return image
    if levels is None or not 256 < levels < 65536:
        return ((image.astype(np.uint32) + 128) // 257).astype(np.uint8)
    color, alpha = divide_rounding(color_of(image).astype(np.uint32) * 255, levels - 1), alpha_of(image)
    return with_alpha(np.minimum(color, 255).astype(np.uint8), None if alpha is None else to_8_bits(alpha))


def mirrored(start: int, length: int, size: int) -> slice | Array:
    """Give `length` positions from `start` on, reflected at the edges. In a size of 4, 2 to 5 become 2, 3, 2, 1."""
    if start >= 0 and start + length <= size:
        return slice(start, start + length)
    period = max(2 * size - 2, 1)
    phase = np.arange(start, start + length) % period
    return np.minimum(phase, period - phase)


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
    return _contiguous(image if unchanged else interleave(planes))


def _contiguous(image: Image) -> Image:
    """Copy a turned photo into reading order.

    Going by tiles and by channel is three times as fast as NumPy's own copy.
    """
    if image.ndim == 2 or image.flags.c_contiguous:
        return np.ascontiguousarray(image)
    if _is_padded_rgb(image):
        return _without_padding(image)
    result = np.empty(image.shape, image.dtype)
    for y, x, sample in product(range(0, len(image), _TILE), range(0, image.shape[1], _TILE), range(image.shape[2])):
        result[y : y + _TILE, x : x + _TILE, sample] = image[y : y + _TILE, x : x + _TILE, sample]
    return result


def _is_padded_rgb(image: Image) -> bool:
    """Whether each pixel is the first three bytes of a word of four, as Pillow keeps them."""
    is_in_words = not any(number % 4 for number in (*image.strides[:2], image.ctypes.data))
    return image.dtype == np.uint8 and image.shape[2] == 3 and image.strides[2] == 1 and is_in_words


def _without_padding(image: Image) -> Image:
    """Copy Pillow's four-byte pixels into plain RGB.

    NumPy is quick at turning whole words, and Pillow at packing them.
    """
    height, width = image.shape[:2]
    words = np.lib.stride_tricks.as_strided(image, (height, width, 4), writeable=False).view(np.uint32)[..., 0]
    result, across = np.empty(image.shape, np.uint8), width if abs(image.strides[1]) == 4 else _TILE
    for rows in row_strips(height, width):
        strip = np.empty(words[rows].shape, np.uint32)
        for x in range(0, width, across):
            strip[:, x : x + across] = words[rows, x : x + across]
        result[rows] = np.frombuffer(sharing_pixels(strip, "RGBX").tobytes("raw", "RGB"), np.uint8).reshape(
            -1, width, 3
        )
    return result


def sharing_pixels(array: Array, mode: str) -> Pillow.Image:
    """Wrap the array as a Pillow image without copying it. That works for modes of 1 or 4 bytes to a pixel."""
    return Pillow.frombuffer(mode, (array.shape[1], array.shape[0]), array, "raw", mode, 0, 1)


def padded_rgb(image: Image) -> Pillow.Image:
    """Convert contiguous 8-bit RGB to Pillow's RGBX, in a third of the time that `fromarray` takes."""
    words, flat = np.empty(image.shape[:2], np.uint32), image.reshape(-1)
    # Each pixel is read together with the first byte of the next. The last has no next.
    words.reshape(-1)[:-1] = np.ndarray(words.size - 1, np.uint32, flat, strides=(3,))
    words.reshape(-1)[-1:].view(np.uint8)[:3] = flat[-3:]
    return sharing_pixels(words, "RGBX")
