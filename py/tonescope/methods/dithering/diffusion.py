"""Error diffusion: one loop for every kernel, arithmetic and palette."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...core.frame import Frame
from ...core.pixels import Array, color_of, samples_of
from ...core.work import Work
from ...wasm import Fixed, Floats, Ints, loop
from ..quantizing.nearest import ENTRIES, Choices, choices_of, nearest_anywhere, nearest_color, nearest_level
from ..quantizing.palette import Palette
from .kernels import Kernel, Tap

# No pixel is further than this from black or white; beyond it, error only piles up and smears.
ERROR_BOUND = 128.0
# Colors that the palette can mix need more, or a gray among few colors takes on a tint.
WIDE_BOUND = 384.0
# In pixels: more than the window is wide.
MARGIN = 32
_STRIP_SAMPLES = 1 << 18


def as_it_is(value: float) -> float:
    return value


def truncated(share: float) -> float:
    return float(int(share))


def floored(share: float) -> float:
    return float(math.floor(share))


def clamped(value: float) -> float:
    return min(max(value, 0.0), 255.0)


def bounded(error: float) -> float:
    return min(max(error, -ERROR_BOUND), ERROR_BOUND)


def loosely_bounded(error: float) -> float:
    return min(max(error, -WIDE_BOUND), WIDE_BOUND)


ROUNDINGS = {"precise": as_it_is, "truncate": truncated, "floor": floored}


class Scheme(NamedTuple):
    """All of a run that is built into its code."""

    taps: tuple[Tap, ...]
    divisor: int
    nearest: Callable[[Choices, Sequence[float]], int]
    limited: Callable[[float], float]
    """What becomes of an error,"""
    rounded: Callable[[float], float]
    """of a share of it,"""
    kept: Callable[[float], float]
    """and of the neighbor that has received one."""
    channels: int
    samples: int
    """The channels, and any alpha."""
    serpentine: bool
    rows: int
    """How many are under way at once. Each pixel waits on the one before it, so one row leaves the processor idle."""

    @property
    def reach(self) -> int:
        """The rows below that get a share."""
        return max([0, *(tap.down for tap in self.taps)])

    @property
    def heads(self) -> list[int]:
        """Each row's column in the window: so far behind the one above that shares arrive as in a plain scan."""
        left, right = (max([0, *(side * tap.right for tap in self.taps)]) for side in (-1, 1))
        return [left + (left + right) * row for row in reversed(range(self.rows))]

    @property
    def spans(self) -> list[tuple[int, int]]:
        """The first and last column of the window that each of its rows uses."""
        used = [(y + down, x + right) for y, x in enumerate(self.heads) for down, right, _ in [(0, 0, 0), *self.taps]]
        columns = [[x for y, x in used if y == row] for row in range(self.rows + self.reach)]
        return [(min(each), max(each)) for each in columns]


def visit(
    pixels: Sequence[Sequence[Floats]],
    x: int,
    y: int,
    is_clear: bool,
    result: Ints,
    at: int,
    weights: Sequence[float],
    choices: Choices,
    scheme: Scheme,
) -> None:
    """One pixel takes its nearest color, and shares the difference among its neighbors."""
    old = pixels[y][x]
    color = 0 if choices.is_grid else scheme.nearest(choices, old)
    for channel in range(scheme.channels):
        nearest = nearest_level(choices, channel, old[channel]) if choices.is_grid else color
        result[at + channel] = choices.stored[nearest + channel * ENTRIES]
        new = choices.values[nearest + channel * ENTRIES]
        error = scheme.limited(0.0 if is_clear else old[channel] - new)
        for tap, (down, right, _) in enumerate(scheme.taps):
            share = scheme.rounded(error * weights[tap] / scheme.divisor)
            neighbor = pixels[y + down][x + right]
            neighbor[channel] = scheme.kept(neighbor[channel] + share)


