"""Asking the lab, and the small images that it is asked about."""

import itertools
import math

import loops
import numpy as np
from images import by_pillow, decoded, noise, photo
from programs import clamped, through

import tonescope as ts
from tonescope.core.frame import Frame
from tonescope.core.work import finish
from tonescope.lab.checking.verdict import checking

GRAY, COLOR = photo("coins.png")[20:276:8, 20:340:8], photo("coffee.png")[::17, ::25]
EQUALIZE, INVERT, DITHER = {"op": "equalize"}, {"op": "invert"}, {"op": "dither"}
PASSES = ("right", "convention")
WRAPS, TRUNCATED = "8-bit wrap-around instead of clamping", "truncation instead of rounding"


def with_counts(counts, width=40):
    """An image with about these counts: the commonest level makes up the last row. Its pixels are shuffled."""
    values = np.repeat(np.arange(len(counts), dtype=np.uint8), counts)
    values = np.append(values, np.full(-len(values) % width, np.argmax(counts), np.uint8))
    return values[np.argsort(noise(1, len(values), dtype=np.uint16)[0], kind="stable")].reshape(-1, width)


def hills(*shapes):
    """Counts from a center, a width and a height for each hill."""
    return [round(sum(high * math.exp(-(((g - at) / wide) ** 2)) for at, wide, high in shapes)) for g in range(256)]


FULL = with_counts(np.add(hills((70, 20, 14), (180, 35, 8)), 1))
"""Has every level."""
DULL = with_counts(hills((85, 18, 23), (150, 22, 11)))


def running(image):
    return list(itertools.accumulate(loops.count(image)))


def made(image, rule):
    """Rounded and clamped, unless the rule has done otherwise."""
    return np.uint8(through(image, lambda g: clamped(math.floor(rule(g) + 0.5))))


def jpeg(image, quality):
    return decoded(by_pillow(np.uint8(image), "jpeg", quality=quality))


def moved(image, count, by):
    """With so many of its pixels, evenly spread, that much nearer to the middle level."""
    result = image.reshape(image.shape[0] * image.shape[1], -1).astype(int)
    places = np.arange(count) * len(result) // max(count, 1)
    result[places] += np.where(result[places] < 128, by, -by)
    return result.reshape(image.shape).astype(image.dtype)


def judged(original, result, *steps, levels=None):
    """With no steps, the sentence names the result."""
    result = result if getattr(result, "dtype", None) == np.uint16 else np.uint8(result)
    return finish(checking(Frame(original), result, levels, ts.Recipe(steps)))


def named(original, result, **options):
    """The best candidate. It gives every pixel, and so do the others."""
    best, *others = ts.identify(original, result, **options)
    assert (best.differing_pixels, best.fits) == (0, True), best
    assert [each.description for each in others if each.differing_pixels or each.description == best.description] == []
    return best


def gap(result, expected):
    """How a sentence says that they differ."""
    errors = np.atleast_3d(result).astype(int) - np.atleast_3d(expected)
    share, kinds = errors.any(axis=2).mean(), set(errors.ravel().tolist()) - {0}
    amount = (
        f"{share:.0%} of pixels" if 0.01 <= share <= 0.99 or share == 1 else f"{errors.any(2).sum():,} of the pixels"
    )
    how = (
        "are 1 higher" if kinds == {1} else "are 1 lower" if kinds == {-1} else f"differ, by up to {abs(errors).max()}"
    )
    return f"{amount} {how}"


def words(value):
    """A test's id."""
    return value if isinstance(value, str) else ""
