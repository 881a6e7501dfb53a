"""Where a picture lies in another, although its tones have changed.

Every task keeps the direction in which brightness rises. So pictures are compared by the signs of their gradients,
after a small blur that turns a dither back into grays. Error diffusion shifts those by up to a pixel, so the
sign of the finest detail is compared too.
"""

from collections.abc import Iterator
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from ....core.pixels import Array, Image, color_keys, planes_of, to_8_bits
from ...checking.difference import Window

_MOST_OVERHANG = 32
_PATCH = 640
"""Of a larger picture, only the middle is sought."""
_MOST_SEARCHED = 20_000_000
_MOST_PLACES, _MOST_PANELS = 8, 4
_LEAST_SIDE = 24
_SPREAD = 6
"""Of the product of two marks that agree only by chance."""
_SURE = 6
"""Agreement is counted in standard deviations of chance."""


class Place(NamedTuple):
    """Of a picture's top left corner, which may lie a little outside of what shows it."""

    x: int
    y: int
    is_aligned: bool
    """Whether each part of it agrees. In a picture that was scaled, only one part does."""

    def windows(self, size: tuple[int, ...], screen: tuple[int, ...]) -> tuple[Window, Window]:
        """The overlap, in the picture and in the screen."""
        spans = [
            (max(-at, 0), min(own, room - at), at)
            for at, own, room in zip((self.y, self.x), size, screen, strict=False)
        ]
        rows, columns = ((slice(start, end), slice(start + at, end + at)) for start, end, at in spans)
        return (rows[0], columns[0]), (rows[1], columns[1])


