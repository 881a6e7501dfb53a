"""Curves that lift faint data, as astronomers use them. Each takes 0…1 onto 0…1, as astropy's stretches do."""

from dataclasses import replace

import numpy as np

from ..core.change import Transfer
from ..core.pixels import round_half_up


def bent(straight: Transfer, curve: str, bottom: int, top: int, *, gain: float, softening: float) -> Transfer:
    """A transfer that runs from `bottom` to `top`, along a curve in place of its straight line."""
    if curve == "linear" or bottom == top or straight.unrounded is None:
        return straight
    x = np.clip((straight.unrounded - bottom) / (top - bottom), 0, 1)
    if curve == "sqrt":
        y = np.sqrt(x)
    elif curve == "log":
        y = np.log1p(gain * x) / np.log1p(gain)
    else:  # Lupton and others, "Preparing red-green-blue images from CCD data", PASP 116 (2004).
        y = np.arcsinh(x / softening) / np.arcsinh(1 / softening)
    exact = bottom + (top - bottom) * y
    return replace(straight, table=round_half_up(exact), unrounded=exact)
