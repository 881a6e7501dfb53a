"""The histogram of an array."""

from typing import Annotated

from ..core.frame import Frame, Scope
from ..core.histogram import CHANNELS, Histogram, measure
from ..core.work import Work
from ..registry.operations import on_arrays
from ..registry.parameters import Choice, Levels, Mask, Number, Region

Channel = Annotated[str, Choice("Channel", "What is counted.", {name: name for name in CHANNELS})]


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
    """Count the pixels: level g falls in bin ⌊g·bins/L⌋. Fully transparent pixels are not counted."""
    return measure(image, channel, Scope(region, mask, levels), bins)
