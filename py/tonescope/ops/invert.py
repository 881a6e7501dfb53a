"""The negative."""

import numpy as np

from ..core.change import Plan, Transfer, by_tables
from ..core.frame import Frame
from ..registry.operations import operation
from ..registry.parameters import Levels


@operation("Invert", "Basics", keywords="reverse")
def invert(image: Frame, *, levels: Levels = None) -> Plan:
    """Make a negative: dark becomes light, and light becomes dark.

    Level g becomes L − 1 − g.

    >>> ts.invert([[0, 55]]).tolist()
    [[255, 200]]
    """
    count = yield from image.levels(levels)
    return by_tables(image, [Transfer(np.arange(count)[::-1])], "linked")
