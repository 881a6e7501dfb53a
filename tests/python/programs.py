"""Programs as students write them, with their conventions drawn at random. They share nothing with the library.

Each takes an image and a `random.Random`, and gives its result and the steps that a teacher would set for it. With
`bug`, it makes one of its `BUGS`. A result may be left in floats, for the next program of a chain, or for `saved`.
"""

import bisect
import colorsys
import itertools
import math

import loops
import numpy as np

ROUNDINGS = [math.floor, round, lambda value: math.floor(value + 0.5)]


def through(image, rule):
    """`rule`, for each distinct value."""
    values, places = np.unique(image, return_inverse=True)
    return np.array([rule(value) for value in values.tolist()], float)[places].reshape(image.shape)


def by_color(image, rule):
    colors, places = np.unique(image.reshape(-1, 3), axis=0, return_inverse=True)
    return np.array([rule(*color) for color in colors.tolist()], float)[places.ravel()].reshape(*image.shape[:2], -1)


def saved(image, draw, bug=None):
    rounding = draw.choice(ROUNDINGS)
    return np.uint8(through(image, lambda g: rounding(g) % 256 if bug == "wraps" else min(255, max(0, rounding(g)))))


def histogram(image):
    counts = [0] * 256
    for level in image.ravel().tolist():
        counts[int(level)] += 1
    return counts


def gray(image, draw, bug=None):
    red, green, blue = draw.choice([(0.299, 0.587, 0.114), (0.2989, 0.587, 0.114)])
    red, green, blue = {"bgr": (blue, green, red), "green": (0, 1, 0), "typo": (red, 0.487, blue)}.get(
        bug, (red, green, blue)
    )
    return by_color(image, lambda r, g, b: red * r + green * g + blue * b)[..., 0], [{"op": "gray"}]


def brighten(image, draw, bug=None):
    offset = draw.choice([-1, 1]) * draw.randint(30, 90)
    ends = {"white": 255 - offset, "out_low": offset} if offset > 0 else {"black": -offset, "out_high": 255 + offset}
    return image + {"sign": -1.0 * offset, "other": offset + 5.0}.get(bug, offset * 1.0), [
        {"op": "adjust_levels", **ends}
    ]