@loop
def scan(
    pixels: Ints,
    result: Ints,
    width: int,
    top: int,
    unfinished: Floats,
    scale: Floats,
    factors: Floats,
    choices: Choices,
    scheme: Fixed[Scheme],
) -> None:
    """Dither some rows, from row `top` on. A small window slides along them, and `visit` works in that.

    The window is held in local variables, so a share costs no trip to memory. Floyd–Steinberg, three rows at once:

        . . . . . X o ←    X  the heads: each step visits these, and they share their errors among the o
        . . . X o o o ←    ←  each step shifts the window left, and one pixel enters each of its rows: from `pixels`,
        . X o o o ←           or in the first `reach` rows from `unfinished`
      ← o o o ←            What leaves the last `reach` rows goes to `unfinished`, for the next band of rows.

    `unfinished` has the next `reach` rows, with the shares that they have got so far, and `pixels` has as many rows
    more than `result`. A margin lies around each of those rows, and around `pixels` as a whole.
    """
    rows, reach, heads, spans = scheme.rows, scheme.reach, scheme.heads, scheme.spans
    channels, samples = scheme.channels, scheme.samples
    length = width * samples
    assert len(pixels) == len(result) + reach * length + 2 * MARGIN * samples and len(result) % (rows * length) == 0
    assert len(unfinished) == reach * (width + 2 * MARGIN) * channels and len(scale) == 256
    weights = [factors[tap] for tap, _ in enumerate(scheme.taps)]
    for band in range(0, len(result) // length, rows):
        sources = [pixels[(band + y) * length :] for y in range(rows + reach)]
        targets = [result[(band + y) * length :] for y in range(rows)]
        sums = [unfinished[y * (width + 2 * MARGIN) * channels :] for y in range(reach)]
        window = [[[0.0] * channels for _ in range(last + 1)] for _, last in spans]
        direction = -1 if scheme.serpentine and (top + band) % 2 == 1 else 1
        for step in range(-heads[0] - 2, width):
            start = step if direction == 1 else width - 1 - step  # Where the window's column 0 is.
            for y, (first, last) in enumerate(spans):  # Shift, and let one pixel in.
                entering = start + direction * last + MARGIN
                for channel in range(channels):
                    for x in range(first, last):
                        window[y][x][channel] = window[y][x + 1][channel]
                    if y < reach:
                        window[y][last][channel] = sums[y][entering * channels + channel]
                    else:
                        window[y][last][channel] = scale[sources[y][entering * samples + channel] & 255]
            for y, x in enumerate(heads):
                if step >= -x and step < width - x:
                    at = (start + direction * x) * samples
                    is_clear = samples > channels and sources[y][at + (MARGIN * samples + channels)] == 0
                    visit(window, x, y, is_clear, targets[y], at, weights, choices, scheme)
            for y in range(reach):  # Keep what is about to leave.
                leaving = spans[rows + y][0]
                kept_at = (start + direction * leaving + MARGIN) * channels
                for channel in range(channels):
                    sums[y][kept_at + channel] = window[rows + y][leaving][channel]


@dataclass(frozen=True)
class Diffusion:
    kernel: Kernel
    arithmetic: str
    strength: float
    scale: Array
    """Each level's value."""
    serpentine: bool
    overflow: Callable[[float], float] = clamped
    """What an 8-bit loop does after each addition."""
    is_in_reach: bool = False
    """Whether the palette can mix every color of the image."""

    def scheme(self, frame: Frame, palette: Palette) -> Scheme:
        is_precise, channels = self.arithmetic == "precise", 3 if frame.is_color else 1
        bounds_itself = palette.grid and all((row[0], row[-1]) == (0, 255) for row in palette.grid)
        taps = tuple(tap for tap in self.kernel.taps if tap.down < frame.height)
        rows = 1 if self.serpentine or len(taps) > 4 else 3 if channels == 1 else 2
        is_loose = self.is_in_reach and is_precise and not palette.grid
        return Scheme(
            taps,
            divisor=1 if is_precise else self.kernel.divisor,  # Precise weights are divided beforehand.
            nearest=nearest_anywhere if is_loose else nearest_color,
            limited=loosely_bounded if is_loose else bounded if is_precise and not bounds_itself else as_it_is,
            rounded=ROUNDINGS[self.arithmetic],
            kept=as_it_is if is_precise else self.overflow,
            channels=channels,
            samples=samples_of(frame.base),
            serpentine=self.serpentine,
            rows=rows,
        )

    def run(self, frame: Frame, palette: Palette) -> Work[Frame]:
        """Dither an 8-bit frame that is gray or color as the palette is."""
        return self.by(scan, self.scheme(frame, palette), frame, palette)

    def by(
        self, scanning: Callable[..., None], scheme: Scheme, frame: Frame, palette: Palette, strip_samples: int = 0
    ) -> Work[Frame]:
        """The same, with a stand-in for `scan`."""
        scale = self.scale
        choices = choices_of(palette, scale)
        factors = np.array(
            [tap.weight * self.strength / (self.kernel.divisor // scheme.divisor) for tap in scheme.taps]
        )
        unfinished = np.zeros((scheme.reach, frame.width + 2 * MARGIN, scheme.channels))
        if scheme.reach:
            unfinished[:, MARGIN:-MARGIN] = scale[np.atleast_3d(color_of(frame.read(slice(scheme.reach))))]
        result = np.empty((-(-frame.height // scheme.rows) * scheme.rows, *frame.base.shape[1:]), np.uint8)
        bands = max(1, (strip_samples or _STRIP_SAMPLES) // (scheme.rows * result[0].size))
        height, margin = bands * scheme.rows, MARGIN * scheme.samples
        for top in range(0, frame.height, height):
            yield top / frame.height
            strip, pixels = result[top : top + height], frame.read(slice(top, top + height + scheme.reach))
            # No pixel depends on those below it, so the rows past the last may hold anything.
            padded = np.zeros((len(strip) + scheme.reach) * strip[0].size + 2 * margin, np.uint8)
            padded[margin : margin + pixels.size] = pixels.ravel()
            if frame.has_alpha:
                strip[: len(pixels), :, -1] = pixels[: len(strip), :, -1]
            scanning(padded, strip, frame.width, top, unfinished, scale, factors, choices, scheme)
        return Frame(result[: frame.height], frame.size)
