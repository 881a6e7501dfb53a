"""What the steps together make of each level of the original, where a curve can show that."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.change import Change
from ..core.pixels import Array
from ..recipes.step import Step


class Curves(NamedTuple):
    tables: list[Array]
    """One for all channels, or one each for R, G and B."""
    is_of_brightness: bool
    """Whether they act on a color image's gray."""


def curves_of(steps: Sequence[Step], changes: Sequence[Change | None], levels: int, *, is_color: bool) -> Curves | None:
    """Compose the steps' tables into one curve, or one for each channel.

    There is none if no step changes tones, or if a pixel's result depends on more than its own level, as after CLAHE.
    Nor is there one if some steps act on a color's brightness and others on its channels.
    """
    tables, axes, is_gray = [np.arange(levels)], set[bool](), not is_color
    for step, change in zip(steps, changes, strict=True):
        if change is None or step.operation.keeps_values:
            is_gray |= change is not None and not step.operation.keeps_colors
            continue
        if not change.transfers or change.axis == "hue" or step.operation.reach != "pixel":
            return None
        axes.add(is_color and (is_gray or change.axis == "luma"))
        later = [each.table for each in change.transfers]
        if len(later[0]) == 256 < levels:  # The step first takes the image to 8 bits.
            tables, levels = [np.rint(table * (255 / (levels - 1))).astype(np.intp) for table in tables], 256
        count = max(len(tables), len(later))
        tables = [later[at % len(later)].take(tables[at % len(tables)], mode="clip") for at in range(count)]
        levels = len(later[0])
    return Curves(tables, axes.pop()) if len(axes) == 1 else None
