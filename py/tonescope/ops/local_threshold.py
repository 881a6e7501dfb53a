"""A threshold of its own for each pixel."""

from typing import Annotated, Literal

from ..core.change import Change, Classes, Plan
from ..core.errors import TonescopeError
from ..core.frame import Frame
from ..core.work import Work, as_part
from ..methods.thresholding.local import by_mean_and_deviation, by_midrange
from ..registry.level_parameters import Distance
from ..registry.operations import operation
from ..registry.parameters import Choice, Levels, Number

METHODS = {name: name.title() for name in ("sauvola", "niblack", "phansalkar", "mean", "bernsen")}
_EXPLAINED = {
    "sauvola": "The threshold is m·(1 + k·(s/0.5 − 1)). It suits dark text on paper, and leaves blank paper white.",
    "niblack": "The threshold is m − k·s. It finds faint strokes, but turns noise in blank areas into specks.",
    "phansalkar": (
        "The threshold is m·(1 + 2·exp(−10·m) + k·(s/0.5 − 1)), which adapts Sauvola's to dark images of low contrast."
    ),
    "mean": "The threshold is m.",
    "bernsen": "The threshold lies halfway between the window's darkest and brightest pixel.",
}
_USUAL_K = {"sauvola": 0.2, "niblack": 0.2, "phansalkar": 0.25}


@operation(
    "Local threshold",
    "Fewer levels",
    reach="surroundings",
    reduces_colors=True,
    measures=True,
    fills_range=lambda settings: settings["method"] not in ("sauvola", "phansalkar"),
    keywords="adaptive binary binarize document scan text shadow",
)
def local_threshold(
    image: Frame,
    *,
    method: Annotated[
        Literal["sauvola", "niblack", "phansalkar", "mean", "bernsen"] | str,
        Choice("Method", "How the window sets the threshold.", METHODS, explained=_EXPLAINED),
    ] = "sauvola",
    window: Annotated[
        int,
        Number(
            "Window", "Its side, an odd number of pixels. Make it wider than a stroke.", 3, 2001, 2, slider=(3, 201)
        ),
    ] = 25,
    k: Annotated[
        float | None,
        Number(
            "k",
            "How much the deviation counts.",
            -2,
            2,
            0.01,
            slider=(0, 1),
            when={"method": [*_USUAL_K]},
            details='By default it is 0.2, or 0.25 for "phansalkar".',
        ),
    ] = None,
    offset: Annotated[
        float,
        Distance(
            "Offset", "Levels taken off the threshold, so that more turns white.", -65535, 65535, 0.5, slider=(-30, 30)
        ),
    ] = 0,
    levels: Levels = None,
) -> Plan:
    """Split an unevenly lit image, such as a photo of a page, into black and white. Each pixel is compared with its own
    surroundings.

    With the window's mean m and deviation s on 0…1, Sauvola's threshold is m·(1 + k·(s/0.5 − 1)).

    Returns
    -------
    result : ndarray of uint8 or uint16
        A gray image that has only black and white. A pixel is white if it is above its own threshold.

    References
    ----------
    .. [1] J. Sauvola and M. Pietikäinen, "Adaptive document image binarization", Pattern Recognition 33(2), 2000.
    .. [2] W. Niblack, "An Introduction to Digital Image Processing", Prentice-Hall, 1986.
    .. [3] N. Phansalkar and others, "Adaptive local thresholding for detection of nuclei in diversity stained cytology
           images", International Conference on Communications and Signal Processing, 2011.
    .. [4] J. Bernsen, "Dynamic thresholding of grey-level images", International Conference on Pattern Recognition,
           1986.

    >>> ts.local_threshold([[90, 20, 90, 200, 90, 200]], window=3).tolist()
    [[255, 0, 0, 255, 0, 255]]
    """
    if window % 2 == 0:
        raise TonescopeError(f"window must be odd, so that a pixel is its middle. Use {window - 1} or {window + 1}.")
    count = yield from image.levels(levels)

    def apply(frame: Frame) -> Work[Frame]:
        gray, side = (yield from as_part(frame.gray(), 0, 0.2)), max(3, window * frame.width // frame.size[0] | 1)
        if method == "bernsen":
            return (yield from as_part(by_midrange(gray, side, offset, count), 0.2, 1))
        work = by_mean_and_deviation(gray, method, side, _USUAL_K.get(method, 0) if k is None else k, offset, count)
        return (yield from as_part(work, 0.2, 1))

    return Change(apply, classes=Classes((0, count - 1)))