def blurred(plane: Array, side: int = 3) -> Array:
    """The sums of each square."""
    padded = np.pad(plane, side // 2, "edge")
    rows = sum(padded[at : at + plane.shape[0]] for at in range(side))
    return np.asarray(sum(np.asarray(rows)[:, at : at + plane.shape[1]] for at in range(side)))


def _marks(image: Image) -> Array:
    """For each pixel: whether brightness rises across, whether it rises down, and whether the pixel stands out."""
    planes = planes_of(image)
    gray = np.asarray(sum(weight * planes[at % len(planes)].astype(np.int32) for at, weight in enumerate((3, 6, 1))))
    smooth, marks = blurred(gray), np.zeros((*image.shape[:2], 3), np.int8)
    marks[:, 1:-1, 0] = 2 * np.sign(smooth[:, 2:] - smooth[:, :-2])
    marks[1:-1, :, 1] = 2 * np.sign(smooth[2:] - smooth[:-2])
    marks[..., 2] = 3 * np.sign(9 * gray - smooth)
    return marks


def _agreement(one: Array, other: Array) -> float:
    products = (one * other).astype(np.float32)
    return abs(float(products.sum())) / float(np.sqrt(np.square(products).sum() + 1))


def _middle(shape: tuple[int, ...]) -> Window:
    rows, columns = (slice(max(side - _PATCH, 0) // 2, max(side - _PATCH, 0) // 2 + _PATCH) for side in shape[:2])
    return rows, columns


def are_aligned(one: Image, other: Image) -> bool:
    """Whether two images of one size show the same thing in the same place."""
    return min(one.shape[:2]) >= _LEAST_SIDE and (_follows_from(one, other) or _agree_everywhere(one, other))


def _follows_from(source: Image, result: Image) -> bool:
    """Whether each color of the source became one color. That tells even a result that is nearly all white."""
    every = 1 + max(source.shape[:2]) // 512
    old, new = (color_keys(np.atleast_3d(to_8_bits(each[::every, ::every]))).ravel() for each in (source, result))
    order = np.argsort(old, kind="stable")
    is_repeat, new = np.diff(old[order]) == 0, new[order]
    if (np.diff(new)[is_repeat] != 0).any():
        return False
    # The repeats of a plain background prove nothing.
    values, counts = np.unique(new[1:][is_repeat], return_counts=True)
    return bool(len(values) > 1 and counts.sum() - counts.max() >= 16 and np.count_nonzero(~is_repeat) >= 16)


def _agree_everywhere(one: Image, other: Image) -> bool:
    """In each ninth that tells anything, the best agreement is with no shift."""
    votes = []
    cuts = (pairwise(np.linspace(0, side, 4).astype(np.intp).tolist()) for side in one.shape[:2])
    for (top, bottom), (left, right) in product(*cuts):
        tiles = [image[top:bottom, left:right] for image in (one, other)]
        ours, theirs = (_marks(tile[:192, :192]) for tile in tiles)
        height, width = ours.shape[:2]
        if min(height, width) > 6:
            shifts = product(range(5), repeat=2)
            scores = [_agreement(ours[2:-2, 2:-2], theirs[y : height - 4 + y, x : width - 4 + x]) for y, x in shifts]
            # A smooth slope agrees as well a little further on, and tells nothing.
            is_telling = max(scores) > max(_SURE, 1.15 * float(np.median(scores)) + 2)
            votes += [scores[12] >= 0.9 * max(scores)] * is_telling
    return sum(votes) >= 3 and sum(votes) >= 0.75 * len(votes)


def places_of(picture: Image, screen: Image) -> Iterator[Place]:
    """The likeliest first."""
    margins = [min(_MOST_OVERHANG, side // 6) for side in picture.shape[:2]]
    counts = [
        room - side + 2 * margin + 1 for room, side, margin in zip(screen.shape, picture.shape, margins, strict=False)
    ]
    if min(*picture.shape[:2], *screen.shape[:2]) < _LEAST_SIDE:
        return
    rows, columns = _middle(picture.shape)
    patch = _marks(picture[rows, columns])
    size = [-(-(count + side) // 64) * 64 for count, side in zip(counts, patch.shape[:2], strict=True)]
    if min(counts) < 1 or size[0] * size[1] > _MOST_SEARCHED:
        return
    top, left = rows.start - margins[0], columns.start - margins[1]
    field = _marks(screen[max(top, 0) : top + size[0], max(left, 0) : left + size[1]])
    field = np.pad(field, ((max(-top, 0), 0), (max(-left, 0), 0), (0, 0)))
    spectra = ([np.fft.rfft2(each[..., at].astype(np.float32), size) for each in (field, patch)] for at in range(3))
    spectrum = sum(one * other.conj() for one, other in spectra)
    scores = np.abs(np.fft.irfft2(spectrum, size)[: counts[0], : counts[1]])
    # A thresholded picture has few edges. It must not lose to clutter that has many.
    sums = np.pad(
        np.count_nonzero(field, axis=2), [(1, max(side - own, 0)) for side, own in zip(size, field.shape, strict=False)]
    )
    sums, (height, width) = sums.cumsum(axis=0).cumsum(axis=1), patch.shape[:2]
    marked = sums[height:, width:] - sums[:-height, width:] - sums[height:, :-width] + sums[:-height, :-width]
    scores /= _SPREAD * np.sqrt(marked[: counts[0], : counts[1]] + 0.01 * patch.size)
    for _ in range(_MOST_PLACES):
        y, x = map(int, np.unravel_index(scores.argmax(), scores.shape))
        if scores[y, x] < _SURE:
            return
        place = Place(x - margins[1], y - margins[0], False)
        own, shown = place.windows(picture.shape, screen.shape)
        yield (place := place._replace(is_aligned=are_aligned(picture[own], screen[shown])))
        # Two windows that are both seen whole cannot overlap.
        down, across = (side - 2 if place.is_aligned else side // 2 for side in picture.shape[:2])
        scores[max(y - down, 0) : y + down, max(x - across, 0) : x + across] = 0


def panels_of(image: Image) -> list[Image]:
    """Versions of one picture that stand in a row or in a column, with plain gaps or none; or else nothing."""
    for count, is_column in product(range(_MOST_PANELS, 1, -1), (False, True)):
        row = image.swapaxes(0, 1) if is_column else image
        if cuts := list(_cuts(row, count)):
            panels = max(cuts, key=lambda cut: _agreement(*(_marks(each[_middle(each.shape)]) for each in cut[:2])))
            if all(are_aligned(panels[0], each) for each in panels[1:]):
                return [each.swapaxes(0, 1) if is_column else each for each in panels]
    return []


def _cuts(row: Image, count: int) -> Iterator[list[Image]]:
    is_plain, total = (row == row[:1]).all(axis=(0, *range(2, row.ndim))), row.shape[1]
    for gap in range(min(total // (2 * count), 200) + 1):
        width, rest = divmod(total - gap * (count - 1), count)
        starts = range(0, total, max(width + gap, 1))
        if width >= _LEAST_SIDE and not rest and all(is_plain[start - gap : start].all() for start in starts[1:]):
            yield [row[:, start : start + width] for start in starts]


def without_frame(image: Image) -> Image | None:
    """What is inside a plain margin on all four sides, if there is one."""
    is_used = np.asarray(np.atleast_3d(image != image[0, 0]).any(axis=2))
    rows, columns = np.flatnonzero(is_used.any(axis=1)), np.flatnonzero(is_used.any(axis=0))
    if not len(rows) or is_used[[0, -1]].any() or is_used[:, [0, -1]].any():
        return None
    return image[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]


def is_on_paper(image: Image) -> bool:
    """Whether it has a white margin all around, as a figure has."""
    return bool(np.min(image[0, 0]) == np.iinfo(image.dtype).max and without_frame(image) is not None)
