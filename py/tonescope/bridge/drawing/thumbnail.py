"""Reducing a large picture for the screen. Pillow is slow in WebAssembly, so most rows are blended away before it."""

from collections.abc import Callable

import numpy as np
from PIL import Image as Pillow

from ...core.pixels import Array, Image, alpha_of
from ...core.placement import Size
from ...core.resample import resample
from ...core.work import WIDE_STRIP_PIXELS, Work
from ...wasm import Ints, loop

_EVEN_BYTES, _HALVES = 0x00FF_00FF_00FF_00FF, 0x0080_0080_0080_0080
# The weights are 256ths, which would be too coarse for more rows to one.
_MOST_ROWS_TO_ONE = 12


def thumbnail(read: Callable[[slice], Image], source: Size, target: Size) -> Work[Image]:
    """Of 8-bit rows. Every pixel is weighed in, so a dither averages out instead of beating against the screen."""
    (width, height), kernels = source, Pillow.Resampling
    if target[1] > 0.4 * height:  # Near full size only a sharp filter manages that.
        return resample(read, source, target, kernels.LANCZOS)
    if alpha_of(read(slice(0, 1))) is not None:  # Pillow weighs color by it.
        return resample(read, source, target, kernels.BILINEAR)
    fewer = max(target[1], height // _MOST_ROWS_TO_ONE)
    firsts, weights = _triangles(height, fewer)

    def blended(rows: slice) -> Image:
        top = firsts[rows.start]
        part = read(slice(top, firsts[rows.stop - 1] + weights.shape[1]))
        length = part[0].size
        words = np.empty((len(part), -(-length // 8)), np.int64)
        words.view(np.uint8)[:, :length] = part.reshape(len(part), length)
        result = np.empty((rows.stop - rows.start, 2 * words.shape[1]), np.uint32)
        _blend(words, words.shape[1], firsts[rows] - top, weights[rows], result)
        return result.view(np.uint8)[:, :length].reshape(len(result), *part.shape[1:])

    return resample(blended, (width, fewer), target, kernels.BILINEAR, 2 * WIDE_STRIP_PIXELS * fewer // height)


def _triangles(many: int, few: int) -> tuple[Array, Array]:
    """For each of the few rows: the first of the many that it blends, and their weights, which add up to 256."""
    reach = many / few
    taps = min(many, int(2 * reach) + 1)
    centers = (np.arange(few) + 0.5) * reach - 0.5
    firsts = np.ceil(centers - reach).clip(0, many - taps).astype(np.int32)
    shares = np.maximum(0, reach - abs(np.arange(taps) + (firsts - centers)[:, np.newaxis])).cumsum(axis=1)
    return firsts, np.diff(np.rint(256 * shares / shares[:, -1:]), prepend=0).astype(np.int32)


@loop
def _blend(words: Ints, length: int, firsts: Ints, weights: Ints, result: Ints) -> None:
    """Eight bytes at a time. Every other one is masked out, which gives each sum the 16 bits that it needs."""
    taps = len(weights) // len(firsts)
    assert len(result) == 2 * length * len(firsts)
    for y in range(len(firsts)):
        assert firsts[y] >= 0 and (firsts[y] + taps) * length <= len(words)
        rows, shares, target = words[firsts[y] * length :], weights[y * taps :], result[2 * y * length :]
        for x in range(length):
            even, odd = _HALVES, _HALVES
            for tap in range(taps):
                word = rows[tap * length + x]
                even += (word & _EVEN_BYTES) * shares[tap]
                odd += (word >> 8 & _EVEN_BYTES) * shares[tap]
            both = even >> 8 & _EVEN_BYTES | (odd >> 8 & _EVEN_BYTES) << 8
            target[2 * x], target[2 * x + 1] = both & 0xFFFF_FFFF, both >> 32 & 0xFFFF_FFFF
