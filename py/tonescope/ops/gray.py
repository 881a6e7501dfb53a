"""Color to gray."""

from typing import Annotated, Literal

from ..core.change import Change, Plan
from ..core.colors.gray import to_gray
from ..core.frame import Frame
from ..core.work import at_once
from ..registry.operations import operation
from ..registry.parameters import Choice

GRAY_METHODS = {"opencv": "BT.601, as OpenCV", "pillow": "BT.601, as Pillow", "average": "Average", "bt709": "BT.709"}


@operation(
    "Gray",
    "Basics",
    keeps_values=True,
    keywords="grey grayscale greyscale monochrome desaturate black and white luminance",
)
def gray(
    image: Frame,
    *,
    method: Annotated[
        Literal["opencv", "pillow", "average", "bt709"] | str,
        Choice("Weights", "How much R, G and B each count.", GRAY_METHODS),
    ] = "opencv",
) -> Plan:
    """Take the color out of the image, and keep only the brightness of each pixel.

    By default, Y = 0.299·R + 0.587·G + 0.114·B, rounded.

    >>> ts.gray([[[255, 0, 0], [0, 255, 0]]]).tolist()
    [[76, 150]]
    """
    if method == "opencv" or not image.is_color:
        return at_once(Change(Frame.gray))
    return at_once(Change(lambda frame: frame.recolored(lambda color, _: to_gray(color, method))))
