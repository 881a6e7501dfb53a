"""Correct programs as students write them, with their settings drawn at random. They share nothing with the library.

Each takes a gray image and a `random.Random`, and gives its result, the fair names for it, and the steps that a teacher
would set for it (or None).
"""

import math

import loops
import numpy as np

ROUNDINGS = [int, round, lambda value: int(value + 0.5)]


def through(image, rule):
    return np.uint8([min(255, max(0, rule(g))) for g in range(256)])[image]


def brighten(image, draw):
    offset = draw.choice([-1, 1]) * draw.randint(2, 90)
    ends = {"white": 255 - offset, "out_low": offset} if offset > 0 else {"black": -offset, "out_high": 255 + offset}
    return through(image, lambda g: g + offset), ["brightness"], {"op": "adjust_levels", **ends}


def scale(image, draw):
    gain, offset, rounding = draw.choice([0.5, 0.75, 1.2, 1.5, 2]), draw.choice([0, 0, 15, -20]), draw.choice(ROUNDINGS)
    return through(image, lambda g: rounding(gain * g + offset)), ["brightness", "stretch"], None


def power(image, draw):
    exponent, rounding = draw.choice([0.15, 0.4, 1 / 2.2, 0.5, 0.67, 0.8, 1.3, 2, 2.2, 3.5]), draw.choice(ROUNDINGS)
    step = {"op": "adjust_levels", "gamma": 1 / exponent}
    return through(image, lambda g: rounding(255 * (g / 255) ** exponent)), ["gamma"], step


def stretch(image, draw):
    (low, high), rounding = draw.choice([(0, 255), (10, 250), (30, 180)]), draw.choice(ROUNDINGS)
    dark, bright, step = int(image.min()), int(image.max()), {"op": "stretch", "out_low": low, "out_high": high}
    if draw.random() < 0.5:
        dark, bright = dark + draw.randint(3, 30), bright - draw.randint(3, 30)
        step |= {"op": "adjust_levels", "black": dark, "white": bright}
    gain = (high - low) / (bright - dark)
    result = through(image, lambda g: rounding(low + (min(max(g, dark), bright) - dark) * gain))
    return result, ["stretch", "brightness", "unchanged"][: 3 if abs(gain - 1) < 0.01 else 1], step


def invert(image, _):
    return 255 - image, ["invert"], {"op": "invert"}


def equalize(image, draw):
    method = draw.choice([rule for rule in loops.RULES if rule not in ("imagej", "bbhe", "dsihe")])
    return loops.equalize(image, method), ["equalize"], {"op": "equalize"}


def threshold(image, draw):
    level = draw.randint(*np.percentile(image, [20, 80]).astype(int).tolist())
    step = {"op": "threshold", "method": "manual", "level": level}
    if draw.random() < 0.5:
        level, step = loops.iterative(image), {"op": "threshold", "method": "iterative"}
    is_white = draw.choice([np.greater, np.greater_equal])
    return is_white(image, level) * np.uint8(255), ["threshold"], step


def multilevel(image, draw):
    settings = draw.choice([{}, {}, {"half_window": 8}, {"half_window": 3, "threshold": 0.001}])
    peaks = loops.maxima(image, **settings)[:: draw.choice([1, -1])]
    result = through(image, lambda g: min(peaks, key=lambda peak: abs(peak - g)))
    return result, ["multilevel"] + ["threshold"] * (len(peaks) == 2), {"op": "multilevel_threshold", **settings}


def posterize(image, draw):
    count = draw.choice([4, 5, 8, 16])
    rule = draw.choice(
        [
            lambda g: math.floor(g * count / 256) * 256 // count,
            lambda g: int(round(g / 255 * (count - 1)) * 255 / (count - 1)),
            lambda g: g // (256 // count) * (256 // count) + 128 // count,
        ]
    )
    return through(image, rule), ["quantize"], None


def dither(image, draw):
    kernel, levels = draw.choice(list(loops.KERNELS)), draw.choice([[0, 255], [0, 85, 170, 255], loops.maxima(image)])
    arithmetic, serpentine = draw.choice(["precise", "truncate", "floor"]), draw.random() < 0.3
    result = loops.dither(image, [(level,) for level in levels], kernel, arithmetic, serpentine=serpentine)
    return result, ["dither"], {"op": "dither", "kernel": kernel, "palette": levels}


PROGRAMS = [brighten, scale, power, stretch, invert, equalize, threshold, multilevel, posterize, dither]
