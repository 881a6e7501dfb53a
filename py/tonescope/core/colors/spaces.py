"""Color spaces with one channel of brightness: reading that channel, and giving pixels new values of it.

On 256 levels, YCrCb, HSV and Lab are computed in OpenCV's whole numbers, so that results agree with its tutorials.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from ...wasm import Fixed, Ints, Singles, loop
from ..pixels import Array, Image, divide_rounding, planes_of, round_half_up
from .gray import light_of, linear_light, to_gray, weighed, with_luma, with_luma_through

_Y_WEIGHTS = (4899, 9617, 1868)
_WHITE = np.array([0.950456, 1, 1.088754])
_TO_XYZ = np.array([[0.412453, 0.357580, 0.180423], [0.212671, 0.715160, 0.072169], [0.019334, 0.119193, 0.950227]])
_TO_RGB = np.array([[3.240479, -1.53715, -0.498535], [-0.969256, 1.875991, 0.041556], [0.055648, -0.204043, 1.057311]])
_FORWARD = tuple(map(tuple, round_half_up(4096 * _TO_XYZ / _WHITE[:, np.newaxis]).tolist()))
_BACKWARD = tuple(map(tuple, round_half_up(4096 * _TO_RGB * _WHITE).tolist()))
_ONE = 1 << 14
# Which of value, floor, falling and rising edge R, G and B take, in each sixth of the hues; two bits each.
_SIXTHS = (0b00_11_01_01_10_00, 0b01_01_10_00_00_11, 0b10_00_00_11_01_01)


def _shifted(value: int, bits: int) -> int:
    return (value + (1 << bits - 1)) >> bits


def _within(value: int, top: int) -> int:
    return min(max(value, 0), top)


@loop
def _set_y(rgb: Ints, old: Ints, new: Ints, result: Ints, levels: int) -> None:
    assert len(rgb) == len(result) and len(rgb) == 3 * len(old) and len(old) == len(new)
    for pixel in range(len(old)):
        at, middle, top = 3 * pixel, levels // 2, levels - 1
        cr = _within(_shifted((rgb[at] - old[pixel]) * 11682, 14) + middle, top) - middle
        cb = _within(_shifted((rgb[at + 2] - old[pixel]) * 9241, 14) + middle, top) - middle
        for channel, offset in enumerate((cr * 22987, cr * -11698 + cb * -5636, cb * 29049)):
            result[at + channel] = _within(new[pixel] + _shifted(offset, 14), top)


def _with_y(rgb: Image, old: Image, new: Image, levels: int) -> Image:
    result = np.empty(rgb.shape, rgb.dtype)
    _set_y(*map(np.ascontiguousarray, (rgb, old, new)), result, levels)
    return result


def _value(rgb: Image, _levels: int) -> Image:
    red, green, blue = planes_of(rgb)
    return np.maximum(np.maximum(red, green), blue)


@loop
def _set_v(rgb: Ints, new: Ints, result: Ints, shares: Singles) -> None:
    """Give pixels a new V by way of OpenCV's 8-bit HSV, which has only 180 hues and 256 saturations.

    The result is truncated, as OpenCV's is. OpenCV rounds the last few pixels of each row instead, so those may differ.
    """
    assert len(rgb) == len(result) and len(rgb) == 3 * len(new) and len(shares) == 4
    for pixel in range(len(new)):
        red, green, blue = [rgb[3 * pixel + channel] for channel in range(3)]
        largest = max(red, green, blue)
        chroma = largest - min(red, green, blue)
        angle = (
            green - blue
            if largest == red
            else blue - red + 2 * chroma
            if largest == green
            else red - green + 4 * chroma
        )
        hue = _shifted(angle * round(30 * 4096 / max(chroma, 1)), 12)
        saturation = np.float32(_shifted(chroma * round(255 * 4096 / max(largest, 1)), 12)) * np.float32(1 / 255)
        turn, value = (
            np.float32(hue + 180 * (hue < 0)) * np.float32(6 / 180),
            np.float32(new[pixel]) * np.float32(1 / 255),
        )
        sixth = int(turn)
        part = turn - sixth
        shares[0], shares[1] = value, value * (1 - saturation)
        for edge, along in enumerate((part, 1 - part)):  # Rounded once, as by a fused multiply-add.
            shares[2 + edge] = value * np.float32(1 - float(saturation) * float(along))
        for channel in range(3):
            result[3 * pixel + channel] = int(shares[_SIXTHS[channel] >> 2 * (sixth % 6) & 3] * 255)


def _with_value(rgb: Image, old: Image, new: Image, levels: int) -> Image:
    if levels != 256 or rgb.dtype != np.uint8:
        value, wanted = (each[..., np.newaxis].astype(np.int64) for each in (old, new))
        return np.where(value > 0, divide_rounding(rgb * wanted, np.maximum(value, 1)), wanted).astype(rgb.dtype)
    result = np.empty(rgb.shape, rgb.dtype)
    _set_v(np.ascontiguousarray(rgb), np.ascontiguousarray(new), result, np.zeros(4, np.float32))
    return result


def _lab_root(share: Array) -> Array:
    return np.where(share < 216 / 24389, share * 841 / 108 + 16 / 116, np.cbrt(share))


def _lab_cube(root: Array) -> Array:
    return np.where(root < 6 / 29, (root - 16 / 116) * 108 / 841, root**3)


def _encoded(light: Array) -> Array:
    return np.where(light <= 0.0031308, 12.92 * light, 1.055 * np.maximum(light, 0) ** (1 / 2.4) - 0.055)


class _LabTables(NamedTuple):
    light: Ints
    root: Ints
    y_root: Ints
    y: Ints
    encoded: Ints


@cache
def _lab_tables() -> _LabTables:
    y_root = (np.arange(256) * 100 / 255 + 16) / 116
    exact = 8 * linear_light(), 2 * _ONE * _lab_root(np.arange(2048) / 2040), _ONE * y_root, _ONE * _lab_cube(y_root)
    tables = _LabTables._make(round_half_up(each) for each in (*exact, 255 * _encoded(np.arange(4096) / 4096)))
    tables.root[49], tables.root[628] = 9454, 22126  # Two near halves that OpenCV's float32 rounds the other way.
    return tables


def _mixed(weights: tuple[int, ...], values: list[int], bits: int) -> int:
    return _shifted(weights[0] * values[0] + weights[1] * values[1] + weights[2] * values[2], bits)


def _cubed(root: int) -> int:
    return int(root * 108 / 841) - _ONE * 16 // 116 * 108 // 841 if root <= 3390 else root * root // _ONE * root // _ONE


@loop
def _through_lab(rgb: Ints, lightness: Ints, result: Ints, tables: _LabTables, reads: Fixed[bool]) -> None:
    """Convert to OpenCV's 8-bit Lab.

    If `reads`, put L in `result`. Otherwise set L to `lightness`, and convert back.
    """
    assert len(rgb) == 3 * len(lightness) and len(result) == (len(lightness) if reads else len(rgb))
    for pixel in range(len(lightness)):
        light = [tables.light[rgb[3 * pixel + channel] & 255] for channel in range(3)]
        x, y, z = [tables.root[_mixed(weights, light, 12)] for weights in _FORWARD]
        if reads:
            result[pixel] = _shifted(296 * y - 1336934, 15)
        else:
            a, b = _within(_shifted(500 * (x - y), 15) + 128, 255), _within(_shifted(200 * (y - z), 15) + 128, 255)
            root = tables.y_root[lightness[pixel] & 255]
            across, along = ((5 * a * 53687 + 128) >> 13) - 4194, ((b * 41943 + 16) >> 9) - 10484
            xyz = [_cubed(root + across), tables.y[lightness[pixel] & 255], _cubed(root - along)]
            for channel, row in enumerate(_BACKWARD):
                result[3 * pixel + channel] = tables.encoded[_within(_mixed(row, xyz, 14), 4095)]


def _lab_roots(rgb: Image, levels: int) -> Array:
    return _lab_root(light_of(rgb / (levels - 1)) @ _TO_XYZ.T / _WHITE)


def _lightness(rgb: Image, levels: int) -> Image:
    if levels != 256 or rgb.dtype != np.uint8:
        shares = (1.16 * _lab_roots(rgb, levels)[..., 1] - 0.16).clip(0, 1)
        return round_half_up(shares * (levels - 1)).astype(rgb.dtype)
    result = np.empty(rgb.shape[:2], np.uint8)
    _through_lab(np.ascontiguousarray(rgb), result, result, _lab_tables(), True)
    return result


def _with_lightness(rgb: Image, _old: Image, new: Image, levels: int) -> Image:
    if levels != 256 or rgb.dtype != np.uint8:
        roots = _lab_roots(rgb, levels)
        roots += ((new / (levels - 1) + 0.16) / 1.16 - roots[..., 1])[..., np.newaxis]
        shares = _encoded(_lab_cube(roots) * _WHITE @ _TO_RGB.T).clip(0, 1)
        return round_half_up(shares * (levels - 1)).astype(rgb.dtype)
    result = np.empty(rgb.shape, np.uint8)
    _through_lab(np.ascontiguousarray(rgb), np.ascontiguousarray(new), result, _lab_tables(), False)
    return result


class Space(NamedTuple):
    brightness: Callable[[Image, int], Image]
    """Takes RGB pixels and their number of levels, and gives their brightness."""
    with_brightness: Callable[[Image, Image, Image, int], Image]
    """Takes the pixels, their old and their new brightness, and the number of levels, and gives the new pixels."""
    through_table: Callable[[Image, Image, Array, int], Image] | None = None
    """Does the same in one pass, given a table from old brightness to new. Not every space has this shortcut."""


SPACES = {
    "luma": Space(lambda rgb, _: to_gray(rgb), with_luma, with_luma_through),
    "ycrcb": Space(lambda rgb, _: weighed(rgb, _Y_WEIGHTS), _with_y),
    "hsv": Space(_value, _with_value),
    "lab": Space(_lightness, _with_lightness),
}
