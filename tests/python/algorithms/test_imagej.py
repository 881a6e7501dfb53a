"""ImageJ's thresholds against plain loops of the published methods, on histograms of many shapes."""

import math
import random

import numpy as np
import pytest

import tonescope as ts


def mean_of(h, first, last):
    return sum(g * h[g] for g in range(first, last + 1)) / sum(h[first : last + 1])


def cuts(h):
    used = [g for g in range(256) if h[g]]
    return range(used[0], used[-1])


def first_best(scores):
    best = max(scores.values())
    return next(t for t, score in scores.items() if score >= best - 1e-9 * abs(best))


def imagej(h):
    h, (second, tallest) = list(h), sorted(h)[-2:]
    if tallest > 2 * second:
        h[h.index(tallest)] = int(1.5 * second)
    h[0] = h[255] = 0
    t, last = cuts(h)[0], cuts(h)[-1] + 1
    while True:
        middle, t = (mean_of(h, 0, t) + mean_of(h, t + 1, 255)) / 2, t + 1
        if not (t + 1 <= middle and t < last - 1):
            return math.floor(middle + 0.5)


def huang(h):
    def fuzziness(t):
        means, total = (mean_of(h, 0, t), mean_of(h, t + 1, 255)), 0
        for g in (g for g in range(256) if h[g]):
            if (m := 1 / (1 + abs(g - means[g > t]) / len(cuts(h)))) <= 0.999999:
                total -= h[g] * (m * math.log(m) + (1 - m) * math.log(1 - m))
        return total

    return first_best({t: -fuzziness(t) for t in cuts(h)})


def two_peaks(y):
    while len(peaks := [g for g in range(1, len(y) - 1) if y[g - 1] < y[g] > y[g + 1]]) != 2:
        y = [(a + b + c) / 3 for a, b, c in zip([0, *y], y, [*y[1:], 0], strict=False)]
    return y, peaks


def intermodes(h):
    return cuts(h)[0] + sum(two_peaks(h[cuts(h)[0] : cuts(h)[-1] + 2])[1]) // 2


def minimum(h):
    y = two_peaks(h)[0]
    return next(g for g in range(1, 255) if y[g - 1] > y[g] <= y[g + 1])


def max_entropy(h, order=1):
    def entropy(part):
        total = sum(part)
        if order == 1:
            return -sum(n / total * math.log(n / total) for n in part if n)
        return math.log(sum((n / total) ** order for n in part if n)) / (1 - order)

    return first_best({t: entropy(h[: t + 1]) + entropy(h[t + 1 :]) for t in cuts(h)})


def renyi_entropy(h):
    a, b, c = sorted(max_entropy(h, order) for order in (0.5, 1, 2))
    weights = (1, 2, 1) if (b - a <= 5) == (c - b <= 5) else (0, 1, 3) if b - a <= 5 else (3, 1, 0)
    below, above = sum(h[: a + 1]) / sum(h), sum(h[c + 1 :]) / sum(h)
    x, y, z = ((1 - below - above) / 4 * weight for weight in weights)
    return a * (below + x) + b * y + c * (above + z)


def shanbhag(h):
    p = [n / sum(h) for n in h]
    below = np.cumsum(p).tolist()

    def gap(t):
        dark = sum(p[g] * math.log(1 - below[g - 1] / below[t] / 2) for g in range(1, t + 1) if p[g])
        bright = sum(p[g] * math.log(1 - (1 - below[g]) / (1 - below[t]) / 2) for g in range(t + 1, 256) if p[g])
        return abs(dark / below[t] - bright / (1 - below[t]))

    return first_best({t: -gap(t) for t in cuts(h)})


def min_error(h):
    t, last, values = int(mean_of(h, 0, 255)), None, np.repeat(np.arange(256), h)
    while t != last:
        (m, s, p), (n, u, q) = (
            (part.mean(), part.var(), part.size) for part in (values[values <= t], values[values > t])
        )
        a, b, c = 1 / s - 1 / u, m / s - n / u, m * m / s - n * n / u + math.log10(s * q * q / (u * p * p))
        t, last = math.floor((b + math.sqrt(b * b - a * c)) / a) if b * b >= a * c else t, t
    return t


def moments(h):
    m1, m2, m3 = (sum(g**power * h[g] for g in range(256)) / sum(h) for power in (1, 2, 3))
    dark, bright = sorted(np.roots([1, *np.linalg.solve([[m1, 1], [m2, m1]], [-m2, -m3])]))
    return next(t for t in range(256) if sum(h[: t + 1]) / sum(h) > (bright - m1) / (bright - dark))


def percentile(h):
    return min(range(256), key=lambda t: abs(sum(h[: t + 1]) / sum(h) - 0.5))


METHODS = [imagej, huang, intermodes, minimum, max_entropy, renyi_entropy, shanbhag, min_error, moments, percentile]


def lumpy(seed):
    """Two hills and some noise; now and then with a towering level, or clipped at the ends."""
    chance = random.Random(seed)
    first, last = chance.choice([(0, 60), (190, 255), (70, 160)])
    hills = [
        (first + (last - first) * chance.uniform(*part), chance.uniform(3, 9), chance.uniform(20, 90))
        for part in ((0.1, 0.3), (0.7, 0.9))
    ]
    h = [
        int(sum(top * math.exp(-(((g - at) / wide) ** 2) / 2) for at, wide, top in hills) + 3 * chance.random() + 1)
        * (first <= g <= last)
        for g in range(256)
    ]
    h[int(hills[0][0])] *= chance.choice([1, 2, 5])
    h[max(first - 30, 0)] += seed % 2
    h[min(last + 40, 255)] += seed % 2
    return h


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("method", METHODS)
def test_a_method_equals_its_plain_loop(method, seed):
    h, name = lumpy(seed), method.__name__.replace("_", "-")
    (found,), wanted = ts.thresholds([np.repeat(np.arange(256), h)], method=name), method(h)
    # Rényi's is a sum of floats, cut to a whole number.
    assert found in {math.floor(wanted + slack) for slack in (-1e-9 * isinstance(wanted, float), 1e-9)}


def test_deep_data_is_split_on_256_bins_from_its_least_to_its_greatest_level():
    values = np.random.default_rng(0).beta(2, 5, 3000) * 9000 // 1 + 500
    low, size = values.min(), np.ptp(values)
    bins = np.minimum((values - low) * 256 / (size + 1) + 0.5, 255).astype(int)
    for method in (percentile, moments):
        wanted = low + method(np.bincount(bins).tolist()) * size / 255
        assert ts.thresholds([np.uint16(values)], method=method.__name__) == [math.floor(wanted + 0.5)]


def test_two_levels_are_split_below_the_brighter_and_no_answer_is_said():
    assert [ts.thresholds([[3, 90]], method=method) for method in ("imagej", "minimum")] == [[89], [89]]
    assert ts.thresholds([[0, 7, 255]], method="imagej") == [128]
    assert ts.thresholds([[0, 7, 0, 3]], method="percentile", levels=8) == [0]
    with pytest.raises(ts.TonescopeError, match="finds no threshold"):
        ts.thresholds([[5, 6, 6, 7]], method="intermodes")


@pytest.mark.parametrize(("method", "h"), [(shanbhag, [1, 1, 30, 5]), (min_error, lumpy(41))])
def test_the_brightest_level_counts(method, h):
    found = ts.thresholds([np.repeat(np.arange(len(h)), h)], method=method.__name__.replace("_", "-"))
    assert found == [method(h + [0] * (256 - len(h)))]
