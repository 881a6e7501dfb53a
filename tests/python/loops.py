"""The definitions as plain loops, the way a student writes them. They share nothing with the library."""

import math
from fractions import Fraction
from itertools import accumulate

import numpy as np

KERNELS = {
    "floyd-steinberg": (16, "7 0 / 0 3 5 1 0"),
    "simple": (2, "1 0 / 0 0 1 0 0"),
    "jarvis-judice-ninke": (48, "7 5 / 3 5 7 5 3 / 1 3 5 3 1"),
    "stucki": (42, "8 4 / 2 4 8 4 2 / 1 2 4 2 1"),
    "burkes": (32, "8 4 / 2 4 8 4 2"),
    "sierra": (32, "5 3 / 2 4 5 4 2 / 0 2 3 2 0"),
    "sierra-two-row": (16, "4 3 / 1 2 3 2 1"),
    "sierra-lite": (4, "2 0 / 0 1 1 0 0"),
    "atkinson": (8, "1 1 / 0 1 1 1 0 / 0 0 1 0 0"),
}
RULES = ["textbook", "truncate", "minus-one", "opencv", "pillow", "imagej", "bbhe", "dsihe", "cdf-min", "histeq"]


def half_up(value):
    return math.floor(value + Fraction(1, 2))


def count(image, levels=256):
    counts = [0] * levels
    for value in image.ravel().tolist():
        counts[value] += 1
    return counts


def equalize(image, method, levels=256):
    h = count(image, levels)
    c, n, top = list(accumulate(h)), image.size, levels - 1
    present = [g for g in range(levels) if h[g]]
    split = sum(g * h[g] for g in present) // n if method == "bbhe" else next(g for g in present if 2 * c[g] >= n)
    w = [math.sqrt(each) for each in h]

    def rule(g):
        if method == "textbook":
            return half_up(Fraction(top * c[g], n))
        if method == "truncate":
            return top * c[g] // n
        if method == "minus-one":
            return max(0, levels * c[g] // n - 1)
        if method == "opencv":
            darkest = h[present[0]]
            return round(float(np.float32(c[g] - darkest) * (np.float32(top) / np.float32(n - darkest))))
        if method == "cdf-min":
            return (c[g] - h[present[0]]) * top // (n - h[present[0]])
        if method == "histeq":
            bins, slack = min(64, levels), Fraction(h[g], 2) if 0 < g < top else 0
            k = next(k for k in range(bins) if Fraction((k + 1) * n, bins) - c[g] + slack >= 0)
            return half_up(Fraction(k * top, bins - 1))
        if method == "pillow":
            step = (n - h[present[-1]]) // top
            return min(top, (c[g] - h[g] + step // 2) // step) if step else g
        if method == "imagej":
            whole = w[0] + 2 * sum(w[1:top]) + w[top]
            return g if g in (0, top) else half_up(top * (w[0] + 2 * sum(w[1:g]) + w[g]) / whole)
        if g <= split:
            return half_up(Fraction(split * c[g], c[split]))
        return split + 1 + half_up(Fraction((top - split - 1) * (c[g] - c[split]), n - c[split]))

    return np.array([rule(g) if h[g] else 0 for g in range(levels)], image.dtype)[image]


def iterative(image):
    level, previous = (int(image.min()) + int(image.max())) / 2, math.inf
    while abs(level - previous) >= 0.1:
        level, previous = (image[image <= level].mean() + image[image > level].mean()) / 2, level
    return int(level)


def maxima(values, half_window=5, threshold=0.0003):
    p = [each / values.size for each in count(values)]
    found = [0]
    for k in range(half_window, 256 - half_window):
        window = p[k - half_window : k + half_window + 1]
        if p[k] > sum(window) / len(window) + threshold and p[k] >= max(window):
            found.append(k)
    return [*found, 255]


def multilevel(image, **settings):
    peaks = maxima(image, **settings)
    return np.array([min(peaks, key=lambda peak: abs(peak - g)) for g in range(256)], np.uint8)[image]


def nearest(value, palette):
    def distance_then_brightness(color):
        brightness = sum(weight * part for weight, part in zip((299, 587, 114), color, strict=False))
        return sum((a - b) ** 2 for a, b in zip(value, color, strict=True)), brightness

    return min(palette, key=distance_then_brightness)


def dither(
    image, palette, kernel="floyd-steinberg", arithmetic="precise", *, opaque=None, wrap=False, serpentine=False
):
    """`palette` is a list of 1-tuples for gray, or of 3-tuples. `kernel` is a name, or (divisor, rows)."""
    divisor, text = KERNELS.get(kernel, kernel)
    rows = [[int(weight) for weight in line.split()] for line in f"0 0 0 {text}".split("/")]
    taps = [(dy, dx - 2, weight) for dy, line in enumerate(rows) for dx, weight in enumerate(line) if weight]
    height, width = image.shape[:2]
    work = image.reshape(height, width, -1).tolist()
    for y in range(height):
        direction = -1 if serpentine and y % 2 else 1
        for x in range(width)[::direction]:
            old, work[y][x] = work[y][x], nearest(work[y][x], palette)
            if opaque is not None and not opaque[y, x]:
                continue
            for dy, ahead, weight in taps:
                dx = direction * ahead
                if y + dy >= height or not 0 <= x + dx < width:
                    continue
                target = work[y + dy][x + dx]
                for channel, error in enumerate(a - b for a, b in zip(old, work[y][x], strict=True)):
                    if arithmetic == "precise":
                        target[channel] += max(-128, min(128, error)) * (weight / divisor)
                        continue
                    share = int(error * weight / divisor) if arithmetic == "truncate" else error * weight // divisor
                    total = target[channel] + share
                    target[channel] = total % 256 if wrap else max(0, min(255, total))
    return np.array(work, np.uint8).reshape(image.shape)
