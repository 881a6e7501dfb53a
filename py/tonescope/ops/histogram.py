"""The histogram of an array."""

from typing import Annotated, Literal

from ..core.frame import Frame
from ..core.histograms.histogram import CHANNELS, Histogram, measure
from ..core.measurable import Scope
from ..core.work import Work
from ..registry.operations import on_arrays
from ..registry.parameters import Choice, Levels, Mask, Number, Region

Channel = Annotated[
    Literal["all", "luma", "red", "green", "blue", "hue"] | str,
    Choice("Channel", "What is counted.", {name: name for name in CHANNELS}, explained=CHANNELS),
]


@on_arrays
def histogram(
    image: Frame,
    *,
    bins: Annotated[int | None, Number("Bins", "One per level if not given.", 1, 65536, 1)] = None,
    channel: Channel = "all",
    region: Region = None,
    mask: Mask = None,
    levels: Levels = None,
) -> Work[Histogram]:
    """Count how many pixels have each level.

    With fewer bins than levels, level g falls in bin ⌊g·bins/L⌋. Fully transparent pixels are not counted.

    Returns
    -------
    histogram : Histogram
        It has the `counts`, and statistics such as `mean` and `percentile(95)`.

    >>> ts.histogram([[0, 1, 1, 3]], levels=4).counts.tolist()
    [1, 2, 0, 1]
    >>> ts.histogram([[0, 100, 200, 250]], bins=2).counts.tolist()
    [2, 2]
    """
    return measure(image, channel, Scope(region, mask, levels), bins)
