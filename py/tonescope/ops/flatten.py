"""Laying an image on a color."""

from collections.abc import Sequence
from typing import Annotated

from ..core.change import Change, Plan
from ..core.colors.backgrounds import color_on, laid_on
from ..core.frame import Frame
from ..core.work import Work, at_once
from ..registry.color_parameters import Color
from ..registry.operations import operation
from ..registry.parameters import Levels


@operation(
    "Flatten", "Basics", keeps_values=True, keeps_colors=True, blends_colors=True, keywords="alpha transparency matte"
)
def flatten(
    image: Frame,
    *,
    background: Annotated[str | Sequence[int], Color("Background", "The color that shows through.")] = "#ffffff",
    levels: Levels = None,
) -> Plan:
    """Fill the transparent parts of the image with a color, as a print or a JPEG needs.

    With alpha a on 0…1, each channel c becomes a·c + (1 − a)·background.

    Returns
    -------
    result : ndarray of uint8 or uint16
        The image without alpha. An image that had none comes back unchanged.

    >>> ts.flatten([[[0, 0], [0, 255]]]).tolist()
    [[255, 0]]
    """
    color = color_on(str(background), (yield from image.levels(levels)))

    def apply(frame: Frame) -> Work[Frame]:
        return frame.build(lambda rows: laid_on(frame.read(rows), color)) if frame.has_alpha else at_once(frame)

    return Change(apply, blends=image.has_alpha)
