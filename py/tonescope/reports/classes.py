"""The classes into which a threshold has split an image, and the original's values in each."""

from collections.abc import Sequence

import numpy as np

from ..core.change import Change, Classes
from ..core.frame import Frame
from ..core.histograms.histogram import Histogram
from ..core.histograms.values import tally_of
from ..core.pixels import color_of
from ..core.placement import Box
from ..core.tables import count_levels, look_up
from ..core.units import rounded_value
from ..core.work import WIDE_STRIP_PIXELS, Work, row_strips
from ..recipes.step import Step, running

STATISTICS = ("mean", "std", "min", "median", "max")


def final_classes(steps: Sequence[Step], changes: Sequence[Change | None]) -> Classes | None:
    """Find the classes of the last threshold, or None if the result no longer shows them.

    They survive a step that only moves pixels, such as Crop, and one that gives each class another shade, such as
    Invert.
    """
    found = None
    for step, change in zip(steps, changes, strict=True):
        if change is None or step.operation.keeps_values:
            continue
        table = change.transfers[0].table if len(change.transfers) == 1 and step.operation.reach == "pixel" else ()
        if change.classes:
            found = change.classes
        elif (
            found
            and len(table) > max(found.shades)
            and len({table[each] for each in found.shades}) == len(found.shades)
        ):
            found = found._replace(shades=tuple(int(table[each]) for each in found.shades))
        else:
            found = None
    return found


def values_under(steps: Sequence[Step], original: Frame) -> Work[Frame]:
    """Give the original's gray values, cropped, turned and resized so that each lies under its pixel of the result."""
    # Besides the steps that move pixels, Gray is run too, since its weights decide a color's value. Flatten is not run,
    # because it would give values to pixels that have no data.
    kept = [step for step in steps if step.operation.keeps_values]
    chosen = [step for step in kept if step.operation.reach == "place" or not step.operation.keeps_colors]
    frame, _ = yield from running(chosen, original)
    return (yield from frame.gray()).made_from(frame)


def class_histograms(values: Frame, result: Frame, classes: Classes | None, box: Box | None) -> Work[list[Histogram]]:
    """Count the original's `values` within a box: one histogram for each class, or just one if there are none.

    A box of None has no pixels, as when a crop has cut the whole region away.
    """
    shades, (x, y, width, height) = np.array(classes.shades if classes else [0]), box or (0, 0, 1, 0)
    # A resize after the threshold leaves grays at the edges, which go to the nearest class.
    order = np.argsort(shades)
    nearest = order[np.searchsorted((shades[order][1:] + shades[order][:-1]) / 2, np.arange(result.depth))]
    counts, shown = np.zeros((len(shades), values.depth), np.int64), (yield from result.gray()) if classes else result
    for strip in row_strips(height, width, WIDE_STRIP_PIXELS):
        yield strip.start / height
        rows, columns = slice(y + strip.start, y + strip.stop), slice(x, x + width)
        part = values.read(rows, columns)
        class_of = look_up(color_of(shown.read(rows, columns)), nearest.astype(np.uint8)) if classes else None
        for index, row in enumerate(counts):
            row += count_levels(part, None if class_of is None else class_of == index)[0]
    meaning = values.meaning
    return [Histogram(row, len(row), scale=meaning.scale, is_mapped=meaning.is_mapped) for row in counts]


def statistics_of(histogram: Histogram) -> dict[str, float | None]:
    """Compute the statistics as ImageJ does.

    The deviation divides by N − 1. Of two middle levels, the median is the upper. For floats it is halfway between.
    """
    values, (counts,), _, is_exact = tally_of(histogram)
    if not (total := histogram.total):
        return dict.fromkeys(STATISTICS)
    mean = float(values @ (counts / total))
    spread = np.ptp(values) or 1.0  # Squares of huge values would overflow.
    deviation = spread * np.sqrt(((values - mean) / spread) ** 2 @ counts / max(total - 1, 1))
    middles = values[counts.cumsum().searchsorted([(total + 1) // 2, total // 2 + 1])]
    picked = [values[0], middles[1] if is_exact else middles.mean(), values[-1]]
    if not is_exact:  # More digits would claim more than 16 bits can tell.
        picked = [rounded_value(0, (float(each), histogram.scale[1])) for each in picked]
    return dict(zip(STATISTICS, map(plain_number, [mean, deviation, *picked]), strict=True))


def plain_number(number: float) -> float:
    """Round to ten digits, so that 0.30000000000000004 becomes 0.3. A whole number becomes an int."""
    short = float(f"{number:.10g}")
    return int(short) if short.is_integer() and abs(short) < 1e10 else short
