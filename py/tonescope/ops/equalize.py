"""Histogram equalization, by each of the rules that courses and libraries use."""

from typing import Annotated, Literal

import numpy as np

from ..core.change import Plan, Rule, Transfer, by_rule, unchanged
from ..core.histograms.histogram import level_at, level_sum
from ..core.measurable import Measurable, Scope
from ..core.pixels import Counts, divide_rounding, round_half_up
from ..registry.operations import operation
from ..registry.parameters import Choice, Levels, Mask, Region, SpaceChannels
from .lookup import as_lookup

RuleName = Literal[
    "textbook", "truncate", "minus-one", "opencv", "pillow", "imagej", "bbhe", "dsihe", "cdf-min", "histeq",
]  # fmt: skip


def textbook(counts: Counts) -> Transfer:
    """Send each level to its rank: round((L − 1)·C / N)."""
    scaled, total = (len(counts) - 1) * np.cumsum(counts), counts.sum()
    return Transfer(divide_rounding(scaled, total), scaled / total)


def truncate(counts: Counts) -> Transfer:
    scaled, total = (len(counts) - 1) * np.cumsum(counts), counts.sum()
    return Transfer(scaled // total, scaled / total)


def minus_one(counts: Counts) -> Transfer:
    scaled, total = len(counts) * np.cumsum(counts), counts.sum()
    return Transfer(np.maximum(scaled // total - 1, 0), scaled / total - 1)


def opencv(counts: Counts) -> Transfer:
    above_darkest = np.maximum(np.cumsum(counts) - counts[level_at(counts, 0)], 0)
    if above_darkest[-1] == 0:
        return unchanged(len(counts))
    # float32, as in OpenCV: float64 moves some pixels by one level.
    exact = above_darkest.astype(np.float32) * (np.float32(len(counts) - 1) / np.float32(above_darkest[-1]))
    return Transfer(np.rint(exact).astype(np.int64), exact)


def cdf_min(counts: Counts) -> Transfer:
    """OpenCV's rule as most tutorials write it: in exact numbers, and truncated."""
    above_darkest = np.maximum(np.cumsum(counts) - counts[level_at(counts, 0)], 0)
    if above_darkest[-1] == 0:
        return unchanged(len(counts))
    scaled = (len(counts) - 1) * above_darkest
    return Transfer(scaled // above_darkest[-1], scaled / above_darkest[-1])


def histeq(counts: Counts) -> Transfer:
    """Onto 64 levels, as MATLAB documents it: the first whose even share reaches the middle of a level's count."""
    bins, doubled = min(64, len(counts)), 2 * np.cumsum(counts)
    doubled[1:-1] -= counts[1:-1]
    scaled = (len(counts) - 1) * np.maximum((doubled * bins - 1) // (2 * counts.sum()), 0)
    return Transfer(divide_rounding(scaled, bins - 1), scaled / (bins - 1))


def pillow(counts: Counts) -> Transfer:
    top = len(counts) - 1
    step = (counts.sum() - counts[level_at(counts, 100)]) // top
    if step == 0:
        return unchanged(len(counts))
    below = np.cumsum(counts) - counts + step // 2
    return Transfer(np.minimum(below // step, top), below / step)


def imagej(counts: Counts) -> Transfer:
    weights = np.sqrt(counts)
    trapezoids = np.cumsum(weights[:-1] + weights[1:])
    exact = (len(counts) - 1) * np.concatenate([[0], trapezoids / trapezoids[-1]])
    return Transfer(round_half_up(exact), exact)


def in_halves(counts: Counts, split: int) -> Transfer:
    """The textbook rule onto [0, split], and again onto the levels above."""
    table, exact = np.arange(len(counts), dtype=np.int64), np.arange(len(counts), dtype=np.float64)
    for half in (slice(0, split + 1), slice(split + 1, len(counts))):
        if counts[half].any():
            part = textbook(counts[half])
            assert part.unrounded is not None
            table[half], exact[half] = half.start + part.table, half.start + part.unrounded
    return Transfer(table, exact, (split,))


def bbhe(counts: Counts) -> Transfer:
    return in_halves(counts, level_sum(counts) // int(counts.sum()))


def dsihe(counts: Counts) -> Transfer:
    return in_halves(counts, level_at(counts, 50))


RULES: dict[str, tuple[str, Rule]] = {
    "textbook": ("Textbook (rounded)", textbook),
    "truncate": ("Truncated", truncate),
    "minus-one": ("Minus one", minus_one),
    "opencv": ("OpenCV", opencv),
    "pillow": ("Pillow", pillow),
    "imagej": ("ImageJ (square root)", imagej),
    "bbhe": ("BBHE (split at the mean)", bbhe),
    "dsihe": ("DSIHE (split at the median)", dsihe),
    "cdf-min": ("From the darkest, truncated", cdf_min),
    "histeq": ("MATLAB's histeq (64 levels)", histeq),
}
RULE_TITLES = {name: title for name, (title, _) in RULES.items()}
_EXPLAINED = {
    "textbook": (
        "Level g becomes round((L − 1)·C(g)/N), as in Gonzalez and Woods. Choose it unless you must match another "
        "program."
    ),
    "truncate": "The textbook rule, rounded down instead of to the nearest level, as a cast to an integer does.",
    "minus-one": "Level g becomes ⌊L·C(g)/N⌋ − 1, but at least 0, as some courses teach it.",
    "opencv": (
        "The pixels of the darkest level are taken off both C(g) and N, so that this level becomes black. It equals "
        "`cv2.equalizeHist`."
    ),
    "pillow": (
        "Each level goes by the number of pixels below it, in Pillow's whole-number steps. It equals "
        "`ImageOps.equalize`, which leaves an image of fewer than 256 pixels unchanged."
    ),
    "imagej": (
        "The square roots of the counts are equalized, as in ImageJ. This is gentler on a large, even background."
    ),
    "bbhe": (
        "The levels up to the mean, and those above it, are equalized separately. This keeps the picture nearer to "
        "its original brightness."
    ),
    "dsihe": 'The same as "bbhe", but split at the median, so that both parts have about equally many pixels.',
    "cdf-min": "OpenCV's formula as most tutorials write it: computed in whole numbers, and rounded down.",
    "histeq": "The result has at most 64 evenly spaced levels, as MATLAB's documentation describes its `histeq`.",
}


@operation(
    "Equalize",
    "Tone",
    needs_tones=True,
    measures=True,
    freeze=as_lookup,
    fills_range=lambda settings: settings["method"] not in ("bbhe", "dsihe"),
    keywords="histogram equalization equalise flat faded",
)
def equalize(
    image: Measurable,
    *,
    method: Annotated[
        RuleName | str, Choice("Rule", "Courses and libraries round differently.", RULE_TITLES, explained=_EXPLAINED)
    ] = "textbook",
    channels: SpaceChannels = "luma",
    region: Region = None,
    mask: Mask = None,
    levels: Levels = None,
) -> Plan:
    """Spread out the most common brightness levels, which raises contrast in flat or dark pictures.

    By the textbook rule, level g becomes round((L − 1)·C(g)/N), where C(g) of the N pixels are at or below g.

    References
    ----------
    .. [1] R. C. Gonzalez and R. E. Woods, "Digital Image Processing", chapter 3.
    .. [2] Y.-T. Kim, "Contrast enhancement using brightness preserving bi-histogram equalization", IEEE Transactions on
           Consumer Electronics 43(1), 1997.
    .. [3] Y. Wang, Q. Chen and B. Zhang, "Image enhancement based on equal area dualistic sub-image histogram
           equalization method", IEEE Transactions on Consumer Electronics 45(1), 1999.

    >>> ts.equalize([[10, 20, 30, 40]]).tolist()
    [[64, 128, 191, 255]]
    """
    return by_rule(image, RULES[method][1], channels, Scope(region, mask, levels))
