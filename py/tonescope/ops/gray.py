"""Color to gray."""

from typing import Annotated, Literal

from ..core.change import Change, Plan
from ..core.colors.gray import to_gray
from ..core.frame import Frame
from ..core.work import at_once
from ..registry.operations import operation
from ..registry.parameters import Choice

GRAY_METHODS = {"opencv": "BT.601, as OpenCV", "pillow": "BT.601, as Pillow", "average": "Average", "bt709": "BT.709"}
_EXPLAINED = {
    "opencv": "0.299·R + 0.587·G + 0.114·B, rounded as OpenCV's `cvtColor` does.",
    "pillow": 'The same weights, rounded as Pillow\'s `convert("L")` does. A few colors come out one level apart.',
    "average": "(R + G + B)/3.",
    "bt709": "0.2126·R + 0.7152·G + 0.0722·B, the weights of HD video.",
}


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
        Choice("Weights", "How much R, G and B each count.", GRAY_METHODS, explained=_EXPLAINED),
    ] = "opencv",
) -> Plan:
    """Take the color out of the image, and keep only the brightness of each pixel.

    By default, Y = 0.299·R + 0.587·G + 0.114·B, rounded.

    Returns
    -------
    result : ndarray of uint8 or uint16
        The gray image, of shape (H, W), or (H, W, 2) if the image has alpha.

    References
    ----------
    .. [1] Recommendations ITU-R BT.601 and BT.709, which define the two sets of weights.

    >>> ts.gray([[[255, 0, 0], [0, 255, 0]]]).tolist()
    [[76, 150]]
    """
    if method == "opencv" or not image.is_color:
        return at_once(Change(Frame.gray))
    return at_once(Change(lambda frame: frame.recolored(lambda color, _: to_gray(color, method))))
