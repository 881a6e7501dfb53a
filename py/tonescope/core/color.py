"""Gray, brightness and hue of RGB pixels."""

from functools import cache

import numpy as np
from PIL import Image as Pillow

from .pixels import Array, Image, divide_rounding, interleave, planes_of
from .tables import look_up

# Weights of R, G and B. Gray is their weighted mean, rounded half up.
GRAY_WEIGHTS = {
    "opencv": (9798, 19235, 3735),
    "pillow": (19595, 38470, 7471),
    "average": (1, 1, 1),
    "bt709": (2126, 7152, 722),
}


def to_gray(rgb: Image, method: str = "opencv") -> Image:
    weights = GRAY_WEIGHTS[method]
    total = sum(weights)
    if rgb.dtype == np.uint8 and method == "opencv":
        # Pillow sums in float32, which is exact here: 8 bits of level and 15 of weight.
        matrix = (*(weight / total for weight in weights), 0)
        return np.asarray(Pillow.fromarray(rgb).convert("L", matrix))
    weighted = np.full(rgb.shape[:2], total // 2, np.uint32)
    for plane, weight in zip(planes_of(rgb), weights, strict=True):
        weighted += plane * np.uint32(weight)
    return (weighted // total).astype(rgb.dtype)


def with_luma(rgb: Image, old: Image, new: Image, levels: int) -> Image:
    """Move pixels from luma `old` to `new` and keep their hue: new + k·(channel − old).

    One k serves all three channels, so hue cannot shift. It follows the gain in luma, and
    shrinks where a channel would leave the gamut.
    """
    before, after = old.astype(np.float32), new.astype(np.float32)
    red, green, blue = chroma = [plane.astype(np.float32) for plane in planes_of(rgb)]
    for channel in chroma:
        channel -= before
    gain = (after + 1) / (before + 1)
    # Near black the plain ratio would blow faint color noise up to full saturation.
    np.minimum(gain, (after + levels / 32) / (before + levels / 32), out=gain)
    headroom = (levels - 0.75 - after) / (np.maximum(np.maximum(red, green), blue) + 0.25)
    np.minimum(gain, headroom, out=gain)
    after += 0.5
    result = np.empty(rgb.shape, rgb.dtype)
    for index, channel in enumerate(chroma):
        channel *= gain
        channel += after
        result[..., index] = channel
    return result


@cache
def _hue_and_chroma_table() -> Array:
    """hue·256 + chroma, by (R − G, B − G): the only things that the two depend on."""
    red, blue = np.mgrid[-255:256, -255:256].astype(np.int32)
    largest = np.maximum(np.maximum(red, blue), 0)
    chroma = largest - np.minimum(np.minimum(red, blue), 0)
    turn = np.maximum(6 * chroma, 1)
    angle = np.select([largest == red, largest == 0], [-blue % turn, 2 * chroma + blue - red], 4 * chroma + red)
    table: Array = divide_rounding(255 * angle, turn) << 8 | chroma
    return table.astype("<u2").ravel()


def _hue_and_chroma(rgb: Image) -> Array:
    red, green, blue = (plane.astype(np.int32) for plane in planes_of(rgb))
    return look_up((red - green) * 511 + (blue - green) + 255 * 512, _hue_and_chroma_table())


def to_hue(rgb: Image) -> Image:
    """Hue of 8-bit pixels, 0° to 360° as 0 to 255, with chroma as its alpha: gray pixels have no hue."""
    return _hue_and_chroma(rgb).view(np.uint8).reshape(*rgb.shape[:2], 2)[..., ::-1]


def recoloring(hue_table: Array, *, saturate: bool) -> Array:
    """Prepare `with_hue`: for each hue and chroma, the four bytes to add to a pixel's smallest channel."""
    sixths = 6 * hue_table.astype(np.int32)
    pure = np.clip([abs(sixths - 765) - 255, 510 - abs(sixths - 510), 510 - abs(sixths - 1020)], 0, 255)
    chroma = np.arange(256, dtype=np.int32)
    if saturate:
        chroma[1:] = 255
    offsets = np.zeros((256, 256, 4), np.uint8)
    for channel in range(3):
        offsets[..., channel] = divide_rounding(np.outer(pure[channel], chroma), 255)
    return offsets.view(np.uint32).ravel()


def with_hue(rgb: Image, offsets: Array, *, saturate: bool) -> Image:
    """Give pixels new hues. Their largest and smallest channels stay exactly, unless `saturate`."""
    keys = _hue_and_chroma(rgb)
    red, green, blue = planes_of(rgb)
    smallest = np.minimum(np.minimum(red, green), blue)
    if saturate:
        smallest *= keys == 0
    added = look_up(keys, offsets).view(np.uint8).reshape(*rgb.shape[:2], 4)
    return interleave([smallest + plane for plane in planes_of(added)])


@cache
def linear_light() -> Array:
    """sRGB levels as linear light, on the same 0 to 255 scale."""
    encoded = np.arange(256) / 255
    linear = np.where(encoded <= 0.04045, encoded / 12.92, ((encoded + 0.055) / 1.055) ** 2.4)
    # Math libraries differ in a power's last bit, and error diffusion would amplify that.
    rounded: Array = np.round(linear * 255 * 65536) / 65536
    return rounded
