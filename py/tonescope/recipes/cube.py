"""Steps as a .cube file: what they make of an even lattice of colors."""

from collections.abc import Sequence

import numpy as np

from ..core.errors import TonescopeError
from ..core.frame import Frame
from ..core.pixels import Image, divide_rounding
from ..core.work import Work, as_part
from ..registry.parameters import number_in
from .step import Step, in_step

CUBE_SIZE = 65


def _check_for_cube(step: Step, *, has_image: bool) -> None:
    operation = step.operation
    named = f"{step.op} ({operation.title})"
    if operation.reach != "pixel":
        raise TonescopeError(f"{named} depends on a pixel's position, which a .cube table cannot hold. Switch it off.")
    if step.measures and not has_image:
        raise TonescopeError(f"{named} measures an image. Give the one that the table is to be made from.")


def _lattice(size: int, top: int, depth: int) -> Frame:
    """Make an image of all size³ colors, in the order of a .cube file: red changes fastest, then green, then blue."""
    axis = divide_rounding(np.arange(size) * top, size - 1).astype(np.uint8 if depth == 256 else np.uint16)
    return Frame(np.stack(np.meshgrid(axis, axis, axis, indexing="ij")[::-1], axis=-1).reshape(-1, size, 3))


def _cube_text(colors: Image, top: int) -> str:
    # Each level is formatted once, and then looked up. Formatting a million numbers would take seconds in the page.
    words = np.array([f"{level / top:.6f} " for level in range(top + 1)], "S9")
    lines = words[colors.reshape(-1, 3).clip(0, top)].view(np.uint8)
    lines[:, -1] = ord("\n")
    return f'TITLE "Tonescope"\nLUT_3D_SIZE {colors.shape[1]}\n{lines.tobytes().decode()}'


def cubing(all_steps: Sequence[Step], image: Frame | None, size: int = CUBE_SIZE) -> Work[str]:
    """Write the steps as a .cube file.

    Each step is planned on `image`, and that change is then applied to the lattice.
    """
    steps = [(index, step) for index, step in enumerate(all_steps) if step.enabled]
    for index, step in steps:
        with in_step(index):
            _check_for_cube(step, has_image=image is not None)
    top = ((yield from image.own_levels()) if image else 256) - 1
    colors = _lattice(number_in("size", size, 2, 129, whole=True), top, image.depth if image else 256)
    colors = colors.made_from(image or colors)
    frame = image or colors
    for index, step in steps:
        with in_step(index):
            given = yield from step.in_levels(frame)
            frame, change = yield from as_part(step.run(frame), index / len(all_steps), (index + 1) / len(all_steps))
        colors = yield from change.apply(colors)
        # White is the last of the step's levels, such as 4,095 for 12 bits, even if no pixel reaches it.
        top = min((given.parameters.get("levels", top + 1) or colors.depth), colors.depth) - 1
    return _cube_text((yield from (yield from colors.in_color()).pixels()), top)