def power(image, draw, bug=None):
    exponent = draw.choice([0.4, 1 / 2.2, 0.5, 0.67, 1.5, 2, 2.2])
    rule = {
        "reciprocal": lambda g: 255 * (g / 255) ** (1 / exponent),
        "unscaled": lambda g: g**exponent,
        "whole": lambda g: 255 * (g // 255) ** exponent,
    }.get(bug, lambda g: 255 * (g / 255) ** exponent)
    return through(image, rule), [{"op": "adjust_levels", "gamma": 1 / exponent}]


def invert(image, _, bug=None):
    return (256.0 - image) % 256 if bug else 255.0 - image, [{"op": "invert"}]


def stretch(image, draw, bug=None):
    percent, ordered = draw.choice([0, 1, 2, 5]), sorted(image.ravel().tolist())
    dark, bright = np.percentile(ordered, [percent, 100 - percent])
    if percent and draw.random() < 0.5:
        dark, bright = (ordered[len(ordered) * each // 100] for each in (percent, 100 - percent))
    rule = {
        "bytes": lambda g: (g - int(dark)) % 256 * 255 / (bright - dark),
        "whole gain": lambda g: (g - dark) * (255 // (bright - dark)),
        "denominator": lambda g: (g - dark) * 255 / bright,
        "no shift": lambda g: g * 255 / (bright - dark),
    }.get(bug, lambda g: (g - dark) / (bright - dark) * 255)
    step = (
        {"op": "stretch", "method": "percentile", "low": percent, "high": 100 - percent}
        if percent
        else {"op": "stretch"}
    )
    return through(image, rule), [step]


def equalization(image, draw, bug=None):
    counts = histogram(image[: len(image) // 2] if bug == "half" else image)
    counts = [count % 32 for count in counts] if bug == "overflow" else counts
    running = [sum(counts[: level + 1]) for level in range(256)]
    darkest = draw.choice([0, next(count for count in counts if count)])
    total = running[-1] * (3 if bug == "three channels" else 1)
    table = [255 * max(count - darkest, 0) / (total - darkest) for count in running]
    if bug == "in place":
        for level in range(256):
            table = [round(table[level]) if round(each) == level else each for each in table]
    return [255 * count / max(counts) for count in counts] if bug == "no sum" else table


def equalize(image, draw, bug=None):
    table = equalization(image, draw, bug)
    return through(image, lambda g: table[int(g)]), [{"op": "equalize"}]


def match(image, draw, bug=None):
    center = draw.randint(90, 170)
    target = [round(500 * math.exp(-(((level - center) / 45) ** 2))) for level in range(256)]
    wanted, shares = (np.cumsum(counts) / sum(counts) for counts in (target, histogram(image)))
    wanted, shares = (shares, wanted) if bug == "backward" else (wanted, shares)
    rule = draw.choice(
        [
            lambda share: min(range(256), key=lambda level: abs(wanted[level] - share)),
            lambda share: min(range(256), key=lambda level: abs(round(255 * wanted[level]) - round(255 * share))),
            lambda share: next(level for level in range(256) if wanted[level] >= share),
            lambda share: np.interp(share, wanted, range(256)),
        ]
    )
    result = through(image, lambda g: 0 if bug == "top" and g == image.max() else rule(shares[int(g)]))
    return result, [{"op": "match", "target": target}]


def threshold(image, draw, bug=None):
    values, method = image.ravel().astype(float), draw.choice(["manual", "mean", "otsu", "iterative"])
    level, step = values.mean(), {"op": "threshold", "method": method}
    if method == "manual":
        level = step["level"] = int(np.percentile(values, draw.randint(30, 70)))
    elif method == "otsu":
        values = np.floor(values)
        splits = [(values[values <= t], values[values > t], t) for t in np.unique(values)[:-1]]
        level = max(splits, key=lambda s: len(s[0]) * len(s[1]) * (s[0].mean() - s[1].mean()) ** 2)[2]
    elif method == "iterative":
        level, before, tolerance = np.percentile(values, draw.randint(20, 80)), -9, draw.choice([0.1, 0.5, 1])
        while abs(level - before) >= tolerance:
            level, before = (values[values <= level].mean() + values[values > level].mean()) / 2, level
    is_white = draw.choice([np.greater, np.greater_equal])(
        image, level * (0.6 if bug == "other" and method != "iterative" else 1)
    )
    return (is_white != (bug == "swapped")) * (128.0 if bug == "gray" else 255.0), [step]


def local_threshold(image, draw, bug=None):
    side, offset = draw.choice([5, 7, 11]), draw.choice([2, 5, 8])
    own = side + 6 * (bug == "window")
    padded = np.pad(image.astype(float), own // 2, draw.choice(["edge", "reflect", "symmetric", "constant"]))
    sums = sum(padded[y : y + len(image), x : x + image.shape[1]] for y in range(own) for x in range(own))
    means = draw.choice([np.rint, np.floor, np.asarray])(sums / own**2)
    step = {"op": "local_threshold", "method": "mean", "window": side, "offset": offset}
    return (image > means - (-offset if bug == "sign" else offset)) * 255.0, [step]


def multilevel(image, draw, bug=None):
    settings = draw.choice([{}, {}, {"half_window": 8}, {"half_window": 3, "threshold": 0.001}])
    peaks = loops.maxima(np.uint8(image), **settings)[:: draw.choice([1, -1])]
    peaks = [min(peak + 5, 255) for peak in peaks] if bug == "shifted" else peaks
    rule = {"below": lambda g: max(peak for peak in peaks if peak <= g)}
    result = through(np.uint8(image), rule.get(bug, lambda g: min(peaks, key=lambda peak: abs(peak - g))))
    return result, [{"op": "multilevel_threshold", **settings}]


def diffuse(image, draw, bug=None):
    kernel = draw.choice(["floyd-steinberg", "floyd-steinberg", "stucki", "sierra-lite"])
    levels, (divisor, text) = draw.choice([[0, 255], [0, 85, 170, 255]]), loops.KERNELS[kernel]
    if bug == "weight":
        parts = text.split()
        place = draw.choice([at for at, part in enumerate(parts) if part not in "0/"])
        text = " ".join([*parts[:place], str(max(0, int(parts[place]) - draw.randint(1, 3))), *parts[place + 1 :]])
    arithmetic = draw.choice(["truncate", "floor", "floor" if bug == "wraps" else "precise"])
    own, options = (
        (divisor * (1 + (bug == "divisor")), text),
        {"wrap": bug == "wraps", "serpentine": draw.random() < 0.3},
    )
    result = loops.dither(np.uint8(image), [(level,) for level in levels], own, arithmetic, **options)
    return result, [{"op": "dither", "kernel": kernel, "palette": levels}]


def ordered(image, draw, bug=None):
    side, seed = (
        draw.choice([2, 4, 8]),
        draw.choice([[[0, 2], [3, 1]], [[0, 3], [2, 1]], [[1, 2], [3, 0]], [[3, 1], [0, 2]]]),
    )
    matrix = np.array(seed)
    while len(matrix) < side:
        matrix = np.block([[4 * matrix + part for part in row] for row in seed])
    cuts = draw.choice([matrix / side**2, (matrix + 0.5) / side**2, (matrix + 1) / (side**2 + 1)]) * 255
    cuts = {"unscaled": matrix, "halved": cuts / 2, "shifted": cuts - 255 / side**2 - 12}.get(bug, cuts)
    result = [
        [255.0 * (g > cuts[y % side, x % side]) for x, g in enumerate(row)] for y, row in enumerate(image.tolist())
    ]
    return np.array(result), [{"op": "dither", "kernel": f"bayer{side}"}]


def equalize_color(image, draw, bug=None):
    forward, backward, place = draw.choice(
        [
            (colorsys.rgb_to_hsv, colorsys.hsv_to_rgb, 2),
            (colorsys.rgb_to_hls, colorsys.hls_to_rgb, 1),
            (_yuv, _from_yuv, 0),
        ]
    )
    scales = np.array([255 if place == 0 else draw.choice([180, 255]), 255, 255])
    channels = by_color(image / 255, forward) * scales
    channels = saved(channels, draw).astype(float) if draw.random() < 0.7 else channels
    place = (place + 1) % 3 if bug == "channel" else place
    channels[..., place] = saved(equalize(channels[..., place], draw, bug)[0], draw)
    result = by_color(channels / scales, backward) * 255
    return result[..., ::-1] if bug == "bgr" else result, [{"op": "equalize"}]


def _yuv(red, green, blue):
    y = 0.299 * red + 0.587 * green + 0.114 * blue
    return y, 0.564 * (blue - y) + 128 / 255, 0.713 * (red - y) + 128 / 255


def _from_yuv(y, u, v):
    u, v = u - 128 / 255, v - 128 / 255
    return y + 1.403 * v, y - 0.344 * u - 0.714 * v, y + 1.773 * u


def threshold_hue(image, draw, bug=None):
    scale = draw.choice([180, 255])
    hsv = saved(by_color(image / 255, colorsys.rgb_to_hsv) * [scale, 255, 255], draw).astype(float)
    peaks = [min(peak, scale) for peak in loops.maxima(np.uint8(hsv[..., 0]))]
    hsv[..., 0] = through(hsv[..., 0], lambda hue: min(peaks, key=lambda peak: abs(peak - hue)))
    hsv[..., 0] = {"sector": hsv[..., 0] // (scale / 6) * scale / 6, "scale": hsv[..., 0] / 2}.get(bug, hsv[..., 0])
    hsv[..., 1] = 255 if bug == "saturated" else hsv[..., 1]
    return by_color(hsv / [scale, 255, 255], colorsys.hsv_to_rgb) * 255, [{"op": "threshold_hue"}]


BUGS = {
    gray: ["bgr", "green", "typo"],
    brighten: ["sign", "other", "wraps"],
    power: ["reciprocal", "unscaled", "whole"],
    invert: ["256"],
    stretch: ["bytes", "whole gain", "denominator", "no shift", "wraps"],
    equalize: ["half", "overflow", "three channels", "in place", "no sum"],
    match: ["backward", "top"],
    threshold: ["other", "swapped", "gray"],
    local_threshold: ["window", "sign"],
    multilevel: ["shifted", "below"],
    diffuse: ["weight", "divisor", "wraps"],
    ordered: ["unscaled", "halved", "shifted"],
    equalize_color: ["channel", "bgr", "three channels", "no sum"],
    threshold_hue: ["sector", "scale", "saturated"],
}
ON_COLOR = [gray, equalize_color, threshold_hue]
TONES = [brighten, power, invert, stretch, equalize]


def chain(programs, image, draw, bug=None):
    """The result in bytes, and the steps. The last program has the bug. Between programs, values may stay in floats."""
    steps = []
    for program in programs[:-1]:
        image, more = program(image, draw)
        is_whole = draw.random() < 0.6 or programs[-1] in (diffuse, multilevel)
        image, steps = saved(image, draw) if is_whole else image.clip(0, 255), steps + more
    image, more = programs[-1](image, draw, bug)
    return saved(image, draw, bug), steps + more


def clamped(value):
    return min(255, max(0, value))


def diffused(image, *, taps=None, divisor=16, levels=(0, 255), share=int, kept=clamped, read=float, error=float, **how):
    """Error diffusion, with each choice that a student makes as an argument. By default, Floyd–Steinberg in bytes.

    `cut` moves the cuts between levels. `leftmost` is the first column that a share to the left may reach. `border` is
    what the loops leave out at the top, left, right and bottom. `ties_up` and `serpentine` are flags.
    """
    work, (height, width), (top, left, right, bottom) = image.tolist(), image.shape, how.get("border", (0, 0, 0, 0))
    cuts = [(low + high) / 2 + how.get("cut", 0) for low, high in itertools.pairwise(levels)]
    choose = bisect.bisect_right if how.get("ties_up") else bisect.bisect_left
    for y in range(top, height - bottom):
        ahead = -1 if how.get("serpentine") and y % 2 else 1
        for x in range(left, width - right)[::ahead]:
            old = read(work[y][x])
            work[y][x] = new = levels[choose(cuts, old)]
            for dy, dx, weight in taps or [(0, 1, 7), (1, -1, 3), (1, 0, 5), (1, 1, 1)]:
                column = x + ahead * dx
                if 0 <= y + dy < height and (column >= x or column >= how.get("leftmost", 0)) and column < width:
                    work[y + dy][column] = kept(work[y + dy][column] + share(error(old - new) * weight / divisor))
    return np.uint8(np.clip(work, 0, 255))
