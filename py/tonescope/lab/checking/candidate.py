"""An explanation of a result: while it is being worked out, and as it is handed over."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

from ...core.pixels import Image
from ...recipes.recipe import Recipe
from .difference import Difference

Family: TypeAlias = Literal[
    "unchanged", "gray", "invert", "brightness", "gamma", "stretch", "equalize", "clahe", "curve",
    "threshold", "multilevel", "quantize", "dither", "unknown",
]  # fmt: skip
StepJson: TypeAlias = dict[str, Any]


class Slip(NamedTuple):
    """Something that a program does and no recipe can. Most are conventions, on which courses differ."""

    words: str
    is_mistake: bool = False
    advice: str = ""
    """What to look at in the program, as a sentence."""


JPEG = Slip("the result saved as JPEG")
SWAPPED = Slip(
    "red and blue swapped", True, "Look at the order of the channels: OpenCV keeps them as blue, green, red."
)
TIES_UP = Slip("ties going to the brighter level")
TRUNCATED = Slip("truncation instead of rounding")
WRAPS = Slip(
    "8-bit wrap-around instead of clamping",
    True,
    "Look at where a value is stored in a byte, in which 256 is 0. Use a wider type, and clamp before storing.",
)


def cost_of(slips: Iterable[Slip]) -> int:
    """How far-fetched they are. Of the explanations that fit a result equally well, the cheapest is named."""
    return sum(1 + slip.is_mistake for slip in slips)


def listed(levels: Sequence[int], lead: str = "") -> str:
    return lead + ", ".join(map(str, levels)) if len(levels) <= 24 else f"{len(levels)} levels"


@dataclass(frozen=True)
class Finding:
    """What one kind of inference makes of a result."""

    family: Family
    words: str
    steps: Sequence[StepJson]
    """Without the slips."""
    output: Callable[[], Image] | None = None
    """With them. If None, that of the steps."""
    slips: tuple[Slip, ...] = ()
    cost: int = 0
    """Of what it supposes besides the slips."""
    parameters: Mapping[str, Any] = field(default_factory=dict)
    doubt: str | None = None
    is_kind_only: bool = False
    """Whether only the family is known, so that it does not fit, however near it comes."""


@dataclass(frozen=True)
class Candidate:
    """One explanation of how a result was made. `identify` returns a list of them.

    Attributes
    ----------
    recipe : Recipe
        The steps as they should have been, without the slip.
    description : str
        The explanation in words.
    slip : str or None
        What the program did that no recipe can, such as truncating instead of rounding.
    difference : Difference
        How the result differs from these steps with the slip: in how many `pixels`, by what `largest_error`, and with
        what `psnr`. A JPEG's loss cannot be redone exactly, so it counts as a difference.
    expected : function
        Call it to compute the image that the result was compared with.
    standard : (str, Recipe) or None
        If the program follows an unusual convention, this has words on the usual one, and its recipe.
    family : str
        The kind of operation, such as "equalize", "gamma", "dither" or "unknown".
    mistake : str or None
        The part of the slip that is an error, and not just a convention.
    parameters : dict
        The numbers that were found, in a student's terms, such as the exponent or the threshold.
    doubt : str or None
        Why the result may be wrong although it is reproduced: its numbers were read off it, and no method gives them.

    Examples
    --------
    >>> import tonescope as ts
    >>> import numpy as np
    >>> ramp = np.arange(256, dtype=np.uint8).reshape(16, 16)
    >>> best = ts.identify(ramp, 255 - ramp)[0]
    >>> best.recipe.steps[0].op, best.slip, best.differing_pixels
    ('invert', None, 0)
    """

    recipe: Recipe
    description: str
    slip: str | None
    difference: Difference
    expected: Callable[[], Image] = field(repr=False, compare=False)
    standard: tuple[str, Recipe] | None = field(default=None, repr=False)
    family: Family = "unknown"
    mistake: str | None = None
    parameters: Mapping[str, Any] = field(default_factory=dict, compare=False)
    doubt: str | None = None
    _is_kind_only: bool = field(default=False, repr=False)
    _cost: int = field(default=0, repr=False, compare=False)
    _advice: str = field(default="", repr=False, compare=False)

    @property
    def differing_pixels(self) -> int:
        """The number of pixels in which the result differs from this explanation."""
        return self.difference.pixels

    @property
    def _reproduces(self) -> bool:
        """Every pixel, or within the noise of the JPEG that was seen."""
        return not self._is_kind_only and (not self.difference.pixels or JPEG.words in (self.slip or ""))

    @property
    def fits(self) -> bool:
        """Whether this explains the result: exactly, up to JPEG's loss, or but for rounding or a few pixels."""
        error = self.difference
        return self._reproduces or (not self._is_kind_only and (error.share <= 0.01 or error.psnr >= 45))
